package query

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/spool"
)

// A change is the plan of an UPDATE or DELETE that is carried out row by row. Its
// query finds and locks the rows. Each row of that query supplies the formulas'
// inputs: first a row of each target, then any other values that the assignments
// read.
type change struct {
	writePlan
	query   *selection
	targets []*target
	sets    [][]assignment // for each target
	// joined is set if the query is a join. It may then give a target's row more
	// than once, or the NULLs of an outer join in place of one.
	joined bool
	// typed is set once the formulas have been recompiled with the types of their
	// inputs, which the first run reveals.
	typed bool
	// unsafe is set if sql_safe_updates forbids the statement.
	unsafe bool
}

// A changeSpec describes an UPDATE or DELETE, whether it was written in MySQL or
// in native SQL.
type changeSpec struct {
	write tree.Write
	// tables are those that the statement could write.
	tables []*tree.Table
	joined bool
	set    []tree.Assignment
	// where is the condition, or nil, and limited is set if there is a LIMIT.
	where   tree.Expr
	limited bool
	// labels names the tables that a multi-table DELETE deletes from.
	labels []string
	// useTarget is called for each table that is written, with its target and the
	// source that must replace it in FROM.
	useTarget func(n *tree.Table, t *target, source tree.Source)
	// query builds the query that finds and locks the rows, and selects the fields.
	query func(targets []*target, fields []tree.Expr) tree.Query
}

func (w *writePlanner) update(n *tree.Update) (step, error) {
	w.ignore = n.Ignore
	query := &tree.Select{With: n.With, From: n.From, Where: n.Where, OrderBy: n.OrderBy, Limit: n.Limit}
	return w.change(withRowQuery(query, changeSpec{write: tree.OnUpdate, set: n.Set}))
}

func (w *writePlanner) delete(n *tree.Delete) (step, error) {
	w.ignore = n.Ignore
	query := &tree.Select{With: n.With, From: n.From, Where: n.Where, OrderBy: n.OrderBy, Limit: n.Limit}
	return w.change(withRowQuery(query, changeSpec{write: tree.OnDelete, labels: n.Targets}))
}

// withRowQuery completes the spec of a MySQL statement. query has the statement's
// FROM, WHERE, ORDER BY and LIMIT clauses.
func withRowQuery(query *tree.Select, spec changeSpec) changeSpec {
	_, spec.joined = query.From.(*tree.Join)
	spec.tables, spec.where, spec.limited = tablesOf(query.From, query.With), query.Where, query.Limit != nil
	spec.useTarget = func(table *tree.Table, _ *target, source tree.Source) {
		query.From = tree.Rewrite(query.From, func(n tree.Node) tree.Node {
			if n == tree.Node(table) {
				return source
			}
			return nil
		})
	}
	spec.query = func(targets []*target, fields []tree.Expr) tree.Query {
		query.Fields, query.Lock = fieldsOf(fields), rowLock(spec.write)
		query.From = markReadOnly(query.From, spec.tables, targets)
		if t := targets[0]; !spec.joined && len(query.OrderBy) == 0 {
			// MySQL usually visits rows in the order of the primary key. Locking them
			// in a fixed order also avoids deadlocks.
			for _, i := range t.table.PrimaryKey() {
				query.OrderBy = append(query.OrderBy, tree.Order{Expr: t.fields[i]})
			}
		}
		return query
	}
	return spec
}

func (w *writePlanner) change(spec changeSpec) (step, error) {
	sets, err := w.byTable(spec)
	if err != nil {
		return nil, err
	}
	w.kind = spec.write
	c := &change{joined: spec.joined}
	var fields []tree.Expr
	var namespaces []*namespace
	var lists [][]tree.Assignment
	fetch := func(e tree.Expr) tree.Expr {
		fields = append(fields, e)
		return &tree.Param{Index: w.params + len(fields) - 1}
	}
	for _, table := range spec.tables {
		set, written := sets[table]
		if !written {
			continue
		}
		t, source, err := w.target(table, spec.write)
		if err != nil {
			return nil, err
		}
		if spec.write == tree.OnDelete && t.findsUnlocked() {
			t.key = nil // the hidden address of a row changes with the row
		}
		spec.useTarget(table, t, source)
		namespaces, lists = append(namespaces, &namespace{writePlanner: w, target: t, row: w.params + len(fields), fetch: fetch, joined: spec.joined}), append(lists, set)
		c.targets, fields = append(c.targets, t), append(fields, t.fields...)
	}
	stored := len(fields)
	for i, ns := range namespaces {
		c.sets = append(c.sets, ns.assignments(lists[i]))
		if t := ns.target; w.standard && t.hidden != nil && slices.ContainsFunc(c.sets[i], func(a assignment) bool { return slices.Contains(t.key, a.column) }) {
			// The statement changes the key. Under a deferred constraint two rows may
			// have the same key for a while, so find rows by their hidden address.
			t.key = nil
		}
	}
	if !w.standard && spec.write == tree.OnUpdate {
		w.fail(c.checkAliases())
	}
	query := spec.query(c.targets, fields)
	if w.err != nil {
		return nil, w.err
	}
	if c.query, err = w.withInputs(len(fields)-stored).selection(w.ctx, query); err != nil {
		return nil, err
	}
	w.inputs, c.unsafe = len(fields), w.isUnsafe(spec, c.targets[0])
	if !w.standard {
		c.query.readAs(c.targets, len(fields))
	}
	c.writePlan = w.writePlan
	return c, nil
}

