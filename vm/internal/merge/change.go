package merge

import (
	"math"
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A change is the form of an UPDATE or DELETE. Its runs become the rows of a derived
// table, each of which finds its rows through an index as the run would have.
type change struct {
	// joined writes the table as part of that join, and so each row only once, with its
	// assignments in no certain order. It is nil if that order matters.
	joined *template
	// inTurn updates a row again for each run that finds it. It is nil if the
	// table does not allow that, or if a run may change which rows the next finds.
	inTurn *template
	// sought are the parameters that tell the runs' rows apart, or nil if the client cannot.
	sought []int
}

// A changeBuilder makes a change.
type changeBuilder struct {
	*form
	target *tree.Table // with the index that it must use
	set    []tree.Assignment
	where  tree.Expr
	// compared has the column of text that a parameter is sought in, by its index.
	compared map[int]int
	// varying are the parameters that the derived table has a column for.
	varying []*tree.Param
}

func (f *form) newChange(stmt tree.Stmt, target *tree.Table, set []tree.Assignment, where tree.Expr) *change {
	b := &changeBuilder{form: f, target: &tree.Table{Name: target.Name, Alias: target.Label()}, set: set, where: where, compared: map[int]int{}}
	c := new(change)
	portable := map[*tree.Param]bool{}
	if !b.chooseIndex(c, portable) {
		return nil
	}
	for _, a := range set {
		b.notePortable(a, portable)
	}
	tree.Walk(stmt, func(n tree.Node) bool {
		if param, ok := n.(*tree.Param); ok {
			t := param.Type
			if !portable[param] && !isExact(t) && (!t.Kind().IsTemporal() || t.Attribute != 0) && t != value.DoubleType {
				f.share(param)
			}
			b.varying = append(b.varying, param)
		}
		return true
	})
	slices.SortFunc(b.varying, func(x, y *tree.Param) int { return x.Index - y.Index })
	b.varying = slices.CompactFunc(b.varying, func(x, y *tree.Param) bool { return x.Index == y.Index })
	b.varying = slices.DeleteFunc(b.varying, func(param *tree.Param) bool { return slices.Contains(f.shared, param.Index) })

	if !b.isOrdered() {
		c.joined = newTemplate(f.env, b.joined)
	}
	if set != nil && !b.mentions(where, f.changes) && b.mayInsertAgain() {
		c.inTurn = newTemplate(f.env, b.inTurn)
	} else if set != nil && !b.mentions(where, f.changes) && b.mayRepeatAssignments() {
		c.inTurn = newTemplate(f.env, b.repeated)
	}
	return c
}

// chooseIndex finds the index that the condition's equalities search: a unique one that they
// cover, or else the one that they cover most of. Without parameters it needs none.
func (b *changeBuilder) chooseIndex(c *change, portable map[*tree.Param]bool) bool {
	if b.where == nil || !tree.Contains[*tree.Param](b.where) {
		return true
	}
	equal := map[int]tree.Expr{}
	b.noteEqualities(b.where, equal)
	var best dialect.Key
	for _, key := range b.table.Keys {
		covered := 0
		for covered < len(key.Columns) && equal[key.Columns[covered]] != nil && !b.changes(key.Columns[covered]) {
			covered++
		}
		whole := key.Unique && covered == len(key.Columns)
		if whole || covered > len(best.Columns) {
			best = dialect.Key{Name: key.Name, Columns: key.Columns[:covered]}
		}
		if whole {
			break
		}
	}
	for _, column := range best.Columns {
		param, ok := equal[column].(*tree.Param)
		switch {
		case !ok:
		case param.Type.Kind().IsInteger():
			c.sought = append(c.sought, param.Index)
		case param.Type.Kind().IsText():
			b.compared[param.Index], portable[param] = column, true
		}
	}
	b.target.Hints = forceIndex(b.env, best)
	return best.Columns != nil
}

// noteEqualities finds the columns that a condition wants equal to a constant of their own kind.
func (b *changeBuilder) noteEqualities(cond tree.Expr, equal map[int]tree.Expr) {
	call, ok := cond.(*tree.Call)
	if !ok || call.Name != "and" && call.Name != "=" {
		return
	}
	for i, arg := range call.Args {
		if call.Name == "and" {
			b.noteEqualities(arg, equal)
			continue
		}
		name, ok := arg.(*tree.Column)
		if !ok || b.table.Column(name.Name) < 0 {
			continue
		}
		column, other := b.table.Column(name.Name), call.Args[1-i]
		have := b.table.Columns[column].Type
		switch other := other.(type) {
		case *tree.Literal:
			if kind := other.Value.Kind(); kind == have.Kind() || kind.IsInteger() && isExact(have) {
				equal[column] = other
			}
		case *tree.Param:
			if t := other.Type; isExact(t) && isExact(have) || t.Kind() == have.Kind() && t.Attribute == 0 && (t.Kind().IsText() || t.Kind().IsTemporal()) {
				equal[column] = other
			}
		}
	}
}

// notePortable marks the parameters of an assignment that are stored the same when they come from
// a derived table. That gives text a collation of its own, so nothing may be done that heeds one.
func (b *changeBuilder) notePortable(a tree.Assignment, portable map[*tree.Param]bool) {
	column := b.table.Columns[b.table.Column(a.Column)].Type
	operands := []tree.Expr{a.Value}
	if call, ok := a.Value.(*tree.Call); ok && (call.Name == "concat" && column.Kind().IsText() || (call.Name == "+" || call.Name == "-") && isExact(column)) {
		operands = call.Args
	}
	for _, e := range operands {
		param, ok := e.(*tree.Param)
		if !ok {
			continue
		}
		switch t := param.Type; {
		case t == column && e == a.Value:
			portable[param] = true
		case t.Kind().IsText():
			portable[param] = t.Attribute == 0 && (t.Members() == nil || column.Kind().IsText())
		default:
			portable[param] = column.Kind().IsNumber() && t.Kind().IsNumber()
		}
	}
}

// mentions reports whether e reads a column that passes a test, or one that is unknown.
func (b *changeBuilder) mentions(e tree.Expr, test func(column int) bool) (found bool) {
	tree.Walk(e, func(n tree.Node) bool {
		if name, ok := n.(*tree.Column); ok {
			i := b.table.Column(name.Name)
			found = found || i < 0 || test(i)
		}
		return !found
	})
	return found
}

// isOrdered reports whether an assignment may read or overwrite what another stores.
func (b *changeBuilder) isOrdered() bool {
	for i, a := range b.set {
		own := b.assigned[i]
		if slices.Contains(b.assigned[:i], own) || b.mentions(a.Value, func(column int) bool { return column != own && b.changes(column) }) {
			return true
		}
	}
	return false
}

// mayInsertAgain reports whether inserting a copy of a row does nothing but find that row. It
// would fire the server's triggers, and lock a parent that the primary key refers to.
func (b *changeBuilder) mayInsertAgain() bool {
	t := b.table
	primary := t.PrimaryKey()
	return primary != nil && t.Ties.HiddenOn[tree.OnInsert] == "" &&
		!slices.ContainsFunc(t.ForeignKeys, func(k dialect.ForeignKey) bool { return referring(t, k)[0] == primary[0] })
}

// mayRepeatAssignments reports whether all runs find the same rows, and nothing but the columns'
// types sees the values between one run and the next.
func (b *changeBuilder) mayRepeatAssignments() bool {
	t := b.table
	return (b.where == nil || !tree.Contains[*tree.Param](b.where)) && t.Ties.Checks == nil && !b.env.Mode.Has(value.ModeSimultaneousAssignment) &&
		!slices.ContainsFunc(t.Columns, func(c dialect.Column) bool { return c.Generated || c.OnUpdateNow }) &&
		!slices.ContainsFunc(t.Keys, func(k dialect.Key) bool { return slices.ContainsFunc(k.Columns, b.changes) }) &&
		!slices.ContainsFunc(b.set, b.mayBeRefusedLate)
}

// mayBeRefusedLate reports whether a run may give NULL to a column that is NOT NULL, which the server
// tests only after all the assignments, and a later one may then overwrite that.
func (b *changeBuilder) mayBeRefusedLate(a tree.Assignment) bool {
	own := b.table.Column(a.Column)
	sum, ok := a.Value.(*tree.Call)
	keepsNull := ok && (sum.Name == "+" || sum.Name == "-") && b.env.Mode.Strict() && slices.ContainsFunc(sum.Args, func(e tree.Expr) bool {
		name, ok := e.(*tree.Column)
		return ok && b.table.Column(name.Name) == own
	})
	return b.table.Columns[own].NotNull && !keepsNull
}

// repeated makes the assignments of all the runs, one after the other.
func (b *changeBuilder) repeated(runs, width int) tree.Stmt {
	update := &tree.Update{From: b.target, Where: b.where}
	for run := range runs {
		for _, a := range b.set {
			update.Set = append(update.Set, tree.Assignment{Column: a.Column, Value: shifted(a.Value, run*width)})
		}
	}
	return update
}

// join returns the table joined to the runs.
func (b *changeBuilder) join(runs, width int) tree.Source {
	fields := make([]field, len(b.varying))
	for i, param := range b.varying {
		fields[i] = field{name: fieldName(param.Index), param: param}
		if column, ok := b.compared[param.Index]; ok {
			fields[i].like = b.table.Columns[column].Name
		}
	}
	return &tree.Join{Left: derive(b.target.Name, fields, runs, width), Right: b.target, Straight: true, On: b.fromRuns(b.where)}
}

// fromRuns returns e with columns of the derived table for its varying parameters, and with
// the table's own columns unqualified.
func (b *changeBuilder) fromRuns(e tree.Expr) tree.Expr {
	if e == nil {
		return nil
	}
	return tree.Rewrite(e, func(n tree.Node) tree.Node {
		switch n := n.(type) {
		case *tree.Column:
			return &tree.Column{Name: n.Name}
		case *tree.Param:
			if !slices.Contains(b.shared, n.Index) {
				return &tree.Column{Table: runsAlias, Name: fieldName(n.Index)}
			}
		}
		return nil
	})
}

func (b *changeBuilder) assignments() (set []tree.Assignment) {
	for _, a := range b.set {
		set = append(set, tree.Assignment{Column: a.Column, Value: b.fromRuns(a.Value)})
	}
	return set
}

func (b *changeBuilder) joined(runs, width int) tree.Stmt {
	if b.set == nil {
		return &tree.Delete{Targets: []string{b.target.Alias}, From: b.join(runs, width)}
	}
	return &tree.Update{From: b.join(runs, width), Set: b.assignments()}
}

// inTurn inserts a copy of each row that a run finds, and makes the update ON DUPLICATE KEY.
// That is the only statement in which MySQL updates a row several times, one after the other.
func (b *changeBuilder) inTurn(runs, width int) tree.Stmt {
	// The limit makes the server find all the rows first, and keep the runs' values with them.
	found := &tree.Select{From: b.join(runs, width), Limit: &tree.Limit{Count: integer(math.MaxInt64)}, Lock: tree.Lock{Update: true}}
	copies := &tree.Select{From: &tree.Derived{Query: found, Alias: runsAlias}}
	insert := &tree.Insert{Table: &tree.Table{Name: b.target.Name}, Query: copies, OnDuplicate: b.assignments()}
	for i, c := range b.table.Columns {
		if c.Generated {
			continue
		}
		var stored tree.Expr = &tree.Column{Name: c.Name}
		if c.AutoIncrement { // the copy of a row whose key is 0 would get a new one, so that must fail
			twoRows := &tree.SetOp{Op: "UNION", All: true, Left: selectOne(), Right: selectOne()}
			stored = call("if", call("=", stored, integer(0)), &tree.Subquery{Query: twoRows}, stored)
		}
		name := "sproc_stored" + strconv.Itoa(i)
		insert.Columns = append(insert.Columns, c.Name)
		found.Fields = append(found.Fields, named(stored, name))
		copies.Fields = append(copies.Fields, tree.Field{Expr: &tree.Column{Name: name}, Name: name})
	}
	for _, param := range b.varying {
		name := fieldName(param.Index)
		found.Fields = append(found.Fields, named(&tree.Column{Table: runsAlias, Name: name}, name))
	}
	return insert
}
