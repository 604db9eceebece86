package state

import (
	"context"
	"iter"
	"maps"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// UserVars are the connection's @variables, by their names in lower case.
//
// Where the application sends statements to a MySQL server itself, the server
// must hold the variables. These are then copies for one top-level statement,
// which are read when first used and written back at its end.
type UserVars struct {
	server  dialect.VariableServer // nil if the client holds them
	values  map[string]value.Value
	changed map[string]value.Value // what the server has yet to be told
}

// OnServer reports whether the server holds the variables.
func (u *UserVars) OnServer() bool { return u.server != nil }

// Has reports whether the client holds a variable that has been set.
func (u *UserVars) Has(name string) bool {
	_, set := u.values[strings.ToLower(name)]
	return set && !u.OnServer()
}

// Get returns a variable, which is NULL if it has never been set. MySQL has none that
// holds a date or time, so such a value is text.
func (u *UserVars) Get(ctx context.Context, name string) (value.Value, error) {
	v, known := u.values[name]
	if v.Kind().IsTemporal() {
		return value.String(v.Text()), nil
	}
	if known || !u.OnServer() {
		return v, nil
	}
	v, err := u.server.UserVar(ctx, name)
	if err == nil {
		put(&u.values, name, v)
	}
	return v, err
}

// Time returns the date or time that a variable was last given, if it was given one.
// An application that selects the variable can then scan it into a time.Time.
func (u *UserVars) Time(name string) (value.Value, bool) {
	v := u.values[name]
	return v, v.Kind().IsTemporal()
}

// All returns the variables that the client holds.
func (u *UserVars) All() iter.Seq2[string, value.Value] { return maps.All(u.values) }

// Set assigns a variable.
func (u *UserVars) Set(name string, v value.Value) {
	put(&u.values, name, v.StripAttributes())
	if u.OnServer() {
		put(&u.changed, name, u.values[name])
	}
}

// A Former is a variable as it was before an assignment.
type Former struct {
	name           string
	value          value.Value
	known, changed bool
}

// Former returns what [UserVars.Restore] needs to undo the next assignment of a variable.
func (u *UserVars) Former(name string) Former {
	f := Former{name: name}
	f.value, f.known = u.values[name]
	_, f.changed = u.changed[name]
	return f
}

// Size returns the bytes of text that f keeps alive.
func (f Former) Size() int { return len(f.value.Held()) }

// Restore undoes an assignment.
func (u *UserVars) Restore(f Former) {
	if u.Set(f.name, f.value); !f.known {
		delete(u.values, f.name)
	}
	if !f.changed {
		delete(u.changed, f.name)
	}
}

// MustAsk reports whether [UserVars.Get] would ask the server for a variable.
func (u *UserVars) MustAsk(name string) bool {
	if !u.OnServer() {
		return false
	}
	_, known := u.values[name]
	return !known
}

// put adds to a map, which it makes on first use.
func put[K comparable, V any](m *map[K]V, name K, v V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[name] = v
}

// Expire drops the copies of the server's variables, before or after a
// statement that may change them there.
func (u *UserVars) Expire() {
	if u.OnServer() {
		u.values = nil
	}
}

// SendVariables gives a server that holds the user variables their new values,
// and LAST_INSERT_ID() too if ours differs from its own.
func (c *Connection) SendVariables(ctx context.Context) error {
	u := &c.UserVars
	if !u.OnServer() || len(u.changed) == 0 && !c.Counts.diverged {
		return nil
	}
	changed, insertID := u.changed, value.Null
	if c.Counts.diverged {
		insertID = value.Uint(c.Counts.LastInsertID())
	}
	u.changed, c.Counts.diverged = nil, false
	return u.server.SetUserVars(ctx, changed, insertID)
}
