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
	"github.com/sproc/sproc/internal/value"
)

// This file has what a write needs in order to lock as it would in MySQL.

// PrepareRowwise is [Prepare] for a write that must go row by row although the
// backend could run it, because the backend would lock its reads otherwise than
// env says. A write that cannot go row by row is left to the backend.
func PrepareRowwise(ctx context.Context, conn dialect.Conn, env dialect.Env, stmt tree.Stmt, triggers Triggers) (*Plan, error) {
	if n, ok := stmt.(*tree.Insert); ok && n.Literals != nil {
		return nil, ErrLongWay
	}
	p := &Plan{planner: planner{conn: conn, env: env, triggers: triggers}, stmt: stmt}
	var err error
	if p.steps, err = p.planner.rowwise(ctx, stmt); err != nil && !sqlerr.Fatal(err) {
		return Prepare(ctx, conn, env, stmt, triggers)
	}
	return p, err
}

// withoutJoinedLocks is for a write that joins a table with a lock of its own, for
// which MySQL has no syntax. It returns the write without such locks, and the query
// that takes them. For any other statement that is nil.
func (p *planner) withoutJoinedLocks(stmt tree.Stmt) (tree.Stmt, tree.Query) {
	found := false
	var strip func(tree.Source) tree.Source
	strip = func(from tree.Source) tree.Source {
		switch n := from.(type) {
		case *tree.Join:
			join := *n
			join.Left, join.Right = strip(n.Left), strip(n.Right)
			return &join
		case *tree.Table:
			found = found || n.Lock.Update
			return &tree.Table{Name: n.Name, Alias: n.Alias, Hints: n.Hints}
		}
		return from
	}
	bare, rows := stmt, &tree.Select{Fields: fieldsOf([]tree.Expr{&tree.Literal{}}), Lock: tree.Lock{Update: true}}
	switch n := stmt.(type) {
	case *tree.Update:
		update := *n
		update.From = strip(n.From)
		bare, rows.With, rows.From, rows.Where = &update, n.With, update.From, n.Where
	case *tree.Delete:
		deletion := *n
		deletion.From = strip(n.From)
		bare, rows.With, rows.From, rows.Where = &deletion, n.With, deletion.From, n.Where
	}
	if !found || !p.env.Syntax.WritesLockReads {
		return stmt, nil
	}
	return bare, rows
}

// A lockedJoin is the step for such a write. It runs only under a function or
// trigger, and so in a transaction that keeps the query's locks.
type lockedJoin struct {
	locking *selection
	write   *request
}

func (j lockedJoin) run(x *execution, params []value.Value, _ dialect.Sink) (Outcome, error) {
	if err := j.locking.into(x, params, discard); err != nil {
		return Outcome{}, err
	}
	result, err := x.send(j.write.Translation, params, dialect.Request{}, false)
	return Outcome{Affected: result.Affected}, err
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
		!slices.ContainsFunc(t.table.ForeignKeys, func(k dialect.ForeignKey) bool { return k.Parent.Same(t.table.Name) })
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
