package driver

import (
	"context"
	"database/sql/driver"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
)

// execFollowed is execPassThrough for the text of a route, of which it tells a
// backend that follows changes to tables.
func (c *conn) execFollowed(ctx context.Context, r *route, text string, args []driver.NamedValue, prepared *stmt) (driver.Result, error) {
	if !r.mayAlter {
		return c.execPassThrough(ctx, text, args, prepared)
	}
	var result driver.Result
	err := c.followAlter(ctx, r, func() (err error) {
		result, err = c.execPassThrough(ctx, text, args, prepared)
		return err
	})
	return result, err
}

// followAlter calls send, which passes a statement through, by way of the backend
// if that must hear of it.
func (c *conn) followAlter(ctx context.Context, r *route, send func() error) error {
	if !r.mayAlter {
		return send()
	}
	return c.backend.(dialect.AlterFollower).FollowAlter(ctx, r.text, send)
}

// mayAlter reports whether the backend must hear of a pass-through statement. It
// must if that is an ALTER or a DROP, or a script that may hold one.
func (c *conn) mayAlter(r *route) bool {
	if _, follows := c.backend.(dialect.AlterFollower); !follows {
		return false
	}
	scanner := scan.New(r.text, c.session.Syntax.Flavour, 0)
	isScript := strings.Contains(r.text, ";")
	t := scanner.Next()
	for isScript && t.Kind != scan.EOF && !t.IsAny("ALTER", "DROP") {
		t = scanner.Next()
	}
	return t.IsAny("ALTER", "DROP")
}
