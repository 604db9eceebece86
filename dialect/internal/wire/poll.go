package wire

import (
	"context"
	"time"
)

// Poll calls try, ever less often, until it succeeds or wait has passed. A
// negative wait has no end.
func Poll(ctx context.Context, wait time.Duration, try func() (bool, error)) (bool, error) {
	const longestPause = 50 * time.Millisecond
	start := time.Now()
	for pause := time.Millisecond; ; pause = min(2*pause, longestPause) {
		if ok, err := try(); ok || err != nil || wait >= 0 && time.Since(start) >= wait {
			return ok, err
		}
		select {
		case <-ctx.Done():
			return false, Interrupted(ctx)
		case <-time.After(pause):
		}
	}
}
