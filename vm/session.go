package vm

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/nativerows"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
)

// A Session runs the top-level statements of one connection.
type Session struct {
	*Machine
	ip interpreter
	// earlier has the conditions from before the last statement, which may not have cleared them.
	earlier []raisedCondition
}

// NewSession returns the session of a connection. It sends nothing.
func (m *Machine) NewSession(backend dialect.Conn) *Session {
	s := &Session{Machine: m}
	s.ip.init(m, backend)
	return s
}

// An Arg is an argument of a statement.
type Arg struct {
	Name  string
	Value value.Value
	// Out says that the statement may assign to it, and Assigned that it did.
	Out, Assigned bool
}

// A Request is one top-level statement.
type Request struct {
	Text string
	// Native is set if Text is native SQL that calls our functions, reads our
	// variables or fires our triggers. It keeps the wrapped driver's values in
	// the result.
	Native *nativerows.Codec
	Args   []Arg
	// Output receives the result sets. If it is nil they are discarded.
	Output *Results
	// Rejection is the backend's error, if the statement was tried there first.
	Rejection error
	// PassThrough is set for a native statement that involves nothing of ours. It
	// comes here only because it stands in a script.
	PassThrough bool
	// Deploy makes CREATE of a stored program replace one that differs, and
	// leave alone one that does not.
	Deploy bool
}

// A Result is what a statement reports besides rows.
type Result struct{ RowsAffected, LastInsertID int64 }

// Exec runs a statement. Its error is a *sqlerr.Error.
func (s *Session) Exec(ctx context.Context, r *Request) (Result, error) {
	ip := &s.ip
	ip.request, ip.result, s.earlier = *r, Result{}, ip.diagnostics.conditions
	ip.keys.beginStatement()
	err := ip.topLevel(ctx, ip.runRequest)
	ip.request = Request{}
	return ip.result, err
}

// Mode returns the session's sql_mode.
func (s *Session) Mode() value.Mode { return s.ip.conn.Values.Mode }

// Schema returns the database in use.
func (s *Session) Schema() string { return s.ip.conn.Schema() }

// Omissions returns the warnings in which the last statement said that something was
// left out or replaced. It does not ask the server for its own.
func (s *Session) Omissions() (messages []string) {
	a := &s.ip.diagnostics
	for _, c := range a.conditions {
		if !slices.Contains(s.earlier, c) && c.level == compile.Warning && (sqlerr.NotSupported.Is(c.Error) || sqlerr.Unknown.Is(c.Error)) {
			messages = append(messages, c.Message)
		}
	}
	return messages
}

// Zone returns the session's time zone.
func (s *Session) Zone(ctx context.Context) (*time.Location, error) {
	return s.ip.conn.Settings.Zone(ctx)
}

// Script runs f, which runs several statements. If it fails, they count as one
// failed routine for [Session.Reusable].
func (s *Session) Script(f func() error) error { return s.ip.conn.Script(f) }

// Reusable readies the connection for the pool, and reports whether it is fit to
// be used again. It rolls back a transaction that a routine left open, and undoes
// the locks, temporary tables and settings of routines that failed.
func (s *Session) Reusable() bool {
	if s.ip.conn.Reset() && s.ip.conn.Broken() == nil {
		s.ip.registry.AfterRollback(context.Background())
	}
	return s.ip.conn.Broken() == nil
}

// HoldsTables reports whether the backend is in a transaction only to hold the
// locks of LOCK TABLES, which stay with a connection in the pool.
func (s *Session) HoldsTables() bool { return s.ip.conn.Tx.HoldsTables() }

// Close closes the connection.
func (s *Session) Close() error { return errors.Join(s.ip.conn.Close(), s.ip.conn.Backend.Close()) }
