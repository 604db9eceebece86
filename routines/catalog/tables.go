package catalog

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/syntax"
)

// Format is the version of the tables' layout that this release reads and writes.
const Format = 1

const (
	procTable    = "sproc_proc"
	versionTable = "sproc_version"
	eventTable   = "sproc_event"
)

// A DB is the connection that [Tables] works through. Statements have ? for
// their arguments. No failure leaves an open transaction unusable.
type DB interface {
	// Spelling returns the parts of the catalog's SQL that depend on the backend.
	Spelling() Spelling
	// Qualify returns how a statement names a table, which need not exist.
	Qualify(ctx context.Context, table tree.Name) (string, error)
	// Read runs a query and returns its rows as text, with NULL as "".
	Read(ctx context.Context, sql string) ([][]string, error)
	// ReadVersion is Read for a query of the version row alone.
	ReadVersion(ctx context.Context, sql string) ([][]string, error)
	// Write runs a statement and returns how many rows it changed.
	Write(ctx context.Context, sql string, args ...string) (int64, error)
	// Atomically runs f in a subtransaction: if f fails, its writes are undone.
	Atomically(ctx context.Context, f func() error) error
	// Defining calls f with a DB on which DDL does not commit this DB's
	// transaction.
	Defining(ctx context.Context, f func(DB) error) error
}

// A Spelling is the part of the catalog's SQL that differs between backends.
type Spelling struct {
	Quote        func(name string) string
	Text, Key    string // the types of unlimited and of indexed text
	TableOptions string
	// LockingRead and RowIsCurrent are as in dialect.Storage.
	LockingRead, RowIsCurrent string
	// FoldsNames is set if the backend takes the names of tables in lower case.
	FoldsNames bool
}

// ErrNoVersion says that the version table has no row, or none that is current.
// The catalog is just being created, or has changed since the snapshot of the
// connection's transaction.
var ErrNoVersion = errors.New("the catalog's version cannot be seen")

// Tables is the [Store] in the database itself, except that it may fail with
// [ErrNoVersion].
type Tables struct {
	DB DB
	// Locking makes every read a locking one.
	Locking bool
	// InTransaction is set if the reads may come from an old snapshot.
	InTransaction bool
}

// query returns sql, as a locking read if Locking is set.
func (t Tables) query(sql string) string {
	if t.Locking {
		return sql + t.DB.Spelling().LockingRead
	}
	return sql
}

func (t Tables) read(ctx context.Context, sql string) ([][]string, error) {
	return t.DB.Read(ctx, t.query(sql))
}

// versionRow returns a query of some columns of the version row, if that is current.
func (t Tables) versionRow(columns, table string) string {
	sql := "SELECT " + columns + " FROM " + table + " WHERE id = 1"
	if current := t.DB.Spelling().RowIsCurrent; current != "" && t.InTransaction {
		sql += " AND " + current
	}
	return sql
}

// names are the qualified tables of one schema.
type names struct{ proc, version, event string }

func (t Tables) names(ctx context.Context, schema string) (n names, err error) {
	for table, name := range map[string]*string{procTable: &n.proc, versionTable: &n.version, eventTable: &n.event} {
		if *name, err = t.DB.Qualify(ctx, tree.Name{Schema: schema, Name: table}); err != nil {
			return n, err
		}
	}
	return n, nil
}

func absent(err error) bool { return sqlerr.NoSuchTable.Is(err) || sqlerr.UnknownDatabase.Is(err) }

// TokenQuery returns a query that selects only the token, for a caller that sends
// it in a batch. The query gives no row if the catalog has another format.
func (t Tables) TokenQuery(ctx context.Context, schema string) (string, error) {
	version, err := t.DB.Qualify(ctx, tree.Name{Schema: schema, Name: versionTable})
	return t.versionRow("token", version) + " AND format = " + strconv.Itoa(Format), err
}

// Token implements [Store].
func (t Tables) Token(ctx context.Context, schema string) (string, error) {
	var rows [][]string
	version, err := t.DB.Qualify(ctx, tree.Name{Schema: schema, Name: versionTable})
	if err == nil {
		rows, err = t.DB.ReadVersion(ctx, t.query(t.versionRow("format, token", version)))
	}
	switch {
	case absent(err):
		return "", nil
	case err != nil:
		return "", err
	case len(rows) == 0:
		return "", ErrNoVersion
	}
	return rows[0][1], checkFormat(rows[0][0])
}

func checkFormat(format string) error {
	if format == strconv.Itoa(Format) {
		return nil
	}
	return sqlerr.NotSupported.New(fmt.Sprintf("catalog format %s: this release reads format %d, so upgrade sproc", format, Format))
}

// Load implements [Store]. One query reads the token and the rows, so that
// they belong together.
func (t Tables) Load(ctx context.Context, schema string) (*Contents, error) {
	n, err := t.names(ctx, schema)
	if err != nil {
		return nil, err
	}
	return t.load(ctx, n)
}

func (t Tables) load(ctx context.Context, n names) (*Contents, error) {
	version := n.version
	if t.DB.Spelling().RowIsCurrent != "" && t.InTransaction {
		version = "(" + t.versionRow("format, token", version) + ")"
	}
	rows, err := t.read(ctx, fmt.Sprintf("SELECT v.format, v.token, %s FROM %s v LEFT JOIN %s p ON 1 = 1", t.columnList("p."), version, n.proc))
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, ErrNoVersion
	}
	c := &Contents{defs: make(map[Key]*Definition, len(rows))}
	for _, row := range rows {
		if err := checkFormat(row[0]); err != nil {
			return nil, err
		}
		c.Token = row[1]
		if d := definitionOf(row[2:]); d.Kind != "" {
			if t.DB.Spelling().FoldsNames { // it may have been stored as it was written
				d.Table = strings.ToLower(d.Table)
			}
			c.Put(d)
		}
	}
	return c, nil
}

