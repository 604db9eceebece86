package generate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/rowset"
	"github.com/sproc/sproc/internal/value"
)

// This file makes up values of a type, as SQL.

const null = "NULL"

func pick[T any](r *rand.Rand, list []T) T { return list[r.IntN(len(list))] }

var words = []string{"alpha", "Bravo", "charlie", "DELTA", "echo 5", "fox-trot", "1", "2", "42"}

// capacity returns how many characters a value of a string type may have here.
func capacity(t value.Type) int {
	const most = 255
	if t.Length > 0 {
		return min(t.Length, most)
	}
	return most
}

func text(s string, t value.Type) string {
	if runes := []rune(s); len(runes) > capacity(t) {
		s = string(runes[:capacity(t)])
	}
	if t.Kind() == value.KindBytes {
		return rowset.Cell{Text: s}.Literal(rowset.Binary)
	}
	return rowset.Quote(s)
}

// ordinary returns an everyday value for a parameter or a column of a name and type.
func ordinary(r *rand.Rand, name string, t value.Type) string {
	moment := time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration(r.IntN(5*365*24*3600)) * time.Second)
	switch name, kind := strings.ToLower(name), t.Kind(); {
	case len(t.Members()) > 0:
		return rowset.Quote(pick(r, t.Members()))
	case t.Base == value.TypeBit, t.Base == value.TypeTinyInt && t.Length == 1:
		return strconv.Itoa(r.IntN(2))
	case t.Base == value.TypeYear, kind.IsInteger() && t.Base != value.TypeTinyInt && strings.Contains(name, "year"):
		return strconv.Itoa(moment.Year())
	case kind.IsInteger():
		return strconv.Itoa(1 + r.IntN(12))
	case kind == value.KindDecimal:
		whole := r.IntN(int(math.Pow10(min(t.Precision()-t.Scale, 3))))
		return strings.TrimSuffix(strconv.Itoa(whole)+"."+fmt.Sprintf("%04d", r.IntN(10000))[:min(t.Scale, 4)], ".")
	case kind == value.KindDouble:
		return fmt.Sprintf("%d.%02d", r.IntN(100), r.IntN(100))
	case kind == value.KindTime:
		return rowset.Quote(moment.Format(time.TimeOnly))
	case kind == value.KindDateTime:
		return rowset.Quote(moment.Format(time.DateTime))
	case kind == value.KindDate, strings.HasSuffix(name, "date"):
		return rowset.Quote(moment.Format(time.DateOnly))
	case t.Base == value.TypeJSON, strings.Contains(name, "json"):
		return rowset.Quote(fmt.Sprintf(`{"id": %d, "tags": ["a", "b"]}`, r.IntN(10)))
	case strings.HasSuffix(name, "ids"), strings.HasSuffix(name, "list"):
		return text(fmt.Sprintf("%d,%d", 1+r.IntN(3), 2+r.IntN(9)), t)
	case strings.Contains(name, "mail"):
		return text(fmt.Sprintf("user%d@example.com", r.IntN(100)), t)
	default:
		return text(pick(r, words), t)
	}
}

// edges returns the values at the limits of a type, and those that are often mishandled. If small is
// set it leaves out huge numbers. It keeps to what every backend and character set can store.
func edges(t value.Type, small bool) []string {
	list := []string{null}
	switch kind := t.Kind(); {
	case len(t.Members()) > 0:
		return append(list, rowset.Quote(t.Members()[0]), rowset.Quote(strings.ToUpper(t.Members()[len(t.Members())-1])), "''")
	case t.Base == value.TypeBit:
		return append(list, "0", "1")
	case t.Base == value.TypeYear:
		return append(list, "1901", "2155")
	case kind.IsNumber():
		if list = append(list, "0", "1"); !t.Unsigned {
			list = append(list, "-1")
		}
		return append(list, numberEdges(t, small)...)
	case kind == value.KindTime:
		return append(list, "'00:00:00'", "'23:59:59'", "'-01:30:00'", "'838:59:59'")
	case t.Base == value.TypeTimestamp:
		return append(list, "'1970-01-02 00:00:00'", "'2024-02-29 23:59:59'", "'2038-01-18 00:00:00'")
	case kind.IsTemporal():
		if list = append(list, "'2024-02-29'", "'2023-12-31'", "'2021-01-31'"); kind == value.KindDateTime {
			list = append(list, "'2023-12-31 23:59:59'")
		}
		if !small {
			list = append(list, "'1000-01-01'", "'9999-12-31'")
		}
		return list
	case t.Base == value.TypeJSON:
		return append(list, "'{}'", "'[]'", "'null'", `'[1, "a", null]'`)
	case kind == value.KindBytes:
		return append(list, "x''", "x'00'", "x'FF'")
	default:
		for _, s := range []string{"", " ", "0", "Crème", "O'Neil", `a\b`, "50%_", " padded ", strings.Repeat("x", capacity(t))} {
			list = append(list, text(s, t))
		}
		return list
	}
}

func numberEdges(t value.Type, small bool) []string {
	switch kind := t.Kind(); {
	case small:
		return []string{"2", "25"}
	case kind == value.KindDouble:
		return []string{"0.5", "0.1", "1e-7", "1e10"}
	case kind == value.KindDecimal:
		largest := cmp.Or(strings.Repeat("9", t.Precision()-t.Scale), "0")
		if t.Scale == 0 {
			return []string{largest}
		}
		return []string{largest + "." + strings.Repeat("9", t.Scale), "0." + strings.Repeat("0", t.Scale-1) + "1", "0.5"}
	default:
		lo, hi := t.Range()
		return []string{strconv.FormatInt(lo, 10), strconv.FormatUint(hi, 10)}
	}
}

// respelled returns a string literal in another case or with a trailing space, which most
// collations ignore. It returns "" for any other literal.
func respelled(r *rand.Rand, literal string) string {
	if !strings.HasPrefix(literal, "'") || strings.Contains(literal, `\`) || strings.ToUpper(literal) == strings.ToLower(literal) || !value.IsASCII(literal) {
		return ""
	}
	return pick(r, []string{strings.ToUpper(literal), strings.ToLower(literal), strings.TrimSuffix(literal, "'") + " '"})
}
