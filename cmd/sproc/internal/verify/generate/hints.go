package generate

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/analysis"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/rowset"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// hints are what a program's body tells about one of its variables.
type hints struct {
	// columns has those that it is compared with or stored in, and stores the latter alone.
	columns, stores []*schema.Column
	// literals has the values that it is tested against, as SQL.
	literals []string
	// counts is set if it bounds a loop or a length, so that a huge value would only waste time.
	counts bool
	// feeds has the variables that are computed from it.
	feeds []string
}

func (h *hints) merge(other *hints) {
	h.columns, h.stores = addNew(h.columns, other.columns...), addNew(h.stores, other.stores...)
	h.literals, h.counts = addNew(h.literals, other.literals...), h.counts || other.counts
}

func addNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// A study holds the hints of one program, by [analysis.VariableKey].
type study struct {
	g         *Generator
	variables map[string]*hints
	labels    []*tree.Table // of the statement being read
}

func (g *Generator) study(code *compile.Program) *study {
	if s := g.studies[code]; s != nil {
		return s
	}
	s := &study{g: g, variables: map[string]*hints{}}
	if g.studies == nil {
		g.studies = map[*compile.Program]*study{}
	}
	g.studies[code] = s // a recursive call finds what is known so far
	for pc, step := range analysis.Steps(code) {
		s.step(step)
		if step.Op == compile.OpJump || step.Op == compile.OpJumpIfNot {
			s.loop(code.Code[min(step.Dest, pc+1) : pc+1])
		}
	}
	return s
}

// about returns the hints of a variable, with those of all that it feeds.
func (s *study) about(key string) *hints {
	all := new(hints)
	for i, keys := 0, []string{key}; i < len(keys); i++ {
		if h := s.variables[keys[i]]; h != nil {
			all.merge(h)
			keys = addNew(keys, h.feeds...)
		}
	}
	return all
}

// each calls f with the hints of each variable in an expression, outside its subqueries.
func (s *study) each(e tree.Expr, f func(*hints)) {
	tree.Walk(e, func(n tree.Node) bool {
		if key := analysis.VariableKey(n); key != "" {
			if s.variables[key] == nil {
				s.variables[key] = new(hints)
			}
			f(s.variables[key])
		}
		_, nested := n.(tree.Query)
		return !nested
	})
}

// loop takes the instructions that a jump goes back over.
func (s *study) loop(body []compile.Instr) {
	for _, in := range body {
		if in.Op == compile.OpJumpIfNot {
			s.each(in.Expr, func(h *hints) { h.counts = true })
		}
	}
}

func (s *study) step(step analysis.Step) {
	nodes := step.Nodes()
	s.labels = nil
	for _, n := range nodes {
		tree.Walk(n, func(n tree.Node) bool {
			if t, ok := n.(*tree.Table); ok {
				s.labels = append(s.labels, t)
			}
			return true
		})
	}
	for i, target := range step.Targets {
		s.each(step.Assigns(i), func(h *hints) { h.feeds = addNew(h.feeds, analysis.VariableKey(target)) })
	}
	if _, isSwitch := step.Expr.(*tree.UserVar); isSwitch && step.Op == compile.OpJumpIfNot {
		s.each(step.Expr, func(h *hints) { h.literals = addNew(h.literals, "0") })
	}
	if step.Op == compile.OpSetCase {
		s.each(step.Expr, func(h *hints) { h.feeds = addNew(h.feeds, analysis.SlotKey(step.Index, "")) })
	}
	if call, ok := step.Command.(*syntax.Call); ok {
		s.pass(syntax.Procedure, call.Name.Name, call.Args)
	}
	for _, n := range nodes {
		tree.Walk(n, s.node)
	}
}

var (
	comparisons = scan.Words(`= <> < <= > >= <=> in between like regexp find_in_set strcmp field nullif`)
	nullTests   = scan.Words(`isnull ifnull coalesce`)
	sizers      = scan.Words(`repeat space lpad rpad sleep benchmark get_lock`)
)

func (s *study) node(node tree.Node) bool {
	switch n := node.(type) {
	case *tree.Call:
		for i, arg := range n.Args {
			switch {
			case comparisons[n.Name] && i > 0:
				s.compare(n.Args[0], arg, n.Name)
				s.compare(arg, n.Args[0], n.Name)
			case nullTests[n.Name] && i == 0:
				s.each(arg, func(h *hints) { h.literals = addNew(h.literals, null) })
			case sizers[n.Name]:
				s.each(arg, func(h *hints) { h.counts = true })
			}
		}
	case *tree.Case:
		for _, when := range n.Whens {
			s.compare(n.Operand, when.Cond, "=")
		}
	case *tree.Quantified:
		if fields := tree.FirstFields(n.Query); len(fields) == 1 {
			s.compare(n.Left, fields[0].Expr, n.Op)
		}
	case *tree.RoutineCall:
		s.pass(syntax.Function, n.Name, n.Args)
	case *tree.Insert:
		s.insert(n)
	case *tree.Update:
		for _, a := range n.Set {
			s.store(a.Value, s.column(&tree.Column{Table: a.Table, Name: a.Column}))
		}
	}
	return true
}

