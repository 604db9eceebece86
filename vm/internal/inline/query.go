package inline

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A block is a query of a function, whose select list has yet to be chosen.
type block struct {
	tree.Select
	fields []term
	// aggregated is set if it gives exactly one row, which sums up the others.
	aggregated bool
	fallible   bool
	labels     []string // of its tables
}

// fetch goes on with the one row of a query, of some width, or else without.
//
// The rest of the function becomes the select list, so that the query runs once
// however often its values are used. A second row then fails the subquery.
func (x *expansion) fetch(f frame, q tree.Query, width int, found sequel, missing func() tree.Expr) tree.Expr {
	b := x.block(f, q, true)
	if len(b.fields) != width {
		x.refuse("a query of the wrong width")
	}
	switch {
	case x.err != nil:
		return nil
	case b.From == nil:
		return found(b.fields)
	case b.aggregated:
		return x.fetchGroup(b, found)
	}
	present, absent, exists := found(b.fields), missing(), x.anyRow(b)
	if present == nil {
		return guarded(absent, trap(exists))
	}
	row := x.selecting(b, present)
	if c, ok := (term{expr: absent}).constant(); ok && c.IsNull() {
		return row
	}
	return call("coalesce", row, choose(exists, null.expr, absent))
}

// fetchGroup is fetch for a query that aggregates. An aggregate cannot be moved into
// another query, so if one follows, each value gets a subquery of its own.
func (x *expansion) fetchGroup(b *block, found sequel) tree.Expr {
	switch rest := found(b.fields); {
	case rest == nil:
		return nil
	case tree.Contains[tree.Query](rest):
	case tree.Contains[*tree.Aggregate](rest):
		return x.selecting(b, rest)
	default:
		return x.selecting(b, guarded(rest, force(ofType(&tree.Aggregate{Name: "count"}, value.IntType))))
	}
	values := make([]term, len(b.fields))
	for i := range values {
		values[i] = x.field(b, i)
	}
	return found(values)
}

// field returns the subquery for one value of a block.
func (x *expansion) field(b *block, i int) term {
	v := b.fields[i]
	if b.From == nil || b.aggregated && (!tree.Contains[*tree.Aggregate](v.expr) || tree.Contains[tree.Query](v.expr)) {
		return x.refuse("this select list")
	}
	v.expr, v.typ = x.selecting(b, v.expr), v.typ.Passed()
	v.fallible = v.fallible || b.fallible || !b.aggregated && b.Limit == nil
	v.foreign = v.class() == texts // the interpreter would compare it on the client
	return v
}

// scalar returns the term for a subquery that is part of an expression.
func (x *expansion) scalar(f frame, q tree.Query) term {
	b := x.block(f, q, true)
	if len(b.fields) != 1 {
		return x.refuse("a subquery of several columns")
	}
	return x.field(b, 0)
}

func (x *expansion) exists(f frame, q tree.Query) term {
	b := x.block(f, q, false)
	if b.From == nil || b.aggregated {
		return x.refuse("EXISTS of a query that has one row")
	}
	v := ofType(x.anyRow(b), value.LogicalType)
	v.fallible = b.fallible
	return v
}

// anyRow returns the predicate that a block finds a row.
func (x *expansion) anyRow(b *block) tree.Expr {
	unordered := *b
	unordered.OrderBy, unordered.Limit = nil, nil
	return &tree.Exists{Query: x.selecting(&unordered, integer(1)).Query}
}

// selecting returns the subquery of a block with some select list.
func (x *expansion) selecting(b *block, e tree.Expr) *tree.Subquery {
	q := b.Select
	q.Fields = []tree.Field{{Expr: e, Name: "sproc_value", Aliased: true}}
	if x.server.CachesSubqueries && slices.ContainsFunc(x.outerColumns(b, &q), func(c tree.Expr) bool { return classOf(x.types[c]) == texts }) {
		varying := call(">=", call("rand"), integer(0)) // or the answer for 'a' would serve for 'A'
		if q.Where = varying; b.Where != nil {
			q.Where = call("and", b.Where, varying)
		}
	}
	return &tree.Subquery{Query: &q}
}

// block returns a query of a function with its variables replaced. It leaves out the
// select list unless values is set.
func (x *expansion) block(f frame, q tree.Query, values bool) *block {
	b := &block{}
	n, ok := x.resolve(f, q).(*tree.Select)
	if !ok || n.With != nil || n.Distinct || n.CalcFoundRows || n.GroupBy != nil || n.Having != nil || n.From == nil && n.Where != nil {
		x.refuse("this kind of query")
	}
	if x.err != nil {
		return b
	}
	f.aggregates = false
	b.From, b.Where, b.Limit = x.source(f, b, n.From), x.filter(f, b, n.Where), x.limit(n.Limit)
	for _, o := range n.OrderBy {
		key := x.expr(f, sortedBy(n, o.Expr))
		if len(x.ownColumns(b, key.expr)) == 0 {
			x.refuse("an order by what is no column")
		}
		b.OrderBy, b.fallible = append(b.OrderBy, tree.Order{Expr: key.expr, Desc: o.Desc}), b.fallible || key.fallible
	}
	f.aggregates = true
	for _, field := range n.Fields {
		if x.checkAggregates(b, field.Expr); values {
			b.fields = append(b.fields, x.expr(f, field.Expr))
		}
	}
	if b.aggregated && (b.OrderBy != nil || slices.ContainsFunc(n.Fields, hasBareColumn)) {
		x.refuse("a column beside an aggregate")
	}
	x.checkIndexes(b)
	return b
}

