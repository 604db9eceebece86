package translate

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// This file prints INSERT IGNORE, REPLACE and ON DUPLICATE KEY UPDATE with ON CONFLICT. That
// has their meaning if the row can collide on only one key, and the backend has no triggers
// of its own that would see the difference.

// proposedLabel names the row that could not be inserted.
const proposedLabel = "sproc_proposed"

// A Conflict is what an upsert does if its row has the key of a stored one. Its translation gives
// a row with the AUTO_INCREMENT key and MySQL's count, or none if it leaves the table as it was.
type Conflict struct {
	Replaces, Ignores bool
	// Doubtful is set if it may fail otherwise than MySQL would, as for a reason that IGNORE passes over.
	Doubtful bool

	table  *dialect.Table
	key    dialect.Key
	values []binding // of the key's columns
}

// Columns returns the positions of the key's columns.
func (c *Conflict) Columns() []int { return c.key.Columns }

// Key returns the values that the last row has for the key.
func (c *Conflict) Key(values value.Context, params []value.Value) []value.Value {
	values.Sink = nil
	key := make([]value.Value, len(c.values))
	for i := range key {
		key[i], _ = c.values[i].eval(&values, params) // the request has met any error
	}
	return key
}

// Duplicate returns the warning of IGNORE for such values.
func (c *Conflict) Duplicate(key []value.Value) *sqlerr.Error {
	return sqlerr.DuplicateKey.New(strings.Join(mapped(key, value.Value.Text), "-"), c.key.Name).With(sqlerr.DetailTable, c.table.Name.Name)
}

// InsertID returns the AUTO_INCREMENT key among such values, or 0.
func (c *Conflict) InsertID(key []value.Value) int64 {
	if i := slices.IndexFunc(c.key.Columns, func(i int) bool { return c.table.Columns[i].AutoIncrement }); i >= 0 {
		return key[i].Int64()
	}
	return 0
}

// Upsert prints such a statement, whose values are constants, for a table that is described with
// its ties. It returns nil if no single statement has its meaning. One of several rows is doubtful.
func Upsert(ctx context.Context, env dialect.Env, table *dialect.Table, n *tree.Insert) *Translation {
	if env.Syntax.WasInserted == "" || !env.Mode.Strict() || len(n.Rows) == 0 || tree.Contains[*tree.Select](n) || !allowsUpsert(table, n) {
		return nil
	}
	u := &upsertPrinter{printer: newPrinter(ctx, env, dialect.Setting{Storing: true}), stmt: n}
	u.root, u.out.Tables = n, []*dialect.Table{table}
	u.in = u.newInsertion(table, u.insertedColumns(table, n))
	if u.err != nil || len(u.in.columns) == 0 || len(u.in.columns) != len(n.Rows[0]) {
		return nil
	}
	t, _ := u.finish(u.upsert()) // row by row, the statement will meet any error that is its own
	return t
}

func allowsUpsert(t *dialect.Table, n *tree.Insert) bool {
	ties := t.Ties
	hasColumn := func(test func(dialect.Column) bool) bool { return slices.ContainsFunc(t.Columns, test) }
	switch {
	case t.RowID == nil || t.ExpressionKeys != nil || ties.Hidden != "" || ties.HiddenOn != nil || hasColumn(func(c dialect.Column) bool { return c.Unreadable }):
		return false
	case n.Ignore:
		return n.OnDuplicate == nil
	case n.Replace: // an update must not show that it is no deletion
		return ties.Children == nil && !hasColumn(func(c dialect.Column) bool { return c.OnUpdateNow })
	}
	return true
}

type upsertPrinter struct {
	*printer
	stmt *tree.Insert
	in   *insertion
	// constants has the value of each column that is given one.
	constants map[*dialect.Column]binding
	// generates is set if no parameter can give the AUTO_INCREMENT column a value.
	generates bool
}

