package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// target prints the table of an UPDATE or DELETE. Plain says that the statement
// has none of the clauses that only MySQL has. Without that, or with several
// tables, the write is ErrRowwise.
func (p *printer) target(ns *namespace, from tree.Source, plain bool) (*source, string) {
	n, ok := from.(*tree.Table)
	if !ok || !plain {
		p.fail(ErrRowwise)
		return nil, ""
	}
	table := p.table(n.Name)
	src := p.tableSource(table, n.Label(), p.alias(n.Label()))
	ns.add(src)
	return src, table.SQL + " AS " + src.sql
}

func (p *printer) delete(n *tree.Delete) string {
	ns := &namespace{}
	with := p.with(ns, n.With)
	src, target := p.target(ns, n.From, !n.Ignore && len(n.Targets) == 0 && len(n.OrderBy) == 0 && n.Limit == nil)
	if src != nil && slices.ContainsFunc(src.table.SelfReferences(), dialect.ForeignKey.RestrictsDelete) { // InnoDB wants each child to go first
		p.fail(ErrRowwise)
	}
	sql := with + "DELETE FROM " + target
	if n.Where != nil {
		sql += " WHERE " + p.filter(ns.in("WHERE"), n.Where).Cond
	}
	return sql
}

// An assignment is what an UPDATE stores in one column.
type assignment struct {
	column  *column
	old     operand
	value   operand
	changes string   // the condition under which the two differ
	safe    bool     // evaluating changes cannot fail
	step    *binding // the constant that it adds to the column, as in n = n + 1, if it does
}

// update prints an UPDATE that touches only the rows that it changes, as those are what MySQL counts.
func (p *printer) update(n *tree.Update) string {
	ns := &namespace{}
	with := p.with(ns, n.With)
	src, target := p.target(ns, n.From, !n.Ignore && len(n.OrderBy) == 0 && n.Limit == nil)
	if p.err != nil {
		return ""
	}
	var conds []string
	var where operand
	if n.Where != nil {
		where = p.filter(ns.in("WHERE"), n.Where)
		conds = append(conds, where.Cond)
	}
	assignments := p.assignments(ns.in("SET"), src, n.Set)
	changes := joined(mapped(assignments, func(a assignment) string { return a.changes }), "OR")
	guarded := slices.ContainsFunc(assignments, func(a assignment) bool { return !a.safe })
	if lock := p.lockUnchanged(src, assignments); lock != "" && p.isRepeatable(where) {
		changes = "CASE WHEN " + changes + " THEN TRUE ELSE " + lock + " END"
		guarded = guarded || n.Where != nil && hasQuery(n.Where) // the backend may apply a subquery last, as a join
	}
	if n.Where != nil && guarded {
		if !p.isRepeatable(where) {
			p.fail(ErrRowwise)
		}
		// CASE fixes the order, so that rows outside WHERE raise no errors and
		// get no locks.
		changes = "CASE WHEN " + where.Cond + " THEN " + changes + " END"
	}
	set := mapped(assignments, func(a assignment) string { return p.setItem(a.old.column, a.value) })
	for _, c := range src.columns {
		if d := c.x.column; d != nil && d.OnUpdateNow && !slices.ContainsFunc(assignments, func(a assignment) bool { return a.column == c }) {
			set = append(set, p.setItem(d, p.now(d)))
		}
	}
	return with + "UPDATE " + target + " SET " + commas(set) + " WHERE " + strings.Join(append(conds, changes), " AND ")
}

// lockUnchanged returns a condition that locks the current row. MySQL locks
// every row that an UPDATE matches, while our UPDATE skips the rows that it
// would not change. The condition is true only if another transaction has
// changed the row meanwhile, and the backend then tests the new row again. It
// is empty if the backend has no row locks, or if a step changes the rows
// anyway.
func (p *printer) lockUnchanged(src *source, assignments []assignment) string {
	table := src.table
	if !p.syntax.RowLocks || table.RowID == nil || table.Temporary || slices.ContainsFunc(assignments, assignment.changesEveryRow) {
		return ""
	}
	key := mapped(table.PrimaryKey(), func(i int) string { return table.Columns[i].SQL })
	if len(key) == 0 {
		key = append(key, table.RowID.SQL)
	}
	latest := p.alias("latest")
	same := mapped(key, func(name string) string { return latest + "." + name + " = " + src.sql + "." + name })
	return "(SELECT " + latest + "." + table.RowID.SQL + " FROM " + table.SQL + " AS " + latest + clause("WHERE", " AND ", same) +
		forWrite + ") <> " + src.sql + "." + table.RowID.SQL
}

