package translate

// This file has the comparisons in which MySQL is not as exact as a backend.

import (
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

// inCalendar returns the bound of "x op bound" as a moment that a backend accepts.
// MySQL compares a date with one such as '2005-09-31', which lies between two days.
func (p *printer) inCalendar(x operand, op string, bound operand) operand {
	if kind := x.Type.Kind(); kind != value.KindDate && kind != value.KindDateTime || bound.constant == nil ||
		!bound.Type.Kind().IsText() && !bound.Type.Kind().IsInteger() || p.mode.Has(value.ModeAllowInvalidDates) {
		return bound
	}
	return p.convertConstant(bound, value.StringType, func(_ *value.Context, v value.Value) (value.Value, error) {
		loose, _ := (&value.Context{Mode: value.ModeAllowInvalidDates}).DateTime(v)
		d := loose.Civil()
		if loose.IsNull() || d.HasZeros() || d.Day <= d.DaysInMonth() {
			return v, nil
		}
		next := value.Civil{Year: d.Year, Month: d.Month + 1, Day: 1}.In(time.UTC)
		if op != "<" && op != ">=" {
			next = next.Add(-time.Microsecond)
		}
		return value.String(value.FromTime(next, value.MaxFraction).Text()), nil
	})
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
