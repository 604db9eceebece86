package database

import (
	"context"
	"errors"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/trace"
	"github.com/sproc/sproc/vm"
)

// A Session is one connection on which every statement is MySQL.
//
// It does without database/sql, whose values do not say how MySQL prints them:
// a time.Time has lost the digits of its DATETIME(3).
type Session struct {
	*vm.Session
	conn dialect.Conn
}

// Connect opens a session. The tracer may be nil.
func (a Address) Connect(ctx context.Context, tracer trace.Tracer) (*Session, error) {
	d := backends[a.Backend].dialect
	conn, err := d.Connect(ctx, a.connector)
	if err != nil {
		return nil, a.ConnectError(err)
	}
	s := &Session{vm.New(vm.Config{Syntax: d.Syntax(), MySQL: true, Tracer: tracer}).NewSession(conn), conn}
	if _, err := s.Query(ctx, "DO 0"); err != nil { // which learns the server's sql_mode
		return nil, errors.Join(a.ConnectError(err), conn.Close())
	}
	return s, nil
}

// Close ends the session, and rolls back a transaction that is open.
func (s *Session) Close() error { return s.conn.Close() }

// Query runs a statement and returns its rows as text, with "" for NULL.
func (s *Session) Query(ctx context.Context, text string) (rows [][]string, err error) {
	var results vm.Results
	defer func() { err = errors.Join(err, results.Close()) }()
	if _, err := s.Exec(ctx, &vm.Request{Text: text, Output: &results}); err != nil {
		return nil, err
	}
	for _, set := range results.Sets {
		for i := range set.Len() {
			values, err := set.At(i)
			if err != nil {
				return nil, err
			}
			row := make([]string, len(values))
			for j, v := range values {
				if !v.IsNull() {
					row[j] = v.Text()
				}
			}
			rows = append(rows, row)
		}
	}
	return rows, nil
}
