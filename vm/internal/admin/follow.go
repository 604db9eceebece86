package admin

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

// FollowTables moves triggers after their tables. A table without a new name
// has been dropped.
func (a *Admin) FollowTables(ctx context.Context, moves []syntax.Rename) error {
	for _, move := range moves {
		// In a swap of names every table is still there afterwards.
		replaced := slices.ContainsFunc(moves, func(other syntax.Rename) bool {
			return other.To.Name != "" && a.conn.Qualify(other.To).Same(a.conn.Qualify(move.From))
		})
		names, err := a.registry.Candidates(ctx, move.From)
		for i := 0; i < len(names) && err == nil; i++ {
			err = a.moveTriggers(ctx, syntax.Rename{From: names[i], To: move.To}, replaced)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// moveTriggers does nothing if the table is still there and has not been
// replaced: then the statement failed, or meant a temporary table.
func (a *Admin) moveTriggers(ctx context.Context, move syntax.Rename, replaced bool) error {
	from := a.conn.Qualify(move.From)
	snapshot, err := a.registry.Current(ctx, from.Schema)
	if err != nil || !snapshot.MayTrigger(from.Name) {
		return err
	}
	to := move.To.Name
	if to != "" {
		if table, err := a.conn.Backend.Table(ctx, move.To); err == nil && a.conn.Qualify(table.Name).Schema == from.Schema {
			to = table.Name.Name
		}
	}
	present, err := a.conn.Backend.TableNames(ctx, from.Schema)
	if err != nil {
		return err
	}
	return a.edit(ctx, from.Schema, func(contents *catalog.Contents, _ define.Author) error {
		for _, d := range contents.List(syntax.Trigger) {
			if strings.EqualFold(d.Table, from.Name) && (replaced || !slices.Contains(present, d.Table)) {
				define.MoveTriggers(contents, d.Table, to)
			}
		}
		return nil
	})
}

// CheckMoves refuses, as MySQL does, to take a table with triggers to another schema.
func (a *Admin) CheckMoves(ctx context.Context, ddl tree.Stmt) error {
	for _, move := range renames(ddl) {
		name := a.conn.Qualify(move.From)
		if name.Schema == a.conn.Qualify(move.To).Schema {
			continue
		}
		snapshot, err := a.registry.Current(ctx, name.Schema)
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

// FollowDDL makes the catalog follow a statement on tables or schemas, which may
// have failed in part.
func (a *Admin) FollowDDL(ctx context.Context, ddl tree.DDL) error {
	moves := renames(ddl)
	switch n := ddl.(type) {
	case *tree.DropTables:
		for _, name := range n.Names {
			moves = append(moves, syntax.Rename{From: name})
		}
	case *tree.CreateTable:
		if n.OrReplace && !n.Temporary {
			return a.moveTriggers(ctx, syntax.Rename{From: n.Name}, true)
		}
	case *tree.DropSchema:
		a.registry.Forget()
		return a.conn.ReloadSchema(ctx)
	}
	return a.FollowTables(ctx, moves)
}
