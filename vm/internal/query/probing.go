package query

import (
	"context"
	"reflect"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/probe"
)

// A probing is the plan of a query whose host calls a server looks up in tables of
// answers. Package probe says how those are filled, and an [inquiry] does it.
type probing struct {
	planner   *planner
	stmt      tree.Stmt // each host call's Func is a position in functions
	functions []*function
	// first is the number of the statement's parameters. The inputs follow them in a
	// function's formula.
	first int
	// foreign is set if the statement may call a function that only the server knows.
	foreign bool

	// outline is stmt, with its calls as [probe.Outline] spells them, for when the
	// functions have these types.
	outline *translate.Translation
	types   []value.Type
	// parsed is what was last read from the SQL of a request for the outline.
	parsed    *probe.Query
	parsedSQL string
	// describe serves parsed during the latest run.
	describe func(name skim.Tokens) *dialect.Table
	// writers says, for each name that the server has been asked about, whether it is
	// that of a function of its own which may write.
	writers map[string]bool
}

// A function is a host call together with those that its arguments are computed from,
// which then need no probes of their own.
type function struct {
	formula
	inputs []value.Column
	// ordered is set if each call counts, rather than each list of arguments.
	ordered bool
}

func (p *planner) probing(ctx context.Context, stmt tree.Stmt) (*probing, error) {
	g := &probing{planner: p, first: paramCount(stmt), writers: map[string]bool{}}
	g.foreign = tree.Contains[*tree.Native](stmt) || tree.Contains[*tree.RoutineCall](stmt)
	g.stmt = tree.Rewrite(stmt, g.gather)
	if p.env.Syntax.GroupsParametersByPosition {
		if native, ok := g.stmt.(*tree.Native); ok {
			g.stmt = nativeByPosition(native.Parts).Native()
		}
	}
	// The first translation finds the types of the inputs.
	if err := g.translate(ctx, g.declaredTypes()); err != nil {
		return nil, err
	}
	for _, f := range g.functions {
		f.compile(p.env.Mode, g.first, f.inputs)
	}
	return g, nil
}

// gather is a tree rewrite that makes each outermost host call one of the functions.
func (g *probing) gather(n tree.Node) tree.Node {
	switch n := n.(type) {
	case *tree.Native:
		return tree.RewriteChildren(withConditions(n.Parts).Native(), g.gather)
	case *tree.HostCall:
		var inputs []tree.Expr
		f := &function{formula: formula{source: carveOurs(n, containsCall, g.first, &inputs)}, ordered: has(n, hasEffects)}
		site := tree.RewriteChildren(&tree.HostCall{Name: n.Name, Args: inputs, Type: n.Type, Effects: f.ordered}, g.gather)
		site.Func = slices.IndexFunc(g.functions, func(other *function) bool { return !f.ordered && reflect.DeepEqual(other.source, f.source) })
		if site.Func < 0 {
			f.compile(0, g.first, nil)
			site.Func, g.functions = len(g.functions), append(g.functions, f)
		}
		return site
	}
	return nil
}

// declaredTypes returns what is known of the functions' types before any has run.
func (g *probing) declaredTypes() []value.Type {
	types := make([]value.Type, len(g.functions))
	for i, f := range g.functions {
		types[i] = f.compiled.Type
	}
	return types
}

// translate makes the outline one in which the functions have some types. A function
// whose type is not yet known passes for text.
func (g *probing) translate(ctx context.Context, types []value.Type) error {
	if g.outline != nil && slices.Equal(types, g.types) {
		return nil
	}
	var typed func(n tree.Node) tree.Node
	typed = func(n tree.Node) tree.Node {
		call, ok := n.(*tree.HostCall)
		if !ok {
			return nil
		}
		call = tree.RewriteChildren(call, typed)
		call.Type = knownOrText(types[call.Func])
		return call
	}
	env := g.planner.printingCalls(func(site dialect.CallSite) (string, error) {
		g.functions[site.Call.Func].noteInputs(site.Args)
		args := make([]string, len(site.Args))
		for i, arg := range site.Args {
			args[i] = arg.SQL
		}
		return probe.Outline(site.Call.Func, args), nil
	})
	t, err := translate.Statement(ctx, env, tree.Rewrite(g.stmt, typed))
	if err == nil {
		g.outline, g.types = t, slices.Clone(types)
	}
	return err
}

