package plan

import (
	"context"
	"reflect"
	"slices"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/infoschema"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/registry"
)

// maxShared is how many parameters are searched for an equal one. Equal
// expressions must share a parameter for GROUP BY to match the select list.
const maxShared = 64

// A builder takes out of a statement what only the client can compute. The
// largest expressions that have a variable and no column become parameters.
// What needs the client for each row becomes a host call.
type builder struct {
	*Planner
	ctx    context.Context
	at     *link.Instance
	plan   *Plan
	failed map[int]error // as for [Planner.newPlan]
	err    error         // the first; the work goes on harmlessly
	inView bool
	// assigned has the user variables that change while the statement runs. Any
	// may change if allAssigned is set.
	assigned    []string
	allAssigned bool
	perRow      map[*tree.Call]bool
	stored      map[string]*registry.Routine // by the names of their host calls
	// strict and carried hold what noteStrictFields and noteCarried found.
	strict, carried map[tree.Node]bool
}

func (b *builder) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

// parameterize returns the backend's share of a statement.
func (b *builder) parameterize(stmt tree.Stmt) tree.Stmt {
	stmt = b.expandViews(tree.Rewrite(b.nativeView(stmt), b.findNativeCalls))
	_, b.inView = stmt.(*tree.CreateView)
	b.noteReads(stmt)
	b.noteStrictFields(stmt)
	tree.Walk(stmt, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.SetUserVar:
			b.assigned = append(b.assigned, n.Name)
		case *tree.RoutineCall:
			_, effects := b.function(n)
			b.allAssigned = b.allAssigned || effects.SetsUserVars
		}
		return true
	})
	b.noteCarried(stmt)
	return tree.Rewrite(stmt, b.rewrite)
}

// findNativeCalls finds the calls of our functions in native SQL.
func (b *builder) findNativeCalls(n tree.Node) tree.Node {
	native, ok := n.(*tree.Native)
	if !ok {
		return nil
	}
	native = sqlparse.Cut(native, b.conn.Syntax.Flavour, sqlparse.Holes{Function: func(name tree.Name) bool {
		c, _ := b.function(&tree.RoutineCall{Schema: name.Schema, Name: name.Name})
		return c != nil
	}})
	// In a select list a parameter would change the column's name.
	where := slices.IndexFunc(native.Parts, func(p tree.Part) bool { return p.Token.Is("WHERE") })
	if where < 0 {
		return native
	}
	conditions := tree.RewriteChildren(&tree.Native{Parts: native.Parts[where:]}, b.plainArgument)
	return &tree.Native{Parts: slices.Concat(native.Parts[:where], conditions.Parts)}
}

// plainArgument reads an argument that is one token, so that a call with no
// others can be computed ahead and the backend can use an index.
func (b *builder) plainArgument(n tree.Node) tree.Node {
	native, ok := n.(*tree.Native)
	if !ok || len(native.Parts) != 1 {
		return nil
	}
	if hole := native.Parts[0].Expr; hole != nil {
		return tree.Rewrite(hole, b.plainArgument)
	}
	if literal := skim.Tokens(native.Parts).Literal(b.conn.Syntax.Flavour, b.conn.Values.Mode); literal != nil {
		return literal
	}
	return nil
}

// function returns the stored function that a call names, or nil.
func (b *builder) function(call *tree.RoutineCall) (*registry.Routine, registry.Effects) {
	name := b.conn.Qualify(tree.Name{Schema: call.Schema, Name: call.Name})
	_, err := b.dependOn(b.ctx, b.plan, name.Schema, forRoutines)
	var c *registry.Routine
	var e registry.Effects
	if err == nil {
		c, err = b.registry.Find(b.ctx, syntax.Function, name)
	}
	if c != nil {
		e, err = b.registry.Effects(b.ctx, c)
	}
	b.fail(err)
	return c, e
}

