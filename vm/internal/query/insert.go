package query

import (
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/skim"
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
	rivals     []*selection // find the rows that conflict, if standard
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
	skip  bool
	alias string // of the row to insert
	where tree.Expr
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
	if in.columns, err = w.insertedColumns(t, n); err != nil {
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
				formulas[j] = values.valueOf(in.columns[j], e)
			}
		}
		in.rows = append(in.rows, formulas)
	}
	watched := t.firesOn(tree.OnInsert) || in.onConflict != failRow || w.returning != nil || t.check != nil
	foreseen := watched && (!w.standard || t.fires(tree.Before, tree.OnInsert) || in.rivals != nil)
	for i, c := range t.table.Columns {
		var f *formula
		if _, backends := c.Default.(*tree.Native); c.Default != nil && !c.AutoIncrement && !c.Generated && (foreseen || !backends) {
			f = values.valueOf(i, c.Default)
		}
		in.defaults = append(in.defaults, f)
	}
	in.batches = !watched && !n.Ignore && (query != nil || len(w.asked) == 0 && !containsCall(n))
	in.writePlan = w.writePlan
	return in, w.err
}

func (w *writePlanner) insertedColumns(t *target, n *tree.Insert) ([]int, error) {
	if len(n.Columns) == 0 && len(n.Rows) > 0 && len(n.Rows[0]) == 0 {
		return nil, nil
	}
	if slices.Contains(t.positions, -1) {
		return nil, sqlerr.NotInsertable.New(t.label)
	}
	if len(n.Columns) == 0 {
		return w.impliedColumns(t, n), nil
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

// impliedColumns returns the columns that an INSERT without a column list fills.
func (w *writePlanner) impliedColumns(t *target, n *tree.Insert) []int {
	if !w.standard {
		return t.positions
	}
	values := len(t.positions) // unless the statement shows how many it has
	if query, ok := n.Query.(*tree.Native); !ok {
		values = len(n.Rows[0])
	} else if _, list, _ := skim.Tokens(query.Parts).SelectList(); list != nil && !slices.ContainsFunc(list, skim.Tokens.IsStar) {
		values = len(list)
	}
	return w.keeper().ImpliedColumns(t.table, values)
}

// planConflict plans what in does about duplicates. It returns the query to
// insert from, with those of its tables' columns that the update reads.
func (w *writePlanner) planConflict(in *insertion, n *tree.Insert, u upsert) tree.Query {
	t := in.target
	switch {
	case n.Replace:
		in.onConflict = replaceRow
	case u.skip:
		in.onConflict = skipRow
	case len(n.OnDuplicate) > 0:
		in.onConflict = updateRow
	}
	if w.standard && in.onConflict > skipRow {
		in.rivals = (&scope{writePlanner: w, target: t, row: w.params + len(t.fields)}).rivals()
	}
	query := n.Query
	if raw, ok := query.(*tree.Native); ok && w.standard {
		query = w.exactQuery(raw.Parts, t, in.columns)
	} else if ok {
		query = w.withSourceColumns(in, raw.Parts, n.OnDuplicate)
	}
	s := &scope{writePlanner: w, target: t, row: w.params, inserted: w.params + len(t.fields), alias: u.alias}
	if from, ok := query.(*tree.Select); ok && !from.Distinct {
		wider := *from
		query, wider.Fields = &wider, slices.Clip(from.Fields)
		s.fetch = func(e tree.Expr) tree.Expr {
			if _, ok := e.(*tree.Column); !ok {
				return nil
			}
			name, input := w.extra(in)
			wider.Fields = append(wider.Fields, tree.Field{Expr: e, Name: name, Aliased: true})
			return input
		}
	}
	if u.where != nil {
		in.where = s.formula(u.where)
	}
	in.set = s.assignments(n.OnDuplicate)
	return query
}

// extra makes room for one more column that the query gives for the update alone.
func (w *writePlanner) extra(in *insertion) (name string, input *tree.Param) {
	in.extras++
	w.inputs++
	return "sproc_extra" + strconv.Itoa(in.extras), &tree.Param{Index: w.params + w.inputs - 1}
}

func (in *insertion) run(x *execution, params []value.Value, rows dialect.Sink) (Outcome, error) {
	return in.writePlan.run(x, params, rows, []*target{in.target}, func(w *writer) error {
		t := in.target
		w.upserting = !in.standard
		r := &inserter{writer: w, plan: in, t: t, row: w.inputRow(t, len(t.fields)), given: make([]bool, len(t.table.Columns))}
		if err := r.insertAll(params); err != nil {
			return err
		}
		if w.outcome.Generated && w.number > 1 && !w.standard && w.applicationOf(w.values) != nil {
			w.values.Session.SetLastInsertID(uint64(w.outcome.InsertID)) // the server has the last row's
		}
		return r.flush()
	})
}
