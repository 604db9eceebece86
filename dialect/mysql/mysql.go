// Package mysql is the dialect of servers that speak MySQL, MariaDB among them,
// reached through github.com/go-sql-driver/mysql.
package mysql

import (
	"context"
	"database/sql/driver"
	"errors"
	"strings"

	"github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Dialect is MySQL.
var Dialect dialect.Dialect = backend{}

// Connector returns go-sql-driver's connector for a DSN.
func Connector(dsn string) (driver.Connector, error) {
	return mysql.MySQLDriver{}.OpenConnector(dsn)
}

// maxStatements is how many statements a connection keeps prepared. A server's
// default limits allow about as many for each of its connections.
const maxStatements = 100

type backend struct{}

func (backend) Syntax() *dialect.Syntax { return syntax }

func (backend) Connect(ctx context.Context, connector driver.Connector) (dialect.Conn, error) {
	c, err := connect(ctx, connector)
	if err != nil {
		return nil, err
	}
	if c.options.scripts {
		return newBatcher(c), nil
	}
	return c, nil
}

func connect(ctx context.Context, connector driver.Connector) (*conn, error) {
	wrapped, err := connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	c := &conn{
		connector: connector,
		options:   optionsOf(wrapped),
		settings:  map[string]value.Value{},
	}
	c.driver = wire.NewDriver(wrapped, wire.Codec{Encode: toDriver, Decode: fromDriver, Type: c.resultType, Table: c.options.tableOf}, maxStatements)
	c.catalog = wire.NewCatalog(c)
	return c, nil
}

// A conn is a [dialect.Conn] and a [dialect.SecondConnector].
type conn struct {
	connector   driver.Connector
	driver      *wire.Driver
	passed      wire.RecentSummaries
	options     options
	catalog     *wire.Catalog
	session     *dialect.Session // nil if it must be read again
	id          uint64           // the server's connection ID, or 0 until it is known
	server      dialect.Server   // zero until the session is first read
	cluster     string           // the ID of its Galera cluster, if it is a node of one
	settings    map[string]value.Value
	environment string // the schema and sql_mode, which the server fixes when it prepares a statement
	// outdated is set if the prepared statements must be closed before the next
	// request. That cannot be done at once, because the application may still
	// be reading the rows of a pass-through statement.
	outdated bool

	// application has the application's settings, and inForce the server's now.
	application, inForce transfer
	format               *format // the last that was asked for
	foldsNames           bool    // lower_case_table_names is set

	// ignored has our own warnings on the last statement, which was DDL.
	ignored []dialect.Warning

	// resting says of some queries how often they have yet to go without the catalog's check.
	resting map[string]int

	tx         transaction
	txDefaults *dialect.TxOptions // nil if they must be read again
}

func (c *conn) Driver() driver.Conn { return c.driver.Driver() }
func (c *conn) ExpireTables()       { c.catalog.Expire() }

func (c *conn) Close() error { return c.driver.Close() }

func (c *conn) Storage() dialect.Storage {
	return dialect.Storage{
		Text:        "LONGTEXT",
		Key:         "VARCHAR(191)",
		Options:     " ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin",
		FoldsNames:  c.foldsNames,
		LockingRead: " LOCK IN SHARE MODE",
	}
}

// Define sends DDL as it was written. Only a query inside it is printed anew,
// because it may use variables.
func (c *conn) Define(ctx context.Context, stmt tree.DDL, env dialect.Env, args []value.Value) (dialect.Result, error) {
	var query *translate.Translation
	var err error
	prefix, start, suffix := "", stmt.Written(), ""
	switch stmt := stmt.(type) {
	case *tree.CreateTable:
		if stmt.Query != nil {
			if query, err = translate.Statement(ctx, env, stmt.Query); err == nil {
				start = ddl.WithParameters(stmt, query.Columns)
			}
		}
	case *tree.CreateView:
		if query, err = translate.View(ctx, env, nil, stmt.Query, nil); stmt.CheckOption {
			suffix = " WITH CHECK OPTION"
		}
	}
	var r dialect.Request
	if query != nil && err == nil {
		r, err = ddl.Bind(env, query, args)
		sql, joins := strings.CutPrefix(r.SQL, translate.RoomToJoin)
		if r.SQL = " " + sql; joins {
			prefix = translate.RoomToJoin
		}
	}
	if err != nil {
		return dialect.Result{}, err
	}
	rest := r.SQL + suffix
	send := func(start string) error {
		start, err := c.withCollations(ctx, start, stmt, env)
		if err != nil {
			return err
		}
		r.SQL, r.Unprepared, r.Collation = prefix+start+rest, true, env.Server.DefaultCollation(env.Mode)
		if query != nil {
			r.Collation = env.Server.LiteralCollation(env.Mode)
		}
		return c.Run(ctx, &r)
	}
	if env.Server.Has(dialect.FunctionalIndexes) {
		err = send(start)
	} else {
		err = c.defineRespelled(ctx, stmt, env, start, send)
	}
	if err == nil {
		c.ignored = omissions(stmt, env.Server, r.SQL)
	}
	return r.Result, err
}

func (c *conn) ConvertError(err error) *sqlerr.Error {
	return sqlerr.As(mapError(context.Background(), err))
}

// stateOf returns the SQLSTATE of a server's error, whose number we know by code. Some
// compatible servers send the general HY000 whatever the error, or nothing. A handler for
// class 23 must still catch their 1062.
func stateOf(e *mysql.MySQLError, code sqlerr.Code) string {
	// From the first of these on, MySQL and MariaDB mean different errors by a number.
	const unshared, signalled = 1900, 1644
	if state := string(e.SQLState[:]); e.SQLState[0] != 0 && (state != "HY000" || e.Number >= unshared || e.Number == signalled) {
		return state
	}
	return code.State
}

func mapError(ctx context.Context, err error) error {
	if e, ok := errors.AsType[*mysql.MySQLError](err); ok && ctx.Err() == nil {
		const serverShutdown, connectionKilled, sessionKilled, idleTooLong = 1053, 1927, 3169, 4031
		if e.Number == serverShutdown || e.Number == connectionKilled || e.Number == sessionKilled ||
			e.Number == idleTooLong && strings.Contains(e.Message, "wait_timeout") { // MariaDB has another 4031
			return wire.Lost(e)
		}
		if e.Number == sqlerr.NumericOverflow.Number && strings.Contains(e.Message, dialect.UnequalBytes) {
			return sqlerr.BitOperandSizes.New()
		}
		if e.Number == sqlerr.NumericOverflow.Number && strings.Contains(e.Message, dialect.TextCut) {
			return sqlerr.TruncatedValue.Saying("Truncated incorrect value: the text is too long for its CAST")
		}
		if construct, refused := dialect.Refused(e.Message); refused && e.Number == sqlerr.NumericOverflow.Number {
			return sqlerr.NotSupported.New(construct + " on this server")
		}
		code := sqlerr.Lookup(e.Number)
		code.State = stateOf(e, code)
		return sqlerr.Caused(code.Saying(e.Message), e)
	}
	if common := wire.CommonError(ctx, err); common != nil {
		return common
	}
	if errors.Is(err, mysql.ErrInvalidConn) || errors.Is(err, mysql.ErrBusyBuffer) {
		return wire.Lost(err)
	}
	return wire.Unknown(err)
}
