package vm

import (
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/compile"
)

// unwindAtomics ends the ATOMIC blocks of a frame that has ended.
//
// An endless recursion has thousands open, and to undo them one by one takes a
// round trip for each or, on some backends, time in proportion to all those inside.
// So where a caller's block is about to be undone anyway, they are left to that.
func (ip *interpreter) unwindAtomics(f *frame, failure error) error {
	if e := sqlerr.As(failure); e == nil || !ip.undoneByCaller(f, e) {
		return ip.closeAtomics(f, 0, failure)
	}
	for ; len(f.atomics) > 0; f.atomics = f.atomics[:len(f.atomics)-1] {
		ip.conn.Tx.Leave(f.atomics[len(f.atomics)-1].work)
	}
	return failure
}

// undoneByCaller reports whether e will end a caller's ATOMIC block before anything
// else is sent to the backend. Only the errors of our own limits qualify, as they
// are known to leave the transaction as it was.
func (ip *interpreter) undoneByCaller(f *frame, e *sqlerr.Error) bool {
	if !sqlerr.RecursionLimit.Is(e) && !sqlerr.OutOfMemory.Is(e) || e.Unwrap() != nil || f.atomics[0].work.IsWhole() {
		return false
	}
	for ; f.caller != nil && f.saved.schema == ip.conn.Schema(); f = f.caller {
		switch caller := f.caller; {
		case caller.effects != nil, f.Program.Definition != nil && f.Program.Definition.Kind == f.within:
			return false // a function or trigger returns into a statement, which has its own undoing to do
		case ip.memory.exceeded == nil && caller.at().Scope.Find(e.Number, e.SQLState, compile.Error) != nil:
			return false
		case len(caller.atomics) > 0:
			return true
		}
	}
	return false
}
