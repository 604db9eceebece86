package footprint

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/vm/internal/state"
)

// This file follows a read or a write from one table to the next.

// A surveyor makes one survey. It stops as soon as the footprint is unknown.
type surveyor struct {
	*Finder
	*survey
	ctx  context.Context
	seen map[subject]bool
	err  error
	// depth counts the writes and the routines that it is inside.
	depth int
}

// A writer is whoever writes a table.
type writer bool

const (
	byProgram writer = true  // which fires our triggers
	byBackend writer = false // as in a cascade, which does not
)

func (s *surveyor) giveUp(reason string) { s.Unknown = cmp.Or(s.Unknown, reason) }

// failed reports whether there is an error, and gives up if so.
func (s *surveyor) failed(err error) bool {
	if state.Uncatchable(err) {
		s.err = cmp.Or(s.err, err)
	}
	if err != nil {
		s.lacking = true
		s.giveUp(err.Error())
	}
	return err != nil
}

// isNew reports whether something has yet to be followed.
func (s *surveyor) isNew(what subject) bool {
	seen := s.seen[what]
	s.seen[what] = true
	return !seen && s.Unknown == ""
}

// resolve returns a name from code that runs in a schema, as the backend must be asked
// for it now. In the schema in use, it may have a search path.
func (s *surveyor) resolve(name tree.Name, schema string) tree.Name {
	if name.Schema == "" && schema != s.conn.Schema() {
		name.Schema = schema
	}
	return name
}

// table describes a table that hides nothing from a read, or gives up and returns nil.
func (s *surveyor) table(name tree.Name, written bool) *dialect.Table {
	switch {
	case s.reader == nil:
		s.giveUp("a backend that does not describe its tables")
	case strings.EqualFold(name.Schema, "information_schema"):
		s.giveUp(name.Schema)
	}
	if s.Unknown != "" {
		return nil
	}
	t, err := s.reader.Tied(s.ctx, name, written)
	if s.failed(err) {
		return nil
	}
	if !slices.Contains(s.Tables, t) {
		s.Tables, s.lookups = append(s.Tables, t), append(s.lookups, lookup{name, written, t})
	}
	if t.Ties.Hidden != "" {
		s.giveUp(t.Name.Name + ": " + t.Ties.Hidden)
		return nil
	}
	s.follows = s.follows || slices.ContainsFunc(t.ForeignKeys, dialect.ForeignKey.Acts)
	return t
}

// tied is table for one that another is tied to, and that a temporary table may hide from us.
func (s *surveyor) tied(name tree.Name, written bool) *dialect.Table {
	t := s.table(name, written)
	if t != nil && t.Temporary {
		s.giveUp("the temporary table " + name.Name)
		return nil
	}
	return t
}

// acts reports whether the action of a foreign key changes the children.
func acts(action string) bool { return action != "" && action != "RESTRICT" && action != "NO ACTION" }

// read follows a read of t, which may be nil.
func (s *surveyor) read(t *dialect.Table) {
	if t == nil || !s.isNew(subject{table: t.Name}) {
		return
	}
	s.Volatile, s.Unversioned = s.Volatile || t.Ties.Volatile, s.Unversioned || t.Ties.NoTransactions && !t.Temporary
	for _, source := range t.Ties.Sources {
		s.read(s.tied(source, false))
	}
	if t.Ties.Sources == nil {
		s.Reads = with(s.Reads, t.Name)
	}
}

// write follows a write of t, which may be nil. Columns are as for [Finder.Rows].
func (s *surveyor) write(t *dialect.Table, write tree.Write, columns []string, by writer) {
	if t == nil {
		return
	}
	if reason := t.Ties.HiddenOn[write]; reason != "" {
		s.giveUp(t.Name.Name + ": " + reason)
	}
	if !t.View {
		s.Writes = with(s.Writes, t.Name)
	}
	s.depth++
	defer func() { s.depth-- }()
	var assigned []string
	if by == byProgram {
		assigned = s.triggers(t, tree.Firing{Timing: tree.Before, Write: write})
		if s.triggers(t, tree.Firing{Timing: tree.After, Write: write}); columns != nil {
			columns = slices.Concat(columns, assigned)
		}
	}
	changes := func(name string) bool {
		i := t.Column(name)
		return write != tree.OnUpdate || columns == nil || i < 0 || t.Columns[i].Generated || t.Columns[i].OnUpdateNow ||
			slices.ContainsFunc(columns, func(assigned string) bool { return t.Column(assigned) == i })
	}
	rekeys := func(i int) bool {
		return write == tree.OnUpdate && changes(t.Columns[i].Name) || slices.ContainsFunc(assigned, func(name string) bool { return t.Column(name) == i })
	}
	if s.depth > 1 || slices.ContainsFunc(t.PrimaryKey(), rekeys) {
		s.roams = with(s.roams, t.Name)
	}
	if !s.isNew(subject{table: t.Name, when: tree.Firing{Write: write}, columns: strings.Join(columns, "\x00")}) {
		return
	}
	if t.View {
		s.read(t)
		for _, source := range t.Ties.Sources {
			s.write(s.tied(source, true), write, nil, by)
		}
		return
	}
	s.counters = append(s.counters, t.Ties.Counters...)
	s.Irreversible, s.writesChild = s.Irreversible || t.Ties.NoTransactions, s.writesChild || t.ForeignKeys != nil
	for _, key := range t.ForeignKeys {
		if write != tree.OnDelete && slices.ContainsFunc(columnsOf(key), changes) {
			s.Reads = with(s.Reads, key.Parent)
		}
	}
	if write != tree.OnInsert {
		s.children(t, write, changes)
	}
}

// children follows an update or a deletion of t's rows through the keys that refer to it.
func (s *surveyor) children(t *dialect.Table, write tree.Write, changes func(column string) bool) {
	if t.Ties.Unlisted { // InnoDB wants an index on the columns that a key refers to
		s.spreads = s.spreads || t.ExpressionKeys != nil || slices.ContainsFunc(t.Keys, func(k dialect.Key) bool {
			return slices.ContainsFunc(k.Columns, func(i int) bool { return changes(t.Columns[i].Name) })
		})
	}
	for _, name := range t.Ties.Children {
		child := s.tied(name, true)
		if child == nil {
			return
		}
		for _, key := range child.ForeignKeys {
			action := key.OnUpdate
			if write == tree.OnDelete {
				action = key.OnDelete
			}
			switch {
			case !same(key.Parent, t.Name) || key.ParentColumns != nil && !slices.ContainsFunc(key.ParentColumns, changes):
			case !acts(action):
				s.Reads = with(s.Reads, child.Name)
			case action == "CASCADE" && write == tree.OnDelete:
				s.write(child, tree.OnDelete, nil, byBackend)
			default:
				s.write(child, tree.OnUpdate, columnsOf(key), byBackend)
			}
		}
	}
}

func columnsOf(key dialect.ForeignKey) (names []string) {
	for _, part := range key.Parts {
		names = append(names, part.Column)
	}
	return names
}
