package vm

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
)

// maxShared is how many parameters are searched for an equal one. Equal
// expressions must share a parameter for GROUP BY to match the select list.
const maxShared = 64

// A hostFunc computes a tree.HostCall.
type hostFunc struct {
	name string
	run  func(args []value.Value) (value.Value, error)
}

// A lifter takes out of a statement what only the client can compute. The
// largest expressions that have a variable and no column become parameters;
// what needs the client for each row becomes a host call.
type lifter struct {
	*Session
	frame  *frame
	plan   *plan
	failed map[int]error
	err    error

	inView bool
	// assigned has the user variables that change while the statement runs; all
	// may if allAssigned is set.
	assigned    []string
	allAssigned bool
}

func (l *lifter) fail(err error) {
	if l.err == nil {
		l.err = err
	}
}

func (l *lifter) lift(stmt tree.Stmt) tree.Stmt {
	_, l.inView = stmt.(*tree.CreateView)
	stmt = tree.Rewrite(stmt, l.cutRaw)
	tree.Walk(stmt, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.SetUserVar:
			l.assigned = append(l.assigned, n.Name)
		case *tree.RoutineCall:
			_, effects := l.function(n)
			l.allAssigned = l.allAssigned || effects.setsUserVars
		}
		return true
	})
	return tree.Rewrite(stmt, l.rewrite)
}

// cutRaw finds the calls of our functions in the backend's own SQL.
func (l *lifter) cutRaw(n tree.Node) tree.Node {
	raw, ok := n.(*tree.Native)
	if !ok {
		return nil
	}
	raw = sqlparse.Cut(raw, l.Syntax.Flavour, sqlparse.Holes{Function: func(name tree.Name) bool {
		c, _ := l.function(&tree.RoutineCall{Schema: name.Schema, Name: name.Name})
		return c != nil
	}})
	// In a select list a parameter would change the column's name.
	where := slices.IndexFunc(raw.Parts, func(p tree.Part) bool { return p.Token.Is("WHERE") })
	if where < 0 {
		return raw
	}
	conditions := tree.RewriteChildren(&tree.Native{Parts: raw.Parts[where:]}, l.plainArgument)
	return &tree.Native{Parts: slices.Concat(raw.Parts[:where], conditions.Parts)}
}

// plainArgument reads an argument that is one token, so that a call with no
// others can be computed ahead and the backend can use an index.
func (l *lifter) plainArgument(n tree.Node) tree.Node {
	raw, ok := n.(*tree.Native)
	if !ok || len(raw.Parts) != 1 {
		return nil
	}
	switch part := raw.Parts[0]; {
	case part.Expr != nil:
		return tree.Rewrite(part.Expr, l.plainArgument)
	case part.Token.Kind == scan.Number:
		if v, err := value.ParseNumber(part.Token.Text); err == nil {
			return &tree.Literal{Value: v}
		}
	case part.Token.Kind == scan.String && part.Token.Text[0] == '\'':
		return &tree.Literal{Value: value.String(scan.Unquote(part.Token, l.Syntax.Flavour, l.values.Mode))}
	}
	return nil
}

// function returns the stored function that a call names, or nil.
func (l *lifter) function(call *tree.RoutineCall) (*callee, effects) {
	name := l.qualify(tree.Name{Schema: call.Schema, Name: call.Name})
	_, err := l.dependOn(l.plan, name.Schema, true)
	var c *callee
	var e effects
	if err == nil {
		c, err = l.resolve(syntax.Function, name)
	}
	if c != nil {
		e, err = l.effectsOf(c)
	}
	l.fail(err)
	return c, e
}

func (l *lifter) rewrite(n tree.Node) tree.Node {
	switch n := n.(type) {
	case *tree.Literal:
		return n
	case *tree.Select:
		return l.withInformationSchema(n)
	case *tree.Table:
		return l.informationSchema(n, nil)
	case *tree.JSONTable:
		return l.jsonTable(n)
	case *tree.Row:
		return nil
	case *tree.Local:
		if record := l.frame.Row(n); record != nil {
			return l.fields(n, record)
		}
	}
	x, ok := n.(tree.Expr)
	if !ok {
		return nil
	}
	if _, set := x.(*tree.SetUserVar); l.inView && (set || isVariable(x)) {
		l.fail(sqlerr.ViewWithVariable.New())
	}
	if !l.inView && !hidesDigits(x) && l.liftable(x) { // a parameter has only the digits that it shows
		return l.param(x)
	}
	return l.hostCallFor(x)
}

// fields spells a ROW variable out. Its shape may be another next time.
func (l *lifter) fields(v *tree.Local, record *eval.Record) tree.Node {
	l.plan.reusable = false
	row := &tree.Row{}
	for i := range record.Columns {
		row.Items = append(row.Items, l.param(&tree.Local{Name: v.Name, Slot: v.Slot, Ordinal: i + 1}))
	}
	return row
}

