// Package vmtest lets the packages under vm/internal be tested on real backends
// without the interpreter.
package vmtest

import (
	"database/sql/driver"
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/mysql"
	"github.com/sproc/sproc/dialect/postgres"
	"github.com/sproc/sproc/dialect/sqlite"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/registry"
	"github.com/sproc/sproc/vm/internal/state"
)

var backends = map[string]struct {
	dialect   dialect.Dialect
	connector func(dsn string) (driver.Connector, error)
}{
	testdb.SQLite:   {sqlite.Dialect, sqlite.Connector},
	testdb.Postgres: {postgres.Dialect, postgres.Connector},
	testdb.MySQL:    {mysql.Dialect, mysql.Connector},
}

// A Conn is a connection in the middle of a top-level statement.
type Conn struct {
	*state.Connection
	Registry *registry.Registry
	t        testing.TB
}

// Connect opens a connection that is closed when the test ends. config needs no Syntax.
func Connect(t testing.TB, db testdb.DB, config state.Config) *Conn {
	t.Helper()
	backend := backends[db.Backend]
	connector, err := backend.connector(db.DSN)
	testdb.Must(t, err)
	conn, err := backend.dialect.Connect(t.Context(), connector)
	testdb.Must(t, err)
	t.Cleanup(func() { testdb.Must(t, conn.Close()) })
	config.Syntax = backend.dialect.Syntax()
	c := &Conn{Connection: state.New(conn, config), t: t}
	shared := registry.NewShared(0, c.link)
	t.Cleanup(shared.Close)
	c.Registry = registry.New(c.Connection, shared, nil)
	c.NextStatement()
	return c
}

func (c *Conn) options() compile.Options {
	return compile.Options{Mode: value.DefaultMode, Flavour: c.Syntax.Flavour}
}

func (c *Conn) link(d *catalog.Definition) (*link.Program, error) {
	p, err := compile.Routine(d.Source(), c.options())
	if err != nil {
		return nil, err
	}
	return link.New(p, d.Name, link.Options{}), nil
}

// NextStatement starts another top-level statement.
func (c *Conn) NextStatement() {
	c.t.Helper()
	c.Registry.BeginStatement()
	testdb.Must(c.t, c.BeginStatement(c.t.Context()))
}

// Compile returns an instance of an anonymous program, whose variables are NULL.
func (c *Conn) Compile(text string) *link.Instance {
	c.t.Helper()
	compiled, err := compile.Statement(text, c.options())
	testdb.Must(c.t, err)
	at := &link.Instance{Program: link.New(compiled, "", link.Options{})}
	at.Context, at.Slots = &c.Values, make([]value.Value, len(compiled.Variables))
	return at
}

// Define stores programs in the default schema's catalog.
func (c *Conn) Define(sources ...string) {
	c.t.Helper()
	for _, source := range sources {
		create := c.Compile(source).Program.Code[0].Command.(*syntax.Create)
		d := define.New(create, define.Author{Mode: value.DefaultMode})
		if create.Kind == syntax.Trigger {
			d.Table = create.Trigger.Table.Name
		}
		testdb.Must(c.t, c.Registry.Edit(c.t.Context(), c.Schema(), func(contents *catalog.Contents) error {
			return define.Create(contents, create, *d, c.Schema())
		}))
	}
	testdb.Must(c.t, c.Registry.AfterStatement(c.t.Context()))
}

// Run sends a statement in the backend's SQL, which must succeed.
func (c *Conn) Run(sql string) {
	c.t.Helper()
	testdb.Must(c.t, c.Batch.Run(c.t.Context(), &dialect.Request{SQL: sql}))
}

// Text returns rows with their cells joined by "|", and the rows by "; ".
func Text(rows [][]value.Value) string {
	lines := make([]string, len(rows))
	for i, row := range rows {
		cells := make([]string, len(row))
		for j, v := range row {
			cells[j] = v.Text()
		}
		lines[i] = strings.Join(cells, "|")
	}
	return strings.Join(lines, "; ")
}
