package mysql

import (
	"context"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.TimeLimiter = (*conn)(nil)

// LimitTime implements [dialect.TimeLimiter] for MariaDB, whose limit holds for writes too.
func (c *conn) LimitTime(ctx context.Context, limit time.Duration) error {
	if limit == 0 {
		return c.plain().Exec(ctx, "SET max_statement_time = @sproc_time_limit, @sproc_time_limit = NULL")
	}
	seconds := value.Decimal(limit.Milliseconds(), 3).Text()
	return c.plain().Exec(ctx, "SET @sproc_time_limit = @@max_statement_time, max_statement_time = "+seconds)
}
