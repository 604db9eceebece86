package postgres

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/uca"
	"github.com/sproc/sproc/internal/value"
)

// A sort key is text whose bytes compare as MySQL compares the text it was made
// from. Each character is replaced by its weights. If the collation pads, the rest makes a shorter text
// compare as if padded with spaces: trailing spaces give way to " \x02", and a space
// that leads up to a control character becomes " \x01", so that it sorts before
// that end. Indexes store sort keys, so this form must never change.

// withPadding turns weights into a sort key.
func withPadding(weights string) string {
	return "(regexp_replace(rtrim(" + weights + ` COLLATE "C"), E' (?= *[\\x01-\\x1f])', E' \x01', 'g') || E' \x02')`
}

// sortKey calls the function of one of our collations.
func sortKey(collation, sql string) string { return "(" + collation + "(" + sql + `) COLLATE "C")` }

// weightsOf replaces each character by one that stands for all its equals, for LIKE.
func weightsOf(collation, sql string) string { return sortKey(collation, sql+", false") }

// createSortKey prints the statements that create the functions of a collation of ours.
func (l letters) createSortKey(collation string) []string {
	const head = "(t text, padded boolean DEFAULT true) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 5 AS $body$"
	create := func(body string) []string { return []string{"CREATE FUNCTION " + collation + head + body + "$body$"} }
	switch c := dialect.WhichCollation(collation); {
	case c.UCA() != nil:
		return append(create(ucaSortKey(c)), createSearches(collation, c)...)
	case c.Pads():
		return create(l.plainSortKey(c))
	default:
		return create("BEGIN RETURN t; END")
	}
}

// plainSortKey returns the body of that function for a collation that pads, and has one
// weight for each character.
func (l letters) plainSortKey(c value.Collation) string {
	quick, weigh, plain := "t", "", ""
	if !c.IsExact() {
		quick, plain = `upper(t COLLATE "C")`, " AND octet_length(t) = char_length(t)"
		switch weigh = "t := " + quick + ";"; {
		case l.hasUnicode():
			weigh += "\n  IF octet_length(t) > char_length(t) THEN\n    t := " + weighUnicode() + ";\n  END IF;"
		case l.knowsAlphabet():
			plain, weigh = " AND false", "t := "+alphabetOf(l.encoding).translate("fold", "t")+";"
		}
	}
	const body = `
BEGIN
  IF padded$1 AND (strpos(t, ' ') = 0 OR t COLLATE "C" !~ E' [\\x01-\\x1f]') THEN
    RETURN rtrim($2) || E' \x02';
  END IF;
  $3
  RETURN CASE WHEN padded THEN $4 ELSE t END;
END`
	return wire.Expand(body, plain, quick, weigh, withPadding("t"))
}

// weighUnicode returns a query that replaces each character of t beyond ASCII by its weight.
var weighUnicode = sync.OnceValue(func() string {
	var pairs []string
	for r := rune(utf8.RuneSelf); r <= value.MaxWeighted; r++ {
		if w := value.Weight(r); w != r {
			pairs = append(pairs, fmt.Sprintf(`"%c":"%c"`, r, w))
		}
	}
	return fmt.Sprintf("(SELECT string_agg(CASE WHEN ascii(c) > %d THEN chr(%d) ELSE coalesce(jsonb '{%s}' ->> c, c) END, '') FROM string_to_table(t, NULL) AS c)",
		value.MaxWeighted, utf8.RuneError, strings.Join(pairs, ","))
})

// isInstalled reports whether a collation is one of ours that a schema holds, as
// opposed to one that a COLLATE clause has asked for.
func isInstalled(collation string) bool {
	return dialect.IsOwnCollation(collation) && strings.Contains(collation, ".")
}

func (speller) StripCollation(x dialect.Operand) string {
	if x.AppliedCollation == "" || x.Type.Kind() != value.KindString {
		return x.SQL
	}
	return "(" + x.SQL + ` COLLATE "default")`
}

func (s speller) ApplyCollation(x dialect.Operand) string {
	switch {
	case x.Type.Kind() != value.KindString || x.Collation == x.AppliedCollation:
		return x.SQL
	case dialect.IsOwnCollation(x.Collation) && !isInstalled(x.Collation) && x.Type.Collation.IsExact():
		return "(" + x.SQL + ` COLLATE "C")`
	case x.Collation == "", dialect.IsOwnCollation(x.Collation) && !isInstalled(x.Collation):
		return s.StripCollation(x)
	default:
		return "(" + x.SQL + " COLLATE " + x.Collation + ")"
	}
}

func (s speller) Key(x dialect.Operand, ordered bool) (string, bool) {
	own, c := dialect.WhichCollation(x.Collation), x.Type.Collation.Under(s.Mode)
	switch {
	case x.Type.IsDocument():
		return documentKey(x.SQL, ordered), false
	case ordered && x.Stored != "":
		return x.Stored, false
	case x.Type.Kind() != value.KindString:
		return x.SQL, true
	case own == dialect.WhichCollation(x.AppliedCollation) && isInstalled(x.AppliedCollation):
		return sortKey(x.AppliedCollation, x.SQL), false // as its index has it, in whichever schema
	case isInstalled(x.Collation):
		return sortKey(x.Collation, s.StripCollation(x)), false
	case own == value.DefaultCollation && (x.Collation != "" || c == value.Exact):
		return s.ApplyCollation(x), true
	case c.UCA() != nil:
		return s.ucaKey(x, c), false
	case !c.Pads():
		return "(" + s.StripCollation(x) + ` COLLATE "C")`, false
	case s.nearbyFunction(c) != "": // it gives the same key as the SQL below, in a fifth of the time
		return sortKey(s.nearbyFunction(c), s.StripCollation(x)), false
	case c.IsExact():
		return withPadding(x.SQL), false
	default:
		return withPadding(s.letters.folded(s.StripCollation(x))), false
	}
}

