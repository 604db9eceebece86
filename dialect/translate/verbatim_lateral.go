package translate

// A server without LATERAL gets the query decorrelated. Its "domain" is a derived table
// of the distinct values that it reads from the tables before it. The query is joined to
// that, keeps the rows of each value apart in its groups, windows and LIMIT, and also
// selects the value. The join then matches each row with those of its own value.

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A domain is the table of the values for which a lateral query is computed.
type domain struct {
	table *tree.Derived
	// values are its columns, as the tables before the lateral one give them.
	values []tree.Field
	// documents has the values that are JSON, which are matched by their digests alone.
	documents []tree.Expr
}

// keys returns the columns of d, as those of the table with an alias.
func (d *domain) keys(alias string) []tree.Field {
	return mapped(d.values, func(f tree.Field) tree.Field {
		f.Expr = &tree.Column{Table: alias, Name: f.Name}
		return f
	})
}

func (d *domain) isReadBy(n tree.Node) (found bool) {
	tree.Walk(n, func(n tree.Node) bool {
		name, ok := n.(*tree.Column)
		found = found || ok && name.Table == d.table.Alias
		return !found
	})
	return found
}

func (r *lowerer) refuseLateral(kind string) { r.fail(r.server.Refuse("LATERAL " + kind)) }

func (r *lowerer) refuseOutward() {
	r.fail(r.server.Refuse("a derived table that reads an enclosing query, or a table outside its own join"))
}

// from rewrites the FROM of the query owner, or a part of it.
func (r *lowerer) from(from tree.Source, owner *tree.Select) tree.Source {
	n, ok := from.(*tree.Join)
	if !ok {
		return tree.Rewrite(from, r.node)
	}
	if isFlatProduct(n) {
		turned := *n.Right.(*tree.Join)
		turned.Left = &tree.Join{Left: n.Left, Right: turned.Left}
		n = &turned
	}
	join := *n
	join.Left, join.On = r.from(n.Left, owner), tree.Rewrite(n.On, r.node)
	lateral, _ := n.Right.(*tree.Derived)
	if len(r.outward[lateral]) == 0 {
		join.Right = r.from(n.Right, owner)
		return &join
	}
	if n.Natural || len(n.Using) > 0 {
		r.refuseLateral("in a join with NATURAL or USING")
	}
	join.Right, join.On = r.matched(lateral, r.newDomain(lateral, n.Left, join.Left, owner), join.On)
	return &join
}

// correlated rewrites the only table of a subquery, which reads a table of an enclosing
// query. It also returns the subquery's new condition.
func (r *lowerer) correlated(n *tree.Derived, where tree.Expr) (tree.Source, tree.Expr) {
	read := r.named[r.outward[n][0]].source
	i := slices.IndexFunc(r.enclosing, func(q *tree.Select) bool { return slices.Contains(tree.Joined(q.From), read.node) })
	if i < 0 || read.label == n.Alias || slices.ContainsFunc(tree.Joined(r.enclosing[i].From), isLateral) {
		r.refuseOutward()
		return n, where
	}
	outer := r.enclosing[i]
	return r.matched(n, r.newDomain(n, outer.From, outer.From, outer), where)
}

// matched returns a table decorrelated, and adds to cond that its rows are those of the
// current row's value.
func (r *lowerer) matched(n *tree.Derived, d *domain, cond tree.Expr) (tree.Source, tree.Expr) {
	table := &tree.Derived{Query: r.decorrelated(tree.Rewrite(n.Query, r.node), d), Alias: n.Alias}
	for _, name := range r.outward[n] {
		delete(r.replaced, name)
	}
	for i, key := range d.keys(table.Alias) {
		if e := d.values[i].Expr; !slices.Contains(d.documents, e) {
			cond = both(cond, callOf("<=>", key.Expr, e))
		}
	}
	if n.Columns != nil {
		table.Columns = slices.Concat(n.Columns, mapped(d.values, func(f tree.Field) string { return f.Name }))
	}
	return table, cond
}

// newDomain returns the domain of a lateral table, and has its query's names replaced by
// the domain's. Left is the part of owner's FROM that it reads, and lowered is that rewritten.
func (r *lowerer) newDomain(lateral *tree.Derived, left, lowered tree.Source, owner *tree.Select) *domain {
	d := &domain{table: &tree.Derived{Alias: r.alias("domain")}}
	add := func(e tree.Expr) tree.Expr {
		name := d.table.Alias + "_" + strconv.Itoa(len(d.values))
		d.values = append(d.values, tree.Field{Expr: e, Name: name, Aliased: true})
		return &tree.Column{Table: d.table.Alias, Name: name}
	}
	available, keys := tree.Joined(left), map[tree.Column]tree.Expr{}
	var read []*source
	for _, name := range r.outward[lateral] {
		c := r.named[name]
		if !slices.Contains(available, c.source.node) || r.replaced[name] != nil {
			r.refuseOutward()
		}
		qualified := tree.Column{Table: c.source.label, Name: c.name}
		if keys[qualified] == nil {
			if keys[qualified] = add(&qualified); c.x.Type.Kind().IsText() { // texts that are equal may still differ
				add(callOf("sha2", &qualified, integer(256)))
			}
			if c.x.isDocument() {
				d.documents = append(d.documents, &qualified)
			}
		}
		r.replaced[name], read = keys[qualified], append(read, c.source)
	}
	if first := read[0]; !first.optional && !isLateral(first.node) && !slices.ContainsFunc(read, func(s *source) bool { return s.node != first.node }) {
		available, lowered = []tree.Source{first.node}, tree.Rewrite(first.node, r.node)
	}
	if !isPure(lowered) {
		r.refuseLateral("after a table that cannot be computed twice")
	}
	// A locking read sees the latest rows, so the domain must be one too.
	values := &tree.Select{Distinct: true, Fields: d.values, From: lowered, Where: r.restriction(owner.Where, available), Lock: owner.Lock}
	r.checkWaits(values)
	d.table.Query = values
	return d
}

