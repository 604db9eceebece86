package sqlerr

import "fmt"

// A Code is one of MySQL's errors: its number, its SQLSTATE and the form of
// its message. The codes_*.go files list them by topic.
type Code struct {
	Number uint16
	State  string
	format string
}

var byNumber = map[uint16]Code{}

func define(number uint16, state, format string) Code {
	code := Code{number, state, format}
	byNumber[number] = code
	return code
}

// Lookup returns the code with a number. An unlisted one has SQLSTATE HY000.
func Lookup(number uint16) Code {
	if code, ok := byNumber[number]; ok {
		return code
	}
	return Code{number, "HY000", "%s"}
}

// New returns the error, with args filling its message as for fmt.Sprintf.
func (c Code) New(args ...any) *Error {
	return c.Saying(fmt.Sprintf(c.format, args...))
}

// Saying returns the error with a message other than its usual one.
func (c Code) Saying(message string) *Error {
	return &Error{Number: c.Number, SQLState: c.State, Message: message}
}

// Is reports whether err has this code's number.
func (c Code) Is(err error) bool {
	e := As(err)
	return e != nil && e.Number == c.Number
}

// Codes that every layer raises.
var (
	Syntax       = define(1064, "42000", "You have an error in your SQL syntax near '%s'")
	Unknown      = define(1105, "HY000", "%s")
	NotSupported = define(1235, "42000", "sproc does not support %s")
	TooDeep      = define(1436, "HY000", "%s is nested more than %d levels deep")

	// Interrupted and ConnectionLost end a call: no handler catches them.
	Interrupted    = define(1317, "70100", "Query execution was interrupted: %v")
	ConnectionLost = define(2013, "HY000", "Lost connection to the server: %s")
)

// Fatal reports whether err is a cancellation or a lost connection.
func Fatal(err error) bool { return Interrupted.Is(err) || ConnectionLost.Is(err) }

// From returns the Error in err's chain, or else error 1105 with err as its cause.
func From(err error) *Error {
	if e := As(err); e != nil {
		return e
	}
	return Caused(Unknown.New(err.Error()), err)
}
