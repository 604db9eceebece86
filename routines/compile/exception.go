package compile

import (
	"iter"
	"strings"

	"github.com/sproc/sproc/routines/syntax"
)

// ExceptionHandlers yields the handlers to which an exception raised in s may go, in the
// order of their blocks. It ends with the first that takes all the rest, for which the
// flag is set. It yields nil if the search may end without a handler in spite of such a one.
func (s *Scope) ExceptionHandlers() iter.Seq2[*Handler, bool] {
	return func(yield func(*Handler, bool) bool) {
		if s.pending != nil {
			yield(nil, false)
			return
		}
		for s := s; s != nil; s = s.outer {
			for c, h := range s.handlers {
				specific := c.Number != 0 || c.State != "" && !strings.HasPrefix(c.State, "01") && !strings.HasPrefix(c.State, "02")
				if specific && !yield(h, false) {
					return
				}
			}
			if h := s.handlers[syntax.Condition{Class: syntax.Exception}]; h != nil {
				yield(h, true)
				return
			}
		}
	}
}

// BeginsWithRollback reports whether the first thing that a handler does is a plain ROLLBACK.
func (p *Program) BeginsWithRollback(h *Handler) bool {
	if h == nil {
		return false
	}
	c, ok := p.Code[h.Entry].Command.(*syntax.Transaction)
	return ok && c.Action == syntax.Rollback && !c.Chain && !c.Disconnect
}
