package vm

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/cache"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// nestedName is the savepoint that stands for a routine's transaction inside
// the application's.
const nestedName = "sproc_transaction"

// transaction is what the session knows beyond the connection's own state.
type transaction struct {
	// app is set within a *sql.Tx, and nested while a routine's transaction is
	// a savepoint in it. lost is why the backend rolled the *sql.Tx back.
	app, nested bool
	lost        error
	// manual is autocommit=0.
	manual bool
	// byRoutine is set if a routine, and not the application, last started a
	// transaction or turned autocommit off.
	byRoutine bool
	// fresh is set if the present top-level statement started a transaction.
	fresh bool
	// edited is set while a change to the catalog may be uncommitted.
	edited     bool
	savepoints []string
	temporary  []temporaryDDL
	scopes     int
	// next holds SET TRANSACTION's settings for one transaction.
	next map[string]value.Value
}

func (t *transaction) autocommit() bool { return !t.manual || t.app }

func (t *transaction) setNext(name string, v value.Value) {
	if t.next == nil {
		t.next = map[string]value.Value{}
	}
	t.next[name] = v
}

// BeginTx notes that the application has started a *sql.Tx.
func (s *Session) BeginTx() {
	s.conn.NotePassThrough("BEGIN")
	s.catalog.BeginTx()
	s.tx.app, s.tx.byRoutine, s.tx.savepoints = true, s.tx.byRoutine && s.tx.manual, nil
}

// Lost returns an error if the application's transaction was rolled back
// under it, and so must not commit.
func (s *Session) Lost() error {
	if s.broken != nil {
		return s.broken
	}
	return s.tx.lost
}

// EndTx notes that the *sql.Tx has ended with COMMIT or ROLLBACK.
func (s *Session) EndTx(verb string) {
	s.conn.NotePassThrough(verb)
	s.catalog.EndTx()
	s.tx.app, s.tx.nested, s.tx.lost, s.tx.savepoints = false, false, nil, nil
	if s.tx.edited {
		s.tx.edited = false
		cache.Announce()
	}
}

// Reusable readies the connection for the pool, by rolling back a transaction
// that a routine left open, and reports whether it is fit to be used again.
func (s *Session) Reusable() bool {
	if s.tx.byRoutine && s.broken == nil {
		ctx, cancel := context.WithTimeout(context.Background(), cleanupTime)
		defer cancel()
		if state, err := s.conn.Transaction(ctx); err != nil || state != dialect.Idle {
			s.broken = s.conn.Run(ctx, &dialect.Request{Control: dialect.Rollback})
		}
		s.tx = transaction{edited: s.tx.edited}
		s.announceEdits(ctx)
	}
	return s.broken == nil
}

func (s *Session) control(control dialect.Control, savepoint string) error {
	return s.syncWith(&dialect.Request{Control: control, Savepoint: savepoint})
}

func (s *Session) txState() (dialect.TxState, error) {
	if err := s.sync(); err != nil {
		return dialect.Idle, err
	}
	return s.conn.Transaction(s.ctx)
}

func (s *Session) transact(f *frame, c *syntax.Transaction) (err error) {
	if c.Action >= syntax.Savepoint {
		if err = s.savepoint(f, c); err == nil {
			s.affected(0)
		}
		return err
	}
	if err := s.mayCommit(f); err != nil {
		return err
	}
	if c.Disconnect {
		return sqlerr.NotSupported.New("COMMIT or ROLLBACK with RELEASE")
	}
	control := [...]dialect.Control{syntax.Begin: dialect.Start, syntax.Commit: dialect.Commit, syntax.Rollback: dialect.Rollback}[c.Action]
	if c.ReadOnly {
		control = dialect.StartReadOnly
	}
	if (c.Action == syntax.Begin || c.Chain) && !s.tx.app && !s.tx.manual {
		s.tx.byRoutine, s.tx.fresh = f.compound(), true
	}
	if t := &s.tx; s.pipe.accepts(f) && !t.app && !c.Chain && t.savepoints == nil && t.temporary == nil && t.next == nil {
		q := s.pipe.reserve()
		q.direct.Request.Control = control
		return s.enqueue(f, q)
	}
	switch c.Action {
	case syntax.Begin:
		err = s.start(control)
	case syntax.Commit:
		err = s.commit()
	default:
		err = s.keepingTemporary(s.rollback)
	}
	if err == nil && c.Chain {
		err = s.start(dialect.Start)
	}
	if err == nil {
		s.affected(0)
	}
	return err
}

