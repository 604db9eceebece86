package postgres

// The keys of the collations that follow the Unicode Collation Algorithm are those of
// [uca.Collator.Key]. A collation's function has its whole table, of some hundred
// kilobytes. A query whose tables do not have the collation may install nothing, so it
// spells out the weights of the commonest scripts, and is refused any other character.

import (
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/uca"
	"github.com/sproc/sproc/internal/value"
)

// ucaKey spells the sort key of text that is not a column with the collation.
func (s speller) ucaKey(x dialect.Operand, c value.Collation) string {
	sql := s.Typed(s.StripCollation(x), value.StringType)
	if !s.letters.hasUnicode() {
		return refusal("the collation "+c.String()+" in the encoding "+s.letters.encoding, sql)
	}
	if x.Const && x.Value.Kind() == value.KindString {
		return finishedKey(c, stringLiteral(c.Weights(x.Value.Text())))
	}
	if function := s.functionOf(c, nil); function != "" {
		return sortKey(function, sql)
	}
	return finishedKey(c, inlineKeys[c]().key(c, sql, x.Volatile))
}

// refusal returns text that raises error 1235 when it is computed for a value of sql.
func refusal(construct, sql string) string {
	return "(" + stringLiteral(wire.EncodeError(sqlerr.NotSupported.New(construct))) + " || left(" + sql + ", 0))::int::text"
}

func finishedKey(c value.Collation, weights string) string {
	if c.Pads() {
		return withPadding("(" + weights + ")")
	}
	return "((" + weights + `) COLLATE "C")`
}

// byLevel joins what spell gives for each level of a collation.
func byLevel(c *uca.Collator, spell func(uca.Level) string) string {
	sql := spell(uca.Primary)
	for level := uca.Secondary; level <= c.Strength; level++ {
		sql += " || '" + uca.Separator + "' || " + spell(level)
	}
	return sql
}

// ucaSortKey returns the body of a collation's function.
func ucaSortKey(collation value.Collation) string {
	const body = `
BEGIN
  IF octet_length(t) = char_length(t) THEN
    RETURN CASE WHEN padded THEN $1 ELSE $2 END;
  ELSIF NOT padded THEN
    RETURN (SELECT string_agg(coalesce(jsonb $3 ->> c, c), '') FROM string_to_table(t, NULL) AS c);
  END IF;
  t := (SELECT string_agg(coalesce(jsonb $4 ->> c, $5), '') FROM string_to_table(t, NULL) AS c);
  RETURN $6;
END`
	c := collation.UCA()
	weights, equals := map[string]string{}, map[string]string{}
	var from, to []rune
	for r := range c.Listed() {
		if r == 0 { // which no text of PostgreSQL's has
			continue
		}
		weights[string(r)] = c.Weights(r)
		group := storable(c.Equals(r))
		for _, other := range group[1:] {
			equals[string(other)] = string(group[0])
		}
		if r < utf8.RuneSelf && r != group[0] {
			from, to = append(from, r), append(to, group[0])
		}
	}
	key := "t"
	if c.Strength > uca.Primary {
		key = byLevel(c, func(level uca.Level) string {
			least, greatest := level.Range()
			return fmt.Sprintf(`regexp_replace(t COLLATE "C", E'[^\\U%08X-\\U%08X]', '', 'g')`, least, greatest)
		})
	}
	return wire.Expand(body, finishedKey(collation, asciiKey(c).of("t")), translation("t", from, to),
		jsonLiteral(equals), jsonLiteral(weights), unlistedWeights(c), finishedKey(collation, key))
}

// storable returns characters, which are in order, without NUL.
func storable(characters []rune) []rune {
	if characters[0] == 0 {
		return characters[1:]
	}
	return characters
}

func jsonLiteral(object map[string]string) string {
	text, _ := json.Marshal(object) // it holds only strings
	return stringLiteral(string(text))
}

func translation(sql string, from, to []rune) string {
	return "translate(" + sql + ", " + stringLiteral(string(from)) + ", " + stringLiteral(string(to)) + ")"
}

