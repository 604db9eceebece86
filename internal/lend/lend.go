// Package lend lets the sproc command use the backend's side of a connection of package
// driver, to stream whole tables in and out as MySQL's values.
package lend

import (
	"context"

	"github.com/sproc/sproc/dialect"
)

// A Borrower uses a connection until it returns. It must not change the connection's
// settings, and must end any transaction that it begins.
type Borrower func(dialect.Conn, dialect.Env) error

// A Lender is the connection that sql.Conn.Raw gives.
type Lender interface {
	// Lend calls f as it would run one statement, under the session's settings.
	Lend(ctx context.Context, f Borrower) error
}
