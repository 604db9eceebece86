package analysis

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/internal/tree"
)

// A Judge decides which parts of a result SQL fixes, and which it leaves to the server.
type Judge struct {
	*Database
	// Distinct reports whether no two rows of a table now have the same values in some
	// columns, although no key says so.
	Distinct func(columns []*schema.Column) bool
}

// A block is a query block, with its names resolved as far as the tables are known.
type block struct {
	*Judge
	*tree.Select
	sources []tree.Source
	tables  []*schema.Table // for each source, or nil
}

// A ref is a column of one of a block's sources.
type ref struct {
	source int
	name   string // in lower case
}

// The sources of a ref that is not the block's own.
const (
	outer   = -1 // it belongs to an enclosing query
	unknown = -2
)

func (j *Judge) block(s *tree.Select) *block {
	b := &block{Judge: j, Select: s, sources: tree.Joined(s.From)}
	b.tables = make([]*schema.Table, len(b.sources))
	for i, source := range b.sources {
		if t, ok := source.(*tree.Table); ok {
			b.tables[i] = j.table(t.Name)
		}
	}
	return b
}

func (b *block) resolve(c *tree.Column) ref {
	r := ref{outer, strings.ToLower(c.Name)}
	for i, t := range b.tables {
		switch {
		case c.Table != "" && !strings.EqualFold(c.Table, tree.LabelOf(b.sources[i])):
		case c.Table != "" || t != nil && t.Column(c.Name) != nil:
			return ref{i, r.name}
		case t == nil:
			r.source = unknown
		}
	}
	return r
}

// column returns the column of a table that an expression is, or nil.
func (b *block) column(e tree.Expr) *schema.Column {
	if c, ok := e.(*tree.Column); ok {
		if r := b.resolve(c); r.source >= 0 && b.tables[r.source] != nil {
			return b.tables[r.source].Column(r.name)
		}
	}
	return nil
}

func (b *block) same(x, y tree.Expr) bool {
	c, isColumn := x.(*tree.Column)
	if d, ok := y.(*tree.Column); ok && isColumn {
		return b.resolve(c) == b.resolve(d)
	}
	return reflect.DeepEqual(x, y)
}

// shown returns the select list with each * expanded. A nil item stands for the columns of a
// source that is not known.
func (b *block) shown() (exprs []tree.Expr) {
	for _, f := range b.Fields {
		if f.Expr != nil {
			exprs = append(exprs, f.Expr)
			continue
		}
		for i, t := range b.tables {
			switch label := tree.LabelOf(b.sources[i]); {
			case f.Table != "" && !strings.EqualFold(f.Table, label):
			case t == nil:
				exprs = append(exprs, nil)
			default:
				for _, c := range t.Columns {
					exprs = append(exprs, &tree.Column{Table: label, Name: c.Name})
				}
			}
		}
	}
	return exprs
}

// keys returns the expressions of ORDER BY or GROUP BY, with positions and aliases looked up.
func (b *block) keys(list []tree.Order) []tree.Expr {
	exprs := make([]tree.Expr, len(list))
	for i, o := range list {
		exprs[i] = o.Expr
		if at, ok := position(o.Expr); ok {
			if shown := b.shown(); at < len(shown) && !slices.Contains(shown[:at+1], nil) {
				exprs[i] = shown[at]
			}
		} else if c, ok := o.Expr.(*tree.Column); ok && c.Table == "" {
			if at := slices.IndexFunc(b.Fields, func(f tree.Field) bool { return f.Expr != nil && strings.EqualFold(f.Name, c.Name) }); at >= 0 {
				exprs[i] = b.Fields[at].Expr
			}
		}
	}
	return exprs
}

// position returns the index in the select list that an item of ORDER BY gives by number.
func position(e tree.Expr) (int, bool) {
	if literal, ok := e.(*tree.Literal); ok && literal.Value.Kind().IsInteger() && literal.Value.Int64() > 0 {
		return int(literal.Value.Int64()) - 1, true
	}
	return 0, false
}

// aggregates returns the aggregate and window functions of the block itself.
func (b *block) aggregates() (found []*tree.Aggregate) {
	for _, e := range slices.Concat(b.shown(), b.keys(b.OrderBy), []tree.Expr{b.Having}) {
		tree.Walk(e, func(n tree.Node) bool {
			if a, ok := n.(*tree.Aggregate); ok {
				found = append(found, a)
			}
			_, nested := n.(tree.Query)
			return !nested
		})
	}
	return found
}

func (b *block) isGrouped() bool {
	return b.GroupBy != nil || slices.ContainsFunc(b.aggregates(), func(a *tree.Aggregate) bool { return a.Over == nil })
}