// resolve returns a query of a function with its tables named as the caller must name
// them, and notes what its columns mean.
func (x *expansion) resolve(f frame, q tree.Query) tree.Query {
	if own, ok := x.resolved[q]; ok {
		return own
	}
	own := tree.Rewrite(q, func(n tree.Node) tree.Node {
		table, ok := n.(*tree.Table)
		if !ok {
			return nil
		}
		named := *table
		if named.Name.Schema == "" && slices.Contains(x.with, strings.ToLower(named.Name.Name)) {
			x.refuse("a table that WITH hides")
		}
		named.Name.Schema = cmp.Or(named.Name.Schema, f.Schema)
		return &named
	})
	x.resolveNames(tree.Rewrite(own, func(n tree.Node) tree.Node {
		if local, ok := n.(*tree.Local); ok {
			return &tree.Param{Index: local.Slot, Type: f.Program.Exprs.Types[local.Slot]}
		}
		return nil
	}))
	tree.Walk(own, func(n tree.Node) bool {
		if inner, ok := n.(tree.Query); ok {
			x.resolved[inner] = inner
		}
		return true
	})
	x.resolved[q] = own
	return own
}

// source returns a part of FROM with new aliases.
func (x *expansion) source(f frame, b *block, from tree.Source) tree.Source {
	switch n := from.(type) {
	case nil:
		return nil
	case *tree.Table:
		x.aliases++
		table := *n
		table.Alias = "sproc_inlined" + strconv.Itoa(x.aliases)
		described, err := x.env.Tables.Table(x.ctx, n.Name)
		x.fail(err)
		x.labels[n], x.tables[table.Alias], b.labels = table.Alias, described, append(b.labels, table.Alias)
		return &table
	case *tree.Join:
		join := *n
		join.Left = x.source(f, b, n.Left)
		join.Right = x.source(f, b, n.Right)
		join.On = x.filter(f, b, n.On)
		return &join
	}
	x.refuse("this kind of table")
	return from
}

func (x *expansion) filter(f frame, b *block, cond tree.Expr) tree.Expr {
	if cond == nil {
		return nil
	}
	v := x.condition(f, cond)
	b.fallible = b.fallible || v.fallible
	return v.expr
}

// limit accepts only LIMIT 1, under which a query has a row if it has one without.
func (x *expansion) limit(limit *tree.Limit) *tree.Limit {
	if limit == nil {
		return nil
	}
	if count, ok := limit.Count.(*tree.Literal); !ok || count.Value.Text() != "1" || limit.Offset != nil {
		x.refuse("this LIMIT")
	}
	return limit
}

// sortedBy returns the expression that an item of ORDER BY stands for.
func sortedBy(q *tree.Select, e tree.Expr) tree.Expr {
	for i, field := range q.Fields {
		switch n := e.(type) {
		case *tree.Column:
			if n.Table == "" && strings.EqualFold(n.Name, field.Name) {
				return field.Expr
			}
		case *tree.Literal:
			if n.Value == value.Int(int64(i+1)) {
				return field.Expr
			}
		}
	}
	return e
}

// checkAggregates notes whether an item of the select list aggregates. An aggregate of
// nothing but variables or outer columns would belong to another query once inlined.
func (x *expansion) checkAggregates(b *block, field tree.Expr) {
	tree.Walk(field, func(n tree.Node) bool {
		aggregate, ok := n.(*tree.Aggregate)
		if !ok {
			_, isQuery := n.(tree.Query)
			return !isQuery
		}
		own, other := false, false
		tree.Walk(aggregate, func(n tree.Node) bool {
			switch n := n.(type) {
			case *tree.Column:
				own, other = own || slices.Contains(b.labels, x.labels[x.names[n].Source]), true
			case *tree.Local:
				other = true
			}
			return true
		})
		if b.aggregated = true; other && !own || b.From == nil {
			x.refuse("an aggregate of no column")
		}
		return false
	})
}

// hasBareColumn reports whether an item of a select list reads a row outside its aggregates.
func hasBareColumn(field tree.Field) bool {
	found := field.Expr == nil
	tree.Walk(field.Expr, func(n tree.Node) bool {
		_, isColumn := n.(*tree.Column)
		_, isAggregate := n.(*tree.Aggregate)
		found = found || isColumn
		return !isAggregate
	})
	return found
}
