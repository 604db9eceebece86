package driver

import (
	"context"
	"database/sql/driver"
	"errors"
)

// A stmt is routed each time that it runs, as a trigger or function may come
// or go while it is prepared.
type stmt struct {
	conn  *conn
	route *route
	inner driver.Stmt // nil until the backend needs it
	// inputs is -1 unless it was the backend's from the start.
	inputs int
}

// A convertingStmt wraps a statement that converts its own arguments.
type convertingStmt struct {
	*stmt
	driver.ColumnConverter
}

func (c *conn) Prepare(query string) (driver.Stmt, error) {
	return c.PrepareContext(context.Background(), query)
}

func (c *conn) PrepareContext(ctx context.Context, query string) (driver.Stmt, error) {
	s := &stmt{conn: c, route: c.route(query), inputs: -1}
	owner, err := c.owner(ctx, s.route, nil)
	if err != nil {
		return nil, publicError(err)
	}
	if owner != theBackend {
		return s, nil
	}
	if err := s.prepare(ctx); err != nil {
		return nil, err
	}
	s.inputs = s.inner.NumInput()
	if converter, ok := s.inner.(driver.ColumnConverter); ok { //nolint:staticcheck // forwarded, not chosen
		return convertingStmt{s, converter}, nil
	}
	return s, nil
}

func (s *stmt) prepare(ctx context.Context) (err error) {
	if s.inner != nil {
		return nil
	}
	var inner driver.Stmt
	if preparer, ok := s.conn.inner.(driver.ConnPrepareContext); ok {
		inner, err = preparer.PrepareContext(ctx, s.route.text)
	} else {
		inner, err = s.conn.inner.Prepare(s.route.text)
	}
	if err == nil {
		s.inner = inner
	}
	return err
}

func (s *stmt) NumInput() int { return s.inputs }

func (s *stmt) Close() error {
	if s.inner == nil {
		return nil
	}
	return s.inner.Close()
}

func (s *stmt) CheckNamedValue(arg *driver.NamedValue) error {
	if checker, ok := s.inner.(driver.NamedValueChecker); ok {
		return check(checker, arg)
	}
	return s.conn.CheckNamedValue(arg)
}

func (s *stmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	result, err := s.conn.exec(ctx, s.route, args, s)
	return result, publicError(err)
}

func (s *stmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	rows, err := s.conn.query(ctx, s.route, args, s)
	return rows, publicError(err)
}

func (s *stmt) Exec(args []driver.Value) (driver.Result, error) {
	return s.ExecContext(context.Background(), numbered(args))
}

func (s *stmt) Query(args []driver.Value) (driver.Rows, error) {
	return s.QueryContext(context.Background(), numbered(args))
}

func numbered(values []driver.Value) []driver.NamedValue {
	args := make([]driver.NamedValue, len(values))
	for i, v := range values {
		args[i] = driver.NamedValue{Ordinal: i + 1, Value: v}
	}
	return args
}

// legacy calls a method from before contexts and named arguments.
func legacy[T any](ctx context.Context, args []driver.NamedValue, call func([]driver.Value) (T, error)) (none T, err error) {
	values := make([]driver.Value, len(args))
	for i, arg := range args {
		if arg.Name != "" {
			return none, errors.New("sproc: the wrapped driver supports no named arguments")
		}
		values[i] = arg.Value
	}
	if err := ctx.Err(); err != nil {
		return none, err
	}
	return call(values)
}
