package postgres

import (
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

// A numeric keeps count of its decimals by MySQL's rules for sums and products, so
// the Unrounded form of a DECIMAL is a numeric with the decimals that MySQL carries.

// negativeZero stands for -0 in an Unrounded form. No DECIMAL has so many decimals.
var negativeZero = "-0." + strings.Repeat("0", 89) + "1"

const spellNegativeZero = "-1e-90"

// spellUnrounded returns the number with which to compute on from x.
func spellUnrounded(x dialect.Operand) string {
	switch {
	case x.SignedZero:
		return "trunc(" + x.Unrounded + ", " + strconv.Itoa(unroundedScale(x)) + ")"
	case x.Unrounded != "":
		return x.Unrounded
	default:
		return x.SQL
	}
}

// spellWithSign is spellUnrounded for an operation that passes a negative zero on.
func spellWithSign(x dialect.Operand) string {
	if x.SignedZero {
		return x.Unrounded
	}
	return spellUnrounded(x)
}

func unroundedScale(x dialect.Operand) int { return max(x.UnroundedScale, x.Type.Scale) }

// spellRounded returns the operand for a decimal whose sql has carried
// decimals. If t shows fewer, the operand is rounded and keeps sql as its
// Unrounded form.
func spellRounded(sql string, carried int, t value.Type) dialect.Operand {
	if carried <= t.Scale || t.Length == 0 {
		return dialect.Operand{SQL: sql}
	}
	return dialect.Operand{SQL: spellRound(sql, t.Scale), Unrounded: sql, UnroundedScale: carried}
}

// spellPassedOn is spellRounded for sql that may give a negative zero if signed is set.
func spellPassedOn(sql string, carried int, t value.Type, signed bool) dialect.Operand {
	if !signed {
		return spellRounded(sql, carried, t)
	}
	return dialect.Operand{SQL: spellRound(sql, t.Scale), Unrounded: sql, UnroundedScale: carried, SignedZero: true}
}

// withSignedZero returns x with an Unrounded form that is -0 where a condition holds.
func withSignedZero(x dialect.Operand, negative string) dialect.Operand {
	x.Unrounded = "(CASE WHEN " + negative + " THEN " + spellNegativeZero + " ELSE " + spellUnrounded(x) + " END)"
	x.SignedZero = true
	return x
}

func isNegativeZero(x dialect.Operand) string { return x.Unrounded + " = " + spellNegativeZero }

// spellComparand returns a number as a comparison reads it.
func spellComparand(x dialect.Operand) string {
	if !x.SignedZero {
		return x.SQL
	}
	return "(CASE WHEN " + isNegativeZero(x) + " THEN " + spellNegativeZero + " ELSE " + x.SQL + " END)"
}

// spellDecimalText spells digits, which are those of x, as text.
func spellDecimalText(x dialect.Operand, digits string) string {
	text := spellCast(digits, "text")
	if !x.SignedZero {
		return text
	}
	return "(CASE WHEN " + isNegativeZero(x) + " THEN '-' ELSE '' END || " + text + ")"
}

func spellCarry(_ speller, c dialect.FuncCall) (dialect.Operand, bool) {
	sql := spellCast(c.Args[0].SQL, "numeric")
	return dialect.Operand{SQL: sql, Unrounded: sql}, true
}

// spellQuotient cuts an exact quotient off where MySQL does, after a multiple of nine decimals.
func spellQuotient(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	a, b, ok := s.dividing(c)
	switch {
	case c.Type.Kind() == value.KindDouble:
		b.Unrounded, b.SignedZero = "", false
		return dialect.Operand{SQL: "(" + a.SQL + " / " + s.divisor(b) + ")"}, ok
	case c.Type.Length == 0:
		return dialect.Operand{SQL: "(" + spellCast(a.SQL, "numeric") + " / " + s.divisor(b) + ")"}, ok
	}
	most := value.QuotientDigits(unroundedScale(a), unroundedScale(b))
	digits := strconv.Itoa(most)
	cut := wire.Expand("(div($1 * 1e$3, $2) * 1e-$3)", spellUnrounded(a), s.divisor(b), digits)
	sql := cut
	if (a.Unrounded != "" || b.Unrounded != "") && most > value.QuotientDigits(0, 0) {
		digits = wire.Expand("GREATEST(($1 + 8) / 9 + ($2 + 8) / 9, ($1 + $2 + 12) / 9) * 9", spellScale(a), spellScale(b))
		sql = "trunc(" + cut + ", " + digits + ")"
	}
	x := spellRounded(sql, most, c.Type)
	if s.Carried && (!a.Const || a.Value.Sign() == 0) { // a quotient of zero has no decimals
		x.Unrounded, x.UnroundedScale = "trunc("+cut+", CASE WHEN "+spellUnrounded(a)+" = 0 THEN 0 ELSE "+digits+" END)", most
	}
	return x, ok
}

// spellScale spells the number of decimals that x carries.
func spellScale(x dialect.Operand) string {
	if x.Unrounded == "" {
		return strconv.Itoa(x.Type.Scale)
	}
	return "scale(" + spellUnrounded(x) + ")"
}

// spellBigintStore fails as a value that is too large for its column does, unless a
// whole numeric is a bigint. A cast would fail as arithmetic that overflows.
func spellBigintStore(sql string) string {
	return "(CAST(CAST(" + sql + " + 776627963145224192 AS numeric(19)) - 1553255926290448383 AS numeric(19)) + 776627963145224191)"
}
