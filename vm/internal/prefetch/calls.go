package prefetch

import (
	"iter"
	"slices"

	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/registry"
)

// Calls are the calls of stored functions that a running query has announced.
type Calls struct{ functions []announcement }

// An announcement has the arguments with which a function has yet to be called, in order.
type announcement struct {
	call    int // as in tree.HostCall.Func
	routine *registry.Routine
	lists   [][]value.Value
}

// Expect replaces what has been announced for a host call. It keeps a copy of lists.
func (c *Calls) Expect(call int, r *registry.Routine, lists [][]value.Value) {
	c.functions = slices.DeleteFunc(c.functions, func(a announcement) bool { return a.call == call })
	a := announcement{call, r, make([][]value.Value, len(lists))}
	for i, args := range lists {
		a.lists[i] = slices.Clone(args)
	}
	c.functions = append(c.functions, a)
}

// Begin records the start of a host call, and that those announced before it were left out.
func (c *Calls) Begin(call int, args []value.Value) {
	for i := range c.functions {
		if a := &c.functions[i]; a.call == call {
			a.lists = a.lists[slices.IndexFunc(a.lists, func(list []value.Value) bool { return slices.Equal(list, args) })+1:]
		}
	}
}

// remaining yields the calls that follow the running one, which is of a program, row by row.
func (c *Calls) remaining(running *link.Program) iter.Seq2[*registry.Routine, []value.Value] {
	return func(yield func(*registry.Routine, []value.Value) bool) {
		after := slices.IndexFunc(c.functions, func(a announcement) bool { return a.routine.Program == running }) + 1
		order := slices.Concat(c.functions[after:], c.functions[:after])
		for row, more := 0, true; more; row++ {
			more = false
			for _, a := range order {
				if row >= len(a.lists) {
					continue
				}
				if more = true; !yield(a.routine, a.lists[row]) {
					return
				}
			}
		}
	}
}
