package value

import (
	"strings"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
)

// This file has what the rules and sql_mode change in reading and converting times.

// RoundsFractions reports whether digits of a second that a type lacks are rounded, and not cut off.
func (m Mode) RoundsFractions() bool {
	if m.Rules().RoundsFractions {
		return !m.Has(ModeTimeTruncateFractional)
	}
	return m.Has(ModeTimeRoundFractional)
}

// LongestTime returns the greatest TIME.
func (r *Rules) LongestTime() time.Duration {
	if r.SpansAreTimes {
		return MaxTime.Truncate(time.Second)
	}
	return MaxTime
}

// read is the function of that name under c's rules. Dates says which dates are valid.
func (c *Context) read(v Value, asTime bool, dates Mode) reading {
	r, rules := read(v, asTime, dates), c.Mode.Rules()
	if r.v.IsNull() && asTime && rules.SpansAreTimes && v.kind.IsText() { // it may be a fraction alone
		if n := scanNumeral(v.s); n.whole == "" && n.fraction != "" {
			r = parseTime(strings.Replace(v.s, ".", "0.", 1))
		}
	}
	if r.v.IsNull() {
		return r
	}
	if r.halfMicro && c.Mode.RoundsFractions() {
		r.v, _ = r.v.plus(time.Microsecond)
	}
	if r.offset != "" && rules.ZoneOffsets {
		return reading{v: c.fromOffset(r.v, r.offset)}
	}
	if limit := rules.LongestTime(); r.v.kind == KindTime && v.kind != KindTime && r.v.Duration().Abs() > limit {
		r.v, r.lost = Time(min(max(r.v.Duration(), -limit), limit), r.v.Scale()), true
	}
	return r
}

// fromOffset returns the time in the session's zone at which a zone with an offset,
// written ±hh:mm, has the DATETIME v. It returns NULL if either is not valid.
func (c *Context) fromOffset(v Value, offset string) Value {
	const westernmost, easternmost = -(13*60 + 59), 14 * 60
	parsed, err := time.Parse("-07:00", offset)
	_, seconds := parsed.Zone()
	if err != nil || offset == "-00:00" || offset[len("+hh:")] > '5' || seconds < westernmost*60 || seconds > easternmost*60 || v.Civil().HasZeros() {
		return Null
	}
	if c.OnSession != nil {
		c.OnSession()
	}
	local := CivilOf(v.Civil().In(time.FixedZone(offset, seconds)).In(c.Zone()))
	if !local.Valid(0) {
		return Null
	}
	return DateTime(local, v.Scale())
}

// offsetIn returns what follows a DATETIME, if that is meant as an offset from UTC.
func offsetIn(rest string) string {
	if rest = strings.TrimRight(rest, whiteSpace); len(rest) > 1 && (rest[0] == '+' || rest[0] == '-') && isDigit(rest[1]) {
		return rest
	}
	return ""
}

// ZonedType returns the type of the DATETIME in v, if v is the text of one that ends in an offset.
func ZonedType(v Value) (Type, bool) {
	if !v.kind.IsText() {
		return Type{}, false
	}
	r := parseDateTime(v.s, 0)
	return r.v.Type(), r.offset != ""
}

// plus moves v away from zero by d. It returns v and false if that leads beyond
// the calendar, or to another day than one that has a zero part.
func (v Value) plus(d time.Duration) (Value, bool) {
	c := v.Civil()
	switch later := c.In(time.UTC).Add(d); {
	case v.n < 0:
		return Time(v.Duration()-d, MaxFraction), true
	case v.kind == KindTime:
		return Time(v.Duration()+d, MaxFraction), true
	case c.Clock()+d < 24*time.Hour:
		return DateTime(c.WithClock(c.Clock()+d), MaxFraction), true
	case c.HasZeros() || later.Year() > MaxYear:
		return v, false
	default:
		return FromTime(later, MaxFraction), true
	}
}

// rounded returns a TIME or DATETIME with scale digits of a second, rounded if the mode
// says so. It reports false if the rules make an error of a result that it had to cut.
func (c *Context) rounded(v Value, scale int) (Value, bool) {
	ok := true
	if v.Scale() > scale && c.Mode.RoundsFractions() {
		v, ok = v.plus(time.Second / time.Duration(2*pow10[scale]))
	}
	return temporal(v.kind, v.n, scale), ok || !c.Mode.Rules().RoundsFractions
}

func errDateOverflow() *sqlerr.Error { return sqlerr.DateOverflow.New("datetime") }

// datesOfFunctions returns the mode that says which dates a function accepts in v.
func (c *Context) datesOfFunctions(v Value) Mode {
	switch {
	case !c.Mode.Rules().ZeroDateIsNoText:
		return c.Mode
	case v.kind.IsText():
		return c.Mode &^ ModeNoZeroInDate
	default:
		return c.Mode &^ (ModeNoZeroInDate | ModeNoZeroDate)
	}
}

// CheckComparedDate returns an error if the rules forbid comparing a value of type t
// with the constant v, because t has a date and v is text that is none.
func (c *Context) CheckComparedDate(v Value, t Type) error {
	if kind := t.Kind(); kind != KindDate && kind != KindDateTime || !v.kind.IsText() || v.IsJSON() || !c.Mode.Rules().ChecksComparedDates {
		return nil
	}
	if !c.read(v, false, c.Mode).v.IsNull() {
		return nil
	}
	if c.Storing && c.strict() { // the warning that comes first is an error already
		return IncorrectTemporal(t.Kind().String(), v)
	}
	return sqlerr.BadLiteral.New(strings.ToUpper(t.Base.String()), v.s)
}

// castYear differs from storing a YEAR: what is none is NULL, and any text for zero is 2000.
func (c *Context) castYear(v Value) (Value, error) {
	if v.kind.IsTemporal() {
		date, _ := c.DateTime(v) // a temporal value raises nothing
		return c.checkedYear(int64(date.Civil().Year))
	}
	lenient := Context{Mode: c.Mode}
	year, _ := lenient.Int(v)
	if v.isSpelled() {
		digits, rest := cutDigits(strings.TrimPrefix(strings.TrimLeft(v.spelling(), whiteSpace), "+"))
		if digits == "" {
			return Null, c.Warn(sqlerr.BadLiteral.New("YEAR", v.s))
		}
		if rest != "" {
			if err := c.warnOfLoss("YEAR", v); err != nil {
				return Null, err
			}
		}
	}
	if 0 < year && year < 100 || year == 0 && v.isSpelled() {
		year = int64(FullYear(int(year)))
	}
	return c.checkedYear(year)
}

func (c *Context) checkedYear(year int64) (Value, error) {
	if year != 0 && (year < firstYear || year > lastYear) {
		return Null, c.warnOfLoss("YEAR", Int(year))
	}
	return Type{Base: TypeYear}.integer(Uint(uint64(year))), nil
}
