package sqlite

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
)

var _ dialect.WriteReserver = (*conn)(nil)

func (c *conn) CanReserve() bool {
	return c.tx.begun && c.access() != dialect.ReadOnly && c.canRestart()
}

// Reserve begins the transaction again as one that takes the write lock at once.
func (c *conn) Reserve(ctx context.Context) error {
	if !c.CanReserve() {
		return nil
	}
	return c.restart(ctx, func() (bool, error) {
		err := c.execute(ctx, &dialect.Request{SQL: "BEGIN IMMEDIATE"})
		if sqlerr.ReadOnly.Is(err) {
			return false, nil // the write itself will say so, if one is reached
		}
		return err == nil, err
	})
}
