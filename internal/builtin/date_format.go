package builtin

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var dateFormats = []Func{
	row("date_format", 2, 3, isString, dateFormat).nullAware(),
	row("time_format", 2, 2, isString, func(c *Context, a []value.Value) value.Value {
		return c.formatDate(c.time(a[0]), a[1].Text())
	}),
	row("str_to_date", 2, 2, parsedType, dateReader(value.ModeAllowInvalidDates)),
	row("get_format", 2, 2, isString, getFormat),
}

// dateFormat knows only English names, so another locale serves only formats without any.
func dateFormat(c *Context, a []value.Value) value.Value {
	format, locale := a[1].Text(), textOr(a, 2, "en_US")
	if a[0].IsNull() || a[1].IsNull() {
		return value.Null
	}
	if len(a) > 2 && a[2].IsNull() {
		c.Report(value.LevelWarning, sqlerr.UnknownLocale.New(locale))
	} else if !strings.HasPrefix(strings.ToLower(locale), "en_") && namedSpecifier.MatchString(format) {
		return c.fail(sqlerr.NotSupported.New("DATE_FORMAT in the locale " + locale))
	}
	return c.formatDate(c.fields(a[0]), format)
}

var namedSpecifier = regexp.MustCompile(`%[abMW]`)

// The specifiers of a format, by what they need.
const (
	timeSpecifiers = "HhIiklprSsTf"
	daySpecifiers  = "aWwjUuVvXx"
	dateSpecifiers = "YyMbmcDde" + daySpecifiers
)

// shorthands spells out the specifiers that stand for several others.
var shorthands = strings.NewReplacer("%%", "%%", "%T", "%H:%i:%S", "%r", "%I:%i:%S %p")

var weekModes = map[byte]int{'U': 0, 'u': weekFromMonday, 'V': weekFromOne, 'X': weekFromOne, 'v': weekISO, 'x': weekISO}

func isOneOf(specifier byte, set string) bool { return strings.IndexByte(set, specifier) >= 0 }

func (c *Context) formatDate(v value.Value, format string) value.Value {
	if v.IsNull() || format == "" {
		return value.Null
	}
	var b []byte
	if v.Duration() < 0 {
		b = append(b, '-')
	}
	d := v.Civil()
	format = shorthands.Replace(format)
	for i := 0; i < len(format) && c.fits("date_format", int64(len(b))); i++ {
		if format[i] != '%' || i+1 == len(format) {
			b = append(b, format[i])
			continue
		}
		i++
		if !hasField(v, format[i]) {
			return value.Null
		}
		b = appendSpecifier(b, d, format[i])
	}
	return value.String(string(b))
}

// hasField reports whether v has what a specifier shows.
func hasField(v value.Value, specifier byte) bool {
	switch {
	case v.Kind() == value.KindTime:
		return !isOneOf(specifier, dateSpecifiers)
	case isOneOf(specifier, daySpecifiers):
		return !v.Civil().HasZeros()
	default:
		return v.Civil().Month != 0 || !isOneOf(specifier, "Mb")
	}
}

func appendSpecifier(b []byte, d value.Civil, specifier byte) []byte {
	switch specifier {
	case 'M':
		return append(b, time.Month(d.Month).String()...)
	case 'b':
		return append(b, time.Month(d.Month).String()[:3]...)
	case 'W':
		return append(b, weekday(d).String()...)
	case 'a':
		return append(b, weekday(d).String()[:3]...)
	case 'D':
		return fmt.Appendf(b, "%d%s", d.Day, ordinalSuffix(d.Day))
	case 'p':
		return append(b, "AP"[d.Hour%24/12], 'M')
	}
	n, width := numericField(d, specifier)
	if width == 0 {
		return append(b, specifier)
	}
	digits := strconv.Itoa(n)
	return append(append(b, "000000"[:max(width-len(digits), 0)]...), digits...)
}

func ordinalSuffix(day int) string {
	if day%10 > 3 || day/10 == 1 {
		return "th"
	}
	return [...]string{"th", "st", "nd", "rd"}[day%10]
}