// changesEveryRow reports whether a changes any row, unless its step is a variable that is zero.
func (a assignment) changesEveryRow() bool { return a.step != nil && a.old.notNull }

// skipsUnchanged reports whether an UPDATE leaves the rows that it does not change
// unlocked, in spite of [printer.lockUnchanged]. If that depends on its parameters,
// it also returns the test.
func (l *locker) skipsUnchanged(ns *namespace, src *source, set []tree.Assignment) (bool, func([]value.Value) bool) {
	var steps []*binding
	for _, item := range set {
		c := ns.soleColumn(&tree.Column{Table: item.Table, Name: item.Column})
		l.attempt(func() {
			if _, step := l.stepChanges(ns, c, item.Value); step != nil && c.x.notNull {
				steps = append(steps, step)
			}
		})
	}
	if steps == nil {
		return src.table.RowID == nil, nil
	}
	if slices.ContainsFunc(steps, func(b *binding) bool { return b.param == noParam }) {
		return false, nil
	}
	return true, func(params []value.Value) bool {
		return !slices.ContainsFunc(steps, func(b *binding) bool {
			v, err := b.eval(&value.Context{}, params)
			return err != nil || v.IsNull() || v.Sign() != 0
		})
	}
}

func hasQuery(e tree.Expr) bool {
	found := false
	tree.Walk(e, func(n tree.Node) bool {
		_, isQuery := n.(tree.Query)
		found = found || isQuery
		return !found
	})
	return found
}

func (p *printer) setItem(c *dialect.Column, x operand) string {
	return p.columnName(c) + " = " + p.speller.Write(x.SQL, c)
}

// assignments prints a SET list, in which each value sees those before it.
func (p *printer) assignments(ns *namespace, src *source, set []tree.Assignment) []assignment {
	var list []assignment
	for _, item := range set {
		name := &tree.Column{Table: item.Table, Name: item.Column}
		c := ns.soleColumn(name)
		if c == nil {
			p.fail(sqlerr.UnknownColumn.New(qualified(name), ns.clause))
			return nil
		}
		described := &src.table.Columns[max(slices.Index(src.columns, c), 0)]
		again := slices.ContainsFunc(list, func(a assignment) bool { return a.column == c })
		movesKey := described.AutoIncrement && p.speller.Generator(src.table, described).Advance != ""
		if again || movesKey || c == src.rowID || described.Generated || refersTo(item.Value, src.table.Name.Name) {
			p.fail(ErrRowwise)
			return nil
		}
		x := p.assigned(ns, item.Value, described)
		a := assignment{column: c, old: c.x, value: p.fit(x, described, 1, true), safe: x.constant != nil || x.column != nil && x.Type == described.Type}
		if !p.isRepeatable(a.value) {
			p.fail(ErrRowwise)
		}
		if a.changes, a.step = p.stepChanges(ns, c, item.Value); a.step != nil {
			a.safe = true
		} else {
			a.changes = comparison{p.exactKey(a.old), "IS DISTINCT FROM", p.exactKey(a.value)}.String()
		}
		if !p.mode.Has(value.ModeSimultaneousAssignment) {
			c.x = a.value
		}
		list = append(list, a)
	}
	return list
}

// exactKey returns an expression that is equal only for identical values, so
// that a change of case counts as a change.
func (p *printer) exactKey(x operand) string {
	if x.Type.Kind() != value.KindString {
		return x.SQL
	}
	x = p.asText(x)
	x.Stored, x.Collation, x.Type.Collation = "", p.syntax.ExactCollation, value.Exact
	return p.equalityKey(x)
}

// stepChanges returns the condition under which adding a constant to an exact
// number changes it, which saves computing the sum twice. It also returns the
// constant, which is nil if e is anything else.
func (p *printer) stepChanges(ns *namespace, c *column, e tree.Expr) (string, *binding) {
	call, ok := e.(*tree.Call)
	if !ok || call.Name != "+" && call.Name != "-" || ns.soleColumn(call.Args[0]) != c {
		return "", nil
	}
	step := p.expr(ns, call.Args[1])
	isExact := func(t value.Type) bool { return t.Kind().IsInteger() || t.Base == value.TypeDecimal }
	if step.constant == nil || step.Const && step.Value.Sign() == 0 || c.x.Stored != "" || !isExact(step.Type) || !isExact(c.x.Type) || step.Type.Scale > c.x.Type.Scale {
		return "", nil
	}
	return "(" + c.x.SQL + " IS NOT NULL AND " + step.SQL + " IS DISTINCT FROM 0)", step.constant
}
