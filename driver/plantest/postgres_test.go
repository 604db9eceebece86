package plantest

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"

	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	. "github.com/sproc/sproc/internal/testdb"
)

const (
	digits = "CREATE TABLE digit (n INT); INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)"
	// load inserts 10,000 rows.
	load = "INSERT INTO big SELECT a.n + 10 * b.n + 100 * c.n + 1000 * d.n FROM digit a, digit b, digit c, digit d"
	// analysed does not count what autovacuum has done.
	analysed = "SELECT pg_stat_get_last_analyze_time('big'::regclass) IS NOT NULL"
)

func TestLoadedTableIsAnalysedAfterItsTransaction(t *testing.T) {
	db := New(t, Postgres)
	conn, bare := Pin(t, db.Open(t, "sproc_sql=mysql")), db.Bare(t)
	Exec(t, conn, digits, "CREATE TABLE big (n INT)", "START TRANSACTION", load)
	Want(t, bare, "0", "SELECT count(*) FROM pg_locks WHERE relation = 'big'::regclass AND mode = 'ShareUpdateExclusiveLock' AND pid IN "+
		"(SELECT pid FROM pg_stat_activity WHERE backend_type = 'client backend' AND datname = current_database())")
	Exec(t, conn, "COMMIT")
	Await(t, bare, "true", analysed)
	Want(t, conn, "0", "SELECT @@warning_count")
}

func TestAnalysisIsLeftOut(t *testing.T) {
	for name, c := range map[string]struct{ option, setup, held string }{
		"without optimisations": {option: "sproc_optimize=off"},
		"without autovacuum":    {setup: "ALTER TABLE big SET (autovacuum_enabled = off)"},
		"behind a lock":         {held: "LOCK TABLE big IN SHARE UPDATE EXCLUSIVE MODE"},
	} {
		t.Run(name, func(t *testing.T) {
			db := New(t, Postgres)
			ours, bare := db.Open(t, strings.TrimSuffix("sproc_sql=mysql&"+c.option, "&")), db.Bare(t)
			Exec(t, ours, digits, "CREATE TABLE big (n INT)")
			Exec(t, bare, c.setup)
			Exec(t, Begin(t, bare), c.held)
			Exec(t, ours, load)
			Want(t, ours, "10000", "SELECT COUNT(*) FROM big")
			Want(t, bare, "false", analysed)
		})
	}
}

const walk = `CREATE PROCEDURE walk(root INT) BEGIN
	CREATE TEMPORARY TABLE seen (id INT PRIMARY KEY, name VARCHAR(5), KEY (name));
	INSERT INTO seen VALUES (root, 'root');
	SELECT COUNT(*) FROM node JOIN seen ON node.parent = seen.id LOCK IN SHARE MODE;
	DROP TEMPORARY TABLE seen;
END`

func newTree(t *testing.T, db DB) *sql.DB {
	ours := db.Open(t, "sproc_sql=mysql")
	Exec(t, ours, digits, "CREATE TABLE node (id INT PRIMARY KEY, parent INT, KEY (parent))",
		"INSERT INTO node SELECT 10 * a.n + b.n, a.n FROM digit a, digit b", walk)
	return ours
}

func TestTemporaryTableTakesOneRoundTripForEachStatement(t *testing.T) {
	relay := New(t, Postgres).Relay(t, 0)
	conn := Pin(t, newTree(t, relay.DB))
	Exec(t, conn, `CREATE PROCEDURE alike() BEGIN DROP TEMPORARY TABLE IF EXISTS twin; CREATE TEMPORARY TABLE twin LIKE node;
		CREATE INDEX more ON twin (parent, id); TRUNCATE twin; SELECT COUNT(*) + 10 FROM twin; END`)
	for _, c := range []struct {
		before, call, after string
		most                int64
	}{
		{"DO 0", "CALL walk(3)", "DO 0", 4},
		{"START TRANSACTION", "CALL walk(3)", "COMMIT", 4},
		{"DO 0", "CALL alike()", "DO 0", 6},
	} {
		least := int64(100) // a check for triggers may come between
		for range 5 {
			Exec(t, conn, c.before)
			before := relay.Trips()
			Want(t, conn, "10", c.call)
			least = min(least, relay.Trips()-before)
			Exec(t, conn, c.after)
		}
		if least > c.most {
			t.Errorf("after %s, %s took %d round trips, want at most %d", c.before, c.call, least, c.most)
		}
	}
}

func TestTemporaryTableIsAnalysedBeforeAJoin(t *testing.T) {
	db := New(t, Postgres)
	Exec(t, newTree(t, db), "CREATE PROCEDURE fill() BEGIN CREATE TEMPORARY TABLE few (id INT); INSERT INTO few VALUES (1), (2); "+
		"SELECT COUNT(*) FROM few JOIN node USING (id); END")
	conn := Pin(t, db.Open(t))
	Want(t, conn, "2", "CALL fill()")
	Want(t, conn, "2", "SELECT reltuples::int FROM pg_class WHERE relname = 'few'")
}

