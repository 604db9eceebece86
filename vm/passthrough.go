package vm

import (
	"context"
	"database/sql/driver"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/syntax"
)

// This file has what the driver must know to tell our statements from those that
// pass through, and what the session must hear of the latter.

// HasProgram reports whether a program is ours or, for an empty name, whether any of
// the kind is. Unless exact is set, it may miss one that another process has only
// just made.
func (s *Session) HasProgram(ctx context.Context, kind syntax.Kind, name tree.Name, exact bool) (bool, error) {
	return s.ip.registry.Has(ctx, kind, name, exact)
}

// MayFire reports whether a write could fire triggers of ours.
func (s *Session) MayFire(ctx context.Context, w syntax.Write) (bool, error) {
	return s.ip.registry.MayFire(ctx, w)
}

// HasPrepared reports whether PREPARE made a statement with this name.
func (s *Session) HasPrepared(name string) bool { return s.ip.prepared[strings.ToLower(name)] != nil }

// HasUserVar reports whether the client holds a user variable that has been set.
func (s *Session) HasUserVar(name string) bool { return s.ip.conn.UserVars.Has(name) }

// BeforePassThrough fails if a statement must not pass through, because it would
// escape the options that SET TRANSACTION left with the client.
func (s *Session) BeforePassThrough() error {
	if !s.ip.conn.Tx.HasNext() {
		return nil
	}
	s.ip.conn.Tx.TakeNext()
	return sqlerr.NotSupported.New("a routine's SET TRANSACTION for a statement in native SQL")
}

// NotePassThrough notes a pass-through statement. It sends nothing, as the statement's
// rows may still be coming.
func (s *Session) NotePassThrough(sql string, setsVariables bool) {
	s.ip.conn.Backend.NotePassThrough(sql)
	if setsVariables {
		s.ip.conn.Settings.Expire()
	}
}

// NoteResult follows NotePassThrough for a statement that succeeded and has no
// rows. If that was a COMMIT of new triggers, it waits until they are in force.
func (s *Session) NoteResult(ctx context.Context, result driver.Result, inserts bool) {
	if inserts {
		s.ip.conn.Counts.NotePassThrough(result)
	}
	_ = s.ip.registry.AfterStatement(ctx) // an error would say that the commit had failed
}

// FollowTables makes triggers follow the tables that a pass-through statement
// dropped or renamed.
func (s *Session) FollowTables(ctx context.Context, class *syntax.Classification) error {
	moves := slices.Clone(class.Renamed)
	for _, name := range class.Dropped {
		moves = append(moves, syntax.Rename{From: name})
	}
	return s.ip.topLevel(ctx, func() error { return s.ip.admin.FollowTables(ctx, moves) })
}

// BeginTx starts the application's *sql.Tx by calling begin. That gets the options
// that were given, completed with those that were set through us.
func (s *Session) BeginTx(ctx context.Context, given driver.TxOptions, begin func(driver.TxOptions) error) error {
	asked := dialect.FromDriver(given)
	options, err := s.ip.conn.Tx.BeforeSQLTx(ctx, asked)
	if err != nil {
		return err
	}
	if options != asked {
		given = options.Driver()
	}
	_ = s.ip.registry.AfterStatement(ctx) // it only notes that no transaction was open
	if err := begin(given); err != nil {
		return err
	}
	s.ip.conn.Tx.BeginSQLTx(options)
	return nil
}

// Lost returns an error if the *sql.Tx was rolled back under the application,
// and so must not commit.
func (s *Session) Lost() error { return s.ip.conn.Tx.Lost() }

// Committed notes that the *sql.Tx has ended with COMMIT. If it created triggers,
// Committed waits until they are in force.
func (s *Session) Committed() {
	s.ip.conn.Tx.EndSQLTx("COMMIT")
	_ = s.ip.registry.AfterStatement(context.Background()) // an error would say that the commit had failed
}

// RolledBack notes that the *sql.Tx has ended with ROLLBACK.
func (s *Session) RolledBack() {
	s.ip.conn.Tx.EndSQLTx("ROLLBACK")
	s.ip.registry.AfterRollback(context.Background())
}
