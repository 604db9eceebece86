package vm

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/routines/syntax"
)

// FollowTables makes triggers follow the tables that the application's own
// statement dropped or renamed.
func (s *Session) FollowTables(ctx context.Context, class *syntax.Classification) error {
	moves := slices.Clone(class.Renamed)
	for _, name := range class.Dropped {
		moves = append(moves, syntax.Rename{From: name})
	}
	return s.topLevel(ctx, func() error { return s.followTables(moves) })
}

// followTables moves triggers after their tables. A table without a new name
// has been dropped.
func (s *Session) followTables(moves []syntax.Rename) error {
	for _, move := range moves {
		// In a swap of names every table is still there afterwards.
		replaced := slices.ContainsFunc(moves, func(other syntax.Rename) bool {
			return other.To.Name != "" && sameTable(s.qualify(other.To), s.qualify(move.From))
		})
		names, err := s.meanings(s.ctx, move.From)
		for i := 0; i < len(names) && err == nil; i++ {
			err = s.moveTriggers(syntax.Rename{From: names[i], To: move.To}, replaced)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// moveTriggers does nothing if the table is still there and has not been
// replaced: then the statement failed, or meant a temporary table.
func (s *Session) moveTriggers(move syntax.Rename, replaced bool) error {
	from := s.qualify(move.From)
	snapshot, err := s.snapshot(from.Schema)
	if err != nil || !snapshot.MayTrigger(from.Name) {
		return err
	}
	to := move.To.Name
	if to != "" {
		if table, err := s.conn.Table(s.ctx, move.To); err == nil && s.qualify(table.Name).Schema == from.Schema {
			to = table.Name.Name
		}
	}
	present, err := s.conn.TableNames(s.ctx, from.Schema)
	if err != nil {
		return err
	}
	return s.edit(from.Schema, func(contents *catalog.Contents, _ define.Author) error {
		for _, d := range contents.List(syntax.Trigger) {
			if strings.EqualFold(d.Table, from.Name) && (replaced || !slices.Contains(present, d.Table)) {
				define.MoveTriggers(contents, d.Table, to)
			}
		}
		return nil
	})
}

// checkMoves refuses, as MySQL does, to take a table with triggers to another schema.
func (s *Session) checkMoves(ddl tree.Stmt) error {
	for _, move := range renames(ddl) {
		name := s.qualify(move.From)
		if name.Schema == s.qualify(move.To).Schema {
			continue
		}
		snapshot, err := s.snapshot(name.Schema)
		if err != nil {
			return err
		}
		if snapshot.MayTrigger(name.Name) {
			return sqlerr.TriggerSchema.New()
		}
	}
	return nil
}

func renames(ddl tree.Stmt) []syntax.Rename {
	var moves []syntax.Rename
	switch n := ddl.(type) {
	case *tree.RenameTables:
		for i := range n.From {
			moves = append(moves, syntax.Rename{From: n.From[i], To: n.To[i]})
		}
	case *tree.AlterTable:
		for _, change := range n.Changes {
			if change.Action == tree.RenameTo {
				moves = append(moves, syntax.Rename{From: n.Name, To: change.To})
			}
		}
	}
	return moves
}

// afterDefinition follows DDL, which may have failed in part.
func (s *Session) afterDefinition(f *frame, ddl tree.DDL) error {
	if f.diagnostics.onServer = true; !s.Syntax.Verbatim {
		if err := s.watchAllWarnings(f); err != nil {
			return err
		}
	}
	moves := renames(ddl)
	switch n := ddl.(type) {
	case *tree.DropTables:
		for _, name := range n.Names {
			moves = append(moves, syntax.Rename{From: name})
		}
	case *tree.CreateTable:
		if n.OrReplace && !n.Temporary {
			return s.moveTriggers(syntax.Rename{From: n.Name}, true)
		}
	case *tree.DropSchema:
		s.catalog.Forget()
		clear(s.callees)
		info, err := s.conn.Session(s.ctx)
		if err == nil {
			s.schema = info.Schema
		}
		return err
	}
	return s.followTables(moves)
}
