// Package plan divides a SQL statement of a program between the client and the
// backend.
//
// It works in three steps, each of which is cached for the connection:
//
//  1. [Planner.Plan] takes out what only the client can compute. Expressions of
//     variables become parameters, and stored functions that are called for each
//     row become host calls. A SELECT without FROM needs no backend at all.
//  2. [Planner.Bind] computes the parameters, each time that the statement runs.
//  3. [Planner.Translate] has package query prepare the rest, once for each list
//     of parameter types.
package plan

import (
	"context"
	"slices"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/sproc/sproc/cache"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/vm/internal/batch"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/footprint"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/registry"
	"github.com/sproc/sproc/vm/internal/state"
)

const (
	maxPlans    = 1024 // kept by a connection
	maxVariants = 8    // kept by a plan
)

// A Host does for the planner what needs the interpreter or the catalog's listings.
type Host interface {
	// CallFunction runs a stored function.
	CallFunction(name tree.Name, args []value.Value) (value.Value, error)
	// SetUserVar assigns a user variable, unless it would take too much memory.
	SetUserVar(name string, v value.Value) error
	// ListPrograms returns the rows of a table of information_schema that lists
	// stored programs, for one schema or, if that is empty, for all.
	ListPrograms(view define.View, schema string) (*tree.Inline, error)
}

// A Planner plans statements for one connection.
type Planner struct {
	// Footprints says which tables a statement may read and write.
	Footprints *footprint.Finder

	conn     *state.Connection
	registry *registry.Registry
	host     Host
	inline   bool
	plans    *simplelru.LRU[tree.Stmt, *Plan]
}

// NewPlanner returns a planner. If inline is set, stored functions may be
// computed by the backend.
func NewPlanner(conn *state.Connection, programs *registry.Registry, host Host, inline bool) *Planner {
	plans, _ := simplelru.NewLRU[tree.Stmt, *Plan](maxPlans, nil) // fails only for a size that is not positive
	return &Planner{Footprints: footprint.NewFinder(conn, programs), conn: conn, registry: programs, host: host, inline: inline, plans: plans}
}

// A Plan is a statement with the client's share of the work taken out.
type Plan struct {
	Traits
	// Local is set if the client computes the whole statement.
	Local *LocalQuery
	// Stmt is otherwise what is left for the backend.
	Stmt tree.Stmt
	// Calls are the host calls in Stmt, by their numbers.
	Calls []HostFunc
	// RunsAhead is set if the statement can be bound and added to the batch
	// without flushing that first.
	RunsAhead bool
	// Proviso is set if it can do so on a condition.
	Proviso *link.Proviso
	// Reusable is set if the plan serves later runs too. It does not if values
	// or rows that may change have been built into it.
	Reusable bool
	// Reads is what the statement's own queries read, and Called what its stored
	// functions do.
	Reads, Called link.Reads
	// CallsWriter is set if one of those functions may write.
	CallsWriter bool
	// ExpandsViews is set if it reads a view whose query needs the client.
	ExpandsViews bool
	// Inlined, if set, is the plan to try first, in which the backend computes stored
	// functions. It may fail where this one would not. See package inline.
	Inlined *Plan

	inlining *inlining            // set in that plan
	reliesOn *footprint.Footprint // set in the plans that binding it gives

	source tree.Stmt
	use    Use
	params []*eval.Expr
	// strictParams are the parameters in which a warning is an error, though it is
	// none in the statement as a whole. digitsParams is as that function says.
	strictParams, digitsParams []int
	switches                   []int // as [switchesOf] lists them
	variants                   []variant
	described                  *description // or nil

	// The plan is valid only under the default schema, sql_mode and catalogs with
	// which it was made, because names, spellings and triggers depend on them.
	schema         string
	mode           value.Mode
	rounds         dialect.RoundLimit // is printed in a recursive WITH
	maxGroupConcat int64
	catalogs       []dependency
}

// MayWait reports whether the statement may wait in the batch, and run again if that fails.
func (p *Plan) MayWait() bool { return p.RunsAhead || p.Proviso != nil }

// Source returns the statement as the program has it.
func (p *Plan) Source() tree.Stmt { return p.source }

// A HostFunc computes a tree.HostCall.
type HostFunc struct {
	Name string
	Run  func(ctx context.Context, args []value.Value) (value.Value, error)
}

// A dependency is a catalog that a plan was made from.
type dependency struct {
	schema   string
	use      catalogUse
	snapshot *cache.Snapshot
}

// A catalogUse is what a plan takes from a catalog.
type catalogUse uint8

const (
	// forRoutines stays the same for a whole top-level statement.
	forRoutines catalogUse = iota
	// forTriggers may change in the middle of one, and needs only a lease.
	forTriggers
)