func (u *upsertPrinter) upsert() string {
	rows := u.rows()
	conflict := u.conflict()
	if u.err != nil {
		return ""
	}
	in, table, row := u.in, u.in.table, rows[0]
	u.out.Conflict = conflict
	u.out.Columns = []value.Column{{Name: "key", Type: value.IntType}, {Name: "affected", Type: value.IntType}}
	u.alias("excluded")
	stored := u.tableSource(table, u.stmt.Table.Label(), u.alias(table.Name.Name))
	head := "INSERT INTO " + table.SQL + " AS " + stored.sql + strings.TrimPrefix(u.insertHead(in, false), "INSERT INTO "+table.SQL)
	returning := " RETURNING 0, "
	if in.key != nil {
		returning, u.out.keys.count = " RETURNING "+u.returnedKey(in)+", ", len(rows)
		u.out.Columns[0].Type = in.key.Type
	}
	attempt := func() string { return head + " VALUES (" + commas(row) + ") ON CONFLICT DO NOTHING" + returning + "1" }
	if conflict.Ignores {
		return attempt()
	}
	update := " ON CONFLICT (" + u.arbiter(conflict.key) + ") DO UPDATE SET " + u.update(stored, conflict.key) +
		returning + "CASE WHEN " + stored.sql + "." + u.syntax.WasInserted + " THEN 1 ELSE 2 END"
	if table.Ties.Twins == 0 {
		return head + " VALUES (" + strings.Join(mapped(rows, commas), "), (") + ")" + update
	}
	// Only one of a key's two indexes can be named, and the other would refuse the loser of a race.
	// So a first attempt names none. Both attempts must have the same generated values.
	with := "WITH "
	if at := slices.Index(u.written(), in.key); u.generates {
		with, row[at] = with+"sproc_key AS (SELECT "+row[at]+" AS id), ", "(SELECT id FROM sproc_key)"
	}
	if counters := len(table.Ties.Counters); counters > 1 || counters == 1 && in.key == nil {
		u.fail(ErrRowwise)
	}
	return with + "sproc_first AS (" + attempt() + "), sproc_second AS (" + head + " SELECT " + commas(row) +
		" WHERE NOT EXISTS (SELECT FROM sproc_first)" + update + ") SELECT * FROM sproc_first UNION ALL SELECT * FROM sproc_second"
}

// written returns the columns that the statement has values for, in their order.
func (u *upsertPrinter) written() []*dialect.Column {
	return slices.DeleteFunc(slices.Clone(u.in.columns), func(c *dialect.Column) bool { return c.Generated })
}

// rows prints those values. The AUTO_INCREMENT column is always among them, and so is any
// whose default is the time, which must be that of the program's statement.
func (u *upsertPrinter) rows() [][]string {
	in := u.in
	given := len(in.columns)
	for i := range in.table.Columns {
		c := &in.table.Columns[i]
		switch _, isNow := c.Default.(*tree.Call); {
		case slices.Contains(in.columns, c):
		case c == in.key || isNow:
			in.columns = append(in.columns, c)
		default:
			u.leaveOut(in.table, c)
		}
	}
	u.constants = map[*dialect.Column]binding{}
	return mapped(u.stmt.Rows, func(values []tree.Expr) (row []string) {
		for i, c := range in.columns {
			var e tree.Expr = &tree.Default{}
			if i < given {
				e = values[i]
			}
			if !c.Generated || !isDefault(e) {
				row = append(row, u.value(c, e))
			}
		}
		return row
	})
}

func (u *upsertPrinter) value(c *dialect.Column, e tree.Expr) string {
	x := u.assigned(&namespace{clause: "VALUES"}, e, c)
	if _, isNow := c.Default.(*tree.Call); isNow && isDefault(e) {
		x = u.clock(c)
	}
	if x.constant != nil && c == u.in.key {
		sql := u.insertedKey(u.in, x, 1)
		u.constants[c], u.generates = u.out.keys.rows[0], !u.in.explicit
		return sql
	}
	if x.constant != nil {
		x = u.fit(x, c, 1, true)
	}
	if c.Generated || x.constant == nil {
		return u.invalid(ErrRowwise).SQL
	}
	u.constants[c] = *x.constant
	return u.speller.Write(x.SQL, c)
}

// clock returns the time of the statement as a column holds it.
func (u *upsertPrinter) clock(c *dialect.Column) operand {
	t := value.Type{Base: value.TypeDateTime, Scale: c.Type.Scale}
	return u.bound(binding{param: noParam, convert: func(context *value.Context, _ value.Value) (value.Value, error) {
		if context.Today == nil { // it is being translated
			return value.Null, ErrRowwise
		}
		return value.FromTime(context.Today().In(context.Zone()), t.Scale), nil
	}}, t)
}

// conflict finds the one key on which the row can collide.
func (u *upsertPrinter) conflict() *Conflict {
	table := u.in.table
	c := &Conflict{Replaces: u.stmt.Replace, Ignores: u.stmt.Ignore, table: table}
	keys := slices.DeleteFunc(slices.Clone(table.Keys), func(k dialect.Key) bool {
		return !k.Unique || u.generates && slices.ContainsFunc(k.Columns, func(i int) bool { return &table.Columns[i] == u.in.key })
	})
	if len(keys) != 1 || keys[0].Prefixes != nil || table.Ties.Twins > 1 || c.Replaces && u.in.key != nil && (u.generates || len(keys[0].Columns) > 1) {
		u.fail(ErrRowwise)
		return nil
	}
	c.key = keys[0]
	c.Doubtful = c.Ignores && (table.ForeignKeys != nil || table.Ties.Checks != nil ||
		slices.ContainsFunc(table.Columns, func(c dialect.Column) bool { return c.Generated || c.Type.Base == value.TypeJSON }))
	if c.Doubtful && u.in.key != nil { // a second attempt would use up a second key
		u.fail(ErrRowwise)
	}
	if len(u.stmt.Rows) > 1 { // the backend refuses to write a row twice, and does not say which row has failed
		if c.Doubtful = true; c.Ignores || u.generates || table.Ties.Twins > 0 || table.SelfReferences() != nil {
			u.fail(ErrRowwise)
		}
	}
	for _, i := range c.key.Columns {
		constant, given := u.constants[&table.Columns[i]]
		if c.values = append(c.values, constant); !given {
			u.fail(ErrRowwise)
		}
	}
	return c
}

