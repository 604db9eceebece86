package vm

import (
	"errors"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/spool"
)

// A cursor is the rows that its query had when it was opened.
type cursor struct {
	rows *spool.Rows // nil while it is closed
	// position is the current row, from 1. It is 0 before the first row and
	// one more than their number after the last.
	position int
}

// A temporaryTable is a sink that keeps only the digits which its values show, as
// the table behind a cursor does in MySQL.
type temporaryTable struct{ *spool.Rows }

func (t temporaryTable) Row(row []value.Value) error {
	for i, v := range row {
		row[i] = v.Shown()
	}
	return t.Rows.Row(row)
}

func (c *cursor) close() error {
	rows := c.rows
	*c = cursor{}
	if rows == nil {
		return nil
	}
	return rows.Close()
}

// move goes to a row and returns it, or nil if there is none.
func (c *cursor) move(orientation syntax.Orientation, offset int64) ([]value.Value, error) {
	count := int64(c.rows.Len())
	offset = min(max(offset, -count-1), count+1)
	to := int64(c.position)
	switch orientation {
	case syntax.Next:
		to++
	case syntax.Prior:
		to--
	case syntax.First:
		to = 1
	case syntax.Last:
		to = count
	case syntax.Relative:
		to += offset
	case syntax.Absolute:
		if to = offset; offset < 0 {
			to += count + 1
		}
	}
	c.position = int(min(max(to, 0), count+1))
	if to < 1 || to > count {
		return nil, nil
	}
	return c.rows.At(c.position - 1)
}

func (ip *interpreter) closeCursors(cursors []cursor) error {
	for i := range cursors {
		if cursors[i].rows == nil {
			continue
		}
		if err := ip.flush(); err != nil {
			return err
		}
		if err := cursors[i].close(); err != nil {
			return err
		}
	}
	return nil
}

func (ip *interpreter) open(f *frame, in *link.Instr) error {
	c, declared := &f.cursors[in.Index], &f.Program.Cursors[in.Index]
	if c.rows != nil {
		return sqlerr.CursorOpen.New()
	}
	var args []value.Value
	if declared.Query == nil {
		var err error
		if args, err = f.EvalAll(in.Operands); err != nil {
			return err
		}
	}
	for i, slot := range declared.Params {
		o, err := ip.evalStored(f, in.Operands[i])
		if err == nil {
			err = ip.shape(f, slot)
		}
		if err == nil {
			err = ip.assignLocal(f, &tree.Local{Name: f.Program.Variables[slot].Name, Slot: slot}, o)
		}
		if err != nil {
			return err
		}
	}
	rows := new(spool.Rows)
	use := plan.Use{Kind: dialect.Fetched}
	if declared.Query != nil { // a prepared statement runs in a frame without the targets
		use.Targets = in.Receivers
	}
	err := ip.withQuery(f, declared, args, func(f *frame, q *compile.Instr) error {
		return ip.throughViews(q.SQL, func() error {
			_ = rows.Close() // it has rows only of a failed attempt
			*rows = spool.Rows{}
			return ip.rowsOf(f, q, use, temporaryTable{rows})
		})
	})
	if err != nil {
		return errors.Join(err, rows.Close())
	}
	c.rows = rows
	ip.memory.spend(int64(rows.Memory()))
	return nil
}

// withQuery gives use a cursor's query, and a frame in which it has its meaning.
func (ip *interpreter) withQuery(f *frame, c *compile.Cursor, args []value.Value, use func(*frame, *compile.Instr) error) error {
	if c.Query != nil {
		return use(f, c.Query)
	}
	return ip.withPreparedQuery(c.Prepared, args, use)
}

func (ip *interpreter) rowsOf(f *frame, q *compile.Instr, use plan.Use, rows dialect.Sink) error {
	if q.Op == compile.OpCommand {
		return ip.show(f, q.Command, rows)
	}
	return ip.statement(f, q.SQL, use, rows)
}

// describeCursor returns a cursor's columns, whether or not it is open.
func (ip *interpreter) describeCursor(f *frame, index int) (columns []value.Column, err error) {
	if rows := f.cursors[index].rows; rows != nil {
		return rows.Columns, nil
	}
	err = ip.withQuery(f, &f.Program.Cursors[index], nil, ip.describing(&columns))
	return columns, err
}

// describing returns what learns a query's columns without computing a row.
func (ip *interpreter) describing(columns *[]value.Column) func(*frame, *compile.Instr) error {
	return func(f *frame, q *compile.Instr) error {
		empty := *q
		empty.SQL = withoutRows(q.SQL)
		var rows header
		err := ip.rowsOf(f, &empty, plan.Use{Kind: dialect.Fetched}, &rows)
		ip.planner.Forget(empty.SQL)
		*columns = rows.columns
		return err
	}
}

// withoutRows returns a query with LIMIT 0, and any other statement as it is.
func withoutRows(stmt tree.Stmt) tree.Stmt {
	none := &tree.Limit{Count: &tree.Literal{Value: value.Int(0)}}
	switch query := stmt.(type) {
	case *tree.Select:
		limited := *query
		limited.Limit = none
		return &limited
	case *tree.SetOp:
		limited := *query
		limited.Limit = none
		return &limited
	}
	return stmt
}

func (ip *interpreter) fetch(f *frame, in *link.Instr) error {
	fetch, c := in.Command.(*syntax.Fetch), &f.cursors[in.Index]
	if c.rows == nil {
		return sqlerr.CursorNotOpen.New()
	}
	if fetch.Descriptor == "" && f.width(in.Targets) != len(c.rows.Columns) {
		return sqlerr.FetchCount.New()
	}
	var offset int64
	if in.Value != nil {
		v, err := in.Value.Eval(&f.Env)
		if err != nil {
			return err
		}
		if v.IsNull() {
			return sqlerr.WrongArguments.New("FETCH")
		}
		if offset, err = ip.conn.Values.Int(v); err != nil {
			return err
		}
	}
	row, err := c.move(fetch.Orientation, offset)
	switch {
	case err != nil:
		return err
	case row == nil:
		return sqlerr.NoData.New()
	case fetch.Descriptor != "":
		return ip.fillDescriptor(fetch.Descriptor, c.rows.Columns, row)
	}
	return ip.assignRow(f, in.Targets, row)
}

// fetchRecord gives the variable of a FOR loop the next row, if there is one.
func (ip *interpreter) fetchRecord(f *frame, in *link.Instr) (found bool, err error) {
	c, shape := &f.cursors[in.Index], &f.Shapes[in.Targets[0].(*tree.Local).Slot]
	if c.rows == nil {
		return false, sqlerr.CursorNotOpen.New()
	}
	if c.position == 0 || shape.Row == nil {
		if err := ip.flush(); err != nil {
			return false, err
		}
		shape.Row = ip.newRecord(c.rows.Columns)
	}
	row, err := c.move(syntax.Next, 0)
	for i, v := range row {
		shape.Row.Values[i] = v.Under(ip.conn.Values.Mode).InVariable()
	}
	ip.memory.spendOn(row...)
	return row != nil, err
}

func (ip *interpreter) close(f *frame, in *link.Instr) error {
	if f.cursors[in.Index].rows == nil {
		return sqlerr.CursorNotOpen.New()
	}
	return f.cursors[in.Index].close()
}