// fixes reports whether two rows of the result that agree in the expressions by cannot be told
// apart: they are the same row, or they agree in all of shown, if that is not empty.
func (b *block) fixes(by, shown []tree.Expr) bool {
	k := b.knowing(by)
	switch {
	case len(shown) > 0 && k.all(shown), b.Select.Distinct && k.all(b.shown()):
		return true
	case b.isGrouped():
		return !b.Rollup && k.all(b.keys(b.GroupBy))
	default:
		return k.everySource()
	}
}

// knowledge is what follows about a row of a block's FROM, once some expressions are known.
type knowledge struct {
	*block
	given   []tree.Expr
	columns map[ref]bool
	rows    []bool // for each source, whether its row is known
}

func (b *block) knowing(given []tree.Expr) *knowledge {
	k := &knowledge{block: b, given: given, columns: map[ref]bool{}, rows: make([]bool, len(b.sources))}
	for _, e := range given {
		if c, ok := e.(*tree.Column); ok {
			k.columns[b.resolve(c)] = true
		}
	}
	for last := -1; last != k.size(); {
		last = k.size()
		k.equate(b.Where, nil)
		k.join(b.From)
		for i := range k.rows {
			k.rows[i] = k.rows[i] || k.identifies(i)
		}
	}
	return k
}

func (k *knowledge) size() int {
	n := len(k.columns)
	for _, known := range k.rows {
		if known {
			n++
		}
	}
	return n
}

func (k *knowledge) everySource() bool { return !slices.Contains(k.rows, false) }

// identifies reports whether the known columns of a source single out one of its rows.
func (k *knowledge) identifies(source int) bool {
	t := k.tables[source]
	if t == nil || t.View {
		return false
	}
	known := slices.DeleteFunc(slices.Clone(t.Columns), func(c *schema.Column) bool { return !k.columns[ref{source, strings.ToLower(c.Name)}] })
	for _, key := range t.Keys {
		if !slices.ContainsFunc(key, func(c *schema.Column) bool { return c.Nullable || !slices.Contains(known, c) }) {
			return true
		}
	}
	return len(known) > 0 && k.Judge.Distinct(known)
}

func (k *knowledge) join(from tree.Source) {
	j, ok := from.(*tree.Join)
	if !ok {
		return
	}
	k.join(j.Left)
	k.join(j.Right)
	// The condition of an outer join tells nothing about the side whose rows are all kept.
	kept := map[tree.JoinKind]tree.Source{tree.LeftJoin: j.Left, tree.RightJoin: j.Right}[j.Kind]
	k.equate(j.On, tree.Joined(kept))
	for _, name := range j.Using {
		for _, left := range tree.Joined(j.Left) {
			for _, right := range tree.Joined(j.Right) {
				x, y := &tree.Column{Table: tree.LabelOf(left), Name: name}, &tree.Column{Table: tree.LabelOf(right), Name: name}
				if k.column(x) != nil && k.column(y) != nil {
					k.equate(&tree.Call{Name: "=", Args: []tree.Expr{x, y}}, tree.Joined(kept))
				}
			}
		}
	}
}

// equate learns the columns that a condition makes equal to something known.
func (k *knowledge) equate(condition tree.Expr, except []tree.Source) {
	call, ok := condition.(*tree.Call)
	if !ok {
		return
	}
	for i, arg := range call.Args {
		switch c, isColumn := arg.(*tree.Column); {
		case call.Name == "and":
			k.equate(arg, except)
		case isColumn && (call.Name == "=" || call.Name == "<=>") && k.knows(call.Args[1-i]):
			if r := k.resolve(c); r.source < 0 || !slices.Contains(except, k.sources[r.source]) {
				k.columns[r] = true
			}
		}
	}
}

func (k *knowledge) all(exprs []tree.Expr) bool {
	return !slices.ContainsFunc(exprs, func(e tree.Expr) bool { return e == nil || !k.knows(e) })
}

// knows reports whether an expression has only one possible value.
func (k *knowledge) knows(e tree.Expr) bool { return k.knowsUnless(e, false) }

// knowsUnless is knows, but if grouped is set it takes the results of aggregates to be known.
func (k *knowledge) knowsUnless(e tree.Expr, grouped bool) bool {
	known := true
	tree.Walk(e, func(node tree.Node) bool {
		if e, ok := node.(tree.Expr); ok && slices.ContainsFunc(k.given, func(g tree.Expr) bool { return k.same(e, g) }) {
			return false
		}
		switch n := node.(type) {
		case *tree.Column:
			r := k.resolve(n)
			known = known && (k.columns[r] || r.source == outer || r.source >= 0 && k.rows[r.source])
		case *tree.Aggregate:
			known = known && grouped
			return false
		}
		return known
	})
	return known
}
