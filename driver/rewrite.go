package driver

import (
	"context"
	"database/sql/driver"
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
	text := r.text
	if c.rewriter != nil {
		rewritten, err := c.rewriter.Rewrite(ctx, text, args)
		if err != nil {
			return x, err
		}
		text, x.args, x.passed = rewritten.SQL, rewritten.Args, rewritten.Passed
	}
	if c.transcoder != nil {
		text = c.transcoder.ReadStatement(text)
	}
	if text != r.text {
		x.route = c.route(text)
	}
	return x, nil
}

// resultEncoder returns what converts the text of a result for the application, or nil.
func (c *conn) resultEncoder() textEncoder {
	if c.transcoder != nil {
		return c.transcoder.ToClient()
	}
	return nil
}

// A textEncoder converts text to the application's encoding. It may be nil.
type textEncoder func(string) string

func (encode textEncoder) apply(v driver.Value) driver.Value {
	if text, ok := v.(string); ok && encode != nil {
		return encode(text)
	}
	return v
}
