package ddl

import (
	"context"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Speller holds what differs in a backend's definition of a column.
type Speller interface {
	// Identifier quotes the name of a new column.
	Identifier(name string) string
	// Constraint quotes the name of a new constraint.
	Constraint(name string) string
	// ChooseType sets the BackendType and Collation of a new column of t.
	ChooseType(ctx context.Context, t *dialect.Table, c *dialect.Column) error
	// Rules returns the checks that make a column hold only its MySQL type.
	Rules(c dialect.Column) []Rule
	// Constant prints a value for a column of its type.
	Constant(v value.Value) string
	// CurrentTimestamp prints CURRENT_TIMESTAMP with scale digits of a second.
	CurrentTimestamp(scale int) string
	// FailingDefault prints a default for c that fails, with e if it can, and has the
	// literal note in it.
	FailingDefault(t *dialect.Table, c dialect.Column, e *sqlerr.Error, note string) string
	// Prefix prints the first characters or bytes of a column.
	Prefix(c dialect.Column, length int) string
	// IndexPart prints the generated value of c, which is not a column of t, as a part of an index.
	IndexPart(ctx context.Context, t *dialect.Table, c Column) (string, error)
	// Recode converts the column c, which held text or bytes of the type from,
	// to its new type: bytes to text, or either to a padded BINARY.
	Recode(c dialect.Column, from value.Type) string
}

// A Column is a column to be created, with the parts of its definition in
// native SQL.
type Column struct {
	dialect.Column
	DefaultSQL, GeneratedSQL string
	// Rules are named constraints, ready to follow the column or ADD.
	Rules   []string
	Comment string
}

// AnnotationOf returns what the backend's schema cannot record about a column.
func AnnotationOf(c dialect.Column) Annotation {
	n := Annotation{AutoIncrement: c.AutoIncrement, OnUpdateNow: c.OnUpdateNow, AlwaysNull: c.AlwaysNull, Invisible: c.Invisible}
	if c.Type.Base != value.TypeUnknown {
		n.Type = c.Type.String()
	}
	if !strings.Contains(c.SQL, c.Name) {
		n.Name = c.Name
	}
	return n
}

// TypeSQL prints the column's type and collation.
func (c Column) TypeSQL() string {
	if c.Collation == "" {
		return c.BackendType
	}
	return c.BackendType + " COLLATE " + c.Collation
}

// Definition prints what follows the column's name.
func (c Column) Definition() string {
	parts := []string{c.TypeSQL()}
	if c.NotNull {
		parts = append(parts, "NOT NULL")
	}
	if c.DefaultSQL != "" {
		parts = append(parts, "DEFAULT "+c.DefaultSQL)
	}
	if c.GeneratedSQL != "" {
		parts = append(parts, "GENERATED ALWAYS AS ("+c.GeneratedSQL+") STORED")
	}
	return strings.Join(append(parts, c.Rules...), " ")
}

// column returns a new column of t. Its default or generated value may refer to
// other columns, so compute adds that later.
func (d definer) column(ctx context.Context, t *dialect.Table, def tree.ColumnDef) (Column, error) {
	if def.Type.Kind() == value.KindString && def.Computed { // a query's text may be a literal's
		def.Type.Collation = def.Type.Collation.Under(d.env.Mode)
	} else if def.Type.Kind() == value.KindString {
		def.Type.Collation = def.Type.Collation.InSchema(d.env.Mode)
	}
	c := Column{Comment: def.Comment, Column: dialect.Column{
		Name:          def.Name,
		SQL:           d.Identifier(def.Name),
		Type:          def.Type,
		NotNull:       def.NotNull || def.AutoIncrement,
		AutoIncrement: def.AutoIncrement,
		OnUpdateNow:   def.OnUpdateNow,
		Computed:      def.Computed,
		Invisible:     def.Invisible,
		Generated:     def.Generated != nil,
	}}
	switch {
	case def.Type.Base == value.TypeYear && def.Type.Length == 2:
		return c, sqlerr.NotSupported.New("YEAR(2)")
	case def.Type.Zerofill && def.Type.Kind() == value.KindDouble:
		d.Warn(sqlerr.NotSupported.New("ZEROFILL of a floating-point column, and shows " + def.Name + " without the zeros"))
	case def.HasSRID:
		d.Warn(sqlerr.NotSupported.New("SRID, and lets " + def.Name + " hold geometries of any"))
	}
	switch {
	case def.AutoIncrement && def.Type.Kind() == value.KindDouble:
		return c, sqlerr.NotSupported.New("AUTO_INCREMENT on a floating-point column")
	case def.AutoIncrement && !def.Type.Kind().IsInteger():
		return c, sqlerr.BadColumnSpecifier.New(def.Name)
	case def.AutoIncrement && def.Default != nil:
		return c, sqlerr.InvalidDefault.New(def.Name)
	}
	err := d.ChooseType(ctx, t, &c.Column)
	d.addRules(&c)
	return c, err
}

func (d definer) addRules(c *Column) {
	c.Rules = Map(d.Rules(c.Column), func(rule Rule) string {
		return "CONSTRAINT " + d.Constraint(rule.Kind.Constraint(c.Name)) + " CHECK (" + rule.Condition + ")"
	})
}

// compute prints a column's default or generated value.
func (d definer) compute(t *dialect.Table, c *Column, def tree.ColumnDef) (err error) {
	if def.Generated != nil {
		generated := translate.Value
		if def.Virtual {
			generated = translate.Virtual
		}
		c.GeneratedSQL, err = generated(d.env, t, &c.Column, def.Generated)
		return err
	}
	if def.Default == nil && c.NotNull && c.Type.Base == value.TypeEnum {
		def.Default = &tree.Literal{Value: implicitDefault(c.Type)}
	}
	c.DefaultSQL, err = d.defaultSQL(t, &c.Column, def.Default)
	return err
}

func (d definer) defaultSQL(t *dialect.Table, c *dialect.Column, e tree.Expr) (string, error) {
	switch e := e.(type) {
	case nil:
		return "", nil
	case *tree.Literal:
		v, err := value.Convert(&value.Context{Mode: d.env.Mode | value.ModeStrictAllTables}, e.Value, c.Type, c.Name, 1)
		if err != nil || v.IsNull() && c.NotNull {
			return "", sqlerr.InvalidDefault.New(c.Name)
		}
		return d.constant(v, c.Type), nil
	case *tree.RowDefault:
		return d.rowDefaultSQL(t, c, e)
	case *tree.Call:
		if isNow(e.Name) && c.Type.Kind() == value.KindDateTime {
			return "(" + d.CurrentTimestamp(c.Type.Scale) + ")", nil
		}
	}
	sql, err := translate.Value(d.env, t, c, e)
	return "(" + sql + ")", err
}

func isNow(function string) bool {
	return function == "now" || function == "current_timestamp" || function == "localtime" || function == "localtimestamp"
}

// constant prints a value of a type, and nothing for NULL.
func (d definer) constant(v value.Value, t value.Type) string {
	switch {
	case v.IsNull():
		return ""
	case t.Base == value.TypeBit || t.Kind() == value.KindUint:
		return d.Constant(value.Uint(v.Uint64()))
	default:
		return d.Constant(v)
	}
}

// implicitDefault returns what a new NOT NULL column with no default holds in old rows.
func implicitDefault(t value.Type) value.Value {
	v := value.Int(0)
	switch {
	case t.Base == value.TypeEnum:
		v = value.Int(1)
	case t.IsDocument():
		v = value.String("null")
	case t.Kind().IsText() && t.Base != value.TypeBit:
		v = value.String("")
	}
	v, _ = value.Convert(new(value.Context), v, t, "", 1) // only strict mode fails
	return v
}

// checkAutoColumn requires that at most one column is AUTO_INCREMENT, and that
// it is the first column of a key.
func checkAutoColumn(t *dialect.Table) error {
	count, keyed := 0, true
	for i, c := range t.Columns {
		if c.AutoIncrement {
			count, keyed = count+1, indexed(t, []int{i})
		}
	}
	if count > 1 || !keyed {
		return sqlerr.BadAutoColumn.New()
	}
	return nil
}

// setCounter sets the next value of t's AUTO_INCREMENT column, if it has one.
func (d definer) setCounter(ctx context.Context, t *dialect.Table, next uint64) error {
	for _, c := range t.Columns {
		if c.AutoIncrement {
			return d.SetCounter(ctx, t, c, min(max(next, 1), 1<<63-1))
		}
	}
	return nil
}

// inPrimaryKey makes a column of the primary key NOT NULL. Unless it said so
// itself, a DEFAULT NULL is then dropped without complaint.
func inPrimaryKey(def tree.ColumnDef) tree.ColumnDef {
	if literal, ok := def.Default.(*tree.Literal); ok && literal.Value.IsNull() && (!def.NotNull || def.AutoIncrement) {
		def.Default = nil
	}
	def.NotNull = true
	return def
}
