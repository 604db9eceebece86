package postgres

import (
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

// numbers converts the arguments of an arithmetic function for its result's type.
func (s speller) numbers(c dialect.FuncCall) ([]dialect.Operand, bool) {
	args := make([]dialect.Operand, len(c.Args))
	for i, x := range c.Args {
		t := x.Type.Numeric()
		if c.Type.Kind() == value.KindDouble || x.Type.Base == value.TypeNull {
			t = value.Unify(c.Type, t)
			x.SQL = spellUnrounded(x)
		}
		if x.Const && x.Value.IsNumbered() {
			t = value.UintType
		}
		var ok bool
		if args[i], ok = s.Setting.Convert(x, t); !ok {
			return nil, false
		}
		if c.Type.Kind() == value.KindDouble {
			args[i].SQL = spellCast(args[i].SQL, "float8")
		}
	}
	return args, true
}

// spellBigintDigits is how many digits a bigint always holds.
const spellBigintDigits = 18

func spellArithmetic(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	var ok bool
	if c.Args, ok = s.numbers(c); !ok {
		return dialect.Operand{}, false
	}
	a, b := c.Args[0], c.Args[1]
	form := "(CAST($1 AS $3) " + c.Name + " $2)"
	switch kind := c.Type.Kind(); {
	case kind == value.KindInt && (a.Type.Kind() == value.KindUint || b.Type.Kind() == value.KindUint):
		return dialect.Operand{SQL: spellCast(wire.Expand(form, a.SQL, b.SQL, "numeric"), "bigint")}, true
	case kind == value.KindInt:
		return dialect.Operand{SQL: wire.Expand(form, a.SQL, b.SQL, "bigint"), Digits: min(c.Digits(), c.Type.Precision())}, true
	case kind == value.KindUint && c.Digits() > spellBigintDigits:
		return dialect.Operand{SQL: spellUnsigned(wire.Expand(form, a.SQL, b.SQL, "numeric"))}, true
	case kind == value.KindUint:
		sql := wire.Expand(form, a.SQL, b.SQL, "bigint")
		// Subtracting and adding 2^63 overflows for a negative result, as
		// MySQL's unsigned does.
		if c.Name == "-" || !a.IsNatural() || !b.IsNatural() {
			sql = "(CAST(" + sql + " AS bigint) - 9223372036854775807 - 1 + 9223372036854775807 + 1)"
		}
		return dialect.Operand{SQL: sql, Digits: min(c.Digits(), value.IntType.Precision())}, true
	case kind == value.KindDecimal:
		carried := max(unroundedScale(a), unroundedScale(b))
		if c.Name == "*" {
			carried = unroundedScale(a) + unroundedScale(b)
		}
		return spellRounded(wire.Expand(form, spellUnrounded(a), spellUnrounded(b), "numeric"), carried, c.Type), true
	default:
		return dialect.Operand{SQL: "(" + a.SQL + " " + c.Name + " " + b.SQL + ")"}, true
	}
}

// spellUnsigned fails with "bigint out of range" unless a numeric is a BIGINT UNSIGNED.
func spellUnsigned(sql string) string {
	return "(CAST(" + sql + " - 9223372036854775808 AS bigint) + 9223372036854775808)"
}

// divisor makes a division by zero NULL, unless the mode makes it an error.
func (s speller) divisor(x dialect.Operand) string {
	switch fails := s.failsOnWarning() && s.Mode.Has(value.ModeErrorForDivisionByZero); {
	case fails && x.Parameter:
		// Without the subquery, the planner could divide by zero even if no row
		// does.
		return "(SELECT " + spellUnrounded(x) + ")"
	case fails && !x.Const, x.Const && x.Value.Sign() != 0:
		return spellUnrounded(x)
	default:
		return "NULLIF(" + spellUnrounded(x) + ", 0)"
	}
}

// dividing converts the two arguments of a division. One by a literal zero is
// left to the client, because PostgreSQL would fail while planning it.
func (s speller) dividing(c dialect.FuncCall) (a, b dialect.Operand, ok bool) {
	args, ok := s.numbers(c)
	if !ok {
		return a, b, false
	}
	a, b = args[0], args[1]
	return a, b, !s.failsOnWarning() || !b.Const || b.Value.Sign() != 0
}

func spellIntegerQuotient(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	a, b, ok := s.dividing(c)
	sql := "div(" + spellUnrounded(a) + ", " + s.divisor(b) + ")"
	switch {
	case a.Type.Kind() == value.KindDouble || b.Type.Kind() == value.KindDouble || c.Type.Base == value.TypeUnknown:
		return dialect.Operand{}, false
	case c.Type.Kind() == value.KindUint:
		return dialect.Operand{SQL: spellUnsigned(sql)}, ok
	default:
		return dialect.Operand{SQL: spellCast(sql, "bigint")}, ok
	}
}

func spellRemainder(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	a, b, ok := s.dividing(c)
	x := spellRounded("("+spellUnrounded(a)+" % "+s.divisor(b)+")", max(unroundedScale(a), unroundedScale(b)), c.Type)
	if c.Type.Kind().IsInteger() {
		x.Digits = min(a.Precision(), b.Precision())
	}
	if c.MayGiveNegativeZero() && s.Mode.Rules().NegativeZero {
		x = withSignedZero(x, spellUnrounded(a)+" < 0 AND "+spellUnrounded(x)+" = 0")
		x.UnroundedScale = max(x.UnroundedScale, c.Type.Scale)
	}
	return x, ok && c.Type.Kind() != value.KindDouble
}

func spellBitwise(form string) spelling {
	return func(_ speller, c dialect.FuncCall) (dialect.Operand, bool) {
		args := make([]string, len(c.Args))
		digits := 0
		for i, x := range c.Args {
			if !dialect.IsWhole(x.Type) {
				return dialect.Operand{}, false
			}
			args[i], digits = spellToBits(x), max(digits, x.Precision()+1)
			if !x.IsNatural() || len(args) == 1 {
				digits = value.UintType.Precision()
			}
		}
		if sql := wire.Expand(form, args...); digits > spellBigintDigits {
			return dialect.Operand{SQL: spellFromBits(sql)}, true
		}
		return dialect.Operand{SQL: wire.Expand(form, args...), Digits: digits}, true
	}
}

// spellSigned spells a function that changes at most the sign of a number.
func spellSigned(form string) spelling {
	return func(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
		args, ok := s.numbers(c)
		if !ok {
			return dialect.Operand{}, false
		}
		x := args[0]
		if c.Type.Kind() != value.KindInt {
			return spellRounded(wire.Expand(form, spellUnrounded(x)), x.UnroundedScale, c.Type), true
		}
		if typeName(x.Type) != "numeric" {
			x.SQL = spellCast(x.SQL, "bigint")
		}
		return dialect.Operand{SQL: spellCast(wire.Expand(form, x.SQL), "bigint"), Digits: min(x.Precision(), value.IntType.Precision())}, true
	}
}

// spellWhole spells FLOOR or CEIL.
func spellWhole(name string) spelling {
	return func(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
		if c.Type.Kind().IsTemporal() {
			return dialect.Operand{}, false
		}
		args, ok := s.numbers(c)
		if !ok || dialect.IsWhole(c.Args[0].Type) {
			return dialect.Operand{SQL: c.Args[0].SQL, Digits: c.Args[0].Precision()}, ok
		}
		return dialect.Operand{SQL: s.Typed(name+"("+spellUnrounded(args[0])+")", c.Type)}, true
	}
}

// spellRounding spells ROUND or TRUNCATE to a constant number of decimals.
func spellRounding(name string) spelling {
	return func(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
		digits := int64(0)
		if len(c.Args) > 1 {
			if n := c.Args[1]; !n.Const || n.Value.Kind() != value.KindInt {
				return dialect.Operand{}, false
			}
			digits, c.Args = c.Args[1].Value.Int64(), c.Args[:1]
		}
		args, ok := s.numbers(c)
		switch {
		case !ok || digits > int64(s.Mode.Rules().MaxScale) || digits < -value.MaxPrecision || c.Args[0].Type.Kind().IsTemporal():
			return dialect.Operand{}, false
		case c.Type.Kind() == value.KindDouble:
			return dialect.Operand{SQL: name + "(" + args[0].SQL + ")"}, digits == 0
		}
		sql := name + "(" + spellCast(spellUnrounded(args[0]), "numeric") + ", " + strconv.FormatInt(digits, 10) + ")"
		switch x := args[0]; {
		case c.Type.Kind() == value.KindInt:
			sql = spellCast(sql, "bigint")
		case x.SignedZero && digits >= int64(unroundedScale(x)):
			return withSignedZero(dialect.Operand{SQL: sql}, isNegativeZero(x)), true
		}
		return dialect.Operand{SQL: sql}, true
	}
}

// spellExtreme spells GREATEST or LEAST of numbers or of dates, which one NULL makes NULL.
func spellExtreme(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
	args := make([]string, len(c.Args))
	carried, signed := 0, false
	for i, x := range c.Args {
		y, ok := s.Setting.Convert(x, c.Type)
		from, to := x.Type.Kind(), c.Type.Kind()
		if sameFamily := from.IsNumber() && to.IsNumber() || from.IsTemporal() && to.IsTemporal(); !ok || !sameFamily {
			return dialect.Operand{}, false
		}
		args[i], carried, signed = spellWithSign(y), max(carried, y.UnroundedScale), signed || y.SignedZero
	}
	list := strings.Join(args, ", ")
	return spellPassedOn("(CASE WHEN num_nulls("+list+") = 0 THEN "+strings.ToUpper(c.Name)+"("+list+") END)", carried, c.Type, signed), true
}
