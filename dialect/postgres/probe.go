package postgres

import (
	"context"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
)

var _ dialect.Prober = (*conn)(nil)

// Probe implements [dialect.Prober]. The server checks a definition only by
// carrying it out, so Probe does that and rolls it back.
func (c *conn) Probe(ctx context.Context, sql string) error {
	err := c.undone(ctx, func() error { return c.pg.ExecParams(ctx, c.inClientEncoding(sql), nil, nil, nil, nil).Read().Err })
	e, fromServer := errors.AsType[*pgconn.PgError](err)
	switch {
	case err == nil || sqlerr.As(err) != nil:
		return err
	case !fromServer || ctx.Err() != nil || c.pg.IsClosed():
		return c.connectionError(ctx, err)
	case !isUnreadable(e):
		return nil
	}
	return c.ConvertError(e)
}

// isUnreadable reports whether an error is about the text of a definition, and
// not about the user's rights, the server's state or a routine that exists.
func isUnreadable(e *pgconn.PgError) bool {
	const denied, duplicate, invalid = "42501", "42723", "42P13"
	if e.Code == denied || e.Code == duplicate || e.Code == invalid && e.Routine == "ProcedureCreate" && e.Hint != "" {
		return false // the last is a change that OR REPLACE cannot make
	}
	return slices.Contains([]string{"42", "22", "0A", "3F"}, e.Code[:2])
}

// undone runs f, which uses the connection directly, and rolls back whatever it did.
func (c *conn) undone(ctx context.Context, f func() error) error {
	if err := c.ready(ctx); err != nil {
		return err
	}
	before, after := begin, rollback
	if c.state() != dialect.Idle {
		before, after = guard, undo
	}
	if err := c.pg.Exec(ctx, before).Close(); err != nil {
		return err
	}
	err := f()
	if c.pg.IsClosed() {
		return err
	}
	cleanup, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
	defer cancel()
	if failed := c.pg.Exec(cleanup, after).Close(); failed != nil {
		return wire.Lost(errors.Join(failed, c.pg.Close(cleanup)))
	}
	return err
}
