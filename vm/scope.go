package vm

import (
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// A scope is work that succeeds or fails as a whole: a transaction of its own,
// or a savepoint in the one that is open.
type scope struct {
	savepoint  string // empty for a transaction
	savepoints int    // how many of the program's there were before it
}

func (s *Session) openScope() (scope, error) {
	if err := s.startImplicitly(); err != nil {
		return scope{}, err
	}
	state, err := s.txState()
	if err != nil {
		return scope{}, err
	}
	opened := scope{savepoints: len(s.tx.savepoints)}
	if state == dialect.Idle {
		err = s.control(dialect.Start, "")
	} else {
		opened.savepoint = "sproc_scope_" + strconv.Itoa(s.tx.scopes)
		err = s.control(dialect.Savepoint, opened.savepoint)
	}
	if err == nil {
		s.tx.scopes++
	}
	return opened, err
}

// closeScope keeps a scope's writes or, if failure is set, undoes them and
// returns failure.
func (s *Session) closeScope(opened scope, failure error) error {
	s.tx.scopes--
	s.forgetSavepoints(&opened)
	if failure == nil {
		control := dialect.Release
		if opened.savepoint == "" {
			control = dialect.Commit
		}
		if failure = s.control(control, opened.savepoint); failure == nil {
			return nil
		}
	}
	if sqlerr.ConnectionLost.Is(failure) {
		return failure
	}
	err := s.cleaning(func() error {
		state, err := s.conn.Transaction(s.ctx)
		switch {
		case err != nil || state == dialect.Idle:
		case opened.savepoint == "":
			err = s.control(dialect.Rollback, "")
		default:
			err = s.rollbackTo(opened.savepoint)
		}
		if err != nil || s.tx.scopes > 0 || opened.savepoint == "" {
			return err
		}
		return s.followRollback(condition(failure))
	})
	if err == nil {
		return failure
	}
	// Half of the work may be left, so this connection must never commit it.
	s.broken = sqlerr.Caused(sqlerr.ConnectionLost.New("a failed statement could not be undone: "+condition(err).Message), failure)
	if sqlerr.Fatal(failure) {
		return failure
	}
	return s.broken
}

// leavesScopes reports whether the top frame's handler for an error needs
// nothing of the open scopes' work: it is outside them all, or it undoes the
// only one, which is a whole transaction.
func (s *Session) leavesScopes(e *sqlerr.Error) bool {
	f := s.top
	h := f.at().Scope.Find(e.Number, e.SQLState, compile.Error)
	if h == nil || len(f.atomics) != s.tx.scopes {
		return false
	}
	outermost := f.atomics[0]
	return outermost.begin.Scope.Within(h.Scope) || h.Kind == syntax.Undo && s.tx.scopes == 1 && outermost.scope.savepoint == ""
}

// undo takes back a scope's writes and leaves it open.
func (s *Session) undo(opened *scope) error {
	s.forgetSavepoints(opened)
	if opened.savepoint != "" {
		return s.control(dialect.RollbackTo, opened.savepoint)
	}
	if err := s.control(dialect.Rollback, ""); err != nil {
		return err
	}
	return s.control(dialect.Start, "")
}

func (s *Session) forgetSavepoints(opened *scope) {
	if len(s.tx.savepoints) > opened.savepoints {
		s.tx.savepoints = s.tx.savepoints[:opened.savepoints]
	}
}

func (s *Session) atomically(f func() error) error {
	opened, err := s.openScope()
	if err != nil {
		return err
	}
	return s.closeScope(opened, f())
}
