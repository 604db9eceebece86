package portability

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/database"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// A Scratch is a database in which statements can be tried, and of which nothing is left
// once it is closed.
type Scratch struct {
	*database.Session
	syntax *dialect.Syntax
	// live is set if it is the user's database or a copy of it, and whole if it then has
	// all of that database's tables and views.
	live, whole bool
	// restraint is empty if every statement can be undone. Otherwise it says why only
	// definitions are run.
	restraint string
	discard   func() error

	// These are for a database that stands beside the user's on a MySQL server.
	name, original       string
	databases, functions []string // those that were there before, in lower case
}

// Empty returns an empty SQLite database in a temporary folder.
func Empty(ctx context.Context, compat *value.Compat) (*Scratch, error) {
	return inTemporaryFile(ctx, compat, func(string) error { return nil })
}

// Beside returns a scratch database that starts out like the one at an address.
func Beside(ctx context.Context, address database.Address) (s *Scratch, err error) {
	switch syntax := database.SyntaxOf(address.Backend); {
	case syntax.DDLCommits:
		s, err = inNewDatabase(ctx, address)
	case syntax.RowLocks:
		s, err = inTransaction(ctx, address)
	default: // a database is a file, which no rollback would remove
		s, err = inTemporaryFile(ctx, address.Compat, func(path string) error { return copyFile(ctx, address, path) })
	}
	if err == nil {
		s.live, s.whole = true, s.name == ""
	}
	return s, err
}

func connect(ctx context.Context, address database.Address) (*Scratch, error) {
	session, err := address.Connect(ctx)
	return &Scratch{Session: session, syntax: database.SyntaxOf(address.Backend)}, err
}

func inTemporaryFile(ctx context.Context, compat *value.Compat, fill func(path string) error) (s *Scratch, err error) {
	dir, err := os.MkdirTemp("", "sproc-check-")
	if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, "main.db")
	address, err := database.Parse("file:" + (&url.URL{Path: filepath.ToSlash(path)}).EscapedPath() + "?_pragma=foreign_keys(1)&_pragma=synchronous(0)&_pragma=journal_mode(memory)")
	address.Compat = compat
	if err = cmp.Or(err, fill(path)); err == nil {
		s, err = connect(ctx, address)
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	s.discard = func() error { return errors.Join(s.Session.Close(), os.RemoveAll(dir)) }
	return s, nil
}

func copyFile(ctx context.Context, address database.Address, path string) error {
	if _, err := os.Stat(address.File); address.File != "" && errors.Is(err, fs.ErrNotExist) {
		return nil // run would create it
	}
	db := sql.OpenDB(address.Wrap())
	_, err := db.ExecContext(ctx, "VACUUM INTO ?", path)
	if err != nil {
		err = address.ConnectError(err)
	}
	return errors.Join(err, db.Close())
}

// inTransaction relies on the driver, in which no COMMIT and no DDL ends a *sql.Tx.
func inTransaction(ctx context.Context, address database.Address) (*Scratch, error) {
	s, err := connect(ctx, address)
	if err != nil {
		return nil, err
	}
	// If a cancellation rolled it back, the next statement would commit.
	tx, err := s.BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return nil, errors.Join(err, s.Session.Close())
	}
	s.discard = func() error {
		_ = tx.Rollback() // if that fails, closing the connection does it
		return s.Session.Close()
	}
	counted, err := s.column(ctx, "SELECT table_name FROM information_schema.columns WHERE extra LIKE '%auto_increment%'")
	if err != nil {
		return nil, errors.Join(err, s.discard())
	}
	if len(counted) > 0 {
		s.restraint = "only definitions are run, because the database has AUTO_INCREMENT counters that no rollback would put back"
	}
	return s, nil
}

// inNewDatabase makes a database with empty copies of the tables in the user's.
func inNewDatabase(ctx context.Context, address database.Address) (*Scratch, error) {
	s, err := connect(ctx, address)
	if err != nil {
		return nil, err
	}
	s.name, s.original = "sproc_check_"+strings.ToLower(rand.Text()[:8]), s.Status().Schema
	s.restraint = "only definitions that name no database are run, because MySQL could not undo the rest"
	if _, err := s.ExecContext(ctx, "CREATE DATABASE "+s.name); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot make a scratch database: %w", err), s.Session.Close())
	}
	s.discard = func() error {
		err := s.Session.Close() // which a cancellation may have broken
		bare := sql.OpenDB(address.Bare())
		_, dropErr := bare.ExecContext(context.WithoutCancel(ctx), "DROP DATABASE "+s.name)
		return errors.Join(err, dropErr, bare.Close())
	}
	if err := s.copyDefinitions(ctx); err != nil {
		return nil, errors.Join(err, s.discard())
	}
	return s, nil
}

