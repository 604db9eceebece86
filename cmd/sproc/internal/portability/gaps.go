package portability

import (
	"iter"
	"slices"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
)

// A gapLock is a place where a program relies on InnoDB to keep others from inserting.
type gapLock struct {
	line  int
	table tree.Name
}

// gapLocks finds the two usual forms: a locking query that counts or adds up rows, and
// a test for rows, by a read that locks, in a table into which the program then inserts.
func gapLocks(p *compile.Program) (found []gapLock) {
	for pc := range p.Code {
		in, rest := &p.Code[pc], p.Code[pc:]
		for table, aggregated := range lockingTests(in, rest[1:]) {
			gap := gapLock{in.Line, table}
			if (aggregated || inserts(rest, table)) && !isTemporary(p, table) && !slices.Contains(found, gap) {
				found = append(found, gap)
			}
		}
	}
	return found
}

// lockingTests yields the tables that an instruction reads with locks, and whether it
// has asked for those in order to aggregate the rows.
func lockingTests(in *compile.Instr, following []compile.Instr) iter.Seq2[tree.Name, bool] {
	return func(yield func(tree.Name, bool) bool) {
		var read tree.Node
		var aggregated bool
		switch n := in.SQL.(type) {
		case nil: // a subquery in an expression takes shared locks
			read = in.Expr
		case *tree.Select:
			if n.Lock.IsAskedFor() {
				read, aggregated = n.From, tree.Contains[*tree.Aggregate](&tree.Select{Fields: n.Fields})
			}
		case *tree.Insert:
			if s, ok := n.Query.(*tree.Select); ok && tree.Contains[*tree.Aggregate](s) {
				read = s
			} else if ok {
				read = s.Where
			}
		case *tree.Update:
			if len(following) > 0 && readsRowCount(following[0].Expr) {
				read = n.From
			}
		}
		more := true
		tree.Walk(read, func(n tree.Node) bool {
			if table, ok := n.(*tree.Table); ok && more {
				more = yield(table.Name, aggregated)
			}
			return more
		})
	}
}

func readsRowCount(x tree.Expr) (found bool) {
	tree.Walk(x, func(n tree.Node) bool {
		call, ok := n.(*tree.Call)
		found = found || ok && call.Name == "row_count"
		return !found
	})
	return found
}

// inserts reports whether some code has a plain INSERT into a table. An upsert needs no test.
func inserts(code []compile.Instr, table tree.Name) bool {
	return slices.ContainsFunc(code, func(in compile.Instr) bool {
		n, ok := in.SQL.(*tree.Insert)
		return ok && n.Table.Name.Same(table) && !n.Ignore && !n.Replace && n.OnDuplicate == nil
	})
}

func isTemporary(p *compile.Program, table tree.Name) bool {
	return slices.ContainsFunc(p.Code, func(in compile.Instr) bool {
		n, ok := in.SQL.(*tree.CreateTable)
		return ok && n.Temporary && n.Name.Same(table)
	})
}
