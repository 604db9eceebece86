package vm

import (
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/vm/internal/batch"
	"github.com/sproc/sproc/vm/internal/link"
)

// checkSession makes sure that a top-level statement runs in the session's present
// schema and as its present user, which a pass-through statement may have changed
// unseen. Where it can, it uses a round trip that the statement needs anyway.
func (ip *interpreter) checkSession(p *link.Program) error {
	watcher, ok := ip.conn.Backend.(dialect.SessionWatcher)
	if !ok || !watcher.SessionInDoubt() || ip.request.PassThrough || assignsWithoutCalls(ip.request.Text) {
		return nil
	}
	if queue := ip.conn.Batch; len(p.Procedures) > 0 && queue.Enabled() {
		// Every assertion checks the session too, so any will do.
		if !queue.Expecting() {
			queue.Expect("SELECT 'session'", "session", func() {})
		}
		return nil
	}
	before := watcher.UnseenChanges()
	if len(p.Functions) > 0 || ip.request.Native != nil {
		_, _ = ip.registry.Current(ip.ctx, ip.conn.Schema()) // whatever needs the catalog meets any error
	}
	if err := watcher.CheckSession(ip.ctx); err != nil {
		return err
	}
	if watcher.UnseenChanges() != before {
		return batch.ErrOutdated
	}
	return nil
}

// assignsWithoutCalls reports whether a statement is a SET that names no function
// or table, and so is the same in every schema.
func assignsWithoutCalls(text string) bool {
	s := scan.New(text, scan.MySQL, 0)
	return s.Next().Is("SET") && !strings.Contains(text, "(") && !strings.Contains(strings.ToLower(text), "current_")
}
