package vm

import (
	"slices"

	"github.com/sproc/sproc/cache"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/query"
)

const maxVariants = 8

// A plan divides a SQL statement between the client and the backend, for one
// session.
type plan struct {
	source tree.Stmt
	// local is set if the client computes it all.
	local *localQuery
	// Otherwise stmt is what is left when params and calls are taken out.
	stmt     tree.Stmt
	params   []*eval.Expr
	calls    []hostFunc
	variants []variant

	traits
	quiet    bool // as an instruction is
	reusable bool

	// The plan holds while these do.
	schema   string
	mode     value.Mode
	catalogs []dependency
}

// A variant is the translation for one list of parameter types. Only
// parameters without a static type make for more than one.
type variant struct {
	types []value.Type
	plan  *query.Plan
}

// A dependency is a catalog that a plan was made from. It is exact if the plan
// uses a program in it, and otherwise only says that there was no trigger.
type dependency struct {
	schema   string
	snapshot *cache.Snapshot
	exact    bool
}

func (s *Session) lookAt(schema string, exact bool) (*cache.Snapshot, error) {
	if exact {
		return s.snapshot(schema)
	}
	return s.catalog.Recent(s.ctx, schema)
}

// dependOn returns a schema's catalog, and ties p to it.
func (s *Session) dependOn(p *plan, schema string, exact bool) (*cache.Snapshot, error) {
	snapshot, err := s.lookAt(schema, exact)
	if d := (dependency{schema, snapshot, exact}); err == nil && !slices.Contains(p.catalogs, d) {
		p.catalogs = append(p.catalogs, d)
	}
	return snapshot, err
}

func (s *Session) holds(p *plan) bool {
	for _, d := range p.catalogs {
		if snapshot, _ := s.lookAt(d.schema, d.exact); snapshot != d.snapshot {
			return false // planning again will meet the error, if there is one
		}
	}
	return p.schema == s.schema && p.mode == s.values.Mode
}

func (s *Session) planOf(f *frame, stmt tree.Stmt) (*plan, error) {
	if p, ok := s.plans.Get(stmt); ok && s.holds(p) {
		return p, nil
	}
	p, err := s.newPlan(f, stmt, nil)
	if err == nil && p.reusable {
		s.plans.Add(stmt, p)
	}
	return p, err
}

// newPlan plans a statement. failed has the errors of those of its parameters
// that could not be computed.
func (s *Session) newPlan(f *frame, stmt tree.Stmt, failed map[int]error) (*plan, error) {
	p := &plan{source: stmt, schema: s.schema, mode: s.values.Mode, quiet: true}
	p.reusable = failed == nil && !f.program.once
	p.traits = s.traitsOf(stmt)
	l := lifter{Session: s, frame: f, plan: p, failed: failed}
	if p.local = l.localQuery(stmt); p.local == nil {
		p.stmt = l.lift(stmt)
	}
	for _, x := range p.params {
		p.quiet = p.quiet && isQuiet(x.Source)
	}
	p.quiet = p.quiet && p.local == nil && !p.defines && !p.opaque && len(p.calls) == 0
	return p, l.err
}

// bind computes a statement's parameters into slot. A parameter's error is
// the statement's only if a row reaches that expression, so the plan that bind
// returns then leaves it to the backend to find out.
func (s *Session) bind(f *frame, p *plan, slot *queued) (*plan, error) {
	var failed map[int]error
	for i, x := range p.params {
		v, err := x.Eval(&f.Env)
		if err != nil {
			if p.once || s.Syntax.NativeOnly || uncatchable(err) || isVariable(x.Source) {
				return nil, err
			}
			if failed == nil {
				failed = map[int]error{}
			}
			failed[i] = err
		}
		slot.params = append(slot.params, v)
	}
	if failed == nil {
		return p, nil
	}
	return s.newPlan(f, p.source, failed)
}

func isVariable(x tree.Expr) bool {
	switch x.(type) {
	case *tree.Local, *tree.UserVar, *tree.SysVar:
		return true
	}
	return false
}

// variant returns the translation that fits the types of params.
func (s *Session) variant(f *frame, p *plan, params []value.Value) (*query.Plan, error) {
	typeOf := func(i int) value.Type {
		if _, own := p.params[i].Source.(*tree.Placeholder); own && p.native {
			return value.Type{} // the application's, which the backend types by its place
		}
		return p.params[i].TypeOf(&f.Env, params[i])
	}
next:
	for _, v := range p.variants {
		for i := range v.types {
			if v.types[i] != typeOf(i) {
				continue next
			}
		}
		return v.plan, nil
	}
	types := make([]value.Type, len(params))
	for i := range types {
		types[i] = typeOf(i)
	}
	prepared, err := s.translate(p, types)
	if err == nil {
		p.variants = append(p.variants[max(len(p.variants)-maxVariants+1, 0):], variant{types, prepared})
	}
	return prepared, err
}

func (s *Session) translate(p *plan, types []value.Type) (*query.Plan, error) {
	var lookupErr error
	triggers, err := s.triggersFor(p, &lookupErr)
	if err != nil {
		return nil, err
	}
	prepared, err := query.Prepare(s.ctx, s.conn, s.env(), p.typed(types), triggers)
	if lookupErr != nil {
		return nil, lookupErr
	}
	return prepared, err
}

// typed returns the statement with its parameters' types filled in.
func (p *plan) typed(types []value.Type) tree.Stmt {
	if len(types) == 0 {
		return p.stmt
	}
	return tree.Rewrite(p.stmt, func(n tree.Node) tree.Node {
		if param, ok := n.(*tree.Param); ok {
			return &tree.Param{Index: param.Index, Type: types[param.Index]}
		}
		return nil
	})
}

func (s *Session) env() dialect.Env {
	return dialect.Env{Syntax: s.Syntax, Tables: s.conn, Mode: s.values.Mode}
}
