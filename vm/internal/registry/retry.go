package registry

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
)

// Transactions on the catalog take turns by the lock on its version row. On a cluster
// that lock holds on one node only, and the loser finds out from error 1213 when it
// commits. So does one on PostgreSQL whose level is above READ COMMITTED.
const (
	maxAttempts = 100
	firstPause  = 2 * time.Millisecond
	maxPause    = 200 * time.Millisecond
)

// retrying calls f until it does not lose to another transaction. All that f does must
// be undone when it loses, and no transaction of the application's with it.
func retrying(ctx context.Context, f func() error) error {
	for attempt, pause := 1, firstPause; ; attempt, pause = attempt+1, min(2*pause, maxPause) {
		err := f()
		if !sqlerr.Deadlock.Is(err) || attempt == maxAttempts {
			return err
		}
		select {
		case <-time.After(rand.N(pause)): //nolint:gosec // it only keeps the losers apart
		case <-ctx.Done():
			return sqlerr.Caused(sqlerr.Interrupted.New(ctx.Err()), ctx.Err())
		}
	}
}