// Plan returns the plan of a statement in a running program.
func (pl *Planner) Plan(ctx context.Context, at *link.Instance, stmt tree.Stmt, use Use) (*Plan, error) {
	if p, ok := pl.plans.Get(stmt); ok && p.use.Kind == use.Kind && p.use.Strict == use.Strict && pl.valid(ctx, p) {
		return p, nil
	}
	p, err := pl.newPlan(ctx, at, stmt, use, nil)
	if err == nil && p.Reusable {
		pl.plans.Add(stmt, p)
	}
	return p, err
}

// Forget drops the plan of a statement.
func (pl *Planner) Forget(stmt tree.Stmt) { pl.plans.Remove(stmt) }

// newPlan plans a statement. failed has, by their numbers, the errors of the
// parameters that could not be computed.
func (pl *Planner) newPlan(ctx context.Context, at *link.Instance, stmt tree.Stmt, use Use, failed map[int]error) (*Plan, error) {
	p := &Plan{source: stmt, use: use, schema: pl.conn.Schema(), mode: pl.conn.Values.Mode, rounds: pl.conn.Settings.RoundLimit()}
	p.maxGroupConcat = pl.conn.Settings.MaxGroupConcat()
	p.Reusable = failed == nil && !at.Program.SingleUse
	p.Traits = pl.traitsOf(stmt)
	p.Storing = p.Storing || use.Strict == dialect.StrictQuery
	b := builder{Planner: pl, ctx: ctx, at: at, plan: p, failed: failed}
	if p.Local = b.localQuery(stmt); p.Local == nil {
		p.Stmt = b.parameterize(stmt)
		p.digitsParams = digitsParams(p.Stmt)
		if pl.inline && pl.conn.Syntax.Speller != nil { // a server that reads MySQL plans with the values
			p.switches = switchesOf(p.Stmt)
		}
	} else {
		b.noteReads(stmt)
	}
	if p.Local == nil && !p.Defines && !p.Opaque && len(p.Calls) == 0 {
		sources := make([]tree.Expr, len(p.params))
		for i, x := range p.params {
			sources[i] = x.Source
		}
		if p.RunsAhead = !slices.ContainsFunc(sources, func(x tree.Expr) bool { return !link.RunsAhead(x) }); !p.RunsAhead && p.Writes != nil && p.Called.Count == 0 {
			p.Proviso = link.ProvisoOf(sources)
		}
	}
	p.Inlined = b.inlined()
	return p, b.err
}

func (pl *Planner) valid(ctx context.Context, p *Plan) bool {
	for _, d := range slices.Backward(p.catalogs) { // a check for routines renews the lease too
		if snapshot, _ := pl.catalog(ctx, d.schema, d.use); snapshot != d.snapshot {
			return false // planning again will meet the error, if there is one
		}
	}
	return p.schema == pl.conn.Schema() && p.mode == pl.conn.Values.Mode && p.rounds == pl.conn.Settings.RoundLimit() &&
		p.maxGroupConcat == pl.conn.Settings.MaxGroupConcat()
}

func (pl *Planner) catalog(ctx context.Context, schema string, use catalogUse) (*cache.Snapshot, error) {
	if use == forRoutines {
		return pl.registry.Current(ctx, schema)
	}
	return pl.registry.Leased(ctx, schema)
}

// dependOn returns a schema's catalog, and makes p invalid once that changes.
func (pl *Planner) dependOn(ctx context.Context, p *Plan, schema string, use catalogUse) (*cache.Snapshot, error) {
	snapshot, err := pl.catalog(ctx, schema, use)
	if d := (dependency{schema, use, snapshot}); err == nil && !slices.Contains(p.catalogs, d) {
		p.catalogs = append(p.catalogs, d)
	}
	return snapshot, err
}

// Bind computes a statement's parameters, and appends them to params.
//
// If a parameter fails, MySQL raises the error only when a row reaches that
// expression. Bind then returns another plan, in which the expression is a host
// call that raises it.
func (pl *Planner) Bind(ctx context.Context, at *link.Instance, p *Plan, params []value.Value) (*Plan, []value.Value, error) {
	var failed map[int]error
	for i, x := range p.params {
		storing := at.Context.Storing
		at.Context.Storing = storing || slices.Contains(p.strictParams, i)
		v, err := x.Eval(&at.Env)
		at.Context.Storing = storing
		if err != nil {
			if p.singleRow || p.inlining != nil || !pl.canCallHost() || state.Uncatchable(err) || batch.EntryError(err) != nil || isVariable(x.Source) {
				return nil, params, err
			}
			if failed == nil {
				failed = map[int]error{}
			}
			failed[i] = err
		}
		params = append(params, v)
	}
	if p.inlining != nil {
		return pl.bindInlined(ctx, at, p, params)
	}
	if failed == nil {
		return p, params, nil
	}
	p, err := pl.newPlan(ctx, at, p.source, p.use, failed)
	return p, params, err
}

func (pl *Planner) canCallHost() bool {
	return pl.conn.Syntax.HostCall != nil || pl.conn.Syntax.Calls != nil
}

func isVariable(x tree.Expr) bool {
	switch x.(type) {
	case *tree.Local, *tree.UserVar, *tree.SysVar:
		return true
	}
	return false
}
