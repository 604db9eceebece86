package translate

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// collated returns x with its collation spelled out in the SQL, if that leaves
// its value unchanged.
func (p *printer) collated(x operand) operand {
	if x.Type.Kind() != value.KindString {
		return x
	}
	if key, same := p.speller.Key(x.Operand, false); same {
		x = x.referencedAs(key)
		x.AppliedCollation = x.Collation
	}
	return x
}

// comparesAsMySQL reports whether the backend finds these values, once
// collated, equal exactly when MySQL does, so that its DISTINCT and set
// operators will do.
func (p *printer) comparesAsMySQL(values []operand) bool {
	return !slices.ContainsFunc(values, func(x operand) bool {
		_, same := p.speller.Key(x.Operand, false)
		return !same && x.constant == nil
	})
}

// distinct keeps one row of b for each combination of its first width fields.
// If b has further fields to sort by, it keeps the first row in the order of
// keys.
func (p *printer) distinct(b *block, width int, keys []sortKey) *block {
	if b.nativeStar {
		p.refuse("DISTINCT over native SQL")
	}
	if len(b.fields) == width && p.comparesAsMySQL(b.operands()) {
		for i, f := range b.fields {
			b.fields[i].x = p.collated(f.x)
		}
		return p.selectFrom("SELECT DISTINCT"+strings.TrimPrefix(b.inner(), "SELECT"), b.fields)
	}
	b = p.numbered(p.wrap(b), width, keys)
	b = p.wrap(b)
	b.tail += " WHERE " + b.fields[len(b.fields)-1].x.SQL + " = 1"
	return b
}

// numbered adds a field that numbers the rows that agree in their first width
// fields.
func (p *printer) numbered(b *block, width int, keys []sortKey) *block {
	partition := mapped(b.operands()[:width], p.equalityKey)
	number := "row_number() OVER (PARTITION BY " + commas(partition) + p.orderBy(b, keys) + ")"
	b.fields = append(b.fields, field{x: ofType(number, value.IntType)})
	return b
}

func setOperator(op string, compareAll bool) string {
	if compareAll {
		return " " + op + " ALL "
	}
	return " " + op + " "
}

// operandBlock returns b in a form that can stand beside UNION.
func (p *printer) operandBlock(b *block) *block {
	if b.with != "" || b.ordered || b.limited || b.isOpaque() {
		return p.wrap(b)
	}
	return b
}

// setOperands returns the queries of a chain of one operator.
func (p *printer) setOperands(ns *namespace, n *tree.SetOp) []*block {
	var blocks []*block
	left, ok := n.Left.(*tree.SetOp)
	if ok && n.Op == "UNION" && left.Op == n.Op && left.All == n.All && len(left.With)+len(left.OrderBy) == 0 && left.Limit == nil {
		blocks = p.setOperands(ns, left)
	} else {
		blocks = append(blocks, p.operandBlock(p.query(ns, n.Left)))
	}
	return append(blocks, p.operandBlock(p.query(ns, n.Right)))
}

func (p *printer) setOp(ns *namespace, n *tree.SetOp) *block {
	blocks := p.setOperands(ns, n)
	width := len(blocks[0].fields)
	if slices.ContainsFunc(blocks, func(b *block) bool { return len(b.fields) != width }) {
		p.fail(sqlerr.SelectColumnCount.New())
		return blocks[0]
	}
	fields := p.unifyFields(blocks)
	union := n.Op == "UNION"
	var b *block
	if union || !n.All && p.comparesAsMySQL(blocks[0].operands()) {
		b = p.selectFrom(strings.Join(mapped(blocks, (*block).inner), setOperator(n.Op, union)), fields)
	} else {
		b = p.countedSetOp(n, blocks, fields)
	}
	var keys []sortKey
	// MySQL keeps the first of equal rows, which a backend's UNION need not do.
	if union && !n.All {
		if p.root == n && len(n.OrderBy) == 0 { // it also returns them in the order that it met them
			keys = append(keys, sortKey{field: width})
			b.fields = append(b.fields, field{x: ofType("row_number() OVER ()", value.IntType)})
		}
		b = p.distinct(b, width, keys)
	}
	order := &namespace{outer: ns, clause: "ORDER BY"}
	for _, f := range b.fields[:width] {
		order.aliases = append(order.aliases, item{name: f.name, column: &column{name: f.name, source: &source{}, x: f.x}})
	}
	p.checkSetOrder(n.OrderBy)
	p.orderAndLimit(b, width, append(keys, p.sortKeys(order, b, n.OrderBy)...), n.Limit)
	return b
}

// checkSetOrder rejects what the ORDER BY of a set operation cannot have.
func (p *printer) checkSetOrder(order []tree.Order) {
	for i, o := range order {
		if c, ok := o.Expr.(*tree.Column); ok && c.Table != "" {
			p.fail(sqlerr.TableInUnionOrder.New(c.Table))
		} else if len(aggregatesOf(&tree.Select{OrderBy: order[i : i+1]})) > 0 {
			p.fail(sqlerr.AggregateInUnionOrder.New(i + 1))
		}
	}
}

// countedSetOp prints INTERSECT or EXCEPT where the backend's own will not do, by
// counting the equals of each row on both sides. With ALL, the nth copy of a row
// matches only the other side's nth.
func (p *printer) countedSetOp(n *tree.SetOp, blocks []*block, fields []field) *block {
	width := len(fields)
	sides := make([]string, len(blocks))
	for i, b := range blocks {
		b = p.wrap(b)
		b.fields = append(b.fields, field{x: ofType(strconv.Itoa(i), value.IntType)})
		sides[i] = b.inner()
	}
	b := p.selectFrom(strings.Join(sides, " UNION ALL "), append(slices.Clip(fields), field{x: ofType("", value.IntType)}))
	side, equals := b.fields[width].x.SQL, commas(mapped(b.operands()[:width], p.equalityKey))
	b.fields = append(b.fields,
		field{x: ofType("row_number() OVER (PARTITION BY "+equals+", "+side+")", value.IntType)},
		field{x: ofType("sum("+side+") OVER (PARTITION BY "+equals+")", value.IntType)})
	b = p.wrap(b)
	side, nth, matches := b.fields[width].x.SQL, b.fields[width+1].x.SQL, b.fields[width+2].x.SQL
	kept := nth + " <= " + matches
	if n.Op == "EXCEPT" {
		kept = nth + " > " + matches
	}
	b.tail += " WHERE " + side + " = 0 AND " + kept + textIf(" AND "+nth+" = 1", !n.All)
	b.fields = b.fields[:width]
	return b
}

// unifyFields converts the fields of blocks to their common types, and returns the fields of the whole.
func (p *printer) unifyFields(blocks []*block) []field {
	fields := slices.Clone(blocks[0].fields)
	for i := range fields {
		values := mapped(blocks, func(b *block) operand { return b.fields[i].x })
		whole, branches := p.unifyBranches(unified(values), values)
		whole.notNull = !slices.ContainsFunc(values, func(x operand) bool { return !x.notNull })
		for j, b := range blocks {
			b.fields[i].x = p.collated(whole.referencedAs(branches[j]))
		}
		fields[i].x = blocks[0].fields[i].x
	}
	return fields
}
