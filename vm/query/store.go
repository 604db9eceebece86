package query

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// store converts v to the type of a column, and puts it in a row. NULL stays
// NULL, for a trigger may yet replace it.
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
	case v.IsNull() || c.Type.Base == value.TypeUnknown:
	case w.standard:
		v, err = w.asBackendWould(c, v)
	default:
		v, err = dialect.Store(&w.values.Context, v, c.Type, c.Name, w.number)
	}
	row[column] = v
	return err
}

// asBackendWould converts a value of a write in the backend's own SQL. What
// MySQL would refuse is left for the backend to judge, and text that the
// backend reads in a way of its own is left for it to read.
func (w *writer) asBackendWould(c *dialect.Column, v value.Value) (value.Value, error) {
	strict := value.Context{Mode: value.ModeStrictAllTables, Location: w.values.Location}
	converted, refusal := dialect.Store(&strict, v, c.Type, c.Name, w.number)
	cast, kind := w.cast(c), c.Type.Kind()
	if cast != "" && v.Kind() == value.KindString && kind != value.KindString && (refusal != nil || kind == value.KindBytes) {
		return w.readByBackend(c, v, cast)
	}
	if refusal != nil || c.Special && kind == value.KindString && v.Kind() == kind {
		converted = v
	}
	return converted, nil
}

func (w *writer) readByBackend(c *dialect.Column, text value.Value, cast string) (value.Value, error) {
	query, err := w.selection(w.ctx, concat(sql("SELECT"), castTo(&tree.Param{}, cast)).raw())
	if err != nil {
		return value.Null, err
	}
	query.columns = []value.Column{{Name: c.Name, Type: c.Type}}
	row, err := query.first(w.execution, []value.Value{text})
	if err != nil {
		return value.Null, err
	}
	return row[0], nil
}

// insteadOfNull returns what is stored when a column is given NULL.
func (w *writer) insteadOfNull(c *dialect.Column, refuse bool) (value.Value, error) {
	switch {
	case !c.NotNull || w.standard:
		return value.Null, nil
	case c.Type.Base == value.TypeTimestamp:
		return w.now(c), nil
	case refuse && !w.ignore:
		return value.Null, sqlerr.BadNull.New(c.Name)
	}
	w.values.Report(value.LevelWarning, sqlerr.BadNull.New(c.Name))
	return implicitValue(c.Type), nil
}

// insteadOfNothing returns what is stored in a NOT NULL column that has been
// given no value and has no default.
func (w *writer) insteadOfNothing(c *dialect.Column) (value.Value, error) {
	if c.Type.Base == value.TypeEnum {
		return implicitValue(c.Type), nil
	}
	return implicitValue(c.Type), w.values.Warn(sqlerr.NoDefault.New(c.Name))
}

// implicitValue returns the default that a type has by itself.
func implicitValue(t value.Type) value.Value {
	v := value.Int(0)
	switch kind := t.Kind(); {
	case kind == value.KindDate:
		return value.Date(value.Civil{})
	case kind == value.KindDateTime:
		return value.DateTime(value.Civil{}, t.Scale)
	case t.Base == value.TypeEnum:
		v = value.Int(1)
	case kind.IsText():
		v = value.String("")
	}
	if converted, err := dialect.Store(&value.Context{}, v, t, "", 0); err == nil {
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
