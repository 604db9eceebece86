package plan

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/tree"
)

// A merger moves the calls in a view's select list into the query that reads the view. MySQL
// merges the two, and so makes them only for the rows and columns that the query needs.
type merger struct {
	label string
	// names are the view's columns, and calls has, for each that is moved, its
	// expression in the columns of arguments.
	names     []string
	calls     map[int]tree.Expr
	arguments []tree.Field
}

// merged returns q with the calls of one of its views, or q itself if they cannot move.
func merged(q *tree.Select, view *tree.Derived) *tree.Select {
	inner, ok := view.Query.(*tree.Select)
	if !ok || !isMergeable(inner) || view.Columns != nil && len(view.Columns) != len(inner.Fields) || !isPlainlyJoined(q.From, view) {
		return q
	}
	m := merger{label: view.Alias, calls: map[int]tree.Expr{}}
	rest := *inner
	rest.Fields = nil
	for i, f := range inner.Fields {
		if view.Columns != nil {
			f.Name, f.Aliased = view.Columns[i], true
		}
		if m.names = append(m.names, f.Name); tree.Contains[*tree.RoutineCall](f.Expr) && !tree.Contains[tree.Query](f.Expr) {
			m.calls[i] = tree.Rewrite(f.Expr, m.argument)
		} else {
			rest.Fields = append(rest.Fields, f)
		}
	}
	out := *q
	if out.Fields, ok = m.withoutStars(q); !ok || len(m.calls) == 0 || m.isEntangled(&out, view) {
		return q
	}
	if rest.Fields = append(rest.Fields, m.arguments...); rest.Fields == nil {
		return q
	}
	// A column that is both selected and sorted by must be computed once.
	kept := map[tree.Node]bool{}
	for _, item := range slices.Concat(out.GroupBy, out.OrderBy) {
		c, ok := item.Expr.(*tree.Column)
		kept[item.Expr] = ok && c.Table == "" && slices.ContainsFunc(out.Fields, func(f tree.Field) bool { return strings.EqualFold(f.Name, c.Name) })
	}
	for i, f := range out.Fields {
		out.Fields[i].Aliased = f.Aliased || m.callFor(f.Expr) != nil
	}
	return tree.RewriteChildren(&out, func(n tree.Node) tree.Node {
		switch call := m.callFor(n); {
		case n == tree.Node(view):
			return &tree.Derived{Query: &rest, Alias: view.Alias}
		case call != nil && !kept[n]:
			return call
		}
		if _, ok := n.(*tree.Derived); ok {
			return n
		}
		return nil
	})
}

// isMergeable reports whether each row of a query comes from one row of its FROM.
func isMergeable(q *tree.Select) bool {
	return q.From != nil && !q.Distinct && q.GroupBy == nil && q.Having == nil && q.OrderBy == nil && q.Limit == nil &&
		!slices.ContainsFunc(q.Fields, func(f tree.Field) bool { return f.Expr == nil || tree.Contains[*tree.Aggregate](f.Expr) })
}

// isPlainlyJoined reports whether from has a source whose columns no join matches by name
// or fills with NULL.
func isPlainlyJoined(from, source tree.Source) bool {
	join, ok := from.(*tree.Join)
	if !ok {
		return from == source
	}
	return !join.Natural && join.Using == nil &&
		(join.Kind != tree.RightJoin && isPlainlyJoined(join.Left, source) || join.Kind != tree.LeftJoin && isPlainlyJoined(join.Right, source))
}

// argument replaces a column of the view's tables by one that the view gains.
func (m *merger) argument(n tree.Node) tree.Node {
	c, ok := n.(*tree.Column)
	if !ok {
		return nil
	}
	name := "sproc_argument" + strconv.Itoa(len(m.arguments))
	m.arguments = append(m.arguments, tree.Field{Expr: c, Name: name, Aliased: true})
	return &tree.Column{Table: m.label, Name: name}
}

// callFor returns the expression of a column that has moved, and nil for any other node.
func (m *merger) callFor(n tree.Node) tree.Expr {
	c, ok := n.(*tree.Column)
	if !ok || c.Table != "" && !strings.EqualFold(c.Table, m.label) {
		return nil
	}
	return m.calls[slices.IndexFunc(m.names, func(name string) bool { return strings.EqualFold(name, c.Name) })]
}

// withoutStars returns a select list with the view's columns spelled out.
func (m *merger) withoutStars(q *tree.Select) (fields []tree.Field, ok bool) {
	_, joins := q.From.(*tree.Join)
	for _, f := range q.Fields {
		switch {
		case f.Expr != nil || f.Table != "" && !strings.EqualFold(f.Table, m.label):
			fields = append(fields, f)
		case f.Table == "" && joins:
			return nil, false
		default:
			for _, name := range m.names {
				fields = append(fields, tree.Field{Expr: &tree.Column{Table: m.label, Name: name}, Name: name})
			}
		}
	}
	return fields, true
}

// isEntangled reports whether the name of a column that would move may stand for something
// else in q: in a subquery, in HAVING, or as an alias.
func (m *merger) isEntangled(q *tree.Select, view *tree.Derived) (entangled bool) {
	mentions := func(root tree.Node) (found bool) {
		tree.Walk(root, func(n tree.Node) bool {
			found = found || m.callFor(n) != nil
			return !found
		})
		return found
	}
	tree.Walk(q, func(n tree.Node) bool {
		if derived, ok := n.(*tree.Derived); ok && (derived == view || !derived.Lateral) {
			return false
		}
		if _, ok := n.(tree.Query); ok && n != tree.Node(q) {
			entangled = entangled || mentions(n)
			return false
		}
		return true
	})
	return entangled || q.Rollup || q.Having != nil && mentions(q.Having) || slices.ContainsFunc(q.Fields, func(f tree.Field) bool {
		return f.Expr != nil && m.callFor(&tree.Column{Name: f.Name}) != m.callFor(f.Expr) && m.callFor(&tree.Column{Name: f.Name}) != nil
	})
}