func (t Tables) columnList(prefix string) string {
	list := make([]string, len(columns))
	for i, c := range columns {
		list[i] = prefix + t.DB.Spelling().Quote(c.name)
	}
	return strings.Join(list, ", ")
}

// Edit implements [Store]. Replacing the token comes first: its row lock makes
// concurrent edits take turns.
func (t Tables) Edit(ctx context.Context, schema string, known *Contents, edit Edit) (before, after *Contents, err error) {
	before = known
	if after, err = before.edited(edit); after == before {
		return before, after, err
	}
	n, err := t.names(ctx, schema)
	if err == nil && known.Token == "" {
		err = t.DB.Defining(ctx, func(db DB) error { return create(ctx, db, n) })
	}
	if err != nil {
		return nil, nil, err
	}
	replace := "UPDATE " + n.version + " SET token = ? WHERE id = 1"
	err = t.DB.Atomically(ctx, func() error {
		replaced, err := t.DB.Write(ctx, replace+" AND token = ?", after.Token, before.Token)
		if err == nil && replaced == 0 {
			if before, err = t.lockAndLoad(ctx, n); err != nil {
				return err
			}
			if after, err = before.edited(edit); after == before {
				return err
			}
			_, err = t.DB.Write(ctx, replace, after.Token)
		}
		if err != nil {
			return err
		}
		return t.write(ctx, n, schema, before, after)
	})
	return before, after, err
}

// lockAndLoad returns the latest contents, which no one else can then change.
func (t Tables) lockAndLoad(ctx context.Context, n names) (*Contents, error) {
	if _, err := t.DB.Write(ctx, "UPDATE "+n.version+" SET token = token WHERE id = 1"); err != nil {
		return nil, err
	}
	t.Locking = true
	return t.load(ctx, n)
}

// create creates the catalog's tables, and tolerates other connections doing so at
// the same time. It inserts the version row last, because readers take that row to
// mean that all the tables exist.
func create(ctx context.Context, db DB, n names) error {
	s := db.Spelling()
	proc := []string{s.Quote("db") + " " + s.Text + " NOT NULL"}
	for _, c := range columns {
		sqlType := s.Text
		if c.key {
			sqlType = s.Key
		}
		proc = append(proc, s.Quote(c.name)+" "+sqlType+" NOT NULL")
	}
	for _, table := range []string{
		fmt.Sprintf("%s (%s, PRIMARY KEY (%s, specific_name))", n.proc, strings.Join(proc, ", "), s.Quote("type")),
		fmt.Sprintf("%s (name %[2]s NOT NULL PRIMARY KEY, occurrence %[2]s NOT NULL, last_executed %[2]s NOT NULL, last_error %[3]s NOT NULL)", n.event, s.Key, s.Text),
		fmt.Sprintf("%s (id INTEGER NOT NULL PRIMARY KEY, format INTEGER NOT NULL, token %s NOT NULL)", n.version, s.Key),
	} {
		_, err := db.Write(ctx, "CREATE TABLE IF NOT EXISTS "+table+" "+s.TableOptions)
		if err != nil && !sqlerr.TableExists.Is(err) && !sqlerr.DuplicateKey.Is(err) {
			return err
		}
	}
	_, err := db.Write(ctx, fmt.Sprintf("INSERT INTO %s (id, format, token) VALUES (1, %d, ?)", n.version, Format), NewToken())
	if sqlerr.DuplicateKey.Is(err) {
		return nil
	}
	return err
}

// write stores the difference between two contents.
func (t Tables) write(ctx context.Context, n names, schema string, before, after *Contents) error {
	for key, d := range before.defs {
		if after.defs[key] == d {
			continue
		}
		remove := fmt.Sprintf("DELETE FROM %s WHERE %s = ? AND specific_name = ?", n.proc, t.DB.Spelling().Quote("type"))
		if _, err := t.DB.Write(ctx, remove, string(key.Kind), key.name); err != nil {
			return err
		}
		if key.Kind == syntax.Event && after.defs[key] == nil {
			if _, err := t.DB.Write(ctx, "DELETE FROM "+n.event+" WHERE name = ?", key.name); err != nil {
				return err
			}
		}
	}
	for key, d := range after.defs {
		if before.defs[key] == d {
			continue
		}
		if err := t.insert(ctx, n, schema, d); err != nil {
			return err
		}
		if key.Kind == syntax.Event && before.defs[key] == nil {
			add := "INSERT INTO " + n.event + " (name, occurrence, last_executed, last_error) VALUES (?, '', '', '')"
			if _, err := t.DB.Write(ctx, add, key.name); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t Tables) insert(ctx context.Context, n names, schema string, d *Definition) error {
	args := []string{schema}
	for _, c := range columns {
		args = append(args, c.get(d))
	}
	_, err := t.DB.Write(ctx, fmt.Sprintf("INSERT INTO %s (%s, %s) VALUES (?%s)",
		n.proc, t.DB.Spelling().Quote("db"), t.columnList(""), strings.Repeat(", ?", len(columns))), args...)
	return err
}
