package compile

import (
	"encoding/hex"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// format returns an expression as a listing shows it: operators in parentheses,
// variables with their slots, and queries left out.
func (p *Program) format(e tree.Expr) string {
	switch e := e.(type) {
	case *tree.Literal:
		return formatValue(e.Value)
	case *tree.Local:
		return p.formatLocal(e)
	case *tree.Column:
		return "`" + strings.TrimLeft(e.Schema+"."+e.Table+"."+e.Name, ".") + "`"
	case *tree.UserVar:
		return "@" + e.Name
	case *tree.SetUserVar:
		return "(@" + e.Name + " := " + p.format(e.Value) + ")"
	case *tree.SysVar:
		return "@@" + e.Name
	case *tree.Placeholder:
		return "?"
	case *tree.Call:
		if len(e.Args) == 2 && infix(e.Name) {
			return "(" + p.format(e.Args[0]) + " " + e.Name + " " + p.format(e.Args[1]) + ")"
		}
		if e.Name == "neg" {
			return p.formatCall("-", e.Args)
		}
		return p.formatCall(e.Name, e.Args)
	case *tree.RoutineCall:
		return p.formatCall(tree.Name{Schema: e.Schema, Name: e.Name}.String(), e.Args)
	case *tree.Aggregate:
		return p.formatCall(e.Name, e.Args)
	case *tree.Row:
		return p.formatCall("", e.Items)
	case *tree.Case:
		return p.formatCase(e)
	case *tree.Cast:
		return "cast(" + p.format(e.Expr) + " as " + e.Type.String() + ")"
	case *tree.Collate:
		return "(" + p.format(e.Expr) + " collate " + e.Name + ")"
	case *tree.Exists:
		return "exists(select ...)"
	case *tree.Quantified:
		quantifier := " any"
		if e.All {
			quantifier = " all"
		}
		return "(" + p.format(e.Left) + " " + e.Op + quantifier + " (select ...))"
	case *tree.Subquery:
		return "(select ...)"
	default:
		return "..."
	}
}

var wordOperators = scan.Words(`and or xor div like regexp`)

func infix(name string) bool { return wordOperators[name] || strings.Trim(name, "+-*/%&|^<>=") == "" }

func formatValue(v value.Value) string {
	switch kind := v.Kind(); {
	case kind == value.KindString:
		return "_utf8mb4'" + strings.ReplaceAll(v.Text(), "'", "''") + "'"
	case kind == value.KindBytes:
		return "0x" + hex.EncodeToString([]byte(v.Text()))
	case kind.IsTemporal():
		return strings.ToUpper(kind.String()) + "'" + v.Text() + "'"
	default:
		return v.Text()
	}
}

func (p *Program) formatLocal(v *tree.Local) string {
	slot := v.Slot
	if slot >= p.declared {
		slot -= p.declared // the operands of CASE are numbered apart
	}
	name := v.Name + "@" + strconv.Itoa(slot)
	switch {
	case v.Ordinal > 0:
		return name + ".[" + strconv.Itoa(v.Ordinal) + "]"
	case v.Field != "":
		return name + "." + v.Field
	default:
		return name
	}
}

func (p *Program) formatAll(list []tree.Expr) []string {
	texts := make([]string, len(list))
	for i, e := range list {
		texts[i] = p.format(e)
	}
	return texts
}

func (p *Program) formatCall(name string, args []tree.Expr) string {
	return name + "(" + strings.Join(p.formatAll(args), ",") + ")"
}

func (p *Program) formatCase(e *tree.Case) string {
	words := []string{"(case"}
	if e.Operand != nil {
		words = append(words, p.format(e.Operand))
	}
	for _, w := range e.Whens {
		words = append(words, "when", p.format(w.Cond), "then", p.format(w.Result))
	}
	if e.Else != nil {
		words = append(words, "else", p.format(e.Else))
	}
	return strings.Join(append(words, "end)"), " ")
}
