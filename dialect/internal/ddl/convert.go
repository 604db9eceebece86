package ddl

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// convertText gives every text column a collation, for ALTER TABLE … CONVERT
// TO.
func (d definer) convertText(ctx context.Context, t *dialect.Table, collation value.Collation) (err error) {
	collation = collation.InSchema(d.env.Mode)
	for i, c := range t.Columns {
		if c.Type.Kind() != value.KindString || c.Type.Base == value.TypeJSON || c.Type.Collation == collation {
			continue
		}
		def := tree.ColumnDef{Name: c.Name, Type: c.Type, NotNull: c.NotNull, Default: c.Default, Invisible: c.Invisible}
		def.Type.Collation = collation
		if err := d.modifyColumn(ctx, t, i, tree.Change{Column: def}); err != nil {
			return err
		}
		if t, err = d.baseTable(ctx, t.Name); err != nil {
			return err
		}
	}
	return nil
}

// conversion prints the expression that converts a column's values from its old
// definition to its new one, c.
func (d definer) conversion(t *dialect.Table, old, c dialect.Column) (string, error) {
	if old.Type == c.Type && !old.Special {
		return c.SQL, nil
	}
	c.NotNull, c.AutoIncrement = false, false
	sql, err := translate.Value(d.env, t, &c, &tree.Column{Name: c.Name})
	if sqlerr.NotSupported.Is(err) {
		if cast, ok := d.cast(old.Type, c); ok {
			return cast, nil
		}
	}
	return sql, err
}

// cast is the fallback for a conversion that the translator cannot print
// exactly. A malformed value fails the backend's cast or the column's rules,
// much as it would in strict mode.
func (d definer) cast(from value.Type, c dialect.Column) (string, bool) {
	to, listed := c.Type, from.Base == value.TypeEnum || from.Base == value.TypeSet
	switch text := "CAST(" + c.SQL + " AS text)"; {
	case from.Kind().IsText() && from.Base != value.TypeBit && (to.Base == value.TypeBinary || to.Kind() == value.KindString && from.Kind() == value.KindBytes):
		return d.Recode(c, from), to.Base != value.TypeEnum && to.Base != value.TypeSet
	case from.Kind() != value.KindString:
		return "", false
	case to.Base == value.TypeEnum && !to.Collation.HeedsCase():
		whens := Map(to.Members(), func(member string) string {
			return " WHEN " + d.Constant(value.String(strings.ToLower(member))) + " THEN " + d.Constant(value.String(member))
		})
		return "CASE lower(" + text + ")" + strings.Join(whens, "") + " ELSE " + text + " END", true
	case to.Base == value.TypeSet:
		kept := slices.DeleteFunc(slices.Clone(to.Members()), func(member string) bool { return !slices.Contains(from.Members(), member) })
		return text, !listed || slices.IsSortedFunc(kept, func(a, b string) int {
			return slices.Index(from.Members(), a) - slices.Index(from.Members(), b)
		})
	case to.Kind() == value.KindString:
		return text, true
	case to.Kind().IsNumber():
		return "CAST(" + c.SQL + " AS numeric)", !listed
	default:
		return "CAST(" + c.SQL + " AS " + c.BackendType + ")", to.Kind().IsTemporal()
	}
}
