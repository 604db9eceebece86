package vm

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/batch"
	"github.com/sproc/sproc/vm/internal/plan"
)

// restate returns a condition in the terms of the running program. It keeps those as it
// passes on to callers, whatever their own are.
func (ip *interpreter) restate(e *sqlerr.Error) *sqlerr.Error {
	switch {
	case ip.conn.Values.Mode.Rules().MySQLErrors:
		if e.Number == sqlerr.DoesNotExist.Number {
			e = sqlerr.At(e).With(sqlerr.DetailSchema, ip.conn.Schema())
		}
		return sqlerr.InMySQLTerms(e)
	case ip.serverRules().MySQLErrors:
		return sqlerr.InMariaDBTerms(e)
	default:
		return sqlerr.Settled(e)
	}
}

// serverRules returns the rules by which the backend itself works.
func (ip *interpreter) serverRules() *value.Rules { return dialect.ServerOf(ip.conn.Backend).Rules() }

// addDetails gives the failure of a statement the details that only the statement shows.
func addDetails(failure error, p *plan.Plan) {
	e := sqlerr.As(failure)
	if e == nil || batch.EntryError(failure) != nil { // which is an earlier statement's
		return
	}
	if len(p.Writes) == 1 {
		_ = e.With(sqlerr.DetailTable, p.Writes[0].Name)
	}
	switch n := p.Stmt.(type) {
	case *tree.DropTables:
		_ = e.With(sqlerr.DetailDrop, "table")
		if len(n.Names) == 1 {
			_ = e.With(sqlerr.DetailTable, n.Names[0].Name)
		}
	case *tree.AlterTable:
		_ = e.With(sqlerr.DetailTable, n.Name.Name)
	}
	if sqlerr.LockTimeout.Is(e) && hasSelect(p.Stmt, func(q *tree.Select) bool { return q.Lock.NoWait }) {
		_ = e.With(sqlerr.DetailNoWait, "set")
	}
}

func hasSelect(stmt tree.Stmt, test func(*tree.Select) bool) (found bool) {
	tree.Walk(stmt, func(n tree.Node) bool {
		q, ok := n.(*tree.Select)
		found = found || ok && test(q)
		return !found
	})
	return found
}

// checkRecursion fails if the server has cut a recursive WITH short with a warning, where
// the program expects an error.
func (ip *interpreter) checkRecursion(p *plan.Plan) error {
	if !p.Recursive || !ip.Syntax.ServerWarnings || !ip.conn.Values.Mode.Rules().RecursionFails || ip.serverRules().RecursionFails {
		return nil
	}
	warnings, err := ip.conn.Backend.Warnings(ip.ctx)
	if i := slices.IndexFunc(warnings, func(w dialect.Warning) bool { return w.Number == sqlerr.TooManyRounds.Number }); i >= 0 {
		return sqlerr.TooManyRounds.Saying(warnings[i].Message)
	}
	return err
}