// nearbyFunction returns the name of a collation's functions, if a column of the
// statement's tables shows where they are.
func (s speller) nearbyFunction(c value.Collation) string {
	if s.Persistent || s.ColumnCollation == nil || !s.letters.hasUnicode() || !isInstalled(s.ColumnCollation(c)) {
		return ""
	}
	return s.ColumnCollation(c)
}

// LikeRange leaves it to PostgreSQL to make a range of a pattern. It stops at
// whatever a sort key does not keep as it is.
func (s speller) LikeRange(x dialect.Operand, pattern string) string {
	if !isInstalled(x.Collation) {
		return "TRUE"
	}
	key, _ := s.Key(x, true)
	prefix := "rtrim(substring(" + pattern + ` COLLATE "C" FROM E'^[^%_\\\\\\x01-\\x1f]*'))`
	switch c := dialect.WhichCollation(x.Collation); {
	case c.UCA() == nil:
		prefix = weightsOf(x.Collation, prefix)
	case c.Pads():
		prefix = "left(" + sortKey(x.Collation, prefix) + ", -2)"
	default:
		prefix = "split_part(" + sortKey(x.Collation, prefix) + ", '" + uca.Separator + "', 1)"
	}
	return "(" + key + " LIKE (" + prefix + " || '%'))"
}

// searched returns the form of sql in which a search among args can ignore case,
// if it must.
func (s speller) searched(sql string, args []dialect.Operand) string {
	c := s.collationOf(args)
	if c.IsExact() {
		return sql
	}
	if function := s.functionOf(c, args); function != "" {
		return weightsOf(function, sql)
	}
	return s.letters.folded(sql)
}

// collationOf returns the collation under which a call searches among its arguments.
func (s speller) collationOf(args []dialect.Operand) (c value.Collation) {
	for _, x := range args {
		c = max(c, x.Type.Collation)
	}
	return c.Under(s.Mode)
}

// functionOf returns the name of a collation's functions, if some operands show where they
// are. The larger collations, which SQL cannot spell whole, are also looked for in the
// statement's other columns, and a definition has them made in its own schema.
func (s speller) functionOf(c value.Collation, args []dialect.Operand) string {
	if i := slices.IndexFunc(args, func(x dialect.Operand) bool {
		return isInstalled(x.Collation) && dialect.WhichCollation(x.Collation) == c
	}); i >= 0 {
		return args[i].Collation
	}
	switch {
	case c.UCA() == nil || !s.letters.hasUnicode():
	case s.Persistent:
		return schemaSQL(s.Owner) + "." + quote(dialect.OwnCollation(c))
	case isInstalled(s.ColumnCollation(c)):
		return s.ColumnCollation(c)
	}
	return ""
}

// textOfKey returns the text that a request sent, given its sort key under a collation. If
// the server has computed that text, the result is only one that is equal to it.
func textOfKey(key string, c value.Collation, r *dialect.Request) string {
	weights, isPadded := strings.CutSuffix(strings.ReplaceAll(key, " \x01", " "), " \x02")
	if c == value.DefaultCollation || c.Pads() && !isPadded {
		return key
	}
	var sent []string
	for _, arg := range r.Args {
		if arg.Kind() == value.KindString {
			sent = append(sent, arg.Text())
		}
	}
	s := scan.New(r.SQL, scan.Postgres, 0)
	for token := s.Next(); token.Kind != scan.EOF; token = s.Next() {
		if token.Kind == scan.String {
			sent = append(sent, s.Value(token))
		}
	}
	for _, text := range slices.Backward(sent) { // of two equal rows, the later one fails
		if own := c.Weights(text); own == weights || isPadded && strings.TrimRight(own, " ") == weights {
			return text
		}
	}
	if c.UCA() != nil {
		return c.UCA().Text(weights)
	}
	return weights
}

// keyCollations returns the collation of each of the n parts of a twin, given the detail
// of its violation. A part that is no sort key has the default one.
func keyCollations(detail string, n int) []value.Collation {
	columns, _, _ := strings.Cut(detail, ")=(")
	collations, part, depth := make([]value.Collation, n), 0, 0
	s := scan.New(columns, scan.Postgres, 0)
	for previous, t := (scan.Token{}), s.Next(); t.Kind != scan.EOF && part < n; previous, t = t, s.Next() {
		switch {
		case t.Is("("):
			depth, collations[part] = depth+1, max(collations[part], dialect.WhichCollation(previous.Text))
		case t.Is(")"):
			depth--
		case t.Is(",") && depth == 1:
			part++
		}
	}
	return collations
}
