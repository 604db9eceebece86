package translate

// This file has the comparisons in which MySQL is not as exact as a backend.

import (
	"strconv"
	"time"

	"github.com/sproc/sproc/internal/value"
)

// withinTolerance prints a comparison of a FLOAT or DOUBLE that has a fixed number
// of decimals. MySQL finds two numbers equal if they agree in all the decimals that
// either shows. It reports false for any other comparison.
func (p *printer) withinTolerance(op string, l, r operand) (string, bool) {
	tolerance, ok := value.Tolerance(l.Type, r.Type)
	if !ok || l.column != nil && r.column != nil && l.Type == r.Type {
		return "", false
	}
	left := p.convert(l, value.DoubleType).SQL
	right := p.speller.Typed(p.convert(r, value.DoubleType).SQL, value.DoubleType)
	margin := p.literal(value.Double(tolerance)).SQL
	low, high := "("+right+" - "+margin+")", "("+right+" + "+margin+")"
	switch {
	case op == "<" || op == ">=":
		return comparison{left, op, low}.String(), true
	case op == ">" || op == "<=":
		return comparison{left, op, high}.String(), true
	case op == "=" && r.constant != nil: // a range, which an index can serve
		return "(" + left + " BETWEEN " + low + " AND " + high + ")", true
	case op == "=":
		return comparison{"abs(" + left + " - " + right + ")", "<=", margin}.String(), true
	default:
		return comparison{"abs(" + left + " - " + right + ")", ">", margin}.String(), true
	}
}

// inCalendar returns the bound of "x op bound" as a moment that the backend accepts.
// MySQL compares a date with one such as '2005-09-31', which lies between two days,
// and reads '05' beside a YEAR as 2005.
func (p *printer) inCalendar(x operand, op string, bound operand) operand {
	switch kind := x.Type.Kind(); {
	case bound.constant == nil:
	case x.Type.Base == value.TypeYear && bound.Type.Kind() == value.KindString:
		return p.convertConstant(bound, value.StringType, spellYear)
	case kind != value.KindDate && kind != value.KindDateTime:
	case bound.Type.Kind().IsText() || bound.Type.Kind().IsInteger():
		// A backend that can store such dates also compares them.
		anyDay, zeros := p.mode.Has(value.ModeAllowInvalidDates) && !p.syntax.CalendarDates, !p.syntax.CalendarDates
		return p.convertConstant(bound, value.StringType, func(_ *value.Context, v value.Value) (value.Value, error) {
			loose, _ := (&value.Context{Mode: value.ModeAllowInvalidDates}).DateTime(v)
			d := loose.Civil()
			switch {
			case d == value.Civil{}:
			case (d.HasZeros() || d.Year == 0) && !zeros, d.Day > d.DaysInMonth() && !anyDay:
				return value.String(nearestMoment(d, op).Text()), nil
			}
			return v, nil
		})
	}
	return bound
}

// nearestMoment returns the moment with which op gives for every real date what it
// gives with d, which is none.
func nearestMoment(d value.Civil, op string) value.Value {
	first := value.Civil{Year: d.Year, Month: max(d.Month, 1), Day: 1}
	switch {
	case d.Year == 0 && (op == ">" || op == "<="):
		return value.Date(value.Civil{})
	case d.Year == 0:
		first = value.Civil{Year: 1, Month: 1, Day: 1}
	case !d.HasZeros():
		first.Month++
	}
	next := first.In(time.UTC)
	switch op {
	case ">", "<=":
		next = next.Add(-time.Microsecond)
	case "=", "<>": // unlike the first and last moments of a day, one that nobody stores
		next = next.Add(time.Microsecond)
	}
	return value.FromTime(next, value.MaxFraction)
}

func spellYear(_ *value.Context, v value.Value) (value.Value, error) {
	if n, err := strconv.ParseUint(v.Text(), 10, 8); err == nil && len(v.Text()) <= len("yy") {
		return value.String(strconv.Itoa(value.FullYear(int(n)))), nil
	}
	return v, nil
}

// betweenDates returns the subject of BETWEEN as a date, if it is text and a bound is
// a date. MySQL then reads the other bound as one too.
func (p *printer) betweenDates(x, low, high operand) operand {
	if !x.Type.Kind().IsText() || low.Type.Kind().IsText() == high.Type.Kind().IsText() {
		return x
	}
	for _, bound := range [...]operand{low, high} {
		if kind := bound.Type.Kind(); kind.IsTemporal() {
			return p.temporalComparand(x, bound.nonConstant(), kind)
		}
	}
	return x
}
