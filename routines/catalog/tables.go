package catalog

import (
	"context"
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
	// Latest is the clause that makes a query read the latest committed rows, even
	// if its transaction has an older snapshot.
	Latest string
}

// Tables is the [Store] in the database itself.
type Tables struct{ DB DB }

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
	return fmt.Sprintf("SELECT token FROM %s WHERE format = %d", version, Format), err
}

// Token implements [Store].
func (t Tables) Token(ctx context.Context, schema string) (string, error) {
	var rows [][]string
	version, err := t.DB.Qualify(ctx, tree.Name{Schema: schema, Name: versionTable})
	if err == nil {
		rows, err = t.DB.Read(ctx, "SELECT format, token FROM "+version)
	}
	switch {
	case absent(err) || err == nil && len(rows) == 0:
		return "", nil
	case err != nil:
		return "", err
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
	return t.load(ctx, n, "")
}

func (t Tables) load(ctx context.Context, n names, ending string) (*Contents, error) {
	rows, err := t.DB.Read(ctx, fmt.Sprintf("SELECT v.format, v.token, %s FROM %s v LEFT JOIN %s p ON 1 = 1%s",
		t.columnList("p."), n.version, n.proc, ending))
	if err != nil {
		return nil, err
	}
	c := &Contents{defs: make(map[Key]*Definition, len(rows))}
	for _, row := range rows {
		if err := checkFormat(row[0]); err != nil {
			return nil, err
		}
		c.Token = row[1]
		if d := definitionOf(row[2:]); d.Kind != "" {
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

// Edit implements [Store]. It replaces the token first, because the lock on that
// row serialises concurrent edits.
func (t Tables) Edit(ctx context.Context, schema string, known *Contents, change func(*Contents) error) (*Contents, error) {
	token := newToken()
	next, err := known.edited(token, change)
	if next == nil {
		return known, err
	}
	n, err := t.names(ctx, schema)
	if err != nil {
		return nil, err
	}
	if known.Token == "" {
		if err := t.DB.Defining(ctx, func(db DB) error { return create(ctx, db, n) }); err != nil {
			return nil, err
		}
	}
	replace := "UPDATE " + n.version + " SET token = ?"
	err = t.DB.Atomically(ctx, func() error {
		current, err := t.DB.Write(ctx, replace+" WHERE token = ?", token, known.Token)
		if err != nil {
			return err
		}
		if current == 0 {
			if current, err = t.DB.Write(ctx, replace, token); err != nil {
				return err
			}
			if current == 0 {
				return sqlerr.Deadlock.Saying("The catalog was created after this transaction began; try restarting transaction")
			}
			if known, err = t.load(ctx, n, t.DB.Spelling().Latest); err != nil {
				return err
			}
			if next, err = known.edited(token, change); next == nil {
				next = known
				return err
			}
		}
		return t.write(ctx, n, schema, known, next)
	})
	return next, err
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
	_, err := db.Write(ctx, fmt.Sprintf("INSERT INTO %s (id, format, token) VALUES (1, %d, ?)", n.version, Format), newToken())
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