// restriction returns the parts of a condition that some sources alone decide, or nil.
// The domain needs no value of a row that fails them.
func (r *lowerer) restriction(where tree.Expr, sources []tree.Source) (cond tree.Expr) {
	for _, e := range conjunctsOf(where, "and") {
		usable := isPure(e) && !hasQuery(e)
		tree.Walk(e, func(n tree.Node) bool {
			if name, ok := n.(*tree.Column); ok {
				c := r.named[name]
				usable = usable && c != nil && !c.source.optional && slices.Contains(sources, c.source.node)
			}
			return usable
		})
		if usable {
			cond = both(cond, e)
		}
	}
	return cond
}

// decorrelated returns the rows of q for all the values of d, each followed by its value.
func (r *lowerer) decorrelated(q tree.Query, d *domain) tree.Query {
	switch n := q.(type) {
	case *tree.SetOp:
		if d.isReadBy(&tree.Select{With: n.With}) {
			r.refuseOutward()
		}
		whole := &tree.SetOp{With: n.With, Op: n.Op, All: n.All, Left: r.decorrelated(n.Left, d), Right: r.decorrelated(n.Right, d)}
		return r.limited(whole, tree.FirstFields(n), d, n.OrderBy, n.Limit)
	case *tree.Select:
		switch r.checkWaits(n); {
		case hasEffectfulCall(n):
			r.refuseLateral("with a function that varies or has effects")
		case d.isReadBy(&tree.Select{With: n.With}):
			r.refuseOutward()
		case len(n.GroupBy) == 0 && hasAggregate(n, false):
			return r.totals(n, d)
		}
		return r.rowsOf(n, d)
	}
	return q
}

// checkWaits is called for a query that may lock more rows than MySQL would. That
// shows in results only if it does not wait for them.
func (r *lowerer) checkWaits(n *tree.Select) {
	locks := []tree.Lock{n.Lock}
	for _, source := range tree.Joined(n.From) {
		if table, ok := source.(*tree.Table); ok {
			locks = append(locks, table.Lock)
		}
	}
	if slices.ContainsFunc(locks, func(l tree.Lock) bool { return l.SkipLocked || l.NoWait }) {
		r.refuseLateral("with NOWAIT or SKIP LOCKED")
	}
}

// hasEffectfulCall reports whether a query may give other rows for two rows with the same values.
func hasEffectfulCall(n *tree.Select) (found bool) {
	tree.Walk(n, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.HostCall:
			found = found || n.Effects
		case *tree.Call:
			found = found || builtin.IsVolatile(n)
		}
		return !found
	})
	return found
}

// totals decorrelates a query that has one row even if its tables have none. Each of its
// fields becomes a subquery.
func (r *lowerer) totals(n *tree.Select, d *domain) tree.Query {
	if n.Limit != nil && (n.Limit.Offset != nil || !isPositive(n.Limit.Count)) {
		r.refuseLateral("with this LIMIT on an aggregate")
	}
	total := func(e tree.Expr) tree.Expr {
		always := callOf(">=", aggregateOf("count"), integer(0))
		return &tree.Subquery{Query: &tree.Select{Fields: []tree.Field{{Expr: e, Name: "sproc_total"}}, From: n.From, Where: n.Where, Having: always, Lock: n.Lock}}
	}
	q := &tree.Select{With: n.With, From: d.table}
	having := n.Having
	for _, f := range n.Fields {
		q.Fields, having = append(q.Fields, tree.Field{Expr: total(f.Expr), Name: f.Name, Aliased: true}), inlineAlias(having, f)
	}
	if q.Fields = append(q.Fields, d.keys(d.table.Alias)...); having != nil {
		q.Where = total(having)
	}
	return q
}

func isPositive(e tree.Expr) bool {
	n, ok := e.(*tree.Literal)
	return ok && n.Value.Sign() > 0
}

