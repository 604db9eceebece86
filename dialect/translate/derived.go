package translate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
)

// derived prints a query in FROM, without its alias and the word LATERAL.
func (p *printer) derived(ns *namespace, n *tree.Derived) (*source, string) {
	around := &namespace{outer: ns.outer, ctes: ns.ctes, derived: n}
	if n.Lateral {
		around.outer = cmp.Or(ns.beside, ns.outer)
	}
	b := p.derivedBlock(around, n.Query)
	p.rename(b, n.Columns)
	sql := "(" + p.subquerySQL(b) + ")"
	packer, packs := p.speller.(dialect.RowPacker)
	if !n.Lateral || !packs {
		src := p.derivedSource(n.Alias, b.fields)
		if src.opaque, src.dependence = b.isOpaque(), b.dependence; n.Lateral {
			src.around = around
		}
		return src, sql
	}
	var names []string
	src := p.sourceOf(n.Alias, b.fields, func(alias, name string) string {
		names = append(names, name)
		return packer.Packed(alias, name)
	})
	src.dependence = b.dependence
	for _, c := range src.columns {
		c.x.AppliedCollation = ""
	}
	return src, packer.Pack(sql, names)
}

// besides returns what a lateral table can see if it is joined to the right of left.
func (ns *namespace) besides(left *namespace) *namespace {
	return &namespace{outer: cmp.Or(ns.beside, ns.outer), sources: left.sources, visible: left.visible}
}

func isLateral(from tree.Source) bool {
	n, ok := from.(*tree.Derived)
	return ok && n.Lateral
}

// checkEnclosed is called for the right side of a join that is printed in parentheses,
// through which packed rows cannot see the left side.
func (p *printer) checkEnclosed(left, right *namespace) {
	if _, packs := p.speller.(dialect.RowPacker); !packs {
		return
	}
	for _, src := range right.sources {
		if isLateral(src.node) && slices.ContainsFunc(left.sources, func(l *source) bool { return strings.Contains(src.from, l.sql+".") }) {
			p.refuse("a LATERAL table that reads a table outside its own join's parentheses")
		}
	}
}
