package tree

// Rewrite returns a copy of root in which f has replaced some nodes. It calls f on
// each node, parents first. If f returns nil, Rewrite copies the node and goes on
// with its children. Otherwise the result replaces the node and Rewrite does not
// descend into it; f can do that itself with [RewriteChildren].
func Rewrite[N Node](root N, f func(Node) Node) N {
	return sub(&rewriter{f: f}, root)
}

// RewriteChildren is [Rewrite] without the call of f on n itself.
func RewriteChildren[N Node](n N, f func(Node) Node) N {
	return n.rewrite(&rewriter{f: f}).(N)
}

// Walk calls visit on each node, parents first. It skips the children of a
// node for which visit returns false.
func Walk(root Node, visit func(Node) bool) {
	sub(&rewriter{readOnly: true, f: func(n Node) Node {
		if visit(n) {
			return nil
		}
		return n
	}}, root)
}

// Contains reports whether root or a node below it has the type N.
func Contains[N Node](root Node) bool {
	found := false
	Walk(root, func(n Node) bool {
		_, is := n.(N)
		found = found || is
		return !found
	})
	return found
}

// ColumnNames returns the name of each [Column] in root.
func ColumnNames(root Node) (names []string) {
	Walk(root, func(n Node) bool {
		if column, ok := n.(*Column); ok {
			names = append(names, column.Name)
		}
		return true
	})
	return names
}

type rewriter struct {
	f        func(Node) Node
	readOnly bool // the result is discarded, so lists need no copy
}

func sub[N Node](r *rewriter, n N) N {
	if Node(n) == nil {
		return n
	}
	if replacement := r.f(n); replacement != nil {
		return replacement.(N)
	}
	return n.rewrite(r).(N)
}

func each[T any](r *rewriter, list []T, f func(*rewriter, T) T) []T {
	if r.readOnly || len(list) == 0 {
		for _, item := range list {
			f(r, item)
		}
		return list
	}
	out := make([]T, len(list))
	for i, item := range list {
		out[i] = f(r, item)
	}
	return out
}

func (r *rewriter) exprs(list []Expr) []Expr { return each(r, list, sub[Expr]) }

func (r *rewriter) orders(list []Order) []Order {
	return each(r, list, func(r *rewriter, o Order) Order { return Order{sub(r, o.Expr), o.Desc} })
}

func (r *rewriter) with(list []CTE) []CTE {
	return each(r, list, func(r *rewriter, c CTE) CTE { c.Query = sub(r, c.Query); return c })
}

func (r *rewriter) assignments(list []Assignment) []Assignment {
	return each(r, list, func(r *rewriter, a Assignment) Assignment { a.Value = sub(r, a.Value); return a })
}

func (r *rewriter) limit(l *Limit) *Limit {
	if l == nil {
		return nil
	}
	offset := sub(r, l.Offset)
	return &Limit{sub(r, l.Count), offset}
}

func (n *Literal) rewrite(*rewriter) Node     { return n }
func (n *Column) rewrite(*rewriter) Node      { return n }
func (n *Local) rewrite(*rewriter) Node       { return n }
func (n *UserVar) rewrite(*rewriter) Node     { return n }
func (n *SysVar) rewrite(*rewriter) Node      { return n }
func (n *Placeholder) rewrite(*rewriter) Node { return n }
func (n *Param) rewrite(*rewriter) Node       { return n }
func (n *Default) rewrite(*rewriter) Node     { return n }
func (n *Inserted) rewrite(*rewriter) Node    { return n }
func (n *Table) rewrite(*rewriter) Node       { return n }
func (n *Inline) rewrite(*rewriter) Node      { return n }

// Variables have no meaning in the definitions of columns and keys, so only
// the query of a DDL statement counts as its child.
func (n *AlterTable) rewrite(*rewriter) Node   { return n }
func (n *RenameTables) rewrite(*rewriter) Node { return n }
func (n *DropTables) rewrite(*rewriter) Node   { return n }
func (n *Truncate) rewrite(*rewriter) Node     { return n }
func (n *CreateSchema) rewrite(*rewriter) Node { return n }
func (n *AlterSchema) rewrite(*rewriter) Node  { return n }
func (n *DropSchema) rewrite(*rewriter) Node   { return n }

func (n *SetUserVar) rewrite(r *rewriter) Node {
	c := *n
	c.Value = sub(r, c.Value)
	return &c
}

func (n *Call) rewrite(r *rewriter) Node {
	c := *n
	c.Args = r.exprs(c.Args)
	return &c
}

func (n *RoutineCall) rewrite(r *rewriter) Node {
	c := *n
	c.Args = r.exprs(c.Args)
	return &c
}

