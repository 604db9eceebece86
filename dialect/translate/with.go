package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A cte is a named query that FROM can refer to.
type cte struct {
	name   string
	sql    string
	fields []field
	used   bool
}

func (ns *namespace) cte(name tree.Name) *cte {
	for at := ns; at != nil && name.Schema == ""; at = at.outer {
		for _, c := range slices.Backward(at.ctes) {
			if strings.EqualFold(c.name, name.Name) {
				return c
			}
		}
	}
	return nil
}

// with prints a WITH clause, followed by a space, and adds its queries to ns.
func (p *printer) with(ns *namespace, list []tree.CTE) string {
	if len(list) == 0 {
		return ""
	}
	keyword := "WITH "
	definitions := make([]string, len(list))
	for i, n := range list {
		c := &cte{name: n.Name, sql: p.alias("with_" + n.Name)}
		var sql string
		if union, ok := n.Query.(*tree.SetOp); ok && n.Recursive && refersTo(union, n.Name) {
			keyword, sql = "WITH RECURSIVE ", p.recursive(ns, c, n.Columns, union)
		} else {
			b := p.derivedBlock(ns, n.Query)
			if b.isOpaque() {
				p.refuse("native SQL in WITH")
			}
			p.rename(b, n.Columns)
			c.fields, sql = b.fields, p.subquerySQL(b)
		}
		ns.ctes = append(ns.ctes, c)
		definitions[i] = c.sql + " AS (" + sql + ")"
	}
	return keyword + commas(definitions) + " "
}

func refersTo(n tree.Node, name string) bool { return references(n, name) > 0 }

// references counts the uses of a named query in n, apart from those under a WITH
// that gives the name another meaning.
func references(n tree.Node, name string) (count int) {
	hides := func(c tree.CTE) bool { return c.Recursive && strings.EqualFold(c.Name, name) }
	tree.Walk(n, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Table:
			if n.Name.Schema == "" && strings.EqualFold(n.Name.Name, name) {
				count++
			}
		case *tree.Select:
			return !slices.ContainsFunc(n.With, hides)
		case *tree.SetOp:
			return !slices.ContainsFunc(n.With, hides)
		}
		return true
	})
	return count
}

// recursive prints a recursive query, whose columns have the types of its first part.
func (p *printer) recursive(ns *namespace, c *cte, names []string, union *tree.SetOp) string {
	if union.Op != "UNION" || refersTo(union.Left, c.name) || len(union.With)+len(union.OrderBy) > 0 || union.Limit != nil {
		p.refuse("this form of recursive query")
		return ""
	}
	anchor := p.operandBlock(p.query(ns, union.Left))
	p.rename(anchor, names)
	for _, f := range anchor.fields {
		t := f.x.Type
		if t.Kind() == value.KindInt {
			t = value.IntType
		}
		x := operand{Operand: dialect.Operand{Type: t, Wide: isWide(t)}}.inherit(f.x)
		x.volatile = false
		c.fields = append(c.fields, field{f.name, x})
	}
	step := p.step(ns, c, union.Right)
	if len(step.fields) != len(anchor.fields) {
		p.fail(sqlerr.SelectColumnCount.New())
		return ""
	}
	typed := func(i int, x operand) string {
		t := c.fields[i].x.Type
		// MySQL stores each iteration's rows, so the next one sees rounded
		// values.
		if x = p.convert(x, t); t.Base == value.TypeDecimal && t.Length > 0 && x.Type.Base == t.Base {
			x = p.rounded(x, t)
		}
		return p.speller.Typed(p.speller.StripCollation(x.Operand), t) + " AS " + fieldName(i)
	}
	return step.after(anchor, setOperator(union.Op, union.All), typed)
}
