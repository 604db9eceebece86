package testdb

import (
	"database/sql"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// waiters returns a function that counts the connections to db that are waiting
// for a lock. It leaves out those in a deadlock, which is about to be resolved.
func (db DB) waiters(t testing.TB) func() int {
	t.Helper()
	if db.Backend == SQLite {
		return sqliteWaiters
	}
	pool := db.Bare(t)
	if db.Backend == MySQL {
		return func() int { return mysqlWaiters(t, pool) }
	}
	return func() int {
		text, err := Text(t.Context(), pool, postgresWaiters)
		Must(t, err)
		n, err := strconv.Atoi(text)
		Must(t, err)
		return n
	}
}

// postgresWaiters leaves out the waits that end by themselves, such as one for autovacuum.
const postgresWaiters = `
	WITH RECURSIVE clients AS MATERIALIZED (
		SELECT * FROM pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend'
	), waits AS MATERIALIZED (
		SELECT pid, holder FROM clients, unnest(pg_blocking_pids(pid)) AS holder
		WHERE wait_event_type = 'Lock' AND wait_event <> 'extend' AND holder IN (SELECT pid FROM clients)
	), chains AS (
		SELECT pid, holder FROM waits
		UNION SELECT chains.pid, waits.holder FROM chains JOIN waits ON waits.pid = chains.holder
	)
	SELECT count(DISTINCT pid) FROM waits WHERE NOT EXISTS (SELECT FROM chains WHERE pid = holder)`

var threadID = regexp.MustCompile(`(?m)^\w+ thread id (\d+),`)

// mysqlWaiters reads row locks from InnoDB's status report, because
// information_schema.innodb_trx is a copy that may be a tenth of a second old.
func mysqlWaiters(t testing.TB, pool *sql.DB) int {
	t.Helper()
	threads, err := Text(t.Context(), pool, `SELECT id, IFNULL(state LIKE 'Waiting for%lock' OR state = 'User lock', 0)
		FROM information_schema.processlist WHERE db = DATABASE()`)
	Must(t, err)
	status, err := Text(t.Context(), pool, "SHOW ENGINE INNODB STATUS")
	Must(t, err)
	_, status, _ = strings.Cut(status, "LIST OF TRANSACTIONS FOR EACH SESSION")
	states := strings.Split(threads, "; ")
	waiting, holding := 0, 0
	for transaction := range strings.SplitSeq(status, "---TRANSACTION") {
		switch id := threadID.FindStringSubmatch(transaction); {
		case id == nil || !slices.Contains(states, id[1]+"|0") && !slices.Contains(states, id[1]+"|1"):
		case strings.Contains(transaction, "\nLOCK WAIT"):
			waiting++
		default:
			holding++
		}
	}
	if holding == 0 {
		waiting = 0 // they are waiting for each other
	}
	return waiting + strings.Count(threads, "|1")
}

// sqliteWaiters counts the goroutines that are in SQLite's busy handler, on any database.
func sqliteWaiters() int {
	stacks := make([]byte, 1<<20)
	return strings.Count(string(stacks[:runtime.Stack(stacks, true)]), "sqlite3InvokeBusyHandler(")
}
