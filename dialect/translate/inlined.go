package translate

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// This file serves the inlining of stored functions, which relies on the types of columns.

// A Meaning is what the name of a column turns out to mean.
type Meaning struct {
	Source tree.Source
	Label  string
	Type   value.Type
	// Column is nil if the source is a query.
	Column *dialect.Column
}

// Resolve returns the meanings of the names in a query, other than those of aliases, and
// the tables that it reads. It works on any backend that describes its tables.
func Resolve(ctx context.Context, env dialect.Env, q tree.Query) (map[*tree.Column]Meaning, []*dialect.Table, error) {
	in, err := newInferrer(ctx, env).of(q)
	if err != nil {
		return nil, nil, err
	}
	meanings := make(map[*tree.Column]Meaning, len(in.named))
	for name, c := range in.named {
		meanings[name] = Meaning{c.source.node, c.source.label, c.x.Type, c.x.column}
	}
	return meanings, in.tables, nil
}

// fitted prints a cast that [tree.Cast.Fits]. Like a variable or a host call, the result
// has nothing of x's but the value: no collation, and no digits that it does not show.
func (p *printer) fitted(x operand, t value.Type) operand {
	if x.Type.Base == value.TypeUnknown { // a column in native SQL, which may have any
		x.Type, x.AppliedCollation = t, p.syntax.ExactCollation
	}
	y := p.convert(x.nonConstant(), t)
	if t.Base == value.TypeDecimal {
		y = p.rounded(y, t)
	}
	return operand{Operand: dialect.Operand{SQL: p.speller.Typed(p.speller.StripCollation(y.Operand), t), Type: t, Wide: isWide(t)}, volatile: x.volatile}
}

// castType returns the type that MySQL's CAST names for n. Given a length, it would pad a
// VARBINARY and cut a TEXT.
func castType(n *tree.Cast) value.Type {
	t := n.Type
	if n.Fits && t.Kind().IsText() && t.Base != value.TypeChar && t.Base != value.TypeVarChar && t.Base != value.TypeBinary {
		t.Length = value.AnyLength
	}
	return t
}

func isFitted(n tree.Node) bool {
	cast, ok := n.(*tree.Cast)
	return ok && cast.Fits
}

// hasInlined reports whether a function has been inlined into a query in MySQL's SQL.
func hasInlined(q tree.Query) (found bool) {
	tree.Walk(q, func(n tree.Node) bool {
		_, isNative := n.(*tree.Native)
		found = found || isFitted(n)
		return !found && !isNative
	})
	return found
}

// relyOn makes a query that is sent verbatim stale once one of its tables changes.
func (v *verbatim) relyOn(in *inference) {
	if in == nil {
		v.refuse("an inlined function in this query")
		return
	}
	v.out.Tables = in.tables
}

// isInlined reports whether a column of a query is the result of an inlined function,
// whose declared type the server does not know.
func (in *inference) isInlined(q tree.Query, column int) bool {
	n, _ := q.(*tree.Select)
	return column < len(in.items[n]) && isFitted(in.items[n][column].expr)
}
