package vm

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/query"
)

// triggersFor returns what tells the planner of the triggers that p may fire,
// or nil if there are none. The planner cannot be handed an error, so a
// lookup's goes to failure.
func (s *Session) triggersFor(p *plan, failure *error) (query.Triggers, error) {
	possible := false
	for _, table := range p.writes {
		if table.Schema == s.schema {
			table.Schema = "" // the statement may have left it out
		}
		names, err := s.meanings(s.ctx, table)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			snapshot, err := s.dependOn(p, name.Schema, false)
			if err != nil && (name.Schema == s.schema || table.Schema != "" || !sqlerr.AccessDenied.Is(err)) {
				return nil, err
			}
			possible = possible || err == nil && snapshot.HasTriggers()
		}
	}
	if !possible {
		return nil, nil
	}
	return func(table *dialect.Table, when tree.Firing) bool {
		name := s.qualify(table.Name)
		snapshot, err := s.dependOn(p, name.Schema, false)
		if err == nil && snapshot.MayTrigger(name.Name) {
			snapshot, err = s.dependOn(p, name.Schema, true)
		}
		if err != nil {
			*failure = err
			return false
		}
		return !table.Temporary && len(snapshot.Triggers(name.Name, when)) > 0
	}, nil
}

// fire runs a table's triggers on one row.
func (s *Session) fire(table *dialect.Table, when tree.Firing, before, after []value.Value) error {
	name := s.qualify(table.Name)
	snapshot, err := s.snapshot(name.Schema)
	if err != nil {
		return err
	}
	columns := tableColumns(table)
	for _, d := range snapshot.Triggers(name.Name, when) {
		c, err := s.load(d, name.Schema)
		if err != nil {
			return err
		}
		counts, inUse := s.counts, len(s.inUse)
		f, err := s.push(c.program, c.schema)
		if err != nil {
			return err
		}
		if before != nil {
			f.Shapes[compile.OldSlot].Row = &eval.Record{Columns: columns, Values: before, Label: "OLD"}
		}
		if after != nil {
			f.Shapes[compile.NewSlot].Row = &eval.Record{Columns: columns, Values: after, Label: "NEW"}
		}
		s.inUse = append(s.inUse, name)
		err = s.run()
		s.inUse = s.inUse[:inUse]
		s.release(f)
		s.counts.restore(counts)
		if err != nil {
			return err
		}
	}
	return nil
}
