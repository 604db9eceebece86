package sqlite

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
)

// CreateView puts a mark in place of the schema in the view's query. With the schema,
// SQLite could not read the file when it is attached under any other name.
func (d definer) CreateView(ctx context.Context, view *dialect.Table, source *ddl.ViewSource, reads []*dialect.Table) error {
	if slices.ContainsFunc(reads, func(t *dialect.Table) bool { return t.Name.Schema != view.Name.Schema }) {
		return sqlerr.NotSupported.New("a view of another database's table on SQLite")
	}
	def := definition{schema: view.Name.Schema, name: view.Name.Name, annotation: ddl.Annotation{CheckOption: view.CheckOption, View: source}}
	for _, c := range view.Columns {
		def.items = append(def.items, newItem(c.SQL+comment(annotationOf(c))))
	}
	var query strings.Builder
	s, copied := scan.New(view.Definition, scan.SQLite, 0), 0
	for token := s.Next(); token.Kind != scan.EOF; token = s.Next() {
		if slices.ContainsFunc(reads, func(t *dialect.Table) bool { return strings.HasPrefix(view.Definition[token.Offset:], t.SQL) }) {
			query.WriteString(view.Definition[copied:token.Offset] + tableMark)
			copied = token.Offset + len(token.Text) + len(".")
		}
	}
	def.query = query.String() + view.Definition[copied:]
	return d.exec(ctx, def.create())
}

// ReplaceView keeps the view's triggers, which SQLite drops with it.
func (d definer) ReplaceView(ctx context.Context, view *dialect.Table, source *ddl.ViewSource, reads []*dialect.Table) error {
	r, _, err := d.beginRebuild(ctx, view)
	if err == nil {
		err = d.exec(ctx, "DROP VIEW "+view.SQL)
	}
	if err == nil {
		err = d.CreateView(ctx, view, source, reads)
	}
	if err != nil {
		return err
	}
	return d.exec(ctx, ddl.Map(r.dependents, func(create ddl.Clause) string { return create.Text })...)
}

// ViewsMentioning looks only in t's file, as no view can read another's tables.
func (d definer) ViewsMentioning(ctx context.Context, t *dialect.Table, text string) (views []ddl.StoredView, err error) {
	names, err := d.inspector().Strings(ctx, "SELECT name FROM "+quote(t.Name.Schema)+".sqlite_schema WHERE type = 'view' AND instr(sql, ?)", text)
	for _, name := range names {
		def, err := d.definition(ctx, t.Name.Schema, name)
		if err != nil {
			return nil, err
		}
		if source := def.annotation.View; source != nil {
			views = append(views, ddl.StoredView{Table: def.bareTable(t.Name.Schema), Source: source})
		}
	}
	return views, err
}
