package postgres

import (
	"encoding/hex"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

var syntax = &dialect.Syntax{
	Name:           "postgres",
	Flavour:        scan.Postgres,
	Calls:          calls{},
	Quote:          quoteWhole,
	Placeholder:    func(n int) string { return "$" + strconv.Itoa(n) },
	Speller:        letters{}.speller,
	ExactCollation: `"C"`,
	Booleans:       true,
	WholeRounds:    true,
	CountRounds:    countRounds,
	CalendarDates:  true,
	NullsLast:      true,
	RowLocks:       true,
	WasInserted:    "xmax = 0",
	TwinPart:       func(c *dialect.Column) string { return "(" + c.Collation + "(" + c.SQL + "))" },
	LastKeyQuery:   lastKeyQuery,
	MayBeLocked:    "xmax <> '0'",
	Polymorphic: strings.Fields(`concat concat_ws format row num_nulls num_nonnulls pg_typeof to_json to_jsonb
		json_build_array json_build_object jsonb_build_array jsonb_build_object array_agg count`),
	MaxParameters: 65535,
	Features: dialect.Features{
		DescribesTables:        true,
		ErrorsAbort:            true,
		KnownColumnNames:       true,
		NamesColumnsByFunction: true,
		TriggersSkipRows:       true,
		ChecksParentsLast:      true,
		ScriptIsTransaction:    true,
		WritableViews:          dialect.SingleTableViews,
	},
}

// A speller spells values and operations in PostgreSQL's SQL.
type speller struct {
	dialect.Setting
	letters letters
}

// typeName returns the type of an expression whose MySQL type is t, or "" if that is not known.
func typeName(t value.Type) string {
	switch kind := t.Kind(); {
	case t.Base == value.TypeBit && t.Length < 64:
		return "bigint"
	case t.Base == value.TypeBit, kind == value.KindUint && t.Base == value.TypeBigInt:
		return "numeric"
	case t.Base == value.TypeBigInt, kind == value.KindUint && t.Base == value.TypeInt:
		return "bigint"
	case t.Base == value.TypeFloat:
		return "real"
	default:
		return spellKinds[kind]
	}
}

var spellKinds = map[value.Kind]string{
	value.KindInt: "integer", value.KindUint: "integer", value.KindDecimal: "numeric", value.KindDouble: "float8",
	value.KindString: "text", value.KindBytes: "bytea",
	value.KindDate: "date", value.KindTime: "interval", value.KindDateTime: "timestamp",
}

func spellCast(sql, typeName string) string {
	if typeName == "" {
		return sql
	}
	return "CAST(" + sql + " AS " + typeName + ")"
}

func (speller) Typed(sql string, t value.Type) string { return spellCast(sql, typeName(t)) }

func (speller) Bind(v value.Value) value.Value { return v }

func (s speller) Literal(v value.Value) (string, bool) {
	text := string(appendText(nil, v))
	switch kind := v.Kind(); {
	case kind == value.KindString:
		return stringLiteral(text), !strings.Contains(text, "\x00")
	case kind == value.KindBytes:
		return "decode('" + hex.EncodeToString([]byte(text)) + "', 'hex')", true
	case kind == value.KindDouble || kind.IsTemporal():
		return s.Typed(stringLiteral(text), v.Type()), true
	case v.Sign() < 0:
		return "(" + text + ")", true
	default:
		return text, true
	}
}

func (speller) CheckStorable(*dialect.Column, value.Value) error { return nil }

// A specialType says how to convert between a PostgreSQL type that MySQL lacks
// and the MySQL type that stands for it. In each template $1 is the value to
// convert.
type specialType struct {
	read    string // the column's value in the MySQL type, if not just a cast
	write   string // the reverse, if not just a cast
	seek    string // the value of the PostgreSQL type that equals a MySQL value, or NULL
	ordered bool   // seek also serves < and >
}

func specialTypeOf(c *dialect.Column) (specialType, bool) {
	switch name := c.BackendType; {
	case name == "boolean":
		return specialType{write: "($1 <> 0)", seek: "(CASE $1 WHEN 0 THEN FALSE WHEN 1 THEN TRUE END)"}, true
	case name == "uuid":
		return specialType{seek: `CAST(substring($1 COLLATE "C" FROM '^[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$') AS uuid)`}, true
	case name == "tid", name == "citext":
		return specialType{seek: spellCast("$1", name)}, true
	case name == "character" || strings.HasPrefix(name, "character("):
		return specialType{write: "$1", seek: `CAST($1 AS bpchar)`, ordered: true}, c.Collation == ""
	case strings.HasPrefix(name, "timestamp") && c.Special:
		return specialType{write: "$1", seek: "$1", ordered: true}, true
	case c.Type.Base == value.TypeBit && c.Special:
		return specialType{read: "CAST(CAST($1 AS bit(" + strconv.Itoa(c.Type.Length) + ")) AS bigint)", write: spellCast("CAST($1 AS bigint)", name)}, true
	case c.Type.Base == value.TypeEnum && c.Special:
		var branches strings.Builder
		for _, member := range c.Type.Members() {
			branches.WriteString(" WHEN " + stringLiteral(member) + " THEN " + spellCast(stringLiteral(member), name))
		}
		return specialType{seek: `(CASE $1 COLLATE "C"` + strings.ReplaceAll(branches.String(), "$", "$0") + " END)"}, true
	default:
		return specialType{}, c.Special
	}
}

func (s speller) Read(sql string, c *dialect.Column) dialect.Operand {
	x := dialect.Operand{SQL: sql, Type: c.Type, Collation: c.Collation, AppliedCollation: c.Collation}
	conversions, special := specialTypeOf(c)
	if !special {
		return x
	}
	if x.SQL = s.Typed(sql, c.Type); conversions.read != "" {
		x.SQL = wire.Expand(conversions.read, sql)
	}
	if conversions.seek != "" {
		x.Stored = sql
	}
	if c.BackendType == "boolean" {
		x.Cond = sql
	}
	return x
}

func (s speller) Seek(c *dialect.Column, x dialect.Operand, ordered bool) (string, bool) {
	conversions, _ := specialTypeOf(c)
	return strings.NewReplacer("$1", s.StripCollation(x), "$0", "$").Replace(conversions.seek), conversions.ordered || !ordered
}

func (speller) Write(sql string, c *dialect.Column) string {
	switch conversions, special := specialTypeOf(c); {
	case !special:
		return sql
	case conversions.write != "":
		return wire.Expand(conversions.write, sql)
	default:
		return spellCast(sql, c.BackendType)
	}
}

func (speller) Comparands(l, r dialect.Operand) (left, right string) {
	return spellComparand(l), spellComparand(r)
}

func (speller) AnyValue(x dialect.Operand) string { return "(array_agg(" + x.SQL + "))[1]" }
