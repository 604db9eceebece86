package dialect

import (
	"fmt"
	"math"
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Inline spells a call whose function is a formula of integers, so that the
// server computes it and needs no memo. The result holds only when the
// condition does: every argument is an integer that fits its parameter, and
// the result fits the function's type. Any other call, with its conversions and
// errors, is left to the lookup.
//
// integer spells an argument as a 64-bit integer if it is one within limits,
// and otherwise as NULL. quotient is the operator of integer division.
func (l Lookup) Inline(integer func(arg Operand, lo, hi int64) string, quotient string) (when, then string, ok bool) {
	call := l.Formula
	if call == nil || l.Ordered || l.Aggregated || l.Type.Kind() != value.KindInt {
		return "", "", false
	}
	f := formulaPrinter{quotient: quotient, ok: true}
	var conditions []string
	for i, t := range call.Params {
		if t.Kind() != value.KindInt {
			return "", "", false
		}
		lo, hi := t.Range()
		f.args = append(f.args, integer(l.Args[i], max(lo, math.MinInt32), int64(min(hi, math.MaxInt32))))
		conditions = append(conditions, f.args[i]+" IS NOT NULL")
	}
	then, _ = f.number(call.Formula)
	lo, hi := l.Type.Range()
	conditions = append(conditions, fmt.Sprintf("%s BETWEEN %d AND %d", then, max(lo, -math.MaxInt64), hi))
	return strings.Join(conditions, " AND "), then, f.ok
}

// A formulaPrinter prints what every server computes alike. It keeps a bound on
// each value's magnitude, to prove that nothing overflows.
type formulaPrinter struct {
	args     []string
	quotient string
	ok       bool
}

func (f *formulaPrinter) number(x tree.Expr) (sql string, bound float64) {
	switch x := x.(type) {
	case *tree.Local:
		if !x.IsField() && x.Slot < len(f.args) {
			return f.args[x.Slot], -math.MinInt32
		}
	case *tree.Literal:
		// A 32-bit literal would make arithmetic among literals narrow.
		if n := x.Value.Int64(); x.Value.Kind() == value.KindInt && n >= 0 {
			return fmt.Sprintf("(4294967296 * 0 + %d)", n), float64(n)
		}
	case *tree.Case:
		if x.Operand == nil && x.Else != nil {
			return f.choice(x.Whens, x.Else)
		}
	case *tree.Call:
		return f.operation(x)
	}
	f.ok = false
	return "", 0
}

func (f *formulaPrinter) choice(whens []tree.When, otherwise tree.Expr) (string, float64) {
	last, bound := f.number(otherwise)
	sql := "(CASE"
	for _, when := range whens {
		result, b := f.number(when.Result)
		sql, bound = sql+" WHEN "+f.condition(when.Cond)+" THEN "+result, max(bound, b)
	}
	return sql + " ELSE " + last + " END)", bound
}

func (f *formulaPrinter) operation(call *tree.Call) (string, float64) {
	const safe = 1 << 62
	switch call.Name {
	case "if":
		return f.choice([]tree.When{{Cond: call.Args[0], Result: call.Args[1]}}, call.Args[2])
	case "neg", "abs":
		x, bound := f.number(call.Args[0])
		return map[string]string{"neg": "(0 - ", "abs": "ABS("}[call.Name] + x + ")", bound
	case "+", "-", "*", "div", "%":
		x, a := f.number(call.Args[0])
		y, b := f.number(call.Args[1])
		operator, bound := call.Name, a+b
		_, constant := call.Args[1].(*tree.Literal)
		switch call.Name {
		case "*":
			bound = a * b
		case "div":
			operator, bound, f.ok = f.quotient, a, f.ok && constant && b > 0
		case "%":
			bound, f.ok = b, f.ok && constant && b > 0
		}
		f.ok = f.ok && bound < safe
		return "(" + x + " " + operator + " " + y + ")", bound
	}
	f.ok = false
	return "", 0
}

func (f *formulaPrinter) condition(x tree.Expr) string {
	if call, ok := x.(*tree.Call); ok {
		switch call.Name {
		case "and", "or":
			return "(" + f.condition(call.Args[0]) + " " + call.Name + " " + f.condition(call.Args[1]) + ")"
		case "not":
			return "(NOT " + f.condition(call.Args[0]) + ")"
		case "isnull":
			operand, _ := f.number(call.Args[0])
			return "(" + operand + " IS NULL)"
		case "=", "<>", "<", "<=", ">", ">=":
			left, _ := f.number(call.Args[0])
			right, _ := f.number(call.Args[1])
			return "(" + left + " " + call.Name + " " + right + ")"
		}
	}
	operand, _ := f.number(x)
	return "(" + operand + " <> 0)"
}
