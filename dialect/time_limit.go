package dialect

import (
	"context"
	"time"
)

// A TimeLimiter is a [Conn] that can stand in for MySQL's max_execution_time.
type TimeLimiter interface {
	// LimitTime makes each later query fail with [sqlerr.StatementTimeout] if it runs for
	// longer than limit. Zero gives back the limit that the backend had.
	LimitTime(ctx context.Context, limit time.Duration) error
}
