package driver

import (
	"context"

	"github.com/sproc/sproc/internal/lend"
)

// Lend implements lend.Lender, for the sproc command.
func (c *conn) Lend(ctx context.Context, f lend.Borrower) error {
	defer c.finish(ctx)
	return c.session.Lend(ctx, f)
}