func (n *HostCall) rewrite(r *rewriter) Node {
	c := *n
	c.Args = r.exprs(c.Args)
	return &c
}

func (n *Case) rewrite(r *rewriter) Node {
	c := *n
	c.Operand = sub(r, c.Operand)
	c.Whens = each(r, c.Whens, func(r *rewriter, w When) When { return When{sub(r, w.Cond), sub(r, w.Result)} })
	c.Else = sub(r, c.Else)
	return &c
}

func (n *Cast) rewrite(r *rewriter) Node {
	c := *n
	c.Expr = sub(r, c.Expr)
	return &c
}

func (n *Collate) rewrite(r *rewriter) Node {
	c := *n
	c.Expr = sub(r, c.Expr)
	return &c
}

func (n *Row) rewrite(r *rewriter) Node {
	c := *n
	c.Items = r.exprs(c.Items)
	return &c
}

func (n *Aggregate) rewrite(r *rewriter) Node {
	c := *n
	c.Args = r.exprs(c.Args)
	c.OrderBy = r.orders(c.OrderBy)
	c.Limit = r.limit(c.Limit)
	if w := c.Over; w != nil {
		c.Over = &Window{r.exprs(w.PartitionBy), r.orders(w.OrderBy), w.Frame, w.Interval}
	}
	return &c
}

func (n *Subquery) rewrite(r *rewriter) Node {
	c := *n
	c.Query = sub(r, c.Query)
	return &c
}

func (n *Exists) rewrite(r *rewriter) Node {
	c := *n
	c.Query = sub(r, c.Query)
	return &c
}

func (n *Quantified) rewrite(r *rewriter) Node {
	c := *n
	c.Left = sub(r, c.Left)
	c.Query = sub(r, c.Query)
	return &c
}

func (n *Native) rewrite(r *rewriter) Node {
	c := *n
	c.Parts = each(r, c.Parts, func(r *rewriter, p Part) Part { p.Expr = sub(r, p.Expr); return p })
	return &c
}

func (n *Select) rewrite(r *rewriter) Node {
	c := *n
	c.With = r.with(c.With)
	c.Fields = each(r, c.Fields, func(r *rewriter, f Field) Field { f.Expr = sub(r, f.Expr); return f })
	c.From = sub(r, c.From)
	c.Where = sub(r, c.Where)
	c.GroupBy = r.orders(c.GroupBy)
	c.Having = sub(r, c.Having)
	c.OrderBy = r.orders(c.OrderBy)
	c.Limit = r.limit(c.Limit)
	return &c
}

func (n *SetOp) rewrite(r *rewriter) Node {
	c := *n
	c.With = r.with(c.With)
	c.Left = sub(r, c.Left)
	c.Right = sub(r, c.Right)
	c.OrderBy = r.orders(c.OrderBy)
	c.Limit = r.limit(c.Limit)
	return &c
}

func (n *Derived) rewrite(r *rewriter) Node {
	c := *n
	c.Query = sub(r, c.Query)
	return &c
}

func (n *Join) rewrite(r *rewriter) Node {
	c := *n
	c.Left = sub(r, c.Left)
	c.Right = sub(r, c.Right)
	c.On = sub(r, c.On)
	return &c
}

func (n *Insert) rewrite(r *rewriter) Node {
	c := *n
	c.Table = sub(r, c.Table)
	c.Rows = each(r, c.Rows, (*rewriter).exprs)
	c.Query = sub(r, c.Query)
	c.OnDuplicate = r.assignments(c.OnDuplicate)
	return &c
}

func (n *Update) rewrite(r *rewriter) Node {
	c := *n
	c.With = r.with(c.With)
	c.From = sub(r, c.From)
	c.Set = r.assignments(c.Set)
	c.Where = sub(r, c.Where)
	c.OrderBy = r.orders(c.OrderBy)
	c.Limit = r.limit(c.Limit)
	return &c
}

func (n *Delete) rewrite(r *rewriter) Node {
	c := *n
	c.With = r.with(c.With)
	c.From = sub(r, c.From)
	c.Where = sub(r, c.Where)
	c.OrderBy = r.orders(c.OrderBy)
	c.Limit = r.limit(c.Limit)
	return &c
}

func (n *Foreign) rewrite(r *rewriter) Node {
	c := *n
	c.Text = sub(r, c.Text)
	return &c
}

func (n *CreateTable) rewrite(r *rewriter) Node {
	c := *n
	c.Query = sub(r, c.Query)
	return &c
}

func (n *CreateView) rewrite(r *rewriter) Node {
	c := *n
	c.Query = sub(r, c.Query)
	return &c
}