// liftable reports whether x is the same for every row, and is no constant.
func (l *lifter) liftable(x tree.Expr) bool {
	same, varies := true, false
	tree.Walk(x, func(n tree.Node) bool {
		if !same {
			return false
		}
		switch n := n.(type) {
		case *tree.Literal, *tree.Case, *tree.Cast, *tree.Collate, *tree.Row:
		case *tree.Local, *tree.Placeholder, *tree.SysVar:
			varies = true
		case *tree.UserVar:
			same, varies = !l.allAssigned && !slices.Contains(l.assigned, n.Name), true
		case *tree.Call:
			f := builtin.Lookup(n.Name)
			same = f != nil && (!builtin.IsVolatile(n) || l.plan.once)
			varies = varies || same && f.Volatility != builtin.Pure
		case *tree.RoutineCall:
			c, effects := l.function(n)
			same, varies = c != nil && !effects.counts, true
		default:
			same = false
		}
		return same
	})
	return same && varies
}

func (l *lifter) param(x tree.Expr) tree.Expr {
	p := l.plan
	index := slices.IndexFunc(p.params[:min(len(p.params), maxShared)], func(other *eval.Expr) bool {
		return !p.once && reflect.DeepEqual(other.Source, x)
	})
	if index < 0 {
		index, p.params = len(p.params), append(p.params, l.compileTyped(x))
	}
	if err := l.failed[index]; err != nil {
		t := p.params[index].Type
		if t.Base == value.TypeUnknown {
			t = value.IntType
		}
		return l.host(&tree.HostCall{Name: "error", Type: t}, func([]value.Value) (value.Value, error) { return value.Null, err })
	}
	return &tree.Param{Index: index}
}

// compileTyped compiles x with what the catalog says of its type.
func (l *lifter) compileTyped(x tree.Expr) *eval.Expr {
	compiled := l.frame.program.exprs.Compile(x)
	if call, ok := x.(*tree.RoutineCall); ok {
		if c, _ := l.function(call); c != nil {
			compiled.Type = c.program.Definition.Returns.Scalar
		}
	}
	return compiled
}

// hostCallFor returns the host call that stands for x, or nil if the backend
// can compute x.
func (l *lifter) hostCallFor(x tree.Expr) tree.Node {
	s := l.Session
	switch n := x.(type) {
	case *tree.RoutineCall:
		return l.storedCall(n)
	case *tree.SetUserVar:
		return l.host(&tree.HostCall{Name: ":=", Args: []tree.Expr{n.Value}, Effects: true}, func(args []value.Value) (value.Value, error) {
			s.userVars.set(n.Name, args[0])
			return args[0], nil
		})
	case *tree.UserVar:
		// As in MySQL, its type is that of its value when the statement starts.
		l.plan.reusable = false
		v, err := s.userVar(n.Name)
		l.fail(err)
		t := value.StringType
		if !v.IsNull() {
			t = v.Type()
		}
		return l.host(&tree.HostCall{Name: "@" + n.Name, Type: t, Effects: true}, func([]value.Value) (value.Value, error) {
			return s.userVar(n.Name)
		})
	case *tree.Call:
		if n.Name == "last_insert_id" && len(n.Args) == 1 {
			return l.host(&tree.HostCall{Name: n.Name, Args: n.Args, Type: value.UintType, Effects: true}, func(args []value.Value) (value.Value, error) {
				return builtin.Lookup(n.Name).Call(&s.values, value.UintType, args)
			})
		}
	}
	return nil
}

// checkFunction refuses a call of one of MySQL's functions that only MySQL has.
func checkFunction(backend *dialect.Syntax, call *tree.RoutineCall) error {
	if backend.Verbatim || call.Schema != "" || !builtin.Lacks(call.Name) {
		return nil
	}
	return sqlerr.NotSupported.New(strings.ToUpper(call.Name) + "() on " + backend.Name)
}

func (l *lifter) storedCall(call *tree.RoutineCall) tree.Node {
	c, effects := l.function(call)
	if c == nil {
		l.fail(checkFunction(l.Syntax, call))
		return nil
	}
	l.fail(l.admit(c, len(call.Args)))
	d := c.program.Definition
	host := &tree.HostCall{Name: c.Name, Args: call.Args, Type: d.Returns.Scalar, Effects: effects.counts}
	if l.optimised() {
		host.Formula = c.program.formula()
	}
	if c.schema != l.schema {
		host.Name = c.qualified()
	}
	for _, param := range d.Params {
		if param.Direction != syntax.In || param.Type.IsRow() {
			l.fail(sqlerr.NotSupported.New("a function with OUT or ROW parameters in a query of tables"))
		}
		host.Params = append(host.Params, param.Type.Scalar)
	}
	s, name := l.Session, tree.Name{Schema: c.schema, Name: c.Name}
	return l.host(host, func(args []value.Value) (value.Value, error) { return s.callByName(name, args) })
}

// host registers a host call and lifts its arguments. Calls of one stored
// function share their number.
func (l *lifter) host(call *tree.HostCall, run func([]value.Value) (value.Value, error)) tree.Expr {
	p := l.plan
	call.Func = slices.IndexFunc(p.calls, func(f hostFunc) bool { return f.name == call.Name })
	if call.Func < 0 || call.Params == nil {
		call.Func, p.calls = len(p.calls), append(p.calls, hostFunc{call.Name, run})
	}
	return tree.RewriteChildren(call, l.rewrite)
}
