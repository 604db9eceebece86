package vm

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/batch"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/plan"
)

// fire runs a table's triggers on one row of a statement. If held is set, the statement
// waits in the batch, and those of its triggers may join it.
func (ip *interpreter) fire(p *plan.Plan, held *heldInstr, table *dialect.Table, when tree.Firing, before, after []value.Value) error {
	name := ip.conn.Qualify(table.Name)
	if ip.fired.table != table {
		ip.fired = firedTable{table, tableColumns(table)}
	}
	columns := ip.fired.columns
	for _, d := range p.Triggers(name, when) {
		program, err := ip.registry.Program(d)
		if err != nil {
			return err
		}
		joined := held
		if held == nil || !ip.mayJoin(held, program, name.Schema) {
			if joined, err = nil, ip.flush(); err != nil {
				return err
			}
		}
		counts, inUse := ip.conn.Counts, len(ip.inUse)
		f, err := ip.push(program, name.Schema)
		if err != nil {
			return err
		}
		f.rows = [2]eval.Record{{Columns: columns, Values: before, Label: "OLD"}, {Columns: columns, Values: after, Label: "NEW"}}
		if before != nil {
			f.Shapes[compile.OldSlot].Row = &f.rows[0]
		}
		if after != nil {
			f.Shapes[compile.NewSlot].Row = &f.rows[1]
		}
		if f.held = joined; joined != nil {
			ip.conn.Batch.Then(joined.saveCounts)
		}
		ip.inUse = append(ip.inUse, name)
		err = ip.run()
		ip.inUse = ip.inUse[:inUse]
		ip.release(f)
		if joined == nil {
			ip.conn.Counts.Restore(counts)
		} else if ip.setback == nil && !batch.CheckFailed(err) {
			ip.conn.Batch.Then(joined.restoreCounts)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// A firedTable is a table with the fields that it gives OLD and NEW.
type firedTable struct {
	table   *dialect.Table
	columns []value.Column
}

// explainTableLock replaces the error that a trigger's statement gets for a table
// that LOCK TABLES left out. MySQL would have locked that with the trigger's own
// table, but the server does not know of our triggers.
func explainTableLock(e *sqlerr.Error, inTrigger bool) *sqlerr.Error {
	if !inTrigger || e.Unwrap() == nil || !sqlerr.TableNotLocked.Is(e) && !sqlerr.TableNotLockedForWrite.Is(e) {
		return e
	}
	return sqlerr.Caused(sqlerr.NotSupported.New("a trigger that uses a table which LOCK TABLES does not name: "+e.Message), e.Unwrap())
}

// inTrigger reports whether f runs under a trigger, at whatever depth.
func (f *frame) inTrigger() bool {
	for ; f != nil && f.within != ""; f = f.caller {
		if f.within == syntax.Trigger {
			return true
		}
	}
	return false
}
