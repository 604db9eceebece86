package vm

import (
	"context"
	"database/sql/driver"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/syntax"
)

// This file has what the driver must know to tell our statements from those that
// pass through, and what the session must hear of the latter.

// Holds reports whether a program is ours or, for an empty name, whether any of
// the kind is. Unless exact is set, it may miss one that another process made
// within the last second.
func (s *Session) Holds(ctx context.Context, kind syntax.Kind, name tree.Name, exact bool) (bool, error) {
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

// Passed notes a pass-through statement. It sends nothing, as the statement's
// rows may still be coming.
func (s *Session) Passed(sql string, setsVariables bool) {
	s.ip.conn.Backend.NotePassThrough(sql)
	if setsVariables {
		s.ip.conn.Settings.Expire()
	}
}

// Completed follows Passed for a statement that succeeded and has no rows.
func (s *Session) Completed(ctx context.Context, result driver.Result, inserts bool) {
	if inserts {
		s.ip.conn.Counts.NotePassThrough(result)
	}
	s.ip.registry.AnnounceEdits(ctx)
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

// BeforeTx comes before the application starts a *sql.Tx.
func (s *Session) BeforeTx(ctx context.Context) { s.ip.registry.BeforeSQLTx(ctx) }

// BeginTx notes that the application has started a *sql.Tx.
func (s *Session) BeginTx() {
	s.ip.conn.Tx.BeginSQLTx()
	s.ip.registry.BeginSQLTx()
}

// Lost returns an error if the *sql.Tx was rolled back under the application,
// and so must not commit.
func (s *Session) Lost() error { return s.ip.conn.Tx.Lost() }

// EndTx notes that the *sql.Tx has ended with COMMIT or ROLLBACK.
func (s *Session) EndTx(verb string) {
	s.ip.conn.Tx.EndSQLTx(verb)
	s.ip.registry.EndSQLTx()
}
