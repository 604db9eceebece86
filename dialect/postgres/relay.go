package postgres

import (
	"context"
	"database/sql/driver"
	"errors"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// Relay implements [dialect.DriverAdapter].
func (c *conn) Relay(ctx context.Context, r *dialect.Request, read func(driver.Rows) error) error {
	if err := c.ready(ctx); err != nil {
		return err
	}
	args, sql := slices.Insert(wire.Arguments(r, c.toDriver), 0, c.relayOptions(r, read != nil)...), r.SQL
	send := func() error {
		r.SQL = c.inClientEncoding(sql)
		defer func() { r.SQL = sql }()
		return wire.Relay(ctx, c.wrapped, r, args, read)
	}
	// The result may have the arguments of our functions. As text, pgx cannot read
	// them in every style, so they must come in binary. That takes a description of
	// the statement, which behind a pooler holds only within a transaction.
	styled := c.roundsFloats || c.escapesBytes || !c.hasISODates()
	binary := styled && read != nil && c.sendsText()
	if binary {
		args[0] = pgx.QueryExecModeDescribeExec
	}
	var err error
	switch {
	case c.roundsFloats && strings.Contains(sql, dialect.StopMark): // its keys have arguments as text
		err = c.inTransaction(ctx, send, exactFloats)
	case binary && c.state() == dialect.Idle:
		err = c.inTransaction(ctx, send)
	default:
		err = send()
	}
	c.NotePassThrough(sql)
	switch e, fromServer := errors.AsType[*pgconn.PgError](err); {
	case err == nil || sqlerr.As(err) != nil:
		return err
	case fromServer && ctx.Err() == nil && !c.pg.IsClosed():
		return sqlerr.Caused(mapError(e, r), e)
	}
	return c.connectionError(ctx, err)
}

// inTransaction runs f, which sends a statement through pgx, inside a transaction
// and under some pins. Those cannot share pgx's round trip.
func (c *conn) inTransaction(ctx context.Context, f func() error, pins ...pin) error {
	before, _ := pinning(pins)
	after, alone := unpinning(pins), c.state() == dialect.Idle
	if alone {
		before, after = begin+"; "+before, commit // after a failure, COMMIT rolls back
	}
	err := c.pg.Exec(ctx, before).Close()
	if err == nil {
		err = f()
	}
	if c.pg.IsClosed() || c.state() == dialect.Idle || c.state() == dialect.Failed && !alone {
		return err
	}
	cleanup, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
	defer cancel()
	if failed := c.pg.Exec(cleanup, after).Close(); err == nil {
		return failed
	}
	return err
}

// toDriver returns an argument that pgx can send for any type of parameter.
func (c *conn) toDriver(v value.Value) driver.Value {
	if v.IsNull() || v.Kind() == value.KindBytes {
		return v.Driver()
	}
	return c.inClientEncoding(string(appendText(nil, v)))
}
