package query

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// An insertion is the plan of an INSERT or REPLACE that is carried out row by row.
// The inputs of its formulas are, in order: the stored row that conflicts with the
// new one, the new row, and the extra columns of the query.
type insertion struct {
	writePlan
	target  *target
	columns []int
	// Exactly one of rows and query is set. In rows, a nil formula means DEFAULT.
	rows  [][]*formula
	query *selection
	// extras is the number of columns at the end of the query that are not
	// inserted, but only read by the update of an upsert.
	extras int
	// defaults has a formula for each column whose default the client computes, and
	// nil for the others.
	defaults []*formula

	onConflict action
	// conflictQueries find the stored rows that conflict with the new row. Only a
	// standard write uses them.
	conflictQueries []*selection
	set             []assignment
	// where is the condition of ON CONFLICT DO UPDATE, or nil.
	where *formula
	// multiRow is set if nothing can observe when each row is written, so that
	// several can be sent in one INSERT.
	multiRow       bool
	selfReferences []dialect.ForeignKey
	// blind is set if AFTER triggers need a row that the user may not read back. The
	// client then computes every value but the key, and so knows what is stored.
	blind bool
	// tied is the table with its ties, if each row may be one request. upserts then has
	// that, or nil, for each set of columns.
	tied    *dialect.Table
	upserts map[string]*request
	// doubtful is the request of [Plan.Doubtful], or nil.
	doubtful *request
}

// An action is what an insertion does when the new row has the key of a stored
// row.
type action uint8

const (
	failRow action = iota
	skipRow
	replaceRow
	updateRow
)

// An upsert holds the parts of a native upsert for which tree.Insert has no field.
type upsert struct {
	// skip is set for DO NOTHING.
	skip bool
	// alias is the statement's name for the row that could not be inserted.
	alias string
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
	w.kind, w.inputs = tree.OnInsert, 2*width
	in := &insertion{target: t, selfReferences: t.table.SelfReferences()}
	var err error
	if in.columns, err = w.insertedColumns(t, n); err != nil {
		return nil, err
	}
	query := w.planConflict(in, n, u)
	values := &namespace{writePlanner: w, target: t, row: w.params + width}
	if query != nil {
		types := make([]value.Type, len(in.columns))
		for i, column := range in.columns {
			types[i] = t.table.Columns[column].Type
		}
		in.query, err = w.storedSelection(w.ctx, query, types)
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
	observed := t.firesOn(tree.OnInsert) || in.onConflict != failRow || w.returning != nil || t.check != nil
	// A default in native SQL costs a query, so the client computes it only if
	// something reads the row before it is stored.
	in.blind = t.fires(tree.After, tree.OnInsert) && w.returning == nil && t.check == nil &&
		slices.ContainsFunc(t.table.Columns, func(c dialect.Column) bool { return c.Unreadable }) &&
		!slices.ContainsFunc(t.table.Columns, func(c dialect.Column) bool { return c.Generated })
	needsDefaults := observed && (!w.standard || in.blind || t.fires(tree.Before, tree.OnInsert) || in.conflictQueries != nil)
	needsDefaults = needsDefaults || slices.ContainsFunc(t.table.Columns, func(c dialect.Column) bool { return c.DefaultReadsRow() })
	for i, c := range t.table.Columns {
		var f *formula
		if _, isNative := c.Default.(*tree.Native); c.Default != nil && !c.AutoIncrement && !c.Generated && (needsDefaults || !isNative) {
			f = values.valueOf(i, c.Default)
		}
		in.defaults = append(in.defaults, f)
	}
	in.multiRow = !observed && !n.Ignore && (query != nil || len(w.delegated) == 0 && !containsCall(n))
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
		return slices.DeleteFunc(slices.Clone(t.positions), func(i int) bool { return t.table.Columns[i].Invisible && t.visible == t.table })
	}
	values := len(t.positions) // unless the statement shows how many it has
	if query, ok := n.Query.(*tree.Native); !ok {
		values = len(n.Rows[0])
	} else if _, list, _ := skim.Tokens(query.Parts).SelectList(); list != nil && !slices.ContainsFunc(list, skim.Tokens.IsStar) {
		values = len(list)
	}
	return w.nativeValues().ImpliedColumns(t.table, values)
}

// planConflict plans what the insertion does about duplicate keys. It returns the
// query of INSERT … SELECT, extended by any columns of its tables that the update
// reads.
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
		in.conflictQueries = (&namespace{writePlanner: w, target: t, row: w.params + len(t.fields)}).conflictQueries()
	}
	query := n.Query
	if native, ok := query.(*tree.Native); ok && w.standard {
		query = w.exactQuery(native.Parts, t, in.columns)
	} else if ok {
		query = w.withSourceColumns(in, native.Parts, n.OnDuplicate)
	}
	ns := &namespace{writePlanner: w, target: t, row: w.params, inserted: w.params + len(t.fields), alias: u.alias, given: in.columns}
	if from, ok := query.(*tree.Select); ok {
		w.checkUnambiguous(t, from, n.OnDuplicate)
		wider := *from
		query, wider.Fields = &wider, slices.Clip(from.Fields)
		ns.fetch = func(e tree.Expr) tree.Expr {
			column, ok := e.(*tree.Column)
			if !ok {
				return nil
			}
			if from.Distinct && !selects(from, column) {
				w.fail(unsupported("an upsert that reads " + column.Name + ", which its SELECT DISTINCT leaves out"))
			}
			name, input := w.extra(in)
			wider.Fields = append(wider.Fields, tree.Field{Expr: e, Name: name, Aliased: true})
			return input
		}
	}
	if u.where != nil {
		in.where = ns.formula(u.where)
	}
	in.set = ns.assignments(n.OnDuplicate)
	return query
}

// selects reports whether a column is an item of a query's select list.
func selects(q *tree.Select, c *tree.Column) bool {
	mayBeIn := func(table string) bool { return table == "" || c.Table == "" || strings.EqualFold(table, c.Table) }
	return slices.ContainsFunc(q.Fields, func(f tree.Field) bool {
		item, ok := f.Expr.(*tree.Column)
		return ok && strings.EqualFold(item.Name, c.Name) && mayBeIn(item.Table) || f.Expr == nil && (f.Table == "" || strings.EqualFold(f.Table, c.Table))
	})
}

// extra reserves an extra column of the query, and returns its alias and the input
// that will hold its value.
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
		defer r.spendKeys()
		if err := r.withUpserts(func() error { return r.insertAll(params) }); err != nil {
			if isRowError(err) { // the rows before it may have an error of their own
				return cmp.Or(r.sendPending(), err)
			}
			return err
		}
		if w.number > 1 && !w.standard && w.resultCodec(w.values) != nil {
			// Each row was its own INSERT, so the server remembers the last key.
			// LAST_INSERT_ID() must be the first.
			if err := w.flush(); err != nil {
				return err
			}
			if w.outcome.Generated {
				w.values.Session.SetLastInsertID(uint64(w.outcome.InsertID))
			}
		}
		return r.sendPending()
	})
}
