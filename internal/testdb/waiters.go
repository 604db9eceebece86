package testdb

import (
	"database/sql"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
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
		version, err := Text(t.Context(), pool, "SELECT VERSION()")
		if Must(t, err); !strings.Contains(version, "MariaDB") {
			conn := Pin(t, pool)
			return func() int { return listedWaiters(t, conn) }
		}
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
// information_schema.innodb_trx is a copy that may be a tenth of a second old. It leaves
// out a wait for a table-level lock, which is one for mysql.proc while another database gets a routine.
func mysqlWaiters(t testing.TB, pool *sql.DB) int {
	t.Helper()
	threads, err := Text(t.Context(), pool, `SELECT id, IFNULL(state LIKE 'Waiting for%metadata lock' OR state = 'User lock', 0)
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

// trxCopy spaces out the readings of information_schema.innodb_trx.
var trxCopy sync.Mutex

// listedWaiters is mysqlWaiters for Oracle's MySQL, whose status report leaves out the
// transactions that have written nothing. It makes the copy anew only after a tenth of a
// second without a reader. A fresh one has this very query, and a stale one counts as no waiters.
func listedWaiters(t testing.TB, conn *sql.Conn) int {
	t.Helper()
	trxCopy.Lock()
	defer trxCopy.Unlock()
	time.Sleep(110 * time.Millisecond)
	Exec(t, conn, "START TRANSACTION WITH CONSISTENT SNAPSHOT")
	defer Exec(t, conn, "COMMIT")
	text, err := Text(t.Context(), conn, `SELECT IFNULL(MAX(trx_query LIKE '%`+scratchName()+`%'), 0) *
		COUNT(IF(trx_state = 'LOCK WAIT' OR state LIKE 'Waiting for%lock' OR state = 'User lock', 1, NULL))
		FROM information_schema.processlist LEFT JOIN information_schema.innodb_trx ON trx_mysql_thread_id = id WHERE db = DATABASE()`)
	Must(t, err)
	n, err := strconv.Atoi(text)
	Must(t, err)
	return n
}

// sqliteWaiters counts the goroutines that are in SQLite's busy handler, on any database.
func sqliteWaiters() int {
	stacks := make([]byte, 1<<20)
	return strings.Count(string(stacks[:runtime.Stack(stacks, true)]), "sqlite3InvokeBusyHandler(")
}
