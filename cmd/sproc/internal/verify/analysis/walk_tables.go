package analysis

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
)

// This file follows reads and writes through views, triggers and foreign keys.

// tablesOf returns the tables that a FROM names itself.
func tablesOf(from tree.Source) (tables []*tree.Table) {
	for _, source := range tree.Joined(from) {
		if t, ok := source.(*tree.Table); ok {
			tables = append(tables, t)
		}
	}
	return tables
}

func (w *walker) read(name tree.Name) {
	if isDictionary(name) || !w.mustOwn(name) {
		return
	}
	t := w.table(name)
	if t == nil { // a temporary table, or a name from WITH
		w.Reads[name.Name] = true
		return
	}
	if w.Reads[t.Name] = true; !t.View || !w.isNew(visit{table: t}) {
		return
	}
	defer func(at string, inView bool) { w.at, w.inView = at, inView }(w.at, w.inView)
	switch w.at, w.inView = "view "+t.Name, true; {
	case t.Query != nil:
		tree.Walk(t.Query, w.node)
	case t.Definition != "":
		w.unparsed(t.Definition, true)
	default:
		w.note(&w.Unsafe, "has a definition that the user may not see")
	}
}

func (w *walker) insert(n *tree.Insert) {
	w.write(n.Table.Name, tree.OnInsert, nil)
	if n.Replace {
		w.write(n.Table.Name, tree.OnDelete, nil)
	}
	if n.OnDuplicate != nil {
		w.write(n.Table.Name, tree.OnUpdate, assigned(n.OnDuplicate))
	}
	if t := w.table(n.Table.Name); t != nil {
		all := tree.Contains[*tree.Default](n) || len(n.Rows) > 0 && len(n.Rows[0]) == 0
		for _, c := range t.Columns {
			if all || n.Columns != nil && !containsFold(n.Columns, c.Name) {
				w.takeDefault(c)
			}
		}
	}
}

// takeDefault notes the functions of a column's default.
func (w *walker) takeDefault(c *schema.Column) {
	if strings.HasPrefix(c.Default, "'") || !strings.Contains(c.Default, "(") || strings.HasPrefix(strings.ToLower(c.Default), "current_timestamp(") {
		return
	}
	defer func(at string, inView bool) { w.at, w.inView = at, inView }(w.at, w.inView)
	w.at, w.inView = "the default of "+c.Table.Name+"."+c.Name, true
	w.unparsed(c.Default, false)
}

func assigned(list []tree.Assignment) (columns []string) {
	for _, a := range list {
		columns = append(columns, a.Column)
	}
	return columns
}

func (w *walker) update(n *tree.Update) {
	for _, source := range tablesOf(n.From) {
		t := w.table(source.Name)
		own := slices.DeleteFunc(slices.Clone(n.Set), func(a tree.Assignment) bool {
			return a.Table != "" && !strings.EqualFold(a.Table, source.Label()) || t != nil && t.Column(a.Column) == nil
		})
		if len(own) > 0 {
			w.write(source.Name, tree.OnUpdate, assigned(own))
		}
		for _, a := range own {
			if t != nil && tree.Contains[*tree.Default](a.Value) {
				w.takeDefault(t.Column(a.Column))
			}
		}
	}
	w.note(&w.Write, "has an UPDATE")
}

// write notes a write that fires triggers. For an update, columns has those that it assigns, or is nil for any.
func (w *walker) write(name tree.Name, kind tree.Write, columns []string) {
	if w.note(&w.Write, "writes to "+name.Name); !w.mustOwn(name) {
		return
	}
	switch t := w.table(name); {
	case t == nil:
		w.Writes[name.Name] = true
	case t.View:
		if !w.isNew(visit{table: t, write: kind}) {
			return
		}
		for name := range w.viewEffects(t).Reads {
			w.write(tree.Name{Name: name}, kind, nil)
		}
	default:
		for _, trigger := range w.Database.Programs.Triggers(t.Name, kind) {
			w.program(trigger)
			if trigger.Code != nil && slices.ContainsFunc(trigger.Code.TriggerFields, func(f compile.TriggerField) bool { return f.Assigned }) {
				columns = nil
			}
		}
		w.change(t, kind, columns)
	}
}

// viewEffects returns what reading a view does, apart from the functions that it calls.
func (d *Database) viewEffects(t *schema.Table) *Effects {
	w := &walker{Database: d, Effects: newEffects(), seen: map[visit]bool{}}
	w.read(tree.Name{Name: t.Name})
	return w.Effects
}

// change notes a change to a table's rows, and the actions of foreign keys that follow from it.
func (w *walker) change(t *schema.Table, kind tree.Write, columns []string) {
	w.Writes[t.Name] = true
	for _, key := range t.Parents {
		w.Reads[key.Parent[0].Table.Name] = true
	}
	for _, key := range t.Children {
		action := key.OnDelete
		if kind == tree.OnUpdate {
			action = key.OnUpdate
		}
		moves := columns == nil || slices.ContainsFunc(key.Parent, func(c *schema.Column) bool { return c.Generated || containsFold(columns, c.Name) })
		if kind == tree.OnInsert || !moves {
			continue
		}
		child, then := key.Child[0].Table, tree.OnUpdate
		if action == "CASCADE" {
			then = kind
		}
		if w.Reads[child.Name] = true; action != "RESTRICT" && action != "NO ACTION" && w.isNew(visit{table: child, write: then}) {
			w.change(child, then, nil)
		}
	}
}

// writeAny notes a write to a table that is not known.
func (w *walker) writeAny() {
	for _, t := range w.Tables {
		if !t.View {
			w.writeAnyhow(t)
		}
	}
}

func (w *walker) writeAnyhow(t *schema.Table) {
	for _, kind := range []tree.Write{tree.OnInsert, tree.OnUpdate, tree.OnDelete} {
		w.write(tree.Name{Name: t.Name}, kind, nil)
	}
}

func (w *walker) define(ddl tree.DDL) {
	var names []tree.Name
	temporary, defines := false, true
	switch n := ddl.(type) {
	case *tree.CreateTable:
		names, temporary = []tree.Name{n.Name}, n.Temporary
		for _, c := range n.Columns {
			if c.Default != nil {
				tree.Walk(c.Default, w.node)
			}
		}
	case *tree.DropTables:
		// Routines often drop their temporary tables without saying TEMPORARY, which commits.
		names, temporary = n.Names, n.Temporary
		defines = slices.ContainsFunc(names, func(name tree.Name) bool { return w.table(name) != nil })
	case *tree.AlterTable:
		names = []tree.Name{n.Name}
		for _, c := range n.Changes {
			if c.Action == tree.RenameTo {
				names = append(names, c.To)
			}
		}
	case *tree.RenameTables:
		names = slices.Concat(n.From, n.To)
	case *tree.Truncate:
		names, defines = []tree.Name{n.Name}, false
	case *tree.CreateView:
		names = []tree.Name{n.Name}
	default:
		w.note(&w.Unsafe, "creates, changes or drops a database")
	}
	if temporary {
		w.note(&w.Write, "has a temporary table")
	} else {
		w.note(&w.Write, "has DDL: "+excerpt(ddl.Written()))
		w.Commits, w.HasDDL, w.DefinesTables = true, true, w.DefinesTables || defines
	}
	w.LeavesState = w.LeavesState || temporary
	for _, name := range names {
		if t := w.table(name); t != nil {
			name.Name = t.Name
		}
		if w.mustOwn(name) {
			w.Writes[name.Name] = true
		}
	}
}
