package translate

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// An ENUM column of ours holds each member only as it was declared. Its values can
// therefore be told apart without its collation, which costs a call for each row and
// hides the column's statistics from the backend's planner.

// holdsExactMembers reports whether x is such a column, and no two of its members
// are equal under its collation.
func (p *printer) holdsExactMembers(x operand) bool {
	c := x.column
	if c == nil || c.Type.Base != value.TypeEnum || c.Generated || c.Special || !x.hasOwnCollation() || x.explicit || p.persistent {
		return false
	}
	members, collation := append([]string{""}, c.Type.Members()...), dialect.WhichCollation(x.Collation)
	slices.SortFunc(members, collation.Compare)
	distinct := slices.CompactFunc(members, func(a, b string) bool { return collation.Compare(a, b) == 0 })
	return len(distinct) == len(members) && slices.ContainsFunc(p.out.Tables, func(t *dialect.Table) bool {
		i := t.Column(c.Name)
		return i >= 0 && &t.Columns[i] == c && !t.View && !sharesTwin(t, i)
	})
}

// sharesTwin reports whether the column at a position is in a key with other text,
// which only the key's twin can search for.
func sharesTwin(t *dialect.Table, position int) bool {
	return slices.ContainsFunc(t.Keys, func(k dialect.Key) bool {
		return slices.Contains(k.Columns, position) &&
			slices.ContainsFunc(k.Columns, func(i int) bool { return i != position && dialect.IsOwnCollation(t.Columns[i].Collation) })
	})
}

// asMember returns x, a constant that is tested for equality with column, spelled as
// the member that it equals. If there is none, it equals no row as it is.
func (p *printer) asMember(x, column operand) (operand, bool) {
	if x.constant == nil || x.explicit || x.Type.Kind() != value.KindString || x.Type.Collation.IsExact() || !p.holdsExactMembers(column) {
		return x, false
	}
	members, collation := append([]string{""}, column.column.Type.Members()...), dialect.WhichCollation(column.Collation)
	return p.convertConstant(x, value.StringType, func(_ *value.Context, v value.Value) (value.Value, error) {
		if v.IsNull() {
			return v, nil
		}
		if i := slices.IndexFunc(members, func(member string) bool { return collation.Compare(member, v.Text()) == 0 }); i >= 0 {
			return value.String(members[i]), nil
		}
		return value.String(v.Text()), nil
	}), true
}
