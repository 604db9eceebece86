package postgres

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
)

// closeTimeout bounds the tidying of a session, whose server may have gone away.
const closeTimeout = 2 * time.Second

// Close leaves nothing of ours in the session, which a pgxpool may hand to its next
// user. Prepared statements are deallocated. If there is more to undo, the session
// is ended, and the pool opens another in its place.
func (c *conn) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()
	var err error
	if !c.pg.IsClosed() && !c.tidy(ctx) {
		err = c.pg.Close(ctx)
	}
	return errors.Join(c.wrapped.Close(), err)
}

// tidy reports whether it has left the session as the application alone would have.
func (c *conn) tidy(ctx context.Context) bool {
	if c.pg.IsBusy() || c.state() != dialect.Idle {
		return false
	}
	if len(c.locks) > 0 {
		// The server would release them too, but only some time after Close returns.
		_ = c.pg.Exec(ctx, "SELECT pg_advisory_unlock_all()").Close()
		return false
	}
	for name, setting := range c.settings {
		if !c.pooled && !strings.EqualFold(setting, c.before[name]) {
			return false
		}
	}
	if c.madeTemporary {
		found, err := c.inspector().Value(ctx, "SELECT 1 FROM pg_class WHERE relnamespace = pg_my_temp_schema() LIMIT 1")
		if err != nil || !found.IsNull() {
			return false
		}
	}
	if c.restoreSettings(ctx) != nil {
		return false
	}
	if c.statements.Purge(); len(c.statements.closing) == 0 {
		return true
	}
	pipeline := c.pg.StartPipeline(ctx)
	for _, name := range c.statements.closing {
		pipeline.SendDeallocate(name)
	}
	return errors.Join(pipeline.Sync(), pipeline.Close()) == nil
}
