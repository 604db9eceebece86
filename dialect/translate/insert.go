package translate

import (
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// An insertion is an INSERT whose columns are known.
type insertion struct {
	table     *dialect.Table
	columns   []*dialect.Column // the columns that the statement has values for
	key       *dialect.Column   // the AUTO_INCREMENT column, or nil
	generator dialect.Generator
	explicit  bool // some row may supply its own key
}

func (p *printer) newInsertion(table *dialect.Table, columns []*dialect.Column) *insertion {
	in := &insertion{table: table, columns: columns}
	if i := slices.IndexFunc(table.Columns, func(c dialect.Column) bool { return c.AutoIncrement }); i >= 0 {
		in.key, p.out.keys = &table.Columns[i], &insertKeys{}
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
		if source = p.insertedQuery(in, n.Query); in.generator.PerStatement && !p.out.keys.explicit {
			p.fail(ErrRowwise)
		}
	} else {
		source = p.insertedRows(in, n.Rows)
	}
	for i := range table.Columns {
		if c := &table.Columns[i]; !slices.Contains(in.columns, c) {
			p.leaveOut(table, c)
		}
	}
	several := len(n.Rows) != 1
	if several && table.SelfReferences() != nil { // InnoDB wants each parent before its child
		p.fail(ErrRowwise)
	}
	return p.insertHead(in, several) + source + p.returningKey(in, several)
}

// leaveOut checks that the backend gives a column MySQL's value, if an INSERT leaves it out.
func (p *printer) leaveOut(table *dialect.Table, c *dialect.Column) {
	switch _, isNow := c.Default.(*tree.Call); {
	case c.Default == nil && !c.Generated && !table.View:
		if p.defaultOf(c); c.NotNull && c.Type.Base == value.TypeEnum {
			p.fail(ErrRowwise)
		}
	case isNow && c.Times&dialect.ClientDefault != 0, c.DefaultReadsRow():
		p.fail(ErrRowwise)
	case isNow:
		p.out.stamps, p.out.inUTC = true, p.out.inUTC || c.Times&dialect.UTCDefault != 0
	}
}

func (p *printer) insertedColumns(table *dialect.Table, n *tree.Insert) []*dialect.Column {
	var columns []*dialect.Column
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
	for i, c := range table.Columns {
		if !c.Invisible {
			columns = append(columns, &table.Columns[i])
		}
	}
	return columns
}

// needsNext reports whether the key is left out and has no default that generates it.
func (in *insertion) needsNext() bool {
	return in.generator.PerStatement && !slices.Contains(in.columns, in.key)
}

// next spells the key generated for a row, numbered from 1.
func (in *insertion) next(row int) string {
	if in.generator.PerStatement {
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
	switch {
	case in.generator.Note != nil && in.explicit:
		return " RETURNING " + in.generator.Noted
	case in.generator.Note != nil:
		return " RETURNING " + in.generator.Current
	}
	return " RETURNING " + p.returnedKey(in)
}

func (p *printer) returnedKey(in *insertion) string {
	if in.explicit && in.generator.Advance != "" {
		return in.generator.Advance
	}
	return p.columnName(in.key)
}

func (p *printer) valuesClause(in *insertion, rows [][]string) string {
	if in.key != nil {
		p.out.keys.count = len(rows)
	}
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
	ns := &namespace{clause: "VALUES"}
	printed := make([][]string, len(rows))
	for i, row := range rows {
		for j, e := range row {
			c := in.columns[j]
			switch {
			case c.Generated && isDefault(e):
			case c.Generated || readsRow(e, in.table) || len(rows) > 1 && refersTo(e, in.table.Name.Name):
				p.fail(ErrRowwise)
			case c == in.key:
				printed[i] = append(printed[i], p.insertedKey(in, p.assigned(ns, e, c), i+1))
			default:
				printed[i] = append(printed[i], p.speller.Write(p.fit(p.assigned(ns, e, c), c, i+1, false).SQL, c))
			}
		}
	}
	return p.valuesClause(in, printed)
}

// readsRow reports whether a value of INSERT may depend on the row's other values.
func readsRow(e tree.Expr, table *dialect.Table) bool {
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

// insertedKey prints a value of the AUTO_INCREMENT column, where NULL and 0 ask for the next one.
func (p *printer) insertedKey(in *insertion, x operand, row int) string {
	if x.constant == nil {
		return p.invalid(ErrRowwise).SQL
	}
	keepZero := p.mode.Has(value.ModeNoAutoValueOnZero)
	store := storing(p.speller, in.key, row, false)
	return p.keyOrNext(in, row, p.convertConstant(x, in.key.Type, func(c *value.Context, v value.Value) (value.Value, error) {
		v, err := store(c, v)
		if !keepZero && !v.IsNull() && v.Sign() == 0 {
			v = value.Null
		}
		return v, err
	}))
}

// keyOrNext prints a row's key, which is generated if x is NULL.
func (p *printer) keyOrNext(in *insertion, row int, x operand) string {
	key := p.chooseKey(in, row, x)
	if in.generator.Note != nil {
		return in.generator.Note(key)
	}
	return key
}

func (p *printer) chooseKey(in *insertion, row int, x operand) string {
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
	b := p.query(&namespace{}, q)
	switch {
	case b.isOpaque():
		if in.explicit = slices.Contains(in.columns, in.key); in.explicit && in.generator.Note != nil {
			p.fail(ErrRowwise)
		}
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
	return " " + b.print(func(i int, x operand) string {
		c := in.columns[i]
		switch {
		case c.Generated:
			return p.invalid(ErrRowwise).SQL
		case c != in.key:
		case x.constant != nil:
			return p.insertedKey(in, x, 1)
		case x.column == nil || !x.column.AutoIncrement || !x.notNull: // it could be NULL or 0, which asks for the next key
			return p.invalid(ErrRowwise).SQL
		case in.generator.Note != nil:
			return p.invalid(ErrRowwise).SQL
		default:
			in.explicit, p.out.keys.explicit = true, true
			return p.copiedKey(in, p.fit(x, c, 1, true))
		}
		return p.speller.Write(p.fit(x, c, 1, true).SQL, c)
	})
}

// copiedKey prints a key that comes from another AUTO_INCREMENT column. That is never
// NULL, but may be 0, which asks for the next key.
func (p *printer) copiedKey(in *insertion, x operand) string {
	sql := p.speller.Write(x.SQL, in.key)
	switch {
	case p.mode.Has(value.ModeNoAutoValueOnZero):
		return sql
	case in.generator.PerStatement:
		return p.invalid(ErrRowwise).SQL
	default:
		return "COALESCE(NULLIF(" + sql + ", 0), " + in.generator.Next + ")"
	}
}

// wrapKeepingConstants is wrap, except that the fields still say which constant
// or table column they are, which the rules for keys depend on.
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
