package link

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/tree"
)

// MariaDB opens the tables of a function or trigger before its outermost statement
// starts, each once, and for writing if any statement of the program writes it.
// InnoDB then locks exclusively whatever it would lock in that table. Programs rely
// on this without knowing: two triggers that test a row and then update it queue
// up, where with shared locks they would deadlock.

// A Raise says which reads get that exclusive lock.
type Raise uint8

// The sets of reads.
const (
	RaiseNone Raise = iota
	// RaiseShareMode is those with LOCK IN SHARE MODE, for a statement that is a query.
	RaiseShareMode
	RaiseAll
)

// A tableUse is a table under an alias. MariaDB opens it again for another alias.
type tableUse struct{ name, label string }

func useOf(t *tree.Table) tableUse {
	return tableUse{strings.ToLower(t.Name.String()), strings.ToLower(t.Label())}
}

func (p *Program) noteWritten(n tree.Node) bool {
	switch n := n.(type) {
	case *tree.Insert:
		p.noteWrittenIn(n.Table)
	case *tree.Update:
		p.noteWrittenIn(n.From)
	case *tree.Delete:
		p.noteWrittenIn(n.From)
	case *tree.Select:
		if n.Lock.Update {
			p.noteWrittenIn(n.From)
		}
	case *tree.Table:
		if n.Lock.Update {
			p.noteWrittenIn(n)
		}
	}
	return true
}

func (p *Program) noteWrittenIn(from tree.Source) {
	switch n := from.(type) {
	case *tree.Table:
		if use := useOf(n); !slices.Contains(p.written, use) {
			p.written = append(p.written, use)
		}
	case *tree.Join:
		p.noteWrittenIn(n.Left)
		p.noteWrittenIn(n.Right)
	}
}

// WritesTables reports whether [Program.RaiseLocks] could change any statement.
func (p *Program) WritesTables() bool { return p.written != nil }

// RaiseLocks returns a statement of the program with an exclusive lock on some of
// its reads of the tables that the program writes.
func (p *Program) RaiseLocks(stmt tree.Stmt, which Raise) tree.Stmt {
	if which == RaiseNone {
		return stmt
	}
	exclusive := tree.Lock{Update: true, Implicit: true}
	var raise func(tree.Node) tree.Node
	raise = func(n tree.Node) tree.Node {
		query, ok := n.(*tree.Select)
		if !ok || query.Lock.Update || query.Lock.SkipLocked || which == RaiseShareMode && !query.Lock.Share {
			return nil
		}
		query = tree.RewriteChildren(query, raise)
		lock := exclusive
		lock.NoWait = query.Lock.NoWait
		query.From = p.raised(query.From, lock, func(*tree.Table) bool { return true })
		return query
	}
	stmt = tree.Rewrite(stmt, raise)
	// A write opens for writing also the tables that it only joins.
	switch n := stmt.(type) {
	case *tree.Update:
		n.From = p.raised(n.From, exclusive, func(t *tree.Table) bool {
			return !slices.ContainsFunc(n.Set, func(a tree.Assignment) bool { return a.Table == "" || strings.EqualFold(a.Table, t.Label()) })
		})
	case *tree.Delete:
		n.From = p.raised(n.From, exclusive, func(t *tree.Table) bool {
			return n.Targets != nil && !slices.ContainsFunc(n.Targets, func(label string) bool { return strings.EqualFold(label, t.Label()) })
		})
	}
	return stmt
}

// raised gives a lock to the tables in from that are only read there, and written elsewhere.
func (p *Program) raised(from tree.Source, lock tree.Lock, isRead func(*tree.Table) bool) tree.Source {
	switch n := from.(type) {
	case *tree.Table:
		if slices.Contains(p.written, useOf(n)) && isRead(n) && !n.Lock.IsAskedFor() {
			locked := *n
			locked.Lock = lock
			return &locked
		}
	case *tree.Join:
		join := *n
		join.Left, join.Right = p.raised(n.Left, lock, isRead), p.raised(n.Right, lock, isRead)
		return &join
	}
	return from
}
