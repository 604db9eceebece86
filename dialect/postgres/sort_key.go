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
	"github.com/sproc/sproc/internal/value"
)

// A sort key is text whose bytes compare as MySQL compares the text it was made
// from. Each character is replaced by its weight. The rest makes a shorter text
// compare as if padded with spaces: trailing spaces give way to " \x02", and a space
// that leads up to a control character becomes " \x01", so that it sorts before
// that end. Indexes store sort keys, so this form must never change.

// withPadding turns weights into a sort key.
func withPadding(weights string) string {
	return "(regexp_replace(rtrim(" + weights + ` COLLATE "C"), E' (?= *[\\x01-\\x1f])', E' \x01', 'g') || E' \x02')`
}

// sortKey calls the function of one of our collations.
func sortKey(collation, sql string) string { return "(" + collation + "(" + sql + `) COLLATE "C")` }

// weightsOf is sortKey without the padding.
func weightsOf(collation, sql string) string { return sortKey(collation, sql+", false") }

// createSortKey prints the statement that creates the function of a collation of ours.
func (l letters) createSortKey(collation string) string {
	quick, weigh, plain := "t", "", ""
	if dialect.WhichCollation(collation) == dialect.GeneralCollation {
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
	return "CREATE FUNCTION " + collation + "(t text, padded boolean DEFAULT true) RETURNS text " +
		"LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 5 AS $body$" + wire.Expand(body, plain, quick, weigh, withPadding("t")) + "$body$"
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
	case x.Collation == "":
		return s.StripCollation(x)
	case x.Collation == dialect.BinCollation:
		return "(" + x.SQL + ` COLLATE "C")`
	default:
		return "(" + x.SQL + " COLLATE " + x.Collation + ")"
	}
}

func (s speller) Key(x dialect.Operand, ordered bool) (string, bool) {
	own := dialect.WhichCollation(x.Collation)
	switch {
	case ordered && x.Stored != "":
		return x.Stored, false
	case x.Type.Kind() != value.KindString:
		return x.SQL, true
	case own != "" && own == dialect.WhichCollation(x.AppliedCollation) && isInstalled(x.AppliedCollation):
		return sortKey(x.AppliedCollation, x.SQL), false // as its index has it, in whichever schema
	case isInstalled(x.Collation):
		return sortKey(x.Collation, s.StripCollation(x)), false
	case own != "":
		return withPadding(x.SQL), false
	case x.Collation != "" || x.Type.Collation == value.Exact:
		return s.ApplyCollation(x), true
	default:
		return withPadding(s.letters.folded(s.StripCollation(x))), false
	}
}

// LikeRange leaves it to PostgreSQL to make a range of a pattern. It stops at
// whatever a sort key does not keep as it is.
func (s speller) LikeRange(x dialect.Operand, pattern string) string {
	if !isInstalled(x.Collation) {
		return "TRUE"
	}
	key, _ := s.Key(x, true)
	prefix := "rtrim(substring(" + pattern + ` COLLATE "C" FROM E'^[^%_\\\\\\x01-\\x1f]*'))`
	return "(" + key + " LIKE (" + weightsOf(x.Collation, prefix) + " || '%'))"
}

// searched returns the form of sql in which a search among args can ignore case,
// if it must.
func (s speller) searched(sql string, args []dialect.Operand) string {
	if slices.ContainsFunc(args, func(x dialect.Operand) bool { return x.Type.Collation == value.Exact }) {
		return sql
	}
	if i := slices.IndexFunc(args, func(x dialect.Operand) bool {
		return isInstalled(x.Collation) && dialect.WhichCollation(x.Collation) == dialect.GeneralCollation
	}); i >= 0 {
		return weightsOf(args[i].Collation, sql)
	}
	return s.letters.folded(sql)
}

// textOfKey returns the text that a request sent, given its sort key. If the server
// has computed that text, the result is only one that is equal to it.
func textOfKey(key string, r *dialect.Request) string {
	weights, isKey := strings.CutSuffix(strings.ReplaceAll(key, " \x01", " "), " \x02")
	if !isKey {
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
		if value.StyleOf().Compare(text, weights) == 0 {
			return text
		}
	}
	return weights
}
