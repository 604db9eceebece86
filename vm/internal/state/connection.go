// Package state keeps what a MySQL server keeps for a connection: its
// transaction, system variables, user variables, default schema and counters.
//
// Each part knows what the backend already does by itself, and makes up for the
// rest. None knows about programs or frames: where the rules depend on what is
// running, the caller says so with an [Origin].
package state

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/batch"
)

// cleanupTime bounds what must be sent even after a cancellation.
const cleanupTime = 5 * time.Second

// A Config says what kind of connection it is.
type Config struct {
	Syntax *dialect.Syntax
	// MySQL says that all of the connection's statements come to us. Otherwise
	// the application also sends statements that we never see the effects of.
	MySQL bool
	// Compat is the choice of sproc_compat. If it is nil, a server that keeps MySQL's
	// variables is followed.
	Compat *value.Compat
	// Batching lets statements wait in a batch, where the backend can do that.
	Batching bool
	// Irreplaceable says that a new connection could not take this one's place, as
	// with a mock.
	Irreplaceable bool
	// Rounds is the default limit on a recursive WITH, or 0 for MySQL's.
	Rounds int64
}

// A Connection is the state of one connection. It is not safe for concurrent use.
type Connection struct {
	Config
	Backend dialect.Conn
	// Batch holds the statements that have not been sent yet. Whatever talks to
	// Backend while a program runs must flush it first.
	Batch *batch.Queue
	// Values is the sql_mode and time zone under which values are computed.
	Values builtin.Context
	// Insists is that of the running stored program. See [dialect.Env.Insists].
	Insists bool

	Tx       Transaction
	Settings Settings
	UserVars UserVars
	Counts   Counts
	Clock    Clock

	journal    journal
	schema     string
	foldsNames bool // the backend takes the names of schemas in lower case
	broken     error
}

// New returns the state of a fresh connection. It sends nothing.
func New(backend dialect.Conn, config Config) *Connection {
	c := &Connection{Config: config, Backend: backend, Batch: batch.New(backend, config.Batching)}
	if c.Values.Mode = value.DefaultMode; config.Compat != nil {
		c.Values.Mode = config.Compat.Rules().DefaultMode
	}
	if optimiser, ok := backend.(dialect.Optimiser); ok && config.Batching {
		optimiser.Optimise()
	}
	c.Values.Today = c.Clock.Now
	c.Counts.Rows = -1
	c.Tx.conn = c
	server, _ := backend.(dialect.VariableServer)
	c.Settings = newSettings(c, server)
	if !config.MySQL {
		c.UserVars.server = server
	}
	return c
}

// An Origin says where in a program a statement stands.
type Origin struct {
	// InFunction is set under a stored function or a trigger.
	InFunction bool
	// Compound is set in a routine or a block, as opposed to a lone statement
	// of the application.
	Compound bool
}

// BeginStatement starts a top-level statement.
func (c *Connection) BeginStatement(ctx context.Context) error {
	c.Backend.ExpireTables()
	c.Clock.Reset()
	c.UserVars.Expire()
	info, err := c.Backend.Session(ctx)
	if err != nil {
		return err
	}
	c.Tx.beginStatement(info)
	c.schema, c.foldsNames = info.Schema, info.FoldsNames
	return c.Settings.load(ctx, info)
}

// EndStatement leaves the connection as the application expects to find it
// after a top-level statement, which failed if failure is set.
func (c *Connection) EndStatement(ctx context.Context, failure error) error {
	c.journal.finish(failure)
	return errors.Join(c.Tx.endStatement(ctx, failure), c.Settings.restoreMode(ctx), c.SendVariables(ctx))
}

// Cleanup returns a context for what must be sent even if ctx has been cancelled.
func Cleanup(ctx context.Context) (context.Context, context.CancelFunc) {
	if ctx.Err() == nil {
		return ctx, func() {}
	}
	return context.WithTimeout(context.WithoutCancel(ctx), cleanupTime)
}

// Break records that the connection's state is unknown, so that it must not be
// used again.
func (c *Connection) Break(reason error) { c.broken = reason }

// Broken returns why the connection must not be used again, or nil.
func (c *Connection) Broken() error { return c.broken }

// Schema returns the default schema.
func (c *Connection) Schema() string { return c.schema }

// Qualify puts a name without a schema in the default one.
func (c *Connection) Qualify(name tree.Name) tree.Name {
	if name.Schema == "" {
		name.Schema = c.schema
	} else if c.foldsNames {
		name.Schema = strings.ToLower(name.Schema)
	}
	return name
}

// Use makes a schema the default one.
func (c *Connection) Use(ctx context.Context, schema string) error {
	if schema == c.schema {
		return nil
	}
	if err := c.Batch.Flush(ctx); err != nil {
		return err
	}
	if err := c.Backend.Use(ctx, schema); err != nil {
		return err
	}
	return c.ReloadSchema(ctx)
}

// ReloadSchema asks the backend for the default schema, which may have been dropped.
func (c *Connection) ReloadSchema(ctx context.Context) error {
	info, err := c.Backend.Session(ctx)
	if err == nil {
		c.schema = info.Schema
	}
	return err
}

// User returns the current user, as the backend spells it.
func (c *Connection) User(ctx context.Context) (string, error) {
	info, err := c.Backend.Session(ctx)
	if err != nil {
		return "", err
	}
	return info.User, nil
}

// Env returns what a translation depends on at this moment.
func (c *Connection) Env() dialect.Env {
	spellers, _ := c.Backend.(dialect.SpellerSource)
	return dialect.Env{
		Syntax: c.Syntax, Tables: c.Backend, Spellers: spellers, Server: dialect.ServerOf(c.Backend),
		Insists: c.Insists || c.Compat != nil && *c.Compat == c.Values.Mode.Compat(),
		Mode:    c.Values.Mode, Rounds: c.Settings.RoundLimit(), MaxGroupConcat: c.Settings.MaxGroupConcat(),
	}
}

// RevisesDictionary reports whether the running program expects MySQL 8's information_schema,
// while the rows that the client builds or the server has are MariaDB's.
func (c *Connection) RevisesDictionary() bool {
	return c.Values.Mode.Rules().DataDictionary && (c.Settings.server == nil || c.Settings.server.Server().Has(dialect.QuotedDefaults))
}

// Uncatchable reports whether err ends the whole top-level statement, whatever
// handlers it has: a cancellation, a lost connection, or a failed check of the catalog.
func Uncatchable(err error) bool { return err != nil && (sqlerr.Fatal(err) || batch.CheckFailed(err)) }

// Close comes before the connection is closed. It commits what was written under
// table locks, which in MySQL has been committed long since.
func (c *Connection) Close() error {
	if !c.Tx.locks.open || c.broken != nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), cleanupTime)
	defer cancel()
	return c.Tx.abandon(ctx)
}

// WarnSkipped reports that a statement was left out, as it means nothing to the backend.
func (c *Connection) WarnSkipped(construct string) {
	c.Values.Report(value.LevelWarning, sqlerr.NotSupported.Saying(construct+" has no effect on "+c.Syntax.Name+", and was skipped"))
}
