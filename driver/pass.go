package driver

import (
	"context"
	"database/sql/driver"
)

// passExec gives a statement to the wrapped driver: through prepared, if that
// is set. It may return driver.ErrSkip otherwise.
//
//nolint:staticcheck // the deprecated interfaces are forwarded, not chosen
func (c *conn) passExec(ctx context.Context, text string, args []driver.NamedValue, prepared *stmt) (driver.Result, error) {
	if prepared != nil {
		if err := prepared.prepare(ctx); err != nil {
			return nil, err
		}
		if inner, ok := prepared.inner.(driver.StmtExecContext); ok {
			return inner.ExecContext(ctx, args)
		}
		return legacy(ctx, args, prepared.inner.Exec)
	}
	switch inner := c.inner.(type) {
	case driver.ExecerContext:
		return inner.ExecContext(ctx, text, args)
	case driver.Execer:
		return legacy(ctx, args, func(values []driver.Value) (driver.Result, error) { return inner.Exec(text, values) })
	}
	return nil, driver.ErrSkip
}

// passQuery is passExec for rows.
//
//nolint:staticcheck // the deprecated interfaces are forwarded, not chosen
func (c *conn) passQuery(ctx context.Context, text string, args []driver.NamedValue, prepared *stmt) (driver.Rows, error) {
	if prepared != nil {
		if err := prepared.prepare(ctx); err != nil {
			return nil, err
		}
		if inner, ok := prepared.inner.(driver.StmtQueryContext); ok {
			return inner.QueryContext(ctx, args)
		}
		return legacy(ctx, args, prepared.inner.Query)
	}
	switch inner := c.inner.(type) {
	case driver.QueryerContext:
		return inner.QueryContext(ctx, text, args)
	case driver.Queryer:
		return legacy(ctx, args, func(values []driver.Value) (driver.Rows, error) { return inner.Query(text, values) })
	}
	return nil, driver.ErrSkip
}
