package plan

import (
	"context"

	"github.com/sproc/sproc/cache"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/query"
)

// A variant is the translation for one list of parameter types. Only
// parameters without a static type make for more than one.
type variant struct {
	types  []value.Type
	digits []value.Value // of the plan's digitsParams
	off    switchSet
	locks  ReadLocks
	plan   *query.Plan
}

// translation returns the variant for some parameters and locks, or nil if there is none yet.
func (p *Plan) translation(at *link.Instance, params []value.Value, locks ReadLocks) *query.Plan {
	off := p.switchedOff(params)
next:
	for _, v := range p.variants {
		if v.locks != locks || v.off != off {
			continue
		}
		for i := range v.types {
			if v.types[i] != p.paramType(at, params, i) {
				continue next
			}
		}
		for i, index := range p.digitsParams {
			if v.digits[i] != params[index] {
				continue next
			}
		}
		return v.plan
	}
	return nil
}

// Translate returns the translation that fits the types of params, and takes
// the given locks.
func (pl *Planner) Translate(ctx context.Context, at *link.Instance, p *Plan, params []value.Value, locks ReadLocks) (*query.Plan, error) {
	if known := p.translation(at, params, locks); known != nil {
		return known, nil
	}
	var triggers query.Triggers
	if possible, err := pl.mayFire(ctx, p); err != nil {
		return nil, err
	} else if possible {
		triggers = func(ctx context.Context, table *dialect.Table) ([]tree.Firing, error) {
			return pl.firings(ctx, p, table)
		}
	}
	types := p.paramTypes(at, params)
	stmt, digits := p.withTypes(types), make([]value.Value, len(p.digitsParams))
	for i, index := range p.digitsParams {
		digits[i] = params[index]
	}
	if len(digits) > 0 {
		stmt = withDigits(stmt, params)
	}
	off := p.switchedOff(params)
	if off != 0 {
		stmt = p.without(off, stmt)
	}
	prepared, err := pl.prepare(ctx, at, p, stmt, triggers, locks)
	if err != nil {
		return nil, err
	}
	most := maxVariants
	if p.switches != nil {
		most = maxSwitchedVariants
	}
	p.variants = append(p.variants[max(len(p.variants)-most+1, 0):], variant{types, digits, off, locks, prepared})
	return prepared, nil
}

// Translated reports whether the plan has translations from earlier runs.
func (p *Plan) Translated() bool { return p.variants != nil }

// DropTranslations follows a change to the tables that they were made for.
func (p *Plan) DropTranslations() { p.variants, p.described = nil, nil }

// Typed returns Stmt with the types of these parameters filled in.
func (p *Plan) Typed(at *link.Instance, params []value.Value) tree.Stmt {
	return p.withTypes(p.paramTypes(at, params))
}

func (p *Plan) paramType(at *link.Instance, params []value.Value, i int) value.Type {
	if _, placeholder := p.params[i].Source.(*tree.Placeholder); placeholder && p.native {
		return value.Type{} // the backend types the application's argument by its place
	}
	t := p.params[i].TypeOf(&at.Env, params[i])
	if p.Storing && params[i] != params[i].Shown() { // a text column gets the digits that it carries
		return t.With(value.Unrounded)
	}
	return t
}

func (p *Plan) paramTypes(at *link.Instance, params []value.Value) []value.Type {
	types := make([]value.Type, len(params))
	for i := range types {
		types[i] = p.paramType(at, params, i)
	}
	return types
}

func (p *Plan) withTypes(types []value.Type) tree.Stmt {
	if len(types) == 0 {
		return p.widenUserVars(p.Stmt)
	}
	return p.widenUserVars(tree.Rewrite(p.Stmt, func(n tree.Node) tree.Node {
		if param, ok := n.(*tree.Param); ok {
			return &tree.Param{Index: param.Index, Type: types[param.Index]}
		}
		return nil
	}))
}

// firings returns when a table's triggers fire, and ties p to those triggers.
func (pl *Planner) firings(ctx context.Context, p *Plan, table *dialect.Table) ([]tree.Firing, error) {
	name := pl.conn.Qualify(table.Name)
	snapshot, err := pl.triggerCatalog(ctx, p, name.Schema)
	if err != nil || table.Temporary || !snapshot.MayTrigger(name.Name) {
		return nil, err
	}
	// A trigger that is dropped or replaced must be noticed by the very next statement.
	if p.catalogFor(name.Schema, forRoutines) == nil {
		if _, err = pl.dependOn(ctx, p, name.Schema, forRoutines); err == nil {
			snapshot, err = pl.registry.Leased(ctx, name.Schema)
		}
		if err != nil {
			return nil, err
		}
		p.catalogFor(name.Schema, forTriggers).snapshot = snapshot
	}
	return snapshot.Firings(name.Name), nil
}

// Triggers returns what the statement fires on a table, in order. It gives the
// same for the whole of a run.
func (p *Plan) Triggers(table tree.Name, when tree.Firing) []*catalog.Definition {
	return p.catalogFor(table.Schema, forTriggers).snapshot.Triggers(table.Name, when)
}

func (p *Plan) catalogFor(schema string, use catalogUse) *dependency {
	for i := range p.catalogs {
		if d := &p.catalogs[i]; d.schema == schema && d.use == use {
			return d
		}
	}
	return nil
}

func (pl *Planner) triggerCatalog(ctx context.Context, p *Plan, schema string) (*cache.Snapshot, error) {
	if d := p.catalogFor(schema, forTriggers); d != nil {
		return d.snapshot, nil
	}
	return pl.dependOn(ctx, p, schema, forTriggers)
}

// mayFire reports whether any schema that p may write to has triggers.
func (pl *Planner) mayFire(ctx context.Context, p *Plan) (possible bool, err error) {
	for _, table := range p.Writes {
		if table.Schema == pl.conn.Schema() {
			table.Schema = "" // the statement may have left it out
		}
		names, err := pl.registry.Candidates(ctx, table)
		if err != nil {
			return false, err
		}
		for _, name := range names {
			snapshot, err := pl.triggerCatalog(ctx, p, name.Schema)
			// A later schema of the search path may be closed to the user.
			if err != nil && (name.Schema == pl.conn.Schema() || table.Schema != "" || !sqlerr.AccessDenied.Is(err)) {
				return false, err
			}
			possible = possible || err == nil && snapshot.HasTriggers()
		}
	}
	return possible, nil
}
