package generate

import (
	"slices"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/analysis"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
)

// write returns statements whose last one fires a trigger. Those before it make the rows that it needs.
func (d *draw) write(trigger *compile.Program, t *schema.Table) Call {
	if t == nil || len(t.Columns) == 0 {
		return nil
	}
	w := &writer{draw: d}
	kind := trigger.Definition.Trigger.Write
	if kind == tree.OnInsert {
		w.insert(t, w.watched(trigger, t), d.turn%2 == 0)
		return w.call
	}
	// A new row has no children that could forbid the write.
	values := map[*schema.Column]string{}
	if row := d.rowOf(t); row == nil || d.turn%3 == 2 {
		values = w.insert(t, nil, true)
	} else {
		for _, c := range t.Columns {
			values[c] = c.In(row)
		}
	}
	where := whereOf(t, values)
	if kind == tree.OnDelete {
		return append(w.call, "DELETE FROM "+t.SQL()+where)
	}
	changes := w.watched(trigger, t)
	if free := slices.DeleteFunc(slices.Clone(t.Columns), func(c *schema.Column) bool { return c.Generated }); len(changes) == 0 {
		c := pick(d.Rand, free)
		changes[c] = w.another(c, new(hints))
	}
	changed := slices.DeleteFunc(slices.Clone(t.Columns), func(c *schema.Column) bool { return changes[c] == "" })
	return append(w.call, "UPDATE "+t.SQL()+" SET "+schema.Join(changed, ", ", func(c *schema.Column) string { return c.SQL() + " = " + changes[c] })+where)
}

// A writer collects the statements of one call.
type writer struct {
	*draw
	call    Call
	pending []*schema.Table // those whose new row waits for its parents
}

// whereOf returns the clause that finds a row, by its key or else by the values that can be compared.
func whereOf(t *schema.Table, values map[*schema.Column]string) string {
	columns := t.Identity()
	if columns == nil || slices.ContainsFunc(columns, func(c *schema.Column) bool { return values[c] == "" }) {
		columns = slices.DeleteFunc(slices.Clone(t.Columns), func(c *schema.Column) bool {
			return values[c] == "" || values[c] == null || c.Type.Kind() == value.KindDouble || c.Type.Base == value.TypeJSON
		})
	}
	if len(columns) == 0 {
		return ""
	}
	return " WHERE " + schema.Join(columns, " AND ", func(c *schema.Column) string { return c.SQL() + " = " + values[c] })
}

// watched returns values for one or two of the columns that a trigger reads from NEW.
func (w *writer) watched(trigger *compile.Program, t *schema.Table) map[*schema.Column]string {
	var read []*schema.Column
	for _, f := range trigger.TriggerFields {
		if c := t.Column(f.Name); c != nil && f.Slot == compile.NewSlot && !c.Generated && (!c.Auto || w.turn%4 == 3) {
			read = append(read, c)
		}
	}
	values := map[*schema.Column]string{}
	for range min(len(read), 1+w.IntN(2), w.turn) {
		c := pick(w.Rand, read)
		values[c] = w.another(c, w.study.about(analysis.SlotKey(compile.NewSlot, c.Name)))
	}
	return values
}

// another returns a new value for a column.
func (w *writer) another(c *schema.Column, h *hints) string {
	literals := slices.DeleteFunc(slices.Clone(h.literals), func(literal string) bool { return !fits(literal, c.Type) })
	switch {
	case w.atEdge:
		return pick(w.Rand, edges(c.Type, h.counts || c.Auto))
	case len(literals) > 0 && w.IntN(3) > 0:
		return pick(w.Rand, literals)
	case needsFresh(c):
		return w.fresh(c)
	}
	other := &draw{Generator: w.Generator, Rand: w.Rand}
	if v := other.valueOf(c); v != "" && (isReference(c) || w.IntN(2) == 0) {
		return v
	}
	return ordinary(w.Rand, c.Name, c.Type)
}

// insert adds the INSERT of a row that is like an existing one, but for its keys and the given values.
// It returns the values that it writes. Unless keyed is set, it lets AUTO_INCREMENT choose.
func (w *writer) insert(t *schema.Table, given map[*schema.Column]string, keyed bool) map[*schema.Column]string {
	values := map[*schema.Column]string{}
	w.pending = append(w.pending, t)
	for _, key := range t.Parents {
		w.refer(key, values)
	}
	w.pending = w.pending[:len(w.pending)-1]
	model := w.rowOf(t)
	for _, c := range t.Columns {
		switch {
		case given[c] != "":
			values[c] = given[c]
		case c.Generated, c.Auto && !keyed, values[c] != "":
		case needsFresh(c):
			values[c] = w.fresh(c)
		case model != nil:
			values[c] = c.In(model)
		case !c.Nullable && c.Default == "":
			values[c] = ordinary(w.Rand, c.Name, c.Type)
		}
	}
	columns := slices.DeleteFunc(slices.Clone(t.Columns), func(c *schema.Column) bool { return values[c] == "" })
	w.call = append(w.call, "INSERT INTO "+t.SQL()+" ("+schema.Join(columns, ", ", (*schema.Column).SQL)+") VALUES ("+
		schema.Join(columns, ", ", func(c *schema.Column) string { return values[c] })+")")
	return values
}

// refer gives the columns of a foreign key the values of a parent. If there is none and the key
// needs one, it inserts that first.
func (w *writer) refer(key *schema.ForeignKey, values map[*schema.Column]string) {
	parent := key.Parent[0].Table
	if rows := w.Samples[parent]; len(rows) > 0 {
		row := pick(w.Rand, rows)
		for i, c := range key.Child {
			values[c] = key.Parent[i].In(row)
		}
	} else if !key.Child[0].Nullable && !slices.Contains(w.pending, parent) {
		made := w.insert(parent, nil, true)
		for i, c := range key.Child {
			values[c] = made[key.Parent[i]]
		}
	}
}
