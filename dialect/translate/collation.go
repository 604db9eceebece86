package translate

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

func (p *printer) collate(ns *namespace, n *tree.Collate) operand {
	x := p.expr(ns, n.Expr)
	if x.Type.Kind() == value.KindBytes {
		return x
	}
	collation, err := value.ParseCollation(n.Name)
	if err != nil {
		return p.invalid(err)
	}
	return p.underCollation(x, collation)
}

// underListCollation returns the subject of IN, BETWEEN or CASE with the collation of the
// strongest of the values that it is compared with, since one governs all the comparisons.
func (p *printer) underListCollation(x operand, list []operand) operand {
	lead, ok := collationSource(list)
	if !ok || len(list) < 2 || x.explicit || x.Type.Kind() != value.KindString || x.isDocument() {
		return x
	}
	exactColumn := lead.column != nil && lead.hasOwnCollation() && lead.Type.Base != value.TypeJSON && lead.Type.Collation.IsExact()
	if lead.explicit || exactColumn && !x.Type.Collation.IsExact() {
		return p.underCollation(x, lead.Type.Collation)
	}
	return x
}

// underCollation returns x COLLATE collation.
func (p *printer) underCollation(x operand, collation value.Collation) operand {
	t := value.StringType
	t.Collation = collation
	x = p.convert(x, t)
	y := x.referencedAs(x.SQL)
	if x.constant != nil {
		y = p.convertConstant(x, t, func(_ *value.Context, v value.Value) (value.Value, error) { return value.Collate(v, collation), nil })
	}
	y.Type, y.explicit = t, true
	// A column keeps its own if that is the one, and so can go on using its index.
	if x.Collation == "" || collation != max(x.Type.Collation, value.GeneralCI) || collation.IsExact() {
		y.Collation = dialect.OwnCollation(collation)
	}
	return y
}

// collationSource returns the text operand whose collation governs an
// operation. A COLLATE clause wins over an exact collation, that over a
// column's, among those one of ours over the backend's, and then the stronger.
func collationSource(operands []operand) (lead operand, ok bool) {
	best := 0
	for _, x := range operands {
		rank := 0
		for _, holds := range [...]bool{x.explicit, x.Type.Collation.IsExact(), x.Collation != "", x.hasOwnCollation(), true} {
			if rank *= 2; holds {
				rank++
			}
		}
		if x.Type.Kind() == value.KindString && (rank > best || rank == best && x.Type.Collation > lead.Type.Collation) {
			lead, best = x, rank
		}
	}
	return lead, best > 0
}

func (x operand) hasOwnCollation() bool { return dialect.IsOwnCollation(x.Collation) }

// applyCollation returns y under x's collation.
func (x operand) applyCollation(y operand) operand {
	if y.Type.Kind() == value.KindString {
		y.Collation, y.Type.Collation = x.Collation, x.Type.Collation
	}
	return y
}

// pads reports whether trailing spaces are to be ignored where x's collation governs. A
// column that native SQL made follows the default collation in that.
func (p *printer) pads(x operand) bool {
	if x.column != nil && !x.hasOwnCollation() && !x.column.FormerCollation {
		return p.mode.Rules().Collation.Pads()
	}
	return x.Type.Collation.Under(p.mode).Pads()
}

// rewriteText implements [dialect.Setting.Rewrite].
func (p *printer) rewriteText(visible dialect.Operand, f func(string) string) (dialect.Operand, bool) {
	x := fromSpeller(visible)
	if x.constant == nil {
		return visible, false
	}
	return p.convertConstant(x, value.StringType, func(_ *value.Context, v value.Value) (value.Value, error) {
		if v.IsNull() {
			return v, nil
		}
		return value.String(f(v.Text())), nil
	}).Operand, true
}

// columnCollations returns a [dialect.Setting.ColumnCollation]. It remembers its answers
// although more tables come into sight, so that one expression is always spelled alike.
func (p *printer) columnCollations() func(value.Collation) string {
	var answers [value.Exact + 1]*string
	return func(c value.Collation) string {
		if answers[c] != nil {
			return *answers[c]
		}
		answers[c] = new("")
		for _, t := range p.out.Tables {
			if i := slices.IndexFunc(t.Columns, func(column dialect.Column) bool { return dialect.WhichCollation(column.Collation) == c }); i >= 0 {
				answers[c] = &t.Columns[i].Collation
				break
			}
		}
		return *answers[c]
	}
}
