// Package builtin is the table of MySQL's operators and built-in functions.
//
// Each [Func] gives a result type, for those who print SQL, and an
// implementation, for those who evaluate it. Adding a function is adding a row
// to the group of its topic.
package builtin

import (
	"slices"
	"strings"
	"time"
	"weak"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Variadic is the MaxArgs of a function that takes any number of arguments.
const Variadic = 1 << 30

// A Volatility says when a function may give different results for the same arguments.
type Volatility uint8

// The volatilities.
const (
	Pure     Volatility = iota // never
	Stable                     // between statements or sessions, as NOW and DATABASE
	Volatile                   // with each call, or the call has an effect, as RAND and SLEEP
)

// Nulls says what a function does with NULL arguments.
type Nulls uint8

// The ways of treating NULL.
const (
	NullIfAny Nulls = iota // the result is NULL, and Eval must not be called
	NullAware              // Eval decides
)

// A Func is an operator or a built-in function.
type Func struct {
	// Name is the canonical name, in lower case.
	Name             string
	Aliases          []string
	MinArgs, MaxArgs int
	Nulls            Nulls
	Volatility       Volatility
	// Type returns the type of the result. It is unknown only if it depends
	// on an argument whose type is unknown.
	Type func(args []Arg) value.Type
	// Eval computes the result, given what Type returned or the unknown type.
	// It neither keeps nor changes args.
	Eval func(c *Context, result value.Type, args []value.Value) (value.Value, error)
}

// Call is Eval, preceded by the check that f.Nulls asks for.
func (f *Func) Call(c *Context, result value.Type, args []value.Value) (value.Value, error) {
	if f.Nulls == NullIfAny {
		for i := range args {
			if args[i].IsNull() {
				return value.Null, nil
			}
		}
	}
	return f.Eval(c, result, args)
}

// An Arg is what is known about an argument before it is evaluated.
type Arg struct {
	Type value.Type
	// Const is set if the argument is a literal, which is then Value.
	Const bool
	Value value.Value
}

// A Context is what functions need besides their arguments. It belongs to one
// session and is not safe for concurrent use.
type Context struct {
	value.Context
	// Session may be nil if only pure functions are called.
	Session Session

	err    error // the first failure of the current call
	parsed weak.Pointer[parsedDocument]
}

// A Session is the state of a connection that functions read and change.
type Session interface {
	// Now returns the time at which the current statement began.
	Now() time.Time
	LastInsertID() uint64
	SetLastInsertID(id uint64)
	RowCount() int64
	FoundRows() int64
	// Database returns the current schema, or "" if there is none.
	Database() (string, error)
	// User returns the account as user@host.
	User() (string, error)
	ConnectionID() (uint64, error)
	Version() (string, error)
	// Sleep waits for d, or fails when the statement is cancelled.
	Sleep(d time.Duration) error
	// GetLock reports whether it got the named lock within the timeout.
	GetLock(name string, timeout time.Duration) (bool, error)
	// ReleaseLock returns 1, 0 if another session holds the lock, or NULL if none does.
	ReleaseLock(name string) (value.Value, error)
	// LockHolder returns the connection that holds the named lock, or NULL.
	LockHolder(name string) (value.Value, error)
}

// table lists every function.
var table = slices.Concat(operators, choices, numerics, texts, searches, regexpFuncs, encodings, quantities, dateParts, dateArithmetic, dateFormats,
	jsonReaders, jsonWriters, jsonTables, documentFuncs, sessionFuncs)

var byName = index(table)

func index(funcs []Func) map[string]*Func {
	m := make(map[string]*Func, len(funcs))
	for i := range funcs {
		f := &funcs[i]
		m[f.Name] = f
		for _, alias := range f.Aliases {
			m[alias] = f
		}
	}
	return m
}

// Names returns the canonical name of every function.
func Names() []string {
	names := make([]string, len(table))
	for i := range table {
		names[i] = table[i].Name
	}
	return names
}

// Lookup returns the function with a name or alias, in any case, or nil. It also
// knows the names of variants. See [Func.Under].
func Lookup(name string) *Func {
	if f := byName[strings.ToLower(name)]; f != nil {
		return f
	}
	return lookupVariant(name)
}

// IsVolatile reports whether a call has an effect, or may give another result
// each time that one statement evaluates it. Such a call must not be repeated,
// skipped or moved. The call's arguments are not examined.
func IsVolatile(call *tree.Call) bool { return IsVolatileWith(call.Name, len(call.Args)) }

// IsVolatileWith is [IsVolatile] for a function's name and number of arguments.
// The number matters for LAST_INSERT_ID: with an argument it sets the session's
// value, and without one it only reads what an earlier statement left.
func IsVolatileWith(name string, args int) bool {
	f := Lookup(name)
	return f != nil && f.Volatility == Volatile && (f.Name != "last_insert_id" || args > 0)
}
