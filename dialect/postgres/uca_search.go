package postgres

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/uca"
	"github.com/sproc/sproc/internal/value"
)

// createSearches prints the statements that create LOCATE and FIND_IN_SET for a collation
// of the Unicode Collation Algorithm. They are overloads of its sort key, so that they
// go wherever that goes.
func createSearches(collation string, c value.Collation) []string {
	const (
		locate = `CREATE FUNCTION $1(needle text, haystack text, start integer) RETURNS integer LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN CASE WHEN start = 1 AND (needle || haystack) COLLATE "C" !~ '[^ -~]' THEN strpos($1(haystack, false), $1(needle, false))
	ELSE (SELECT coalesce(min(i), 0) FROM generate_series(greatest(start, 1), greatest(length(haystack), 1)) AS i,
			generate_series((octet_length(needle) + 3) / 4, least(octet_length(needle), length(haystack) - i + 1)) AS n
		WHERE start >= 1 AND CASE WHEN octet_length(substr(haystack, i, n)) = octet_length(needle)
			THEN $1(substr(haystack, i, n)$2) = $1(needle$2) END) END`
		findInSet = `CREATE FUNCTION $1(wanted text, list text, separator text) RETURNS integer LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN (SELECT coalesce(min(n), 0) FROM string_to_table(list, separator) WITH ORDINALITY AS members (member, n) WHERE $1(member$2) = $1(wanted$2))`
	)
	end := ""
	if c.Pads() { // but a search does not
		end = " || '.'"
	}
	return []string{wire.Expand(locate, collation, end), wire.Expand(findInSet, collation, end)}
}

// ucaSearches are the functions that search text by its collation.
var ucaSearches = map[string]func(s speller, c dialect.FuncCall, collation value.Collation) (dialect.Operand, bool){
	"like":        spellUCALike,
	"locate":      spellUCASearch("$1($2, $3, $4)"),
	"instr":       spellUCASearch("$1($3, $2, $4)"),
	"find_in_set": spellUCASearch("$1($2, $3, ',')"),
}

// ucaSearch returns the spelling of a call if it searches under such a collation, or nil.
func (s speller) ucaSearch(c dialect.FuncCall) spelling {
	spell := ucaSearches[c.Name]
	if spell == nil || s.collationOf(c.Args[:2]).UCA() == nil || slices.ContainsFunc(c.Args[:2], isBytes) {
		return nil
	}
	return func(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
		if !s.letters.hasUnicode() {
			return dialect.Operand{}, false
		}
		return spell(s, c, s.collationOf(c.Args[:2]))
	}
}

func spellUCASearch(form string) func(speller, dialect.FuncCall, value.Collation) (dialect.Operand, bool) {
	return func(s speller, c dialect.FuncCall, collation value.Collation) (dialect.Operand, bool) {
		function := s.functionOf(collation, c.Args)
		args, ok := s.arguments("ssi"[:len(c.Args)], c.Args)
		if !ok || function == "" {
			return dialect.Operand{}, false
		}
		texts := []string{function, s.Typed(args[0], value.StringType), s.Typed(args[1], value.StringType)}
		return dialect.Operand{SQL: wire.Expand(form, slices.Concat(texts, args[2:], []string{"1"})...), Digits: 10}, true
	}
}

// spellUCALike has the client make a regular expression of the pattern if it can, which
// is fast and needs nothing installed.
func spellUCALike(s speller, c dialect.FuncCall, collation value.Collation) (dialect.Operand, bool) {
	args, ok := s.arguments("ss", c.Args[:2])
	escape, known := likeEscape(c)
	if !ok || !known {
		return dialect.Operand{}, false
	}
	subject := s.Typed(args[0], value.StringType)
	if pattern, ok := s.Rewrite(c.Args[1], func(text string) string { return likeAsRegexp(collation.UCA(), text, rune(escape[0])) }); ok {
		return dialect.Operand{Cond: "(" + subject + ` COLLATE "C" ~ ` + pattern.SQL + ")"}, true
	}
	function := s.functionOf(collation, c.Args)
	// Any character beyond ASCII is escaped, as it may be an equal of a wildcard. So is
	// an escape character at the end.
	marks := stringLiteral(strings.ReplaceAll(`#(.)|([^\x01-\x7f]|#$)`, "#", `\`+escape))
	pattern := "regexp_replace(" + args[1] + ` COLLATE "C", ` + marks + ", " + stringLiteral(strings.ReplaceAll(escape, `\`, `\\`)+`\1\2`) + ", 'g')"
	return dialect.Operand{Cond: "(" + weightsOf(function, subject) + " LIKE " + weightsOf(function, pattern) + " ESCAPE " + stringLiteral(escape) + ")"}, function != ""
}

// likeAsRegexp translates a pattern of LIKE, by listing the equals of each character.
func likeAsRegexp(c *uca.Collator, pattern string, escape rune) string {
	var b strings.Builder
	characters := []rune(pattern)
	for i := 0; i < len(characters); i++ {
		r := characters[i]
		escaped := r == escape && i+1 < len(characters)
		if escaped {
			i++
			r = characters[i]
		}
		switch {
		case r == '%' && !escaped:
			b.WriteString(".*")
		case r == '_' && !escaped:
			b.WriteString(".")
		default:
			b.WriteString("[" + characterClass(storable(c.Equals(r))) + "]")
		}
	}
	return strings.TrimSuffix(strings.TrimPrefix("^"+b.String()+"$", "^.*"), ".*$")
}
