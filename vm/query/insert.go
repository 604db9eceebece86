package query

import (
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// An insertion is an INSERT or REPLACE row by row. Its inputs are a row that
// is already stored, the row to insert, and then what the query gives besides.
type insertion struct {
	writePlan
	target  *target
	columns []int
	// One of rows and query is set. A nil formula is DEFAULT.
	rows  [][]*formula
	query *selection
	// extras is how many of the query's columns are for the update alone.
	extras int
	// defaults has, by column, those that the client computes.
	defaults []*formula

	onConflict action
	keys       [][]int // on which a conflict counts
	set        []assignment
	where      *formula // of the update; may be nil
	// batches is set if nothing can tell when a row is written.
	batches bool
}

// An action is what an insertion does about a row that has one of its keys.
type action uint8

const (
	failRow action = iota
	skipRow
	replaceRow
	updateRow
)

// An upsert is what the backend's own SQL can add to a tree.Insert.
type upsert struct {
	skip bool
	// columns or constraint names the key whose conflicts count; else all do.
	columns    []string
	constraint string
	alias      string // of the row to insert
	where      tree.Expr
}

func (w *writePlanner) insert(n *tree.Insert) (step, error) {
	w.ignore = n.Ignore
	t, _, err := w.target(n.Table, tree.OnInsert)
	if err != nil {
		return nil, err
	}
	return w.insertion(t, n, upsert{})
}

func (w *writePlanner) insertion(t *target, n *tree.Insert, u upsert) (step, error) {
	width := len(t.fields)
	w.inputs = 2 * width
	in := &insertion{target: t}
	var err error
	if in.columns, err = insertedColumns(t, n); err != nil {
		return nil, err
	}
	query := w.planConflict(in, n, u)
	values := &scope{writePlanner: w, target: t, row: w.params + width}
	if query != nil {
		in.query, err = w.storedSelection(w.ctx, query)
		w.fail(err)
	}
	for i, row := range n.Rows {
		if len(row) != len(in.columns) {
			return nil, sqlerr.ValueCount.New(i + 1)
		}
		formulas := make([]*formula, len(row))
		for j, e := range row {
			if !isDefault(e) {
				formulas[j] = values.formula(e)
			}
		}
		in.rows = append(in.rows, formulas)
	}
	watched := t.firesOn(tree.OnInsert) || in.onConflict != failRow || w.returning != nil || t.check != nil
	for _, c := range t.table.Columns {
		var f *formula
		if _, backends := c.Default.(*tree.Raw); c.Default != nil && !c.AutoIncrement && !c.Generated && (watched || !backends) {
			f = values.formula(c.Default)
		}
		in.defaults = append(in.defaults, f)
	}
	in.batches = !watched && !n.Ignore && (query != nil || len(w.asked) == 0 && !containsCall(n))
	in.writePlan = w.writePlan
	return in, w.err
}

func insertedColumns(t *target, n *tree.Insert) ([]int, error) {
	if len(n.Columns) == 0 && len(n.Rows) > 0 && len(n.Rows[0]) == 0 {
		return nil, nil
	}
	if slices.Contains(t.positions, -1) {
		return nil, sqlerr.NotInsertable.New(t.label)
	}
	if len(n.Columns) == 0 {
		return t.positions, nil
	}
	var columns []int
	for _, name := range n.Columns {
		column, err := t.writable("", name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(columns, column) {
			return nil, sqlerr.ColumnTwice.New(name)
		}
		columns = append(columns, column)
	}
	return columns, nil
}

// planConflict plans what in does about duplicates. It returns the query to
// insert from, with those of its tables' columns that the update reads.
func (w *writePlanner) planConflict(in *insertion, n *tree.Insert, u upsert) tree.Query {
	t := in.target
	var err error
	in.keys, err = conflictKeys(t, u)
	w.fail(err)
	switch {
	case n.Replace:
		in.onConflict = replaceRow
	case u.skip:
		in.onConflict = skipRow
	case len(n.OnDuplicate) > 0:
		in.onConflict = updateRow
	}
	query := n.Query
	s := &scope{writePlanner: w, target: t, row: w.params, inserted: w.params + len(t.fields), alias: u.alias}
	if from, ok := query.(*tree.Select); ok && !from.Distinct {
		wider := *from
		query, wider.Fields = &wider, slices.Clip(from.Fields)
		s.fetch = func(e tree.Expr) tree.Expr {
			if _, ok := e.(*tree.Column); !ok {
				return nil
			}
			wider.Fields = append(wider.Fields, tree.Field{Expr: e, Name: "sproc_extra" + strconv.Itoa(in.extras), Aliased: true})
			in.extras++
			w.inputs++
			return &tree.Param{Index: w.params + w.inputs - 1}
		}
	}
	if u.where != nil {
		in.where = s.formula(u.where)
	}
	in.set = s.assignments(n.OnDuplicate)
	return query
}

func conflictKeys(t *target, u upsert) ([][]int, error) {
	if u.columns == nil && u.constraint == "" {
		return t.uniqueKeys(), nil
	}
	var columns []int
	for _, name := range u.columns {
		columns = append(columns, t.position("", name))
	}
	slices.Sort(columns)
	for _, key := range t.table.Keys {
		named := identifiers{key.Name, t.name.Name + "_" + key.Name}.has(u.constraint) ||
			key.Primary && u.constraint == t.name.Name+"_pkey"
		if (key.Primary || key.Unique) && (named || slices.Equal(columns, slices.Sorted(slices.Values(key.Columns)))) {
			return [][]int{key.Columns}, nil
		}
	}
	return nil, unsupported("ON CONFLICT on anything but a unique key of plain columns, with triggers or stored functions")
}

func (in *insertion) run(x *execution, params []value.Value, rows dialect.Sink) (Outcome, error) {
	return in.writePlan.run(x, params, rows, []*target{in.target}, func(w *writer) error {
		t := in.target
		w.upserting = !in.standard
		r := &inserter{writer: w, plan: in, t: t, row: w.inputRow(t, len(t.fields)), given: make([]bool, len(t.table.Columns))}
		if err := r.insertAll(params); err != nil {
			return err
		}
		return r.flush()
	})
}
