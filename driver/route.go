package driver

import (
	"context"
	"database/sql/driver"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/syntax"
)

const (
	maxRoutes    = 1024
	maxRouteText = 8 << 10 // longer statements are rarely seen twice
	maxSeen      = 4096
)

// A route is what a statement's text alone says about whose it is.
type route struct {
	text string
	syntax.Classification
	// plain is set if the statement is the backend's whatever the catalog holds.
	plain   bool
	sets    bool // it is a SET
	inserts bool
}

func (r *route) movesTables() bool { return len(r.Dropped)+len(r.Renamed) > 0 }

// An owner is who runs a statement this time.
type owner uint8

const (
	theBackend owner = iota
	// theBackendFirst leaves the statement to us if the backend cannot read
	// it, or does not know the routine either.
	theBackendFirst
	usAsMySQL
	usAsNative
	aScript
)

type routineName struct {
	kind syntax.Kind
	name tree.Name
}

func (c *conn) route(text string) *route {
	if r, ok := c.routes.Get(text); ok {
		return r
	}
	r := &route{text: text}
	if c.session.MySQL {
		r.Owner, r.Script = syntax.Ours, mayBeScript(text)
	} else {
		r.classify(c.session.Syntax.Flavour)
	}
	if len(text) <= maxRouteText {
		c.routes.Add(text, r)
	}
	return r
}

// mayBeScript reports whether MySQL text could be anything but one statement.
func mayBeScript(text string) bool {
	scanner := scan.New(text, scan.MySQL, 0)
	first := scanner.Next()
	return strings.ContainsAny(text, ";\ufeff") || first.Kind == scan.EOF || first.Is("DELIMITER")
}

func (r *route) classify(flavour scan.Flavour) {
	r.Classification = syntax.Classify(r.text, flavour)
	r.Script = r.Script || r.Owner == syntax.Ours && mayBeScript(r.text)
	scanner := scan.New(r.text, flavour, 0)
	verb := scanner.Next()
	r.sets = verb.Is("SET")
	r.inserts = slices.ContainsFunc(r.Writes, func(w syntax.Write) bool { return w.Insert })
	r.plain = r.Owner == syntax.Backend && len(r.Calls)+len(r.UserVars)+len(r.Writes) == 0
}

// owner decides whose a statement is. args is nil when it is being prepared.
func (c *conn) owner(ctx context.Context, r *route, args []driver.NamedValue) (owner, error) {
	if r.plain {
		return theBackend, nil
	}
	o, err := c.consult(ctx, r, args)
	switch {
	case err == nil:
		return o, nil
	case sqlerr.ConnectionLost.Is(err):
		return o, driver.ErrBadConn // nothing of the statement has been sent
	case sqlerr.Interrupted.Is(err):
		return o, ctx.Err()
	case r.Owner == syntax.Backend && (len(r.Writes) == 0 || c.hidesNoTrigger(ctx, err)):
		return theBackend, nil
	case r.Owner != syntax.Backend && sqlerr.AccessDenied.Is(err):
		return theBackendFirst, nil
	}
	return o, err
}

// hidesNoTrigger reports whether a write may go to the backend although the
// catalog could not be read: the user has no right to it, the backend's errors
// are unknown to us, or the write is bound to fail as well.
func (c *conn) hidesNoTrigger(ctx context.Context, err error) bool {
	if sqlerr.AccessDenied.Is(err) || sqlerr.NoDatabase.Is(err) || sqlerr.UnknownDatabase.Is(err) {
		return true
	}
	state, _ := c.backend.Transaction(ctx) // in doubt, it is not Failed
	return state == dialect.Failed || c.session.Syntax.OpaqueErrors && sqlerr.Unknown.Is(err)
}

func (c *conn) consult(ctx context.Context, r *route, args []driver.NamedValue) (owner, error) {
	if r.Script && r.Owner != syntax.Backend {
		return aScript, nil
	}
	switch r.Owner {
	case syntax.Ours:
		return usAsMySQL, nil
	case syntax.OursIfKnown:
		ours, err := c.holds(ctx, r.Kind, r.Name)
		return choose(ours || hasOut(args) || c.readsOurVariable(r, args), theBackendFirst), err
	case syntax.OursIfItCallsOurs:
		ours, err := c.needsClient(ctx, r)
		return choose(ours, theBackendFirst), err
	case syntax.OursIfPrepared:
		return choose(c.session.HasPrepared(r.Name.Name), theBackend), nil
	case syntax.OursAfterOurs:
		return choose(c.ranLast, theBackend), nil
	}
	return c.nativeOwner(ctx, r, args)
}

func choose(ours bool, otherwise owner) owner {
	if ours {
		return usAsMySQL
	}
	return otherwise
}

// nativeOwner decides on a statement in the backend's own SQL.
func (c *conn) nativeOwner(ctx context.Context, r *route, args []driver.NamedValue) (owner, error) {
	ours, allOurs := c.readsOurVariable(r, args), true
	for _, name := range r.Calls {
		held, err := c.holds(ctx, syntax.Function, name)
		if err != nil {
			return theBackend, err
		}
		ours, allOurs = ours || held, allOurs && held
	}
	for i := 0; i < len(r.Writes) && !ours; i++ {
		var err error
		if ours, err = c.session.MayFire(ctx, r.Writes[i]); err != nil {
			return theBackend, err
		}
	}
	switch {
	case !ours:
		return theBackend, nil
	case r.Script:
		return aScript, nil
	}
	return choose(allOurs && r.DialectNeutral, usAsNative), nil
}

// holds reports whether a routine is ours. Only a name's first use costs a
// look at the very latest catalog.
func (c *conn) holds(ctx context.Context, kind syntax.Kind, name tree.Name) (bool, error) {
	key := routineName{kind, name}
	seen := c.seen[key]
	if !seen {
		if len(c.seen) == maxSeen {
			clear(c.seen)
		}
		c.seen[key] = true
	}
	return c.session.Holds(ctx, kind, name, !seen)
}

// readsOurVariable tells MySQL's @name from PostgreSQL's operator and SQLite's
// parameter. A MySQL server keeps the variables itself.
func (c *conn) readsOurVariable(r *route, args []driver.NamedValue) bool {
	if _, onServer := c.backend.(dialect.VariableServer); onServer {
		return false
	}
	return slices.ContainsFunc(r.UserVars, func(name string) bool {
		if slices.ContainsFunc(args, func(arg driver.NamedValue) bool { return strings.EqualFold(arg.Name, name) }) {
			return false
		}
		return c.session.HasUserVar(name) || len(args) == 0 && (r.DialectNeutral || r.Owner == syntax.OursIfKnown)
	})
}

// needsClient reports whether a trigger calls one of our routines, or replaces
// one of our triggers. Any other is best left to the backend, where it fires
// for every client.
func (c *conn) needsClient(ctx context.Context, r *route) (bool, error) {
	for kind, names := range map[syntax.Kind][]tree.Name{syntax.Procedure: r.Procedures, syntax.Function: r.Calls, syntax.Trigger: {r.Name}} {
		for _, name := range names {
			if ours, err := c.session.Holds(ctx, kind, name, true); ours || err != nil {
				return ours, err
			}
		}
	}
	return false, nil
}

// declined reports whether the backend's error says that it cannot read a
// statement, or does not know the routine that it names.
func (c *conn) declined(r *route, err error) bool {
	e := c.backend.ConvertError(err)
	return sqlerr.Syntax.Is(e) || sqlerr.DoesNotExist.Is(e) && strings.Contains(strings.ToLower(e.Message), strings.ToLower(r.Name.Name))
}
