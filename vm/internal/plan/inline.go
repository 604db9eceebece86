package plan

import (
	"cmp"
	"context"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/footprint"
	"github.com/sproc/sproc/vm/internal/inline"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/query"
	"github.com/sproc/sproc/vm/internal/registry"
)

// restingRuns is how many runs of a query go straight to its host calls once inlining
// has proved to be in vain.
const restingRuns = 100

// An inlining is the part that a [Plan.Inlined] has of its own.
type inlining struct {
	functions map[int]*inline.Function // by the numbers of their host calls
	// expansions has one for each list of parameter types.
	expansions []expansion
	rest       int
}

// An expansion is a query with its functions inlined, and the plan that runs it.
type expansion struct {
	*inline.Query
	types []value.Type
	plan  *Plan
}

// TryInlined reports whether this run should try [Plan.Inlined] first.
func (p *Plan) TryInlined() bool {
	if p.Inlined == nil {
		return false
	}
	in := p.Inlined.inlining
	in.rest = max(in.rest-1, -1)
	return in.rest < 0
}

// RestInlined says whether [Plan.Inlined] is to be left alone for a while.
func (p *Plan) RestInlined(rest bool) {
	in := p.Inlined.inlining
	if in.expansions, in.rest = nil, 0; rest {
		in.rest = restingRuns
	}
}

// IsInlined reports whether p is an expansion, whose failure must be survived.
func (p *Plan) IsInlined() bool { return p.reliesOn != nil }

// IsNative reports whether the statement is in native SQL.
func (p *Plan) IsNative() bool { return p.native }

func (b *builder) noteStored(name string, c *registry.Routine) {
	if b.stored == nil {
		b.stored = map[string]*registry.Routine{}
	}
	b.stored[name] = c
}

// inlined returns the [Plan.Inlined] of the plan that has been built, or nil. It has the
// same statement, which [Planner.Bind] expands once it knows the types of the parameters.
func (b *builder) inlined() *Plan {
	q, isQuery := b.plan.Stmt.(tree.Query)
	_, gains := b.conn.Backend.(dialect.Inliner)
	if !b.inline || !gains || !isQuery || b.stored == nil || b.err != nil || b.failed != nil || b.plan.Reads.Locking || !inline.IsRepeatable(q) {
		return nil
	}
	p := *b.plan
	p.inlining, p.Called = &inlining{functions: map[int]*inline.Function{}}, link.Reads{}
	shown, worthwhile, remain := inline.Shown(q), false, false
	tree.Walk(q, func(n tree.Node) bool {
		call, ok := n.(*tree.HostCall)
		if !ok {
			return true
		}
		c := b.stored[call.Name]
		if f := b.inlinable(c, nil); f != nil {
			p.inlining.functions[call.Func] = f
			worthwhile = worthwhile || b.readsOf(c).Count > 0 || !slices.Contains(shown, call)
		} else {
			p.Called.Add(b.readsOf(c))
			remain = true
		}
		return true
	})
	for _, param := range p.params {
		tree.Walk(param.Source, func(n tree.Node) bool {
			if call, ok := n.(*tree.RoutineCall); ok {
				_, effects := b.function(call)
				p.Called.Add(effects.Reads)
			}
			return true
		})
	}
	if p.Reads.Count = 1; !remain {
		p.Calls = nil
	}
	if !worthwhile {
		return nil
	}
	return &p
}

func (b *builder) readsOf(c *registry.Routine) link.Reads {
	if c == nil {
		return link.Reads{}
	}
	effects, _ := b.registry.Effects(b.ctx, c) // they have been asked for before
	return effects.Reads
}

// inlinable returns a function that is worth trying, or nil. Who may call one is checked
// at each call. active are those that are calling it.
func (b *builder) inlinable(c *registry.Routine, active []*link.Program) *inline.Function {
	const deepest = 4
	if c == nil || len(c.Grants) > 0 || len(active) > deepest || slices.Contains(active, c.Program) || !inline.Suits(c.Program, b.plan.mode) {
		return nil
	}
	f := &inline.Function{Program: c.Program, Callees: map[tree.Name]*inline.Function{}}
	if c.Schema != b.conn.Schema() {
		f.Schema = c.Schema
	}
	for _, name := range c.Program.Functions {
		// The call may never be reached, so no error here is the statement's.
		qualified := tree.Name{Schema: cmp.Or(name.Schema, c.Schema), Name: name.Name}
		if _, err := b.dependOn(b.ctx, b.plan, qualified.Schema, forRoutines); err != nil {
			return nil
		}
		callee, _ := b.registry.Find(b.ctx, syntax.Function, qualified)
		if f.Callees[name] = b.inlinable(callee, append(active, c.Program)); f.Callees[name] == nil {
			return nil
		}
	}
	return f
}

