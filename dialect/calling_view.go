package dialect

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// A CallingView is the source of a view that has host calls, on a server that cannot
// make them. The server has a stand-in with the same columns, which fails whenever it is
// read. The source is a literal in the stand-in's query, so it goes wherever the view does.
type CallingView struct {
	Query     string       `json:"query"`
	Mode      string       `json:"sql_mode"`
	Compat    value.Compat `json:"compat,omitempty"`
	Collation string       `json:"collation,omitempty"`
	// Schema is that of unqualified names. It is empty for the view's own, which may be
	// restored under another name.
	Schema string `json:"schema,omitempty"`
	// Columns is the list of names that followed the view's, if there was one.
	Columns []string `json:"columns,omitempty"`
}

const (
	sourceMark     = "sproc:source:"
	viewErrorStart = "sproc: only its driver can read the view "
	viewErrorEnd   = ", which"
)

// Condition spells the WHERE of the stand-in for the view with a name.
func (v *CallingView) Condition(env Env, name string) string {
	source, _ := json.Marshal(v) // strings always can be
	return "(" + ViewFailure(env, name, value.IntType) + " = LENGTH('" + sourceMark + hex.EncodeToString(source) + "'))"
}

// ViewFailure spells an expression that fails with an error which [StoppedAtView] reads.
func ViewFailure(env Env, name string, t value.Type) string {
	name = strings.ReplaceAll(name, `\`, "?") // what it means in a literal depends on sql_mode
	return env.Syntax.Calls.Failure(env.Server, t, viewErrorStart+name+viewErrorEnd+" calls the client")
}

// Calling returns the source of a stand-in, and nil for any other table.
func (t *Table) Calling() *CallingView {
	i := strings.LastIndex(t.Definition, "'"+sourceMark)
	if i < 0 || !strings.Contains(t.Definition, viewErrorStart) {
		return nil
	}
	digits, _, _ := strings.Cut(t.Definition[i+1+len(sourceMark):], "'")
	source, err := hex.DecodeString(digits)
	view := new(CallingView)
	if err != nil || json.Unmarshal(source, view) != nil {
		return nil
	}
	return view
}

// StoppedAtView reports whether an error is that of a stand-in, and returns the name that
// it was created with.
func StoppedAtView(err error) (name string, ok bool) {
	for ; err != nil; err = errors.Unwrap(err) {
		if _, rest, found := strings.Cut(err.Error(), viewErrorStart); found {
			name, _, _ = strings.Cut(rest, viewErrorEnd)
			return name, true
		}
	}
	return "", false
}
