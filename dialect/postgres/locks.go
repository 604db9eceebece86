package postgres

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// This file takes a request's [dialect.Locks] in the request's own round trip.
//
// Under READ COMMITTED each statement has a new snapshot, so the request sees what
// the locking queries waited for. If they must be repeated, they are sent twice.
// Each pass leaves a digest of its rows in a setting that ends with the
// transaction, and a check then stops the batch unless the two digests are equal.

// digests are the settings in which the passes alternately leave their digests.
var digests = [2]string{"sproc.locked_even", "sproc.locked_odd"}

// noDigest names a setting that never exists, to which a pass's first query adds.
const noDigest = "sproc.locked_none"

// doubt is the setting that is empty if no other pass is needed. That is so if no transaction
// has ended since before the first one, which then saw all that the request will see.
const doubt = "sproc.locked_doubt"

// These statements come before and after the first pass.
const (
	noteSnapshot    = "SELECT set_config('" + doubt + "', pg_current_snapshot()::text, true)"
	compareSnapshot = "SELECT set_config('" + doubt + "', '', true) WHERE current_setting('" + doubt + "') = pg_current_snapshot()::text"
)

// sameDigests fails as an assertion does, unless the last two passes agree or were needless.
var sameDigests = "SELECT (CASE WHEN current_setting('" + doubt + "') = '' OR current_setting('" + digests[0] + "') = current_setting('" + digests[1] +
	"') THEN '0' ELSE '" + changed + "' END)::int"

// A lockPass says how a [source] runs its SQL, if that is a locking query.
type lockPass struct {
	locking bool
	// digest is 0 if the pass is not checked. Otherwise it is the number of the first of two
	// parameters, which name settings. The second is set to the first, with the rows' digest added.
	digest int
}

func (p lockPass) text(query string) string {
	rows := " FROM (" + query + ") AS locked (id)"
	if p.digest == 0 {
		return "SELECT count(*)" + rows
	}
	return "SELECT set_config($" + strconv.Itoa(p.digest+1) + ", concat(current_setting($" + strconv.Itoa(p.digest) +
		", true), ' ', sum(hashtextextended(id, 0))), true)" + rows + " WHERE current_setting('" + doubt + "') <> ''"
}

// queueLocks adds the locking queries of s's request. In an open transaction they
// come before the request's guard, so that the locks outlast a failure of the check
// or of the request.
func (c *conn) queueLocks(s step, summary wire.Summary, state dialect.TxState) {
	locks := s.request.Locks
	if locks == nil || len(locks.Queries) == 0 {
		return
	}
	// The locks of a query outside a transaction end with it, so only its waits matter.
	open, onlyWaits := state == dialect.Open, state == dialect.Idle && summary.Verb == wire.Read
	checked := locks.Repeated < locks.Rounds && !onlyWaits
	passes := 1
	if checked {
		// After a wait the second pass usually differs from the first. Once that has
		// happened, a third saves giving up the place in the queue again.
		passes = 2 + min(locks.Repeated, 1)
	}
	c.queueGuarded(s, open && s.request.Guard, func(s step) {
		if c.pooled && open {
			c.queueSettings(s)
		}
		pins := c.pinsFor(s.request, summary)
		c.queuePins(s, pins)
		if checked {
			c.queuePlain(s, noteSnapshot)
		}
		for pass := range passes {
			from, to := noDigest, digests[pass%2]
			for _, q := range locks.Queries {
				text := source{sql: q.SQL, pass: lockPass{locking: true}}
				if onlyWaits {
					text.sql = cmp.Or(q.WaitingSQL, q.SQL)
				}
				if c.batch.params.set(q.Args, ""); checked {
					text.pass.digest = len(q.Args) + 1
					c.batch.params.add(value.String(from))
					c.batch.params.add(value.String(to))
				}
				c.queue(s, text, s.request.Unprepared)
				from = to
			}
			if checked && pass == 0 && c.optimised {
				c.queuePlain(s, compareSnapshot)
			}
		}
		c.queueUnpins(s, pins)
	})
	if checked {
		c.queueGuarded(s, open, func(s step) {
			s.settles = true
			c.queuePlain(s, sameDigests)
		})
	}
}

// queueGuarded calls add, within a savepoint if guarded is set.
func (c *conn) queueGuarded(s step, guarded bool, add func(step)) {
	if !guarded {
		add(s)
		return
	}
	c.queuePlain(s, guard)
	s.undo = undo
	add(s)
	c.queuePlain(s, releaseGuard)
}

