package postgres

// This file reads values in the styles that DateStyle, IntervalStyle and
// bytea_output can give them. Our own statements always get the default styles,
// but the application's keep its settings even when the client carries them out.

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

func (c *conn) hasISODates() bool { return strings.HasPrefix(c.pg.ParameterStatus(dateStyle), "ISO") }

// A decoder reads a value in text format.
type decoder func(text []byte, oid uint32) value.Value

// decoderFor returns the decoder for a request's result.
func (c *conn) decoderFor(r *dialect.Request) decoder {
	if r.Application && !c.hasISODates() {
		return c.decodeStyled
	}
	return decode
}

// decodeStyled is [decode] for a result that may follow the session's DateStyle.
func (c *conn) decodeStyled(text []byte, oid uint32) value.Value {
	if text != nil && (oid == pgtype.DateOID || oid == pgtype.TimestampOID || oid == pgtype.TimestamptzOID) {
		if style := c.pg.ParameterStatus(dateStyle); !strings.HasPrefix(style, "ISO") {
			text = []byte(isoDate(string(text), strings.HasSuffix(style, "DMY")))
		}
	}
	return decode(text, oid)
}

const clockPattern = `(\d\d:\d\d:\d\d(?:\.\d+)?)`

var (
	// numericDate matches the styles SQL and German, and a date in the style Postgres.
	numericDate = regexp.MustCompile(`^(\d\d)([-./])(\d\d)[-./](\d{4})(?: ` + clockPattern + `(?: \S+)?)?$`)
	// verboseDate matches a timestamp in the style Postgres.
	verboseDate = regexp.MustCompile(`^\w{3} (?:(\d\d) (\w{3})|(\w{3}) (\d\d)) ` + clockPattern + ` (\d{4})(?: \S+)?$`)
)

// isoDate respells a date or timestamp in the ISO style, without its zone. Any
// other text, such as a date before the common era, is returned as it is.
func isoDate(text string, dayFirst bool) string {
	if strings.HasSuffix(text, " BC") {
		return text
	}
	if m := numericDate.FindStringSubmatch(text); m != nil {
		month, day := m[1], m[3]
		if dayFirst || m[2] == "." {
			month, day = day, month
		}
		return strings.TrimSpace(m[4] + "-" + month + "-" + day + " " + m[5])
	}
	if m := verboseDate.FindStringSubmatch(text); m != nil {
		if month, err := time.Parse("Jan", m[2]+m[3]); err == nil {
			return m[6] + month.Format("-01-") + m[1] + m[4] + " " + m[5]
		}
	}
	return text
}

// These match the intervals of the other styles that have no years or months.
var (
	isoInterval     = regexp.MustCompile(`^P(?:(-?\d+)D)?(?:T(?:(-?\d+)H)?(?:(-?\d+)M)?(?:(-?[\d.]+)S)?)?$`)
	verboseInterval = regexp.MustCompile(`^@(?: 0| (-?\d+) days?)?(?: (-?\d+) hours?)?(?: (-?\d+) mins?)?(?: (-?[\d.]+) secs?)?( ago)?$`)
	// standardInterval has one sign for all its fields, or else one for each.
	standardInterval = regexp.MustCompile(`^(?:0|(-?)(\d+) (\d+:[\d:.]+)|\+0-0 ([-+]\d+) ([-+][\d:.]+))$`)
)

// postgresInterval respells an interval in the default style. One with years or
// months, which no TIME can hold, is returned as it is.
func postgresInterval(text string) string {
	if m := standardInterval.FindStringSubmatch(text); m != nil {
		return m[1] + cmp.Or(m[2]+m[4], "0") + " days " + m[1] + m[3] + m[5]
	}
	m := isoInterval.FindStringSubmatch(text)
	if m == nil {
		if m = verboseInterval.FindStringSubmatch(text); m == nil {
			return text
		}
	}
	days, _ := strconv.Atoi(m[1]) // a missing field is 0
	var clock time.Duration
	for i, unit := range []string{"h", "m", "s"} {
		part, _ := time.ParseDuration(m[2+i] + unit)
		clock += part
	}
	if strings.HasSuffix(text, " ago") {
		days, clock = -days, -clock
	}
	sign := ""
	if clock < 0 {
		sign, clock = "-", -clock
	}
	seconds := strconv.FormatFloat((clock % time.Minute).Seconds(), 'f', value.MaxFraction, 64)
	seconds = strings.TrimSuffix(strings.TrimRight(seconds, "0"), ".")
	return fmt.Sprintf("%d days %s%d:%d:%s", days, sign, clock/time.Hour, clock%time.Hour/time.Minute, seconds)
}

// parseBytes reads a bytea in the format hex or escape.
func parseBytes(text []byte) (value.Value, bool) {
	if digits, ok := bytes.CutPrefix(text, []byte(`\x`)); ok {
		b, err := hex.AppendDecode(nil, digits)
		return value.Bytes(b), err == nil
	}
	const octal = len(`\000`)
	b := make([]byte, 0, len(text))
	for len(text) > 0 {
		switch {
		case text[0] != '\\':
			b, text = append(b, text[0]), text[1:]
		case bytes.HasPrefix(text, []byte(`\\`)):
			b, text = append(b, '\\'), text[2:]
		default:
			n, err := strconv.ParseUint(string(text[1:min(octal, len(text))]), 8, 8)
			if err != nil || len(text) < octal {
				return value.Null, false
			}
			b, text = append(b, byte(n)), text[octal:]
		}
	}
	return value.Bytes(b), true
}
