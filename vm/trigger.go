package vm

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm/internal/eval"
)

// fire runs a table's triggers on one row.
func (ip *interpreter) fire(table *dialect.Table, when tree.Firing, before, after []value.Value) error {
	name := ip.conn.Qualify(table.Name)
	snapshot, err := ip.registry.Current(ip.ctx, name.Schema)
	if err != nil {
		return err
	}
	columns := tableColumns(table)
	for _, d := range snapshot.Triggers(name.Name, when) {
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
