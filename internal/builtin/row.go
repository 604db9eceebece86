package builtin

import (
	"cmp"
	"errors"
	"math/bits"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A body computes a function. Its failures are recorded in the context, so
// that it reads as if none could happen; after one, its result is dropped.
type body func(c *Context, a []value.Value) value.Value

func (f body) eval(c *Context, _ value.Type, args []value.Value) (value.Value, error) {
	v := f(c, args)
	if err := c.err; err != nil {
		if c.err = nil; errors.Is(err, errNoResult) {
			err = nil
		}
		return value.Null, err
	}
	return v, nil
}

// row returns a pure function that is NULL if any argument is. Names are its
// name and its aliases.
func row(names string, minArgs, maxArgs int, result typer, f body) Func {
	all := strings.Fields(names)
	return Func{Name: all[0], Aliases: all[1:], MinArgs: minArgs, MaxArgs: maxArgs, Type: result, Eval: f.eval}
}

func (f Func) nullAware() Func {
	f.Nulls = NullAware
	return f
}

func (f Func) stable() Func {
	f.Volatility = Stable
	return f
}

func (f Func) volatile() Func {
	f.Volatility = Volatile
	return f
}

// widened makes f give its result the type of the whole call.
func (f Func) widened() Func {
	eval, typeOf := f.Eval, f.Type
	f.Eval = func(c *Context, result value.Type, args []value.Value) (value.Value, error) {
		if result.Base == value.TypeUnknown {
			known := make([]Arg, len(args))
			for i, v := range args {
				known[i] = Literal(v)
			}
			result = typeOf(known)
		}
		v, err := eval(c, result, args)
		return value.Widen(v, result), err
	}
	return f
}

// cutting marks a function whose result may be a part of its first argument, and
// so keep all of that in memory. It copies a part whose length has fewer binary
// digits. However often text is cut, it then keeps less than twice its length, and
// the copies together are no longer than the original.
func (f Func) cutting() Func {
	const worthFreeing = 1 << 10
	eval := f.Eval
	f.Eval = func(c *Context, result value.Type, args []value.Value) (value.Value, error) {
		whole := len(args[0].Held())
		v, err := eval(c, result, args)
		if whole >= worthFreeing && bits.Len(uint(len(v.Held()))) < bits.Len(uint(whole)) {
			v = v.Detached()
		}
		return v, err
	}
	return f
}

// fail records err unless it is nil, and returns NULL.
func (c *Context) fail(err error) value.Value {
	if err != nil && c.err == nil {
		c.err = err
	}
	return value.Null
}

// warn raises a warning and returns NULL.
func (c *Context) warn(e *sqlerr.Error) value.Value { return c.fail(c.Warn(e)) }

// check returns v and records err.
func (c *Context) check(v value.Value, err error) value.Value {
	c.fail(err)
	return v
}

// errNoResult ends a function with the result NULL.
var errNoResult = errors.New("no result")

// largestPacket is the most that max_allowed_packet can be set to.
const largestPacket = 1 << 30

// fits reports whether function name may return that many bytes, and fails if not.
// A result that no server could return is NULL with a warning, as it is there. A
// smaller one might have been allowed, so beyond our own limit it is an error.
func (c *Context) fits(name string, size int64) bool {
	if size > largestPacket {
		c.fail(cmp.Or(c.Warn(sqlerr.ResultTooLarge.New(name, value.MaxSize)), errNoResult))
	}
	c.fail(value.CheckSize(name, size))
	return c.err == nil
}

func (c *Context) int(v value.Value) int64 {
	n, err := c.Int(v)
	c.fail(err)
	return n
}

// count is int for a position or length: beyond the range of an int32 it
// stays at the edge, where sums and products with sizes cannot overflow.
func (c *Context) count(v value.Value) int { return int(min(max(c.int(v), -1<<31+1), 1<<31-1)) }

// countOr is count for the optional argument i.
func (c *Context) countOr(a []value.Value, i, otherwise int) int {
	if i < len(a) {
		return c.count(a[i])
	}
	return otherwise
}

func (c *Context) bits(v value.Value) uint64 {
	n, err := c.Bits(v)
	c.fail(err)
	return n
}

func (c *Context) float(v value.Value) float64 {
	f, err := c.Float(v)
	c.fail(err)
	return f
}

func (c *Context) truth(v value.Value) bool {
	b, err := value.Truth(&c.Context, v)
	c.fail(err)
	return b
}

func (c *Context) compare(a, b value.Value) int {
	order, err := value.Compare(&c.Context, a, b)
	c.fail(err)
	return order
}

func integer(n int) value.Value { return value.Int(int64(n)) }

// textOr returns the text of the optional argument i.
func textOr(a []value.Value, i int, otherwise string) string {
	if i < len(a) {
		return a[i].Text()
	}
	return otherwise
}
