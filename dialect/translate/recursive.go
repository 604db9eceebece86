package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A recursion is a named query that reads itself, taken apart at its UNIONs.
type recursion struct {
	name    string
	all     bool         // UNION ALL joins the parts
	anchors []tree.Query // the parts that give the first rows
	steps   []tree.Query // the parts that make rows from those of the round before
}

// addParts sorts the operands of q into r, in whatever order they were written.
func (p *printer) addParts(r *recursion, q tree.Query) {
	union, ok := q.(*tree.SetOp)
	switch {
	case !refersTo(q, r.name):
		r.anchors = append(r.anchors, q)
	case !ok || union.Op != "UNION":
		p.checkStep(r.name, q)
		r.steps = append(r.steps, q)
	case union.All != r.all:
		p.refuse("both UNION and UNION ALL in a recursive query")
	case len(union.With)+len(union.OrderBy) > 0 || union.Limit != nil:
		p.refuse("ORDER BY, LIMIT or an inner WITH over the parts of a recursive query")
	default:
		p.addParts(r, union.Left)
		p.addParts(r, union.Right)
	}
}

// checkStep enforces the standard's rules, under which more rows to read can only
// mean more rows to add.
func (p *printer) checkStep(name string, q tree.Query) {
	n, ok := q.(*tree.Select)
	if !ok || len(n.With) > 0 {
		return
	}
	if n.From == nil || references(n, name) > 1 || !refersTo(n.From, name) || isOptional(n.From, name) || hasAggregate(n, false) || hasAggregate(n, true) {
		p.fail(sqlerr.IllegalRecursion.New(name))
	}
}

// isOptional reports whether an outer join may put NULLs in place of a named query's row.
func isOptional(from tree.Source, name string) bool {
	n, ok := from.(*tree.Join)
	return ok && (n.Kind == tree.LeftJoin && refersTo(n.Right, name) || n.Kind == tree.RightJoin && refersTo(n.Left, name) ||
		isOptional(n.Left, name) || isOptional(n.Right, name))
}

// recursive adds the definitions of a query that reads itself to w, and completes c.
func (p *printer) recursive(w *withClause, ns *namespace, c *cte, n tree.CTE) {
	union, ok := n.Query.(*tree.SetOp)
	if !ok {
		p.fail(sqlerr.NoAnchor.New(n.Name))
		return
	}
	if len(union.With) > 0 && !refersTo(&tree.Select{With: union.With}, n.Name) {
		bare := *union
		ns, bare.With = &namespace{outer: ns}, nil
		p.define(w, ns, union.With)
		union = &bare
	}
	limited := &block{}
	if p.syntax.EagerWith && union.Limit != nil { // such a backend lets a LIMIT end the recursion
		p.orderAndLimit(limited, 0, nil, union.Limit)
		endless := *union
		endless.Limit, union = nil, &endless
	}
	r := &recursion{name: n.Name, all: union.All}
	if p.addParts(r, union); len(r.anchors) == 0 {
		p.fail(sqlerr.NoAnchor.New(n.Name))
	}
	if p.err != nil {
		return
	}
	anchor := p.anchor(ns, r)
	p.renameNamed(anchor, n.Columns)
	c.fields = mapped(anchor.fields, func(f field) field { return field{f.name, p.carried(f.x, r.all)} })
	steps := p.steps(ns, c, r)
	for _, b := range steps.blocks {
		if len(b.fields) != len(anchor.fields) {
			p.fail(sqlerr.SelectColumnCount.New())
			return
		}
		for i, f := range b.fields {
			b.fields[i].x = p.withinWidth(f.x, anchor.fields[i])
		}
	}
	w.recursive = true
	w.add(c.sql, steps.after(anchor, setOperator("UNION", r.all), func(i int, x operand) string {
		return p.asCarried(x, c.fields[i].x, r.all) + " AS " + fieldName(i)
	})+limited.tail, p.syntax.EagerWith && p.isLimited())
	p.finishRecursion(w, c, r)
}

// anchor prints the parts that give the first rows, which also decide the types.
func (p *printer) anchor(ns *namespace, r *recursion) *block {
	q := r.anchors[0]
	for _, next := range r.anchors[1:] {
		q = &tree.SetOp{Op: "UNION", All: r.all, Left: q, Right: next}
	}
	return p.operandBlock(p.query(ns, q))
}

// carried describes the column that carries x from one round to the next. Unless
// all is set, UNION compares its values.
func (p *printer) carried(x operand, all bool) operand {
	t := x.Type
	if t.Kind() == value.KindInt {
		t = value.IntType
	}
	y := operand{Operand: dialect.Operand{Type: t, Wide: isWide(t)}}.inherit(x)
	if y.volatile = false; !all {
		y = p.collated(y)
	}
	return y
}

// asCarried prints x as a value of a carried column.
func (p *printer) asCarried(x, column operand, all bool) string {
	t := column.Type
	// MySQL stores each round's rows, so the next one sees rounded values.
	if x = p.convert(x, t); t.Base == value.TypeDecimal && t.Length > 0 && x.Type.Base == t.Base {
		x = p.rounded(x, t)
	}
	y := column.referencedAs(p.speller.Typed(p.speller.StripCollation(x.Operand), t))
	if y.AppliedCollation = ""; !all {
		y = p.collated(y)
	}
	return y.SQL
}

// longestVarChar is the most characters for which MySQL gives a column of its
// temporary tables a limit of its own. A longer one becomes TEXT.
const longestVarChar = 512

// withinWidth stores x in a column of text that is as wide as an anchor's field.
func (p *printer) withinWidth(x operand, anchor field) operand {
	t := anchor.x.Type
	limit, known := anchor.x.width()
	if !known || limit > longestVarChar || t.Kind() != value.KindString || x.Type.Base == value.TypeNull || !p.isLimited() {
		return x
	}
	if own, known := x.width(); known && own <= limit || !p.isRepeatable(x) {
		return x
	}
	column := value.Type{Base: value.TypeVarChar, Length: limit, Collation: t.Collation}
	return p.apply(funcCall{Name: dialect.Store, Args: []operand{p.convert(x, t), p.literal(value.String(anchor.name))}, Type: column}, nil)
}

// finishRecursion makes c stand for a query over the recursive one, if the
// backend's own would not give MySQL's rows or errors.
func (p *printer) finishRecursion(w *withClause, c *cte, r *recursion) {
	distinct := !r.all && !p.comparesAsMySQL(mapped(c.fields, func(f field) operand { return f.x }))
	// A strict write must fail at the limit on rounds, even if it needs only the first rows.
	whole := p.out.storing && p.mode.Strict() && !p.syntax.EagerWith
	if !distinct && !whole {
		return
	}
	b := p.selectFrom("SELECT * FROM "+c.sql+textIf(" WHERE (SELECT count(*) FROM "+c.sql+") > 0", whole), c.fields)
	if width := len(c.fields); distinct {
		b.fields = append(b.fields, field{x: ofType("row_number() OVER ()", value.IntType)})
		b = p.distinct(b, width, []sortKey{{field: width}})
		p.orderAndLimit(b, width, []sortKey{{field: width}}, nil)
	}
	c.sql, c.fields = p.alias("whole_"+strings.ToLower(c.name)), slices.Clip(b.fields)
	w.add(c.sql, b.inner(), false)
}
