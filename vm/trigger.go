package vm

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/plan"
)

// fire runs a table's triggers on one row of a statement.
func (ip *interpreter) fire(p *plan.Plan, table *dialect.Table, when tree.Firing, before, after []value.Value) error {
	name, columns := ip.conn.Qualify(table.Name), tableColumns(table)
	for _, d := range p.Triggers(name, when) {
		c, err := ip.registry.Load(d, name.Schema)
		if err != nil {
			return err
		}
		counts, inUse := ip.conn.Counts, len(ip.inUse)
		f, err := ip.push(c.Program, c.Schema)
		if err != nil {
			return err
		}
		if before != nil {
			f.Shapes[compile.OldSlot].Row = &eval.Record{Columns: columns, Values: before, Label: "OLD"}
		}
		if after != nil {
			f.Shapes[compile.NewSlot].Row = &eval.Record{Columns: columns, Values: after, Label: "NEW"}
		}
		ip.inUse = append(ip.inUse, name)
		err = ip.run()
		ip.inUse = ip.inUse[:inUse]
		ip.release(f)
		ip.conn.Counts.Restore(counts)
		if err != nil {
			return err
		}
	}
	return nil
}

// explainTableLock replaces the error that a trigger's statement gets for a table
// that LOCK TABLES left out. MySQL would have locked that with the trigger's own
// table, but the server does not know of our triggers.
func (f *frame) explainTableLock(e *sqlerr.Error) *sqlerr.Error {
	if e.Unwrap() == nil || !sqlerr.TableNotLocked.Is(e) && !sqlerr.TableNotLockedForWrite.Is(e) {
		return e
	}
	for ; f != nil; f = f.caller {
		if f.within == syntax.Trigger {
			return sqlerr.Caused(sqlerr.NotSupported.New("a trigger that uses a table which LOCK TABLES does not name: "+e.Message), e.Unwrap())
		}
	}
	return e
}
