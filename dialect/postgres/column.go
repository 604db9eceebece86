package postgres

import (
	"context"
	"encoding/hex"
	"fmt"
	"regexp"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/value"
)

// backendType returns the type that stores one of MySQL's, as format_type spells it.
func backendType(t value.Type) string {
	switch kind := t.Kind(); {
	case kind.IsInteger() || t.Base == value.TypeBit:
		return integerType(t)
	case kind == value.KindDecimal:
		return fmt.Sprintf("numeric(%d,%d)", t.Precision(), t.Scale)
	case t.Base == value.TypeFloat:
		return "real"
	case kind == value.KindDouble:
		return "double precision"
	case (t.Base == value.TypeChar || t.Base == value.TypeVarChar) && t.Length > 0:
		return fmt.Sprintf("character varying(%d)", t.Length)
	case kind == value.KindBytes:
		return "bytea"
	case kind == value.KindDate:
		return "date"
	case kind == value.KindDateTime:
		return fmt.Sprintf("timestamp(%d) without time zone", t.Scale)
	case kind == value.KindTime:
		return fmt.Sprintf("interval(%d)", t.Scale)
	default:
		return "text"
	}
}

const unsignedBigint = "numeric(20,0)"

func integerType(t value.Type) string {
	switch _, hi := t.Range(); {
	case hi >= 1<<63:
		return unsignedBigint
	case hi >= 1<<31 || t.Base == value.TypeBit:
		return "bigint"
	case hi >= 1<<15:
		return "integer"
	default:
		return "smallint"
	}
}

// nowDefault returns MySQL's CURRENT_TIMESTAMP, which is the statement's time
// with its fraction cut off, not rounded. It is spelled as pg_get_expr prints
// it, so that readDefault recognises it.
func nowDefault(scale int) string {
	const now = "(statement_timestamp())::timestamp without time zone"
	switch scale {
	case 0:
		return "date_trunc('second'::text, " + now + ")"
	case 3:
		return "date_trunc('milliseconds'::text, " + now + ")"
	default:
		return now
	}
}

func (definer) Constant(v value.Value) string {
	switch {
	case v.IsNull():
		return "NULL"
	case v.Kind() == value.KindBytes:
		return stringLiteral(`\x` + hex.EncodeToString([]byte(v.Text())))
	default:
		return stringLiteral(string(appendText(nil, v)))
	}
}

// Rules returns the checks that a column needs because its backend type holds
// more values than its MySQL type.
func (definer) Rules(c dialect.Column) []ddl.Rule {
	column, t := c.SQL, c.Type
	rule := func(kind ddl.RuleKind, condition string) []ddl.Rule {
		return []ddl.Rule{{Kind: kind, Condition: condition}}
	}
	switch lo, hi := t.Range(); {
	case t.Kind() == value.KindInt && t.Base != value.TypeTinyInt && t.Base != value.TypeMediumInt:
		return nil
	case t.Kind().IsInteger() || t.Base == value.TypeBit:
		return rule(ddl.RangeRule, fmt.Sprintf("%s BETWEEN %d AND %d", column, lo, hi))
	case t.Kind().IsNumber() && t.Unsigned:
		return rule(ddl.RangeRule, column+" >= 0")
	case t.Base == value.TypeEnum:
		return rule(ddl.MemberRule, column+` COLLATE "C" IN (`+ddl.List(ddl.Members(t), stringLiteral)+")")
	case t.Base == value.TypeSet:
		member := "(" + strings.Join(ddl.Map(t.Members(), regexp.QuoteMeta), "|") + ")"
		return rule(ddl.MemberRule, column+` COLLATE "C" ~ `+stringLiteral("^("+member+"(,"+member+")*)?$"))
	case t.Base == value.TypeJSON:
		return rule(ddl.JSONRule, column+" IS NULL OR "+column+"::json IS NOT NULL")
	case t.Kind() == value.KindTime:
		return rule(ddl.TemporalRule, column+" BETWEEN '-838:59:59.999999' AND '838:59:59.999999'")
	}
	if limit, ok := ddl.ByteLimit(t); ok {
		return rule(ddl.LengthRule, fmt.Sprintf("octet_length(%s) <= %d", column, limit))
	}
	return nil
}

func (d definer) CurrentTimestamp(scale int) string { return nowDefault(scale) }

func (d definer) Prefix(c dialect.Column, length int) string {
	return fmt.Sprintf("substr(%s, 1, %d)", c.SQL, length)
}

func (d definer) Recode(c dialect.Column, from value.Type) string {
	if c.Type.Kind() == value.KindString {
		return "convert_from(" + c.SQL + ", 'UTF8')"
	}
	bytes := c.SQL
	if from.Kind() == value.KindString {
		bytes = "convert_to(" + c.SQL + "::text, 'UTF8')"
	}
	return fmt.Sprintf("%s || decode(repeat('00', %d - length(%[1]s)), 'hex')", bytes, c.Type.Length)
}

func (d definer) ChooseType(ctx context.Context, t *dialect.Table, c *dialect.Column) error {
	if c.BackendType = backendType(c.Type); c.Type.Kind() == value.KindString {
		return d.chooseCollation(ctx, t, c)
	}
	return nil
}
