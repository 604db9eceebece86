package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// printNative prints the tokens of n as they were written, and calls hole with
// the position of each part that is an expression.
func printNative(n *tree.Native, hole func(i int) string) string {
	var b strings.Builder
	for i, part := range n.Parts {
		b.WriteString(part.Space)
		if part.Expr == nil {
			b.WriteString(part.Token.Text)
			continue
		}
		sql := hole(i)
		if i > 0 && part.Space == "" && n.Parts[i-1].Token.Kind == scan.Word {
			b.WriteByte(' ')
		}
		b.WriteString(sql)
		if i+1 < len(n.Parts) && n.Parts[i+1].Space == "" && n.Parts[i+1].Token.Kind == scan.Word {
			b.WriteByte(' ')
		}
	}
	return b.String()
}

// native prints native SQL. A parameter that is text, a truth value or NULL
// gets no cast if the backend can infer its type from where it stands, so that
// text can be compared with a uuid or a date, for instance.
func (p *printer) native(ns *namespace, n *tree.Native) string {
	return printNative(n, func(i int) string {
		if table := tableIn(n.Parts[i].Expr); table != nil {
			src, sql := p.derived(&namespace{}, table)
			columns := mapped(src.columns, func(c *column) string { return c.x.SQL + " AS " + p.nativeName(c.name) })
			return "(SELECT " + commas(columns) + " FROM " + sql + " AS " + src.sql + ")"
		}
		param, ok := n.Parts[i].Expr.(*tree.Param)
		if !ok {
			return p.expr(ns, n.Parts[i].Expr).SQL
		}
		b, t := binding{param: param.Index}, param.Type
		switch {
		case t.Base == value.TypeUnknown:
			return p.marker(b)
		case t.Base != value.TypeNull && t.Kind() != value.KindString && t.Plain() != value.BoolType:
			return p.expr(ns, param).SQL
		case p.isTypedByContext(n.Parts, i):
			return p.newMarker(b)
		case t.Base == value.TypeNull:
			t = value.StringType
		}
		return p.speller.Typed(p.newMarker(b), t)
	})
}

// nativeName spells a column's name as DDL in MySQL's SQL gives it to the backend.
func (p *printer) nativeName(name string) string { return p.syntax.Quote(strings.ToLower(name)) }

// TableHole returns a hole for FROM in native SQL. It is printed as a query in
// parentheses, with the table's columns and without an alias.
func TableHole(table *tree.Derived) tree.Expr {
	return &tree.Subquery{Query: &tree.Select{Fields: []tree.Field{{Expr: &tree.Literal{Value: value.Null}}}, From: table}}
}

// tableIn returns the table of a [TableHole]. No other hole is a subquery.
func tableIn(hole tree.Expr) *tree.Derived {
	if n, ok := hole.(*tree.Subquery); ok {
		if q, ok := n.Query.(*tree.Select); ok {
			table, _ := q.From.(*tree.Derived)
			return table
		}
	}
	return nil
}

// isTypedByContext reports whether the backend can infer the type of the
// parameter at position i. It cannot before IS NULL, or as a whole argument of
// a polymorphic function.
func (p *printer) isTypedByContext(parts []tree.Part, i int) bool {
	if i+1 < len(parts) && (parts[i+1].Token.Is("IS") || parts[i+1].Token.Is("ISNULL") || parts[i+1].Token.Is("NOTNULL")) {
		return false
	}
	if i == 0 || i+1 == len(parts) || !parts[i-1].Token.Is("(") && !parts[i-1].Token.Is(",") || !parts[i+1].Token.Is(")") && !parts[i+1].Token.Is(",") {
		return true
	}
	for depth := 0; i > 1; i-- {
		switch token := parts[i-1].Token; {
		case token.Is(")"):
			depth++
		case token.Is("(") && depth > 0:
			depth--
		case token.Is("("):
			return !slices.ContainsFunc(p.syntax.Polymorphic, parts[i-2].Token.Is)
		}
	}
	return true
}
