package plan

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/vm/internal/infoschema"
	"github.com/sproc/sproc/vm/internal/link"
)

// This file has the sources in FROM whose rows the client supplies.

func inInformationSchema(t *tree.Table) bool {
	return strings.EqualFold(t.Name.Schema, "information_schema")
}

// withInformationSchema rewrites a query of one table of information_schema, whose
// WHERE may spare us most of the table. It returns nil for any other query.
func (b *builder) withInformationSchema(q *tree.Select) tree.Node {
	table, ok := q.From.(*tree.Table)
	if !ok || !inInformationSchema(table) {
		return nil
	}
	narrowed := *q
	narrowed.From = b.informationSchema(table, q.Where)
	return tree.RewriteChildren(&narrowed, b.rewrite)
}

// informationSchema returns the rows of a table that the client supplies, or
// else the table itself.
func (b *builder) informationSchema(table *tree.Table, where tree.Expr) tree.Source {
	view, ours := define.Views[strings.ToLower(table.Name.Name)]
	if !inInformationSchema(table) || !ours && b.conn.Syntax.InformationSchema {
		return table
	}
	if b.inView {
		b.fail(sqlerr.NotSupported.New("a view of " + table.Name.String()))
		return table
	}
	b.plan.Reusable = false
	var filter infoschema.Filter
	b.narrow(&filter, where)
	var rows *tree.Inline
	err := b.conn.Batch.Flush(b.ctx)
	switch {
	case err != nil:
	case ours:
		rows, err = b.host.ListPrograms(view, filter.Schema)
	default:
		rows, err = infoschema.Source(b.ctx, b.conn.Backend, table, filter)
	}
	if err != nil {
		b.fail(err)
		return table
	}
	rows.Alias = table.Label()
	return rows
}

// narrow finds the schema and table that a condition insists on.
func (b *builder) narrow(filter *infoschema.Filter, cond tree.Expr) {
	call, ok := cond.(*tree.Call)
	if !ok || call.Name != "and" && call.Name != "=" {
		return
	}
	for i, arg := range call.Args {
		column, isColumn := arg.(*tree.Column)
		if other := call.Args[1-i]; call.Name == "and" {
			b.narrow(filter, arg)
		} else if isColumn && column.Table == "" && link.RunsAhead(other) {
			v, err := b.at.Eval(other)
			switch name := strings.ToLower(column.Name); {
			case err != nil || !v.Kind().IsText():
			case name == "table_name":
				filter.Table = v.Text()
			case slices.Contains([]string{"table_schema", "routine_schema", "specific_schema", "trigger_schema", "event_schema"}, name):
				filter.Schema = v.Text()
			}
		}
	}
}

// jsonTable makes the rows of a JSON_TABLE a call, which becomes a parameter or a host
// call like any other. It returns nil for a backend that has JSON_TABLE.
func (b *builder) jsonTable(table *tree.JSONTable) tree.Node {
	if b.conn.Syntax.JSONTable {
		return nil
	}
	return tree.RewriteChildren(builtin.Pack(table), b.rewrite)
}
