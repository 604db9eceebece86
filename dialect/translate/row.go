package translate

import (
	"context"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A RowWrite is a write of rows whose values the client has computed and
// converted to their columns' types. Its parameters are the values of Columns,
// row after row, and then those of Key.
type RowWrite struct {
	Write tree.Write
	Table *dialect.Table
	// Columns are the positions of the columns that are inserted or set. NULL
	// in an AUTO_INCREMENT column asks for the next value.
	Columns []int
	// Rows is the number of rows to insert; 0 means 1.
	Rows int
	// Key gives the columns that find the row to update or delete. If it is
	// nil, the table's RowID does.
	Key []int
	// SkipDuplicate makes an insert do nothing if the row would duplicate a key.
	SkipDuplicate bool
	// Return asks for the stored row: every column, then the RowID if there is
	// one. A backend that cannot return it leaves [Translation.Columns] nil.
	Return bool
	// ReturnKey asks an insert in native SQL for its generated key alone, which the
	// user may not read. A translated insert always reports its key.
	ReturnKey bool
}

// Row prints a write of rows that the client has computed.
func Row(env dialect.Env, w RowWrite) (*Translation, error) {
	w.Rows = max(w.Rows, 1)
	if w.Write != tree.OnInsert && len(w.Key) == 0 && w.Table.RowID == nil {
		return nil, unsupported("this write to " + w.Table.Name.Name + ", which has no key")
	}
	if env.Syntax.Printer != dialect.PrintTyped {
		v := newVerbatim(context.Background(), env, false)
		v.out.Tables = []*dialect.Table{w.Table}
		return v.finish(v.rowWrite(w))
	}
	p := newPrinter(context.Background(), env, dialect.Setting{Storing: true})
	p.out.Tables = []*dialect.Table{w.Table}
	if w.Write == tree.OnInsert {
		return p.finish(p.rowInsert(w))
	}
	return p.finish(p.rowChange(w))
}

func (w RowWrite) referencedAs(positions []int) []*dialect.Column {
	return mapped(positions, func(i int) *dialect.Column { return &w.Table.Columns[i] })
}

// rowValue prints a parameter that has a column's type.
func (p *printer) rowValue(param int, c *dialect.Column) operand {
	speller := p.speller
	return p.bound(binding{param: param, convert: func(_ *value.Context, v value.Value) (value.Value, error) {
		return v, speller.CheckStorable(c, v)
	}}, c.Type)
}

func (p *printer) rowInsert(w RowWrite) string {
	in := p.newInsertion(w.Table, w.referencedAs(w.Columns))
	rows := make([][]string, w.Rows)
	for i := range rows {
		for j, c := range in.columns {
			switch x := p.rowValue(i*len(in.columns)+j, c); {
			case c == in.key:
				rows[i] = append(rows[i], p.keyOrNext(in, i+1, x))
			case !c.Generated:
				rows[i] = append(rows[i], p.speller.Write(x.SQL, c))
			}
		}
	}
	sql := p.insertHead(in, w.Rows > 1) + p.valuesClause(in, rows)
	if w.SkipDuplicate && len(in.columns) > 0 {
		sql += " ON CONFLICT DO NOTHING"
	}
	if w.Return {
		return sql + p.returningRow(in)
	}
	return sql + p.returningKey(in, w.Rows > 1)
}

func (p *printer) returningRow(in *insertion) string {
	src := p.tableSource(in.table, "", "")
	columns := src.columns
	if src.rowID != nil {
		columns = append(columns, src.rowID)
	}
	return " RETURNING " + commas(mapped(columns, func(c *column) string {
		p.out.Columns = append(p.out.Columns, value.Column{Name: c.name, Type: c.x.Type, NotNull: c.x.notNull})
		if c.x.column == in.key {
			return p.returnedKey(in)
		}
		return c.x.SQL
	}))
}

func (p *printer) rowChange(w RowWrite) string {
	key := w.referencedAs(w.Key)
	if len(key) == 0 {
		key = append(key, w.Table.RowID)
	}
	var set, conds []string
	for i, c := range w.referencedAs(w.Columns) {
		set = append(set, p.setItem(c, p.rowValue(i, c)))
	}
	for i, c := range key {
		x := p.read(p.columnName(c), c)
		x.notNull = x.notNull || c == w.Table.RowID
		conds = append(conds, p.compare("<=>", x, p.bound(binding{param: len(w.Columns) + i}, c.Type), true))
	}
	where := clause("WHERE", " AND ", conds)
	if w.Write == tree.OnDelete {
		return "DELETE FROM " + w.Table.SQL + where
	}
	sql := "UPDATE " + w.Table.SQL + " SET " + commas(set) + where
	in := p.newInsertion(w.Table, w.referencedAs(w.Columns))
	switch in.explicit, p.out.keys = slices.Contains(in.columns, in.key), nil; {
	case w.Return:
		return sql + p.returningRow(in)
	case in.explicit && in.generator.Advance != "" && in.generator.Note == nil: // the counter must pass the new key
		return sql + " RETURNING " + in.generator.Advance
	default:
		return sql
	}
}

func (v *verbatim) rowWrite(w RowWrite) string {
	next := 0
	param := func(c *dialect.Column) string {
		next++
		return v.param(&tree.Param{Index: next - 1, Type: c.Type})
	}
	columns := w.referencedAs(w.Columns)
	if w.Write == tree.OnInsert {
		rows := make([]string, w.Rows)
		for i := range rows {
			rows[i] = "(" + commas(mapped(columns, param)) + ")"
		}
		sql := "INSERT INTO " + w.Table.SQL + " (" + commas(mapped(columns, v.columnName)) + ") VALUES " + commas(rows)
		if w.SkipDuplicate {
			first := v.columnName(&w.Table.Columns[0])
			// A duplicate makes the subquery raise error 1242. The count of
			// affected rows could not tell, as it depends on the driver's
			// options.
			sql += " ON DUPLICATE KEY UPDATE " + first + " = (SELECT 1 UNION ALL SELECT 2)"
		}
		return sql
	}
	sql := "DELETE FROM " + w.Table.SQL
	if w.Write == tree.OnUpdate {
		sql = "UPDATE " + w.Table.SQL + " SET " + commas(mapped(columns, func(c *dialect.Column) string { return v.columnName(c) + " = " + param(c) }))
	}
	conds := mapped(w.referencedAs(w.Key), func(c *dialect.Column) string {
		name, sought := v.columnName(c), param(c)
		// The binary comparison tells apart rows that differ only in case.
		if c.Type.Kind() == value.KindString {
			return name + " <=> " + sought + " AND BINARY CONVERT(" + name + " USING utf8mb4) <=> BINARY " + sought
		}
		return name + " <=> " + sought
	})
	return sql + clause("WHERE", " AND ", conds) + " LIMIT 1"
}
