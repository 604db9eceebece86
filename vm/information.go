package vm

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/infoschema"
)

func inInformationSchema(t *tree.Table) bool {
	return strings.EqualFold(t.Name.Schema, "information_schema")
}

// withInformationSchema lifts a query of one table of information_schema, whose
// WHERE may spare us most of the table. It returns nil for any other query.
func (l *lifter) withInformationSchema(q *tree.Select) tree.Node {
	table, ok := q.From.(*tree.Table)
	if !ok || !inInformationSchema(table) {
		return nil
	}
	narrowed := *q
	narrowed.From = l.informationSchema(table, q.Where)
	return tree.RewriteChildren(&narrowed, l.rewrite)
}

// informationSchema returns the rows of a table that the client supplies, or
// else the table itself.
func (l *lifter) informationSchema(table *tree.Table, where tree.Expr) tree.Source {
	view, ours := define.Views[strings.ToLower(table.Name.Name)]
	if !inInformationSchema(table) || !ours && l.Syntax.Verbatim {
		return table
	}
	if l.inView {
		l.fail(sqlerr.NotSupported.New("a view of " + table.Name.String()))
		return table
	}
	l.plan.reusable = false
	var filter infoschema.Filter
	l.narrow(&filter, where)
	var rows *tree.Inline
	err := l.sync()
	switch {
	case err != nil:
	case ours:
		rows, err = l.programView(view, filter.Schema)
	default:
		rows, err = infoschema.Source(l.ctx, l.conn, table, filter)
	}
	if err != nil {
		l.fail(err)
		return table
	}
	rows.Alias = table.Label()
	return rows
}

// narrow finds the schema and table that a condition insists on.
func (l *lifter) narrow(filter *infoschema.Filter, cond tree.Expr) {
	call, ok := cond.(*tree.Call)
	if !ok || call.Name != "and" && call.Name != "=" {
		return
	}
	for i, arg := range call.Args {
		column, isColumn := arg.(*tree.Column)
		if other := call.Args[1-i]; call.Name == "and" {
			l.narrow(filter, arg)
		} else if isColumn && column.Table == "" && isQuiet(other) {
			v, err := l.eval(l.frame, other)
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

// programView lists the programs of one schema or, if that is empty, of all
// whose catalogs the user may read.
func (s *Session) programView(view define.View, only string) (*tree.Inline, error) {
	schemas := []string{s.schema}
	if only != s.schema {
		var err error
		if schemas, err = s.conn.SchemaNames(s.ctx); err != nil {
			return nil, err
		}
	}
	var all []define.Entry
	for _, schema := range schemas {
		if only != "" && !strings.EqualFold(only, schema) {
			continue
		}
		entries, err := s.entries(schema, view)
		if uncatchable(err) || err != nil && schema == s.schema {
			return nil, err
		}
		all = append(all, entries...)
	}
	return view.Listing.Table(all...), nil
}

func (s *Session) entries(schema string, view define.View) ([]define.Entry, error) {
	snapshot, err := s.snapshot(schema)
	if err != nil {
		return nil, err
	}
	var entries []define.Entry
	var runs map[catalog.Key]catalog.Run
	for _, kind := range view.Kinds {
		for _, d := range snapshot.List(kind) {
			if kind == syntax.Event && runs == nil && s.Store == nil {
				if runs, err = s.tables().Runs(s.ctx, schema); err != nil {
					return nil, err
				}
			}
			entries = append(entries, s.entriesOf(define.Entry{Definition: d, Schema: schema, Zone: s.values.Zone(), Run: runs[d.Key()]}, view)...)
		}
	}
	return entries, nil
}

// entriesOf completes e with types. A program that cannot be read has none.
func (s *Session) entriesOf(e define.Entry, view define.View) []define.Entry {
	var signature syntax.Create
	if e.Kind == syntax.Function || view.PerParameter {
		if p, err := s.catalog.Program(e.Definition); err == nil {
			signature = *p.Definition
		}
	}
	var entries []define.Entry
	if e.Param.Type = signature.Returns; e.Kind == syntax.Function || !view.PerParameter {
		entries = append(entries, e)
	}
	for i := 0; view.PerParameter && i < len(signature.Params); i++ {
		e.Param, e.Position = signature.Params[i], i+1
		entries = append(entries, e)
	}
	return entries
}
