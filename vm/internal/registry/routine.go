package registry

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/state"
)

// A Routine is a stored program as the running top-level statement sees it.
type Routine struct {
	*catalog.Definition
	Program *link.Program
	Schema  string

	effects *Effects // nil until they are asked for
}

type routineKey struct {
	kind syntax.Kind
	name tree.Name
}

// Qualified returns the routine's name with its schema.
func (r *Routine) Qualified() string { return tree.Name{Schema: r.Schema, Name: r.Name}.String() }

// External returns the name of the Go function that is the routine's body, if one is.
func (r *Routine) External() string { return r.Program.Definition.External }

// Find returns a routine of ours, or nil if there is none of that name.
func (r *Registry) Find(ctx context.Context, kind syntax.Kind, name tree.Name) (*Routine, error) {
	key := routineKey{kind, r.conn.Qualify(name)}
	if routine, ok := r.routines[key]; ok {
		return routine, nil
	}
	snapshot, err := r.Current(ctx, key.name.Schema)
	if err != nil {
		return nil, err
	}
	d := snapshot.Find(kind, name.Name)
	if latest := r.cache.Last(key.name.Schema); d == nil && latest != nil {
		d = latest.Find(kind, name.Name) // a trigger that is newer than the statement may call it
	}
	var routine *Routine
	if d != nil {
		if routine, err = r.Load(d, key.name.Schema); err != nil {
			return nil, err
		}
	}
	r.routines[key] = routine
	return routine, nil
}

// Load returns the routine of a definition in a schema's catalog.
func (r *Registry) Load(d *catalog.Definition, schema string) (*Routine, error) {
	p, err := r.Program(d)
	if err != nil {
		return nil, err
	}
	return &Routine{Definition: d, Program: p, Schema: schema}, nil
}

// CheckCall fails unless the current user may call a routine, and it takes so
// many arguments.
func (r *Registry) CheckCall(ctx context.Context, routine *Routine, arguments int) error {
	if len(routine.Grants) > 0 {
		user, err := r.conn.User(ctx)
		if err == nil {
			err = define.Permit(routine.Definition, user, define.Execute)
		}
		if err != nil {
			return err
		}
	}
	if want := len(routine.Program.Definition.Params); arguments != want {
		return sqlerr.ArgumentCount.New(routine.Kind, routine.Qualified(), want, arguments)
	}
	return nil
}

// Effects is what a routine, and all that it calls, may do.
type Effects struct {
	Writes, SetsUserVars, ReadsUserVars bool
	// UsesSQL is set if it may send a statement.
	UsesSQL bool
	// EndsTransaction is set if it may commit or roll back.
	EndsTransaction bool
	// Volatile is set if calling it twice with equal arguments differs from
	// calling it once.
	Volatile bool
	// Reads is what it reads from tables.
	Reads link.Reads
}

// Effects returns the effects of a routine.
func (r *Registry) Effects(ctx context.Context, routine *Routine) (Effects, error) {
	if routine.effects == nil {
		var e Effects
		if err := r.gatherEffects(ctx, routine, &e, map[*link.Program]bool{}); err != nil {
			return e, err
		}
		routine.effects = &e
	}
	return *routine.effects, nil
}

// MayEndTransaction reports whether an anonymous program, or a procedure that it
// calls, may commit or roll back.
func (r *Registry) MayEndTransaction(ctx context.Context, p *link.Program) (bool, error) {
	if p.Commits || p.Dynamic || len(p.Procedures) == 0 {
		return p.Commits || p.Dynamic, nil
	}
	var e Effects
	err := r.gatherEffects(ctx, &Routine{Program: p, Schema: r.conn.Schema()}, &e, map[*link.Program]bool{})
	return e.EndsTransaction, err
}

func (r *Registry) gatherEffects(ctx context.Context, routine *Routine, e *Effects, seen map[*link.Program]bool) error {
	p := routine.Program
	if seen[p] {
		return nil
	}
	seen[p] = true
	e.Writes = e.Writes || len(p.Writes) > 0 || p.Opaque
	e.EndsTransaction = e.EndsTransaction || p.Commits || p.Dynamic
	if e.Reads.Add(p.Reads); len(seen) > 1 || slices.ContainsFunc(p.Functions, func(n tree.Name) bool { return strings.EqualFold(n.Name, p.Name) }) {
		e.Reads.Add(p.Reads) // it may be called more than once
	}
	e.SetsUserVars, e.ReadsUserVars = e.SetsUserVars || p.SetsUserVars, e.ReadsUserVars || p.ReadsUserVars
	e.UsesSQL = e.UsesSQL || p.UsesSQL
	e.Volatile = e.Volatile || e.Writes || e.SetsUserVars || p.Volatile || p.Definition != nil && routine.External() != "" && !routine.Deterministic
	for kind, names := range map[syntax.Kind][]tree.Name{syntax.Procedure: p.Procedures, syntax.Function: p.Functions} {
		for _, name := range names {
			name.Schema = cmp.Or(name.Schema, routine.Schema)
			called, err := r.Find(ctx, kind, name)
			switch {
			case state.Uncatchable(err):
				return err
			case called != nil:
				if err := r.gatherEffects(ctx, called, e, seen); err != nil {
					return err
				}
			case kind == syntax.Procedure: // the backend's, which may do anything
				e.Writes, e.Volatile, e.UsesSQL = true, true, true
			default:
				e.UsesSQL = true
			}
		}
	}
	return nil
}