// numericField returns the number that a specifier stands for and its least
// width, which is 0 if it stands for none.
func numericField(d value.Civil, specifier byte) (n, width int) {
	width = 2
	if isOneOf(specifier, "ceklw") {
		width = 1
	}
	switch specifier {
	case 'Y':
		return d.Year, 4
	case 'y':
		return d.Year % 100, width
	case 'm', 'c':
		return d.Month, width
	case 'd', 'e':
		return d.Day, width
	case 'H', 'k':
		return d.Hour, width
	case 'h', 'I', 'l':
		return (d.Hour+11)%12 + 1, width
	case 'i':
		return d.Minute, width
	case 'S', 's':
		return d.Second, width
	case 'f':
		return d.Micro, value.MaxFraction
	case 'j':
		return dayOfYear(d), 3
	case 'w':
		return int(weekday(d)), width
	case 'U', 'u', 'V', 'v':
		_, n = week(d, weekModes[specifier])
		return n, width
	case 'X', 'x':
		n, _ = week(d, weekModes[specifier])
		return n, 4
	default:
		return 0, 0
	}
}

// standardFormats gives the formats of a DATE, a TIME and a DATETIME.
var standardFormats = map[string][3]string{
	"USA":      {"%m.%d.%Y", "%h:%i:%s %p", "%Y-%m-%d %H.%i.%s"},
	"JIS":      {"%Y-%m-%d", "%H:%i:%s", "%Y-%m-%d %H:%i:%s"},
	"ISO":      {"%Y-%m-%d", "%H:%i:%s", "%Y-%m-%d %H:%i:%s"},
	"EUR":      {"%d.%m.%Y", "%H.%i.%s", "%Y-%m-%d %H.%i.%s"},
	"INTERNAL": {"%Y%m%d", "%H%i%s", "%Y%m%d%H%i%s"},
}

func getFormat(_ *Context, a []value.Value) value.Value {
	formats, ok := standardFormats[strings.ToUpper(a[1].Text())]
	switch kind := strings.ToUpper(a[0].Text()); {
	case !ok:
		return value.Null
	case kind == "DATE":
		return value.String(formats[0])
	case kind == "TIME":
		return value.String(formats[1])
	default:
		return value.String(formats[2])
	}
}

func parsedType(args []Arg) value.Type {
	if !args[1].Const {
		return value.Type{Base: value.TypeDateTime, Scale: value.MaxFraction}
	}
	return formatType(args[1].Value.Text())
}

// formatType returns the type that has the fields which a format names.
func formatType(format string) value.Type {
	var specifiers []byte
	for i := 0; i+1 < len(format); i++ {
		if format[i] == '%' {
			i++
			specifiers = append(specifiers, format[i])
		}
	}
	has := func(set string) bool { return strings.ContainsAny(string(specifiers), set) }
	t := value.DateTimeType
	switch {
	case !has(timeSpecifiers):
		return value.DateType
	case !has(strings.NewReplacer("d", "", "e", "", "D", "").Replace(dateSpecifiers)):
		t = value.TimeType
	}
	if has("f") {
		t.Scale = value.MaxFraction
	}
	return t
}

// dateReader returns STR_TO_DATE, which accepts the dates of the session's mode and of another.
func dateReader(also value.Mode) body {
	return func(c *Context, a []value.Value) value.Value { return c.strToDate(a, c.Mode|also) }
}

func (c *Context) strToDate(a []value.Value, mode value.Mode) value.Value {
	p := dateParser{rest: a[0].Text(), week: -1, weekday: -1, weekYear: -1}
	t := formatType(a[1].Text())
	if t.Base == value.TypeTime {
		mode = 0
	}
	if !p.parse(shorthands.Replace(a[1].Text())) || !p.resolve() || !p.d.Valid(mode) {
		return c.warn(sqlerr.BadFunctionValue.New("datetime", a[0].Text(), "str_to_date"))
	}
	if strings.TrimSpace(p.rest) != "" {
		c.warn(sqlerr.TruncatedValue.New(t.Base, a[0].Text()))
	}
	if t.Base == value.TypeTime {
		return value.Time(time.Duration(p.d.Day)*24*time.Hour+p.d.Clock(), t.Scale)
	}
	return value.Coerce(value.DateTime(p.d, t.Scale), t)
}

// A dateParser reads text by a format. Its week fields are -1 until they are read.
type dateParser struct {
	rest                    string
	d                       value.Civil
	twelveHours, afternoon  bool
	yearDay                 int
	week, weekday, weekYear int
	weekMode                int
}

func (p *dateParser) parse(format string) bool {
	for i := 0; i < len(format); i++ {
		if p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace); p.rest == "" {
			break
		}
		switch {
		case format[i] == '%' && i+1 < len(format):
			if i++; !p.field(format[i]) {
				return false
			}
		case format[i] == p.rest[0]:
			p.rest = p.rest[1:]
		case !unicode.IsSpace(rune(format[i])):
			return false
		}
	}
	return true
}

