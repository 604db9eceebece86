package sqlite

import (
	"context"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
)

var _ dialect.TimeLimiter = (*conn)(nil)

// LimitTime implements [dialect.TimeLimiter].
func (c *conn) LimitTime(_ context.Context, limit time.Duration) error {
	c.timeLimit = limit
	return nil
}

// executeInTime is execute under the limit. Interrupting a query leaves its transaction as it was.
func (c *conn) executeInTime(ctx context.Context, r *dialect.Request, verb wire.Verb) error {
	if c.timeLimit == 0 || verb != wire.Read || c.depth > 0 {
		return c.execute(ctx, r)
	}
	limited, cancel := context.WithTimeout(ctx, c.timeLimit)
	defer cancel()
	err := c.execute(limited, r)
	if err != nil && limited.Err() != nil && ctx.Err() == nil {
		return sqlerr.StatementTimeout.New()
	}
	return err
}
