package postgres

import (
	"slices"

	"github.com/sproc/sproc/dialect"
)

// Guarded requests that follow each other share one savepoint if they are
// [dialect.Request.Repeatable]. A failure then undoes all of them, so those before it are
// sent again, and so is the one that failed, under a savepoint of its own.

// A sharing is the state of that while a batch is being queued.
type sharing struct {
	open  bool
	first int // the request with which the open savepoint began
	// locked has the tables of earlier requests. The first request on a table never shares,
	// so that undoing does not give up the lock on the table itself.
	locked []string
}

// share reports whether s's request joins a shared savepoint, which it opens if need be.
// If the request does not, share releases the one that is open.
func (c *conn) share(s *step, state dialect.TxState) bool {
	sh, r := &c.batch.sharing, s.request
	shares := state == dialect.Open && r.Guard && r.Repeatable && r.Locks == nil && hasOneTable(r)
	if shares && !slices.Contains(sh.locked, r.Tables[0].SQL) {
		sh.locked, shares = append(sh.locked, r.Tables[0].SQL), false
	}
	if state != dialect.Open || r.Control != dialect.NoControl {
		sh.locked = sh.locked[:0]
	}
	if !shares {
		c.endSharing()
		return false
	}
	if !sh.open {
		c.queuePlain(*s, guard)
		sh.open, sh.first = true, s.index
	}
	s.undo, s.shared, s.first = undo, true, sh.first
	return true
}

// endSharing releases the shared savepoint, if one is open.
func (c *conn) endSharing() {
	if b := &c.batch; b.sharing.open {
		last := b.steps[len(b.steps)-1]
		c.queuePlain(step{index: last.index, request: last.request, undo: undo, shared: true, first: last.first}, releaseGuard)
		b.sharing.open = false
	}
}

// hasOneTable reports whether a request lists one table, perhaps in several descriptions.
func hasOneTable(r *dialect.Request) bool {
	return len(r.Tables) > 0 && !slices.ContainsFunc(r.Tables, func(t *dialect.Table) bool { return t.SQL != r.Tables[0].SQL })
}
