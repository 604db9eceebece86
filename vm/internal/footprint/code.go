package footprint

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sproc/sproc/cache"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/registry"
)

// This file finds the reads and writes of statements and stored programs.

// code follows a statement or an expression that runs in a schema.
func (s *surveyor) code(root tree.Node, schema string) {
	var with []tree.CTE
	written := map[*tree.Table]*dialect.Table{}
	write := func(n *tree.Table, kind tree.Write, columns []string) {
		written[n] = s.table(s.resolve(n.Name, schema), true)
		s.write(written[n], kind, columns, byProgram)
	}
	var inserted *tree.Table
	tree.Walk(root, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Select:
			with = append(with, n.With...)
		case *tree.SetOp:
			with = append(with, n.With...)
		case *tree.Insert:
			inserted = n.Table
			if write(n.Table, tree.OnInsert, nil); n.Replace {
				write(n.Table, tree.OnDelete, nil)
			}
			if columns := assigned(n.OnDuplicate, nil); columns != nil {
				write(n.Table, tree.OnUpdate, columns)
			}
		case *tree.Update:
			with = append(with, n.With...)
			for _, source := range tree.Joined(n.From) {
				if t, ok := source.(*tree.Table); ok && assigned(n.Set, t) != nil {
					write(t, tree.OnUpdate, assigned(n.Set, t))
				}
			}
		case *tree.Delete:
			with = append(with, n.With...)
			for _, source := range tree.Joined(n.From) {
				if t, ok := source.(*tree.Table); ok && (n.Targets == nil || slices.ContainsFunc(n.Targets, labels(t))) {
					write(t, tree.OnDelete, nil)
				}
			}
		case *tree.Table:
			switch t, isWritten := written[n]; {
			case n == inserted:
			case isWritten:
				s.read(t)
			case !s.isOnlyCTE(n, with, schema):
				s.read(s.table(s.resolve(n.Name, schema), false))
			}
		default:
			s.other(n, schema)
		}
		return s.Unknown == ""
	})
}

// other follows a node that names no table.
func (s *surveyor) other(n tree.Node, schema string) {
	switch n := n.(type) {
	case *tree.Native, *tree.Foreign:
		s.giveUp("native SQL")
	case tree.DDL:
		s.giveUp("DDL")
	case *tree.SetUserVar:
		s.Volatile = true
	case *tree.Call:
		if s.Volatile = s.Volatile || builtin.IsVolatile(n); builtin.Lookup(n.Name) == nil {
			s.giveUp("the function " + n.Name)
		}
	case *tree.RoutineCall:
		s.call(syntax.Function, tree.Name{Schema: cmp.Or(n.Schema, schema), Name: n.Name})
	case *tree.HostCall: // it may be a stored function's, under either kind of name
		s.Volatile = s.Volatile || n.Effects
		name := tree.Name{Schema: schema, Name: n.Name}
		if qualifier, rest, ok := strings.Cut(n.Name, "."); ok && n.Name[0] != '@' {
			name = tree.Name{Schema: qualifier, Name: rest}
		}
		if r := s.lookUp(syntax.Function, name); r != nil {
			s.routine(r)
		}
	}
}

func labels(t *tree.Table) func(string) bool {
	return func(label string) bool { return strings.EqualFold(label, t.Label()) }
}

// assigned returns the columns in a SET list that may be t's, or all if t is nil.
func assigned(set []tree.Assignment, t *tree.Table) (columns []string) {
	for _, a := range set {
		if t == nil || a.Table == "" || labels(t)(a.Table) {
			columns = append(columns, a.Column)
		}
	}
	return columns
}

// isOnlyCTE reports whether n has the name of a CTE and of no table. If there are both,
// it may mean either, since a CTE is not in scope everywhere.
func (s *surveyor) isOnlyCTE(n *tree.Table, with []tree.CTE, schema string) bool {
	if s.reader == nil || !slices.ContainsFunc(with, func(c tree.CTE) bool { return strings.EqualFold(c.Name, n.Name.String()) }) {
		return false
	}
	_, err := s.reader.Tied(s.ctx, s.resolve(n.Name, schema), false)
	return sqlerr.NoSuchTable.Is(err)
}

// snapshot returns a catalog and makes the survey depend on it, or gives up and returns nil.
func (s *surveyor) snapshot(schema string, triggers bool) *cache.Snapshot {
	snapshot, err := s.catalog(s.ctx, schema, triggers)
	if s.failed(err) {
		return nil
	}
	if use := (catalogUse{schema, triggers, snapshot}); !slices.Contains(s.catalogs, use) {
		s.catalogs = append(s.catalogs, use)
	}
	return snapshot
}

// lookUp returns a routine of ours, or nil.
func (s *surveyor) lookUp(kind syntax.Kind, name tree.Name) *registry.Routine {
	if s.snapshot(s.conn.Qualify(name).Schema, false) == nil {
		return nil
	}
	r, err := s.registry.Find(s.ctx, kind, name)
	s.failed(err)
	return r
}

func (s *surveyor) call(kind syntax.Kind, name tree.Name) {
	if r := s.lookUp(kind, name); r != nil {
		s.routine(r)
	} else {
		s.giveUp(name.Name + ", a routine of the server")
	}
}

// triggers follows our triggers on a table, and returns the columns that they may assign.
func (s *surveyor) triggers(t *dialect.Table, when tree.Firing) (columns []string) {
	if t.Temporary || t.View || s.Unknown != "" {
		return nil
	}
	name := s.conn.Qualify(t.Name)
	snapshot := s.snapshot(name.Schema, true)
	if snapshot == nil {
		return nil
	}
	for _, d := range snapshot.Triggers(name.Name, when) {
		r, err := s.registry.Load(d, name.Schema)
		if s.failed(err) {
			return nil
		}
		for _, field := range r.Program.TriggerFields {
			if field.Assigned {
				columns = append(columns, field.Name)
			}
		}
		s.routine(r)
	}
	return columns
}

func (s *surveyor) routine(r *registry.Routine) {
	p := r.Program
	if !s.isNew(subject{schema: r.Schema, program: p}) {
		return
	}
	if r.External() != "" {
		s.giveUp(r.Name + ", a routine in Go")
	}
	s.depth++
	defer func() { s.depth-- }()
	s.Volatile = s.Volatile || p.SetsUserVars
	for i := range p.Code {
		s.instruction(&p.Code[i], r.Schema)
	}
	for _, c := range p.Cursors {
		if c.Query == nil {
			s.giveUp("dynamic SQL")
		} else {
			s.instruction(c.Query, r.Schema)
		}
	}
}

func (s *surveyor) instruction(in *compile.Instr, schema string) {
	link.Walk(in, func(root tree.Node) bool {
		s.code(root, schema)
		return false
	})
	if slices.ContainsFunc(in.Targets, func(t tree.Expr) bool { _, ok := t.(*tree.SysVar); return ok }) {
		s.giveUp("a change of a system variable")
	}
	switch c := in.Command.(type) {
	case nil, *syntax.Do, *syntax.Set:
	case *syntax.Fetch:
		s.Volatile = s.Volatile || c.Descriptor != ""
	case *syntax.Signal:
		for _, item := range c.Items {
			s.code(item.Expr, schema)
		}
	case *syntax.GetDiagnostics:
		s.code(c.Condition, schema)
	case *syntax.Call:
		s.call(syntax.Procedure, tree.Name{Schema: cmp.Or(c.Name.Schema, schema), Name: c.Name.Name})
	default:
		s.giveUp(in.Text)
	}
}
