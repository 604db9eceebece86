package driver

import (
	"context"
	"database/sql/driver"
	"errors"
)

// A stmt is a prepared statement. Who runs it is decided at each execution,
// because a trigger or function may be created or dropped after it was prepared.
type stmt struct {
	conn  *conn
	route *route
	inner driver.Stmt // nil until the statement first passes through
	// inputs is the wrapped statement's number of parameters, or -1 (unknown) if
	// the statement was not pass-through when it was prepared.
	inputs int
}

// A convertingStmt is a stmt whose wrapped statement converts its own arguments.
// It is a separate type because database/sql looks for the method.
type convertingStmt struct {
	*stmt
}

func (s convertingStmt) ColumnConverter(index int) driver.ValueConverter {
	return s.inner.(driver.ColumnConverter).ColumnConverter(index) //nolint:staticcheck // the wrapped driver may still rely on it
}

func (c *conn) Prepare(query string) (driver.Stmt, error) {
	return c.PrepareContext(context.Background(), query)
}

func (c *conn) PrepareContext(ctx context.Context, query string) (driver.Stmt, error) {
	s := &stmt{conn: c, route: c.route(query), inputs: -1}
	act, err := c.decide(ctx, s.route, nil)
	if err != nil {
		return nil, publicError(err)
	}
	if act != passThrough {
		return s, nil
	}
	if err := s.prepare(ctx); err != nil {
		return nil, err
	}
	s.inputs = s.inner.NumInput()
	if _, ok := s.inner.(driver.ColumnConverter); ok { //nolint:staticcheck // the wrapped driver may still rely on it
		return convertingStmt{s}, nil
	}
	return s, nil
}

func (s *stmt) prepare(ctx context.Context) (err error) {
	if s.inner != nil {
		return nil
	}
	if err := s.conn.handBack(ctx); err != nil {
		return publicError(err)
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
		return checkArg(checker, arg)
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
	return s.ExecContext(context.Background(), namedValues(args))
}

func (s *stmt) Query(args []driver.Value) (driver.Rows, error) {
	return s.QueryContext(context.Background(), namedValues(args))
}

func namedValues(values []driver.Value) []driver.NamedValue {
	args := make([]driver.NamedValue, len(values))
	for i, v := range values {
		args[i] = driver.NamedValue{Ordinal: i + 1, Value: v}
	}
	return args
}

// callLegacy calls one of the wrapped driver's deprecated methods, which take
// neither a context nor named arguments.
func callLegacy[T any](ctx context.Context, args []driver.NamedValue, call func([]driver.Value) (T, error)) (none T, err error) {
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