// The application makes, drops and undoes temporary tables behind the routine's back.
func TestTemporaryTableFollowsNativeStatements(t *testing.T) {
	db := New(t, Postgres)
	Exec(t, newTree(t, db), "CREATE PROCEDURE make() CREATE TEMPORARY TABLE made (a INT)", "CREATE PROCEDURE unmake() DROP TEMPORARY TABLE made",
		"CREATE PROCEDURE listed() SELECT * FROM made")
	conn := Pin(t, db.Open(t))
	Exec(t, conn, "CALL make()", "CALL unmake()", "CREATE TEMPORARY TABLE made AS SELECT 'native' AS b")
	WantError(t, conn, 1050, "CALL make()")
	Want(t, conn, "native", "CALL listed()")
	Exec(t, conn, "BEGIN", "CALL unmake()", "CALL make()", "CALL listed()", "ROLLBACK")
	Want(t, conn, "native", "CALL listed()")
	Exec(t, conn, "DISCARD TEMP", "BEGIN", "CALL make()", "CALL listed()", "ROLLBACK")
	WantError(t, conn, 1146, "CALL listed()")
	Exec(t, conn, "CALL make()")
	Want(t, conn, "", "CALL listed()")
}

func TestTemporaryTableFollowsAnotherClientsChangeToItsModel(t *testing.T) {
	db := New(t, Postgres)
	ours := newTree(t, db)
	conn := Pin(t, ours)
	Exec(t, conn, `CREATE PROCEDURE alike() BEGIN DROP TEMPORARY TABLE IF EXISTS twin; CREATE TEMPORARY TABLE twin LIKE digit;
		INSERT INTO twin VALUES (1), (1); END`, "CALL alike()", "CALL alike()", "CALL alike()")
	Exec(t, ours, "ALTER TABLE digit ADD UNIQUE KEY (n)")
	WantError(t, conn, 1062, "CALL alike()")
}

func TestOnlyTheRowsThatInnoDBReadsAreLocked(t *testing.T) {
	for _, backend := range []string{MySQL, Postgres} {
		t.Run(backend, func(t *testing.T) {
			db := New(t, backend)
			ours := newTree(t, db)
			Exec(t, ours, "CREATE PROCEDURE pick(wanted INT) SELECT COUNT(*) FROM node WHERE wanted IS NULL OR id = wanted FOR UPDATE")
			holder := Begin(t, ours)
			Exec(t, holder, "DELETE FROM node WHERE id = 77")
			for call, want := range map[string]string{"CALL walk(3)": "10", "CALL pick(5)": "1"} {
				r := db.Start(t, ours, call)
				if r.Waiting() {
					t.Fatalf("%s waits for a row that it does not read", call)
				}
				if got, err := r.Wait(); got != want || err != nil {
					t.Errorf("%s gave %q, %v; want %q", call, got, err, want)
				}
			}
			r := db.Start(t, ours, "CALL walk(7)")
			if !r.Waiting() {
				t.Error("CALL walk(7) does not wait for a row that it reads")
			}
			Must(t, holder.Commit())
			if got, err := r.Wait(); got != "9" || err != nil {
				t.Errorf("after the wait it gave %q, %v; want 9", got, err)
			}
		})
	}
}

func TestHandlerThatRollsBackNeedsFewSubtransactions(t *testing.T) {
	const bump = `CREATE PROCEDURE %s(top INT) BEGIN
		DECLARE i INT DEFAULT 0;
		%s
		START TRANSACTION;
		WHILE i < top DO UPDATE node SET parent = parent + 1 WHERE id = i; IF i = 100 THEN UPDATE node SET id = 0 WHERE id = 1; END IF; SET i = i + 1; END WHILE;
		COMMIT;
	END`
	const rollsBack = "DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN ROLLBACK; RESIGNAL; END;"
	for _, option := range []string{"sproc_sql=mysql", "sproc_optimize=on"} {
		t.Run(option, func(t *testing.T) {
			db := New(t, Postgres)
			Exec(t, newTree(t, db), fmt.Sprintf(bump, "undoing", rollsBack), fmt.Sprintf(bump, "going_on", rollsBack+" DECLARE CONTINUE HANDLER FOR 1062 DO 0;"))
			conn, bare := Pin(t, db.Open(t, option)), db.Bare(t)
			Exec(t, conn, "CALL undoing(100)")
			Want(t, bare, "550|true", "SELECT sum(parent), count(DISTINCT xmin::text) <= 20 FROM node")
			WantError(t, conn, 1062, "CALL undoing(101)")
			Want(t, conn, "550", "SELECT sum(parent) FROM node")
			Exec(t, conn, "CALL going_on(101)")
			Want(t, bare, "650", "SELECT sum(parent) FROM node")

			tx, err := conn.BeginTx(t.Context(), nil)
			Must(t, err)
			Exec(t, tx, "UPDATE node SET parent = parent + 1 WHERE id = 0")
			WantError(t, tx, 1062, "CALL undoing(101)")
			Must(t, tx.Commit())
			Want(t, bare, "651", "SELECT sum(parent) FROM node")
		})
	}
}

