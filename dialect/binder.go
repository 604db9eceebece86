package dialect

import (
	"context"
	"database/sql/driver"

	"github.com/sproc/sproc/internal/value"
)

// A Binder is a [Conn] whose driver has a way of its own with some arguments,
// such as times and slices. The application's own SQL keeps that meaning when
// a function or trigger makes it ours.
type Binder interface {
	// Bind returns what the wrapped driver would send for an argument, and
	// false if it has no way of its own with it.
	Bind(ctx context.Context, arg driver.Value) (value.Value, bool)
}
