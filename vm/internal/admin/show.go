package admin

import (
	"context"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/infoschema"
	"github.com/sproc/sproc/vm/internal/link"
)

// Show returns the rows of a SHOW statement.
func (a *Admin) Show(ctx context.Context, at *link.Instance, c *syntax.Show) (*tree.Inline, error) {
	table, err := a.listing(ctx, c)
	if err != nil {
		return nil, err
	}
	return table, filter(at, table, c)
}

func (a *Admin) listing(ctx context.Context, c *syntax.Show) (*tree.Inline, error) {
	schema := a.conn.Qualify(c.Name).Schema
	switch c.Subject {
	case syntax.ShowTables:
		return infoschema.ShowTables(ctx, a.conn.Backend, schema, c.Full)
	case syntax.ShowColumns:
		return infoschema.ShowColumns(ctx, a.conn.Backend, c.Name, c.Full)
	case syntax.ShowIndex:
		return infoschema.ShowIndex(ctx, a.conn.Backend, c.Name)
	case syntax.ShowDatabases:
		return infoschema.ShowDatabases(ctx, a.conn.Backend)
	case syntax.ShowVariables:
		rows, err := a.conn.Settings.List(ctx, c.Global)
		return &tree.Inline{Columns: []value.Column{{Name: "Variable_name", Type: value.StringType}, {Name: "Value", Type: value.StringType}}, Rows: rows}, err
	case syntax.ShowStatus:
		entries, err := a.entries(ctx, schema, define.View{Kinds: []syntax.Kind{c.Kind}})
		return define.ShowStatus[c.Kind].Table(entries...), err
	}
	return a.describeProgram(ctx, c, schema)
}

func (a *Admin) describeProgram(ctx context.Context, c *syntax.Show, schema string) (*tree.Inline, error) {
	snapshot, err := a.registry.Current(ctx, schema)
	if err != nil {
		return nil, err
	}
	d := snapshot.Find(c.Kind, c.Name.Name)
	switch {
	case d == nil:
		return nil, define.Missing(c.Kind, tree.Name{Name: c.Name.Name})
	case c.Subject == syntax.ShowCreate:
		return define.ShowCreate[c.Kind].Table(define.Entry{Definition: d, Schema: schema, Zone: a.conn.Values.Zone(), Session: a.conn.Values.Mode.Compat()}), nil
	case c.Subject == syntax.ShowGrants:
		table := &tree.Inline{Columns: []value.Column{{Name: "Grants", Type: value.StringType}}}
		for _, grant := range define.Grants(d) {
			table.Rows = append(table.Rows, []value.Value{value.String(grant)})
		}
		return table, nil
	}
	p, err := a.registry.Program(d)
	if err != nil {
		return nil, err
	}
	table := &tree.Inline{Columns: []value.Column{{Name: "Pos", Type: value.IntType}, {Name: "Instruction", Type: value.StringType}}}
	for pos, line := range p.Listing() {
		table.Rows = append(table.Rows, []value.Value{value.Int(int64(pos)), value.String(line)})
	}
	return table, nil
}

// filter keeps the rows that a SHOW statement's LIKE or WHERE asks for.
func filter(at *link.Instance, table *tree.Inline, c *syntax.Show) error {
	cond := c.Where
	if c.Like != nil {
		matched := table.Columns[0].Name
		if c.Subject == syntax.ShowStatus {
			matched = map[bool]string{true: "Table", false: "Name"}[c.Kind == syntax.Trigger]
		}
		cond = &tree.Call{Name: "like", Args: []tree.Expr{&tree.Column{Name: matched}, c.Like}}
	}
	if cond == nil {
		return nil
	}
	var kept [][]value.Value
	for _, row := range table.Rows {
		keep, err := at.Program.Exprs.Compile(onRow(cond, table.Columns, row)).True(&at.Env)
		if err != nil {
			return err
		}
		if keep {
			kept = append(kept, row)
		}
	}
	table.Rows = kept
	if pattern, ok := c.Like.(*tree.Literal); ok && (c.Subject == syntax.ShowTables || c.Subject == syntax.ShowDatabases) {
		table.Columns[0].Name += " (" + pattern.Value.Text() + ")"
	}
	return nil
}

// onRow replaces the columns in x by their values in a row.
func onRow(x tree.Expr, columns []value.Column, row []value.Value) tree.Expr {
	return tree.Rewrite(x, func(n tree.Node) tree.Node {
		if column, ok := n.(*tree.Column); ok {
			if i := value.FindColumn(columns, column.Name); i >= 0 {
				return &tree.Literal{Value: row[i]}
			}
		}
		return nil
	})
}
