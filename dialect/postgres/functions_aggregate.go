package postgres

import (
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

// spellMoments maps MySQL's statistical aggregates to PostgreSQL's.
var spellMoments = map[string]string{
	"std": "stddev_pop", "stddev": "stddev_pop", "stddev_pop": "stddev_pop", "stddev_samp": "stddev_samp",
	"variance": "var_pop", "var_pop": "var_pop", "var_samp": "var_samp",
}

func (s speller) Aggregate(a dialect.AggregateCall) (dialect.Operand, bool) {
	x := a.Args[0]
	var sql string
	ok := true
	switch a.Name {
	case "sum":
		return spellSum(a), true
	case "count":
		sql = s.distinctRows(a)
	case "min", "max":
		if x.Unrounded != "" {
			return spellPassedOn("("+a.Name+"("+spellWithSign(x)+")"+a.Over+")", x.UnroundedScale, a.Type, x.SignedZero), true
		}
		sql, ok = s.extreme(a)
	case "group_concat":
		sql, ok = s.joined(a, x, a.Args[1].SQL)
	case "json_arrayagg", "json_objectagg":
		sql, ok = s.document(a)
	case "bit_and:bytes", "bit_or:bytes", "bit_xor:bytes":
		sql = fromBits(strings.TrimSuffix(a.Name, ":bytes") + "(" + asBits(x.SQL) + ")" + a.Over)
	case "bit_and", "bit_or", "bit_xor":
		empty := "0"
		if a.Name == "bit_and" {
			empty = "-1"
		}
		x, ok = s.Setting.Convert(x, value.IntType)
		sql = spellFromBits("COALESCE(" + a.Name + "(" + spellToBits(x) + ")" + a.Over + ", " + empty + ")")
	default:
		sql, ok = "("+spellMoments[a.Name]+"("+spellCast(spellUnrounded(x), "float8")+")"+a.Over+")", spellMoments[a.Name] != ""
	}
	return dialect.Operand{SQL: sql}, ok
}

func spellSum(a dialect.AggregateCall) dialect.Operand {
	x := a.Args[0]
	switch {
	case a.Type.Kind() == value.KindDouble:
		x = dialect.Operand{SQL: spellCast(x.SQL, "float8")}
	case a.Distinct:
		x = dialect.Operand{SQL: x.SQL}
	}
	if a.Distinct {
		x.SQL = "DISTINCT " + x.SQL
	}
	return spellRounded("(sum("+spellUnrounded(x)+")"+a.Over+")", x.UnroundedScale, a.Type)
}

func (s speller) distinctRows(a dialect.AggregateCall) string {
	keys := make([]string, len(a.Args))
	for i, x := range a.Args {
		keys[i], _ = s.Key(x, false)
	}
	return wire.Expand("(count(DISTINCT ($1)) FILTER (WHERE num_nulls($1) = 0))", strings.Join(keys, ", "))
}

// extreme spells MIN or MAX. Where PostgreSQL's would not order the values as
// MySQL does, it takes the extreme of pairs of a key and its text or, for other
// types, sorts the values into an array and takes the first.
func (s speller) extreme(a dialect.AggregateCall) (string, bool) {
	x := a.Args[0]
	x.Stored = ""
	key, same := s.Key(x, true)
	if (x.Const || same) && typeName(x.Type) != "bytea" {
		if x.Const {
			key = s.Typed(x.SQL, x.Type)
		}
		x.SQL, x.AppliedCollation = "("+a.Name+"("+key+")"+a.Over+")", x.Collation
		return s.StripCollation(x), true
	}
	if x.Type.Kind() == value.KindString {
		const form = `(($1(ARRAY[$2, $3 COLLATE "C"]) FILTER (WHERE $3 IS NOT NULL)$4)[2] COLLATE "default")`
		return wire.Expand(form, a.Name, key, x.SQL, a.Over), true
	}
	if a.Name == "max" {
		key += " DESC NULLS LAST"
	}
	return "(array_agg(" + s.StripCollation(x) + " ORDER BY " + key + "))[1]", a.Over == ""
}

// joined spells the concatenation of a group's values. string_agg has no LIMIT, and
// with DISTINCT it can be ordered only by the text itself. The values are then
// gathered in an ordered array, from which a subquery takes those that count.
func (s speller) joined(a dialect.AggregateCall, x dialect.Operand, separator string) (string, bool) {
	limited := a.Name == "group_concat" && len(a.Args) > 2
	if !limited && (!a.Distinct || x.Const) {
		distinct := ""
		if a.Distinct {
			distinct, a.OrderBy = "DISTINCT ", ""
		}
		return "(string_agg(" + distinct + s.StripCollation(x) + ", " + separator + a.OrderBy + ")" + a.Over + ")", a.Over == "" || a.OrderBy == "" && !a.Distinct
	}
	values := "unnest(array_agg(" + s.Typed(s.StripCollation(x), x.Type) + a.OrderBy + ")) WITH ORDINALITY AS sproc_all (v, n)"
	if a.Distinct {
		element := x
		element.SQL, element.AppliedCollation = "v", ""
		key, _ := s.Key(element, false)
		values = "(SELECT DISTINCT ON (" + key + ") v, n FROM " + values + " ORDER BY " + key + ", n) AS sproc_distinct"
	}
	if !limited {
		return "(SELECT string_agg(v, " + separator + " ORDER BY n) FROM " + values + ")", a.Over == ""
	}
	// A group with values gives empty text if the limit leaves none of them.
	const form = "(SELECT COALESCE(string_agg(v, $1 ORDER BY n) FILTER (WHERE n - $3 BETWEEN 1 AND $4), '') " +
		"FROM (SELECT v, row_number() OVER (ORDER BY n) AS n FROM $2 WHERE v IS NOT NULL) AS sproc_numbered HAVING count(*) > 0)"
	return wire.Expand(form, separator, values, a.Args[2].SQL, a.Args[3].SQL), a.Over == ""
}

func (s speller) document(a dialect.AggregateCall) (string, bool) {
	part, ok := s.spellJSON(a.Args[len(a.Args)-1])
	open, separator, end := "'['", "','", "']'"
	if a.Name == "json_objectagg" {
		name, isText := s.argument('s', a.Args[0])
		part, ok = "(CAST(to_json("+spellCast(name, "text")+") AS text) || ':' || "+part+")", ok && isText
		open, separator, end = "'{'", "', '", "'}'"
	}
	list, spelled := s.joined(a, dialect.Operand{SQL: part, Type: value.JSONType}, separator)
	return "(" + open + " || " + list + " || " + end + ")", ok && spelled
}
