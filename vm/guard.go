package vm

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/vm/internal/plan"
)

// On PostgreSQL a guard is a savepoint, and once a transaction has written under more than
// 64 of them, every other session has to look them up. So a long run of statements goes
// without, where any failure would be followed by ROLLBACK at once. Otherwise it shares one,
// where nobody could tell that.

// freeGuards is how many requests of a top-level statement are guarded without further
// thought. That costs less than finding out what the backend may do for them.
const freeGuards = 16

// guard sets whether the one request of a statement must leave the transaction usable if it fails.
func (ip *interpreter) guard(p *plan.Plan, request *dialect.Request) error {
	if request.Guard = ip.guarded() && (p.Writes == nil || !ip.enclosed()); !request.Guard || !ip.Syntax.ErrorsAbort || !ip.optimised() || p.IsInlined() {
		return nil
	}
	if ip.guards++; ip.guards <= freeGuards {
		return nil
	}
	rollsBack, unseen := ip.conn.Tx.IsStatementsOwn() && ip.rollsBackOnException(), writesUnseen(p, request)
	if !rollsBack && !unseen {
		return nil
	}
	footprint, err := ip.planner.Footprints.Statement(ip.ctx, p.Source())
	switch {
	case err != nil || footprint.Unknown != "":
		return err
	case rollsBack && !slices.ContainsFunc(footprint.Tables, mayTruncate):
		request.Guard = false
	case unseen && !footprint.Volatile && len(footprint.Tables) == 1 && footprint.Tables[0].Ties.Counters == nil:
		request.Repeatable = true
	default:
		return nil
	}
	request.Tables = slices.Concat(request.Tables, footprint.Tables)
	return nil
}

// writesUnseen reports whether a request only writes rows that no other session could wait for:
// those of a temporary table, or new ones that no key compares with others.
func writesUnseen(p *plan.Plan, request *dialect.Request) bool {
	if p.Writes == nil || len(request.Tables) != 1 || request.Rows != nil || request.Locks != nil {
		return false
	}
	t := request.Tables[0]
	_, inserts := p.Stmt.(*tree.Insert)
	return t.Temporary || inserts && !t.View && t.ForeignKeys == nil && t.ExpressionKeys == nil &&
		!slices.ContainsFunc(t.Keys, func(k dialect.Key) bool { return k.Primary || k.Unique })
}

// mayTruncate reports whether the backend itself converts values for some column of t. It may then
// raise error 1265, which has the SQLSTATE of a warning, so that SQLEXCEPTION does not catch it.
func mayTruncate(t *dialect.Table) bool {
	return slices.ContainsFunc(t.Columns, func(c dialect.Column) bool {
		_, computed := c.Default.(*tree.RowDefault)
		_, native := c.Default.(*tree.Native)
		return c.Generated || computed || native || c.Special && c.Type.Kind().IsText()
	})
}

// rollsBackOnException reports whether any exception of the running instruction goes to a handler
// that begins with ROLLBACK, with nothing sent on the way there.
func (ip *interpreter) rollsBackOnException() bool {
	for f := ip.top; f != nil && f.within == ""; f = f.caller {
		for h, catchesAll := range f.at().Scope.ExceptionHandlers() {
			if !f.Program.BeginsWithRollback(h) {
				return false
			}
			if catchesAll {
				return true
			}
		}
		if f.saved.schema != ip.conn.Schema() {
			break // going back to the caller's schema may take a query
		}
	}
	return false
}
