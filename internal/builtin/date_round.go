package builtin

import (
	"math"
	"time"

	"github.com/sproc/sproc/internal/value"
)

func hasClock(kind value.Kind) bool { return kind == value.KindTime || kind == value.KindDateTime }

// roundClock rounds a TIME or DATETIME to some digits of a second. One that would
// leave its type's range is cut instead.
func roundClock(v value.Value, digits int, r value.Rounding) value.Value {
	digits = min(max(digits, 0), value.MaxFraction)
	unit := time.Second / time.Duration(math.Pow10(digits))
	clock := v.Duration().Truncate(unit)
	switch rest := v.Duration() - clock; {
	case r == value.HalfUp:
		clock = v.Duration().Round(unit)
	case r == value.Ceiling && rest > 0:
		clock += unit
	case r == value.Floor && rest < 0:
		clock -= unit
	}
	if v.Kind() == value.KindTime {
		return value.Time(clock, digits)
	}
	d := v.Civil()
	if rounded := d.WithClock(0).In(time.UTC).Add(clock); !d.HasZeros() && rounded.Year() <= value.MaxYear {
		d = value.CivilOf(rounded)
	}
	return value.DateTime(d, digits)
}
