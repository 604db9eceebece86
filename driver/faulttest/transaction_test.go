package faulttest

import (
	"database/sql"
	"strings"
	"testing"
	"time"

	. "github.com/sproc/sproc/internal/testdb"
)

func TestOpenTransactionOfARoutine(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, scratch DB) {
		bank(t, scratch, "CREATE PROCEDURE finish() COMMIT")
		db, other := single(t, scratch), scratch.Bare(t)
		for _, opening := range []string{"START TRANSACTION", "SET autocommit = 0", "EXECUTE IMMEDIATE 'START TRANSACTION'", "START TRANSACTION; COMMIT AND CHAIN"} {
			body := opening + "; INSERT INTO journal VALUES (1); END"
			Exec(t, db, "CREATE OR REPLACE PROCEDURE leave_open() BEGIN "+body)
			for _, call := range []string{"CALL leave_open()", "BEGIN NOT ATOMIC " + body} {
				passed := t.Run(strings.Fields(call)[0]+" "+opening, func(t *testing.T) {
					Exec(t, other, "DELETE FROM journal")
					Exec(t, db, call, "INSERT INTO journal VALUES (2)", "BEGIN NOT ATOMIC INSERT INTO journal VALUES (3); END")
					Want(t, other, "2; 3", entries)

					conn := Pin(t, db)
					Exec(t, conn, call, "INSERT INTO journal VALUES (4)")
					Want(t, other, "2; 3", entries)
					Exec(t, conn, "CALL finish()")
					Want(t, other, "1; 2; 3; 4", entries)
					Exec(t, conn, call)
					Must(t, conn.Close())
					Exec(t, db, "CALL finish()")
					Want(t, other, "1; 2; 3; 4", entries)
				})
				if !passed {
					return // its locks would hold up the rest
				}
			}
		}
	})
}

func TestAutocommitOffInATxDoesNotReachThePool(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, scratch DB) {
		bank(t, scratch, "CREATE PROCEDURE manual() SET autocommit = 0", "CREATE PROCEDURE note() INSERT INTO journal VALUES (1)")
		db := single(t, scratch)
		tx := Begin(t, db)
		Exec(t, tx, "CALL manual()", "CALL note()")
		Must(t, tx.Commit())
		Exec(t, db, "CALL note()")
		Want(t, scratch.Bare(t), "1; 1", entries)
	})
}

func TestFirstDefinitionInATx(t *testing.T) {
	t.Parallel()
	for _, ending := range []string{"rollback", "commit"} {
		t.Run(ending, func(t *testing.T) {
			Each(t, func(t *testing.T, scratch DB) {
				bank(t, scratch)
				db, other := scratch.Open(t), scratch.Open(t)
				tx := Begin(t, db)
				if scratch.Backend != MySQL { // see TestFirstDefinitionAfterASnapshot
					Want(t, tx, "100; 100", balances)
				}
				Exec(t, tx, "INSERT INTO journal VALUES (1)", "CREATE PROCEDURE p() INSERT INTO journal VALUES (2)", "CALL p()",
					"CREATE PROCEDURE q() CALL p()", "SAVEPOINT s", "DROP PROCEDURE q", "ROLLBACK TO SAVEPOINT s", "CALL q()")
				Want(t, other, "", entries)
				WantError(t, other, 1305, "CALL p()")
				if ending == "commit" {
					Must(t, tx.Commit())
					Exec(t, other, "CALL q()")
					Want(t, other, "1; 2; 2; 2", entries)
					return
				}
				Must(t, tx.Rollback())
				Want(t, other, "", entries)
				WantError(t, db, 1305, "CALL p()")
				WantError(t, other, 1305, "CALL p()")
			})
		})
	}
}

func TestMissingCatalogSpoilsNoTransaction(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, scratch DB) {
		bank(t, scratch)
		db := single(t, scratch)
		tx := Begin(t, db)
		Exec(t, tx, "INSERT INTO journal VALUES (1)", "DROP PROCEDURE IF EXISTS p", "BEGIN NOT ATOMIC INSERT INTO journal VALUES (2); END")
		Must(t, tx.Commit())
		Want(t, db, "1; 2", entries)

		// The connection now expects a catalog that is gone.
		Exec(t, db, "CREATE PROCEDURE p() DO 1", "CALL p()")
		Exec(t, scratch.Bare(t), "DROP TABLE sproc_proc", "DROP TABLE sproc_version")
		tx = Begin(t, db)
		Exec(t, tx, "BEGIN NOT ATOMIC INSERT INTO journal VALUES (3); IF @unset THEN CALL p(); END IF; END")
		Must(t, tx.Commit())
		Want(t, db, "1; 2; 3", entries)
	})
}

// The transaction's snapshot is older than the catalog's tables.
func TestCatalogMadeDuringATransaction(t *testing.T) {
	t.Parallel()
	eachServer(t, func(t *testing.T, scratch DB) {
		bank(t, scratch)
		db, other := single(t, scratch), scratch.Open(t)
		tx, err := db.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelRepeatableRead})
		Must(t, err)
		defer tx.Rollback() //nolint:errcheck // it commits unless the test fails
		Want(t, tx, "100; 100", balances)
		Exec(t, other, "CREATE PROCEDURE theirs() SELECT 'theirs'")
		Exec(t, tx, "INSERT INTO journal VALUES (1)", "BEGIN NOT ATOMIC INSERT INTO journal VALUES (2); END")
		Must(t, tx.Commit())
		Want(t, db, "theirs", "CALL theirs()")
		Want(t, db, "1; 2", entries)
	})
}