// compare notes that the variables of x are compared with y.
func (s *study) compare(x, y tree.Expr, operator string) {
	var found hints
	if literal, ok := y.(*tree.Literal); ok {
		found.literals = around(literal.Value, strings.ContainsAny(operator, "<>") && operator != "<>" || operator == "between")
	} else if neg, ok := y.(*tree.Call); ok && neg.Name == "neg" {
		if literal, ok := neg.Args[0].(*tree.Literal); ok && literal.Value.Kind().IsNumber() {
			found.literals = []string{"-" + literal.Value.Text()}
		}
	}
	tree.Walk(y, func(n tree.Node) bool {
		if c, ok := n.(*tree.Column); ok && s.column(c) != nil {
			found.columns = append(found.columns, s.column(c))
		}
		return found.columns == nil
	})
	if _, isCall := x.(*tree.Call); isCall && tree.Contains[*tree.Column](x) {
		found.literals = nil // they are about the column
	}
	s.each(x, func(h *hints) { h.merge(&found) })
}

// around returns a literal as SQL and, if it is a bound, the integers on both sides of it.
func around(v value.Value, isBound bool) []string {
	switch {
	case v.IsNull():
		return []string{null}
	case v.Kind() == value.KindInt && isBound && v.Int64() < math.MaxInt64:
		return []string{v.Text(), strconv.FormatInt(v.Int64()-1, 10), strconv.FormatInt(v.Int64()+1, 10)}
	case v.Kind().IsNumber():
		return []string{v.Text()}
	default:
		return []string{rowset.Cell{Text: v.Text()}.Literal(rowset.Text)}
	}
}

func (s *study) insert(n *tree.Insert) {
	t := s.g.Tables.Find(n.Table.Name.Name)
	if t == nil {
		return
	}
	var selected []tree.Expr
	for _, f := range tree.FirstFields(n.Query) {
		selected = append(selected, f.Expr)
	}
	for _, row := range append([][]tree.Expr{selected}, n.Rows...) {
		for i, e := range row {
			if i < len(n.Columns) {
				s.store(e, t.Column(n.Columns[i]))
			} else if n.Columns == nil && i < len(t.Columns) {
				s.store(e, t.Columns[i])
			}
		}
	}
	for _, a := range n.OnDuplicate {
		s.store(a.Value, t.Column(a.Column))
	}
}

func (s *study) store(e tree.Expr, c *schema.Column) {
	if c != nil {
		s.each(e, func(h *hints) { h.columns, h.stores = addNew(h.columns, c), addNew(h.stores, c) })
	}
}

// pass gives the arguments of a call the hints of the parameters.
func (s *study) pass(kind syntax.Kind, name string, args []tree.Expr) {
	if p := s.g.Programs.Find(kind, name); p != nil && p.Code != nil {
		for i, arg := range args[:min(len(args), len(p.Code.Definition.Params))] {
			theirs := s.g.study(p.Code).about(analysis.SlotKey(i, ""))
			s.each(arg, func(h *hints) { h.merge(theirs) })
		}
	}
}

// column finds a column among the tables of the statement being read, or returns nil.
func (s *study) column(c *tree.Column) *schema.Column {
	for _, label := range s.labels {
		if t := s.g.Tables.Find(label.Name.Name); t != nil && (c.Table == "" || strings.EqualFold(c.Table, label.Label())) && t.Column(c.Name) != nil {
			if t.View {
				return s.g.namesake(c.Name, t.Column(c.Name).Type)
			}
			return t.Column(c.Name)
		}
	}
	return nil
}

// affixes matches what programmers add to the name of a column to name a parameter.
var affixes = regexp.MustCompile(`^(p|v|a|i|in|arg|param|new|old)?_|_(in|val|value|param|arg)$|_`)

// namesake returns a column whose name and type suit a parameter, or nil. It prefers one that
// is a table's key, and then one that has rows.
func (g *Generator) namesake(name string, t value.Type) (best *schema.Column) {
	name = strings.ToLower(name)
	names, bestScore := []string{strings.ReplaceAll(name, "_", ""), affixes.ReplaceAllString(name, "")}, 0
	for _, table := range g.Tables {
		for _, c := range table.Columns {
			own := strings.ToLower(strings.ReplaceAll(c.Name, "_", ""))
			if table.View || !slices.Contains(names, own) && !slices.Contains(names, strings.ToLower(table.Name)+own) || !suits(c.Type, t) {
				continue
			}
			score := 1
			if len(g.Samples[table]) > 0 {
				score += 2
			}
			if slices.Contains(table.Identity(), c) {
				score++
			}
			if score > bestScore {
				best, bestScore = c, score
			}
		}
	}
	return best
}

// suits reports whether the values of a column can be given to a parameter.
func suits(column, parameter value.Type) bool {
	from, to := column.Kind(), parameter.Kind()
	return to.IsText() || from.IsNumber() && to.IsNumber() || from.IsTemporal() && to.IsTemporal() && (from == value.KindTime) == (to == value.KindTime)
}
