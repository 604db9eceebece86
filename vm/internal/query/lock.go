package query

import (
	"cmp"
	"context"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// This file has what a row-by-row write needs in order to lock as one statement would.

// PrepareRowwise is [Prepare] for a write that must go row by row although the
// backend could run it, because the backend would lock its reads otherwise than
// env says. A write that cannot go row by row is left to the backend.
func PrepareRowwise(ctx context.Context, conn dialect.Conn, env dialect.Env, stmt tree.Stmt, triggers Triggers) (*Plan, error) {
	p := &Plan{planner: planner{conn: conn, env: env, triggers: triggers}, stmt: stmt}
	var err error
	if p.steps, err = p.planner.rowwise(ctx, stmt); err != nil && !sqlerr.Fatal(err) {
		return Prepare(ctx, conn, env, stmt, triggers)
	}
	return p, err
}

// rowLock returns the lock of the query that finds the rows of a write.
func rowLock(write tree.Write) tree.Lock {
	return tree.Lock{Update: true, Write: true, Delete: write == tree.OnDelete}
}

// markReadOnly gives a shared lock to the tables that a write joins but does not change.
func markReadOnly(from tree.Source, tables []*tree.Table, targets []*target) tree.Source {
	switch n := from.(type) {
	case *tree.Join:
		marked := *n
		marked.Left, marked.Right = markReadOnly(n.Left, tables, targets), markReadOnly(n.Right, tables, targets)
		return &marked
	case *tree.Table:
		written := slices.ContainsFunc(targets, func(t *target) bool { return t.label == n.Label() })
		if !written && n.Name.Schema == "" && labelled(tables, n.Label()) != nil {
			marked := *n
			marked.Lock = cmp.Or(n.Lock, tree.Lock{Share: true, Implicit: true})
			return &marked
		}
	}
	return from
}

// findsUnlocked reports whether a DELETE may find rows of t that it could not lock.
// It then deletes them by their hidden address, so that it notices a change. That
// is not possible if deleting one row can change another.
func (t *target) findsUnlocked() bool {
	return t.table.Deletable != "" && t.hidden != nil &&
		!slices.ContainsFunc(t.table.ForeignKeys, func(k tree.Key) bool { return k.Parent.Same(t.table.Name) })
}

func errChangedMeanwhile(t *target) error {
	return sqlerr.Deadlock.Saying("A row of " + t.name.Name + " changed while it was being deleted; try restarting transaction")
}

// deletable returns the clauses that find the rows of a native write, and whether
// the query may lock them: see [translate.Deletable].
func (w *writePlanner) deletable(n *nativeChange, t *target) (filter skim.Tokens, locks bool) {
	if n.write != tree.OnDelete || t.table.Deletable == "" {
		return n.filter, true
	}
	rest := n.filter
	filter = concat(keyword("WHERE " + translate.Deletable(w.env.Syntax, t.table, t.sql)))
	if where := rest.Clause("WHERE", "ORDER", "LIMIT"); len(where) > 0 {
		filter = concat(filter, sql("AND"), parenthesised(where))
	}
	return concat(filter, rest), false
}
