package link

import (
	"slices"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// staysInFrame reports whether an instruction, apart from its expressions,
// changes only its own frame or user variables, or else flushes the batch by itself when it must.
func staysInFrame(in *compile.Instr) bool {
	switch in.Op {
	case compile.OpJump, compile.OpJumpIfNot, compile.OpSetCase, compile.OpPushHandler, compile.OpPopHandlers,
		compile.OpPushCursor, compile.OpSQL, compile.OpFetchOrJump:
		return true
	case compile.OpSet, compile.OpSetAll:
		return !slices.ContainsFunc(in.Targets, func(target tree.Expr) bool {
			_, local := target.(*tree.Local)
			_, user := target.(*tree.UserVar)
			return !local && !user
		})
	case compile.OpFetch:
		return len(in.Targets) > 0 && AllLocal(in.Targets)
	case compile.OpCommand:
		switch in.Command.(type) {
		case *syntax.Call, *syntax.Transaction, *syntax.Prepare, *syntax.Execute:
			return true
		}
	}
	return false
}

// outcomeFunctions read what earlier statements did.
var outcomeFunctions = []string{"row_count", "found_rows", "last_insert_id", "is_used_lock", "is_free_lock"}

// drawingFunctions give another value each time, but nobody can tell how often they were called.
var drawingFunctions = []string{"rand", "random_bytes", "uuid", "uuid_short", "sys_guid"}

// RunsAhead reports whether an expression may be computed before the batch is
// flushed: it has no effect, and no statement in the batch can change its value.
func RunsAhead(x tree.Expr) bool { return runsAhead(x, false) }

// queriesAhead is [RunsAhead] for an expression that may also have subqueries. Each takes the
// batch along in its own round trip, or flushes that first if its parameters need it.
func queriesAhead(x tree.Expr) bool {
	return runsAhead(x, true) && !tree.Contains[*tree.RoutineCall](x)
}

func runsAhead(x tree.Expr, queries bool) bool {
	ok := true
	tree.Walk(x, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Exists, *tree.Subquery:
			ok = ok && queries
			return false
		case *tree.Literal, *tree.Local, *tree.Placeholder, *tree.UserVar, *tree.Case, *tree.Cast, *tree.Collate, *tree.Row:
		case *tree.Call:
			ok = ok && (!builtin.IsVolatile(n) || slices.Contains(drawingFunctions, n.Name)) && !slices.Contains(outcomeFunctions, n.Name)
		default:
			ok = false
		}
		return ok
	})
	return ok
}
