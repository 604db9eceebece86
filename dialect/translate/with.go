package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// A cte is a named query that FROM can refer to.
type cte struct {
	name   string
	sql    string
	fields []field
	used   bool
	// dependence is nil for a recursive one.
	dependence *dependence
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

// A withClause collects the definitions of a printed WITH.
type withClause struct {
	definitions []string
	recursive   bool
}

func (w *withClause) add(name, query string, materialized bool) {
	w.definitions = append(w.definitions, name+" AS "+textIf("MATERIALIZED ", materialized)+"("+query+")")
}

// with prints a WITH clause, followed by a space, and adds its queries to ns.
func (p *printer) with(ns *namespace, list []tree.CTE) string {
	var w withClause
	p.define(&w, ns, list)
	return textIf("WITH "+textIf("RECURSIVE ", w.recursive)+commas(w.definitions)+" ", len(list) > 0)
}

// define adds named queries to w and to ns.
func (p *printer) define(w *withClause, ns *namespace, list []tree.CTE) {
	for _, n := range p.inOrderOfUse(list) {
		c := &cte{name: n.Name, sql: p.alias("with_" + n.Name)}
		if n = p.withLimitOutside(n); n.Recursive && refersTo(n.Query, n.Name) {
			p.recursive(w, ns, c, n)
		} else {
			b := p.derivedBlock(ns, n.Query)
			if b.isOpaque() {
				p.refuse("native SQL in WITH")
			}
			p.renameNamed(b, n.Columns)
			c.fields, c.dependence = b.fields, b.dependence
			w.add(c.sql, p.subquerySQL(b), false)
		}
		ns.ctes = append(ns.ctes, c)
	}
}

// withLimitOutside moves the LIMIT of a recursive query to one that reads it, if the
// backend makes only the rows that are read. The limit then still ends the recursion.
func (p *printer) withLimitOutside(n tree.CTE) tree.CTE {
	whole, ok := n.Query.(*tree.SetOp)
	if !ok || p.syntax.EagerWith || whole.Limit == nil || len(whole.OrderBy) > 0 || !n.Recursive || !refersTo(whole, n.Name) {
		return n
	}
	endless, inner := *whole, n
	endless.Limit, inner.Query = nil, &endless
	limited := selectAll(&tree.Table{Name: tree.Name{Name: n.Name}})
	limited.With, limited.Limit = []tree.CTE{inner}, whole.Limit
	return tree.CTE{Name: n.Name, Query: limited}
}

// inOrderOfUse puts each named query after those that it reads. Under RECURSIVE a
// query may read a later one.
func (p *printer) inOrderOfUse(list []tree.CTE) (ordered []tree.CTE) {
	for pending := slices.Clone(list); len(pending) > 0; {
		i := slices.IndexFunc(pending, func(n tree.CTE) bool {
			return !n.Recursive || !slices.ContainsFunc(pending, func(other tree.CTE) bool { return other.Name != n.Name && refersTo(n.Query, other.Name) })
		})
		if i < 0 {
			p.refuse("recursive queries that read each other")
			return nil
		}
		if slices.ContainsFunc(ordered, func(n tree.CTE) bool { return strings.EqualFold(n.Name, pending[i].Name) }) {
			p.fail(sqlerr.DuplicateWithName.New(pending[i].Name))
		}
		ordered = append(ordered, pending[i])
		pending = slices.Delete(pending, i, i+1)
	}
	return ordered
}

// renameNamed is rename for a query of WITH.
func (p *printer) renameNamed(b *block, names []string) {
	if len(names) > 0 && len(names) != len(b.fields) {
		p.fail(sqlerr.WithColumnCount.New())
	}
	p.rename(b, names)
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
