package dialect

import (
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// Calls is what a server needs to take part in a statement that the client
// finishes. A server cannot call back, so a host call is printed as a lookup
// in a memo of answers, which is bound as parameters. A call that the memo
// lacks gives NULL and adds itself to a log in the session's variables. The
// client reads the log, extends the memo and runs the statement again.
//
// The log is a few variables of growing capacity, [LogLevels], each of which
// is emptied into the next when it is full. Appending thus costs the same
// however long the log is.
type Calls interface {
	// Lookup prints a call.
	Lookup(l Lookup) (string, error)
	// Null prints NULL with a type.
	Null(server Server, t value.Type) string
	// Memo returns the parameters that hold a function's answers, which have
	// the type t. Their own types are always the same.
	Memo(answers map[string]value.Value, t value.Type) []value.Value
	// Reset returns a statement that empties the log, and sets the ordinals
	// of the first so many functions to zero.
	Reset(functions int) string
	// Log returns a query whose one row, put together, is the log.
	Log() string
	// Arguments reads the key of a logged call.
	Arguments(key string) ([]value.Value, error)

	// Lock returns the clause with which a query locks its rows of some tables,
	// in order to delete them or else to update them.
	Lock(labels []string, deleting bool) string
	// Cast returns the type to which text must be cast to be a value of a
	// column, or "" if the server needs no cast.
	Cast(c *Column) string
}

// A Lookup is one occurrence of a call, to be answered from a memo.
type Lookup struct {
	Server Server
	// Func numbers the function in the log.
	Func int
	Type value.Type
	Args []Operand
	// Memo is the printed parameters of [Calls.Memo].
	Memo []string
	// Ordered says that the memo is keyed by the call's ordinal among those of
	// its function, from 1, and that every call is logged, found or not.
	Ordered bool
	// Aggregated says that an argument may depend on an aggregate.
	Aggregated bool
}

// LogLevels is the bytes at which each variable of the log is full. What the
// last has no room for is lost, and logged again by the next run.
var LogLevels = [...]int{256, 8 << 10, 256 << 10, 8 << 20}

// LogSeparator starts each call in the log. It cannot occur in a key.
const LogSeparator = "\x1e"

// A LoggedCall is an entry of the log, where it is spelled Func:Ordinal:Key.
type LoggedCall struct {
	Func    int
	Ordinal int // 0 unless the call is ordered
	Key     string
}

// ParseLog reads a log.
func ParseLog(log string) []LoggedCall {
	calls := make([]LoggedCall, 0, strings.Count(log, LogSeparator))
	for entry := range strings.SplitSeq(log, LogSeparator) {
		function, rest, _ := strings.Cut(entry, ":")
		ordinal, key, _ := strings.Cut(rest, ":")
		f, badFunction := strconv.Atoi(function)
		n, badOrdinal := strconv.Atoi(ordinal)
		if badFunction == nil && badOrdinal == nil {
			calls = append(calls, LoggedCall{f, n, key})
		}
	}
	return calls
}
