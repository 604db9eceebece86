package database

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/lend"
)

// ConnectBackend opens a connection that takes only native SQL, and streams its results
// as MySQL's values.
func (a Address) ConnectBackend(ctx context.Context) (dialect.Conn, error) {
	conn, err := backends[a.Backend].dialect.Connect(ctx, a.connector)
	if err != nil {
		return nil, a.ConnectError(err)
	}
	return conn, nil
}

// Borrow calls f with the backend's side of the session.
func (s *Session) Borrow(ctx context.Context, f lend.Borrower) error {
	return s.Raw(func(conn any) error { return conn.(lend.Lender).Lend(ctx, f) })
}