// byTable returns the tables that a statement writes, each with its assignments.
func (w *writePlanner) byTable(spec changeSpec) (map[*tree.Table][]tree.Assignment, error) {
	sets := map[*tree.Table][]tree.Assignment{}
	if len(spec.labels) == 0 && (!spec.joined || spec.write == tree.OnDelete) {
		if len(spec.tables) == 0 {
			return nil, sqlerr.NotUpdatable.New("", spec.write)
		}
		sets[spec.tables[0]] = spec.set
		return sets, nil
	}
	for _, label := range spec.labels {
		table := labelled(spec.tables, label)
		if table == nil {
			return nil, sqlerr.UnknownTableIn.New(label, "MULTI DELETE")
		}
		sets[table] = nil
	}
	for _, a := range spec.set {
		table, err := w.tableOf(spec.tables, a)
		if err != nil {
			return nil, err
		}
		sets[table] = append(sets[table], a)
	}
	return sets, nil
}

func labelled(tables []*tree.Table, label string) *tree.Table {
	if i := slices.IndexFunc(tables, func(t *tree.Table) bool { return strings.EqualFold(t.Label(), label) }); i >= 0 {
		return tables[i]
	}
	return nil
}

// tableOf returns the table whose column is assigned.
func (w *writePlanner) tableOf(tables []*tree.Table, a tree.Assignment) (*tree.Table, error) {
	var found *tree.Table
	for _, n := range tables {
		if a.Table != "" && !strings.EqualFold(a.Table, n.Label()) {
			continue
		}
		switch table, err := w.env.Tables.Table(w.ctx, n.Name); {
		case err != nil:
			return nil, err
		case table.Column(a.Column) < 0:
		case found != nil:
			return nil, sqlerr.AmbiguousColumn.New(a.Column, "field list")
		default:
			found = n
		}
	}
	if found == nil {
		return nil, sqlerr.UnknownColumn.New(tree.Name{Schema: a.Table, Name: a.Column}, "field list")
	}
	return found, nil
}

func (c *change) run(x *execution, params []value.Value, rows dialect.Sink) (Outcome, error) {
	if err := c.checkSafe(x); err != nil {
		return Outcome{}, err
	}
	return c.writePlan.run(x, params, rows, c.targets, func(w *writer) (err error) {
		var found spool.Rows
		defer closeRows(&found, &err)
		if err := c.query.into(x, params, &found); err != nil {
			return err
		}
		if !c.typed {
			for _, a := range slices.Concat(c.sets...) {
				a.value.compile(x.env.Mode, c.params, found.Columns)
			}
			c.typed = true
		}
		offset := 0
		for i, t := range c.targets {
			if err := c.apply(w, t, c.sets[i], &found, offset); err != nil {
				return err
			}
			offset += len(t.fields)
		}
		return nil
	})
}

// apply updates or deletes the rows of one target. Its columns start at offset in
// each row that the query found.
func (c *change) apply(w *writer, t *target, set []assignment, found *spool.Rows, offset int) error {
	var pending map[string]int
	if c.joined {
		var err error
		if pending, err = w.countStoredRows(t, found, offset); err != nil {
			return err
		}
	}
	w.number = 0
	return found.CopyTo(eachRow(func(inputs []value.Value) error {
		old, times := inputs[offset:][:len(t.fields)], 1
		if c.joined {
			identity := t.identity(old)
			times, pending[identity] = pending[identity], 0
		}
		for range times {
			w.number++
			copy(w.formulas.Args[w.params:], inputs)
			if err := c.applyToRow(w, t, set, old, offset); err != nil {
				return err
			}
		}
		return nil
	}))
}

func (c *change) applyToRow(w *writer, t *target, set []assignment, old []value.Value, offset int) (err error) {
	var counts bool
	if c.kind == tree.OnUpdate {
		counts, err = w.update(t, old, w.inputRow(t, offset), set)
	} else if err = w.returnRow(t, old); err == nil {
		counts, err = w.remove(t, old)
	}
	if counts {
		w.outcome.Affected++
	}
	return err
}

// countStoredRows returns, for each identity of a target's row in the result of a
// join, how many stored rows have it. That is usually one. It is none for the
// NULLs of an outer join, and may be several in a table without a key, where equal
// rows cannot be told apart.
func (w *writer) countStoredRows(t *target, found *spool.Rows, offset int) (map[string]int, error) {
	counts := map[string]int{}
	return counts, found.CopyTo(eachRow(func(inputs []value.Value) error {
		row := inputs[offset:][:len(t.fields)]
		identity := t.identity(row)
		if _, seen := counts[identity]; seen || !t.keyless && t.locator(row)[0].IsNull() {
			return nil
		}
		if counts[identity] = 1; !t.keyless {
			return nil
		}
		equal, err := w.find(t, dialect.Key{Columns: t.key}, row, true)
		counts[identity] = len(slices.DeleteFunc(equal, func(other []value.Value) bool { return t.identity(other) != identity }))
		return err
	}))
}

// identity encodes a row's locator as a map key.
func (t *target) identity(row []value.Value) string {
	var b []byte
	for _, v := range t.locator(row) {
		b = v.AppendEncode(b)
	}
	return string(b)
}
