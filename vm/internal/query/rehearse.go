package query

import (
	"context"
	"errors"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Rehearse returns the error that a statement would give on a target whatever its
// parameters and the data are. It has no effect.
//
// If the target is the backend of conn, that is asked to explain the translation.
// Otherwise conn only describes the tables. DDL must have been run on conn already.
func Rehearse(ctx context.Context, conn dialect.Conn, env dialect.Env, target *dialect.Syntax, c *builtin.Context, stmt tree.Stmt) error {
	own := target == env.Syntax
	if !own {
		conn = struct{ dialect.Conn }{conn} // without its optional interfaces
		env.Syntax, env.Spellers = target, nil
	}
	if ddl, ok := stmt.(tree.DDL); ok {
		if own {
			return nil
		}
		return rehearseDefinition(ctx, conn, env, ddl)
	}
	p, err := Prepare(ctx, conn, env, stmt, nil)
	if err != nil || p.request == nil {
		return err
	}
	params := paramCount(stmt)
	r, err := p.request.Request(c, make([]value.Value, params))
	switch {
	case errors.Is(err, translate.ErrRowwise) || err != nil && params > 0:
		return nil
	case err != nil || !own:
		return err
	}
	err = conn.Inspect(ctx, &dialect.Request{SQL: "EXPLAIN " + r.SQL, Args: r.Args, Context: c, Rows: discard, Unprepared: true})
	if e := sqlerr.As(err); e != nil && !sqlerr.Fatal(e) && !isMistake(e, p.request.native) {
		return nil
	}
	return err
}

// isMistake reports whether an error of EXPLAIN is the statement's own, and not the result
// of its NULL parameters. Not every statement in native SQL can be explained.
func isMistake(e *sqlerr.Error, native bool) bool {
	if sqlerr.Syntax.Is(e) {
		return !native
	}
	return strings.HasPrefix(e.SQLState, "42") || sqlerr.AmbiguousColumn.Is(e) || sqlerr.ValueCount.Is(e)
}

// rehearseDefinition translates the expressions that DDL has put in a table or view.
func rehearseDefinition(ctx context.Context, conn dialect.Conn, env dialect.Env, ddl tree.DDL) error {
	var name tree.Name
	var columns []tree.ColumnDef
	var keys []tree.Key
	switch n := ddl.(type) {
	case *tree.CreateView:
		_, err := Prepare(ctx, conn, env, n.Query, nil)
		return err
	case *tree.CreateTable:
		name, columns, keys = n.Name, n.Columns, n.Keys
	case *tree.AlterTable:
		name = n.Name
		for _, change := range n.Changes {
			columns, keys = append(columns, change.Column), append(keys, change.Key)
		}
	default:
		return nil
	}
	table, err := env.Tables.Table(ctx, name)
	if sqlerr.NoSuchTable.Is(err) {
		return nil // it has been renamed, or the DDL is a routine's
	} else if err != nil {
		return err
	}
	refuse := func(_ string, failure error) {
		if err == nil && sqlerr.NotSupported.Is(failure) { // conn has raised any other
			err = failure
		}
	}
	for _, c := range columns {
		i := table.Column(c.Name)
		switch initial, isComputed := c.Default.(*tree.RowDefault); {
		case i < 0:
		case c.Generated != nil:
			refuse(translate.Value(env, table, &table.Columns[i], c.Generated))
		case isComputed:
			refuse(translate.Value(env, table, &table.Columns[i], initial.Expr))
		case c.Default != nil:
			refuse(translate.Value(env, table, &table.Columns[i], c.Default))
		}
	}
	for _, key := range keys {
		if key.Check != nil && !key.Unenforced {
			refuse(translate.Check(env, table, key.Check))
		}
		for _, part := range key.Parts {
			if part.Expr != nil && !part.Array {
				sql, _, failure := translate.Indexed(env, table, part.Expr)
				refuse(sql, failure)
			}
		}
	}
	return err
}
