package translate

import (
	"regexp"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

func (p *printer) exprs(ns *namespace, list []tree.Expr) []operand {
	return mapped(list, func(e tree.Expr) operand { return p.expr(ns, e) })
}

// expr prints an expression that has one value.
func (p *printer) expr(ns *namespace, e tree.Expr) operand {
	if d := p.needWithin(e); d != p.need {
		defer p.meet(d)()
	}
	x, ok := p.groupKey(ns, e)
	if !ok {
		x = p.ungrouped(ns, e)
	} else if p.typings != nil {
		p.noteKeyTypings(ns, e)
	}
	if x.node = e; x.Type.Attribute == value.Logical && x.Cond == "" {
		x.Cond = "(" + x.SQL + " <> 0)"
	}
	if x.Type.Attribute == value.Logical && p.mode.Rules().Documents && builtin.LosesTruth(e) {
		x = p.withoutTruth(x)
	}
	if p.noteOperand(e, x); p.fieldNeeds[e].carried {
		return p.cancelled(x)
	}
	return x
}

// ungrouped prints e without asking whether GROUP BY lists it.
func (p *printer) ungrouped(ns *namespace, e tree.Expr) operand {
	switch n := e.(type) {
	case *tree.Literal:
		return p.literal(n.Value)
	case *tree.Param:
		if n.Type.Base == value.TypeNull {
			return p.literal(value.Null)
		}
		if n.Type.Attribute == value.Unrounded { // it is sent as it shows, unless the client converts it
			return p.bound(binding{param: n.Index}, n.Type.Plain())
		}
		return p.bound(binding{param: n.Index}, n.Type)
	case *tree.Column:
		return p.column(ns, n)
	case *tree.Call:
		return p.call(ns, n)
	case *tree.Cast:
		return p.cast(ns, n)
	case *tree.Case:
		return p.caseExpr(ns, n)
	case *tree.Collate:
		return p.collate(ns, n)
	case *tree.HostCall:
		return p.hostCall(ns, n)
	case *tree.UserVar, *tree.SetUserVar:
		return p.serverVariable(ns, n)
	case *tree.RoutineCall:
		return p.routineCall(ns, n)
	case *tree.Aggregate:
		x := p.aggregate(ns, n)
		if (n.Name == "min" || n.Name == "max") && ns.group != nil && len(ns.group.keys) > 0 && !x.SignedZero {
			x.Unrounded, x.UnroundedScale = "", 0 // each group keeps its extreme in a column
		}
		return x
	case *tree.Subquery, *tree.Row:
		return p.rowOf(ns, e, 1)[0]
	case *tree.Exists:
		return p.boolean("(EXISTS (" + p.subquery(ns, n.Query).inner() + "))")
	case *tree.Quantified:
		return p.quantified(ns, n)
	case *tree.Default:
		return p.namedDefault(ns, n)
	case *tree.Inserted:
		return p.literal(value.Null)
	case *tree.Native:
		return untyped("(" + p.native(ns, n) + ")")
	default:
		return p.invalid(unsupported("a variable here"))
	}
}

func (p *printer) hostCall(ns *namespace, n *tree.HostCall) operand {
	args := p.exprs(ns, n.Args)
	call := *n
	if call.Type.Base == value.TypeUnknown && call.Name == ":=" && len(args) == 1 {
		call.Type = args[0].Type.InUserVariable()
	}
	x := operand{Operand: dialect.Operand{Type: call.Type, Wide: isWide(call.Type)}, volatile: call.Effects}.inherit(args...)
	if p.gaps != nil {
		x.SQL = "(" + commas(mapped(args, sqlOf)) + ")"
		return x
	}
	if p.syntax.Calls != nil { // the backend sends the arguments as it would a result
		args = mapped(args, operand.withUnroundedSQL)
	}
	x.SQL = p.spellHostCall(&call, mapped(args, operand.forSpeller), func(param *tree.Param) string { return p.expr(ns, param).SQL })
	return x
}

// spatial matches the names of MySQL's spatial functions. Where a backend has
// the same names, they take other values.
var spatial = regexp.MustCompile(`(?i)^(st_\w+|mbr(contains|within|intersects|overlaps|touches|disjoint|equals?)|(multi)?(point|linestring|polygon)|geometrycollection)$`)

// routineCall prints a call of a function that only the backend may have.
func (p *printer) routineCall(ns *namespace, n *tree.RoutineCall) operand {
	if n.Schema == "" && spatial.MatchString(n.Name) {
		return p.invalid(unsupported("the spatial function " + strings.ToUpper(n.Name)))
	}
	return untyped(p.routineName(n) + "(" + commas(mapped(p.exprs(ns, n.Args), sqlOf)) + ")")
}
