package ddl

// No backend lets a default read other columns, so the client computes such a default.
// The backend's own default stands in for it. That fails, so that no other client can
// leave the column out unnoticed, and it keeps MySQL's expression in a literal.

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A rowDefaultSource is the stored form of a [tree.RowDefault], after [AnnotationMark].
// It may gain fields but not change them.
type rowDefaultSource struct {
	Default string       `json:"default"`
	Mode    string       `json:"sql_mode"`
	Compat  value.Compat `json:"compat,omitempty"`
}

// rowDefaultSQL prints the stand-in for a default of the column c.
func (d definer) rowDefaultSQL(t *dialect.Table, c *dialect.Column, e *tree.RowDefault) (string, error) {
	var err error
	tree.Walk(e, func(n tree.Node) bool {
		if read, ok := n.(*tree.Column); ok {
			if i := t.Column(read.Name); i < 0 {
				err = sqlerr.UnknownColumn.New(read.Name, "DEFAULT")
			} else if t.Columns[i].Generated || t.Columns[i].AutoIncrement {
				err = sqlerr.NotSupported.New("a default that reads a generated or AUTO_INCREMENT column")
			}
		}
		return err == nil
	})
	source, _ := json.Marshal(rowDefaultSource{e.Source, e.Mode.String(), e.Mode.Compat()}) // it holds only strings
	refusal := sqlerr.NotSupported.New("the default of the column " + c.Name + ", which reads other columns, in this statement")
	return "(" + d.FailingDefault(t, *c, refusal, d.Constant(value.String(AnnotationMark+string(source)))) + ")", err
}

// readRowDefault returns the default that native SQL stands in for, or nil.
func readRowDefault(sql string, flavour scan.Flavour) tree.Expr {
	s := scan.New(sql, flavour, 0)
	for token := s.Next(); token.Kind != scan.EOF && strings.Contains(sql, "sproc_"); token = s.Next() {
		var source rowDefaultSource
		text, marked := strings.CutPrefix(s.Value(token), AnnotationMark)
		if token.Kind != scan.String || !marked || json.Unmarshal([]byte(text), &source) != nil {
			continue
		}
		mode, _ := source.Compat.ParseMode(source.Mode) // it was printed from one
		if e, err := sqlparse.Expr(source.Default, mode); err == nil {
			return &tree.RowDefault{Expr: e, Source: source.Default, Mode: mode}
		}
	}
	return nil
}

// addWithRowDefault adds a column without its default, and then computes that for each old row.
func (d definer) addWithRowDefault(ctx context.Context, t *dialect.Table, change tree.Change, e *tree.RowDefault) error {
	c, err := d.newColumn(ctx, t, change.Column)
	if err != nil {
		return err
	}
	initial, err := translate.Value(d.env, t, &c.Column, e.Expr)
	if err != nil {
		return err
	}
	change.Column.Default = nil
	if err := d.addColumn(ctx, t, change); err != nil {
		return err
	}
	if t, err = d.baseTable(ctx, t.Name); err != nil {
		return err
	}
	return d.ModifyColumn(ctx, t, c, t.Column(c.Name), initial)
}

// renameInDefaults makes the defaults that read the column at i follow its new name.
func (d definer) renameInDefaults(ctx context.Context, t *dialect.Table, i int, to string) error {
	for j, c := range t.Columns {
		e, ok := c.Default.(*tree.RowDefault)
		if !ok || !readsColumn(e, t.Columns[i].Name) {
			continue
		}
		renamed, err := d.baseTable(ctx, t.Name)
		if err != nil {
			return err
		}
		sql, err := d.rowDefaultSQL(renamed, &c, &tree.RowDefault{Expr: &tree.Literal{}, Source: withName(e, t.Columns[i].Name, to), Mode: e.Mode})
		if err == nil {
			err = d.SetDefault(ctx, renamed, renamed.Columns[j], sql)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// withName returns the source of a default with another name for a column. A word of
// that spelling is the column's only if the expression is still valid without it, which
// the name of a function or a unit is not.
func withName(e *tree.RowDefault, from, to string) string {
	source, shift := e.Source, 0
	s := scan.New(e.Source, scan.MySQL, e.Mode)
	for token, next := s.Next(), s.Next(); token.Kind != scan.EOF; token, next = next, s.Next() {
		if !token.IsName() || !strings.EqualFold(s.Value(token), from) || next.IsAny("(", ".") {
			continue
		}
		changed := source[:token.Offset+shift] + "`" + strings.ReplaceAll(to, "`", "``") + "`" + e.Source[token.End():]
		if _, err := sqlparse.Expr(changed, e.Mode); err == nil {
			source, shift = changed, len(changed)-len(e.Source)
		}
	}
	return source
}

func readsColumn(e *tree.RowDefault, name string) (reads bool) {
	tree.Walk(e, func(n tree.Node) bool {
		column, ok := n.(*tree.Column)
		reads = reads || ok && strings.EqualFold(column.Name, name)
		return !reads
	})
	return reads
}

// checkNotInDefaults fails if the default of another column reads the one at i.
func checkNotInDefaults(t *dialect.Table, i int) error {
	for j, c := range t.Columns {
		if e, ok := c.Default.(*tree.RowDefault); ok && j != i && readsColumn(e, t.Columns[i].Name) {
			return sqlerr.UnknownColumn.New(t.Columns[i].Name, "DEFAULT")
		}
	}
	return nil
}
