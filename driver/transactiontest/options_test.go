package transactiontest

import (
	"database/sql"
	"strings"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

const coins = "SELECT SUM(coins) FROM pot"

func pots(t *testing.T, scratch DB, more ...string) {
	t.Helper()
	define(t, scratch, append([]string{"CREATE TABLE pot (id INT PRIMARY KEY, coins INT UNSIGNED)", "INSERT INTO pot VALUES (1, 5), (2, 5)"}, more...)...)
}

const empty = "UPDATE pot SET coins = 0"

// modes lists the DSN options under which settings travel in different ways.
func modes(scratch DB) [][]string {
	if scratch.Backend == Postgres {
		return [][]string{{asMySQL}, {asMySQL, "default_query_exec_mode=exec"}}
	}
	return [][]string{{asMySQL}}
}

func TestReadOnly(t *testing.T) {
	everywhere(t, func(t *testing.T, scratch DB) {
		pots(t, scratch, "CREATE PROCEDURE in_own() BEGIN START TRANSACTION; "+empty+"; COMMIT; END")
		for _, mode := range modes(scratch) {
			conn := Pin(t, scratch.Open(t, mode...))
			for _, c := range []struct{ before, write string }{
				{"SET TRANSACTION READ ONLY", empty},
				{"SET TRANSACTION READ ONLY", "CALL in_own()"},
				{"SET TRANSACTION READ ONLY; SET autocommit = 0", empty},
				{"START TRANSACTION READ ONLY; COMMIT AND CHAIN", empty},
				{"SET SESSION TRANSACTION READ ONLY", empty},
				{"SET SESSION TRANSACTION READ ONLY", "CALL in_own()"},
			} {
				Exec(t, conn, c.before)
				WantError(t, conn, 1792, c.write)
				Exec(t, conn, "ROLLBACK; SET autocommit = 1; SET SESSION TRANSACTION READ WRITE; UPDATE pot SET coins = 5")
			}
			Exec(t, conn, "SET TRANSACTION READ ONLY", coins, "UPDATE pot SET coins = 5")
			Exec(t, conn, "SET SESSION TRANSACTION READ ONLY; START TRANSACTION READ WRITE; UPDATE pot SET coins = 5; COMMIT")
			Want(t, conn, "1", "SELECT @@tx_read_only")
			Exec(t, conn, "SET SESSION TRANSACTION READ WRITE", "SET TRANSACTION READ ONLY")
			tx, err := conn.BeginTx(t.Context(), nil)
			Must(t, err)
			WantError(t, tx, 1792, empty)
			WantError(t, tx, 1568, "SET TRANSACTION READ WRITE")
			Must(t, tx.Rollback())
		}
		Want(t, scratch.Bare(t), "10", coins)
	})
}

func TestSnapshots(t *testing.T) {
	on(t, func(t *testing.T, scratch DB) {
		pots(t, scratch)
		other := scratch.Bare(t)
		const committed, repeatable = "TRANSACTION ISOLATION LEVEL READ COMMITTED", "TRANSACTION ISOLATION LEVEL REPEATABLE READ"
		for _, mode := range modes(scratch) {
			for opening, want := range map[string]string{
				"START TRANSACTION WITH CONSISTENT SNAPSHOT":                                            "10",
				"START TRANSACTION READ ONLY, WITH CONSISTENT SNAPSHOT":                                 "10",
				"SET " + committed + "; START TRANSACTION WITH CONSISTENT SNAPSHOT":                     "0",
				"SET " + committed + "; BEGIN; " + coins:                                                "0",
				"SET " + repeatable + "; BEGIN; " + coins:                                               "10",
				"SET SESSION " + repeatable + "; SET autocommit = 0; " + coins:                          "10",
				"SET " + repeatable + "; BEGIN; COMMIT AND CHAIN; " + coins:                             "10",
				"SET SESSION " + committed + "; SET " + repeatable + "; BEGIN; COMMIT; BEGIN; " + coins: "0",
			} {
				conn := Pin(t, scratch.Open(t, mode...))
				Exec(t, other, "UPDATE pot SET coins = 5")
				Exec(t, conn, opening)
				Exec(t, other, empty)
				if got, err := Text(t.Context(), conn, coins); got != want {
					t.Errorf("%s, with %s: got %s, %v", opening, mode, got, err)
				}
				Exec(t, conn, "COMMIT")
			}
		}
	}, Postgres, MySQL)
}

func TestIsolationVariableTellsTheTruth(t *testing.T) {
	everywhere(t, func(t *testing.T, scratch DB) {
		usual := map[string]string{SQLite: "SERIALIZABLE", Postgres: "READ-COMMITTED", MySQL: "REPEATABLE-READ"}[scratch.Backend]
		for _, mode := range modes(scratch) {
			conn := Pin(t, scratch.Open(t, mode...))
			Exec(t, conn, "SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED; BEGIN; COMMIT")
			Want(t, conn, usual, "SELECT @@transaction_isolation")
			Exec(t, conn, "SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE")
			Want(t, conn, "SERIALIZABLE|"+usual, "SELECT @@tx_isolation, @@global.tx_isolation")
			WantError(t, conn, 1231, "SET tx_isolation = 'none'")
		}
	})
}

// A savepoint cannot have another level than the transaction around it.
func TestOptionsInsideATx(t *testing.T) {
	on(t, func(t *testing.T, scratch DB) {
		pots(t, scratch,
			"CREATE PROCEDURE careful() BEGIN SET TRANSACTION ISOLATION LEVEL SERIALIZABLE; START TRANSACTION; COMMIT; END",
			"CREATE PROCEDURE steady() BEGIN START TRANSACTION WITH CONSISTENT SNAPSHOT; COMMIT; END",
			"CREATE PROCEDURE reading() BEGIN START TRANSACTION READ ONLY; "+empty+"; COMMIT; END")
		db := scratch.Open(t)
		tx := beginWith(t, db, sql.TxOptions{Isolation: sql.LevelReadCommitted})
		WantError(t, tx, 1235, "CALL careful()")
		WantError(t, tx, 1235, "CALL steady()")
		WantError(t, tx, 1792, "CALL reading()")
		Exec(t, tx, empty)
		Must(t, tx.Rollback())
		Exec(t, beginWith(t, db, sql.TxOptions{Isolation: sql.LevelSerializable}), "CALL careful()", "CALL steady()")
	}, Postgres, MySQL)
}

func TestRollbackInsideATx(t *testing.T) {
	everywhere(t, func(t *testing.T, scratch DB) {
		pots(t, scratch, "CREATE PROCEDURE give_up() ROLLBACK", "CREATE PROCEDURE add_one() UPDATE pot SET coins = coins + 1 WHERE id = 2")
		db := scratch.Open(t, asMySQL)
		for body, want := range map[string]string{
			"DECLARE EXIT HANDLER FOR SQLEXCEPTION ROLLBACK; CALL add_one(); UPDATE pot SET coins = coins - 9": "105",
			"CALL add_one(); CALL give_up()":                                                           "105",
			"CALL add_one(); EXECUTE IMMEDIATE 'ROLLBACK'":                                             "105",
			"CALL add_one(); IF @unset THEN ROLLBACK; END IF":                                          "106",
			"CALL add_one(); COMMIT; CALL add_one(); ROLLBACK":                                         "107",
			"CALL add_one(); START TRANSACTION; CALL add_one(); ROLLBACK":                              "106",
			"SAVEPOINT s; CALL add_one(); ROLLBACK TO s; CALL add_one(); ROLLBACK":                     "105",
			"SET autocommit = 0; CALL add_one(); COMMIT; CALL add_one(); ROLLBACK; SET autocommit = 1": "106",
		} {
			Exec(t, db, "CREATE OR REPLACE PROCEDURE p() BEGIN "+body+"; END", "UPDATE pot SET coins = 5")
			tx := Begin(t, db)
			Exec(t, tx, "UPDATE pot SET coins = 100 WHERE id = 1", "UPDATE pot SET coins = 5 WHERE id = 2")
			if strings.HasPrefix(body, "DECLARE") {
				Exec(t, tx, "INSERT INTO pot VALUES (3, 0)") // which cannot pay
			}
			Exec(t, tx, "CALL p()")
			Must(t, tx.Commit())
			if got, err := Text(t.Context(), db, coins); got != want {
				t.Errorf("%s: got %s, %v", body, got, err)
			}
			Exec(t, db, "DELETE FROM pot WHERE id = 3")
		}
		tx := Begin(t, db)
		Exec(t, tx, "DELETE FROM pot", "ROLLBACK")
		Must(t, tx.Commit())
		Want(t, db, "2", "SELECT COUNT(*) FROM pot")
	})
}
