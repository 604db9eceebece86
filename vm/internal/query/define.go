package query

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/spool"
)

// A definition is the step for DDL that the backend's connection runs without
// help.
type definition struct{ ddl tree.DDL }

func (p *planner) definition(ctx context.Context, ddl tree.DDL) (step, error) {
	if err := p.checkJSONKeys(ctx, ddl); err != nil {
		return nil, err
	}
	calls := containsCall(ddl)
	switch n := ddl.(type) {
	case *tree.CreateView:
		if _, callsBack := p.conn.(dialect.HostCaller); !callsBack && p.env.Syntax.Calls != nil {
			return createView{n}, nil
		}
	case *tree.CreateTable:
		if n.Query != nil && (calls || !p.env.Syntax.DefineFillsTable || p.needsClient(ctx, n.Query)) {
			return createAsSelect{n}, nil
		}
	}
	return definition{ddl}, nil
}

// needsClient reports whether the client must compute some built-in function of a query.
func (p *planner) needsClient(ctx context.Context, q tree.Query) bool {
	_, builtins, _ := translate.Localize(ctx, p.env, q) // translating it will meet any error again
	return len(builtins) > 0
}

func (d definition) run(x *execution, params []value.Value, _ dialect.Sink) (Outcome, error) {
	result, err := x.conn.Define(x.ctx, d.ddl, x.env, params)
	return Outcome{Affected: result.Affected}, err
}

// A createAsSelect is the step for CREATE TABLE … SELECT when the client must
// create an empty table and then insert the rows. The INSERT can only be planned
// once the table exists, so all planning happens in run.
type createAsSelect struct{ *tree.CreateTable }

func (t createAsSelect) run(x *execution, params []value.Value, _ dialect.Sink) (Outcome, error) {
	env, empty, err := t.withoutRows(x)
	if err != nil {
		return Outcome{}, err
	}
	insert := &tree.Insert{Table: &tree.Table{Name: t.Name}, Query: t.Query}
	if insert.Columns, err = columnNames(x, env, empty.Query, params); err != nil {
		return Outcome{}, err
	}
	existing, err := x.env.Tables.Table(x.ctx, t.Name)
	switch {
	case err != nil && !sqlerr.NoSuchTable.Is(err):
		return Outcome{}, err
	case err == nil && t.IfNotExists && (existing.Temporary || !t.Temporary):
		insert = nil
	case err == nil && has(t.Query, func(n *tree.Table) bool { return strings.EqualFold(n.Name.Name, t.Name.Name) }):
		// The new table will hide the one that its rows come from.
		if insert, err = withRowsRead(x, insert, params); err != nil {
			return Outcome{}, err
		}
	}
	if _, err := x.conn.Define(x.ctx, empty, env, params); err != nil || insert == nil {
		return Outcome{}, err
	}
	outcome, err := fill(x, insert, params)
	if err != nil {
		t.drop(x)
	}
	return outcome, err
}

// withoutRows returns the statement that creates the table empty, and the
// environment in which to translate it. That prints each host call as a NULL of
// the call's type, because only the type matters.
func (t createAsSelect) withoutRows(x *execution) (dialect.Env, *tree.CreateTable, error) {
	env, empty := x.env, *t.CreateTable
	if calls := env.Syntax.Calls; calls != nil {
		env = x.printingCalls(func(site dialect.CallSite) (string, error) {
			if site.Call.Type.Base == value.TypeUnknown && len(site.Args) == 1 {
				return site.Args[0].SQL, nil // an assignment
			}
			return calls.Null(x.env.Server, knownOrText(site.Call.Type)), nil
		})
	}
	localized, _, err := translate.Localize(x.ctx, x.env, t.Query)
	if err != nil {
		return env, nil, err
	}
	none := &tree.Limit{Count: &tree.Literal{Value: value.Int(0)}}
	switch q := localized.(type) {
	case *tree.Select:
		limited := *q
		limited.Limit, empty.Query = none, &limited
	case *tree.SetOp:
		limited := *q
		limited.Limit, empty.Query = none, &limited
	default:
		return env, nil, unsupported("CREATE TABLE from a query in native SQL")
	}
	return env, &empty, nil
}

// columnNames returns the names of a query's columns. It runs the query, which
// must give no rows, if translating it does not reveal them.
func columnNames(x *execution, env dialect.Env, q tree.Query, params []value.Value) ([]string, error) {
	t, err := translate.Statement(x.ctx, env, q)
	if err != nil {
		return nil, err
	}
	rows := spool.Rows{Columns: t.Columns}
	if t.Columns == nil || slices.ContainsFunc(t.Columns, func(c value.Column) bool { return c.Name == "" }) {
		rows.Columns = nil
		_, err = x.send(t, params, dialect.Request{Rows: &rows, Unprepared: true}, false)
	}
	names := make([]string, len(rows.Columns))
	for i, c := range rows.Columns {
		names[i] = c.Name
	}
	return names, err
}

// withRowsRead runs the query of an INSERT … SELECT now, and returns an INSERT …
// VALUES of its rows, or nil if there are none.
func withRowsRead(x *execution, n *tree.Insert, params []value.Value) (*tree.Insert, error) {
	s, err := x.selection(x.ctx, n.Query)
	if err != nil {
		return nil, err
	}
	read := &tree.Insert{Table: n.Table, Columns: n.Columns}
	err = s.into(x, params, eachRow(func(row []value.Value) error {
		literals := make([]tree.Expr, len(row))
		for i, v := range row {
			literals[i] = &tree.Literal{Value: v}
		}
		read.Rows = append(read.Rows, literals)
		return nil
	}))
	if len(read.Rows) == 0 {
		return nil, err
	}
	return read, err
}

func fill(x *execution, insert *tree.Insert, params []value.Value) (Outcome, error) {
	plan, err := Prepare(x.ctx, x.conn, x.env, insert, nil)
	if err != nil {
		return Outcome{}, err
	}
	return plan.Run(x.ctx, x.host, params, nil)
}

// drop removes the table after inserting its rows has failed. It ignores its own
// error: the insert's is the one to report, and if DROP fails too, the transaction
// is broken and its rollback removes the table.
func (t createAsSelect) drop(x *execution) {
	text := "DROP TABLE "
	if t.Temporary {
		text = "DROP TEMPORARY TABLE "
	}
	if t.Name.Schema != "" {
		text += x.env.Syntax.Quote(t.Name.Schema) + "."
	}
	text += x.env.Syntax.Quote(t.Name.Name)
	_, _ = x.conn.Define(x.ctx, &tree.DropTables{Text: tree.Text{SQL: text}, Names: []tree.Name{t.Name}, Temporary: t.Temporary}, x.env, nil)
}
