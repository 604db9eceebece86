package dialect

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// unlessStrict leaves a write to the client outside strict mode, where MySQL
// mends a bad value and a backend would refuse it.
func (p *printer) unlessStrict() {
	if !p.mode.Strict() && p.out.storing {
		p.fail(ErrRowwise)
	}
}

// fit converts x as storing it in a column does. If perhaps is set, there may
// be no row to store it in, and then a bad constant is no error.
func (p *printer) fit(x Operand, c *Column, row int, perhaps bool) Operand {
	if x.constant != nil {
		return p.derived(x, c.Type, storing(p.speller, c, row, perhaps))
	}
	if c.NotNull && !x.notNull {
		if p.unlessStrict(); c.Type.Base == value.TypeTimestamp && p.out.storing {
			p.fail(ErrRowwise)
		}
	}
	if x.Type.Base == value.TypeEnum && c.Type.Kind().IsNumber() {
		x = p.ordinal(x)
	}
	sql, ok := p.speller.Fit(x, c, row)
	if !ok || p.repeatsAny(sql, []Operand{x}) {
		return p.invalid(ErrRowwise)
	}
	return Operand{SQL: sql, Type: c.Type, Collation: c.Collation, notNull: c.NotNull, volatile: x.volatile}
}

// storing returns the conversion of a value that is stored in a column.
func storing(speller Speller, c *Column, row int, perhaps bool) conversion {
	return func(context *value.Context, v value.Value) (value.Value, error) {
		if v.IsNull() {
			switch {
			case !c.NotNull || c.AutoIncrement && !perhaps:
				return v, nil
			case perhaps || c.Type.Base == value.TypeTimestamp || !context.Mode.Strict():
				return v, ErrRowwise
			default:
				return v, sqlerr.BadNull.New(c.Name)
			}
		}
		mode := context.Mode
		if perhaps {
			context.Mode |= value.ModeStrictAllTables
		}
		v, err := Store(context, v, c.Type, c.Name, row)
		context.Mode = mode
		if err == nil {
			err = speller.Holds(c, v)
		}
		if err != nil && perhaps {
			err = ErrRowwise
		}
		return v, err
	}
}

// Store is value.Convert for the type of a [Column], which may be a decimal of no fixed scale.
func Store(c *value.Context, v value.Value, t value.Type, name string, row int) (value.Value, error) {
	if t.Base == value.TypeDecimal && t.Length == 0 && !v.IsNull() {
		v, err := c.Decimal(v)
		return v.Settle(), err
	}
	return value.Convert(c, v, t, name, row)
}

// An insertion is an INSERT whose columns are known.
type insertion struct {
	table     *Table
	columns   []*Column // that it has values for
	key       *Column   // the AUTO_INCREMENT column, or nil
	generator Generator
	explicit  bool // a key may be given
}

func (p *printer) newInsertion(table *Table, columns []*Column) *insertion {
	in := &insertion{table: table, columns: columns}
	if i := slices.IndexFunc(table.Columns, func(c Column) bool { return c.AutoIncrement }); i >= 0 {
		in.key, p.out.keys = &table.Columns[i], &keys{}
		in.generator = p.speller.Generator(table, in.key)
	}
	return in
}

func (p *printer) insert(n *tree.Insert) string {
	if n.Replace || n.Ignore || len(n.OnDuplicate) > 0 {
		p.fail(ErrRowwise)
		return ""
	}
	table := p.table(n.Table.Name)
	in := p.newInsertion(table, p.insertedColumns(table, n))
	if p.err != nil {
		return ""
	}
	var source string
	if n.Query != nil {
		if source = p.insertedQuery(in, n.Query); in.generator.Once && !p.out.keys.explicit {
			p.fail(ErrRowwise)
		}
	} else {
		source = p.insertedRows(in, n.Rows)
	}
	for i := range table.Columns {
		if c := &table.Columns[i]; c.Default == nil && !c.Generated && !table.View && !slices.Contains(in.columns, c) {
			if p.defaultOf(c); c.NotNull && c.Type.Base == value.TypeEnum {
				p.fail(ErrRowwise)
			}
		}
	}
	several := len(n.Rows) != 1
	return p.insertHead(in, several) + source + p.returningKey(in, several)
}