func (s *Scratch) copyDefinitions(ctx context.Context) (err error) {
	if s.databases, err = s.column(ctx, "SELECT LOWER(schema_name) FROM information_schema.schemata WHERE schema_name <> 'information_schema'"); err != nil {
		return err
	}
	if s.functions, err = s.column(ctx, "SELECT LOWER(routine_name) FROM information_schema.routines WHERE routine_schema = DATABASE()"); err != nil {
		return err
	}
	tables, err := s.column(ctx, `SELECT table_name FROM information_schema.tables
		WHERE table_schema = DATABASE() AND table_type = 'BASE TABLE' AND table_name NOT LIKE 'sproc\_%'`)
	if err == nil {
		_, err = s.ExecContext(ctx, "USE "+s.name)
	}
	for _, table := range tables {
		if table = s.syntax.Quote(table); err == nil {
			_, err = s.ExecContext(ctx, "CREATE TABLE "+table+" LIKE "+s.syntax.Quote(s.original)+"."+table)
		}
	}
	return err
}

func (s *Scratch) column(ctx context.Context, query string) (list []string, err error) {
	rows, err := s.QueryContext(ctx, query)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	for rows.Next() {
		var text string
		if err := rows.Scan(&text); err != nil {
			return nil, err
		}
		list = append(list, text)
	}
	return list, rows.Err()
}

// Close removes all that the statements have made.
func (s *Scratch) Close() error { return s.discard() }

// run runs a statement, unless that could leave something behind.
func (s *Scratch) run(ctx context.Context, p *compile.Program, text string) (ran bool, err error) {
	if len(p.Code) == 0 {
		return true, nil
	}
	switch c := p.Code[0].Command.(type) {
	case *syntax.Use:
		if s.name != "" {
			return true, nil
		} else if !s.live { // the user's server may have it
			_, _ = s.ExecContext(ctx, "CREATE DATABASE IF NOT EXISTS "+s.syntax.Quote(c.Schema)) // USE meets any error again
		}
	case *syntax.Transaction:
		if len(p.Code) == 1 && c.Action == syntax.Rollback {
			text = "BEGIN NOT ATOMIC " + text + "\n; END" // alone, it would undo the whole of a *sql.Tx
		}
	}
	if s.restraint != "" && !s.isContained(p, text) {
		return false, nil
	}
	_, err = s.ExecContext(ctx, text)
	return true, err
}

// isContained reports whether a statement changes only the session, or definitions that
// will be discarded.
func (s *Scratch) isContained(p *compile.Program, text string) bool {
	if len(p.Functions)+len(p.Procedures) > 0 || p.Dynamic || s.leaves(text) {
		return false
	}
	return !slices.ContainsFunc(p.Code, func(in compile.Instr) bool {
		switch n := in.SQL.(type) {
		case *tree.CreateSchema, *tree.AlterSchema, *tree.DropSchema:
			return s.name != ""
		case *tree.Foreign:
			return n.Locks == nil
		case nil, tree.DDL:
		default:
			return true
		}
		switch in.Command.(type) {
		case nil, *syntax.Set, *syntax.Use, *syntax.Transaction, *syntax.Create, *syntax.Alter, *syntax.Drop:
			return slices.ContainsFunc(in.Targets, func(x tree.Expr) bool { v, ok := x.(*tree.SysVar); return ok && v.Global })
		}
		return true
	})
}

// leaves reports whether a statement may name one of the other databases on a MySQL server.
func (s *Scratch) leaves(text string) bool {
	if s.name == "" {
		return false
	}
	mode := s.Status().Mode
	scanner := scan.New(scan.Unwrap(text, mode), scan.MySQL, mode)
	for previous, t := scanner.Next(), scanner.Next(); t.Kind != scan.EOF; previous, t = t, scanner.Next() {
		if strings.HasPrefix(t.Text, ".") && slices.Contains(s.databases, strings.ToLower(scanner.Value(previous))) {
			return true
		}
	}
	return false
}

// withoutOwnName puts the name of the user's database in a message.
func (s *Scratch) withoutOwnName(message string) string {
	if s.name == "" {
		return message
	}
	return strings.ReplaceAll(message, s.name, s.original)
}

// hadFunction reports whether the function that a message misses is in the user's database.
func (s *Scratch) hadFunction(message string) bool {
	return slices.ContainsFunc(s.functions, func(name string) bool { return strings.Contains(strings.ToLower(message), "."+name+" ") })
}
