package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/value"
)

// A sharer makes a query for a MySQL server take a shared lock on all that it
// reads, as it would inside the statement that it was taken from. A locking
// clause covers only its own SELECT, so each one gets a clause. The sharer works
// on the printed text, so that it serves native SQL and views too.
type sharer struct {
	viewReader
	// views are those that have been replaced by their definitions.
	views []*dialect.Table
	depth int
}

// share returns sql with its locking clauses, if it is a query. The markers of its
// parameters pass through the scanner as placeholders.
func (s *sharer) share(sql string, mode value.Mode) string {
	var texts, markers []string
	for i, piece := range strings.Split(sql, markerEdge) {
		if i%2 == 0 {
			texts = append(texts, piece)
		} else {
			markers = append(markers, markerEdge+piece+markerEdge)
		}
	}
	query := s.tokens(strings.Join(texts, "?"), mode)
	if _, body := query.SplitWith(); !body.IsQuery() {
		return sql
	}
	for i := range query {
		if token := &query[i].Token; token.Text == "?" && len(markers) > 0 {
			token.Text, markers = markers[0], markers[1:]
		}
	}
	return s.query(query, nil).Text()
}

func raw(sql string) skim.Tokens {
	return skim.Tokens{{Space: " ", Token: scan.Token{Kind: scan.Punct, Text: sql}}}
}

// query returns a query with its locking clauses. With has the WITH clauses of
// the enclosing queries.
func (s *sharer) query(t, with skim.Tokens) skim.Tokens {
	own, _ := t.SplitWith()
	with = slices.Concat(with, own)
	own, body := t.MapQueries(func(inner skim.Tokens) skim.Tokens { return s.query(inner, with) }).SplitWith()
	if !body.Has(skim.SetOperators...) {
		return slices.Concat(own, s.block(body, with))
	}
	// An operand with a locking clause needs parentheses, but for the first on a server
	// that takes none there. What follows the last belongs to the whole, except for a
	// locking clause.
	out := slices.Clone(own)
	for bare := !s.server.Has(dialect.LeadingParenthesis); len(body) > 0; bare = false {
		operand, rest := body.Until(skim.SetOperators...)
		var tail skim.Tokens
		if len(rest) == 0 && !operand.Has("FOR", "LOCK") {
			operand, tail = operand.Until("ORDER", "LIMIT")
		}
		if operand.Starts("SELECT") && !operand.Has("FOR", "LOCK") {
			if operand = s.block(operand, with); !bare {
				operand = slices.Concat(raw("("), operand, raw(")"))
			}
		}
		operator := rest[:min(len(rest), 1)]
		if rest.Is(1, "ALL", "DISTINCT") {
			operator = rest[:2]
		}
		out, body = slices.Concat(out, operand, tail, operator), rest[len(operator):]
	}
	return out
}

func (s *sharer) block(t, with skim.Tokens) skim.Tokens {
	start := t.Index("FROM") + 1
	if !t.Starts("SELECT") || start == 0 {
		return t
	}
	from := t.Block().From
	expanded := from.MapTables(func(ref skim.TableRef) skim.Tokens { return s.source(ref, with) })
	out := slices.Concat(t[:start], expanded, t[start+len(from):])
	if t.Has("FOR", "LOCK") {
		return out
	}
	return append(out, raw("LOCK IN SHARE MODE")...)
}

// source returns what to read a table as. That is its name, except for a view
// whose tables a locking clause would not reach, which gives way to its query.
// A view stays if the user may not see its query or read its tables.
func (s *sharer) source(ref skim.TableRef, with skim.Tokens) skim.Tokens {
	if defines(with, ref) || ref.Name.Starts("DUAL") || s.depth == maxViewDepth {
		return ref.Name
	}
	view := s.table(ref)
	if view == nil || !view.View || s.isFlat(view, 0) {
		return ref.Name
	}
	definition := s.definition(view)
	readable := len(definition) > 0
	s.allTables(definition, nil, func(table *dialect.Table) { readable = readable && table != nil })
	if !readable {
		return ref.Name
	}
	s.views = append(s.views, view)
	s.depth++
	sql := "(" + s.query(definition, nil).Text() + ")" + textIf(" AS "+ref.Label.Text, !ref.Aliased)
	s.depth--
	return raw(sql)
}