func (p *printer) insertedColumns(table *Table, n *tree.Insert) []*Column {
	var columns []*Column
	for _, name := range n.Columns {
		i := table.Column(name)
		if i < 0 {
			p.fail(sqlerr.UnknownColumn.New(name, "INSERT INTO"))
			return nil
		}
		if slices.Contains(columns, &table.Columns[i]) {
			p.fail(sqlerr.ColumnTwice.New(name))
		}
		columns = append(columns, &table.Columns[i])
	}
	if len(columns) > 0 || n.Query == nil && (len(n.Rows) == 0 || len(n.Rows[0]) == 0) {
		return columns
	}
	for i := range table.Columns {
		columns = append(columns, &table.Columns[i])
	}
	return columns
}

// needsNext reports whether the key is left out and has no default that generates it.
func (in *insertion) needsNext() bool {
	return in.generator.Once && !slices.Contains(in.columns, in.key)
}

// next spells the key generated for a row, numbered from 1.
func (in *insertion) next(row int) string {
	if in.generator.Once {
		return "(" + in.generator.Next + " + " + strconv.Itoa(row-1) + ")"
	}
	return in.generator.Next
}

func (p *printer) insertHead(in *insertion, several bool) string {
	var names []string
	for _, c := range in.columns {
		if !c.Generated {
			names = append(names, p.columnName(c))
		}
	}
	if in.needsNext() {
		names = append(names, p.columnName(in.key))
	}
	if several && len(names) == 0 {
		p.fail(ErrRowwise)
	}
	head := "INSERT INTO " + in.table.SQL
	if len(names) == 0 {
		return head
	}
	head += " (" + commas(names) + ")"
	if slices.Contains(in.columns, in.key) {
		head += in.generator.Override
	}
	return head
}

func (p *printer) returningKey(in *insertion, several bool) string {
	if in.key == nil || in.generator.Reported && !several {
		return ""
	}
	p.out.ReturnsKey = true
	p.out.Columns = []value.Column{{Name: in.key.Name, Type: in.key.Type, NotNull: true}}
	return " RETURNING " + p.returnedKey(in)
}

func (p *printer) returnedKey(in *insertion) string {
	if in.explicit && in.generator.Keep != "" {
		return in.generator.Keep
	}
	return p.columnName(in.key)
}

func valuesClause(in *insertion, rows [][]string) string {
	if in.needsNext() {
		for i := range rows {
			rows[i] = append(rows[i], in.next(i+1))
		}
	}
	if len(rows) == 0 || len(rows[0]) == 0 {
		return " DEFAULT VALUES"
	}
	return " VALUES " + commas(mapped(rows, func(row []string) string { return "(" + commas(row) + ")" }))
}

func (p *printer) insertedRows(in *insertion, rows [][]tree.Expr) string {
	for i, row := range rows {
		if len(row) != len(in.columns) {
			p.fail(sqlerr.ValueCount.New(i + 1))
			return ""
		}
	}
	s := &scope{clause: "VALUES"}
	printed := make([][]string, len(rows))
	for i, row := range rows {
		for j, e := range row {
			c := in.columns[j]
			switch {
			case c.Generated && isDefault(e):
			case c.Generated || readsRow(e, in.table) || len(rows) > 1 && refersTo(e, in.table.Name.Name):
				p.fail(ErrRowwise)
			case c == in.key:
				printed[i] = append(printed[i], p.insertedKey(in, p.assigned(s, e, c), i+1))
			default:
				printed[i] = append(printed[i], p.speller.Write(p.fit(p.assigned(s, e, c), c, i+1, false).SQL, c))
			}
		}
	}
	return valuesClause(in, printed)
}

func isDefault(e tree.Expr) bool {
	d, ok := e.(*tree.Default)
	return ok && d.Column == ""
}

// readsRow reports whether a value of INSERT may depend on the row's other values.
func readsRow(e tree.Expr, table *Table) bool {
	found := false
	tree.Walk(e, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Column:
			found = found || table.Column(n.Name) >= 0
		case *tree.Default:
			found = found || n.Column != ""
		case *tree.Select:
			return false
		}
		return !found
	})
	return found
}

// assigned prints what is assigned to a column, which may be the keyword DEFAULT.
func (p *printer) assigned(s *scope, e tree.Expr, c *Column) Operand {
	if isDefault(e) {
		return p.defaultOf(c)
	}
	return p.expr(s, e)
}

// insertedKey prints a value of the AUTO_INCREMENT column, where NULL and 0 ask for the next one.
func (p *printer) insertedKey(in *insertion, x Operand, row int) string {
	if x.constant == nil {
		return p.invalid(ErrRowwise).SQL
	}
	keepZero := p.mode.Has(value.ModeNoAutoValueOnZero)
	store := storing(p.speller, in.key, row, false)
	return p.keyOrNext(in, row, p.derived(x, in.key.Type, func(c *value.Context, v value.Value) (value.Value, error) {
		v, err := store(c, v)
		if !keepZero && !v.IsNull() && v.Sign() == 0 {
			v = value.Null
		}
		return v, err
	}))
}

