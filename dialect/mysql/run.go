package mysql

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
)

func (c *conn) Run(ctx context.Context, r *dialect.Request) error {
	// Cancelling a statement takes the connection's ID, waiting for a cluster takes
	// its name, and checking a table takes the schema in use. Session reads them all.
	if c.id == 0 && (ctx.Done() != nil || r.Latest) || len(r.Tables) > 0 {
		if _, err := c.Session(ctx); err != nil {
			return err
		}
	}
	if err := c.catalog.Verify(ctx, r.Tables); err != nil {
		return err
	}
	c.ignored = nil
	summary := wire.SummarizeRequest(r, scan.MySQL)
	if r.Control != dialect.NoControl {
		return c.control(ctx, summary)
	}
	if sql := r.SQL; r.NoWait {
		r.SQL = "SET STATEMENT innodb_lock_wait_timeout = 0 FOR " + sql
		defer func() { r.SQL = sql }()
	}
	var err error
	if r.Latest && c.cluster != "" {
		err = c.executeLatest(ctx, r)
	} else {
		err = c.execute(ctx, r, !r.Unprepared && summary.Verb != wire.Transact && (summary.Verb != wire.Other || len(r.Args) > 0))
	}
	if err == nil || summary.Verb != wire.Transact {
		c.noteEffects(r.SQL, summary)
	}
	if err != nil {
		c.noteFailure(summary, err)
	}
	return err
}

func (c *conn) noteFailure(summary wire.Summary, err error) {
	c.tx.unknown = c.tx.unknown || summary.Verb == wire.Transact || c.tx.state == dialect.Open && endsTransaction(err)
}

// Inspect is just Run, because a failed statement leaves MySQL's transaction
// usable.
func (c *conn) Inspect(ctx context.Context, r *dialect.Request) error { return c.Run(ctx, r) }

// internal returns a runner for the connection's internal statements. It does
// not call noteEffects, so the caller must record whatever they change.
func (c *conn) internal() wire.Runner {
	return func(ctx context.Context, r *dialect.Request) error { return c.execute(ctx, r, len(r.Args) > 0) }
}

// plain is internal for statements that the application's settings cannot affect.
func (c *conn) plain() wire.Runner {
	return func(ctx context.Context, r *dialect.Request) error { return c.send(ctx, r, false) }
}

// execute sends a request under the settings that it needs.
func (c *conn) execute(ctx context.Context, r *dialect.Request, prepare bool) error {
	if err := c.prepareFor(ctx, r, false); err != nil {
		return err
	}
	return c.send(ctx, r, prepare)
}

func (c *conn) send(ctx context.Context, r *dialect.Request, prepare bool) (err error) {
	if err := wire.Interrupted(ctx); err != nil {
		return err
	}
	c.options.suspend()
	defer c.options.resume()
	if c.outdated {
		c.outdated = false
		c.driver.Purge()
	}
	if prepare {
		if err = c.driver.Prepared(ctx, c.environment+c.inForce.collation, r); cannotPrepare(err) {
			c.driver.Purge()
			prepare = false
		}
	}
	if !prepare {
		err = c.driver.Direct(ctx, r)
	}
	if err == nil {
		return nil
	}
	return c.failure(ctx, err)
}

// failure maps the driver's error on a request, and follows the loss of the connection.
func (c *conn) failure(ctx context.Context, err error) error {
	if err = mapError(ctx, err); sqlerr.Fatal(err) && !c.valid() {
		c.tx = transaction{}
		if ctx.Err() != nil {
			c.kill(ctx)
		}
	}
	return err
}

// cannotPrepare reports whether the server refused a statement only because it
// was prepared, so that it is safe to send again as text.
func cannotPrepare(err error) bool {
	const unsupported, tooMany, needsPreparingAgain = 1295, 1461, 1615
	if err == nil {
		return false
	}
	e, ok := errors.AsType[*mysql.MySQLError](err)
	return ok && (e.Number == unsupported || e.Number == tooMany || e.Number == needsPreparingAgain)
}

func (c *conn) valid() bool {
	validator, ok := c.Driver().(interface{ IsValid() bool })
	return ok && validator.IsValid()
}

// kill stops a cancelled statement, from a second connection. The driver only
// closes its socket, after which the server would run on and commit.
func (c *conn) kill(ctx context.Context) {
	const timeout = 5 * time.Second
	if c.id == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), timeout)
	defer cancel()
	if second, err := connect(ctx, c.connector); err == nil {
		_ = second.plain().Exec(ctx, "KILL QUERY "+strconv.FormatUint(c.id, 10)) // it may have ended
		_ = second.Close()
	}
	c.id = 0
}

func (c *conn) NotePassThrough(sql string) { c.noteEffects(sql, c.passed.Summarize(sql, scan.MySQL)) }

// noteEffects forgets whatever a statement may have changed.
func (c *conn) noteEffects(sql string, summary wire.Summary) {
	c.tx.note(summary)
	if summary.Verb == wire.Other {
		c.noteOtherEffects(sql)
	}
}

var locksTables = regexp.MustCompile(`\block\s+tables?\b|\bread\s+lock\b`)

var ddlVerbs = []string{"CREATE", "ALTER", "RENAME", "TRUNCATE", "DROP"}

func (c *conn) noteOtherEffects(sql string) {
	s := scan.New(sql, scan.MySQL, 0)
	first := s.Next()
	is := func(words ...string) bool {
		return slices.ContainsFunc(words, first.Is) && !skim.IsScript(sql, scan.MySQL)
	}
	switch {
	case is("DO", "EXPLAIN", "DESCRIBE", "DESC"):
	case is(ddlVerbs...) && !slices.ContainsFunc([]string{"DATABASE", "SCHEMA"}, s.Next().Is):
		c.catalog.Changed(dialect.Idle)
		c.tx.unknown = c.tx.unknown || c.tx.state == dialect.Open
	case is("LOCK", "UNLOCK"):
		c.tx.tablesLocked, c.tx.unknown = first.Is("LOCK"), true
	default:
		c.catalog.Changed(dialect.Idle)
		c.tx.unknown, c.session, c.txDefaults = true, nil, nil
		// A script, a dynamic statement or FLUSH may have done either.
		lower := strings.ToLower(sql)
		c.tx.tablesLocked = c.tx.tablesLocked || strings.Contains(lower, "lock") && locksTables.MatchString(lower)
		c.tx.nextSet = c.tx.nextSet || strings.Contains(lower, "transaction") || strings.Contains(lower, "@@tx_")
		clear(c.settings)
		if keepsEnvironment := is("CALL") || is("SET") && !strings.Contains(lower, "sql_mode"); !keepsEnvironment {
			c.environment, c.outdated = "", true
		}
	}
}