// A subquery takes the statements before it along, and their failure is still theirs.
func TestConditionTravelsWithTheBatch(t *testing.T) {
	Each(t, func(t *testing.T, db DB) {
		ours := newTree(t, db)
		Exec(t, ours, `CREATE PROCEDURE adding(new INT) BEGIN
			DECLARE log VARCHAR(20) DEFAULT '';
			DECLARE CONTINUE HANDLER FOR 1062 SET log = CONCAT(log, 'twice ');
			INSERT INTO node VALUES (new, 50);
			IF EXISTS (SELECT 1 FROM node WHERE parent = 50) THEN SET log = CONCAT(log, 'found'); END IF;
			INSERT INTO node VALUES (new + 1000, 60);
			SELECT log, (SELECT COUNT(*) FROM node WHERE parent = 60);
		END`)
		Want(t, ours, "twice |1", "CALL adding(1)")
		Want(t, ours, "found|2", "CALL adding(200)")
		Want(t, ours, "twice foundtwice |2", "CALL adding(200)")
	})
}

func TestQueryWithASubqueryForEachRowIsNotCompiled(t *testing.T) {
	db := New(t, Postgres)
	Exec(t, db.Bare(t), "CREATE VIEW compiling AS SELECT current_setting('jit') AS setting")
	Exec(t, newTree(t, db), "CREATE PROCEDURE asking() SELECT MAX((SELECT setting FROM compiling WHERE n >= 0)) FROM digit")
	conn := Pin(t, db.Open(t))
	Exec(t, conn, "SET jit = on", "BEGIN")
	Want(t, conn, "off", "CALL asking()")
	Want(t, conn, "on", "SHOW jit")
	Exec(t, conn, "COMMIT")
}

func TestInsertsShareASubtransactionOnlyWhereNobodyCanTell(t *testing.T) {
	db := New(t, Postgres)
	conn, bare := Pin(t, db.Open(t, "sproc_sql=mysql")), db.Bare(t)
	const subtransactions = "SELECT count(*), sum(n), count(DISTINCT xmin::text) < 40 FROM "
	for _, c := range []struct{ table, columns, native, want string }{
		{"plain", "n INT", "", "198|19850|true"},
		{"keyed", "n INT UNIQUE", "", "198|19850|false"},
		{"counted", "n INT", "ALTER TABLE counted ADD id serial", "198|19850|false"},
	} {
		Exec(t, conn, "CREATE TABLE "+c.table+" ("+c.columns+", CHECK (n NOT IN (100, 150)))", `CREATE OR REPLACE PROCEDURE filling() BEGIN
			DECLARE i INT DEFAULT 0;
			DECLARE failed TEXT DEFAULT '';
			DECLARE CONTINUE HANDLER FOR SQLEXCEPTION SET failed = CONCAT(failed, i, ' ');
			START TRANSACTION;
			WHILE i < 200 DO SET i = i + 1; INSERT INTO `+c.table+` (n) VALUES (i); END WHILE;
			COMMIT;
			SELECT failed;
		END`)
		Exec(t, bare, c.native)
		Want(t, conn, "100 150 ", "CALL filling()")
		Want(t, bare, c.want, subtransactions+c.table)
	}
	Want(t, bare, "198", "SELECT count(*) FROM counted WHERE id = n")
}

func TestSearchByPrefixStopsAtItsLimit(t *testing.T) {
	db := New(t, Postgres)
	conn := Pin(t, db.Open(t, "sproc_sql=mysql"))
	Exec(t, conn, digits, "CREATE TABLE big (n VARCHAR(10) NOT NULL, UNIQUE KEY (n))", load,
		"CREATE PROCEDURE search(prefix VARCHAR(10)) SELECT n FROM big WHERE n LIKE CONCAT(prefix, '%') ORDER BY n LIMIT 8")
	tx := Begin(t, db.Open(t))
	Want(t, tx, "7; 70; 700; 7000; 7001; 7002; 7003; 7004", "CALL search('7')")
	Want(t, tx, "true", "SELECT seq_tup_read + idx_tup_fetch < 100 FROM pg_stat_xact_user_tables WHERE relname = 'big'")
}
