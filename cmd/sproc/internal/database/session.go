package database

import (
	"context"
	"database/sql"
	"errors"
	"time"

	sproc "github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/internal/connstatus"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm"
)

// A Session is one connection of the sproc driver, on which every statement is
// read as MySQL. It is pinned, so that user variables and transactions last.
type Session struct {
	*sql.Conn
	db      *sql.DB
	flavour scan.Flavour
}

// Connect opens a session whose routines the tracers watch.
func (a Address) Connect(ctx context.Context, tracers ...sproc.Tracer) (*Session, error) {
	options := []sproc.Option{sproc.WithMySQL()}
	for _, t := range tracers {
		options = append(options, sproc.WithTracer(t))
	}
	db := sql.OpenDB(a.Wrap(options...))
	conn, err := db.Conn(ctx)
	if err != nil {
		return nil, errors.Join(a.ConnectError(err), db.Close())
	}
	s := &Session{conn, db, SyntaxOf(a.Backend).Flavour}
	// The first statement makes the driver learn the server's sql_mode, and the
	// first time.Time the zone of times. Its queries for them must not come
	// between two statements of a script, where they would change FOUND_ROWS().
	if _, err := s.ExecContext(ctx, "DO ?", time.Now()); err != nil {
		return nil, errors.Join(a.ConnectError(err), s.Close())
	}
	return s, nil
}

// Close ends the session, and rolls back a transaction that is open.
func (s *Session) Close() error { return errors.Join(s.Conn.Close(), s.db.Close()) }

// Status returns the state in which the last statement left the session.
func (s *Session) Status() (status connstatus.Status) {
	_ = s.Raw(func(conn any) error { // this fails only on a closed session, whose next statement says so
		status = conn.(connstatus.Reporter).Status()
		return nil
	})
	return status
}

// Rehearse returns the errors that a statement or stored program would give, without running it.
func (s *Session) Rehearse(ctx context.Context, r vm.Rehearsal) (found []*sqlerr.Error, err error) {
	type rehearser interface {
		Rehearse(context.Context, vm.Rehearsal) ([]*sqlerr.Error, error)
	}
	err = s.Raw(func(conn any) (err error) {
		found, err = conn.(rehearser).Rehearse(ctx, r)
		return err
	})
	return found, err
}

// Options returns how the session will read its next statement.
func (s *Session) Options() compile.Options {
	return compile.Options{Mode: s.Status().Mode, Flavour: s.flavour}
}
