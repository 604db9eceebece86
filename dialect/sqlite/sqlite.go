// Package sqlite is the dialect of SQLite, reached through modernc.org/sqlite.
//
// The file that the DSN names is the database "main". Any other database is a
// file beside it, which a connection attaches when a statement first needs it.
//
// The package's SQL functions, all named sproc_…, are registered with modernc's
// default driver, so that they and the application's own are both there.
package sqlite

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"modernc.org/libc"
	"modernc.org/sqlite"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Dialect is SQLite. Its connectors must open connections with the driver that
// modernc.org/sqlite registers, as sqlite.NewConnector does.
var Dialect dialect.Dialect = backend{}

// Connector returns modernc's connector for a DSN.
func Connector(dsn string) (driver.Connector, error) { return sqlite.NewConnector(dsn) }

// maxStatements is how many statements a connection keeps prepared.
const maxStatements = 256

// Registering functions races with opening a connection, so it is done while
// the package is initialised, before any connection can be open.
var errRegistration = register()

var (
	connections sync.Map // each open *conn, by its handle's thread
	lastID      atomic.Uint64
)

type backend struct{}

func (backend) Syntax() *dialect.Syntax { return syntax }

func (backend) Connect(ctx context.Context, connector driver.Connector) (dialect.Conn, error) {
	if errRegistration != nil {
		return nil, errRegistration
	}
	wrapped, err := connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	h, ok := handleOf(wrapped)
	if !ok {
		return nil, errors.Join(fmt.Errorf(
			"sproc: the SQLite dialect needs a connection of modernc.org/sqlite, not %T: "+
				"wrap its connector with sproc first, or use the generic dialect", wrapped), wrapped.Close())
	}
	times := timeFormatOf(wrapped)
	c := &conn{
		handle:   h,
		taken:    map[counter]int64{},
		times:    times,
		twinless: map[string]bool{},
		session:  &dialect.Session{Schema: mainSchema, User: "root", ID: lastID.Add(1), Location: times.location, Private: h.inMemory()},
	}
	c.driver = wire.NewDriver(wrapped, wire.Codec{Encode: toDriver, Decode: c.decode, Type: resultType}, maxStatements)
	c.values.Location = times.location
	c.catalog, c.versions, c.attached = wire.NewCatalog(c), map[string]version{}, map[string]attachment{}
	c.catalog.CurrentSchema, c.values.Mode = mainSchema, value.DefaultMode
	c.signatures = map[string]*signature{}
	connections.Store(h.thread, c)
	h.registerDirectly()
	return c, nil
}

// A conn is a [dialect.Conn] and a [dialect.HostCaller].
type conn struct {
	wire.WarningList
	driver       *wire.Driver
	handle       handle
	times        timeFormat
	catalog      *wire.Catalog
	twinless     map[string]bool // the tables that have lost their twins, by their SQL
	session      *dialect.Session
	versions     map[string]version // of each schema
	attached     map[string]attachment
	tx           transaction
	txDefaults   dialect.TxOptions
	passed, sent wire.RecentSummaries
	depth        int // how many statements are running, one inside another

	skipForeignKeys     bool // foreign_key_checks is off
	outerSkipped        bool // it was when the outermost running statement began
	foreignKeys         bool // a schema in use has foreign keys made through us
	searchedForeignKeys bool // the main schema has been searched for such keys
	guardsDelete        bool // one of them is emulated, and cascades a DELETE
	abroad              abroad

	taken map[counter]int64 // the greatest keys that the open transaction has taken

	// The state that our SQL functions use while SQLite calls them.
	values  value.Context
	context *builtin.Context
	handler func(*tree.HostCall, []value.Value) (value.Value, error)
	failure error
	// signatures are those that have been parsed, and spareArguments is memory for the next call.
	signatures     map[string]*signature
	spareArguments []value.Value
	// warnedOfRounds is set once the running statement has cut a recursive WITH short.
	warnedOfRounds bool
	// timeLimit is that of [conn.LimitTime].
	timeLimit time.Duration
}

var _ dialect.HostCaller = (*conn)(nil)

// current returns the connection on which a function was called, or nil if it
// is not one of ours.
func current(ctx *sqlite.FunctionContext) *conn { return connectionOn(threadOf(ctx)) }

func connectionOn(thread *libc.TLS) *conn {
	found, _ := connections.Load(thread)
	c, _ := found.(*conn)
	return c
}

// fail makes err the error of the running statement, and returns it for the
// function to return. SQLite itself keeps only the text.
func (c *conn) fail(err error) error {
	if c != nil {
		c.failure = err
	}
	return err
}

func (c *conn) HandleCalls(handler func(*tree.HostCall, []value.Value) (value.Value, error)) {
	c.handler = handler
}

func (c *conn) Driver() driver.Conn { return c.driver.Driver() }
func (c *conn) ExpireTables()       { c.catalog.Expire() }

func (c *conn) Storage() dialect.Storage { return dialect.Storage{Text: "TEXT", Key: "TEXT"} }

func (c *conn) Close() error {
	if connections.CompareAndDelete(c.handle.thread, c) {
		locks.releaseAll(c.session.ID)
	}
	c.handle = handle{}
	return c.driver.Close()
}
