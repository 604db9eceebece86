package value

import (
	"strings"
	"time"
)

// A Span is a length of time. Unlike a TIME it may be as long as the calendar.
type Span struct {
	Micros int64
	Scale  int // the digits of a second that it shows
}

// mostHours is the hours between the first and the last DATETIME.
const mostHours = 87_649_415

// A spanReading is a span made from text.
type spanReading struct {
	Span
	valid   bool
	tooLong bool // it has more than mostHours, and stays at that
	lost    bool // text after it was ignored
	// halfMicro is as in a [reading].
	halfMicro bool
}

// parseSpan reads [-][D ]hh:mm[:ss][.f] or [-][hh]mmss[.f].
func parseSpan(s string) spanReading {
	negative, s := cutSign(strings.TrimLeft(s, whiteSpace))
	first, rest := cutDigits(strings.TrimLeft(s, whiteSpace))
	var c Civil
	days := 0
	if hours, after := cutDigits(strings.TrimLeft(rest, whiteSpace)); len(hours) > 1 || hours != "" && after != "" && isPunct(after[0]) {
		days, first, rest = atoi(first), hours, after
	} else if !hasField(rest) {
		return compactSpan(negative, first, rest)
	}
	c.Hour = days*24 + atoi(first)
	for _, field := range [...]*int{&c.Minute, &c.Second} {
		if hasField(rest) {
			var digits string
			digits, rest = cutDigits(rest[1:])
			*field = atoi(digits)
		}
	}
	return finishSpan(negative, c, rest)
}

func hasField(s string) bool { return len(s) > 1 && s[0] == ':' && isDigit(s[1]) }

func compactSpan(negative bool, digits, rest string) spanReading {
	if digits == "" && !strings.HasPrefix(rest, ".") {
		return spanReading{}
	}
	split := max(len(digits)-4, 0)
	n := atoi(digits[split:])
	return finishSpan(negative, Civil{Hour: atoi(digits[:split]), Minute: n / 100, Second: n % 100}, rest)
}

func finishSpan(negative bool, c Civil, rest string) spanReading {
	r := spanReading{valid: c.Minute <= 59 && c.Second <= 59, tooLong: c.Hour > mostHours, halfMicro: hasHalfMicro(rest)}
	c.Micro, r.Scale, rest = cutFraction(rest)
	r.Micros = ((int64(min(c.Hour, mostHours))*60+int64(c.Minute))*60+int64(c.Second))*1e6 + int64(c.Micro)
	if r.lost = !isBlank(rest); negative {
		r.Micros = -r.Micros
	}
	return r
}

// asTime returns the span as a TIME, cut to that type's range.
func (r spanReading) asTime() reading {
	if !r.valid {
		return reading{}
	}
	limit := MaxTime.Microseconds()
	micros := min(max(r.Micros, -limit), limit)
	return reading{v: Time(time.Duration(micros)*time.Microsecond, r.Scale), lost: r.lost || micros != r.Micros, halfMicro: r.halfMicro}
}

func isDate(s string) bool {
	return parseDateTime(s, ModeAllowInvalidDates).v.kind == KindDate && !strings.Contains(s, ":")
}

// Span returns v as a length of time. It reports false if v is none, as a date
// is not, and leaves the warning about that to the caller.
func (c *Context) Span(v Value) (Span, bool, error) {
	if v.IsNull() || v.kind.IsTemporal() {
		return Span{v.n, v.Scale()}, v.kind == KindTime, nil
	}
	if t := read(v, true, 0).v; !t.IsNull() && t.kind != KindTime && (v.kind.IsText() || v.decimal().wholeDigits() >= len("yymmddhhmmss")) {
		return Span{}, false, nil
	}
	text := v.Text()
	r := parseSpan(text)
	switch {
	case !r.valid || r.tooLong || r.lost && isDate(text):
		return Span{}, false, nil
	case r.lost:
		return r.Span, true, c.warnOfLoss("INTERVAL DAY TO SECOND", v)
	default:
		return r.Span, true, nil
	}
}
