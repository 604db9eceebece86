package driver

import (
	"context"
	"database/sql/driver"

	"github.com/sproc/sproc/dialect"
)

// An execution is a statement of the application with its arguments, in two
// forms. They differ if the wrapped driver takes options among the arguments, or
// lets an argument rewrite the text, as pgx does.
type execution struct {
	// route and args are what would reach the backend. They decide whose statement
	// it is, and are what we run.
	route *route
	args  []driver.NamedValue
	// text and passed are what the wrapped driver gets if the statement passes through.
	text   string
	passed []driver.NamedValue
}

func (c *conn) rewrite(ctx context.Context, r *route, args []driver.NamedValue) (execution, error) {
	x := execution{route: r, args: args, text: r.text, passed: args}
	rewriter, ok := c.backend.(dialect.ArgumentRewriter)
	if !ok {
		return x, nil
	}
	rewritten, err := rewriter.Rewrite(ctx, r.text, args)
	if err == nil && rewritten.SQL != r.text {
		x.route = c.route(rewritten.SQL)
	}
	x.args, x.passed = rewritten.Args, rewritten.Passed
	return x, err
}
