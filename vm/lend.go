package vm

import (
	"cmp"
	"context"

	"github.com/sproc/sproc/internal/lend"
)

// Lend implements [lend.Lender]. It returns the error of f as it is.
func (s *Session) Lend(ctx context.Context, f lend.Borrower) error {
	var failure error
	conn := s.ip.conn
	err := s.ip.topLevel(ctx, func() error {
		if failure = conn.Settings.SendMode(ctx); failure == nil {
			failure = f(conn.Backend, conn.Env())
		}
		return failure
	})
	return cmp.Or(failure, err)
}