func (p *printer) keyOrNext(in *insertion, row int, x Operand) string {
	p.out.keys.rows = append(p.out.keys.rows, *x.constant)
	if x.Const && x.Value.IsNull() {
		return in.next(row)
	}
	in.explicit = true
	if x.Const || in.generator.Next == "NULL" {
		return x.SQL
	}
	return "COALESCE(" + x.SQL + ", " + in.next(row) + ")"
}

func (p *printer) insertedQuery(in *insertion, q tree.Query) string {
	b := p.query(&scope{}, q)
	switch {
	case b.isOpaque():
		in.explicit = slices.Contains(in.columns, in.key)
		if in.key != nil {
			p.out.keys.explicit = in.explicit
		}
		return " " + b.inner()
	case len(b.fields) != len(in.columns):
		p.fail(sqlerr.ValueCount.New(1))
		return ""
	}
	if b.ordered && in.key != nil { // keys are generated in that order
		b = p.wrapKeepingConstants(b)
	}
	return " " + b.print(func(i int, x Operand) string {
		c := in.columns[i]
		switch {
		case c.Generated:
			return p.invalid(ErrRowwise).SQL
		case c != in.key:
		case x.constant != nil:
			return p.insertedKey(in, x, 1)
		case x.column == nil || !x.column.AutoIncrement || !x.notNull: // it may ask for the next key
			return p.invalid(ErrRowwise).SQL
		default:
			in.explicit, p.out.keys.explicit = true, true
		}
		return p.speller.Write(p.fit(x, c, 1, true).SQL, c)
	})
}

func (p *printer) wrapKeepingConstants(b *block) *block {
	outer := p.wrap(b)
	for i, f := range b.fields {
		if f.x.constant != nil {
			outer.fields[i].x = f.x
		}
		outer.fields[i].x.column = f.x.column
	}
	return outer
}

// target prints the one table of a plain UPDATE or DELETE.
func (p *printer) target(s *scope, from tree.Source, plain bool) (*source, string) {
	n, ok := from.(*tree.Table)
	if !ok || !plain {
		p.fail(ErrRowwise)
		return nil, ""
	}
	table := p.table(n.Name)
	src := p.tableSource(table, n.Label(), p.alias(n.Label()))
	s.add(src)
	return src, table.SQL + " AS " + src.sql
}

func (p *printer) delete(n *tree.Delete) string {
	s := &scope{}
	with := p.with(s, n.With)
	_, target := p.target(s, n.From, !n.Ignore && len(n.Targets) == 0 && len(n.OrderBy) == 0 && n.Limit == nil)
	sql := with + "DELETE FROM " + target
	if n.Where != nil {
		sql += " WHERE " + p.filter(s.in("WHERE"), n.Where).Cond
	}
	return sql
}

// An assignment is what an UPDATE stores in one column.
type assignment struct {
	column  *column
	old     Operand
	value   Operand
	changes string // the condition under which the two differ
	safe    bool   // evaluating that cannot fail
	steps   bool   // it adds a constant
}

// update prints an UPDATE that touches only the rows that it changes, as those are what MySQL counts.
func (p *printer) update(n *tree.Update) string {
	s := &scope{}
	with := p.with(s, n.With)
	src, target := p.target(s, n.From, !n.Ignore && len(n.OrderBy) == 0 && n.Limit == nil)
	if p.err != nil {
		return ""
	}
	var conds []string
	var where Operand
	if n.Where != nil {
		where = p.filter(s.in("WHERE"), n.Where)
		conds = append(conds, where.Cond)
	}
	assignments := p.assignments(s.in("SET"), src, n.Set)
	changes := joined(mapped(assignments, func(a assignment) string { return a.changes }), "OR")
	guarded := slices.ContainsFunc(assignments, func(a assignment) bool { return !a.safe })
	if lock := p.lockUnchanged(src, assignments); lock != "" && p.isRepeatable(where) {
		changes = "CASE WHEN " + changes + " THEN TRUE ELSE " + lock + " END"
		guarded = guarded || n.Where != nil && hasQuery(n.Where) // which the backend may apply last, as a join
	}
	if n.Where != nil && guarded {
		if !p.isRepeatable(where) {
			p.fail(ErrRowwise)
		}
		changes = "CASE WHEN " + where.Cond + " THEN " + changes + " END" // so that other rows raise no errors, and get no locks
	}
	set := mapped(assignments, func(a assignment) string { return p.setItem(a.old.column, a.value) })
	for _, c := range src.columns {
		if d := c.x.column; d != nil && d.OnUpdateNow && !slices.ContainsFunc(assignments, func(a assignment) bool { return a.column == c }) {
			set = append(set, p.setItem(d, p.now(d)))
		}
	}
	return with + "UPDATE " + target + " SET " + commas(set) + " WHERE " + strings.Join(append(conds, changes), " AND ")
}

