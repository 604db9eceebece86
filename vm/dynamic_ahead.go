package vm

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/state"
)

// A routine that builds a statement in a user variable, prepares it and executes it needs only
// the round trip of that statement. What it does first goes ahead of the check of the catalog,
// and is undone if that fails. And PREPARE leaves it to EXECUTE to find a table missing.

// maxTentative bounds the changes that may go ahead of the check.
const maxTentative = 64

// tentatively reports whether a change to the session may go ahead of the check, since nothing
// else is waiting. It then keeps undo, for if the check fails.
func (ip *interpreter) tentatively(undo func()) bool {
	if !ip.conn.Batch.Expecting() || ip.conn.Batch.Waiting() || len(ip.tentative) >= maxTentative {
		return false
	}
	if rows := ip.conn.Counts.Rows; len(ip.tentative) == 0 {
		ip.tentative = append(ip.tentative, func() { ip.conn.Counts.Rows = rows })
	}
	ip.tentative = append(ip.tentative, undo)
	return true
}

// settleTentative ends one attempt at a top-level statement.
func (ip *interpreter) settleTentative(checkFailed bool) {
	if checkFailed {
		for _, undo := range slices.Backward(ip.tentative) {
			undo()
		}
	}
	clear(ip.tentative)
	ip.tentative = ip.tentative[:0]
}

// beforePreparing comes before a name, in lower case, is given the statement that source computes.
func (ip *interpreter) beforePreparing(name string, source tree.Expr) error {
	former := ip.prepared[name]
	undo := func() {
		if delete(ip.prepared, name); former != nil {
			ip.prepared[name] = former
		}
	}
	if link.RunsAhead(source) && ip.tentatively(undo) {
		return nil
	}
	return ip.flush()
}

// beforeExecuting sends what EXECUTE may not run ahead of.
func (ip *interpreter) beforeExecuting(c *syntax.Execute) error {
	if c.Immediate != nil && !link.RunsAhead(c.Immediate) {
		return ip.flush()
	}
	return ip.conn.Batch.FlushEntries(ip.ctx)
}

// isExecutedNext reports whether the instruction after f's PREPARE starts its statement, and
// cannot fail before that. A missing table then makes the statement itself fail.
func (ip *interpreter) isExecutedNext(f *frame, name string, p *link.Program) bool {
	if !ip.optimised() || f.pc+1 == len(f.Program.Instrs) {
		return false
	}
	next, ok := f.Program.Instrs[f.pc+1].Command.(*syntax.Execute)
	isVariable := func(x tree.Expr) bool {
		_, user := x.(*tree.UserVar)
		_, local := x.(*tree.Local)
		return user || local
	}
	return ok && next.Immediate == nil && strings.ToLower(next.Name) == name && len(next.Using) == p.Placeholders &&
		!slices.ContainsFunc(next.Using, func(x tree.Expr) bool { return !isVariable(x) })
}

// afterExecuting follows the first run of a statement whose PREPARE did not look for its
// tables. If that has failed and one is missing, f goes back, and the error is PREPARE's.
func (ip *interpreter) afterExecuting(f *frame, statement *preparedStatement, failure error) error {
	unchecked := statement.unchecked
	if statement.unchecked = false; !unchecked || failure == nil || state.Uncatchable(failure) {
		return failure
	}
	prepare, ok := f.Program.Instrs[max(f.pc-1, 0)].Command.(*syntax.Prepare)
	if !ok || ip.prepared[strings.ToLower(prepare.Name)] != statement {
		return failure
	}
	missing := ip.findTables(statement.program)
	if !sqlerr.NoSuchTable.Is(missing) {
		return failure
	}
	f.pc--
	f.diagnostics.clear()
	delete(ip.prepared, strings.ToLower(prepare.Name))
	return missing
}
