// Package wire holds what the backends' connections share: running requests
// on a database/sql driver, telling what a statement may change, caching
// descriptions of tables, and the errors that mean the same everywhere.
package wire

import (
	"context"
	"database/sql/driver"
	"errors"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// A Codec converts between a driver's values and MySQL's.
type Codec struct {
	// Encode returns the driver's argument for a value.
	Encode func(value.Value) driver.Value
	// Decode converts a value of a result to a MySQL type, which may be
	// unknown.
	Decode func(driver.Value, value.Type) value.Value
	// Type returns the type that the driver reports for a column.
	Type func(rows driver.Rows, column int) value.Type
	// Table returns what the driver has put before a column's name, with a dot.
	// It may be nil.
	Table func(rows driver.Rows, column int) string
}

// A Driver runs requests on a connection of a database/sql driver. It returns
// the driver's errors unmapped, and wraps a sink's for [CommonError] to unwrap.
type Driver struct {
	conn     driver.Conn
	codec    Codec
	prepared *simplelru.LRU[statementKey, *statement]
}

type statementKey struct{ environment, sql string }

// A statement is a prepared statement with the buffers for running it.
type statement struct {
	driver.Stmt
	buffers
	busy, evicted bool
}

type buffers struct {
	args []driver.NamedValue
	dest []driver.Value
	row  []value.Value
}

// NewDriver returns a Driver that keeps up to capacity prepared statements.
func NewDriver(conn driver.Conn, codec Codec, capacity int) *Driver {
	return &Driver{conn, codec, NewLRU(capacity, func(_ statementKey, s *statement) {
		s.evicted = true
		s.closeIfUnused()
	})}
}

// NewLRU returns a cache that holds at least one entry.
func NewLRU[K comparable, V any](capacity int, evicted func(K, V)) *simplelru.LRU[K, V] {
	cache, _ := simplelru.NewLRU(max(capacity, 1), evicted) // only a size below 1 fails
	return cache
}

func (s *statement) closeIfUnused() {
	if s.evicted && !s.busy {
		_ = s.Close() // a broken connection fails its next statement
	}
}

// Driver returns the wrapped connection.
func (d *Driver) Driver() driver.Conn { return d.conn }

// Purge closes the prepared statements.
func (d *Driver) Purge() { d.prepared.Purge() }

// Close closes the prepared statements and the connection.
func (d *Driver) Close() error {
	d.Purge()
	return d.conn.Close()
}

// Prepared runs a request as a prepared statement, and keeps that for later
// requests with the same SQL and environment. The environment identifies
// whatever else the server fixes when it prepares, such as the schema in use.
// Prepared may be called while another statement is running.
func (d *Driver) Prepared(ctx context.Context, environment string, r *dialect.Request) error {
	key := statementKey{environment, r.SQL}
	s, ok := d.prepared.Get(key)
	if ok && s.busy {
		return d.runUncached(ctx, r)
	}
	if !ok {
		stmt, err := d.prepare(ctx, r.SQL)
		if err != nil {
			return err
		}
		s = &statement{Stmt: stmt}
		d.prepared.Add(key, s)
	}
	return d.run(ctx, s, r)
}

// Direct runs a request without preparing it, if the driver can.
func (d *Driver) Direct(ctx context.Context, r *dialect.Request) error {
	var b buffers
	err := driver.ErrSkip
	if queryer, ok := d.conn.(driver.QueryerContext); ok && r.Rows != nil {
		var rows driver.Rows
		if rows, err = queryer.QueryContext(ctx, r.SQL, d.bind(&b, r.Args)); err == nil {
			return d.read(rows, &b, r)
		}
	} else if execer, ok := d.conn.(driver.ExecerContext); ok && r.Rows == nil {
		var result driver.Result
		if result, err = execer.ExecContext(ctx, r.SQL, d.bind(&b, r.Args)); err == nil {
			r.Result = resultOf(result)
		}
	}
	if errors.Is(err, driver.ErrSkip) {
		return d.runUncached(ctx, r)
	}
	return err
}

// runUncached runs a request as a prepared statement that is not kept.
func (d *Driver) runUncached(ctx context.Context, r *dialect.Request) error {
	stmt, err := d.prepare(ctx, r.SQL)
	if err != nil {
		return err
	}
	return d.run(ctx, &statement{Stmt: stmt, evicted: true}, r)
}

func (d *Driver) prepare(ctx context.Context, sql string) (driver.Stmt, error) {
	if preparer, ok := d.conn.(driver.ConnPrepareContext); ok {
		return preparer.PrepareContext(ctx, sql)
	}
	return d.conn.Prepare(sql)
}

func (d *Driver) run(ctx context.Context, s *statement, r *dialect.Request) error {
	s.busy = true
	defer func() {
		clear(s.args)
		s.busy = false
		s.closeIfUnused()
	}()
	args := d.bind(&s.buffers, r.Args)
	if r.Rows != nil {
		rows, err := s.query(ctx, args)
		if err != nil {
			return err
		}
		return d.read(rows, &s.buffers, r)
	}
	result, err := s.exec(ctx, args)
	if err == nil {
		r.Result = resultOf(result)
	}
	return err
}

func (s *statement) query(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	if stmt, ok := s.Stmt.(driver.StmtQueryContext); ok {
		return stmt.QueryContext(ctx, args)
	}
	return s.Query(unnamed(args))
}

func (s *statement) exec(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	if stmt, ok := s.Stmt.(driver.StmtExecContext); ok {
		return stmt.ExecContext(ctx, args)
	}
	return s.Exec(unnamed(args))
}

func unnamed(args []driver.NamedValue) []driver.Value {
	values := make([]driver.Value, len(args))
	for i, arg := range args {
		values[i] = arg.Value
	}
	return values
}

func (d *Driver) bind(b *buffers, args []value.Value) []driver.NamedValue {
	b.args = b.args[:0]
	for i, arg := range args {
		b.args = append(b.args, driver.NamedValue{Ordinal: i + 1, Value: d.codec.Encode(arg)})
	}
	return b.args
}

// resultOf reads a driver's result. A figure that the driver does not report is
// 0.
func resultOf(result driver.Result) (r dialect.Result) {
	if result == nil {
		return r
	}
	if n, err := result.RowsAffected(); err == nil {
		r.Affected = n
	}
	if id, err := result.LastInsertId(); err == nil {
		r.InsertID = id
	}
	return r
}
