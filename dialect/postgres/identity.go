package postgres

// Any statement may change the session without saying so, as by calling a function
// that calls set_config. This file notices such changes without spending round
// trips on them: the session's identity is compared inside checks that are sent
// anyway.

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.SessionWatcher = (*conn)(nil)

const (
	// identity has all that we rely on in a session, and that the server does not
	// report by itself when it changes.
	identity = `concat_ws(' ', current_setting('search_path'), current_schema(), current_user,
		current_setting('extra_float_digits'), current_setting('bytea_output'))`
	identityQuery = "SELECT " + identity

	// switchersQuery lists the server's routines whose source shows that they may
	// change the identity, and those that call them.
	switchersQuery = `WITH RECURSIVE switcher(name) AS (
			SELECT proname FROM pg_proc WHERE oid >= 16384 AND coalesce(pg_get_function_sqlbody(oid), prosrc) COLLATE "C" ~*
				E'(set_config\\s*\\(\\s*''|set\\s+((local|session)\\s+)?)(search_path|schema|role|(session_)?authorization|extra_float_digits|bytea_output)\\M'
			UNION
			SELECT proname FROM switcher, pg_proc WHERE oid >= 16384 AND strpos(coalesce(pg_get_function_sqlbody(oid), prosrc), name::text) > 0)
		SELECT name FROM switcher`
)

// A watch is what a connection knows of changes that it may not have seen.
type watch struct {
	identity string // as of the last reading of the session
	zone     string // the time zone then
	reported string // the time zone that the server had reported by then
	// doubt is set if a pass-through statement has run since the identity was
	// last compared.
	doubt  bool
	unseen int // how many changes came to light only by comparing

	// switchers holds the result of switchersQuery, in lower case. It is
	// read with the session, but only the first time and after DDL.
	switchers      []string
	knowsSwitchers bool
}

// SessionInDoubt implements [dialect.SessionWatcher].
func (c *conn) SessionInDoubt() bool {
	return c.watch.doubt && c.session != nil && c.state() != dialect.Failed
}

// UnseenChanges implements [dialect.SessionWatcher].
func (c *conn) UnseenChanges() int { return c.watch.unseen }

// CheckSession implements [dialect.SessionWatcher].
func (c *conn) CheckSession(ctx context.Context) error {
	if !c.SessionInDoubt() {
		return nil
	}
	return c.runWatching(ctx)
}

// runWatching runs requests, and reads the session's identity in the same round
// trip if that is in doubt.
func (c *conn) runWatching(ctx context.Context, requests ...*dialect.Request) error {
	if !c.SessionInDoubt() {
		_, err := c.runAll(ctx, requests)
		return err
	}
	var rows wire.Rows
	done, err := c.runAll(ctx, slices.Insert(requests, 0, &dialect.Request{SQL: identityQuery, Rows: &rows}))
	if done > 0 {
		if c.watch.doubt = false; rows.Values[0][0].Text() != c.watch.identity {
			c.watch.unseen++
			c.session = nil
		}
	}
	return err
}

// readSession returns the row of sessionQuery, and reads the switchers in the same
// round trip if they are not known.
func (c *conn) readSession(ctx context.Context) ([]value.Value, error) {
	var session, switchers wire.Rows
	requests := []*dialect.Request{{SQL: sessionQuery, Rows: &session, Guard: true}}
	if !c.watch.knowsSwitchers {
		requests = append(requests, &dialect.Request{SQL: switchersQuery, Rows: &switchers, Guard: true, Unprepared: true})
	}
	// The source of routines may be closed to the user.
	if done, err := c.runAll(ctx, requests); done == 0 || sqlerr.Fatal(err) {
		return nil, err
	}
	if !c.watch.knowsSwitchers {
		c.watch.knowsSwitchers = true
		c.watch.switchers = ddl.Map(switchers.Values, func(row []value.Value) string { return strings.ToLower(row[0].Text()) })
	}
	return session.Values[0], nil
}

// noteIdentity records the identity and the zone that came with a reading of the
// session. If either is another, names may now mean other tables, and the rights
// and defaults in their descriptions may differ.
func (c *conn) noteIdentity(identity, zone string) {
	if w := &c.watch; w.identity != "" && (w.identity != identity || w.zone != zone) {
		c.catalog.Changed(c.state())
	}
	c.watch.identity, c.watch.zone, c.watch.reported, c.watch.doubt = identity, zone, c.reportedZone(), false
}

func (c *conn) reportedZone() string { return c.pg.ParameterStatus("TimeZone") }

// callsSwitcher reports whether a statement names a routine that may change the
// session's identity. After it the session is read again at once, so that not even
// a write that passes through can miss a trigger of the new schema.
func (c *conn) callsSwitcher(sql string) bool {
	if len(c.watch.switchers) == 0 {
		return false
	}
	sql = strings.ToLower(sql)
	return slices.ContainsFunc(c.watch.switchers, func(name string) bool {
		for _, after, found := strings.Cut(sql, name); found; _, after, found = strings.Cut(after, name) {
			if strings.HasPrefix(strings.TrimLeft(after, "\" \t\r\n"), "(") {
				return true
			}
		}
		return false
	})
}