// compound reports whether f is in a routine or a block, rather than a lone
// statement of the application.
func (f *frame) compound() bool {
	return f.depth > 0 || len(f.program.code) > 1 || f.caller != nil && f.caller.compound()
}

func (s *Session) mayCommit(f *frame) error {
	switch {
	case f.within != "":
		return sqlerr.CommitNotAllowed.New()
	case s.tx.scopes > 0:
		return sqlerr.CommitNotAllowed.Saying("Explicit or implicit commit is not allowed in an ATOMIC block")
	}
	return nil
}

func (s *Session) start(control dialect.Control) error {
	if err := s.sync(); err != nil {
		return err
	}
	if s.tx.app {
		err := s.commit()
		if err == nil {
			err = s.reopen()
		}
		if err == nil {
			err = s.control(dialect.Savepoint, nestedName)
		}
		s.tx.nested = err == nil
		return err
	}
	s.tx.savepoints, s.tx.temporary = nil, nil
	next := s.tx.next
	s.tx.next = nil
	return s.withSettings(next, func() error { return s.control(control, "") })
}

// reopen gives a *sql.Tx a transaction again if its own has ended, so that no
// statement of a routine commits by itself. Where DDL does not commit, it was
// a statement of the application that rolled it back.
func (s *Session) reopen() error {
	state, err := s.conn.Transaction(s.ctx)
	if err != nil || state != dialect.Idle {
		return err
	}
	t := &s.tx
	if _, commits := s.conn.(dialect.SecondConnector); !commits && t.lost == nil {
		t.lost = sqlerr.Deadlock.Saying("The transaction was ended by an earlier statement; try restarting transaction")
	}
	t.nested, t.savepoints = false, nil
	return s.control(dialect.Start, "")
}

func (s *Session) commit() error {
	switch t := &s.tx; {
	case !t.app:
		return s.ended(s.control(dialect.Commit, ""))
	case t.nested:
		return s.ended(s.control(dialect.Release, nestedName))
	}
	return nil
}

func (s *Session) rollback() error {
	switch t := &s.tx; {
	case !t.app:
		return s.ended(s.control(dialect.Rollback, ""))
	case t.nested:
		return s.ended(s.rollbackTo(nestedName))
	}
	// With no transaction of its own, a routine's ROLLBACK would undo in MySQL
	// what its caller had done. Here the caller's transaction is not its to end.
	return nil
}

func (s *Session) ended(err error) error {
	if _, earlier := err.(rewound); !earlier { //nolint:errorlint // never wrapped
		s.tx.nested, s.tx.savepoints, s.tx.temporary = false, nil, nil
	}
	return err
}

// rollbackTo undoes a savepoint and releases it.
func (s *Session) rollbackTo(savepoint string) error {
	if err := s.control(dialect.RollbackTo, savepoint); err != nil {
		return err
	}
	return s.control(dialect.Release, savepoint)
}

// startImplicitly opens the transaction that a *sql.Tx or autocommit=0 asks for.
func (s *Session) startImplicitly() error {
	if s.tx.app {
		return s.reopen()
	}
	if s.tx.autocommit() {
		return nil
	}
	state, err := s.txState()
	if err != nil || state != dialect.Idle {
		return err
	}
	return s.start(dialect.Start)
}

// commitImplicitly precedes DDL, on which a MySQL server would commit even the
// remains of a lost transaction.
func (s *Session) commitImplicitly(f *frame) error {
	if err := cmp.Or(s.mayCommit(f), s.tx.lost); err != nil {
		return err
	}
	return s.commit()
}