// arbiter prints the parts of the index by which MySQL's duplicates are found.
func (u *upsertPrinter) arbiter(key dialect.Key) string {
	table := u.in.table
	return commas(mapped(key.Columns, func(i int) string {
		c := &table.Columns[i]
		if table.Ties.Twins == 0 || !dialect.IsOwnCollation(c.Collation) {
			return u.columnName(c)
		}
		return u.syntax.TwinPart(c)
	}))
}

// update prints the SET list, and the condition that it changes the row. One that it leaves is locked all the same.
func (u *upsertPrinter) update(stored *source, key dialect.Key) string {
	table := u.in.table
	ns := &namespace{clause: "UPDATE"}
	ns.add(stored)
	ns.sources = append(ns.sources, u.tableSource(table, proposedLabel, "excluded"))
	set := u.setList(ns, key)
	for _, a := range set {
		if i := table.Column(a.Column); i >= 0 && mayNote(u.assigned(ns, a.Value, &table.Columns[i]), table.Columns[i].Type) {
			u.fail(ErrRowwise)
		}
	}
	if set == nil {
		i := slices.IndexFunc(table.Columns, func(c dialect.Column) bool { return !c.Generated && (!c.AutoIncrement || len(table.Columns) == 1) })
		name := u.columnName(&table.Columns[max(i, 0)])
		return name + " = " + stored.sql + "." + name + " WHERE FALSE"
	}
	assignments := u.assignments(ns, stored, set)
	items := mapped(assignments, func(a assignment) string { return u.setItem(a.old.column, a.value) })
	for i := range table.Columns {
		if c := &table.Columns[i]; c.OnUpdateNow && !slices.ContainsFunc(assignments, func(a assignment) bool { return a.old.column == c }) {
			items = append(items, u.setItem(c, u.fit(u.clock(c), c, 1, true)))
		}
	}
	if u.err != nil {
		return ""
	}
	return commas(items) + " WHERE " + joined(mapped(assignments, func(a assignment) string { return a.changes }), "OR")
}

// setList returns the assignments, without those that give a column its own value.
func (u *upsertPrinter) setList(ns *namespace, key dialect.Key) (set []tree.Assignment) {
	table := u.in.table
	for i, c := range table.Columns {
		isSame := slices.Contains(key.Columns, i) && c.Type.Kind().IsInteger()
		if u.stmt.Replace && !c.Generated && !isSame {
			set = append(set, tree.Assignment{Column: c.Name, Value: &tree.Column{Table: proposedLabel, Name: c.Name}})
		}
	}
	for _, a := range u.stmt.OnDuplicate {
		if c := ns.soleColumn(a.Value); c != nil && c == ns.soleColumn(&tree.Column{Table: a.Table, Name: a.Column}) && len(u.stmt.OnDuplicate) == 1 {
			continue
		}
		a.Value = tree.Rewrite(a.Value, func(n tree.Node) tree.Node {
			inserted, ok := n.(*tree.Inserted)
			if !ok {
				return nil
			}
			name := inserted.Column
			if name == "" && inserted.Position < len(u.in.columns) {
				name = u.in.columns[inserted.Position].Name
			}
			return &tree.Column{Table: proposedLabel, Name: name}
		})
		set = append(set, a)
	}
	return set
}

// mayNote reports whether storing x in a column may lose something, of which MySQL leaves a
// note even in strict mode. The backend would leave none.
func mayNote(x operand, column value.Type) bool {
	kind, t := column.Kind(), x.Type
	switch {
	case t.Base == value.TypeNull || kind.IsText() || kind == t.Kind() && column.Base != value.TypeDecimal:
		return false
	case column.Base == value.TypeDecimal:
		return !t.Kind().IsInteger() && (t.Base != value.TypeDecimal || t.Scale > column.Scale || t.Attribute != 0 || x.Unrounded != "")
	}
	return !kind.IsNumber() || !t.Kind().IsNumber()
}
