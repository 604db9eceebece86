package plan

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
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

// withInformationSchema rewrites a query of information_schema, whose WHERE may spare
// us most of each table. It returns nil for any other query.
func (b *builder) withInformationSchema(q *tree.Select) tree.Node {
	var labels []string
	var supply func(from tree.Source, alone bool) tree.Source
	supply = func(from tree.Source, alone bool) tree.Source {
		switch n := from.(type) {
		case *tree.Join:
			join := *n
			join.Left, join.Right = supply(n.Left, false), supply(n.Right, false)
			return &join
		case *tree.Table:
			if inInformationSchema(n) {
				var filter infoschema.Filter
				labels = append(labels, n.Label())
				b.narrow(&filter, q.Where, n.Label(), alone)
				return b.informationSchema(n, filter)
			}
		}
		return from
	}
	narrowed := *q
	if narrowed.From = supply(q.From, true); labels == nil {
		return nil
	}
	if b.conn.RevisesDictionary() {
		narrowed.Fields = inUpperCase(q.Fields, labels, narrowed.From)
	}
	return tree.RewriteChildren(&narrowed, b.rewrite)
}

// inUpperCase names each field that is a column of information_schema as that does,
// however the query spells it. Labels are those of its tables in from.
func inUpperCase(fields []tree.Field, labels []string, from tree.Source) []tree.Field {
	others := false
	tree.Walk(from, func(n tree.Node) bool {
		table, isTable := n.(*tree.Table)
		_, isDerived := n.(*tree.Derived)
		others = others || isDerived || isTable && !inInformationSchema(table)
		_, isJoin := n.(*tree.Join)
		return isJoin
	})
	fields = slices.Clone(fields)
	for i, f := range fields {
		c, ok := f.Expr.(*tree.Column)
		if ok && !f.Aliased && (c.Table == "" && !others || slices.ContainsFunc(labels, func(label string) bool { return strings.EqualFold(label, c.Table) })) {
			fields[i].Name = strings.ToUpper(f.Name)
		}
	}
	return fields
}

// informationSchema returns the rows of a table that the client supplies, or
// else the table itself.
func (b *builder) informationSchema(table *tree.Table, filter infoschema.Filter) tree.Source {
	view, ours := define.Views[strings.ToLower(table.Name.Name)]
	revised := b.conn.RevisesDictionary() && infoschema.IsRevised(table.Name.Name)
	if !inInformationSchema(table) || !ours && !revised && b.conn.Syntax.InformationSchema {
		return table
	}
	if b.inView {
		b.fail(sqlerr.NotSupported.New("a view of " + table.Name.String()))
		return table
	}
	b.plan.Reusable = false
	var rows *tree.Inline
	err := b.conn.Batch.Flush(b.ctx)
	switch {
	case err != nil:
	case ours:
		rows, err = b.host.ListPrograms(view, filter.Schema)
	case b.conn.Syntax.InformationSchema:
		rows, err = infoschema.FromServer(b.ctx, b.conn.Backend, table, filter)
	default:
		rows, err = infoschema.Source(b.ctx, b.conn.Backend, table, filter, b.conn.Values.Mode)
	}
	if err != nil {
		b.fail(err)
		return table
	}
	if revised {
		rows = infoschema.Revise(b.ctx, b.conn.Backend, table.Name.Name, rows)
	}
	rows.Alias = table.Label()
	return rows
}

// narrow finds the schema and table that a condition insists on, for the table with a
// label. Alone says that there is no other to which a column could belong.
func (b *builder) narrow(filter *infoschema.Filter, cond tree.Expr, label string, alone bool) {
	call, ok := cond.(*tree.Call)
	if !ok || call.Name != "and" && call.Name != "=" {
		return
	}
	for i, arg := range call.Args {
		column, isColumn := arg.(*tree.Column)
		if other := call.Args[1-i]; call.Name == "and" {
			b.narrow(filter, arg, label, alone)
		} else if isColumn && (column.Table == "" && alone || strings.EqualFold(column.Table, label)) && link.RunsAhead(other) {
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
	if b.conn.Syntax.JSONTable && (!table.Documents || dialect.ServerOf(b.conn.Backend).Has(dialect.JSONType)) {
		return nil
	}
	return tree.RewriteChildren(builtin.Pack(table), b.rewrite)
}
