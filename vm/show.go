package vm

import (
	"maps"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/infoschema"
	"github.com/sproc/sproc/vm/internal/query"
)

// show answers a *syntax.Show or *syntax.ShowConditions.
func (s *Session) show(f *frame, command syntax.Stmt, rows dialect.Sink) error {
	c, ok := command.(*syntax.Show)
	if !ok {
		return s.showConditions(f, command.(*syntax.ShowConditions), rows)
	}
	if c.Foreign != nil && s.Syntax.Verbatim {
		return s.statement(f, c.Foreign, rows)
	}
	f.diagnostics.clear()
	table, err := s.listing(c)
	if err == nil {
		err = s.filter(f, table, c)
	}
	if err != nil {
		return err
	}
	s.record(query.Outcome{Affected: -1, Found: int64(len(table.Rows))})
	return send(rows, table.Columns, table.Rows...)
}

func (s *Session) listing(c *syntax.Show) (*tree.Inline, error) {
	schema := s.qualify(c.Name).Schema
	switch c.Subject {
	case syntax.ShowTables:
		return infoschema.ShowTables(s.ctx, s.conn, schema, c.Full)
	case syntax.ShowColumns:
		return infoschema.ShowColumns(s.ctx, s.conn, c.Name, c.Full)
	case syntax.ShowIndex:
		return infoschema.ShowIndex(s.ctx, s.conn, c.Name)
	case syntax.ShowDatabases:
		return infoschema.ShowDatabases(s.ctx, s.conn)
	case syntax.ShowVariables:
		return s.listVariables(c.Global)
	case syntax.ShowStatus:
		entries, err := s.entries(schema, define.View{Kinds: []syntax.Kind{c.Kind}})
		return define.ShowStatus[c.Kind].Table(entries...), err
	}
	return s.describeProgram(c, schema)
}

func (s *Session) describeProgram(c *syntax.Show, schema string) (*tree.Inline, error) {
	snapshot, err := s.snapshot(schema)
	if err != nil {
		return nil, err
	}
	d := snapshot.Find(c.Kind, c.Name.Name)
	switch {
	case d == nil:
		return nil, define.Missing(c.Kind, tree.Name{Name: c.Name.Name})
	case c.Subject == syntax.ShowCreate:
		return define.ShowCreate[c.Kind].Table(define.Entry{Definition: d, Schema: schema, Zone: s.values.Zone()}), nil
	case c.Subject == syntax.ShowGrants:
		table := &tree.Inline{Columns: []value.Column{{Name: "Grants", Type: value.StringType}}}
		for _, grant := range define.Grants(d) {
			table.Rows = append(table.Rows, []value.Value{value.String(grant)})
		}
		return table, nil
	}
	p, err := s.catalog.Program(d)
	if err != nil {
		return nil, err
	}
	table := &tree.Inline{Columns: []value.Column{{Name: "Pos", Type: value.IntType}, {Name: "Instruction", Type: value.StringType}}}
	for pos, line := range p.Listing() {
		table.Rows = append(table.Rows, []value.Value{value.Int(int64(pos)), value.String(line)})
	}
	return table, nil
}

func (s *Session) listVariables(global bool) (*tree.Inline, error) {
	table := &tree.Inline{Columns: []value.Column{{Name: "Variable_name", Type: value.StringType}, {Name: "Value", Type: value.StringType}}}
	names := slices.AppendSeq(slices.AppendSeq([]string{"sql_mode"}, maps.Keys(defaults)), maps.Keys(s.settings.others))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		v, err := s.sysVar(&tree.SysVar{Name: name, Global: global})
		if err == nil {
			table.Rows = append(table.Rows, []value.Value{value.String(name), value.String(shownValue(name, v))})
		} else if !sqlerr.UnknownSystemVariable.Is(err) {
			return nil, err
		}
	}
	return table, nil
}

// shownValue spells a switch as ON or OFF.
func shownValue(name string, v value.Value) string {
	if on, ok := switchValue(v); ok && defaults[name].IsBool() {
		return map[bool]string{true: "ON", false: "OFF"}[on]
	}
	return v.Text()
}

// filter keeps the rows that a SHOW statement's LIKE or WHERE asks for.
func (s *Session) filter(f *frame, table *tree.Inline, c *syntax.Show) error {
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
		keep, err := f.program.exprs.Compile(onRow(cond, table.Columns, row)).True(&f.Env)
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