func knownOrText(t value.Type) value.Type {
	if t.Kind() == value.KindNull {
		return value.StringType
	}
	return t
}

// printingCalls returns the environment in which host calls are printed by f.
func (p *planner) printingCalls(f func(dialect.CallSite) (string, error)) dialect.Env {
	env, syntax := p.env, *p.env.Syntax
	env.Syntax, syntax.HostCall = &syntax, f
	return env
}

// noteInputs keeps the types on which all the calls of f agree.
func (f *function) noteInputs(args []dialect.Operand) {
	first := f.inputs == nil
	if first {
		f.inputs = make([]value.Column, len(args))
	}
	for i, arg := range args {
		if first {
			f.inputs[i].Type = arg.Type
		} else if f.inputs[i].Type != arg.Type {
			f.inputs[i].Type = value.Type{}
		}
	}
}

func (g *probing) isOrdered() bool {
	return slices.ContainsFunc(g.functions, func(f *function) bool { return f.ordered })
}

// mayRepeat reports whether a run that has failed has left no effects.
func (g *probing) mayRepeat() bool {
	return !g.isOrdered() && g.parsed != nil && g.parsed.Volatility() < dialect.Irreversible
}

// backend returns what package probe must know of the server.
func (g *probing) backend() probe.Backend {
	env := g.planner.env
	return probe.Backend{
		Flavour: env.Syntax.Flavour, Mode: env.Mode,
		PipesAreOr:    env.Syntax.MySQLFunctions && !env.Mode.Has(value.ModePipesAsConcat),
		LocksAnyQuery: env.Syntax.WritesLockReads,
		Table:         func(name skim.Tokens) *dialect.Table { return g.describe(name) },
	}
}

// parse reads the SQL of a request for the outline.
func (g *probing) parse(x *execution, sql string) (q *probe.Query, err error) {
	g.describe = func(name skim.Tokens) *dialect.Table {
		table, _ := x.env.Tables.Table(x.ctx, x.qualifiedName(&name)) // the query will meet any error again
		return table
	}
	if sql == g.parsedSQL && !g.isOrdered() { // ordered calls rely on the tables' present keys
		return g.parsed, nil
	}
	backend, ordered := g.backend(), make([]bool, len(g.functions))
	for i, f := range g.functions {
		ordered[i] = f.ordered
	}
	backend.Volatile = func(names []string) (volatile map[string]dialect.Volatility) {
		volatile, err = g.judge(x, names)
		return volatile
	}
	if q = probe.Parse(sql, backend, ordered); err == nil {
		err = g.checkRollup(q)
	}
	if err == nil {
		g.parsed, g.parsedSQL = q, sql
	}
	return q, err
}

// checkRollup refuses a query whose total rows would fail to show NULL for a call.
func (g *probing) checkRollup(q *probe.Query) error {
	if g.planner.env.Syntax.GroupsParametersByPosition && q.RollsUpCall {
		return unsupported("WITH ROLLUP on a stored function that is not a whole item of the select list")
	}
	return nil
}

// judge returns the volatility of the server's functions that have some names.
func (g *probing) judge(x *execution, names []string) (map[string]dialect.Volatility, error) {
	calls := x.env.Syntax.Calls
	unknown := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		_, asked := g.writers[name]
		return !g.foreign || asked || sqlparse.Predefined(scan.Token{Kind: scan.Word, Text: name})
	})
	if len(unknown) > 0 {
		r := calls.Writers(unknown)
		r.Rows = eachRow(func(row []value.Value) error {
			g.writers[row[0].Text()] = true
			return nil
		})
		if err := x.conn.Inspect(x.ctx, &r); err != nil {
			return nil, err
		}
		for _, name := range unknown {
			if !g.writers[name] {
				g.writers[name] = false
			}
		}
	}
	volatile := map[string]dialect.Volatility{}
	for _, name := range names {
		if volatile[name] = calls.Volatility(name); volatile[name] == dialect.Steady && g.writers[name] {
			volatile[name] = dialect.Writes
		}
	}
	return volatile, nil
}
