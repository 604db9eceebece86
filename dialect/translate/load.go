package translate

import (
	"context"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// This file has the short ways for an INSERT whose rows are all literals. Each declines
// whatever [Statement] would have to do more for than to pass the values on.

// LiteralInsert is [Statement] for such an INSERT on a server that reads MySQL. It
// returns nil unless the server computes by the same rules as the statement.
func LiteralInsert(ctx context.Context, env dialect.Env, n *tree.Insert) (*Translation, error) {
	if env.Syntax.Printer != dialect.PrintVerbatim || env.Server.Rules() != env.Mode.Rules() || !env.Server.FollowsFractions(env.Mode) {
		return nil, nil //nolint:nilnil // it declines
	}
	v := newVerbatim(ctx, env, false)
	return v.finish(v.insert(n))
}

// A Load is an INSERT of literals as a [dialect.Loader] takes it.
type Load struct {
	Table   *dialect.Table
	Columns []*dialect.Column
	// Key is the position of the AUTO_INCREMENT column among them, or -1.
	Key int

	literals [][]value.Value
	stores   []conversion
}

// NewLoad returns the load for an INSERT into a table that has [tree.Insert.Literals]. It
// returns nil unless that gives a value to each stored column, in a form that needs no SQL.
func NewLoad(ctx context.Context, env dialect.Env, table *dialect.Table, n *tree.Insert) *Load {
	if env.Syntax.Printer != dialect.PrintTyped || table.View || table.Temporary || table.SelfReferences() != nil {
		return nil
	}
	p := newPrinter(ctx, env, settingOf(n))
	l := &Load{Table: table, Columns: p.insertedColumns(table, n), literals: n.Literals}
	if p.err != nil || len(l.Columns) != len(n.Literals[0]) {
		return nil
	}
	for i := range table.Columns {
		if c := &table.Columns[i]; slices.Contains(l.Columns, c) == c.Generated {
			return nil
		}
	}
	for _, c := range l.Columns {
		converted := c.Special && c.Type.Kind() != value.KindDecimal || p.speller.Write(c.SQL, c) != c.SQL
		if converted || c.Type.Base == value.TypeUnknown || c.Unreadable {
			return nil
		}
		l.stores = append(l.stores, storing(p.speller, c, 1, false))
	}
	l.Key = slices.IndexFunc(l.Columns, func(c *dialect.Column) bool { return c.AutoIncrement })
	return l
}

// Rows converts the literals to their columns' types. It returns nil if any of them
// raises a condition or asks for a generated key.
func (l *Load) Rows(c value.Context) [][]value.Value {
	warned := false
	c.Storing, c.Sink = true, func(value.Level, *sqlerr.Error) { warned = true }
	rows, values := make([][]value.Value, len(l.literals)), make([]value.Value, len(l.literals)*len(l.Columns))
	for i, literals := range l.literals {
		rows[i], values = values[:len(literals)], values[len(literals):]
		for j, literal := range literals {
			v, err := l.stores[j](&c, literal)
			if err != nil || warned || j == l.Key && (v.IsNull() || v.Sign() == 0 && !c.Mode.Has(value.ModeNoAutoValueOnZero)) {
				return nil
			}
			rows[i][j] = v
		}
	}
	return rows
}
