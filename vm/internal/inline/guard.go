package inline

import (
	"math"
	"slices"

	"github.com/sproc/sproc/internal/tree"
)

// A guard is a condition that never holds, but whose evaluation may fail the query.
type guard struct{ cond tree.Expr }

// trap returns the guard that fails if a predicate holds. It overflows, which is an
// error on every server and in every sql_mode. A server may compute it for a row
// that does not reach it, which costs time and changes no result.
func trap(predicate tree.Expr) guard {
	return guard{call("<", call("+", integer(math.MaxInt64), predicate), integer(0))}
}

// force returns the guard that just computes v. A server would answer IS NULL
// without doing so.
func force(v term) guard {
	measure := "length"
	switch v.class() {
	case numbers:
		measure = "sign"
	case dates:
		return calendarGuard(v.expr, v)
	case times:
		measure = "hour"
	}
	return guard{call("<", call(measure, v.expr), integer(-1))}
}

// guarded returns an expression that evaluates guards and then e. Nil stands for an
// expression that always fails.
func guarded(e tree.Expr, guards ...guard) tree.Expr {
	for _, g := range slices.Backward(guards) {
		if e != nil {
			e = choose(g.cond, null.expr, e)
		}
	}
	return e
}

// choose returns the CASE of two expressions, either of which may be nil as for [guarded].
func choose(cond, then, otherwise tree.Expr) tree.Expr {
	switch {
	case then == nil:
		return guarded(otherwise, trap(call("istrue", cond)))
	case otherwise == nil:
		return guarded(then, trap(call("not", call("istrue", cond))))
	}
	first := []tree.When{{Cond: cond, Result: then}}
	if rest, ok := otherwise.(*tree.Case); ok && rest.Operand == nil {
		return &tree.Case{Whens: append(first, rest.Whens...), Else: rest.Else}
	}
	return &tree.Case{Whens: first, Else: otherwise}
}

// behind returns v with a guard before it.
func (v term) behind(g guard) term {
	v.expr, v.fallible = guarded(v.expr, g), true
	return v
}

// calendarGuard fails unless a date is of the years 1 to 9999, or one of the terms
// that it was computed from is NULL.
func calendarGuard(date tree.Expr, sources ...term) guard {
	const daysOfYearZero = 365
	fails := choose(call(">", call("to_days", date), integer(daysOfYearZero)), integer(0), integer(1))
	for _, source := range sources {
		if c, ok := source.constant(); !ok || c.IsNull() {
			fails = choose(call("isnull", source.expr), integer(0), fails)
		}
	}
	return trap(fails)
}
