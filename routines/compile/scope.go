package compile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/syntax"
)

// A Scope is a stretch of code to which the same handlers apply.
type Scope struct {
	// HandlerDepth and AtomicDepth count the handler bodies and the ATOMIC
	// blocks that the code stands in.
	HandlerDepth, AtomicDepth int
	// CatchesErrors reports whether a handler that applies here could catch an
	// error other than NOT FOUND, and CatchesWarnings the same of a warning.
	CatchesErrors, CatchesWarnings bool
	// CatchesStrictWarnings leaves out the conditions that a write raises only as errors,
	// if it is in strict mode and has no IGNORE.
	CatchesStrictWarnings bool

	handlers map[syntax.Condition]*Handler // those of one block
	outer    *Scope                        // where the search for a handler goes on
	pending  *Scope                        // has handlers that are not yet declared, and that end the search if they match
	resumes  bool                          // a CONTINUE handler applies
	depth    int                           // of nesting in the text
	parent   *Scope                        // the scope around this one in the text
}

// A Handler is a declared handler.
type Handler struct {
	Kind syntax.HandlerKind
	// Entry is the first instruction of the body.
	Entry int
	// Scope is that of the statements of the block that declares the handler.
	Scope *Scope
}

// A Level is the severity of a condition, as SHOW WARNINGS spells it.
type Level string

// The levels.
const (
	Error   Level = "Error"
	Warning Level = "Warning"
	Note    Level = "Note"
)

// Find returns the handler for a condition raised in s, or nil. The innermost
// block with a matching handler wins, and within it the most specific handler: by
// number, then by SQLSTATE, then by class. A warning that no row was found is of two
// classes, and goes to the handler that was declared first. A condition raised in the body of a
// handler is not caught by the handlers of the same block.
func (s *Scope) Find(number uint16, state string, level Level) *Handler {
	if s != nil && s.pending != nil && s.pending.own(number, state, level) != nil {
		return nil
	}
	for ; s != nil; s = s.outer {
		if h := s.own(number, state, level); h != nil {
			return h
		}
	}
	return nil
}

// own is [Scope.Find] among the handlers of one block.
func (s *Scope) own(number uint16, state string, level Level) *Handler {
	if s.handlers == nil {
		return nil
	}
	byClass := s.handlers[syntax.Condition{Class: classOf(state, level)}]
	if other := s.handlers[syntax.Condition{Class: syntax.Warning}]; level == Warning && other != nil && (byClass == nil || other.Entry < byClass.Entry) {
		byClass = other
	}
	return cmp.Or(s.handlers[syntax.Condition{Number: number}], s.handlers[syntax.Condition{State: state}], byClass)
}

func classOf(state string, level Level) syntax.Class {
	switch {
	case strings.HasPrefix(state, "02"):
		return syntax.NotFound
	case strings.HasPrefix(state, "01") || level == Warning:
		return syntax.Warning
	case level == Note: // such as that of DROP … IF EXISTS, which SQLWARNING does not catch
		return syntax.NoClass
	default:
		return syntax.Exception
	}
}

// Within reports whether s is block or is nested in it. The bodies of block's
// handlers count as nested in it.
func (s *Scope) Within(block *Scope) bool {
	for s.depth > block.depth {
		s = s.parent
	}
	return s == block
}

// nested returns a new scope inside s, with no handlers of its own.
func (s *Scope) nested() *Scope {
	inner := *s
	inner.handlers, inner.pending, inner.outer, inner.parent = nil, nil, s, s
	if s.handlers == nil {
		inner.outer = s.outer
	}
	inner.depth++
	return &inner
}

// handlerBody returns the scope for the body of one of the handlers of s.
func (s *Scope) handlerBody() *Scope {
	body := s.parent.nested()
	body.parent, body.depth = s, s.depth+1
	body.HandlerDepth++
	return body
}

// catch makes h the handler of s for a condition, unless there already is one.
func (s *Scope) catch(c syntax.Condition, h *Handler) bool {
	c.Name = ""
	if s.handlers[c] != nil {
		return false
	}
	if s.handlers == nil {
		s.handlers = map[syntax.Condition]*Handler{}
	}
	s.handlers[c] = h
	const noData = 1329
	notFound := c.Class == syntax.NotFound || c.Number == noData || strings.HasPrefix(c.State, "02")
	warning := c.Class == syntax.Warning || strings.HasPrefix(c.State, "01")
	s.CatchesErrors = s.CatchesErrors || !notFound && !warning
	s.CatchesWarnings = s.CatchesWarnings || !notFound && c.Class != syntax.Exception
	s.CatchesStrictWarnings = s.CatchesStrictWarnings || !notFound && c.Class != syntax.Exception && !isRefusal(c)
	s.resumes = s.resumes || h.Kind == syntax.Continue
	return true
}

// isRefusal reports whether c is that of a violated constraint, a lock that was not
// granted, or SIGNAL's exception.
func isRefusal(c syntax.Condition) bool {
	state := c.State
	if c.Number != 0 {
		state = sqlerr.Lookup(c.Number).State
	}
	return c.Number == sqlerr.LockTimeout.Number || slices.Contains([]string{"23", "40", "45"}, state[:min(len(state), 2)])
}