// number reads up to width digits into n, and returns how many there were.
func (p *dateParser) number(n *int, width int) int {
	i := 0
	for *n = 0; i < width && i < len(p.rest) && isDigit(p.rest[i]); i++ {
		*n = *n*10 + int(p.rest[i]-'0')
	}
	p.rest = p.rest[i:]
	return i
}

// name reads a word that starts just one of the names of first to last, and puts its number in n.
func (p *dateParser) name(n *int, first, last int, abbreviated bool, nameOf func(int) string) bool {
	rest := strings.TrimLeftFunc(p.rest, unicode.IsLetter)
	word := strings.ToLower(strings.TrimSuffix(p.rest, rest))
	p.rest = rest
	matches := 0
	for i := first; i <= last; i++ {
		if strings.HasPrefix(strings.ToLower(nameOf(i)), word) && (!abbreviated || len(word) <= 3) {
			*n = i
			matches++
		}
	}
	return matches == 1
}

func (p *dateParser) skip(class func(rune) bool) bool {
	p.rest = strings.TrimLeftFunc(p.rest, class)
	return true
}

func (p *dateParser) field(specifier byte) bool {
	switch specifier {
	case 'M', 'b':
		return p.name(&p.d.Month, 1, 12, specifier == 'b', func(i int) string { return time.Month(i).String() })
	case 'W', 'a':
		return p.name(&p.weekday, 0, 6, specifier == 'a', func(i int) string { return time.Weekday(i).String() })
	case 'p':
		mark := strings.ToUpper(p.rest[:min(len(p.rest), 2)])
		p.rest, p.afternoon = p.rest[min(len(p.rest), 2):], mark == "PM"
		return p.twelveHours && (mark == "AM" || p.afternoon)
	case 'D':
		digits := p.number(&p.d.Day, 2)
		p.rest = p.rest[min(len(p.rest), 2):]
		return digits > 0
	case '#':
		return p.skip(unicode.IsDigit)
	case '@':
		return p.skip(unicode.IsLetter)
	case '.':
		return p.skip(unicode.IsPunct)
	default:
		return p.numericField(specifier)
	}
}

func (p *dateParser) numericField(specifier byte) bool {
	var digits int
	switch specifier {
	case 'Y', 'y':
		_, width := numericField(p.d, specifier)
		if digits = p.number(&p.d.Year, width); digits <= 2 {
			p.d.Year = value.FullYear(p.d.Year)
		}
	case 'm', 'c':
		digits = p.number(&p.d.Month, 2)
	case 'd', 'e':
		digits = p.number(&p.d.Day, 2)
	case 'H', 'k', 'h', 'I', 'l':
		digits, p.twelveHours = p.number(&p.d.Hour, 2), isOneOf(specifier, "hIl")
	case 'i':
		digits = p.number(&p.d.Minute, 2)
	case 'S', 's':
		digits = p.number(&p.d.Second, 2)
	case 'f':
		digits = p.number(&p.d.Micro, value.MaxFraction)
		for range value.MaxFraction - digits {
			p.d.Micro *= 10
		}
	case 'j':
		digits = p.number(&p.yearDay, 3)
	case 'w':
		digits = p.number(&p.weekday, 1)
	case 'U', 'u', 'V', 'v':
		digits, p.weekMode = p.number(&p.week, 2), weekModes[specifier]
	case 'X', 'x':
		digits = p.number(&p.weekYear, 4)
	}
	return digits > 0
}

// resolve computes the fields that were given indirectly.
func (p *dateParser) resolve() bool {
	if p.twelveHours {
		if p.d.Hour < 1 || p.d.Hour > 12 {
			return false
		}
		if p.d.Hour %= 12; p.afternoon {
			p.d.Hour += 12
		}
	}
	var day int
	switch {
	case p.week >= 0 && p.weekday >= 0:
		if p.week > 53 || p.weekday > 6 || (p.weekYear >= 0) != (p.weekMode&weekFromOne != 0) {
			return false
		}
		if p.weekYear >= 0 {
			p.d.Year = p.weekYear
		}
		day = firstWeek(p.d.Year, p.weekMode) + (p.week-1)*7 + (p.weekday+7-p.weekMode&weekFromMonday)%7
	case p.yearDay > 0:
		day = newYear(p.d.Year) + p.yearDay - 1
	default:
		return true
	}
	d := dayWithNumber(day)
	p.d.Year, p.d.Month, p.d.Day = d.Year, d.Month, d.Day
	return true
}
