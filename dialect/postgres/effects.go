package postgres

// This file follows what statements do to the session, so that nothing which we
// cache outlives its truth.

import (
	"regexp"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
)

func (c *conn) NotePassThrough(sql string) {
	summary := c.passed.Summarize(sql, scan.Postgres)
	if summary.Verb != wire.Transact {
		// The application's statement ran in its own schema, so ours must again too.
		if c.watch.doubt = true; c.away {
			c.enter(c.home.schema, "")
		}
	}
	c.noteEffects(sql, summary)
}

// noteEffects forgets whatever a statement may have changed.
func (c *conn) noteEffects(sql string, summary wire.Summary) {
	switch {
	case c.defining, sql == switchersQuery, sql == setConfig:
	case summary.Verb == wire.Transact:
		c.noteControl(summary)
	case summary.Verb == wire.Other, callsSetConfig(sql):
		c.forgetOverridden(sql)
		if !isHarmless(sql, summary) || c.callsSwitcher(sql) {
			c.watch.knowsSwitchers = c.watch.knowsSwitchers && !definesRoutine.MatchString(sql)
			c.forgetSession()
		}
	case c.callsSwitcher(sql):
		c.forgetSession()
	}
}

// callsSetConfig reports whether a query or write calls set_config for any setting
// but our own, which translated SQL uses as variables.
func callsSetConfig(sql string) bool {
	return strings.Count(sql, "set_config") > strings.Count(sql, "set_config('sproc.") || strings.Contains(sql, "SET_CONFIG")
}

// forgetSession drops all that depends on the session's schema and role, or on DDL.
func (c *conn) forgetSession() {
	c.catalog.Changed(c.state())
	c.forgetTables()
	c.session, c.arguments.types = nil, nil
}

var (
	definesRoutine = regexp.MustCompile(`(?i)\bcreate\s+(or\s+replace\s+)?(function|procedure)\b`)
	harmlessVerbs  = []string{"LOCK", "NOTIFY", "LISTEN", "UNLISTEN", "COPY", "TRUNCATE", "ANALYZE", "DECLARE", "FETCH", "MOVE", "CLOSE"}
	// sessionWords are the words by which we recognise a SET or set_config that
	// may change what [dialect.Session] says.
	sessionWords = []string{
		searchPath, "schema", "role", "authorization", "zone", "default_transaction", "characteristics",
		floatDigits, byteaOutput, "set_config($",
	}
)

// isHarmless reports whether a statement that may change a setting or a table
// leaves everything that we cache valid. Applications send some of these in
// every transaction, so dropping the caches for them would be costly.
func isHarmless(sql string, summary wire.Summary) bool {
	s := scan.New(sql, scan.Postgres, 0)
	switch first := s.Next(); {
	case skim.IsScript(sql, scan.Postgres):
		return false
	case first.Is("SET") || summary.Verb != wire.Other:
		sql = strings.ToLower(sql)
		return !slices.ContainsFunc(sessionWords, func(word string) bool { return strings.Contains(sql, word) })
	default:
		return slices.ContainsFunc(harmlessVerbs, first.Is)
	}
}

// refusesPins reports whether a statement in native SQL must run without pins: it
// shows or changes settings, or no query may precede it in its transaction.
func refusesPins(sql string) bool {
	s := scan.New(sql, scan.Postgres, 0)
	return s.Next().IsAny("SET", "RESET", "SHOW", "DISCARD", "VACUUM", "LOCK") || strings.Contains(strings.ToLower(sql), " concurrently ")
}

func (c *conn) noteControl(summary wire.Summary) {
	if summary.Control == dialect.Start {
		c.zoneAtBegin = c.reportedZone()
		c.tx = wire.Characteristics{} // SET TRANSACTION governs only a transaction that is open
	}
	c.tx.Note(summary, dialect.Idle)
	c.undoTemporaries(summary)
	if c.catalog.NoteControl(summary) {
		c.statements.Purge()
		c.session = nil
	}
	if summary.Control == dialect.Rollback || summary.Control == dialect.RollbackTo {
		c.settingsLost = c.settingsLost || c.settingsUncommitted
	}
	if c.settingsUncommitted = c.settingsUncommitted && !summary.Ends(); summary.Ends() {
		clear(c.outside)
	}
}
