package query

import (
	"database/sql/driver"
	"io"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/nativerows"
	"github.com/sproc/sproc/internal/value"
)

// A CodecSource is a [builtin.Session] that can run statements which the
// application wrote in native SQL.
type CodecSource interface {
	// ResultCodec returns the codec for the result of such a statement. It returns
	// nil for any other statement, including those of the functions and triggers
	// that such a statement runs.
	ResultCodec() *nativerows.Codec
}

// resultCodec returns the codec for the application's result. It returns nil
// unless the current statement is the application's, and the backend can send it
// through the wrapped driver.
func (p *planner) resultCodec(c *builtin.Context) *nativerows.Codec {
	if source, ok := c.Session.(CodecSource); ok {
		if _, binds := p.conn.(dialect.DriverAdapter); binds {
			return source.ResultCodec()
		}
	}
	return nil
}

// dispatch sends a request. nativeResult says that it is in native SQL and that
// its rows are the statement's result.
//
// Normally the backend's connection runs the request. In a statement that the
// application wrote in native SQL, the wrapped driver sends it in two cases: if
// nativeResult is set, because the application expects that driver's values; and
// if an argument is bytes, because only that driver knows whether to send them as
// a blob or as a document.
func (x *execution) dispatch(r *dialect.Request, nativeResult bool) error {
	ctx, codec := x.ctx, x.resultCodec(r.Context)
	r.Application = codec != nil
	if !x.relays(r, nativeResult) {
		return x.runNow(r)
	}
	if err := x.flush(); err != nil {
		return err
	}
	adapter := x.conn.(dialect.DriverAdapter)
	if r.Rows == nil {
		return adapter.Relay(ctx, r, nil)
	}
	if !nativeResult {
		codec = nil
	}
	return adapter.Relay(ctx, r, func(rows driver.Rows) error { return relayRows(adapter, rows, r, codec) })
}

// relays reports whether the wrapped driver sends a request. It takes no notice of Guard.
func (p *planner) relays(r *dialect.Request, nativeResult bool) bool {
	return p.resultCodec(r.Context) != nil && r.Columns == nil && (nativeResult || slices.ContainsFunc(r.Args, isBytes))
}

func isBytes(v value.Value) bool { return v.Kind() == value.KindBytes }

// relayRows copies the wrapped driver's rows to a request's sink. Without a codec
// it converts every value to MySQL's. With one it seals the values, except in the
// columns that a projection added, which the client has to read.
func relayRows(adapter dialect.DriverAdapter, rows driver.Rows, r *dialect.Request, codec *nativerows.Codec) error {
	names := rows.Columns()
	columns, types := make([]value.Column, len(names)), make([]*nativerows.ColumnType, len(names))
	decoders := make([]func(driver.Value) value.Value, len(names))
	for i, name := range names {
		if columns[i].Name = name; codec == nil || strings.HasPrefix(name, inputPrefix) || strings.HasPrefix(name, standInPrefix) {
			columns[i].Type, decoders[i] = adapter.Decoder(rows, i)
		} else {
			types[i] = nativerows.Describe(rows, i)
		}
	}
	// A statement may send several queries for one result. RETURNING sends one for
	// each row, and the first describes the columns. A probing sends unprepared
	// attempts, and the last describes them.
	if codec != nil && (codec.Types == nil || r.Unprepared) {
		codec.Types = types
	}
	given, row := make([]driver.Value, len(names)), make([]value.Value, len(names))
	err := r.Rows.Start(columns)
	for err == nil {
		if err = rows.Next(given); err == io.EOF { //nolint:errorlint // a wrapped one is a failure
			return nil
		}
		for i := 0; i < len(row) && err == nil; i++ {
			if decoders[i] != nil {
				row[i] = decoders[i](given[i])
			} else {
				row[i], err = codec.Seal(given[i])
			}
		}
		if err == nil {
			r.Result.Affected++
			err = r.Rows.Row(row)
		}
	}
	return err
}
