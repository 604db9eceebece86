package query

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// A writePlan is the part of the plan that all row-by-row writes share.
type writePlan struct {
	// params is the number of the statement's parameters, and inputs the number of
	// values that formulas read from rows. A formula sees both as one list of
	// tree.Params, in that order.
	params, inputs int
	// kind is what the statement does to most rows.
	kind   tree.Write
	ignore bool
	// native is set for a write in native SQL. standard is set if, in addition, the
	// write follows standard SQL's rules and not MySQL's: the backend converts and
	// checks the values, assignments are simultaneous, and a matched row counts as
	// affected even if it does not change. That is so on a backend that has
	// [dialect.NativeValues].
	native, standard bool
	form             nativeForm // if standard
	// delegated are the queries that compute the parts of formulas which the client
	// cannot, such as subqueries.
	delegated []*selection
	// returning, if set, computes the RETURNING list. It reads the row from the
	// first inputs.
	returning *selection
	// described lists the tables that the plan relies on, to detect that it is
	// stale.
	described []description
}

// A description is a table as it was when the plan was made.
type description struct {
	name  tree.Name
	table *dialect.Table
}

// A writePlanner builds the plan of one row-by-row write.
type writePlanner struct {
	*planner
	writePlan
	ctx context.Context
	// with is the WITH clause of a native write.
	with skim.Tokens
	// err is the first error met while building formulas.
	err error
}

func (w *writePlanner) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// planReturning plans a RETURNING clause, if there is one. The clause becomes a
// query that selects the list from the row that was just written, or is about to
// be deleted.
func (w *writePlanner) planReturning(t *target, list skim.Tokens) {
	if len(list) == 0 {
		return
	}
	if t.keyless {
		w.fail(unsupported("RETURNING from " + t.name.Name + ", which has no key, with triggers or stored functions"))
		return
	}
	ns := &namespace{writePlanner: w, target: t}
	where := t.locatorCondition(t.sql+".", func(_, position int) tree.Expr { return ns.param(w.params, position) })
	query := w.withColumnNames(concat(w.with, sql("SELECT"), list, sql("FROM"), sql(t.table.SQL+" AS "+t.sql), sql("WHERE"), where))
	var err error
	if w.returning, err = w.selection(w.ctx, query.Native()); err == nil {
		w.returning.nativeResult = true
	}
	w.fail(err)
}
