package vm

import (
	"cmp"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/plan"
)

// transact carries out a statement on the transaction or a savepoint.
func (ip *interpreter) transact(f *frame, c *syntax.Transaction) error {
	tx := &ip.conn.Tx
	var err error
	if c.Action >= syntax.Savepoint {
		err = tx.Savepoint(ip.ctx, c, f.origin())
	} else if control, refusal := tx.Check(c, f.origin()); refusal != nil {
		return refusal
	} else if control != dialect.NoControl && ip.mayBatch(f) {
		p := ip.newPending()
		defer p.release()
		p.direct.Request.Control = control
		return p.addToBatch(f, nil)
	} else {
		err = tx.Run(ip.ctx, c, f.origin())
	}
	if err == nil {
		ip.affected(0)
	}
	return err
}

// noticeRollback follows an error of the top frame, with which the backend may
// have ended the transaction. It returns an error if no handler may go on from there.
func (ip *interpreter) noticeRollback(e *sqlerr.Error) error {
	tx := &ip.conn.Tx
	if tx.Subtransactions() == 0 {
		return tx.FollowError(ip.ctx, e)
	}
	ended, err := tx.EndedBy(ip.ctx, e)
	if err == nil && ended && !ip.handlerDiscardsAll(e) {
		return e
	}
	return err
}

// handlerDiscardsAll reports whether the top frame's handler for an error would
// have undone every open subtransaction anyway. It would if it stands outside
// them all, or is the UNDO handler of the only one, which is a whole transaction.
func (ip *interpreter) handlerDiscardsAll(e *sqlerr.Error) bool {
	f, open := ip.top, ip.conn.Tx.Subtransactions()
	h := f.at().Scope.Find(e.Number, e.SQLState, compile.Error)
	if h == nil || len(f.atomics) != open {
		return false
	}
	outermost := f.atomics[0]
	return outermost.begin.Scope.Within(h.Scope) || h.Kind == syntax.Undo && open == 1 && outermost.work.IsWhole()
}

// lockTables carries out LOCK TABLES or UNLOCK TABLES for a backend that lacks them.
func (ip *interpreter) lockTables(f *frame, stmt tree.Stmt, locks []tree.TableLock) error {
	f.diagnostics.clear()
	err := cmp.Or(translate.Portable(ip.Syntax, stmt), ip.flush())
	if err == nil {
		err = ip.conn.Tx.LockTables(ip.ctx, locks, f.origin())
	}
	if err == nil {
		ip.affected(0)
	}
	return err
}

// enterTransaction puts a statement that uses tables in the transaction in which
// MySQL would run it.
func (ip *interpreter) enterTransaction(f *frame, p *plan.Plan) error {
	tx := &ip.conn.Tx
	if err := tx.StartImplicitly(ip.ctx); err != nil {
		return err
	}
	if !p.Defines {
		if err := tx.Admit(ip.ctx, p.Uses, p.Writes, f.origin()); err != nil {
			return err
		}
	}
	if !tx.HasNext() || len(p.Uses) == 0 || f.effects != nil {
		return nil
	}
	// The statement is by itself the transaction that SET TRANSACTION was meant for.
	own, err := tx.Open(ip.ctx)
	if err == nil {
		f.effects = &own
	}
	return err
}
