package sqlite

import (
	"encoding/hex"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var syntax = &dialect.Syntax{
	Name:           "sqlite",
	Flavour:        scan.SQLite,
	Quote:          quote,
	Placeholder:    func(n int) string { return "?" + strconv.Itoa(n) },
	HostCall:       spellHostCall,
	Speller:        func(s dialect.Setting) dialect.Speller { return speller{s} },
	ExactCollation: "BINARY",
	MaxDepth:       1000,
	EagerWith:      true,
	CountRounds:    countRounds,
	ExtraRows:      extraRowsFunction + "()",
	MaxParameters:  32766,
	Features: dialect.Features{
		ChecksParentsLast:  true,
		ChecksAssignedKeys: true,
		DescribesTables:    true,
		InertQueries:       true,
		KnownColumnNames:   true,
	},
}

func quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

func literal(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// A speller spells values and operations in SQLite's SQL.
//
// A DECIMAL is an INTEGER or a REAL where that is exact, and otherwise text.
// An operand that may be such text is [dialect.Operand.Wide]. Of the columns, only
// those that [isWideColumn] accepts are.
type speller struct{ dialect.Setting }

// spellDecimal returns SQLite's form of a decimal. Equal decimals have the same
// form whatever their scales, so that SQLite finds them equal.
func spellDecimal(v value.Value) value.Value {
	text := v.Text()
	switch x := decimalToDriver(text).(type) {
	case int64:
		return value.Int(x)
	case float64:
		return value.Double(x)
	}
	if strings.Contains(text, ".") {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return value.String(text)
}

func (speller) Bind(v value.Value) value.Value {
	if v.Kind() == value.KindDecimal {
		return spellDecimal(v)
	}
	return v
}

func (speller) CheckStorable(c *dialect.Column, v value.Value) error {
	if isWideColumn(c) {
		return nil
	}
	return checkStorable(c.Name, v)
}

func checkStorable(column string, v value.Value) error {
	if v.Kind() == value.KindDecimal && spellDecimal(v).Kind() == value.KindString {
		return sqlerr.NotSupported.New("storing " + v.Text() + ", a DECIMAL of more than 15 significant digits, in the column " + column + " on SQLite")
	}
	return nil
}

func (s speller) Literal(v value.Value) (string, bool) {
	var sql string
	switch x := toDriver(s.Bind(v)).(type) {
	case int64:
		sql = strconv.FormatInt(x, 10)
	case float64:
		sql = strconv.FormatFloat(x, 'e', -1, 64)
	case []byte:
		return spellBlob(x), true
	case string:
		return literal(x), !strings.Contains(x, "\x00")
	default:
		return "", false
	}
	if sql[0] == '-' {
		sql = "(" + sql + ")"
	}
	return sql, true
}

func spellBlob(b []byte) string { return "x'" + hex.EncodeToString(b) + "'" }

func (speller) Typed(sql string, _ value.Type) string { return sql }

func (s speller) Read(sql string, c *dialect.Column) dialect.Operand {
	if s.mayBeMixed(c) {
		return dialect.Operand{SQL: s.readTime(sql, c.Type), Type: c.Type, Raw: sql}
	}
	return dialect.Operand{SQL: sql, Type: c.Type, Collation: c.Collation, AppliedCollation: portableCollation(c.Collation), Wide: isWideColumn(c)}
}

func (speller) Seek(*dialect.Column, dialect.Operand, bool) (string, bool) { return "", false }

func (s speller) Write(sql string, c *dialect.Column) string {
	if c.Times&dialect.FormattedTimes != 0 && !s.InTable {
		return writeTimeFunction + "(" + sql + ")"
	}
	return sql
}

func (speller) Generator(t *dialect.Table, c *dialect.Column) dialect.Generator {
	least := "0"
	switch c.Sequence {
	case rowID:
		return dialect.Generator{Next: "NULL", Reported: true}
	case sequences:
		least = "COALESCE((SELECT seq FROM " + qualified(t.Name.Schema, sequences) + " WHERE name = " + wire.Quoted(t.Name.Name) + "), 0)"
	}
	return dialect.Generator{Next: "(SELECT max(COALESCE(max(" + c.SQL + "), 0), " + least + ") + 1 FROM " + t.SQL + ")", PerStatement: true}
}

func (s speller) Fit(x dialect.Operand, c *dialect.Column, row int) (string, bool) {
	from, to := x.Type, c.Type
	from.Collation = to.Collation
	switch kind := to.Kind(); {
	case x.Raw != "" && c.Special && from == to && kind == value.KindDateTime && to.Scale == 0:
		// SQLite's own DATETIME keeps a fraction, so a copy must not lose it.
		return readFraction(x.Raw), true
	case s.RejectsZeros(x, c):
	case to.Base == value.TypeUnknown, from == to && kind.IsTemporal():
		return x.SQL, true
	case to.IsDocument(): // only Go validates it
	case s.Mode.Strict() && isSmallInteger(x) && kind.IsInteger() && to.Base != value.TypeYear,
		s.Mode.Strict() && from.Base == value.TypeDecimal && to.Base == from.Base && from.Precision() <= exactDigits && from.Scale <= to.Scale && showsAllDigits(x):
		return x.SQL, true // the column's constraint checks the range
	case s.InTable && kind == value.KindDecimal && x.Unrounded == "" && (isSmallInteger(x) || from.Base == to.Base && from.Scale == 0 && from.Length > 0):
		return x.SQL, true // round() would make a REAL of it, and lose digits
	case s.InTable && kind == value.KindDecimal && from.Kind().IsNumber() && !x.Wide && showsAllDigits(x) && to.Length > 0:
		return "round(" + x.SQL + ", " + strconv.Itoa(to.Scale) + ")", true
	case s.InTable && kind == value.KindString && to.Base != value.TypeEnum && to.Base != value.TypeSet && from.Kind() != value.KindBytes && showsAllDigits(x),
		s.InTable && to == value.DoubleType && !from.Kind().IsText():
		y, ok := s.Setting.Convert(x, to)
		return y.SQL, ok
	}
	if isWideColumn(c) {
		return "", false // the client converts it
	}
	return s.inGo(signature{name: storeName, column: c.Name, number: row, result: to}, "", x), true
}

// isSmallInteger reports whether x is certain to be an INTEGER.
func isSmallInteger(x dialect.Operand) bool {
	return x.Type.Kind() == value.KindInt || x.Type.Kind() == value.KindUint && x.Precision() < value.IntType.Precision()
}

func (s speller) Convert(x dialect.Operand, t value.Type) (string, bool) {
	from, to := x.Type.Kind(), t.Kind()
	small := isSmallInteger(x)
	switch {
	case x.Type.Base == value.TypeNull, small && to == value.KindDecimal:
		return x.SQL, true
	case x.Raw != "" && from == value.KindDateTime && to == from && t.Scale > x.Type.Scale:
		return s.readTime(x.Raw, t), true // what is stored may have more digits than the column declares
	case to == value.KindDouble && (small || from == value.KindDecimal && x.Unrounded == ""):
		return "CAST(" + x.SQL + " AS REAL)", true
	case to == value.KindString && (from.IsTemporal() || small && !x.Type.Zerofill && x.Type.Base != value.TypeYear):
		return "CAST(" + x.SQL + " AS TEXT)", true
	case to == value.KindBytes && isText(x):
		return "CAST(" + x.SQL + " AS BLOB)", true
	case to == value.KindDateTime && from == value.KindDate:
		return "(" + x.SQL + " || " + literal(value.DateTime(value.Civil{}, t.Scale).Text()[len("0000-00-00"):]) + ")", true
	case to == value.KindDecimal:
		t = value.DecimalType(value.MaxPrecision, max(t.Scale, x.Type.Scale))
	}
	return s.inGo(signature{name: dialect.Conversion, result: t}, "", x), true
}

func (s speller) Key(x dialect.Operand, ordered bool) (string, bool) {
	switch kind := x.Type.Kind(); {
	case x.Type.IsDocument() && ordered:
		return s.inGo(signature{name: builtin.SortKey, result: value.BytesType}, "", x), false
	case x.Type.IsDocument():
		return s.inGo(signature{name: builtin.DocumentKey, result: value.BytesType}, "", x), false
	case ordered && kind == value.KindTime:
		return s.inGo(signature{name: dialect.Conversion, result: value.DoubleType}, "", x), false
	case ordered && kind == value.KindDateTime && x.Raw != "" && !s.Persistent:
		return readFraction(x.Raw), false
	case ordered && x.Wide:
		return spellWideKey(x), false
	case kind == value.KindString && s.InTable && !ordered && dialect.WhichCollation(x.Collation) == value.Exact:
		return "(" + x.SQL + " COLLATE RTRIM)", true // which every client has
	default:
		return s.ApplyCollation(x), true
	}
}

func spellWideKey(x dialect.Operand) string {
	return "(CAST(" + x.SQL + " AS TEXT) COLLATE " + numberCollation + ")"
}

func (s speller) Comparands(l, r dialect.Operand) (left, right string) {
	l, r = s.signed(l), s.signed(r)
	switch l.Wide, r.Wide = isWide(l), isWide(r); {
	case needsUnsignedForm(l, r):
		return unsignedFunction + "(" + l.SQL + ")", r.SQL
	case needsUnsignedForm(r, l):
		return l.SQL, unsignedFunction + "(" + r.SQL + ")"
	case l.Wide && r.Wide:
		return spellWideKey(l), spellWideKey(r)
	case l.Wide:
		return nearFunction + "(" + l.SQL + ")", r.SQL
	case r.Wide:
		return l.SQL, nearFunction + "(" + r.SQL + ")"
	default:
		return l.SQL, r.SQL
	}
}

func isWide(x dialect.Operand) bool {
	return x.Wide && (!x.Const || x.Value.Kind() == value.KindDecimal && spellDecimal(x.Value).Kind() == value.KindString)
}

// AnyValue is x itself, because SQLite takes a group's other columns from one
// of its rows.
func (speller) AnyValue(x dialect.Operand) string { return x.SQL }
