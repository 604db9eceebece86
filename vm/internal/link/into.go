package link

import (
	"slices"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// bindInto adapts the query of an instruction that assigns to local variables.
func (p *Program) bindInto(in *Instr) {
	in.Statement = p.keepDigits(in.SQL, in.Targets)
	watched := watchDivisors(in.Statement, p.Mode)
	in.Statement, in.WatchesDivisors = watched, watched != in.Statement
}

// keepDigits makes a query give all the digits of its quotients to numeric
// variables. MySQL computes more than a result set shows, and assigns those.
func (p *Program) keepDigits(stmt tree.Stmt, targets []tree.Expr) tree.Stmt {
	q, ok := stmt.(*tree.Select)
	if !ok || q.From == nil || q.Distinct || len(q.Fields) != len(targets) {
		return stmt
	}
	const shownDigits = 18
	widened := *q
	widened.Fields = slices.Clone(q.Fields)
	for i, field := range q.Fields {
		v := targets[i].(*tree.Local)
		if !v.IsField() && p.Exprs.Types[v.Slot].Kind().IsNumber() && HidesDigits(field.Expr) && !mayBeText(field.Expr) {
			zero := &tree.Literal{Value: value.Decimal(0, shownDigits)}
			widened.Fields[i].Expr, stmt = &tree.Call{Name: "+", Args: []tree.Expr{field.Expr, zero}}, &widened
		}
	}
	return stmt
}

// HidesDigits reports whether x may carry more digits than it shows, as a quotient does.
func HidesDigits(x tree.Expr) bool {
	switch n := x.(type) {
	case *tree.Aggregate:
		return n.Name == "avg" || n.Name == "sum" && slices.ContainsFunc(n.Args, HidesDigits)
	case *tree.Call:
		switch n.Name {
		case "/":
			return true
		case "+", "-", "*", "%", "neg", "abs":
			return slices.ContainsFunc(n.Args, HidesDigits)
		}
	}
	return slices.ContainsFunc(choices(x), HidesDigits)
}

// mayBeText reports whether x, a quotient or a choice that includes one, may not be a number.
func mayBeText(x tree.Expr) bool {
	if literal, ok := x.(*tree.Literal); ok {
		return !literal.Value.IsNull() && !literal.Value.Kind().IsNumber()
	}
	return !HidesDigits(x) || slices.ContainsFunc(choices(x), mayBeText)
}

// choices returns the expressions of which x picks one, if that is what it does.
func choices(x tree.Expr) (results []tree.Expr) {
	switch n := x.(type) {
	case *tree.Case:
		for _, w := range n.Whens {
			results = append(results, w.Result)
		}
		if n.Else != nil {
			results = append(results, n.Else)
		}
	case *tree.Call:
		switch n.Name {
		case "if":
			return n.Args[min(1, len(n.Args)):]
		case "ifnull", "coalesce", "nullif", "greatest", "least":
			return n.Args
		}
	}
	return results
}

// watchDivisors returns a query for local variables with one more column, which
// is true where the others divide by zero, or else stmt itself. In strict mode
// that is an error, though in any other query it gives NULL.
func watchDivisors(stmt tree.Stmt, mode value.Mode) tree.Stmt {
	q, ok := stmt.(*tree.Select)
	if !ok || q.From == nil || !mode.Strict() || !mode.Has(value.ModeErrorForDivisionByZero) {
		return stmt
	}
	var found tree.Expr
	call := func(name string, args ...tree.Expr) tree.Expr { return &tree.Call{Name: name, Args: args} }
	for _, field := range q.Fields {
		for _, division := range divisions(field.Expr) {
			byZero := call("and", call("not", call("isnull", division.Args[0])), call("=", division.Args[1], &tree.Literal{Value: value.Int(0)}))
			if found != nil {
				byZero = call("or", found, byZero)
			}
			found = byZero
		}
	}
	if found == nil {
		return stmt
	}
	watched := *q
	watched.Fields = append(slices.Clip(q.Fields), tree.Field{Expr: found, Name: "sproc_division_by_zero", Aliased: true})
	return &watched
}

// divisions lists those in x that are always computed, may have a zero
// divisor, and can be computed twice without harm.
func divisions(x tree.Expr) []*tree.Call {
	if cast, ok := x.(*tree.Cast); ok {
		return divisions(cast.Expr)
	}
	call, ok := x.(*tree.Call)
	if !ok {
		return nil
	}
	var found []*tree.Call
	args := call.Args
	switch call.Name {
	case "if", "ifnull", "coalesce", "and", "or":
		args = args[:1]
	case "/", "div", "%":
		literal, constant := args[1].(*tree.Literal)
		if (!constant || literal.Value.Text() == "0") && repeatable(call) {
			found = append(found, call)
		}
	}
	for _, arg := range args {
		found = append(found, divisions(arg)...)
	}
	return found
}

func repeatable(x tree.Expr) bool {
	ok := true
	tree.Walk(x, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.RoutineCall, *tree.SetUserVar:
			ok = false
		case *tree.Call:
			ok = ok && !builtin.IsVolatile(n)
		}
		return ok
	})
	return ok
}
