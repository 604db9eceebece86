package state

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// maxExecutionTime is MySQL's limit, in milliseconds, on a query that the application sends.
const maxExecutionTime = "max_execution_time"

// InTime runs such a query under the limit, where the backend does not apply that itself.
func (s *Settings) InTime(ctx context.Context, query func() error) error {
	limiter, ok := s.conn.Backend.(dialect.TimeLimiter)
	limit, set := s.assigned[maxExecutionTime]
	if !ok || !set || !s.standsIn(maxExecutionTime) {
		return query()
	}
	milliseconds, _ := new(value.Context).Int(limit) // only strict mode makes it fail
	if milliseconds <= 0 {
		return query()
	}
	err := s.conn.Batch.Flush(ctx)
	if err == nil {
		err = limiter.LimitTime(ctx, time.Duration(min(milliseconds, math.MaxInt32))*time.Millisecond)
	}
	if err != nil {
		return err
	}
	err = query()
	cleanup, cancel := Cleanup(ctx)
	defer cancel()
	return cmp.Or(err, limiter.LimitTime(cleanup, 0))
}
