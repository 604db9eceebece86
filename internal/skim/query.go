package skim

import (
	"slices"

	"github.com/sproc/sproc/internal/scan"
)

var aggregateWords = []string{
	"avg", "bit_and", "bit_or", "bit_xor", "count", "group_concat", "json_arrayagg", "json_objectagg", "max", "min", "over",
	"std", "stddev", "stddev_pop", "stddev_samp", "sum", "var_pop", "var_samp", "variance",
	"array_agg", "bool_and", "bool_or", "json_agg", "jsonb_agg", "string_agg",
}

// IsAggregate reports whether t is a word by which an aggregate or a window
// function shows.
func IsAggregate(t scan.Token) bool { return t.Kind == scan.Word && t.IsAny(aggregateWords...) }

// SetOperators are the words that combine queries.
var SetOperators = []string{"UNION", "INTERSECT", "EXCEPT"}

// A Block is a query of one SELECT, split into its clauses.
type Block struct {
	Fields      []Tokens
	From, Where Tokens
	// Plain is set if each row of the query corresponds to rows of its tables: it
	// has no grouping, DISTINCT, LIMIT, window or set operation.
	Plain bool
}

// Block splits a query. Of a set operation it reads the first SELECT.
func (t Tokens) Block() Block {
	barriers := append([]string{"GROUP", "HAVING", "LIMIT", "OFFSET", "WINDOW"}, SetOperators...)
	b := Block{Plain: t.Starts("SELECT") && !t.Is(1, "DISTINCT") && !t.Has(barriers...)}
	list := t.Clause("SELECT", "FROM")
	list.Accept("DISTINCT")
	b.Fields = list.Split()
	b.From = t.Clause("FROM", append(barriers, "WHERE", "ORDER", "WITH", "FOR", "LOCK", "INTO")...)
	b.Where = t.Clause("WHERE", append(barriers, "ORDER", "WITH")...)
	for i := range list {
		b.Plain = b.Plain && (!IsAggregate(list.At(i)) || !list.Is(i+1, "("))
	}
	return b
}

// IsQuery reports whether t, the contents of a pair of parentheses, is a query.
func (t Tokens) IsQuery() bool {
	if inner, ok := t.Group(); ok {
		return inner.IsQuery() && (len(t) == 0 || t.Is(0, SetOperators...) || t.Is(0, "ORDER", "LIMIT"))
	}
	return t.Is(0, "SELECT", "WITH")
}

// MapQueries returns t with each outermost query in parentheses replaced by f's result.
func (t Tokens) MapQueries(f func(Tokens) Tokens) Tokens {
	var out Tokens
	for len(t) > 0 {
		whole := t
		inner, ok := t.Group()
		if !ok {
			out, t = append(out, t[0]), t[1:]
			continue
		}
		closing := whole[len(inner)+1]
		if inner.IsQuery() {
			inner = f(inner)
		} else {
			inner = inner.MapQueries(f)
		}
		out = append(append(append(out, whole[0]), inner...), closing)
	}
	return out
}

// A TableRef is the place of a table's name in a FROM clause.
type TableRef struct {
	// Name is the possibly qualified name, and Label the alias or else the name's
	// last part.
	Name    Tokens
	Label   scan.Token
	Aliased bool
	// Optional is set on the right side of a LEFT JOIN.
	Optional bool
}

var afterTable = []string{
	"CROSS", "FORCE", "FULL", "IGNORE", "INNER", "JOIN", "LEFT", "NATURAL", "ON", "PARTITION", "RIGHT", "STRAIGHT_JOIN", "USE", "USING",
}

// MapTables returns t, a FROM clause, with the name of each table replaced by f's
// result. It does not look into derived tables.
func (t Tokens) MapTables(f func(TableRef) Tokens) Tokens { return t.mapTables(f, false) }

func (t Tokens) mapTables(f func(TableRef) Tokens, optional bool) Tokens {
	var out Tokens
	for left := false; len(t) > 0; {
		whole := t
		if inner, ok := t.Group(); ok && !inner.IsQuery() && !inner.Starts("VALUES") {
			out = slices.Concat(out, whole[:1], inner.mapTables(f, optional || left), whole[len(inner)+1:][:1])
		} else if _, named := t.Name(func(scan.Token) string { return "" }); !ok && named && !t.Starts("(") {
			ref := TableRef{Name: whole[:len(whole)-len(t)], Optional: optional || left}
			ref.Label = ref.Name.At(len(ref.Name) - 1)
			if rest := t; (rest.Accept("AS") || !rest.Is(0, afterTable...)) && rest.IsName(0) {
				ref.Label, ref.Aliased = rest.At(0), true
			}
			out = append(out, f(ref)...)
		} else {
			t = whole
		}
		end := t.Index(",", "JOIN", "STRAIGHT_JOIN")
		if end < 0 {
			return append(out, t...)
		}
		left = t.Is(end-1, "LEFT") || t.Is(end-1, "OUTER") && t.Is(end-2, "LEFT")
		out, t = append(out, t[:end+1]...), t[end+1:]
	}
	return out
}

// Tables returns the tables of t, a FROM clause, other than those in derived tables.
func (t Tokens) Tables() []TableRef {
	var refs []TableRef
	t.MapTables(func(ref TableRef) Tokens {
		refs = append(refs, ref)
		return nil
	})
	return refs
}

// Queries returns the outermost queries in parentheses.
func (t Tokens) Queries() []Tokens {
	var queries []Tokens
	t.MapQueries(func(q Tokens) Tokens {
		queries = append(queries, q)
		return nil
	})
	return queries
}

// Mentions reports whether a token at any depth is one of the words.
func (t Tokens) Mentions(words ...string) bool {
	for i := range t {
		if t.Is(i, words...) {
			return true
		}
	}
	return false
}
