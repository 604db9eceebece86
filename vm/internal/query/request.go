package query

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A request is a statement that the backend runs without help from the client.
type request struct {
	*translate.Translation
	write   tree.Stmt // set for a write in MySQL's SQL
	isQuery bool
	// noRows is set if the statement is known to have no result set.
	noRows bool
	// native is set for a query or write in native SQL.
	native bool
	limit  *tree.Limit // of a query
	// generates reports whether, with these parameters, an insert has the backend
	// generate an AUTO_INCREMENT key. It is nil if the statement has no insert ID.
	generates func(params []value.Value) bool
	// upserts is set for a one-row INSERT … ON DUPLICATE KEY UPDATE, which
	// generates a key only if it inserts.
	upserts bool
	// redo is set for a write that the backend may fail where MySQL would not. It reports
	// whether an error may be such a one, after which the write is done again row by row.
	redo func(error) bool
}

// bind prepares d to send r with the given parameters, and its result to rows.
func (r *request) bind(d *Direct, c *builtin.Context, params []value.Value, rows dialect.Sink) (err error) {
	if r.Conflict != nil {
		return r.bindUpsert(d, c, params)
	}
	*d = Direct{request: r}
	if d.Request, err = r.Request(c, params); err != nil {
		return err
	}
	switch {
	case r.ReturnsKey:
		rows = &d.keys
	case r.noRows:
		rows = nil
	case (r.isQuery || r.native) && rows == nil:
		rows = discard
	}
	d.Request.Rows = rows
	d.generates = r.generates != nil && r.generates(params)
	if r.limit != nil {
		d.skipped = limitValue(r.limit.Offset, params)
	}
	return nil
}

// write translates a write that needs no help from the client.
func (p *planner) write(ctx context.Context, stmt tree.Stmt) (*request, error) {
	t, err := translate.Statement(ctx, p.env, stmt)
	if err != nil {
		return nil, err
	}
	r := &request{Translation: t, write: stmt, noRows: true}
	r.redo = p.doubtfulErrors(stmt, t.Tables)
	insert, ok := stmt.(*tree.Insert)
	switch {
	case t.HasKey():
		r.generates = t.GeneratesKey
	case ok && p.env.Syntax.InsertIDMayBeExplicit:
		r.generates = p.generatesOnServer(ctx, insert)
		r.upserts = len(insert.OnDuplicate) > 0 && len(insert.Rows) == 1
	}
	return r, nil
}

// doubtfulErrors returns the redo of a write's request, or nil.
func (p *planner) doubtfulErrors(stmt tree.Stmt, tables []*dialect.Table) func(error) bool {
	switch n := stmt.(type) {
	case *tree.Update:
		if slices.ContainsFunc(n.Set, func(a tree.Assignment) bool {
			return slices.ContainsFunc(tables, func(table *dialect.Table) bool { return p.rechecks(table, a.Column) })
		}) {
			return sqlerr.NoReferencedRow.Is
		}
	case *tree.Insert:
		if n.Ignore && len(n.Rows) == 1 && p.env.Mode.Rules().IgnoresChecksOfOneRow && !p.env.Server.Rules().IgnoresChecksOfOneRow {
			return failsCheck
		}
		if len(n.Rows) != 1 && len(tables) > 0 && p.checksParentsLast(tables[0]) {
			return mayHideOrphan
		}
	}
	return nil
}

func (p *planner) checksParentsLast(table *dialect.Table) bool {
	return p.env.Syntax.ChecksParentsLast && table.ForeignKeys != nil
}

// mayHideOrphan reports whether a write of several rows may have failed at a later row than one that lacks its parent.
func mayHideOrphan(err error) bool { return isRowError(err) && !sqlerr.NoReferencedRow.Is(err) }

// rechecks reports whether the backend would check a foreign key just because a
// column is assigned. MySQL checks only if the value changes, which matters for a
// row that was stored without its parent.
func (p *planner) rechecks(table *dialect.Table, column string) bool {
	if !p.env.Syntax.ChecksAssignedKeys {
		return false
	}
	for _, key := range table.ForeignKeys {
		if slices.ContainsFunc(key.Parts, func(part tree.KeyPart) bool { return strings.EqualFold(part.Column, column) }) {
			return true
		}
	}
	return false
}

func always([]value.Value) bool { return true }

// generatesOnServer returns a test of whether an insert generates its
// AUTO_INCREMENT key. A MySQL server reports an explicit key just like a generated
// one, so the test looks at the values that the statement gives the column.
func (p *planner) generatesOnServer(ctx context.Context, n *tree.Insert) func([]value.Value) bool {
	table, err := p.env.Tables.Table(ctx, n.Table.Name)
	if err != nil {
		// The server will report the missing table itself.
		return always
	}
	position := slices.IndexFunc(table.Columns, func(c dialect.Column) bool { return c.AutoIncrement })
	if auto := position; auto >= 0 && len(n.Columns) > 0 {
		position = slices.IndexFunc(n.Columns, func(name string) bool { return table.Column(name) == auto })
	} else if auto >= 0 {
		visible := slices.DeleteFunc(slices.Clone(table.Columns), func(c dialect.Column) bool { return c.Invisible })
		position = slices.IndexFunc(visible, func(c dialect.Column) bool { return c.AutoIncrement })
	}
	if position < 0 {
		return always
	}
	var given []tree.Expr
	for _, row := range n.Rows {
		if position >= len(row) {
			return always
		}
		given = append(given, row[position])
	}
	if s, ok := n.Query.(*tree.Select); ok && position < len(s.Fields) {
		given = append(given, s.Fields[position].Expr)
	}
	mode := p.env.Mode
	return func(params []value.Value) bool {
		return slices.ContainsFunc(given, func(e tree.Expr) bool {
			v, known := constant(e, params)
			return isDefault(e) || known && asksForKey(v, mode)
		})
	}
}

// asksForKey reports whether storing v in an AUTO_INCREMENT column makes MySQL
// generate a key.
func asksForKey(v value.Value, mode value.Mode) bool {
	return v.IsNull() || !mode.Has(value.ModeNoAutoValueOnZero) && v.Text() == "0"
}

// constant returns the value of a literal or parameter.
func constant(e tree.Expr, params []value.Value) (value.Value, bool) {
	switch e := e.(type) {
	case *tree.Literal:
		return e.Value, true
	case *tree.Param:
		return params[e.Index], true
	}
	return value.Null, false
}

// integer converts a key or a count to the int64 that database/sql reports.
func integer(v value.Value) int64 {
	if !v.Kind().IsInteger() {
		v = value.Coerce(v, value.UintType)
	}
	return v.Int64()
}

// A keySink reads the keys that an INSERT returns, and keeps the first and the
// last. An upsert also returns how many rows it counts for.
type keySink struct {
	first, last, rows, affected int64
	seen                        bool
}

func (*keySink) Start([]value.Column) error { return nil }

func (k *keySink) Row(row []value.Value) error {
	if k.last = integer(row[0]); !k.seen {
		k.first, k.seen = k.last, true
	}
	if len(row) > 1 {
		k.rows, k.affected = k.rows+1, k.affected+row[1].Int64()
	}
	return nil
}

// eachRow adapts a function to a sink that ignores the columns.
type eachRow func(row []value.Value) error

func (eachRow) Start([]value.Column) error    { return nil }
func (f eachRow) Row(row []value.Value) error { return f(row) }

var discard dialect.Sink = eachRow(func([]value.Value) error { return nil })
