package query

import (
	"context"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// This file divides one SELECT into the two steps of a [stage], where it has calls with
// effects that a projection cannot make as it stands.

// stageBlock returns the stage for such a SELECT, or nil.
func (p *planner) stageBlock(ctx context.Context, n *tree.Select, names *translate.Names, sh share) (*stage, error) {
	if s, err := p.stageList(ctx, n, names, sh); s != nil || err != nil || !sh.divisible {
		return s, err
	}
	whole := *n
	whole.Fields = names.Fields(n)
	h := &hoister{names: names, sources: tree.Joined(n.From)}
	if h.findRowCalls(&whole); len(h.exprs) > 0 || withEffects(n.Where) {
		return p.stageRows(ctx, &whole, h, sh)
	}
	return p.stageResult(ctx, &whole, sh)
}

// A hoister moves what a SELECT computes for each row into a query of its own.
type hoister struct {
	names   *translate.Names
	sources []tree.Source
	// exprs is the select list of that query.
	exprs []tree.Expr
}

// findRowCalls adds the expressions with effects that go into groups and aggregates.
func (h *hoister) findRowCalls(n *tree.Select) {
	add := func(e tree.Expr) {
		if withEffects(e) && !isGrouped(&tree.Select{Fields: []tree.Field{{Expr: e}}}) && !slices.Contains(h.exprs, e) {
			h.exprs = append(h.exprs, e)
		}
	}
	for _, key := range n.GroupBy {
		if i := fieldAt(n.Fields, key.Expr); i >= 0 && !h.isColumn(key.Expr) {
			add(n.Fields[i].Expr)
		} else {
			add(key.Expr)
		}
	}
	eachAggregate(n, func(a *tree.Aggregate) {
		tree.RewriteChildren(a, func(operand tree.Node) tree.Node {
			add(operand.(tree.Expr))
			return operand
		})
	})
}

// fieldAt returns the position of the field that an item of GROUP BY or ORDER BY is the
// number, the alias or a copy of, or -1.
func fieldAt(fields []tree.Field, e tree.Expr) int {
	switch e := e.(type) {
	case *tree.Literal:
		if n := e.Value.Int64(); e.Value.Kind() == value.KindInt && 0 < n && n <= int64(len(fields)) {
			return int(n) - 1
		}
	case *tree.Column:
		if i := fieldNamed(fields, e); i >= 0 {
			return i
		}
	}
	return slices.IndexFunc(fields, func(f tree.Field) bool { return reflect.DeepEqual(f.Expr, e) })
}

func (h *hoister) isColumn(e tree.Expr) bool {
	name, ok := e.(*tree.Column)
	return ok && slices.Contains(h.sources, h.names.Source(name))
}

// replace is a tree rewrite that puts a column of the first query in place of each
// expression that it has, and of each column of the sources.
func (h *hoister) replace(n tree.Node) tree.Node {
	e, ok := n.(tree.Expr)
	if !ok {
		return nil
	}
	i := slices.Index(h.exprs, e)
	if name, _ := e.(*tree.Column); i < 0 && h.isColumn(e) {
		i = slices.IndexFunc(h.exprs, func(other tree.Expr) bool {
			c, ok := other.(*tree.Column)
			return ok && h.names.Source(c) == h.names.Source(name) && strings.EqualFold(c.Name, name.Name)
		})
		if i < 0 {
			i, h.exprs = len(h.exprs), append(h.exprs, e)
		}
	}
	if i < 0 {
		return nil
	}
	return stagedColumn(i)
}

// stageRows returns the stage whose first step gives the rows that pass WHERE.
func (p *planner) stageRows(ctx context.Context, n *tree.Select, h *hoister, sh share) (*stage, error) {
	rest := *n
	rest.With, rest.From, rest.Where, rest.Lock, rest.GroupBy = nil, nil, nil, tree.Lock{}, slices.Clone(n.GroupBy)
	for i, key := range n.GroupBy {
		if at := fieldAt(n.Fields, key.Expr); at >= 0 && withEffects(key.Expr) {
			rest.GroupBy[i].Expr = n.Fields[at].Expr
		}
	}
	second := tree.Rewrite(&rest, h.replace)
	first := &tree.Select{With: n.With, Fields: fieldsOf(append(h.exprs, &tree.Literal{Value: value.Int(0)})), From: n.From, Where: n.Where, Lock: n.Lock}
	if keys, _ := p.keysOf(ctx, n); !n.Distinct && n.Having == nil && !isGrouped(n) && (len(n.OrderBy) == 0 || keys.serve(n.OrderBy)) {
		first.OrderBy, first.Limit, second.Limit = n.OrderBy, n.Limit, nil
	}
	return p.stage(ctx, first, share{containsCall, sh.builtins, false}, sh, func(rows *tree.Inline) tree.Query {
		over := *second
		over.From = rows
		return under(n.With, &over)
	})
}

// stageResult returns the stage whose first step computes the select list. The second
// has what needs the values of its calls: HAVING, DISTINCT, ORDER BY and LIMIT.
func (p *planner) stageResult(ctx context.Context, n *tree.Select, sh share) (*stage, error) {
	first := *n
	first.Distinct, first.OrderBy, first.Limit, first.Fields = false, nil, nil, slices.Clone(n.Fields)
	var outside func(e tree.Expr) tree.Expr
	outside = func(e tree.Expr) tree.Expr {
		if i := fieldAt(n.Fields, e); i >= 0 {
			return stagedColumn(i)
		}
		if !slices.ContainsFunc(n.Fields, func(f tree.Field) bool { return withEffects(f.Expr) && p.mentioned(e).has(f.Name) }) || !computable(e) {
			first.Fields = append(first.Fields, tree.Field{Expr: withoutAliases(e, n.Fields), Name: "sproc_order" + strconv.Itoa(len(first.Fields)), Aliased: true})
			return stagedColumn(len(first.Fields) - 1)
		}
		return tree.RewriteChildren(e, func(operand tree.Node) tree.Node {
			if _, constant := operand.(*tree.Literal); constant {
				return operand
			}
			return outside(operand.(tree.Expr))
		})
	}
	second := &tree.Select{Distinct: n.Distinct, Limit: n.Limit}
	if withEffects(withoutAliases(n.Having, n.Fields)) {
		first.Having, second.Where = nil, outside(n.Having)
	}
	for _, o := range n.OrderBy {
		second.OrderBy = append(second.OrderBy, tree.Order{Expr: outside(o.Expr), Desc: o.Desc})
	}
	if !n.Distinct && second.Where == nil && second.OrderBy == nil {
		return nil, nil
	}
	names := make([]string, len(n.Fields))
	for i, f := range n.Fields {
		names[i] = f.Name
	}
	return p.stage(ctx, &first, share{containsCall, sh.builtins, false}, sh, func(rows *tree.Inline) tree.Query {
		over := *second
		over.Fields, over.From = byPosition(rows, names), rows
		return &over
	})
}