// lockUnchanged returns a condition that locks the row at hand, as MySQL locks
// every row that an UPDATE matches. It holds only if another transaction has
// changed the row meanwhile, and then the backend tests the row again. It is
// empty if there are no row locks, or if every row that matters changes.
func (p *printer) lockUnchanged(src *source, assignments []assignment) string {
	table := src.table
	if !p.syntax.RowLocks || table.RowID == nil || table.Temporary || slices.ContainsFunc(assignments, func(a assignment) bool { return a.steps }) {
		return ""
	}
	key := mapped(table.PrimaryKey(), func(i int) string { return table.Columns[i].SQL })
	if len(key) == 0 {
		key = append(key, table.RowID.SQL)
	}
	latest := p.alias("latest")
	same := mapped(key, func(name string) string { return latest + "." + name + " = " + src.sql + "." + name })
	return "(SELECT " + latest + "." + table.RowID.SQL + " FROM " + table.SQL + " AS " + latest + clause("WHERE", " AND ", same) +
		" FOR NO KEY UPDATE) <> " + src.sql + "." + table.RowID.SQL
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

func (p *printer) setItem(c *Column, x Operand) string {
	return p.columnName(c) + " = " + p.speller.Write(x.SQL, c)
}

// assignments prints a SET list, in which each value sees those before it.
func (p *printer) assignments(s *scope, src *source, set []tree.Assignment) []assignment {
	var list []assignment
	for _, item := range set {
		name := &tree.Column{Table: item.Table, Name: item.Column}
		c := s.only(name)
		if c == nil {
			p.fail(sqlerr.UnknownColumn.New(qualified(name), s.clause))
			return nil
		}
		described := &src.table.Columns[max(slices.Index(src.columns, c), 0)]
		again := slices.ContainsFunc(list, func(a assignment) bool { return a.column == c })
		movesKey := described.AutoIncrement && p.speller.Generator(src.table, described).Keep != ""
		if again || movesKey || c == src.rowID || described.Generated || refersTo(item.Value, src.table.Name.Name) {
			p.fail(ErrRowwise)
			return nil
		}
		x := p.assigned(s, item.Value, described)
		a := assignment{column: c, old: c.x, value: p.fit(x, described, 1, true), safe: x.constant != nil || x.column != nil && x.Type == described.Type}
		if !p.isRepeatable(a.value) {
			p.fail(ErrRowwise)
		}
		if a.changes = p.stepChanges(s, c, item.Value); a.changes != "" {
			a.safe, a.steps = true, true
		} else {
			a.changes = comparison{p.identity(a.old), "IS DISTINCT FROM", p.identity(a.value)}.String()
		}
		if !p.mode.Has(value.ModeSimultaneousAssignment) {
			c.x = a.value
		}
		list = append(list, a)
	}
	return list
}

// identity returns a key that is equal only for the very same value.
func (p *printer) identity(x Operand) string {
	if x.Type.Kind() != value.KindString {
		return x.SQL
	}
	x.Native, x.Collation, x.Type.Collation = "", p.syntax.ExactCollation, value.Exact
	return p.equalityKey(x)
}

// stepChanges returns the condition under which adding a constant to an exact
// number changes it, which saves computing the sum twice. It is empty if e is
// anything else.
func (p *printer) stepChanges(s *scope, c *column, e tree.Expr) string {
	call, ok := e.(*tree.Call)
	if !ok || call.Name != "+" && call.Name != "-" || s.only(call.Args[0]) != c {
		return ""
	}
	step := p.expr(s, call.Args[1])
	isExact := func(t value.Type) bool { return t.Kind().IsInteger() || t.Base == value.TypeDecimal }
	if step.constant == nil || step.Const && step.Value.Sign() == 0 || c.x.Native != "" || !isExact(step.Type) || !isExact(c.x.Type) || step.Type.Scale > c.x.Type.Scale {
		return ""
	}
	return "(" + c.x.SQL + " IS NOT NULL AND " + step.SQL + " IS DISTINCT FROM 0)"
}
