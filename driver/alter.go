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
	err := c.backend.(dialect.AlterFollower).FollowAlter(ctx, text, func() (err error) {
		result, err = c.execPassThrough(ctx, text, args, prepared)
		return err
	})
	return result, err
}

// mayAlter reports whether the backend must hear of a pass-through statement. It
// must if that is an ALTER, or a script that may hold one.
func (c *conn) mayAlter(r *route) bool {
	if _, follows := c.backend.(dialect.AlterFollower); !follows {
		return false
	}
	scanner := scan.New(r.text, c.session.Syntax.Flavour, 0)
	return scanner.Next().Is("ALTER") || strings.Contains(r.text, ";") && strings.Contains(strings.ToUpper(r.text), "ALTER")
}
