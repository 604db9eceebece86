package plan

import (
	"cmp"
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/query"
)

// A variant is the translation for one list of parameter types. Only
// parameters without a static type make for more than one.
type variant struct {
	types []value.Type
	plan  *query.Plan
}

// Translate returns the translation that fits the types of params.
func (pl *Planner) Translate(ctx context.Context, at *link.Instance, p *Plan, params []value.Value) (*query.Plan, error) {
next:
	for _, v := range p.variants {
		for i := range v.types {
			if v.types[i] != p.paramType(at, params, i) {
				continue next
			}
		}
		return v.plan, nil
	}
	var lookupErr error
	triggers, err := pl.triggersFor(ctx, p, &lookupErr)
	if err != nil {
		return nil, err
	}
	types := p.paramTypes(at, params)
	prepared, err := query.Prepare(ctx, pl.conn.Backend, pl.conn.Env(), p.withTypes(types), triggers)
	if err = cmp.Or(lookupErr, err); err != nil {
		return nil, err
	}
	p.variants = append(p.variants[max(len(p.variants)-maxVariants+1, 0):], variant{types, prepared})
	return prepared, nil
}

// Translated reports whether the plan has translations from earlier runs.
func (p *Plan) Translated() bool { return p.variants != nil }

// DropTranslations follows a change to the tables that they were made for.
func (p *Plan) DropTranslations() { p.variants = nil }

// Typed returns Stmt with the types of these parameters filled in.
func (p *Plan) Typed(at *link.Instance, params []value.Value) tree.Stmt {
	return p.withTypes(p.paramTypes(at, params))
}

func (p *Plan) paramType(at *link.Instance, params []value.Value, i int) value.Type {
	if _, placeholder := p.params[i].Source.(*tree.Placeholder); placeholder && p.native {
		return value.Type{} // the backend types the application's argument by its place
	}
	return p.params[i].TypeOf(&at.Env, params[i])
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
		return p.Stmt
	}
	return tree.Rewrite(p.Stmt, func(n tree.Node) tree.Node {
		if param, ok := n.(*tree.Param); ok {
			return &tree.Param{Index: param.Index, Type: types[param.Index]}
		}
		return nil
	})
}

// triggersFor returns what tells package query of the triggers that p may fire,
// or nil if there are none. That cannot be handed an error, so a lookup's goes
// to failure.
func (pl *Planner) triggersFor(ctx context.Context, p *Plan, failure *error) (query.Triggers, error) {
	if possible, err := pl.mayFire(ctx, p); err != nil || !possible {
		return nil, err
	}
	// The function may be called when the statement next runs, after ctx has ended.
	ctx = context.WithoutCancel(ctx)
	return func(table *dialect.Table, when tree.Firing) bool {
		name := pl.conn.Qualify(table.Name)
		snapshot, err := pl.dependOn(ctx, p, name.Schema, false)
		if err == nil && snapshot.MayTrigger(name.Name) {
			snapshot, err = pl.dependOn(ctx, p, name.Schema, true)
		}
		if err != nil {
			*failure = err
			return false
		}
		return !table.Temporary && len(snapshot.Triggers(name.Name, when)) > 0
	}, nil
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
			snapshot, err := pl.dependOn(ctx, p, name.Schema, false)
			// A later schema of the search path may be closed to the user.
			if err != nil && (name.Schema == pl.conn.Schema() || table.Schema != "" || !sqlerr.AccessDenied.Is(err)) {
				return false, err
			}
			possible = possible || err == nil && snapshot.HasTriggers()
		}
	}
	return possible, nil
}
