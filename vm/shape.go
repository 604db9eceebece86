package vm

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
)

// shape finds the type of a variable that is anchored to a table or a cursor.
func (ip *interpreter) shape(f *frame, slot int) error {
	t := &f.Program.Variables[slot].Type
	switch t.Shape {
	case syntax.RowOfCursor:
		columns, err := ip.describeCursor(f, t.Cursor)
		if err != nil {
			return err
		}
		f.Shapes[slot].Row = ip.newRecord(columns)
	case syntax.RowOfTable, syntax.LikeColumn:
		if err := ip.flush(); err != nil {
			return err
		}
		table, err := ip.conn.Backend.Table(ip.ctx, t.Of)
		if err != nil {
			return err
		}
		if t.Shape == syntax.RowOfTable {
			f.Shapes[slot].Row = ip.newRecord(tableColumns(table))
		} else if i := table.Column(t.Column); i >= 0 {
			f.Shapes[slot].Type = table.Columns[i].Type.Under(ip.conn.Values.Mode).InVariable()
		} else {
			return sqlerr.UnknownColumn.New(t.Column, t.Of.Name)
		}
	}
	return nil
}

// newRecord returns a ROW variable with a field for each column.
func (ip *interpreter) newRecord(columns []value.Column) *eval.Record {
	ip.memory.spend(int64(len(columns)) * (columnSize + valueSize))
	columns = slices.Clone(columns)
	for i := range columns {
		columns[i].Type = columns[i].Type.Under(ip.conn.Values.Mode).InVariable()
	}
	return eval.NewRecord(columns)
}

func tableColumns(t *dialect.Table) []value.Column {
	columns := make([]value.Column, len(t.Columns))
	for i, c := range t.Columns {
		columns[i] = value.Column{Name: c.Name, Type: c.Type, NotNull: c.NotNull}
	}
	return columns
}

func fieldColumns(fields []syntax.Param) []value.Column {
	columns := make([]value.Column, len(fields))
	for i, field := range fields {
		columns[i] = value.Column{Name: field.Name, Type: field.Type.Scalar}
	}
	return columns
}
