package driver

import (
	"context"
	"database/sql/driver"
)

// execPassThrough gives a statement to the wrapped driver, through prepared if
// that is not nil. Otherwise it may return driver.ErrSkip, which makes
// database/sql prepare the statement and try again.
//
//nolint:staticcheck // the wrapped driver may have only the deprecated interfaces
func (c *conn) execPassThrough(ctx context.Context, text string, args []driver.NamedValue, prepared *stmt) (driver.Result, error) {
	if prepared != nil {
		if err := prepared.prepare(ctx); err != nil {
			return nil, err
		}
		if inner, ok := prepared.inner.(driver.StmtExecContext); ok {
			return inner.ExecContext(ctx, args)
		}
		return callLegacy(ctx, args, prepared.inner.Exec)
	}
	switch inner := c.inner.(type) {
	case driver.ExecerContext:
		return inner.ExecContext(ctx, text, args)
	case driver.Execer:
		return callLegacy(ctx, args, func(values []driver.Value) (driver.Result, error) { return inner.Exec(text, values) })
	}
	return nil, driver.ErrSkip
}

// queryPassThrough is execPassThrough for a statement that returns rows.
//
//nolint:staticcheck // the wrapped driver may have only the deprecated interfaces
func (c *conn) queryPassThrough(ctx context.Context, text string, args []driver.NamedValue, prepared *stmt) (driver.Rows, error) {
	if prepared != nil {
		if err := prepared.prepare(ctx); err != nil {
			return nil, err
		}
		if inner, ok := prepared.inner.(driver.StmtQueryContext); ok {
			return inner.QueryContext(ctx, args)
		}
		return callLegacy(ctx, args, prepared.inner.Query)
	}
	switch inner := c.inner.(type) {
	case driver.QueryerContext:
		return inner.QueryContext(ctx, text, args)
	case driver.Queryer:
		return callLegacy(ctx, args, func(values []driver.Value) (driver.Rows, error) { return inner.Query(text, values) })
	}
	return nil, driver.ErrSkip
}
