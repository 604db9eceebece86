package link

import (
	"slices"

	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
)

// A Sharing says when InnoDB takes shared locks on the rows that a statement
// reads without a locking clause. It depends only on the kind of statement.
type Sharing uint8

// The kinds of statement.
const (
	// SharesAlways is that of an expression, as in IF, SET, RETURN or an argument,
	// of INSERT … VALUES, of DELETE, and of an UPDATE of several tables.
	SharesAlways Sharing = iota
	// SharesFromRepeatableRead is that of INSERT … SELECT, CREATE TABLE … SELECT
	// and an UPDATE of one table.
	SharesFromRepeatableRead
	// SharesNever is that of a query, also one with INTO or of a cursor.
	SharesNever
)

func sharingOf(in *compile.Instr) Sharing {
	switch n := in.SQL.(type) {
	case nil:
		if in.Op == compile.OpOpen {
			return SharesNever
		}
	case *tree.Insert:
		if n.Query != nil {
			return SharesFromRepeatableRead
		}
	case *tree.Update:
		if _, joined := n.From.(*tree.Join); !joined {
			return SharesFromRepeatableRead
		}
	case *tree.CreateTable:
		return SharesFromRepeatableRead
	case *tree.Delete:
	case *tree.Native:
		return nativeSharing(n)
	default:
		return SharesNever
	}
	return SharesAlways
}

func nativeSharing(n *tree.Native) Sharing {
	_, body := skim.Tokens(n.Parts).SplitWith()
	switch verb := body.Verb(); {
	case !verb.Writes():
		return SharesNever
	case verb == skim.Update:
		if tables, _ := body.Until("SET"); !tables.Has(",", "JOIN", "STRAIGHT_JOIN") {
			return SharesFromRepeatableRead
		}
	case verb != skim.Delete && !body.Has("VALUES", "VALUE", "SET"):
		return SharesFromRepeatableRead
	}
	return SharesAlways
}

// Reads describes how some code reads tables.
type Reads struct {
	// Count is 0 or 1 if it sends that many queries, and greater if it may send more.
	Count int
	// Locking is set if a query has a locking clause, and Subqueries if an
	// expression of a program has a subquery, which may lock without one.
	Locking, Subqueries bool
}

// Add adds the reads of further code.
func (r *Reads) Add(other Reads) {
	r.Count += other.Count
	r.Locking, r.Subqueries = r.Locking || other.Locking, r.Subqueries || other.Subqueries
}

// ReadsOf returns the reads of a statement: one if it has a query of tables, or
// joins the table that it writes to another.
func ReadsOf(stmt tree.Node) (r Reads) {
	tree.Walk(stmt, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Select:
			r.Locking = r.Locking || n.Lock != tree.Lock{}
			if n.From != nil {
				r.Count = 1
			}
		case *tree.Table:
			r.Locking = r.Locking || n.Lock.IsAskedFor()
		case *tree.Join:
			r.Count = 1
		case *tree.Native:
			t := skim.Tokens(n.Parts)
			if t.Mentions("SELECT") && t.Mentions("FROM") || t.Mentions("JOIN") {
				r.Count = 1
			}
			for i := range t {
				r.Locking = r.Locking || t.Is(i, "UPDATE", "SHARE") && t.Is(i-1, "FOR", "KEY", "IN")
			}
		}
		return true
	})
	return r
}

// noteReads fills in what the program and each of its instructions read.
func (p *Program) noteReads() {
	loops := false
	for pc := range p.Instrs {
		in := &p.Instrs[pc]
		in.Sharing = sharingOf(in.Instr)
		for _, x := range append(slices.Clip(Operands(in.Instr)), in.Expr) {
			tree.Walk(x, in.noteExpression)
		}
		Walk(in.Instr, p.noteWritten)
		p.Reads.Add(in.Reads)
		p.Reads.Add(ReadsOf(in.SQL))
		loops = loops || (in.Op == compile.OpJump || in.Op == compile.OpJumpIfNot) && in.Dest <= pc
	}
	for _, c := range p.Cursors {
		if c.Query != nil {
			tree.Walk(c.Query.SQL, p.noteWritten)
			p.Reads.Add(ReadsOf(c.Query.SQL))
		}
	}
	if loops {
		p.Reads.Add(p.Reads)
	}
}

func (in *Instr) noteExpression(n tree.Node) bool {
	switch n := n.(type) {
	case *tree.RoutineCall:
		in.Calls = append(in.Calls, tree.Name{Schema: n.Schema, Name: n.Name})
	case tree.Query:
		reads := ReadsOf(n)
		reads.Subqueries = reads.Count > 0
		in.Reads.Add(reads)
		return false // its plan knows the functions that it calls
	}
	return true
}