func (b *builder) rewrite(n tree.Node) tree.Node {
	switch n := n.(type) {
	case *tree.Literal:
		return n
	case *tree.Select:
		return b.withInformationSchema(n)
	case *tree.Table:
		return b.informationSchema(n, infoschema.Filter{})
	case *tree.JSONTable:
		return b.jsonTable(n)
	case *tree.Row:
		return nil
	case *tree.Local:
		if record := b.at.Row(n); record != nil {
			return b.fields(n, record)
		}
	}
	x, ok := n.(tree.Expr)
	if !ok {
		return nil
	}
	if _, set := x.(*tree.SetUserVar); b.inView && (set || isVariable(x)) {
		b.fail(sqlerr.ViewWithVariable.New())
	}
	if !b.inView && b.isParameter(x) && !b.carriesMore(x) {
		return b.param(x)
	}
	return b.hostCallFor(x)
}

// fields replaces a ROW variable by a row of parameters. The variable may have
// other fields next time, so the plan cannot be reused.
func (b *builder) fields(v *tree.Local, record *eval.Record) tree.Node {
	b.plan.Reusable = false
	row := &tree.Row{}
	for i := range record.Columns {
		row.Items = append(row.Items, b.param(&tree.Local{Name: v.Name, Slot: v.Slot, Ordinal: i + 1}))
	}
	return row
}

// isParameter reports whether x can be computed before the statement is sent,
// and must be: it is the same for every row, but is not a constant.
func (b *builder) isParameter(x tree.Expr) bool {
	same, varies := true, false
	var visit func(tree.Node) bool
	visit = func(n tree.Node) bool {
		if !same {
			return false
		}
		switch n := n.(type) {
		case *tree.Literal, *tree.Case, *tree.Cast, *tree.Row: // not COLLATE, whose precedence a parameter would lose
		case *tree.Local, *tree.Placeholder, *tree.SysVar:
			varies = true
		case *tree.UserVar:
			same, varies = !b.allAssigned && !slices.Contains(b.assigned, n.Name), true
		case *tree.Call:
			f := builtin.Lookup(n.Name)
			same = !b.perRow[n] && f != nil && (!builtin.IsVolatile(n) || b.plan.singleRow)
			varies = varies || same && f.Volatility != builtin.Pure
			for _, arg := range n.Args {
				tree.Walk(arg, visit)
			}
			if !same {
				b.notePerRow(n)
			}
			return false
		case *tree.RoutineCall:
			c, effects := b.function(n)
			disturbed := effects.UsesSQL && b.plan.CallsWriter || effects.ReadsUserVars && (b.allAssigned || b.assigned != nil)
			same, varies = c != nil && !effects.Volatile && !disturbed, true
		default:
			same = false
		}
		return same
	}
	tree.Walk(x, visit)
	return same && varies
}

// notePerRow remembers a call that is no parameter, so that a long chain of
// operators is not searched again from each of its links.
func (b *builder) notePerRow(call *tree.Call) {
	if b.perRow == nil {
		b.perRow = map[*tree.Call]bool{}
	}
	b.perRow[call] = true
}

// param returns the parameter that stands for x.
func (b *builder) param(x tree.Expr) tree.Expr {
	p := b.plan
	index := slices.IndexFunc(p.params[:min(len(p.params), maxShared)], func(other *eval.Expr) bool {
		return !p.singleRow && reflect.DeepEqual(other.Source, x)
	})
	if index < 0 {
		index, p.params = len(p.params), append(p.params, b.compileTyped(x))
	}
	if b.strict[x] {
		p.strictParams = append(p.strictParams, index)
	}
	if err := b.failed[index]; err != nil {
		t := p.params[index].Type
		if t.Base == value.TypeUnknown {
			t = value.IntType
		}
		return b.addHostCall(&tree.HostCall{Name: "error", Type: t}, func(context.Context, []value.Value) (value.Value, error) { return value.Null, err })
	}
	return &tree.Param{Index: index}
}

// compileTyped compiles x with what the catalog says of its type.
func (b *builder) compileTyped(x tree.Expr) *eval.Expr {
	compiled := b.at.Program.Exprs.Compile(x)
	if call, ok := x.(*tree.RoutineCall); ok {
		if c, _ := b.function(call); c != nil {
			compiled.Type = c.Program.Definition.Returns.Scalar
		}
	}
	return compiled
}
