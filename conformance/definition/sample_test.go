package definition

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A sampleColumn has the edge values of one kind of argument, and a way to make others.
type sampleColumn struct {
	names, declaration string
	edges              []string
	other              func(r *rand.Rand) string
}

func pick[T any](r *rand.Rand, list ...T) T { return list[r.IntN(len(list))] }

// strung returns up to some pieces, chosen from a list separated by |.
func strung(most int, list string) func(*rand.Rand) string {
	return func(r *rand.Rand) string {
		var b strings.Builder
		for range r.IntN(most + 1) {
			b.WriteString(pick(r, strings.Split(list, "|")...))
		}
		return b.String()
	}
}

func between(low, high int) func(*rand.Rand) string {
	return func(r *rand.Rand) string { return fmt.Sprint(low + r.IntN(high-low+1)) }
}

func list(text string) []string { return strings.Split(text, "|") }

var sampleColumns = []sampleColumn{
	{"s s2", "VARCHAR(300)", list(`| |a|Robert|Tymczak|a,b,c|é|日本語|😀|it's|a\b|"q"|abab|aaa|` + strings.Repeat("x", 55) + "|" + strings.Repeat("y", 57) + "|" + strings.Repeat("z", 128)),
		strung(8, "a|b|A|B|ab|,| |é|É|1|22|.|@|\n|\t|\x1f|_|%|k|😀")},
	{"x", "VARCHAR(30) COLLATE utf8mb4_bin", list(`|a|A|ab|,|%|%a%|_|a\%|\`), strung(4, "a|A|b|%|_|1")},
	{"b b2", "VARBINARY(80)", list("|\x00|\xff|a\x00b|é|\xc3|0123456789abcdef|\xc0\x00\x02\x07"), strung(18, "\x00|a|A|\xff|\x80|é|,| |%")},
	{"i i2", "INT", list("0|1|-1|2|3|-2|10|16|36|37|64|65|-16|255|2147483647|-2147483648"), between(-6, 12)},
	{"k", "SMALLINT", list("0|1|-1|2|7|59|60|69|70|99|100|365|366|2024|9999"), between(-3, 400)},
	{"big", "BIGINT", list("0|-1|4294967295|4294967296|9223372036854775807|-9223372036854775808|20240229|240229|20240229235959|101112|730485|202402|6912|1700000000"),
		func(r *rand.Rand) string { return fmt.Sprint(r.Int64() >> r.IntN(64) * pick[int64](r, 1, 1, -1)) }},
	{"u", "BIGINT UNSIGNED", list("0|1|9223372036854775808|18446744073709551615"), func(r *rand.Rand) string { return fmt.Sprint(r.Uint64() >> r.IntN(64)) }},
	{"z", "INT(5) ZEROFILL", list("0|7|12345|1234567"), between(0, 200000)},
	{"bits", "BIT(12)", list("\x00|\x0f\xff|A"), strung(1, "\x01|\x02\x03|z")},
	{"d", "DECIMAL(18,3)", list("0|0.5|-0.5|1.5|2.5|-0.001|999.995|59.999|3020399.999|3020400|1234567.891|2147483647.5|2147483648|20240229.5|101112"),
		func(r *rand.Rand) string { return fmt.Sprintf("%.3f", r.NormFloat64()*pick(r, 1, 100, 1e5, 1e9)) }},
	{"f f2", "DOUBLE", list("0|1|-1|0.5|2.5|-1.5|0.285|1.005|1e15|1e-16|1e19|1e22|-1e19|1e100|709|710|-746|123456789.125"),
		func(r *rand.Rand) string { return fmt.Sprint(r.NormFloat64() * pick(r, 1, 1, 10, 1e4, 1e12)) }},
	{"single", "FLOAT", list("0|0.1|1234567|1e20|-3.14159265"), func(r *rand.Rand) string { return fmt.Sprint(r.NormFloat64() * 100) }},
	{"fixed", "DOUBLE(9,2)", list("0|1.5|-0.25|1234567.89"), func(r *rand.Rand) string { return fmt.Sprintf("%.2f", r.NormFloat64()*100) }},
	{"e", "ENUM('small','large','12')", list("small|large|12"), func(*rand.Rand) string { return "large" }},
	{"numeral", "VARCHAR(90)", list("|0|12| 12 |-7|+3|1.5|.5|5.|1e3|1e|-|1e400|1e-400|12abc|abc|ff|zz|18446744073709551616|-9223372036854775809|1 2:30|2-3"), strung(5, "1|2|9|0|.|-|e| |:|f")},
	{"day", "DATE", list("0000-00-00|0001-01-01|1970-01-01|2000-02-29|2021-01-03|2024-12-30|2023-01-01|9999-12-31"), someDay},
	{"at at2", "DATETIME(3)", list("0000-00-00 00:00:00|0001-01-01 00:00:00|1969-12-31 23:59:59.999|2038-01-19 03:14:07|2038-01-19 03:14:08|9999-12-31 23:59:59.999|" +
		"2024-01-31 12:00:00|2024-03-10 02:30:00|2024-11-03 01:30:00|2024-10-27 02:30:00"),
		func(r *rand.Rand) string {
			return fmt.Sprintf("%s %02d:%02d:%02d.%03d", someDay(r), r.IntN(24), r.IntN(60), r.IntN(60), r.IntN(1000))
		}},
	{"t t2", "TIME(2)", list("00:00:00|-00:00:00.5|12:00:00|24:00:00|838:59:59.99|-838:59:59"),
		func(r *rand.Rand) string {
			return fmt.Sprintf("%s%d:%02d:%02d.%02d", pick(r, "", "", "-"), r.IntN(pick(r, 24, 500)), r.IntN(60), r.IntN(60), r.IntN(100))
		}},
	{"written", "VARCHAR(60)", list("|2024-02-29|2023-02-29|24-2-9|20240229|240229101112.5|2024-02-29T10:11:12.1234567|2024-02-29 10:11|2024/2/29 x|0000-00-00|2024-00-10|" +
		"10:11:12|-1 10:11|101112|1:2|900:00:00|.5|10:61|29 February 2024|Thu, 1st Feb 24 9:05:03 PM|2024 09 Thursday|2024 060"),
		func(r *rand.Rand) string {
			return pick(r, someDay(r), someDay(r)+" ", "", "") + strung(6, "1|2|03|10|12|:|:|-|.| |T|2020")(r)
		}},
	{"layout", "VARCHAR(60)", list("|%|%%|%Y-%m-%d|%T|%r|%U %u %V %v %X %x"),
		strung(4, "%a|%b|%c|%D|%d|%e|%f|%H|%h|%I|%i|%j|%k|%l|%M|%m|%p|%r|%S|%s|%T|%U|%u|%V|%v|%W|%w|%X|%x|%Y|%y|%%|%Q|-|é")},
	{"rule", "VARCHAR(60)", []string{"", "^$", "a$", `\ba`, "a|B", "[^a]", "a++", `\x61`, "[[:alpha:]]", "(?<=a)b"},
		strung(3, `a|B|.|.*|b+?|^|$|[0-9]{2}|[^,a-z]|\.|\d|\W|\s?|(?:ab)+|(a)?|(?!a)|é`)},
	{"zone", "VARCHAR(30)", list("UTC|+00:00|+05:30|-08:00|+14:00|+14:01|-13:00|+1:5|Europe/Berlin|America/New_York|Japan|Etc/GMT+5|Nowhere/Land|PST|"), strung(1, "UTC|-03:30|Asia/Kolkata")},
	{"doc doc2", "JSON", list(`1|"a"|null|true|[]|{}|[[]]| [1, 2] |{"a": 1, "a": [2]}|{"\u0061": "\u00e9\n"}|{"a\"b": "\\"}|1.0|1e2|["\u0000"]`), someDocument},
	{"maybe", "LONGTEXT", list(`|{|{"a"|"a|[1,]|01|nul|1 2|{1: 2}|"\x"|-|` + strings.Repeat("[", 31) + strings.Repeat("]", 31) + "|" + strings.Repeat("[", 32) + strings.Repeat("]", 32)),
		func(r *rand.Rand) string {
			doc := []rune(someDocument(r))
			return string(doc[:len(doc)-r.IntN(2)*r.IntN(len(doc))]) + pick(r, "", "", "", "]", "x")
		}},
	{"path path2", "VARCHAR(60)", list(`$||a|$.|$[|$**|$.a.| $ .a|lax $.a|$[1 to]|$[last+1]|$."a\"b"|$[ 0 ]`),
		func(r *rand.Rand) string {
			return "$" + strung(2, `.a|.a|.b|.b|."c d"|[0]|[0]|[1]|[5]|[last]|[last-1]|[-1]|[*]|.*|**.a|[0 to 1]`)(r)
		}},
	{"address", "VARCHAR(60)", list("|192.0.2.7|127.1|1.2.3|256.1.1.1|1.2.3.4.5|01.02.03.04|1.|::|::1|::2|1::|::1.2.3.4|::ffff:1.2.3.4|2001:db8::9|1:0:2:0:0:3:0:0|0:1:2:3:4:5:6:7|" +
		"1:2:3:4:5:6:7:0|1:2:3:0:5:6:7:8|1::2::3|::1/64|fe80::1%eth0|12345::|1:2:3:4:5:6:7::|1:2:3:4:5:6:7:8:"), strung(9, "0:|0:|1:|ab:|:|ffff:|7|1.2.3.4")},
	{"encoded", "VARCHAR(60)", list("|6ccd780c-baba-1026-9564-5b8c656024db|6CCD780CBABA102695645B8C656024DB|{6ccd780c-baba-1026-9564-5b8c656024db}|6ccd780c-baba|YQ==|YQ=|YW Jj|=|abc"),
		strung(8, "4|1|f|A|=|YWJj| ")},
}

func someDay(r *rand.Rand) string {
	month, day := 1+r.IntN(12), 1+r.IntN(28)
	if r.IntN(2) == 0 { // weeks are hard near the new year
		month, day = pick(r, 1, 12), pick(r, 1, 2, 3, 4, 5, 6, 7, 26, 27, 28, 29, 30, 31)
	}
	return fmt.Sprintf("%d-%02d-%02d", 1990+r.IntN(40), month, day)
}

func someDocument(r *rand.Rand) string { return someValue(r, 3) }

func someValue(r *rand.Rand, depth int) string {
	kind := r.IntN(depth + 2)
	if depth == 0 || kind == 0 {
		return pick(r, "1", "1", "2", "-0.50", "null", "true", "false", `"a"`, `"A"`, `"12"`, `""`, `"x, y: [z]"`, `"\"a\": é\\"`)
	}
	var items []string
	for _, i := range r.Perm(4)[:r.IntN(4)] {
		key := [...]string{`"a":`, `"b" : `, `"c d":`, `"\u00e9":`}[i]
		if kind%2 == 1 {
			key = ""
		}
		items = append(items, key+someValue(r, depth-1))
	}
	return [...]string{"{", "["}[kind%2] + strings.Join(items, pick(r, ",", ", ", " ,\n")) + [...]string{"}", "]"}[kind%2]
}

// sampleDeclarations returns the columns of the table of samples.
func sampleDeclarations() string {
	declarations := []string{"id INT PRIMARY KEY"}
	for _, c := range sampleColumns {
		for name := range strings.FieldsSeq(c.names) {
			declarations = append(declarations, "`"+name+"` "+c.declaration)
		}
	}
	return strings.Join(declarations, ", ")
}

// sampleRow returns the values of one row. The first rows have every edge value of each kind.
func sampleRow(r *rand.Rand, id int) []any {
	row := []any{id}
	for _, c := range sampleColumns {
		for i := range strings.Fields(c.names) {
			switch chance := r.IntN(20); {
			case i == 0 && id < len(c.edges):
				row = append(row, []byte(c.edges[id]))
			case chance == 0:
				row = append(row, nil)
			case chance < 6:
				row = append(row, []byte(pick(r, c.edges...)))
			default:
				row = append(row, []byte(c.other(r)))
			}
		}
	}
	return row
}
