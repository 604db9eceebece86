package analysis

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// A Doubt is something in a statement that two correct servers may do differently.
type Doubt struct {
	Reason string
	// Chooses is set if it decides which rows are used, and so may change how many there are.
	// Any other doubt changes only values.
	Chooses bool
	// OnlyKeys is set if all that it can change is which AUTO_INCREMENT values rows get.
	OnlyKeys bool
}

// Doubts returns the doubts about a step. They leave out what [Judge.Order] says about its result set.
func (j *Judge) Doubts(s Step) []Doubt {
	d := &doubter{Judge: j, code: s.Code, at: s.where(), seen: map[*schema.Table]bool{}}
	if s.Code.Definition != nil {
		d.at = fmt.Sprintf("line %d of %s", s.Line, d.at)
	}
	switch s.Command.(type) {
	case *syntax.Show, *syntax.ShowConditions:
		d.add(true, "asks the server about itself")
	}
	if cursor := s.cursorQuery(); cursor != nil {
		if q, ok := cursor.SQL.(tree.Query); ok && !d.isSorted(q) {
			d.add(false, "opens a cursor whose ORDER BY does not fix the order of its rows")
		}
	}
	nodes := s.Nodes()
	if q := s.Query(); q != nil {
		d.shown = j.throughView(q)
		nodes = []tree.Node{d.shown}
	}
	for _, n := range nodes {
		tree.Walk(n, d.node)
	}
	return d.found
}

// Query returns the query whose rows a step sends to the client, or nil.
func (s Step) Query() tree.Query {
	if q, ok := s.SQL.(tree.Query); ok && s.Targets == nil {
		return q
	}
	return nil
}

// SendsRows reports whether a step may give a result set.
func (s Step) SendsRows() bool {
	switch s.Command.(type) {
	case *syntax.Show, *syntax.ShowConditions:
		return true
	}
	_, foreign := s.SQL.(*tree.Foreign)
	return s.Query() != nil || foreign && s.Targets == nil
}

type doubter struct {
	*Judge
	code  *compile.Program
	at    string
	shown tree.Query // the query whose rows the client gets, or nil
	seen  map[*schema.Table]bool
	found []Doubt
}

func (d *doubter) add(chooses bool, what string) {
	d.found = append(d.found, Doubt{Reason: d.at + " " + what, Chooses: chooses})
}

const looseLimit = "has a LIMIT whose ORDER BY does not fix the rows"

func (d *doubter) node(node tree.Node) bool {
	switch n := node.(type) {
	case *tree.Select:
		d.query(d.block(n))
	case *tree.SetOp:
		if n.Limit != nil && node != d.shown && !d.isSorted(n) {
			d.add(true, looseLimit)
		}
	case *tree.Exists:
		if s, ok := n.Query.(*tree.Select); ok {
			tree.Walk(&tree.Select{From: s.From, Where: s.Where}, d.node)
			return false
		}
	case *tree.Insert:
		d.insert(n)
	case *tree.Update:
		d.change(&tree.Select{From: n.From, Where: n.Where, OrderBy: n.OrderBy, Limit: n.Limit}, tree.OnUpdate, tree.Contains[*tree.SetUserVar](n))
	case *tree.Delete:
		d.change(&tree.Select{From: n.From, Where: n.Where, OrderBy: n.OrderBy, Limit: n.Limit}, tree.OnDelete, false)
	case *tree.Table:
		if isDictionary(n.Name) {
			d.add(true, "reads information_schema, which describes each side's own server")
		} else if t := d.table(n.Name); t != nil && t.Query != nil && !d.seen[t] {
			d.seen[t] = true
			tree.Walk(t.Query, d.node)
		}
	case *tree.Call:
		if n.Name == "database" {
			d.add(false, "uses the name of the database")
		}
	}
	return true
}

// isSorted reports whether the sequence of a query's rows is fixed.
func (d *doubter) isSorted(q tree.Query) bool {
	switch q := q.(type) {
	case *tree.Select:
		b := d.block(q)
		return b.fixes(b.keys(q.OrderBy), b.shown())
	case *tree.SetOp:
		var names []string
		for _, f := range tree.FirstFields(q) {
			names = append(names, f.Name)
		}
		return !unionOrder(&tree.SetOp{OrderBy: q.OrderBy, Limit: &tree.Limit{}}, names).Cut
	default:
		return false
	}
}

