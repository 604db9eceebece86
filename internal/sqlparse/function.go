package sqlparse

import (
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// operatorNames are the entries of the built-in table that are operators or serve
// a clause, and cannot be called by name.
var operatorNames = scan.Words(`neg istrue isfalse not and or xor div in between like regexp json_table`)

// Builtin returns the built-in function that a call of name means, or nil.
func Builtin(name string) *builtin.Func {
	if operatorNames.Has(scan.Token{Kind: scan.Word, Text: name}) || strings.ContainsAny(name, ".:") {
		return nil
	}
	return builtin.Lookup(name)
}

// Predefined reports whether t, before a parenthesis, is a keyword or one of
// the functions that both servers have, and so cannot be a stored function.
func Predefined(t scan.Token) bool {
	if reserved.Has(t) || specialCalls.Has(t) || t.IsAny("cast", "any", "some", "value") {
		return true
	}
	name := strings.ToLower(t.Text)
	arity, isAggregate := aggregates[name]
	return isAggregate && !arity.window || Builtin(name) != nil && builtin.Exists(name, value.MariaDB.Rules()) && builtin.Exists(name, value.MySQL8.Rules())
}

// namedArgumentError is the error for f(a AS b).
func namedArgumentError(function string) error {
	if Builtin(function) != nil {
		return sqlerr.BuiltinArguments.New(function)
	}
	return sqlerr.StoredArguments.New(function)
}

func (c *converter) function(n *ast.FuncCallExpr) tree.Expr {
	if n.Schema.O != "" {
		return &tree.RoutineCall{Schema: n.Schema.O, Name: n.FnName.O, Args: c.exprs(n.Args)}
	}
	if e := c.markedCall(n); e != nil {
		return e
	}
	if e := c.jsonValue(n); e != nil {
		return e
	}
	if n.FnName.L == "trim" && len(n.Args) == 3 {
		return c.trim(n.Args)
	}
	args := c.exprs(n.Args)
	switch name := n.FnName.L; {
	case len(args) == 3 && (name == "adddate" || name == "date_add"):
		return call("date_add", args...)
	case len(args) == 3 && (name == "subdate" || name == "date_sub"):
		return call("date_sub", args...)
	case len(args) == 3 && name == "timestampadd":
		return call("date_add", args[2], args[1], args[0])
	case name == "json_search" && len(args) >= 3 && c.mode.Rules().Documents:
		return call(name, withPatternCollation(args)...)
	case name == "position":
		return c.named("locate", args...)
	case name == ast.InsertFunc:
		return c.named("insert", args...)
	default:
		return c.named(n.FnName.O, args...)
	}
}

// markedCall converts a call that the patcher made, or returns nil.
func (c *converter) markedCall(n *ast.FuncCallExpr) tree.Expr {
	if len(n.Args) < 2 {
		return nil
	}
	if e, ok := c.marked(n.Args[1], collate); ok {
		if e, ok := e.(*tree.Collate); ok {
			e.Expr = c.expr(n.Args[0])
			return e
		}
	}
	e, _ := c.marked(n.Args[0], cast)
	conversion, ok := e.(*tree.Cast)
	if !ok || conversion.Expr != nil && n.FnName.L != "char" {
		return nil
	}
	switch args, typed := c.exprs(n.Args[1:]), conversion.Type != (value.Type{}); {
	case n.FnName.L == "char" && !typed:
		return call("char", args...)
	case n.FnName.L == "char":
		conversion.Expr = call("char", args...)
	case typed && len(args) == 3 && isZone(args[1]):
		conversion.Expr = call("convert_tz", args...)
	case typed && len(args) == 1:
		conversion.Expr = args[0]
	default:
		c.malformed()
	}
	return conversion
}

func isZone(e tree.Expr) bool {
	v, ok := e.(*tree.SysVar)
	return ok && v.Name == "time_zone"
}

func (c *converter) trim(args []ast.ExprNode) tree.Expr {
	name := "trim"
	if side, ok := args[2].(*ast.TrimDirectionExpr); !ok {
		c.malformed()
	} else if side.Direction == ast.TrimLeading {
		name = "ltrim"
	} else if side.Direction == ast.TrimTrailing {
		name = "rtrim"
	}
	return call(name, c.exprs(args[:2])...)
}

// grammarCalls are the functions that MySQL's grammar spells out, so that a
// wrong number of arguments is a syntax error.
var grammarCalls = scan.Words(`ascii charset coalesce collation curdate curtime date day hour minute month now quarter
	reverse row_count second time timestamp truncate user year`)

// named returns the call of a built-in function, or else of a routine.
func (c *converter) named(name string, args ...tree.Expr) tree.Expr {
	f := Builtin(name)
	if f == nil || !builtin.Exists(name, c.mode.Rules()) {
		return &tree.RoutineCall{Name: name, Args: args}
	}
	if word := (scan.Token{Kind: scan.Word, Text: name}); len(args) < f.MinArgs || len(args) > f.MaxArgs {
		if reserved.Has(word) || grammarCalls.Has(word) {
			c.malformed()
		}
		c.FailAt(c.callOffset(name), sqlerr.BuiltinArgumentCount.New(name))
	}
	return call(f.Name, args...)
}

// callOffset returns where the first call of a function stands.
func (c *converter) callOffset(name string) int {
	for i, t := range c.tokens {
		if t.Is(name) && skim.At(c.tokens, i+1).Is("(") {
			return t.Offset
		}
	}
	return c.tokens[0].Offset
}

// An arity is the least and the most arguments of an aggregate function, and
// whether it exists only as a window function.
type arity struct {
	least, most int
	window      bool
}

var aggregates = map[string]arity{
	"count": {0, builtin.Variadic, false}, "group_concat": {1, builtin.Variadic, false}, "json_objectagg": {2, 2, false},
	"sum": {1, 1, false}, "avg": {1, 1, false}, "min": {1, 1, false}, "max": {1, 1, false}, "json_arrayagg": {1, 1, false},
	"bit_and": {1, 1, false}, "bit_or": {1, 1, false}, "bit_xor": {1, 1, false},
	"std": {1, 1, false}, "stddev": {1, 1, false}, "stddev_pop": {1, 1, false}, "stddev_samp": {1, 1, false},
	"variance": {1, 1, false}, "var_pop": {1, 1, false}, "var_samp": {1, 1, false}, "grouping": {1, 63, false},

	"row_number": {0, 0, true}, "rank": {0, 0, true}, "dense_rank": {0, 0, true}, "percent_rank": {0, 0, true},
	"cume_dist": {0, 0, true}, "ntile": {1, 1, true}, "lead": {1, 3, true}, "lag": {1, 3, true}, "median": {1, 1, true},
	"first_value": {1, 1, true}, "last_value": {1, 1, true}, "nth_value": {2, 2, true},
}

var aggregateSynonyms = map[string]string{"std": "stddev_pop", "stddev": "stddev_pop", "variance": "var_pop"}

// aggregate converts the GROUP_CONCAT that stands for an aggregate function.
// Its arguments are a mark, the real ones, and TiDB's default separator.
func (c *converter) aggregate(args []ast.ExprNode, order *ast.OrderByClause, over *ast.WindowSpec) tree.Expr {
	e, _ := c.marked(args[0], aggregate)
	a, ok := e.(*tree.Aggregate)
	if !ok || len(args) < 2 {
		c.malformed()
		return nil
	}
	a.Args, a.OrderBy = c.exprs(args[1:len(args)-1]), c.orderBy(order)
	n, arity := len(a.Args), aggregates[a.Name]
	ordered := a.Name == "group_concat" || a.Name == "json_arrayagg"
	if n < arity.least || n > arity.most || a.Name == "count" && n > 1 && !a.Distinct || order != nil && !ordered ||
		a.Name == "grouping" && (a.Distinct || over != nil) {
		c.malformed()
	}
	if name, ok := aggregateSynonyms[a.Name]; ok {
		a.Name = name
	}
	if over != nil {
		if ordered && (a.Name == "group_concat" || !c.mode.Rules().Documents) {
			c.fail(foreignError(strings.ToUpper(a.Name) + " as a window function"))
		}
		a.Over = c.window(over, c.windows)
	}
	return a
}