// bindInlined is the rest of [Planner.Bind] for a [Plan.Inlined]. It returns the plan of the
// expansion and all its parameters, or fails with [inline.ErrRefused].
func (pl *Planner) bindInlined(ctx context.Context, at *link.Instance, p *Plan, params []value.Value) (*Plan, []value.Value, error) {
	server, ok := pl.conn.Backend.(dialect.Inliner).Inlining(p.mode, p.native)
	if !ok {
		return nil, params, inline.ErrRefused
	}
	e, err := pl.expansion(ctx, p, server, p.paramTypes(at, params))
	if err != nil {
		return nil, params, err
	}
	if e.ComputesText && !server.ComputesText {
		return nil, params, inline.ErrRefused
	}
	for _, param := range e.Params {
		v, err := param.Compute(at.Context, params)
		if err != nil {
			return nil, params, err
		}
		params = append(params, v)
	}
	if p.native { // whose request lists no tables
		err = pl.verifyInlined(ctx, e.plan)
	}
	return e.plan, params, err
}

func (pl *Planner) expansion(ctx context.Context, p *Plan, server dialect.Inlining, types []value.Type) (expansion, error) {
	in := p.inlining
	if i := slices.IndexFunc(in.expansions, func(e expansion) bool { return slices.Equal(e.types, types) }); i >= 0 {
		return in.expansions[i], nil
	}
	expanded := *p
	q := p.withTypes(types).(tree.Query)
	if native, ok := q.(*tree.Native); ok {
		q = expanded.keepingResult(query.KeepColumnNames(pl.conn.Env(), native))
	}
	result, err := inline.Expand(ctx, pl.conn.Env(), server, q, len(types), in.functions)
	if err != nil {
		return expansion{}, err
	}
	expanded.Stmt, expanded.inlining, expanded.reliesOn = result.Tree, nil, &footprint.Footprint{Tables: result.Tables}
	expanded.params, expanded.digitsParams = slices.Clone(p.params), digitsParams(result.Tree)
	for _, param := range result.Params {
		expanded.params = append(expanded.params, &eval.Expr{Source: &tree.Param{Index: len(expanded.params)}, Type: param.Type})
	}
	e := expansion{result, types, &expanded}
	in.expansions = append(in.expansions[max(len(in.expansions)-maxVariants+1, 0):], e)
	return e, nil
}

// keepingResult returns a native query in which each result of a function that the client
// would have computed still passes through the client. The application then gets the same
// Go value and column type, and not those of the wrapped driver.
func (p *Plan) keepingResult(q *tree.Native) *tree.Native {
	shown, kept := inline.Shown(q), &tree.Native{Parts: slices.Clone(q.Parts)}
	for i, part := range q.Parts {
		call, _ := part.Expr.(*tree.HostCall)
		if !slices.Contains(shown, call) || p.inlining.functions[call.Func] == nil {
			continue
		}
		number := len(p.Calls)
		for n := range p.inlining.functions {
			number = max(number, n+1)
		}
		p.Calls = append(slices.Clip(p.Calls), make([]HostFunc, number+1-len(p.Calls))...)
		p.Calls[number] = HostFunc{call.Name, func(_ context.Context, args []value.Value) (value.Value, error) {
			return value.Coerce(args[0], call.Type), nil
		}}
		kept.Parts[i].Expr = &tree.HostCall{Func: number, Name: call.Name, Args: []tree.Expr{call}, Params: []value.Type{call.Type}, Type: call.Type}
	}
	return kept
}

// verifyInlined fails with [dialect.ErrStale] if p is an expansion, and its tables have changed.
func (pl *Planner) verifyInlined(ctx context.Context, p *Plan) error {
	if !p.IsInlined() {
		return nil
	}
	return pl.Footprints.Verify(ctx, p.reliesOn)
}
