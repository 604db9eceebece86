package driver

import (
	"context"
	"database/sql/driver"
	"time"

	"github.com/sproc/sproc/dialect"
)

// This file applies the application's options and settings to what enters and
// leaves a statement of ours, on a backend that is a [dialect.Formatter].

// format returns the application's format, or nil if the backend has none.
func (c *conn) format(ctx context.Context) (dialect.Format, error) {
	if c.formatter == nil {
		return nil, nil //nolint:nilnil // there is none
	}
	return c.formatter.Format(ctx)
}

// handBack must come between our statements and the application's next use of the
// wrapped connection.
func (c *conn) handBack(ctx context.Context) error {
	if c.formatter == nil {
		return nil
	}
	return c.formatter.HandBack(ctx)
}

// finish hands the connection back at the end of a statement, so that the next
// pass-through does not have to. A failure is not the statement's: it leaves the
// connection invalid, and the pool discards it.
func (c *conn) finish(ctx context.Context) { _ = c.handBack(ctx) }

// decoded returns the route of a statement as UTF-8, in which its names can be
// looked up. If that fails, it returns one that holds the reason, which matters
// only if the statement proves to be ours.
func (c *conn) decoded(ctx context.Context, r *route) *route {
	if c.formatter == nil || r.isASCII || r.alwaysPassThrough {
		return r
	}
	var text string
	format, err := c.format(ctx)
	if err == nil {
		text, err = format.Decode(r.text)
	}
	switch {
	case err != nil:
		failed := *r
		failed.undecodable = err
		return &failed
	case text == r.text:
		return r
	default:
		return c.route(text)
	}
}

// formatArgument returns an argument as the server would have understood it, and
// the zone in which that sees a time.Time.
func formatArgument(format dialect.Format, arg driver.Value) (driver.Value, *time.Location, error) {
	switch x := arg.(type) {
	case time.Time:
		x = format.Time(x)
		return x, x.Location(), nil
	case string:
		text, err := format.Decode(x)
		return text, nil, err
	}
	return arg, nil, nil
}