func TestDefinitionBehindAnOldSnapshotIsNotLost(t *testing.T) {
	t.Parallel()
	eachServer(t, func(t *testing.T, scratch DB) {
		bank(t, scratch)
		db, other := single(t, scratch), single(t, scratch)
		for _, name := range []string{"a", "b"} { // without a catalog, then with one
			tx, err := db.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelRepeatableRead})
			Must(t, err)
			Want(t, tx, "100; 100", balances)
			Exec(t, other, "CREATE PROCEDURE theirs_"+name+"() SELECT 1", "CALL theirs_"+name+"()")
			create := "CREATE PROCEDURE ours_" + name + "() SELECT 2"
			if _, err = tx.ExecContext(t.Context(), create); err == nil {
				Must(t, tx.Commit())
			} else {
				Must(t, tx.Rollback())
				wantNumber(t, err, 1213)
				Exec(t, db, create)
			}
			for _, c := range []Client{db, other} {
				Want(t, c, "1", "CALL theirs_"+name+"()")
				Want(t, c, "2", "CALL ours_"+name+"()")
			}
		}
	})
}

func TestTriggerMadeDuringATransactionFiresAfterIt(t *testing.T) {
	eachServer(t, func(t *testing.T, scratch DB) {
		bank(t, scratch, "CREATE PROCEDURE note() INSERT INTO journal VALUES (1)")
		db := single(t, scratch)
		tx, err := db.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelRepeatableRead})
		Must(t, err)
		Want(t, tx, "100; 100", balances)
		define(t, scratch, "CREATE TRIGGER audited AFTER UPDATE ON account FOR EACH ROW CALL note()")
		Exec(t, tx, "DELETE FROM journal")
		Must(t, tx.Commit())
		Exec(t, db, "UPDATE account SET balance = 0 WHERE id = 1")
		Want(t, db, "1", entries)
	})
}

// Had our reads of the catalog given the transaction a snapshot, its first
// write would fail at once rather than wait for the other writer.
func TestSQLiteTransactionThatStartsWithACall(t *testing.T) {
	t.Parallel()
	scratch := New(t, SQLite)
	bank(t, scratch, "CREATE PROCEDURE plain() BEGIN "+move+" END")
	define(t, scratch, transfers...)
	other := scratch.Bare(t)
	for _, first := range []string{
		"CALL plain()", "CALL by_transaction(1)", "CALL by_block(1)", "CALL by_trigger(1)",
		"INSERT INTO request VALUES (1)", "UPDATE account SET balance = balance", "CREATE PROCEDURE q() DO 1",
	} {
		writer, tx := Begin(t, other), Begin(t, scratch.Open(t))
		Exec(t, writer, "INSERT INTO journal VALUES (0)")
		wait := background(t.Context(), tx, first)
		time.Sleep(30 * time.Millisecond) // a late start only makes the case easier
		Must(t, writer.Commit())
		if err := wait(); err != nil {
			t.Errorf("%s: %v", first, err)
		}
		Must(t, tx.Commit())
	}
	Want(t, other, "95; 105", balances)
}

// On MySQL the DDL commits, and yet the routine's own transaction must hold.
func TestRoutineAfterDDLInATx(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, scratch DB) {
		bank(t, scratch, `CREATE PROCEDURE p()
			BEGIN
				DECLARE CONTINUE HANDLER FOR 1062 INSERT INTO journal VALUES (1062);
				INSERT INTO account VALUES (1, 0);
				CREATE TABLE inside (n INT);
				START TRANSACTION; `+debit+` ROLLBACK;
				START TRANSACTION; `+move+` COMMIT;
			END`)
		db := single(t, scratch)
		tx := Begin(t, db)
		Exec(t, tx, "CREATE TABLE outside (n INT)", "CALL p()")
		Must(t, tx.Commit())
		Want(t, db, "99; 101", balances)
		Want(t, db, "1062", entries)
	})
}

func TestFirstDefinitionIsUndoneByASavepoint(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, scratch DB) {
		bank(t, scratch)
		conn := Pin(t, scratch.Open(t))
		Exec(t, conn, "BEGIN", "INSERT INTO journal VALUES (1)", "SAVEPOINT s", "CREATE PROCEDURE undone() DO 1", "ROLLBACK TO SAVEPOINT s",
			"CREATE PROCEDURE kept() DO 1", "COMMIT")
		Want(t, scratch.Bare(t), "kept", "SELECT name FROM sproc_proc")
	})
}

// InnoDB lets no transaction touch a table that is younger than its snapshot. The
// definition is then committed by itself, and the transaction goes on as it was.
func TestFirstDefinitionAfterASnapshot(t *testing.T) {
	t.Parallel()
	scratch := New(t, MySQL)
	bank(t, scratch)
	db, other := scratch.Open(t), scratch.Open(t)
	tx := Begin(t, db)
	Exec(t, tx, balances, "INSERT INTO journal VALUES (1)", "CREATE PROCEDURE p() INSERT INTO journal VALUES (2)")
	Want(t, tx, "Note|1412|The change was committed at once, because this transaction cannot reach the stored programs", "SHOW WARNINGS")
	Exec(t, tx, "CALL p()")
	Must(t, tx.Rollback())
	Exec(t, other, "CALL p()")
	Want(t, other, "2", entries)
}
