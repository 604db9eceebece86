package query

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// store converts v to the type of a column, and puts it in a row. It accepts NULL
// even for a NOT NULL column, because a BEFORE trigger may still replace it.
func (w *writer) store(t *target, row []value.Value, column int, v value.Value) (err error) {
	switch c := &t.table.Columns[column]; {
	case c.Generated && (w.standard || !v.IsNull()):
		ignored := sqlerr.GeneratedIgnored.New(c.Name, t.name.Name)
		if w.standard {
			return ignored
		}
		return w.values.Warn(ignored)
	case c.Generated:
		return nil
	case w.standard:
		v = w.nativeValues().ToExact(c, v)
	case v.IsNull() || c.Type.Base == value.TypeUnknown:
	default:
		v, err = translate.Store(&w.values.Context, v, c.Type, c.Name, w.number)
	}
	row[column] = v
	return err
}

// replaceNull returns the value that is stored when a column is given NULL. For a
// NOT NULL column that is the type's implicit default with a warning or, if refuse
// is set and the statement has no IGNORE, an error.
func (w *writer) replaceNull(c *dialect.Column, refuse bool) (value.Value, error) {
	switch {
	case !c.NotNull || w.standard:
		return value.Null, nil
	case c.Type.Base == value.TypeTimestamp && w.values.Mode.Rules().NullTimestampIsNow:
		return w.now(c), nil
	case refuse && !w.ignore:
		return value.Null, sqlerr.BadNull.New(c.Name)
	}
	w.values.Report(value.LevelWarning, sqlerr.BadNull.New(c.Name))
	return implicitValue(c.Type.Under(w.values.Mode)), nil
}

// replaceMissing returns the value that is stored in a NOT NULL column that was
// given no value and has no default.
func (w *writer) replaceMissing(c *dialect.Column) (value.Value, error) {
	if c.Type.Base == value.TypeEnum {
		return implicitValue(c.Type), nil
	}
	return implicitValue(c.Type.Under(w.values.Mode)), w.values.Warn(sqlerr.NoDefault.New(c.Name))
}

// implicitValue returns MySQL's implicit default for a type: zero, the empty
// string, the zero date, an ENUM's first member or JSON's null.
func implicitValue(t value.Type) value.Value {
	v := value.Int(0)
	switch kind := t.Kind(); {
	case kind == value.KindDate:
		return value.Date(value.Civil{})
	case kind == value.KindDateTime:
		return value.DateTime(value.Civil{}, t.Scale)
	case t.Base == value.TypeEnum:
		v = value.Int(1)
	case t.IsDocument():
		return value.Coerce(value.String("null"), t)
	case kind.IsText():
		v = value.String("")
	}
	if converted, err := translate.Store(&value.Context{}, v, t, "", 0); err == nil {
		return converted
	}
	return v
}

// now returns the statement's time as a value of a column.
func (w *writer) now(c *dialect.Column) value.Value {
	return value.FromTime(w.values.Session.Now().In(w.values.Zone()), c.Type.Scale)
}

// same reports whether storing one value in place of the other changes nothing.
func same(a, b value.Value) bool {
	return a == b || a.IsNull() == b.IsNull() && a.Text() == b.Text()
}
