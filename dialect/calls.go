package dialect

import (
	"errors"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// Calls is what a server needs to run a query that has host calls. It cannot call the
// client, so the client first selects the key of each list of arguments, and computes
// the answers. Each call is then a lookup in a table of those, which is bound as
// parameters. A lookup has no effects, and keeps no state in the session.
type Calls interface {
	// Key spells text that stands for some arguments. It is never NULL.
	Key(args []string) string
	// Arguments reads a key.
	Arguments(key string) ([]value.Value, error)
	// Gather spells an aggregate that joins distinct keys with [KeySeparator].
	Gather(key string) string
	// Table makes a table of answers. bind spells a parameter, and what it returns
	// may be repeated or left out.
	Table(server Server, answers *Answers, bind func(value.Value) string) AnswerTable
	// Null spells NULL with a type.
	Null(server Server, t value.Type) string
	// Failure spells an expression of a type that fails with a message, if it is computed.
	Failure(server Server, t value.Type, message string) string

	// Volatility judges one of the server's built-in functions, by its name in lower case.
	Volatility(function string) Volatility
	// Writers returns a query for those of some names, in lower case, that belong to
	// functions which users have made and which may write.
	Writers(functions []string) Request
	// Shield returns statements for before and after a query. The second gives some user
	// variables the values that they had at the first. If gathers is set, Gather has no
	// limit between the two. Both are empty if nothing is needed.
	Shield(variables []string, gathers bool) (before, after string)

	// Lock returns the clause with which a query locks its rows of some tables,
	// in order to delete them or else to update them.
	Lock(labels []string, deleting bool) string
	// Cast returns the type to which text must be cast to be a value of a
	// column, or "" if the server needs no cast.
	Cast(c *Column) string
}

// KeySeparator cannot occur in a key.
const KeySeparator = "\x1e"

// Answers are what one function gave, by the keys of its arguments.
type Answers struct {
	Type   value.Type
	Values map[string]value.Value
	// Faults numbers, from 1, the errors of the calls that failed.
	Faults map[string]int
}

// An AnswerTable spells lookups in [Answers].
type AnswerTable interface {
	// Lookup gives the value for a key. If there is none, it stops the query with an
	// error that [Stopped] reads.
	Lookup(key string) string
	// Peek gives the value for a key, or else NULL.
	Peek(key string) string
	// Has is the condition that there is a value for a key.
	Has(key string) string
}

// StopMark is in the error with which a lookup stops a query. The number of the key's
// fault follows it, or 0 for a key that is missing, and then a colon.
const StopMark = "sproc:stop:"

// Stopped reports whether an error is that of a lookup, and returns its fault.
func Stopped(err error) (fault int, ok bool) {
	for ; err != nil; err = errors.Unwrap(err) {
		if _, rest, found := strings.Cut(err.Error(), StopMark); found {
			number, _, _ := strings.Cut(rest, ":")
			fault, bad := strconv.Atoi(number)
			return fault, bad == nil
		}
	}
	return 0, false
}

// A Volatility says what it matters if the server computes something once more.
type Volatility uint8

// The volatilities, of which a greater one matters more.
const (
	// Steady gives the same value again.
	Steady Volatility = iota
	// Varies gives another value.
	Varies
	// Writes has effects that can be undone.
	Writes
	// Irreversible has effects that cannot, as a sequence does.
	Irreversible
)

// A Phaser is a [Conn] that can run some queries in turn under one snapshot, in a
// transaction whose statements each take their own.
type Phaser interface {
	// Phased returns the statements for some probes, each of which has the column
	// sproc_keys, and the query that follows them. It reports false if it cannot.
	Phased(probes []string, query string) (Phases, bool)
	// Late spells a table of answers that the statement assign, whose parameter it is,
	// may give a value between two phases.
	Late(name string) (table, assign string)
}

// Phases are the statements of a [Phaser]. Next runs a probe and gives one row, and Rest
// gives the rows of the query. Each row has two more columns at its end. The first is
// NULL unless the row is the query's, and the second has a probe's keys.
type Phases struct{ Open, Next, Rest, Close string }
