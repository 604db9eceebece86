package vm

import (
	"fmt"

	"github.com/sproc/sproc/cache"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/routines/syntax"
)

// A callee is a stored program as the present top-level statement sees it.
type callee struct {
	*catalog.Definition
	program *program
	schema  string
	effects *effects
}

type calleeKey struct {
	kind syntax.Kind
	name tree.Name
}

func (c *callee) qualified() string { return tree.Name{Schema: c.schema, Name: c.Name}.String() }

// External returns the name of the Go function that is the routine's body, if one is.
func (c *callee) External() string { return c.program.Definition.External }

func (p *program) is(kind syntax.Kind) bool { return p.Definition != nil && p.Definition.Kind == kind }

// mayAssign reports whether a trigger may change the variable in a slot.
func (p *program) mayAssign(slot int) bool {
	return slot > compile.NewSlot || slot == compile.NewSlot && p.Definition.Trigger.Timing == tree.Before
}

// qualify puts a name without a schema in the default one.
func (s *Session) qualify(name tree.Name) tree.Name {
	if name.Schema == "" {
		name.Schema = s.schema
	}
	return name
}

func (s *Session) snapshot(schema string) (*cache.Snapshot, error) {
	return s.catalog.Current(s.ctx, schema)
}

// resolve finds a routine of ours, or returns nil.
func (s *Session) resolve(kind syntax.Kind, name tree.Name) (*callee, error) {
	key := calleeKey{kind, s.qualify(name)}
	if c, ok := s.callees[key]; ok {
		return c, nil
	}
	snapshot, err := s.snapshot(key.name.Schema)
	if err != nil {
		return nil, err
	}
	var c *callee
	if d := snapshot.Find(kind, name.Name); d != nil {
		if c, err = s.load(d, key.name.Schema); err != nil {
			return nil, err
		}
	}
	s.callees[key] = c
	return c, nil
}

func (s *Session) load(d *catalog.Definition, schema string) (*callee, error) {
	p, err := s.catalog.Program(d)
	if err != nil {
		return nil, err
	}
	return &callee{Definition: d, program: p, schema: schema}, nil
}

func unreadable(d *catalog.Definition, cause error) error {
	return sqlerr.Caused(sqlerr.Unreadable.New(d.Kind, d.Name, condition(cause).Message), cause)
}

func (s *Session) mayExecute(c *callee) error {
	if len(c.Grants) == 0 {
		return nil
	}
	user, err := s.user()
	if err != nil {
		return err
	}
	return define.Permit(c.Definition, user, define.Execute)
}

func (s *Session) user() (string, error) {
	info, err := s.conn.Session(s.ctx)
	if err != nil {
		return "", err
	}
	return info.User, nil
}

func (s *Session) missing(kind syntax.Kind, name tree.Name) *sqlerr.Error {
	return sqlerr.Caused(sqlerr.DoesNotExist.New(kind, fmt.Sprint(s.qualify(name))), s.request.BackendSaid)
}

// effects is what a routine and all that it calls may do.
type effects struct {
	writes, setsUserVars bool
	// counts is set if two calls with equal arguments differ from one.
	counts bool
}

func (s *Session) effectsOf(c *callee) (effects, error) {
	if c.effects == nil {
		var e effects
		if err := s.gatherEffects(c, &e, map[*program]bool{}); err != nil {
			return e, err
		}
		c.effects = &e
	}
	return *c.effects, nil
}

func (s *Session) gatherEffects(c *callee, e *effects, seen map[*program]bool) error {
	p := c.program
	if seen[p] {
		return nil
	}
	seen[p] = true
	e.writes = e.writes || len(p.Writes) > 0 || p.Opaque
	e.setsUserVars = e.setsUserVars || p.SetsUserVars
	e.counts = e.counts || e.writes || e.setsUserVars || p.Volatile || c.External() != "" && !c.Deterministic
	for kind, names := range map[syntax.Kind][]tree.Name{syntax.Procedure: p.Procedures, syntax.Function: p.Functions} {
		for _, name := range names {
			if name.Schema == "" {
				name.Schema = c.schema
			}
			called, err := s.resolve(kind, name)
			switch {
			case uncatchable(err):
				return err
			case called != nil:
				if err := s.gatherEffects(called, e, seen); err != nil {
					return err
				}
			case kind == syntax.Procedure: // the backend's, or none
				e.writes, e.counts = true, true
			}
		}
	}
	return nil
}
