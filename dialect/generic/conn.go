package generic

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"
	"regexp"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A conn is a [dialect.Conn].
type conn struct {
	wire.WarningList
	driver *wire.Driver
	syntax *dialect.Syntax
	state  dialect.TxState
	modes  wire.Characteristics
	tx     driver.Tx // the transaction, if we began it
}

func (c *conn) Driver() driver.Conn { return c.driver.Driver() }
func (c *conn) Close() error        { return c.driver.Close() }
func (c *conn) ExpireTables()       {}

func (c *conn) NotePassThrough(sql string) { c.noteEffects(wire.Summarize(sql, c.syntax.Flavour)) }

func (c *conn) noteEffects(summary wire.Summary) {
	c.modes.Note(summary, c.state)
	if c.state = summary.After(c.state); c.state == dialect.Idle {
		c.tx = nil
	}
}

func (c *conn) Transaction(context.Context) (dialect.TxState, error) { return c.state, nil }

// TxOptions takes the level to be the weakest that is usual, unless it was stated.
func (c *conn) TxOptions(context.Context) (dialect.TxOptions, error) {
	return c.modes.Options.Or(dialect.TxOptions{Isolation: dialect.ReadCommitted, Access: dialect.ReadWrite}), nil
}

func (c *conn) Inspect(ctx context.Context, r *dialect.Request) error { return c.Run(ctx, r) }

func (c *conn) Run(ctx context.Context, r *dialect.Request) error {
	if err := wire.Interrupted(ctx); err != nil {
		return err
	}
	summary := wire.SummarizeRequest(r, c.syntax.Flavour)
	var err error
	if r.Control == dialect.NoControl {
		err = c.driver.Direct(ctx, r)
	} else {
		err = c.control(ctx, summary)
	}
	if err == nil || summary.Ends() {
		c.noteEffects(summary)
	}
	if err != nil {
		return mapError(ctx, err)
	}
	return nil
}

func (c *conn) control(ctx context.Context, summary wire.Summary) error {
	switch {
	case summary.Needless(c.state):
		return nil
	case summary.Control == dialect.Start:
		return c.start(ctx, summary.Options)
	case summary.Control == dialect.Commit && c.tx != nil:
		return c.tx.Commit()
	case summary.Control == dialect.Rollback && c.tx != nil:
		return c.tx.Rollback()
	default:
		return c.driver.Direct(ctx, &dialect.Request{SQL: summary.Standard(c.syntax.Quote)})
	}
}

// start begins a transaction, committing any open one as MySQL does. The
// transaction is not tied to ctx, because it may outlive the statement.
func (c *conn) start(ctx context.Context, o dialect.TxOptions) (err error) {
	if err := c.Run(ctx, &dialect.Request{Control: dialect.Commit}); err != nil {
		return err
	}
	if o.Snapshot {
		o.Isolation = cmp.Or(o.Isolation, dialect.RepeatableRead)
	}
	options := o.Driver()
	if beginner, ok := c.Driver().(driver.ConnBeginTx); ok {
		c.tx, err = beginner.BeginTx(context.WithoutCancel(ctx), options)
	} else if options != (driver.TxOptions{}) {
		err = unsupported("the options of a transaction")
	} else {
		c.tx, err = c.Driver().Begin() //nolint:staticcheck // the driver has nothing newer
	}
	return err
}

// byState holds MySQL's errors for the SQLSTATEs that most backends agree on.
var byState = map[string]sqlerr.Code{
	"21000": sqlerr.SubqueryRows,
	"22001": sqlerr.DataTooLong,
	"22003": sqlerr.OutOfRange,
	"22012": sqlerr.DivisionByZero,
	"23502": sqlerr.BadNull,
	"23503": sqlerr.NoReferencedRow,
	"23505": sqlerr.DuplicateKey,
	"23514": sqlerr.CheckFailed,
	"25006": sqlerr.ReadOnly,
	"40001": sqlerr.Deadlock,
	"40P01": sqlerr.Deadlock,
	"42P01": sqlerr.NoSuchTable,
	"42S02": sqlerr.NoSuchTable,
}

type stateful interface {
	error
	SQLState() string
}

func (c *conn) ConvertError(err error) *sqlerr.Error {
	return sqlerr.As(mapError(context.Background(), err))
}

func mapError(ctx context.Context, err error) error {
	if common := wire.CommonError(ctx, err); common != nil {
		return common
	}
	code := sqlerr.Unknown
	if e, ok := errors.AsType[stateful](err); ok && len(e.SQLState()) == len(code.State) {
		if known, ok := byState[e.SQLState()]; ok {
			code = known
		} else {
			code.State = e.SQLState()
		}
	} else if noSuchTable.MatchString(err.Error()) {
		code = sqlerr.NoSuchTable
	}
	return sqlerr.Caused(code.Saying(err.Error()), err)
}

// noSuchTable matches how drivers without a SQLSTATE report a missing table.
// That error must be recognised, as it is how we learn that there is no catalog
// yet.
var noSuchTable = regexp.MustCompile(`(?i)no such table|table.*(doesn't|does not) exist|invalid object name`)

func unsupported(what string) error {
	return sqlerr.NotSupported.New(what + " with the generic dialect")
}

func (c *conn) Table(context.Context, tree.Name) (*dialect.Table, error) {
	return nil, unsupported("describing a table")
}

func (c *conn) TableNames(context.Context, string) ([]string, error) {
	return nil, unsupported("listing tables")
}

func (c *conn) SchemaNames(context.Context) ([]string, error) {
	return nil, unsupported("listing databases")
}

func (c *conn) Define(context.Context, tree.DDL, dialect.Env, []value.Value) (dialect.Result, error) {
	return dialect.Result{}, unsupported("MySQL's DDL")
}

func (c *conn) Lock(context.Context, dialect.LockOp, string, time.Duration) (value.Value, error) {
	return value.Null, unsupported("named locks")
}

var session = &dialect.Session{Location: time.UTC}

func (c *conn) Session(context.Context) (*dialect.Session, error) { return session, nil }
func (c *conn) Now(context.Context) (time.Time, error)            { return time.Now(), nil }
func (c *conn) Set(context.Context, string, value.Value) error    { return nil }

func (c *conn) Get(_ context.Context, name string, _ bool) (value.Value, error) {
	return value.Null, sqlerr.UnknownSystemVariable.New(name)
}

func (c *conn) Use(_ context.Context, schema string) error {
	if schema != "" {
		return sqlerr.UnknownDatabase.New(schema)
	}
	return nil
}

func (c *conn) Qualify(ctx context.Context, name tree.Name) (string, error) {
	return c.syntax.Quote(name.Name), c.Use(ctx, name.Schema)
}

func (c *conn) Storage() dialect.Storage { return dialect.Storage{Text: "TEXT", Key: "VARCHAR(191)"} }
