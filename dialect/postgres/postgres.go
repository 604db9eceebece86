// Package postgres is the dialect of PostgreSQL, reached through pgx.
//
// A MySQL database is a PostgreSQL schema. Requests bypass database/sql and use
// pgx's pipeline mode, so that a batch of them takes one round trip.
//
// With a default_query_exec_mode other than cache_statement, no statement is
// named and no setting outlives its transaction, as a pooler such as PgBouncer
// in transaction mode requires. Temporary tables and named locks need a session.
package postgres

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/tree"
)

// Dialect is PostgreSQL. Its connectors must come from pgx's stdlib package.
var Dialect dialect.Dialect = backend{}

// registered matches the names that stdlib.RegisterConnConfig gives, which only
// pgx's own driver can look up. No other DSN is a single word.
var registered = regexp.MustCompile(`^\s*\w+\s*$`)

// Connector returns pgx's connector for a DSN.
func Connector(dsn string) (driver.Connector, error) {
	if registered.MatchString(dsn) {
		return stdlib.GetDefaultDriver().(driver.DriverContext).OpenConnector(strings.TrimSpace(dsn))
	}
	config, err := pgx.ParseConfig(dsn)
	if err != nil {
		return nil, err
	}
	return stdlib.GetConnector(*config), nil
}

// A pgxConn is a connection of pgx's stdlib package.
type pgxConn interface{ Conn() *pgx.Conn }

type backend struct{}

func (backend) Syntax() *dialect.Syntax { return syntax }

func (backend) Connect(ctx context.Context, connector driver.Connector) (dialect.Conn, error) {
	wrapped, err := connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	stdlibConn, ok := wrapped.(pgxConn)
	if !ok {
		return nil, errors.Join(fmt.Errorf(
			"sproc: the PostgreSQL dialect needs a connection of github.com/jackc/pgx/v5/stdlib, not %T: "+
				"wrap pgx's connector with sproc first, or use the generic dialect", wrapped), wrapped.Close())
	}
	c := &conn{
		wrapped:     wrapped,
		pg:          stdlibConn.Conn().PgConn(),
		pooled:      stdlibConn.Conn().Config().DefaultQueryExecMode != pgx.QueryExecModeCacheStatement,
		settings:    map[string]string{},
		before:      map[string]string{},
		outside:     map[string]string{},
		locks:       map[string]int{},
		defaultMode: stdlibConn.Conn().Config().DefaultQueryExecMode,
	}
	c.catalog = wire.NewCatalog(c)
	c.statements, c.temporaries = newStatements(), newTemporaries()
	c.statistics.tables = map[string]*growth{}
	if err := c.detectStoredUTF8(ctx); err != nil {
		return nil, errors.Join(err, wrapped.Close())
	}
	return c, nil
}

// A conn is a [dialect.Conn] and a [dialect.Batcher].
type conn struct {
	wire.WarningList
	wrapped     driver.Conn
	pg          *pgconn.PgConn
	pooled      bool // a pooler may give the next transaction another session
	storesUTF8  bool // see detectStoredUTF8
	catalog     *wire.Catalog
	passed      wire.RecentSummaries
	sent        wire.RecentSummaries
	statements  *statements
	temporaries temporaries
	statistics  statistics
	optimised   bool // see [dialect.Optimiser]
	batch       batch
	arguments   arguments
	defaultMode pgx.QueryExecMode
	defining    bool            // Define is running, and reports its changes to the catalog itself
	outerState  dialect.TxState // of the transaction that Define was called in

	tx         wire.Characteristics
	txDefaults dialect.TxOptions // as of the last reading of session

	session *dialect.Session // nil if it must be read again
	home    home
	away    bool   // Use has left the home schema
	schema  string // the one in use
	path    string // the search path that is pinned for our statements, if any
	watch   watch

	// These are read with the session.
	letters                    letters
	roundsFloats, escapesBytes bool

	locks         map[string]int // how often each of our advisory locks is held
	madeTemporary bool           // we may have made a temporary table

	settings            map[string]string // the PostgreSQL settings that we have changed
	before              map[string]string // their values before we did
	outside             map[string]string // for those under the application's SET LOCAL, their values without it
	zoneAtBegin         string
	settingsUncommitted bool        // a rollback would undo some of the settings
	settingsLost        bool        // a rollback has undone some, so they must be sent again
	skipForeignKeys     bool        // foreign_key_checks is off
	postponeForeignKeys bool        // we may not turn PostgreSQL's checks off, so new foreign keys are emulated
	postponed           []tree.Name // the tables that have such keys
	// timeLimit is that of [conn.LimitTime].
	timeLimit time.Duration
}

var _ interface {
	dialect.Batcher
	dialect.Optimiser
} = (*conn)(nil)

func (c *conn) Optimise()           { c.optimised = true }
func (c *conn) Driver() driver.Conn { return c.wrapped }
func (c *conn) ExpireTables()       { c.catalog.Expire() }

func (c *conn) Storage() dialect.Storage {
	return dialect.Storage{Text: "text", Key: `varchar(191) COLLATE "C"`, RowIsCurrent: rowIsCurrent}
}

func (c *conn) Run(ctx context.Context, r *dialect.Request) error {
	_, err := c.RunBatch(ctx, []*dialect.Request{r})
	return err
}

func (c *conn) Inspect(ctx context.Context, r *dialect.Request) error {
	guard := r.Guard
	r.Guard = true
	err := c.runWatching(ctx, r)
	r.Guard = guard
	return err
}

// inspector returns a runner for internal statements, whose failure leaves the
// transaction usable.
func (c *conn) inspector() wire.Runner { return c.Inspect }