// unlistedWeights spells the weights of a character c that the table does not have.
func unlistedWeights(c *uca.Collator) string {
	plain := uca.Plain[:c.Strength]
	sql := "CASE"
	if c.Hangul {
		const firstLetter, lastLetter = 0x1100, 0x11C2
		var letters, primaries []rune
		for r := rune(firstLetter); r <= lastLetter; r++ {
			letters, primaries = append(letters, r), append(primaries, []rune(c.Weights(r))[0])
		}
		sql += fmt.Sprintf(` WHEN ascii(c) BETWEEN %d AND %d THEN regexp_replace(%s, '.', E'\\&%s', 'g')`,
			uca.FirstSyllable, uca.LastSyllable, translation("normalize(c, NFD)", letters, primaries), plain)
	}
	for _, b := range c.Blocks {
		sql += fmt.Sprintf(" WHEN ascii(c) BETWEEN %d AND %d THEN '%c%s' || c", b.First, min(b.Last, c.Last), b.Lead, plain)
	}
	return sql + fmt.Sprintf(" ELSE '%c%s' END", uca.Replacement, plain)
}

// A form is SQL with places for one operand. Unlike a template, it may hold any text.
type form string

const operandPlace = "\xff" // which UTF-8 lacks

func (f form) of(sql string) string { return strings.ReplaceAll(string(f), operandPlace, sql) }

// byFrequency leads the characters to weigh, because translate searches its list from the start.
const byFrequency = " etaoinsrhldcumfpgwybvkxjqz0123456789.,-_@"

// privateUse is the first of the characters that stand in for others between two steps.
const privateUse = 0xE000

// weighing returns SQL that replaces each character of sql by its weights at one level.
// The list has the characters that sql may hold, and stands gives what each stands for.
func weighing(c *uca.Collator, level uca.Level, sql string, list []rune, stands map[rune]rune) string {
	var from, to, ignored []rune
	var expansions []string
	seen, places := map[rune]bool{}, map[string]rune{}
	for _, r := range append([]rune(byFrequency), list...) {
		if seen[r] {
			continue
		}
		seen[r] = true
		original, isStandIn := stands[r]
		if !isStandIn {
			original = r
		}
		switch weights := strings.Split(c.Key(string(original)), uca.Separator)[level]; utf8.RuneCountInString(weights) {
		case 0:
			ignored = append(ignored, r)
		case 1:
			from, to = append(from, r), append(to, []rune(weights)[0])
		default:
			if places[weights] == 0 {
				places[weights], expansions = privateUse+rune(len(expansions)), append(expansions, weights)
			}
			from, to = append(from, r), append(to, places[weights])
		}
	}
	sql = translation(sql, append(from, ignored...), to)
	for _, weights := range expansions {
		sql = "replace(" + sql + ", '" + string(places[weights]) + "', " + stringLiteral(weights) + ")"
	}
	return sql
}

// asciiKey spells the key of text that has only ASCII.
func asciiKey(c *uca.Collator) form {
	var list []rune
	for r := rune(1); r < utf8.RuneSelf; r++ {
		list = append(list, r)
	}
	return form(byLevel(c, func(level uca.Level) string { return weighing(c, level, operandPlace, list, nil) }))
}

// commonScripts are Latin, Greek, Cyrillic, Hebrew, Arabic, Devanagari and Thai, then
// punctuation, currencies and kana, and then symbols and emoji. Ideographs and Hangul follow rules.
var commonScripts = [][2]rune{
	{0x1, 0x17F}, {0x1A0, 0x1B0}, {0x218, 0x21B}, {0x300, 0x3CE}, {0x400, 0x4FF}, {0x5D0, 0x5EA}, {0x60C, 0x6D3}, {0x900, 0x97F},
	{0xE01, 0xE5B}, {0x1E00, 0x1EFF}, {0x2000, 0x2044}, {0x20A9, 0x20BF}, {0x2122, 0x2122}, {0x3000, 0x301F}, {0x3041, 0x30FE},
	{0x2190, 0x2195}, {0x2600, 0x27BF}, {0x2B50, 0x2B50}, {0xFE0F, 0xFE0F}, {0xFF01, 0xFF5E}, {0x1F300, 0x1F64F}, {0x1F680, 0x1F6C5},
}