// nextRound follows a check that found other rows than the pass before it.
func nextRound(locks *dialect.Locks) error {
	if locks.Repeated++; locks.Repeated == locks.Rounds && locks.MustSettle {
		return sqlerr.LockTimeout.New()
	}
	return errRetry
}

// dropForbiddenLocks removes the implicit locks of the requests that will run in a
// read-only transaction.
func (c *conn) dropForbiddenLocks(ctx context.Context, requests []*dialect.Request) error {
	if !slices.ContainsFunc(requests, func(r *dialect.Request) bool { return r.Locks != nil }) {
		return nil
	}
	current, err := c.TxOptions(ctx)
	if err != nil {
		return err
	}
	defaults, standby := c.ownDefaults().Or(c.txDefaults), c.pg.ParameterStatus("in_hot_standby") == "on"
	for _, r := range requests {
		switch {
		case r.Control == dialect.Start || r.Control == dialect.Commit || r.Control == dialect.Rollback:
			current = r.Options.Or(defaults)
		case r.Locks != nil && (standby || current.Access == dialect.ReadOnly):
			r.Locks.Queries = slices.DeleteFunc(r.Locks.Queries, func(q dialect.LockQuery) bool { return q.Implicit })
		}
	}
	return nil
}

// lockRights returns expressions that change with the user's right to update a
// relation, and with the row security that applies to them.
func lockRights(oid string) string {
	return "has_any_column_privilege(" + oid + ", 'UPDATE'), CASE WHEN row_security_active(" + oid +
		") THEN concat(current_user, (SELECT sum(xmin::text::bigint) FROM pg_policy WHERE polrelid = " + oid + ")) END"
}

// policy returns an expression for the condition that the policies of the table
// $1 put on the rows of a command, which is named as in pg_policy.
func policy(command string) string {
	return `(SELECT concat('(', coalesce(string_agg(qual, ' OR ' ORDER BY qual) FILTER (WHERE polpermissive), 'false'), ')',
			string_agg(' AND ' || qual, '' ORDER BY qual) FILTER (WHERE NOT polpermissive))
		FROM pg_policy, LATERAL (SELECT '(' || pg_get_expr(polqual, polrelid) || ')') AS q (qual)
		WHERE polrelid = $1::oid AND polcmd IN ('*', '` + command + `')
			AND EXISTS (SELECT FROM unnest(polroles) AS r WHERE CASE r WHEN 0 THEN true ELSE pg_has_role(r, 'USAGE') END))`
}

// ownersMayLock is the condition that each view from $1 downwards has the right to
// lock what it reads. That is the right of its owner or, if it says so, of the user.
const ownersMayLock = `(WITH RECURSIVE reads (relation, permitted) AS (
			SELECT $1::oid, true
			UNION SELECT refobjid, has_any_column_privilege(CASE WHEN v.reloptions::text ~ 'security_invoker=(t|on|y|1)'
				THEN current_user ELSE pg_get_userbyid(v.relowner) END, refobjid, 'UPDATE')
			FROM reads JOIN pg_class v ON v.oid = relation JOIN pg_rewrite r ON ev_class = relation AND rulename = '_RETURN'
				JOIN pg_depend ON classid = 'pg_rewrite'::regclass AND objid = r.oid AND refclassid = 'pg_class'::regclass AND refobjid <> relation)
		SELECT bool_and(permitted) FROM reads)`

// lockingQuery gives a relation's kind, whether the user has the privileges that a
// locking query needs, whether the server can lock through a view and, under row
// security, the conditions for DELETE and for UPDATE.
var lockingQuery = `SELECT relkind, has_any_column_privilege(oid, 'UPDATE') AND has_table_privilege(oid, 'SELECT'),
		relkind = 'v' AND pg_relation_is_updatable(oid, false) <> 0 AND ` + ownersMayLock + `,
		CASE WHEN row_security_active(oid) THEN ` + policy("d") + ` END, CASE WHEN row_security_active(oid) THEN ` + policy("w") + ` END
	FROM pg_class WHERE oid = $1::oid`

// readLocking reads the answer of lockingQuery into t.
func readLocking(t *dialect.Table, rows [][]value.Value) {
	for _, row := range rows {
		kind, permitted, deletable := row[0].Text(), row[1].Int64() == 1, wire.Text(row[3])
		t.Materialized = kind == "m"
		t.Lockable = permitted && (kind == "r" || kind == "p" || row[2].Int64() == 1)
		switch {
		case deletable != "" && (!permitted || deletable != wire.Text(row[4])):
			t.Deletable = deletable
		case !permitted && !t.View:
			t.Deletable = "true"
		}
	}
}
