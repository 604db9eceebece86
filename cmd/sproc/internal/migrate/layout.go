package migrate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

// A layout says which values a row of a table has on its way, and in what order.
type layout struct {
	table object
	// columns has first those that are stored, and then the generated ones, which are only compared.
	columns []dialect.Column
	stored  int
	key     []int // the columns that tell rows apart, or nil
	losses  []loss
}

// newLayout returns the layout of a described table. Generated columns are left out for a
// target that is a MySQL server, where they are the server's own work and may read the clock.
func newLayout(o object, t *dialect.Table, targetIsMySQL bool) *layout {
	l := &layout{table: o}
	for _, c := range t.Columns {
		if !c.Generated {
			l.columns, l.stored = slices.Insert(l.columns, l.stored, c), l.stored+1
		} else if !targetIsMySQL {
			l.columns = append(l.columns, c)
		}
	}
	for _, k := range t.Keys {
		var key []int
		for _, i := range k.Columns {
			key = append(key, slices.IndexFunc(l.columns, func(c dialect.Column) bool { return c.Name == t.Columns[i].Name && c.NotNull }))
		}
		if k.Unique && !slices.Contains(key, -1) {
			l.key = key
			break
		}
	}
	return l
}

func (l *layout) selectList() string {
	names := make([]string, len(l.columns))
	for i, c := range l.columns {
		names[i] = scan.QuoteName(c.Name)
	}
	return strings.Join(names, ", ")
}

// results returns the types in which both sides are read. An ENUM or a SET is read as the text
// that it shows, which converting it to its type could change.
func (l *layout) results() []value.Column {
	results := make([]value.Column, len(l.columns))
	for i, c := range l.columns {
		if results[i] = (value.Column{Name: c.Name, Type: c.Type}); c.Type.Kind() == value.KindString {
			results[i].Type = value.StringType
		}
	}
	return results
}

// identify names the nth row that was read: by its key or, if it has none, by its first values.
func (l *layout) identify(row []value.Value, n int64) string {
	const mostShown = 4
	shown, start := l.key, "the row with "
	if shown == nil {
		start = fmt.Sprintf("row %d, which has no key, with ", n)
		for i := range min(len(row), mostShown) {
			shown = append(shown, i)
		}
	}
	var parts []string
	for _, i := range shown {
		parts = append(parts, l.columns[i].Name+" = "+spell(row[i]))
	}
	return start + strings.Join(parts, ", ")
}

// spell returns the start of a value, in a form that is safe on a terminal.
func spell(v value.Value) string {
	const mostShown = 64
	switch kind := v.Kind(); {
	case kind == value.KindBytes:
		return fmt.Sprintf("0x%.*X", mostShown, v.Text())
	case kind == value.KindString || kind.IsTemporal():
		return fmt.Sprintf("%.*q", mostShown, v.Text())
	default:
		return v.Text()
	}
}
