package query

import (
	"context"
	"database/sql/driver"
	"io"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/nativerows"
	"github.com/sproc/sproc/internal/value"
)

// An Applicant is a [builtin.Session] that may be running one of the
// application's own statements.
type Applicant interface {
	// Application returns nil unless that is the innermost statement.
	Application() *nativerows.Codec
}

func (p *planner) applicationOf(c *builtin.Context) *nativerows.Codec {
	if applicant, ok := c.Session.(Applicant); ok {
		if _, binds := p.conn.(dialect.DriverAdapter); binds {
			return applicant.Application()
		}
	}
	return nil
}

// dispatch runs a request in the backend's own SQL. On behalf of the
// application, the wrapped driver sends it if its rows are final, which is to
// say the application's result, or if it has bytes, of which only that driver
// can tell whether they are a blob or a document.
func (p *planner) dispatch(ctx context.Context, r *dialect.Request, final bool) error {
	app := p.applicationOf(r.Context)
	isBytes := func(v value.Value) bool { return v.Kind() == value.KindBytes }
	if app == nil || r.Columns != nil || !final && !slices.ContainsFunc(r.Args, isBytes) {
		return p.conn.Run(ctx, r)
	}
	binder := p.conn.(dialect.DriverAdapter)
	if r.Rows == nil {
		return binder.Relay(ctx, r, nil)
	}
	if !final {
		app = nil
	}
	return binder.Relay(ctx, r, func(rows driver.Rows) error { return relayRows(binder, rows, r, app) })
}

// relayRows gives rows to a request's sink. If app is set, it seals all columns
// but those that a projection has added.
func relayRows(binder dialect.DriverAdapter, rows driver.Rows, r *dialect.Request, app *nativerows.Codec) error {
	names := rows.Columns()
	columns, types := make([]value.Column, len(names)), make([]*nativerows.ColumnType, len(names))
	adopters := make([]func(driver.Value) value.Value, len(names))
	for i, name := range names {
		if columns[i].Name = name; app == nil || strings.HasPrefix(name, inputPrefix) || strings.HasPrefix(name, standInPrefix) {
			columns[i].Type, adopters[i] = binder.Decoder(rows, i)
		} else {
			types[i] = nativerows.Describe(rows, i)
		}
	}
	if app != nil && (app.Types == nil || r.Unprepared) { // of RETURNING's rows the first counts, of a search's passes the last
		app.Types = types
	}
	given, row := make([]driver.Value, len(names)), make([]value.Value, len(names))
	err := r.Rows.Start(columns)
	for err == nil {
		if err = rows.Next(given); err == io.EOF { //nolint:errorlint // a wrapped one is a failure
			return nil
		}
		for i := 0; i < len(row) && err == nil; i++ {
			if adopters[i] != nil {
				row[i] = adopters[i](given[i])
			} else {
				row[i], err = app.Seal(given[i])
			}
		}
		if err == nil {
			r.Result.Affected++
			err = r.Rows.Row(row)
		}
	}
	return err
}
