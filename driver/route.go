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
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

const (
	// Each connection caches up to maxRoutes routes, and remembers up to maxSeen
	// routine names.
	maxRoutes    = 1024
	maxRouteText = 8 << 10 // longer statements are rarely seen twice
	maxSeen      = 4096
)

// A route is what the text of a statement shows about who must run it. It does
// not depend on the catalog, so a connection caches it by text.
type route struct {
	text string
	syntax.Classification
	// alwaysPassThrough is set if nothing in the catalog could make the statement
	// ours.
	alwaysPassThrough bool
	// passesInScript is set for a statement of a script that passes through.
	passesInScript bool

	// isInert is set for a query that the backend need not hear of, once it has succeeded.
	isInert  bool
	isSet    bool
	isInsert bool
	mayAlter bool
	isASCII  bool
	// undecodable is why the text, which is not UTF-8, could not be converted.
	undecodable error
}

func (r *route) dropsOrRenamesTables() bool { return len(r.Dropped)+len(r.Renamed) > 0 }

// An action says how to run one execution of a statement. It depends on the
// catalog and on the session, so unlike a route it is not cached.
type action uint8

const (
	// passThrough sends the statement to the wrapped driver unchanged.
	passThrough action = iota
	// tryPassThrough does that too, but falls back on runAsMySQL if the backend
	// cannot parse the statement or does not know the routine that it names.
	tryPassThrough
	// runAsMySQL gives the statement to the session, which reads it as MySQL.
	runAsMySQL
	// runAsNative gives it to the session as native SQL that calls our functions,
	// reads our variables or fires our triggers.
	runAsNative
	// runAsScript splits the text, and decides again for each of its statements.
	runAsScript
)

func (a action) isPassThrough() bool { return a == passThrough || a == tryPassThrough }

type routineName struct {
	kind syntax.Kind
	name tree.Name
}

func (c *conn) route(text string) *route {
	if r, ok := c.routes[text]; ok {
		return r
	}
	r := &route{text: text, isASCII: value.IsASCII(text)}
	if c.session.MySQL {
		r.Owner, r.Script = syntax.Ours, mayBeScript(text)
	} else {
		r.classify(c.session.Syntax)
		r.mayAlter = c.mayAlter(r)
	}
	if len(text) <= maxRouteText {
		if len(c.routes) == maxRoutes {
			clear(c.routes) // classifying again costs less than keeping an order of use
		}
		c.routes[text] = r
	}
	return r
}

// mayBeScript reports whether MySQL text may need splitting: whether it could
// hold several statements or none, a DELIMITER line or a byte-order mark.
func mayBeScript(text string) bool {
	scanner := scan.New(text, scan.MySQL, 0)
	first := scanner.Next()
	return strings.ContainsAny(text, ";\ufeff") || first.Kind == scan.EOF || first.Is("DELIMITER")
}

func (r *route) classify(backend *dialect.Syntax) {
	r.Classification = syntax.Classify(r.text, backend.Flavour)
	r.Script = r.Script || r.Owner == syntax.Ours && mayBeScript(r.text)
	scanner := scan.New(r.text, backend.Flavour, 0)
	verb := scanner.Next()
	r.isSet = verb.Is("SET")
	r.isInsert = slices.ContainsFunc(r.Writes, func(w syntax.Write) bool { return w.Insert })
	r.alwaysPassThrough = r.Owner == syntax.Backend && len(r.Calls)+len(r.UserVars)+len(r.Writes) == 0
	r.isInert = backend.InertQueries && r.alwaysPassThrough && !r.Script && verb.Is("SELECT")
}

// decide chooses how to run a statement. args is nil when it is being prepared.
//
// A catalog that cannot be read must not break an application that worked before
// it was wrapped, so the statement then passes through wherever that is safe.
func (c *conn) decide(ctx context.Context, r *route, args []driver.NamedValue) (action, error) {
	if r.Owner == syntax.Backend && !r.Script && c.session.MayReadCallingView(r.text) {
		return runAsNative, nil
	}
	if r.alwaysPassThrough {
		return passThrough, nil
	}
	changes := c.unseenChanges()
	act, err := c.decideByCatalog(ctx, r, args)
	if c.unseenChanges() != changes {
		// Reading the catalog has shown that the session is in another schema.
		clear(c.seen)
		act, err = c.decideByCatalog(ctx, r, args)
	}
	switch {
	case err == nil:
		return act, nil
	case sqlerr.ConnectionLost.Is(err):
		return act, driver.ErrBadConn // nothing of the statement has been sent, so database/sql may retry it
	case sqlerr.Interrupted.Is(err):
		return act, ctx.Err()
	case r.Owner == syntax.Backend && (len(r.Writes) == 0 || c.mayWriteWithoutCatalog(ctx, err)):
		return passThrough, nil
	case r.Owner != syntax.Backend && sqlerr.AccessDenied.Is(err):
		return tryPassThrough, nil
	}
	return act, err
}

