package vm

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// throughViews runs a statement, and runs it again if it has failed at the stand-in of a
// view that its plan did not know of. See [dialect.CallingView].
func (ip *interpreter) throughViews(stmt tree.Stmt, run func() error) error {
	err := run()
	name, stopped := dialect.StoppedAtView(err)
	if !stopped || ip.setback != nil {
		return err
	}
	ip.registry.Views().Note(name)
	if state, _ := ip.conn.Backend.Transaction(ip.ctx); state == dialect.Failed { // after an error here, it is not
		ip.planner.Forget(stmt)
		return err
	}
	if ip.planner.FindViews(ip.ctx, stmt) {
		err = run()
	}
	if name, stopped = dialect.StoppedAtView(err); stopped {
		return sqlerr.NotSupported.New("this use of the view " + name + ", which calls a function of the client's")
	}
	return err
}

// isReentered reports whether f's instruction is waiting for f in a frame further out. Through
// a view that is refused as in MySQL, since each level would plan and probe the view anew.
func (f *frame) isReentered() bool {
	for outer := f.caller; outer != nil && f.within != ""; outer = outer.caller {
		if outer.Program == f.Program && outer.pc == f.pc {
			return true
		}
	}
	return false
}

// MayReadCallingView reports whether a query or write in native SQL has the name of a view
// that is known to need the client.
func (s *Session) MayReadCallingView(sql string) bool {
	views := s.ip.registry.Views()
	if !views.Any() {
		return false
	}
	scanner := scan.New(sql, s.Syntax.Flavour, 0)
	if verb := scanner.Next(); !verb.Is("SELECT") && !verb.Is("WITH") && !verb.Is("INSERT") && !verb.Is("UPDATE") && !verb.Is("DELETE") && !verb.Is("(") {
		return false
	}
	for t := scanner.Next(); t.Kind != scan.EOF; t = scanner.Next() {
		if t.IsName() && views.Has(scan.Unquote(t, s.Syntax.Flavour, 0)) {
			return true
		}
	}
	return false
}

// StoppedAtView reports whether a pass-through statement has failed at the stand-in of a
// view, and notes that view.
func (s *Session) StoppedAtView(err error) bool {
	name, stopped := dialect.StoppedAtView(err)
	if stopped {
		s.ip.registry.Views().Note(name)
	}
	return stopped
}