var (
	listers = scan.Words(`group_concat json_arrayagg json_objectagg`)
	// byPosition has the window functions that tell apart rows which tie.
	byPosition = scan.Words(`row_number ntile lag lead first_value last_value nth_value`)
	summers    = scan.Words(`sum avg std stddev stddev_pop stddev_samp variance var_pop var_samp`)
)

func (d *doubter) query(b *block) {
	outermost := tree.Query(b.Select) == d.shown
	if b.Limit != nil && !outermost && !d.isSorted(b.Select) {
		d.add(true, looseLimit)
	}
	if tree.Contains[*tree.SetUserVar](b.Select) && !b.fixes(nil, nil) {
		d.add(false, "assigns a variable for each of several rows")
	}
	for _, a := range b.aggregates() {
		switch {
		case a.Over != nil:
			framed := byPosition[a.Name] || strings.HasPrefix(strings.ToUpper(a.Over.Frame), "ROWS")
			if framed && !b.fixes(append(b.keys(a.Over.OrderBy), a.Over.PartitionBy...), nil) {
				d.add(true, "has a window whose ORDER BY does not fix the order of its rows")
			}
		case listers[a.Name] && !b.fixesList(a):
			if !outermost || plainList(a) == nil || !slices.Contains(b.shown(), tree.Expr(a)) {
				d.add(false, "has a "+strings.ToUpper(a.Name)+" whose order is not fixed")
			}
		case summers[a.Name] && b.hasFloat(a):
			d.add(false, "adds floating-point numbers, whose sum depends on their order")
		}
	}
	if b.isGrouped() {
		k := b.knowing(b.keys(b.GroupBy))
		if slices.ContainsFunc(b.shown(), func(e tree.Expr) bool { return e == nil || !k.knowsUnless(e, true) }) {
			d.add(false, "selects a column that its GROUP BY does not fix")
		}
	}
}

func (b *block) hasFloat(e tree.Expr) (found bool) {
	tree.Walk(e, func(n tree.Node) bool {
		if e, ok := n.(tree.Expr); ok {
			c := b.column(e)
			found = found || c != nil && c.Type.Kind() == value.KindDouble
		}
		return !found
	})
	return found
}

func (d *doubter) insert(n *tree.Insert) {
	if s, ok := n.Query.(*tree.Select); ok && d.block(s).fixes(nil, nil) {
		return
	}
	skips := n.Ignore || n.Replace || n.OnDuplicate != nil
	unsorted, reason := n.Query != nil && !d.isSorted(n.Query), "inserts the rows of a query whose order is not fixed"
	switch {
	case unsorted && (skips || d.Programs.Triggers(n.Table.Name.Name, tree.OnInsert) != nil):
		d.add(false, reason)
		return
	case !d.generatesKeys(n), n.Query == nil && (!skips || len(n.Rows) < 2):
		return
	case !unsorted:
		reason = "inserts several rows, and the gaps that AUTO_INCREMENT then leaves may differ"
	}
	d.found = append(d.found, Doubt{Reason: d.at + " " + reason, OnlyKeys: true})
}

// generatesKeys reports whether an INSERT may leave a column to AUTO_INCREMENT.
func (d *doubter) generatesKeys(n *tree.Insert) bool {
	if t := d.table(n.Table.Name); t != nil {
		return t.Auto() != nil && !containsFold(n.Columns, t.Auto().Name)
	}
	for _, in := range d.code.Code {
		if c, ok := in.SQL.(*tree.CreateTable); ok && c.Name.Same(n.Table.Name) && c.Like == nil {
			return slices.ContainsFunc(c.Columns, func(c tree.ColumnDef) bool { return c.AutoIncrement })
		}
	}
	return true
}

// change takes the query that finds the rows of an UPDATE or DELETE.
func (d *doubter) change(rows *tree.Select, kind tree.Write, assigns bool) {
	fires := slices.ContainsFunc(tablesOf(rows.From), func(t *tree.Table) bool { return d.Programs.Triggers(t.Name.Name, kind) != nil })
	switch {
	case rows.Limit == nil && !fires && !assigns, d.isSorted(rows):
	case rows.Limit != nil:
		d.add(true, looseLimit)
	default:
		d.add(false, "writes several rows in an order that is not fixed")
	}
}