func (c *conn) unseenChanges() int {
	if c.watcher != nil {
		return c.watcher.UnseenChanges()
	}
	return 0
}

// mayWriteWithoutCatalog reports whether a write may pass through although
// reading the catalog failed with err, which leaves its triggers unknown. It may
// if the user has no access to the catalog, if there is no database to hold one,
// if the transaction has failed so that the write will fail too, or if the
// backend's errors are too vague to tell these cases from others.
func (c *conn) mayWriteWithoutCatalog(ctx context.Context, err error) bool {
	if sqlerr.AccessDenied.Is(err) || sqlerr.NoDatabase.Is(err) || sqlerr.UnknownDatabase.Is(err) {
		return true
	}
	state, _ := c.backend.Transaction(ctx) // after an error here, the state is not Failed
	return state == dialect.Failed || c.session.Syntax.OpaqueErrors && sqlerr.Unknown.Is(err)
}

// decideByCatalog settles what the classification leaves open, by looking at the
// catalog and the session.
func (c *conn) decideByCatalog(ctx context.Context, r *route, args []driver.NamedValue) (action, error) {
	if r.Script && r.Owner != syntax.Backend {
		return runAsScript, nil
	}
	switch r.Owner {
	case syntax.Ours:
		return runAsMySQL, nil
	case syntax.OursIfKnown:
		ours, err := c.hasRoutine(ctx, r.Kind, r.Name)
		return oursOr(ours || hasOut(args) || c.readsOurVariable(r, args), tryPassThrough), err
	case syntax.OursIfItCallsOurs:
		ours, err := c.triggerNeedsClient(ctx, r)
		return oursOr(ours, tryPassThrough), err
	case syntax.OursIfRefused, syntax.OursIfUnparsed:
		ours, err := c.definitionIsOurs(ctx, r)
		return oursOr(ours, passThrough), err
	case syntax.OursIfPrepared:
		return oursOr(c.session.HasPrepared(r.Name.Name), passThrough), nil
	case syntax.OursAfterOurs:
		return oursOr(c.lastWasOurs, passThrough), nil
	}
	return c.decideNative(ctx, r, args)
}

// oursOr returns runAsMySQL if the statement is ours, and the other action if
// not.
func oursOr(ours bool, otherwise action) action {
	if ours {
		return runAsMySQL
	}
	return otherwise
}

// decideNative decides on a statement in native SQL. It passes through unless it
// reads one of our variables, calls one of our functions or may fire one of our
// triggers.
func (c *conn) decideNative(ctx context.Context, r *route, args []driver.NamedValue) (action, error) {
	ours, allOurs := c.readsOurVariable(r, args), true
	for _, name := range r.Calls {
		found, err := c.hasRoutine(ctx, syntax.Function, name)
		if err != nil {
			return passThrough, err
		}
		ours, allOurs = ours || found, allOurs && found
	}
	for i := 0; i < len(r.Writes) && !ours; i++ {
		var err error
		if ours, err = c.session.MayFire(ctx, r.Writes[i]); err != nil {
			return passThrough, err
		}
	}
	switch {
	case !ours:
		return passThrough, nil
	case r.Script:
		return runAsScript, nil
	}
	return oursOr(allOurs && r.DialectNeutral, runAsNative), nil
}

// hasRoutine reports whether our catalog has a routine. The first use of a name
// on a connection checks the catalog's version, which costs a round trip. Later
// uses accept a catalog that was checked recently.
func (c *conn) hasRoutine(ctx context.Context, kind syntax.Kind, name tree.Name) (bool, error) {
	key := routineName{kind, name}
	seen := c.seen[key]
	if !seen {
		if len(c.seen) == maxSeen {
			clear(c.seen)
		}
		c.seen[key] = true
	}
	return c.session.HasProgram(ctx, kind, name, !seen)
}

// readsOurVariable reports whether an @name in a statement is a user variable
// that the client keeps. It could also be PostgreSQL's operator @ or a named
// parameter of SQLite. It is never ours if the server keeps user variables.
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

// isRejection reports whether the backend's error says that it cannot parse a
// statement, or does not know the routine that the statement names.
func (c *conn) isRejection(r *route, err error) bool {
	e := c.backend.ConvertError(err)
	return sqlerr.Syntax.Is(e) || sqlerr.DoesNotExist.Is(e) && strings.Contains(strings.ToLower(e.Message), strings.ToLower(r.Name.Name))
}