// An inlineKey is the key of one collation in SQL that needs nothing installed.
type inlineKey struct {
	ascii, common form
	other         string // matches a character that neither form weighs
}

var inlineKeys = func() (keys [value.Exact + 1]func() inlineKey) {
	for c := range keys {
		keys[c] = sync.OnceValue(func() inlineKey { return newInlineKey(value.Collation(c).UCA()) })
	}
	return keys
}()

// newInlineKey keeps the lists short by taking accents and Hangul apart, with normalize. A
// character whose parts weigh otherwise than it does hides behind a stand-in meanwhile.
func newInlineKey(c *uca.Collator) inlineKey {
	var covered, list, hidden, standIns []rune
	stands := map[rune]rune{}
	for r := range c.Listed() {
		// Normalising also sorts accents, which is harmless only where they weigh nothing.
		if !isAmong(r, commonScripts) || r > c.Last || norm.NFD.PropertiesString(string(r)).CCC() != 0 && c.Weights(r) != "" {
			continue
		}
		parts := norm.NFD.String(string(r))
		if c.Key(parts) != c.Key(string(r)) {
			standIn := privateUse + rune(len(hidden))
			hidden, standIns, stands[standIn], parts = append(hidden, r), append(standIns, standIn), r, string(standIn)
		}
		covered, list = append(covered, r), append(list, []rune(parts)...)
	}
	han := c.Blocks[0]
	ideographs := fmt.Sprintf("%c-%c", han.First, han.Last)
	class := characterClass(covered) + ideographs
	if c.Hangul {
		class += fmt.Sprintf("%c-%c", uca.FirstSyllable, uca.LastSyllable)
		for r := rune(uca.FirstSyllable); r <= uca.LastSyllable; r++ {
			list = append(list, []rune(norm.NFD.String(string(r)))...)
		}
	}
	parts := "normalize(" + translation(operandPlace, hidden, standIns) + ", NFD)"
	return inlineKey{ascii: asciiKey(c), other: "[^" + class + "]", common: form(byLevel(c, func(level uca.Level) string {
		ideograph := "'a'"
		if level == uca.Primary {
			ideograph = `E'` + string(han.Lead) + `\\&'`
		}
		return weighing(c, level, "regexp_replace("+parts+", '["+ideographs+"]', "+ideograph+", 'g')", list, stands)
	}))}
}

func isAmong(r rune, ranges [][2]rune) bool {
	for _, bounds := range ranges {
		if bounds[0] <= r && r <= bounds[1] {
			return true
		}
	}
	return false
}

// characterClass spells characters, which are in order, for the brackets of a regular expression.
func characterClass(characters []rune) string {
	var b strings.Builder
	for i, r := range characters {
		follows, leads := i > 0 && characters[i-1] == r-1, i+1 < len(characters) && characters[i+1] == r+1
		if follows && leads {
			continue
		}
		if follows {
			b.WriteByte('-')
		}
		if r < utf8.RuneSelf && !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			fmt.Fprintf(&b, `\u%04X`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func (k inlineKey) key(c value.Collation, sql string, volatile bool) string {
	sql = "(" + sql + ` COLLATE "C")`
	refused := refusal("this character under "+c.String()+" in a query whose tables have no column of that collation", sql)
	key := "CASE"
	if !volatile {
		key += " WHEN octet_length(" + sql + ") = char_length(" + sql + ") THEN " + k.ascii.of(sql)
	}
	return key + " WHEN " + sql + " ~ " + stringLiteral(k.other) + " THEN " + refused + " ELSE " + k.common.of(sql) + " END"
}