// rowsOf decorrelates any other SELECT.
func (r *lowerer) rowsOf(n *tree.Select, d *domain) tree.Query {
	keys := d.keys(d.table.Alias)
	q := *n
	q.From, q.OrderBy, q.Limit, q.Fields = r.after(d, n.From), nil, nil, slices.Concat(n.Fields, keys)
	var order []tree.Order
	for _, o := range n.OrderBy {
		if n.Limit != nil && fieldAt(n.Fields, o.Expr) < 0 {
			q.Fields = append(q.Fields, tree.Field{Expr: r.withoutAliases(o.Expr, n.Fields), Name: r.alias("order"), Aliased: true})
			o.Expr = integer(len(q.Fields))
		}
		order = append(order, o)
	}
	if len(n.GroupBy) > 0 {
		q.GroupBy = slices.Concat(mapped(keys, func(f tree.Field) tree.Order { return tree.Order{Expr: f.Expr} }), n.GroupBy)
	}
	for i, f := range q.Fields {
		q.Fields[i].Expr = partitioned(f.Expr, keys)
	}
	return r.limited(&q, n.Fields, d, order, n.Limit)
}

// after returns a FROM with the domain as its first table, where each ON can see it.
func (r *lowerer) after(d *domain, from tree.Source) tree.Source {
	n, ok := from.(*tree.Join)
	switch {
	case from == nil:
		return d.table
	case !ok || !d.isReadBy(from):
		return &tree.Join{Left: d.table, Right: from}
	}
	if _, nested := n.Right.(*tree.Join); n.Kind == tree.RightJoin || nested && d.isReadBy(n.Right) {
		r.refuseLateral("whose RIGHT JOIN or nested join reads the tables before it")
	}
	join := *n
	join.Left = r.after(d, n.Left)
	return &join
}

// fieldAt returns the position of the field that an entry of ORDER BY is the name or
// number of, or -1.
func fieldAt(fields []tree.Field, e tree.Expr) int {
	switch n := e.(type) {
	case *tree.Literal:
		if n.Value.Kind() == value.KindInt && !n.Value.IsBool() {
			return int(n.Value.Int64()) - 1
		}
	case *tree.Column:
		return slices.IndexFunc(fields, func(f tree.Field) bool { return n.Table == "" && strings.EqualFold(f.Name, n.Name) })
	}
	return -1
}

// withoutAliases returns an expression of ORDER BY in a form that a select list can have.
func (r *lowerer) withoutAliases(e tree.Expr, fields []tree.Field) tree.Expr {
	return tree.Rewrite(e, func(n tree.Node) tree.Node {
		if name, ok := n.(*tree.Column); ok && r.named[name] == nil && fieldAt(fields, name) >= 0 {
			return fields[fieldAt(fields, name)].Expr
		}
		return nil
	})
}

// partitioned adds keys to the PARTITION BY of the windows in e.
func partitioned(e tree.Expr, keys []tree.Field) tree.Expr {
	return tree.Rewrite(e, func(n tree.Node) tree.Node {
		switch n := n.(type) {
		case tree.Query:
			return n
		case *tree.Aggregate:
			if n.Over != nil {
				call, window := *n, *n.Over
				window.PartitionBy = slices.Concat(mapped(keys, exprOf), window.PartitionBy)
				call.Over = &window
				return &call
			}
		}
		return nil
	})
}

func exprOf(f tree.Field) tree.Expr { return f.Expr }

// limited applies a LIMIT to the rows of each value of d. Q selects fields, then the
// value, and then whatever else order needs.
func (r *lowerer) limited(q tree.Query, fields []tree.Field, d *domain, order []tree.Order, limit *tree.Limit) tree.Query {
	if limit == nil {
		return q
	}
	all := &tree.Derived{Query: q, Alias: r.alias("all")}
	for i := range tree.FirstFields(q) {
		all.Columns = append(all.Columns, fieldName(i))
	}
	column := func(i int) tree.Expr { return &tree.Column{Name: fieldName(i)} }
	kept, window := slices.Concat(fields, d.values), &tree.Window{}
	for i := range kept {
		if kept[i].Expr = column(i); i >= len(fields) {
			window.PartitionBy = append(window.PartitionBy, column(i))
		}
	}
	for _, o := range order {
		i := fieldAt(fields, o.Expr)
		if i < 0 {
			r.refuseLateral("with a UNION that is ordered by an expression")
		}
		window.OrderBy = append(window.OrderBy, tree.Order{Expr: column(i), Desc: o.Desc})
	}
	number := &tree.Column{Name: "sproc_number"}
	numbered := &tree.Select{Fields: []tree.Field{{}, {Expr: &tree.Aggregate{Name: "row_number", Over: window}, Name: number.Name, Aliased: true}}, From: all}
	offset := &tree.Cast{Expr: cmp.Or(limit.Offset, integer(0)), Type: value.DecimalType(value.MaxPrecision, 0)}
	within := both(callOf(">", number, offset), callOf("<=", number, callOf("+", offset, limit.Count)))
	return &tree.Select{Fields: kept, From: &tree.Derived{Query: numbered, Alias: r.alias("numbered")}, Where: within}
}
