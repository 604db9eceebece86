package calltest

import (
	"context"
	"database/sql"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	. "github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

// The loops keep these functions from being inlined.
const (
	mirrored = "CREATE FUNCTION mirrored(n INT) RETURNS INT DETERMINISTIC BEGIN WHILE n < -99 DO SET n = n + 1; END WHILE; RETURN 10 - n; END"
	positive = "CREATE FUNCTION positive(n INT) RETURNS INT DETERMINISTIC BEGIN WHILE n <= 0 DO SIGNAL SQLSTATE '45000'; END WHILE; RETURN n; END"
	note     = "CREATE FUNCTION note(n INT) RETURNS INT BEGIN SET @trail = CONCAT_WS(',', @trail, n); RETURN n; END"
	tick     = "CREATE FUNCTION tick() RETURNS INT BEGIN SET @ticks = IFNULL(@ticks, 0) + 1; RETURN @ticks; END"
)

// onServers runs a test with a table job, whose ids go from 1 to so many.
func onServers(t *testing.T, jobs int, test func(t *testing.T, scratch DB)) {
	t.Helper()
	rows := make([]string, jobs)
	for i := range rows {
		rows[i] = fmt.Sprintf("(%d, %d)", i+1, (i+1)%3)
	}
	for _, backend := range []string{Postgres, MySQL} {
		t.Run(backend, func(t *testing.T) {
			scratch := New(t, backend)
			Exec(t, scratch.Open(t, "sproc_sql=mysql"), "CREATE TABLE job (id INT PRIMARY KEY, kind INT)", "INSERT INTO job VALUES "+strings.Join(rows, ", "),
				"CREATE TABLE kind (kind INT PRIMARY KEY, name VARCHAR(9))", "INSERT INTO kind VALUES (0, 'none'), (1, 'one'), (7, 'seven')",
				mirrored, positive, note, tick)
			test(t, scratch)
		})
	}
}

// inEachDialect runs a test on a pool that takes native SQL, and on one that takes MySQL.
func inEachDialect(t *testing.T, scratch DB, test func(t *testing.T, db *sql.DB)) {
	t.Helper()
	t.Run("native", func(t *testing.T) { test(t, scratch.Open(t)) })
	t.Run("mysql", func(t *testing.T) { test(t, scratch.Open(t, "sproc_sql=mysql")) })
}

// modern matches the syntax that MySQL 5.7 lacks.
var modern = regexp.MustCompile(`^WITH | OVER `)

func suits(t *testing.T, scratch DB, query string) bool {
	t.Helper()
	return !modern.MatchString(query) || testserver.Has(t, scratch, dialect.With)
}

func TestCallsInEveryClause(t *testing.T) {
	queries := []struct{ sql, want string }{
		{"SELECT (SELECT id FROM job WHERE COALESCE(mirrored(id), 9) = 9)", "1"},
		{"SELECT id FROM job JOIN kind USING (kind) WHERE mirrored(kind + id) > 5 ORDER BY id", "1; 3"},
		{"SELECT id FROM job NATURAL JOIN kind WHERE mirrored(id) < 7 AND name = 'one'", "4"},
		{"SELECT j.id FROM job j, kind k WHERE positive(j.kind) > 0 AND j.id = 4 AND k.kind = j.kind", "4"},
		{"SELECT name, COUNT(id) FROM job RIGHT JOIN kind k ON mirrored(id) = k.kind GROUP BY name ORDER BY name", "none|0; one|0; seven|1"},
		{"SELECT id, name FROM job LEFT JOIN kind ON kind.kind = mirrored(id) AND mirrored(kind.kind) = 3 WHERE id < 4 ORDER BY id", "1|NULL; 2|NULL; 3|seven"},
		{"SELECT name FROM kind k WHERE EXISTS (SELECT 1 FROM job WHERE job.kind = k.kind AND mirrored(id + length(name)) = 0)", "none"},
		{"SELECT (SELECT MAX(id) FROM job WHERE mirrored(length(name)) = 6) FROM kind ORDER BY kind", "6; NULL; NULL"},
		{"SELECT (SELECT mirrored(COUNT(*)) FROM job WHERE job.kind = k.kind) FROM kind k ORDER BY kind", "8; 8; 10"},
		{"SELECT q FROM (SELECT id, p + 1 AS q FROM (SELECT id, positive(kind) AS p FROM job) d) e WHERE id = 2", "3"},
		{"SELECT id FROM (SELECT *, mirrored(id) AS m FROM job) d WHERE m < 7 AND kind = 1", "4"},
		{"WITH a AS (SELECT mirrored(id) AS x FROM job), b AS (SELECT mirrored(x) AS y FROM a WHERE x > 7) SELECT SUM(mirrored(y)) FROM b", "17"},
		{"WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE COALESCE(mirrored(n), 9) > 5) SELECT SUM(n) FROM r", "15"},
		{"SELECT kind FROM job GROUP BY kind HAVING mirrored(SUM(id)) > 2 ORDER BY mirrored(MAX(id))", "2; 1"},
		{"SELECT mirrored(row_number() OVER (ORDER BY id DESC)) + 0 FROM job WHERE kind = 1 ORDER BY id", "8; 9"},
		{"SELECT SUM(CASE kind WHEN 0 THEN 0 ELSE positive(kind) END), COUNT(*) FROM job WHERE kind = 0 OR positive(kind) < 2", "2|4"},
		{"SELECT id FROM job WHERE positive(kind) > 0 ORDER BY id LIMIT 2", "1; 2"},
		{"SELECT id FROM job WHERE id BETWEEN mirrored(9) AND mirrored(id) AND kind = 1 ORDER BY id", "1; 4"},
		{"(SELECT mirrored(id) FROM job ORDER BY id LIMIT 1) UNION ALL (SELECT mirrored(kind) FROM kind WHERE kind > 1) ORDER BY 1", "3; 9"},
	}
	onServers(t, 6, func(t *testing.T, scratch DB) {
		inEachDialect(t, scratch, func(t *testing.T, db *sql.DB) {
			for _, c := range []Client{db, Begin(t, db)} {
				for _, q := range queries {
					if suits(t, scratch, q.sql) {
						Want(t, c, q.want, q.sql)
					}
				}
				WantError(t, c, 1644, "SELECT COUNT(*) FROM job WHERE positive(kind) > 0")
				Want(t, c, "6", "SELECT COUNT(*) FROM job")
			}
		})
	})
}

func TestCallsWithEffectsAreMadeOnceInOrder(t *testing.T) {
	queries := []struct{ sql, want, trail string }{
		{"SELECT note(id) + 1 FROM job ORDER BY id DESC LIMIT 2", "5; 4", "4,3"},
		{"SELECT id FROM job WHERE note(id) > 1 ORDER BY id LIMIT 2", "2; 3", "1,2,3"},
		{"SELECT note(-id) + 0 FROM job WHERE note(id) > 2 ORDER BY id", "-3; -4", "1,2,3,-3,4,-4"},
		{"SELECT CASE WHEN note(kind) = 1 THEN note(10 * id) END FROM job ORDER BY id", "10; NULL; NULL; 40", "1,10,2,0,1,40"},
		{"SELECT SUM(tick() * id) FROM job WHERE mirrored(id) < 9", "20", "NULL"},
		{"SELECT note(SUM(id)) + 0 FROM job GROUP BY kind ORDER BY kind", "3; 5; 2", "3,5,2"},
		{"SELECT MAX(n) FROM (SELECT note(id) AS n FROM job ORDER BY id) d WHERE n < 4", "3", "1,2,3,4"},
	}
	onServers(t, 4, func(t *testing.T, scratch DB) {
		inEachDialect(t, scratch, func(t *testing.T, db *sql.DB) {
			conn := Pin(t, db)
			for _, q := range queries {
				Exec(t, conn, "SET @trail = NULL")
				Want(t, conn, q.want, q.sql)
				Want(t, conn, q.trail, "SELECT @trail")
			}
		})
	})
}

func TestServersOwnFunctionsTakeEffectOnce(t *testing.T) {
	onServers(t, 3, func(t *testing.T, scratch DB) {
		bare := scratch.Bare(t)
		Exec(t, bare, "CREATE TABLE sent (id INT)", map[string]string{
			Postgres: "CREATE FUNCTION send(j INT) RETURNS INT LANGUAGE sql AS 'INSERT INTO sent VALUES (j) RETURNING id'",
			MySQL:    "CREATE FUNCTION send(j INT) RETURNS INT BEGIN INSERT INTO sent VALUES (j); RETURN j; END",
		}[scratch.Backend])
		inEachDialect(t, scratch, func(t *testing.T, db *sql.DB) {
			for query, sent := range map[string]string{
				"SELECT send(id) FROM job WHERE COALESCE(mirrored(id), 0) < 8": "3",
				"SELECT id FROM job WHERE send(id) > 2 AND mirrored(id) = 7":   "1; 2; 3",
			} {
				Exec(t, bare, "DELETE FROM sent")
				Want(t, db, "3", query)
				got, err := Text(t.Context(), bare, "SELECT id FROM sent ORDER BY id")
				if Must(t, err); got != sent && got != "3" { // the server may test either condition first
					t.Errorf("%s sent %s", query, got)
				}
			}
		})
	})
}

func TestSequencesAndVariablesOfTheServerMoveOnce(t *testing.T) {
	onServers(t, 3, func(t *testing.T, scratch DB) {
		conn := Pin(t, scratch.Open(t))
		if scratch.Backend == Postgres {
			Exec(t, conn, "CREATE SEQUENCE s")
			Want(t, conn, "2|1; 3|2", "SELECT id, nextval('s') FROM job WHERE COALESCE(mirrored(id), 0) < 9")
			Want(t, conn, "3", "SELECT nextval('s')")
			return
		}
		Exec(t, conn, "SET @rank = 0")
		Want(t, conn, "1|1; 2|2; 3|3", "SELECT id, @rank := @rank + 1 FROM job WHERE COALESCE(mirrored(id), 0) >= 0")
		Want(t, conn, "2", "SELECT id FROM (SELECT id, @rank := @rank + 1 AS place FROM job) d WHERE mirrored(place) = 5")
		Want(t, conn, "6", "SELECT @rank")
	})
}

func TestOnlyTheRowsOfTheResultAreLocked(t *testing.T) {
	onServers(t, 3, func(t *testing.T, scratch DB) {
		if scratch.Backend == MySQL {
			t.Skip("InnoDB locks every row that it sorts")
		}
		inEachDialect(t, scratch, func(t *testing.T, db *sql.DB) {
			tx := Begin(t, db)
			Want(t, tx, "3", "SELECT id FROM job ORDER BY mirrored(id) LIMIT 1 FOR UPDATE SKIP LOCKED")
			Want(t, tx, "1", "SELECT id FROM job WHERE mirrored(id) > 7 ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED")
			Want(t, db, "2", "SELECT id FROM job ORDER BY id FOR UPDATE SKIP LOCKED")
			Must(t, tx.Rollback())
		})
	})
}

// Another connection changes an argument before every round trip.
func TestBusyTableGivesItsAnswer(t *testing.T) {
	onServers(t, 50, func(t *testing.T, scratch DB) {
		writer, relay := scratch.Bare(t), scratch.Relay(t, 0)
		inEachDialect(t, relay.DB, func(t *testing.T, db *sql.DB) {
			const query = "SELECT COUNT(*) FROM job WHERE mirrored(kind) <= 10"
			conn := Pin(t, db)
			relay.Watch(func(Trip) bool {
				_, err := writer.ExecContext(context.Background(), "UPDATE job SET kind = kind + 1 WHERE id < 3")
				return err != nil
			})
			defer relay.Watch(func(Trip) bool { return false })
			Want(t, conn, "50", query)
			tx, err := conn.BeginTx(t.Context(), nil)
			Must(t, err)
			defer func() { Must(t, tx.Rollback()) }()
			Want(t, tx, "50", query)
		})
	})
}

func TestRoundTripsOfALookup(t *testing.T) {
	onServers(t, 3000, func(t *testing.T, scratch DB) {
		// Each call of kind_of is a round trip, unless the client batches them.
		Exec(t, scratch.Open(t), "CREATE FUNCTION kind_of(j INT) RETURNS INT READS SQL DATA BEGIN WHILE j < 0 DO SET j = -j; END WHILE; RETURN (SELECT kind FROM job WHERE id = j); END")
		relay := scratch.Relay(t, 0)
		inEachDialect(t, relay.DB, func(t *testing.T, db *sql.DB) {
			conn := Pin(t, db)
			for _, c := range []struct {
				sql, want string
				trips     int64
			}{
				{"SELECT COUNT(*) FROM job WHERE mirrored(id) < 0", "2990", 6},
				{"SELECT mirrored(kind), COUNT(*) FROM job GROUP BY mirrored(kind) ORDER BY 1", "8|1000; 9|1000; 10|1000", 6},
				{"SELECT id FROM job WHERE kind_of(id) = 0 ORDER BY id LIMIT 2", "3; 6", 50},
				{"SELECT k + 1 FROM (SELECT id, kind_of(id) AS k FROM job) d WHERE id = 5", "3", 14},
			} {
				if strings.Contains(c.sql, "(SELECT") && !testserver.Has(t, scratch, dialect.With) {
					continue // MySQL 5.7 computes all of a derived table that has a lookup
				}
				Want(t, conn, c.want, c.sql) // which warms up
				before := relay.Trips()
				Want(t, conn, c.want, c.sql)
				if trips := relay.Trips() - before; trips > c.trips {
					t.Errorf("%s: %d round trips", c.sql, trips)
				}
			}
		})
	})
}