// savepoint carries out a savepoint statement. A function, a trigger and an
// ATOMIC block each have names of their own, and cannot reach back past their start.
func (s *Session) savepoint(f *frame, c *syntax.Transaction) error {
	if err := s.startImplicitly(); err != nil {
		return err
	}
	state, err := s.txState()
	if err != nil {
		return err
	}
	t, name := &s.tx, strings.ToLower(c.Savepoint)
	if state == dialect.Idle {
		t.savepoints = nil
	}
	inner := t.scopes > 0 || f.within != ""
	if inner {
		name = "sproc_" + strconv.Itoa(t.scopes) + "_" + name
	}
	at := slices.Index(t.savepoints, name)
	switch {
	case c.Action == syntax.Savepoint && state == dialect.Idle:
		return nil
	case c.Action == syntax.Savepoint:
		t.savepoints = append(slices.DeleteFunc(t.savepoints, func(other string) bool { return other == name }), name)
		return s.control(dialect.Savepoint, name)
	case at < 0 && (s.MySQL || inner || state == dialect.Idle): // otherwise it may be the application's
		return sqlerr.DoesNotExist.New("SAVEPOINT", c.Savepoint)
	case c.Action == syntax.RollbackTo:
		t.savepoints = t.savepoints[:at+1]
		return s.control(dialect.RollbackTo, name)
	}
	t.savepoints = t.savepoints[:max(at, 0)]
	return s.control(dialect.Release, name)
}

// noticeRollback follows an error of the top frame, with which the backend may
// have ended the transaction. It returns an error if no handler may go on from there.
func (s *Session) noticeRollback(e *sqlerr.Error) error {
	if s.tx.scopes == 0 {
		return s.followRollback(e)
	}
	gone, err := s.rolledBack(e)
	if err == nil && gone && !s.leavesScopes(e) {
		return e
	}
	return err
}

// rolledBack reports whether an error is the end of its transaction. A deadlock
// is, as in MySQL, even where the backend undid only the statement: a handler
// that tries again would otherwise do twice what came before.
func (s *Session) rolledBack(e *sqlerr.Error) (bool, error) {
	switch {
	case e.Unwrap() == nil || sqlerr.ConnectionLost.Is(e):
		return false, nil
	case sqlerr.Deadlock.Is(e):
		return true, nil
	case !s.tx.app && s.tx.scopes == 0:
		return false, nil
	}
	state, err := s.txState()
	return err == nil && state == dialect.Idle, err
}

// followRollback finishes the rollback that an error outside any scope began.
func (s *Session) followRollback(e *sqlerr.Error) error {
	t := &s.tx
	if gone, err := s.rolledBack(e); err != nil || !gone {
		return err
	}
	if t.app && t.lost == nil {
		t.lost = e
	}
	err := s.ended(s.control(dialect.Rollback, ""))
	if err == nil && t.app {
		// What follows must not commit by itself: it waits for the *sql.Tx to roll back.
		err = s.control(dialect.Start, "")
	}
	if err != nil && t.app {
		s.broken = sqlerr.Caused(sqlerr.ConnectionLost.New("the transaction was rolled back: "+e.Message), e)
	}
	return err
}

// endStatement follows a top-level statement, which failed if failure is set.
// wasNested says whether a routine's transaction was open in the application's
// before it.
func (s *Session) endStatement(failure error, wasNested bool) error {
	t := &s.tx
	fresh := t.fresh
	t.fresh = false
	if !s.MySQL || t.app {
		t.temporary = nil // the application may end the transaction unseen
	}
	defer s.announceEdits(s.ctx)
	if failure == nil {
		return nil
	}
	if err := s.followRollback(condition(failure)); err != nil {
		return err
	}
	// A routine that is cancelled gets no chance to roll back, and the next
	// START TRANSACTION would commit the half that it did.
	if t.nested && !wasNested || fresh && !t.app && sqlerr.Interrupted.Is(failure) {
		return s.rollback()
	}
	return nil
}

// announceEdits tells the process's other connections of a change to the
// catalog once they can see it. Until then, any statement may have undone it.
func (s *Session) announceEdits(ctx context.Context) {
	if !s.tx.edited {
		return
	}
	if !s.tx.app {
		if state, err := s.conn.Transaction(ctx); err != nil || state == dialect.Idle {
			s.tx.edited = false
			cache.Announce()
			return
		}
	}
	s.catalog.Forget()
}
