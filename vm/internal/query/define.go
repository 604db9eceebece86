package query

import (
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/spool"
)

// A definition is DDL that the connection runs by itself.
type definition struct{ ddl tree.DDL }

func (p *planner) definition(ddl tree.DDL) (step, error) {
	calls := containsCall(ddl)
	switch n := ddl.(type) {
	case *tree.CreateView:
		if _, callsBack := p.conn.(dialect.HostCaller); calls && !callsBack {
			return nil, unsupported("a view that calls a stored function, which the server could not run")
		}
	case *tree.CreateTable:
		if n.Query != nil && (calls || !p.env.Syntax.DefineFillsTable) {
			return filledTable{n}, nil
		}
	}
	return definition{ddl}, nil
}

func (d definition) run(x *execution, params []value.Value, _ dialect.Sink) (Outcome, error) {
	result, err := x.conn.Define(x.ctx, d.ddl, x.env, params)
	return Outcome{Affected: result.Affected}, err
}

// A filledTable is CREATE TABLE … SELECT. It can be planned only as it runs.
type filledTable struct{ *tree.CreateTable }

func (t filledTable) run(x *execution, params []value.Value, _ dialect.Sink) (Outcome, error) {
	env, empty, err := t.described(x)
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

// described returns the statement that makes the table without rows, and how to print it.
func (t filledTable) described(x *execution) (dialect.Env, *tree.CreateTable, error) {
	env, empty := x.env, *t.CreateTable
	if calls := env.Syntax.Calls; calls != nil {
		env = x.printingCalls(func(site dialect.CallSite) (string, error) {
			if site.Call.Type.Base == value.TypeUnknown && len(site.Args) == 1 {
				return site.Args[0].SQL, nil // an assignment
			}
			return calls.Null(knownOrText(site.Call.Type)), nil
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
		return env, nil, unsupported("CREATE TABLE from a query in the backend's own SQL")
	}
	return env, &empty, nil
}

// columnNames returns the headings of a query that gives no rows.
func columnNames(x *execution, env dialect.Env, q tree.Query, params []value.Value) ([]string, error) {
	t, err := translate.Statement(x.ctx, env, q)
	if err != nil {
		return nil, err
	}
	rows := spool.Rows{Columns: t.Columns}
	if t.Columns == nil {
		_, err = x.send(t, params, dialect.Request{Rows: &rows, Unprepared: true}, false)
	}
	names := make([]string, len(rows.Columns))
	for i, c := range rows.Columns {
		names[i] = c.Name
	}
	return names, err
}

// withRowsRead turns INSERT … SELECT into INSERT … VALUES, or nil without rows.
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

// drop removes the table after its rows failed. That failure is the one to
// report, and where this fails too the transaction takes the table with it.
func (t filledTable) drop(x *execution) {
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
