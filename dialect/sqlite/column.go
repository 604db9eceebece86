package sqlite

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

// backendType returns the declared type that gives a column the right affinity.
func backendType(t value.Type) string {
	switch kind := t.Kind(); {
	case kind.IsInteger() || t.Base == value.TypeBit:
		return "INT"
	case kind == value.KindDecimal:
		return fmt.Sprintf("DECIMAL(%d,%d)", t.Precision(), t.Scale)
	case kind == value.KindDouble:
		return "REAL"
	case t.Base == value.TypeChar || t.Base == value.TypeVarChar:
		return fmt.Sprintf("VARCHAR(%d)", t.Length)
	case kind == value.KindString:
		return "TEXT"
	case kind == value.KindBytes:
		return "BLOB"
	case kind.IsTemporal():
		return strings.ToUpper(kind.String())
	default:
		return ""
	}
}

// nowDefault returns CURRENT_TIMESTAMP with scale digits of a second. SQLite's
// clock has three, so any more are zeros.
func nowDefault(scale int) string {
	if scale == 0 {
		return "CURRENT_TIMESTAMP"
	}
	return fmt.Sprintf("substr(strftime('%%Y-%%m-%%d %%H:%%M:%%f000', 'now'), 1, %d)", len("YYYY-MM-DD hh:mm:ss.")+scale)
}

func (definer) Constant(v value.Value) string {
	switch x := toDriver(v).(type) {
	case int64:
		return strconv.FormatInt(x, 10)
	case float64:
		return strconv.FormatFloat(x, 'g', -1, 64)
	case []byte:
		return fmt.Sprintf("x'%x'", x)
	case string:
		return wire.Quoted(x)
	default:
		return "NULL"
	}
}

// Rules returns the checks that a column needs, since SQLite stores any value
// in any column. They use only SQLite's built-in functions, so that every
// client can still write to the table.
func (definer) Rules(c dialect.Column) []ddl.Rule {
	column, t := c.SQL, c.Type
	rule := func(kind ddl.RuleKind, format string, args ...any) ddl.Rule {
		return ddl.Rule{Kind: kind, Condition: fmt.Sprintf(format, append([]any{column}, args...)...)}
	}
	number := rule(ddl.NumberRule, "typeof(%s) <> 'text'")
	switch kind := t.Kind(); {
	case isWideColumn(&c):
		return []ddl.Rule{{Kind: ddl.RangeRule, Condition: numberLimits(column, t)}}
	case kind.IsNumber() || t.Base == value.TypeBit:
		if limits := numberLimits(column, t); limits != "" {
			return []ddl.Rule{number, {Kind: ddl.RangeRule, Condition: limits}}
		}
		return []ddl.Rule{number}
	case t.Base == value.TypeChar || t.Base == value.TypeVarChar:
		return []ddl.Rule{rule(ddl.LengthRule, "length(%s) <= %d", t.Length)}
	case t.Base == value.TypeEnum:
		return []ddl.Rule{rule(ddl.MemberRule, "%s COLLATE BINARY IN (%s)", ddl.List(ddl.Members(t), wire.Quoted))}
	case t.Base == value.TypeSet:
		rest := "',' || " + column + " || ','"
		for _, member := range t.Members() {
			rest = "replace(" + rest + ", " + wire.Quoted(","+member+",") + ", ',')"
		}
		return []ddl.Rule{rule(ddl.MemberRule, "%s = '' OR %s = ','", rest)}
	case t.Base == value.TypeJSON:
		return []ddl.Rule{rule(ddl.JSONRule, "json_valid(%s) OR %[1]s IS NULL")}
	case kind == value.KindTime:
		return []ddl.Rule{rule(ddl.TemporalRule, "%s GLOB '*[0-9]:[0-5][0-9]:[0-5][0-9]*'")}
	case kind.IsTemporal():
		return []ddl.Rule{rule(ddl.TemporalRule, "%s GLOB '[0-9][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9]*'")}
	}
	if limit, ok := ddl.ByteLimit(t); ok {
		return []ddl.Rule{rule(ddl.LengthRule, "length(CAST(%s AS BLOB)) <= %d", limit)}
	}
	return nil
}

// numberLimits returns the condition that a number is in its type's range.
func numberLimits(column string, t value.Type) string {
	lo, hi := t.Range()
	switch {
	case t.Kind() == value.KindDecimal:
		below := "<"
		if exceedsReal(t) {
			below = "<=" // a REAL cannot tell the greatest value from the limit
		}
		limits := fmt.Sprintf("abs(%s + 0.0) %s 1e%d", column, below, t.Precision()-t.Scale)
		if t.Unsigned {
			return limits + " AND " + column + " + 0 >= 0"
		}
		return limits
	case t.Kind() == value.KindDouble && t.Unsigned:
		return column + " >= 0"
	case t.Kind() == value.KindDouble:
		return ""
	case hi >= 1<<63:
		return fmt.Sprintf("%s >= 0 AND typeof(%[1]s) <> 'real'", column)
	default:
		return fmt.Sprintf("%s BETWEEN %d AND %d", column, lo, hi)
	}
}

func (definer) Identifier(name string) string     { return quote(name) }
func (definer) Constraint(name string) string     { return quote(name) }
func (definer) CurrentTimestamp(scale int) string { return nowDefault(scale) }

func (definer) Prefix(c dialect.Column, length int) string {
	return fmt.Sprintf("substr(%s, 1, %d) COLLATE %s", c.SQL, length, cmp.Or(portableCollation(c.Collation), exact))
}

func (definer) Recode(c dialect.Column, _ value.Type) string {
	if c.Type.Kind() == value.KindString {
		return "CAST(" + c.SQL + " AS TEXT)"
	}
	return fmt.Sprintf("CAST(%s || zeroblob(%d - octet_length(%[1]s)) AS BLOB)", c.SQL, c.Type.Length)
}

// ChooseType declares a column INTEGER only if it is AUTO_INCREMENT. An INTEGER
// PRIMARY KEY is the rowid, for which SQLite generates a value when given NULL.
func (definer) ChooseType(_ context.Context, t *dialect.Table, c *dialect.Column) error {
	switch c.BackendType, c.Special = backendType(c.Type), exceedsReal(c.Type); {
	case c.AutoIncrement:
		c.BackendType = "INTEGER"
	case (c.Computed || t.Temporary) && c.Special && c.Type.Scale > wideScale:
		c.BackendType = wideType
	case c.Type.Kind() != value.KindString:
	case c.Type.Base == value.TypeJSON:
		c.Collation = exact
	default:
		c.Collation = dialect.OwnCollation(c.Type.Collation)
	}
	return nil
}

// exceedsReal reports whether a type has numbers that a REAL cannot hold.
func exceedsReal(t value.Type) bool { return t.Base == value.TypeDecimal && t.Length > exactDigits }

// A DECIMAL with more decimals than wideScale most likely holds a quotient that fills
// them all, if CREATE TABLE … SELECT has worked out its type or its table is temporary.
// Such a column has wideType, which has no affinity, and keeps as text what a REAL
// cannot hold. No index can order that, which is why other columns refuse it.
const (
	wideScale = 4
	wideType  = "DECIMAL BLOB"
)

func isWideColumn(c *dialect.Column) bool { return c.BackendType == wideType }
