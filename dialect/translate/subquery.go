package translate

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// subquery prints a query that is part of an expression.
func (p *printer) subquery(ns *namespace, q tree.Query) *block {
	defer p.meet(p.need.nested())()
	return p.query(ns, q)
}

// scalars prints a subquery that must have at most one row. It returns a copy
// of the subquery for each column.
func (p *printer) scalars(ns *namespace, q tree.Query) []operand {
	b := p.subquery(ns, q)
	if b.isOpaque() {
		return []operand{untyped("(" + b.inner() + ")")}
	}
	volatile := hasEffects(b.fields)
	guarded := !b.single && p.syntax.ExtraRows != ""
	if guarded {
		b = p.wrap(b.exposeUnrounded())
	}
	selecting := func(sql string) string {
		if guarded {
			sql = "CASE count(*) WHEN 0 THEN NULL WHEN 1 THEN " + sql + " ELSE " + p.syntax.ExtraRows + " END"
		}
		return "(" + b.with + "SELECT " + sql + b.tail + ")"
	}
	return mapped(b.fields, func(f field) operand {
		x := f.x.referencedAs(selecting(p.speller.StripCollation(f.x.Operand)))
		x.Type, x.AppliedCollation, x.notNull, x.volatile = x.Type.Passed(), "", false, volatile
		if f.x.Unrounded != "" {
			x.Operand = x.WithUnrounded(selecting(f.x.Unrounded), f.x.Operand)
		}
		if len(b.fields) > 1 {
			p.repeat(x, "a subquery of several columns")
		}
		return x
	})
}

// quantified prints IN, ANY and ALL.
func (p *printer) quantified(ns *namespace, n *tree.Quantified) operand {
	left := p.row(ns, n.Left)
	b := p.subquery(ns, n.Query)
	if b.native != "" {
		b.fields = make([]field, len(left))
	}
	right := p.ofWidth(b.operands(), len(left))
	var cond string
	switch {
	case p.err != nil:
	case n.Op == "=" && !n.All:
		cond = p.inSubquery(left, b)
	case n.Op == "<>" && n.All:
		cond = "(NOT " + p.inSubquery(left, b) + ")"
	case len(left) > 1:
		p.fail(sqlerr.OperandColumns.New(1))
	case negated[n.Op] == "" || b.native != "":
		p.refuse("this comparison with ANY or ALL")
	case n.All:
		cond = p.compareAll(n.Op, left[0], b)
	default:
		cond = "(NOT " + p.compareAll(negated[n.Op], left[0], b) + ")"
	}
	return p.boolean(cond, append(left, right...)...)
}

func (p *printer) inSubquery(left []operand, b *block) string {
	l, r := p.rowComparands(left, mapped(b.operands(), operand.nonConstant), false)
	return "((" + commas(l) + ") IN (" + b.print(func(i int, _ operand) string { return r[i] }) + "))"
}

// compareAll prints "x op ALL (b)" by comparing x with the least or greatest
// value of b. That keeps x outside the subqueries, where an aggregate in it
// would change its meaning.
func (p *printer) compareAll(op string, x operand, b *block) string {
	if x.isDocument() || b.fields[0].x.isDocument() {
		x, b.fields[0].x = p.unquoted(x, b.fields[0].x, true)
	}
	b = p.wrap(b)
	v := b.fields[0].x
	p.repeat(operand{Operand: dialect.Operand{SQL: x.SQL + b.tail}, volatile: x.volatile || v.volatile}, "ANY or ALL")
	left, key := p.comparands(x.nonConstant(), v, true)
	extreme := func(direction string) string {
		return "(SELECT " + key + b.tail + " WHERE " + v.SQL + " IS NOT NULL ORDER BY 1" + direction + " LIMIT 1)"
	}
	var holds []string
	if op[0] != '>' {
		holds = append(holds, comparison{left, op, extreme("")}.String())
	}
	if op[0] != '<' {
		holds = append(holds, comparison{left, op, extreme(" DESC")}.String())
	}
	holds = append(holds, "(NOT EXISTS (SELECT 1"+b.tail+" WHERE "+v.SQL+" IS NULL) OR NULL)")
	return "(NOT EXISTS (SELECT 1" + b.tail + ") OR " + joined(holds, "AND") + ")"
}
