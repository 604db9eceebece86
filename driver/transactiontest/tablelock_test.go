package transactiontest

import (
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

func TestLockTablesKeepsWritersOut(t *testing.T) {
	everywhere(t, func(t *testing.T, scratch DB) {
		pots(t, scratch, "CREATE TRIGGER watch BEFORE UPDATE ON pot FOR EACH ROW SET @changed = 1")
		conn, other := Pin(t, scratch.Open(t, asMySQL)), scratch.Bare(t)
		Exec(t, conn, "LOCK TABLES pot WRITE", "UPDATE pot SET coins = 1")
		writer := scratch.Start(t, other, "UPDATE pot SET coins = coins + 10")
		WantError(t, conn, 1062, "INSERT INTO pot VALUES (1, 1)")
		Exec(t, conn, "ROLLBACK", "COMMIT", "SET autocommit = 0", "UPDATE pot SET coins = 9", "ROLLBACK", "SET autocommit = 1",
			"UPDATE pot SET coins = coins + 1")
		if !writer.Waiting() {
			t.Fatal("the lock was given up early")
		}
		Exec(t, conn, "UNLOCK TABLES")
		Must(t, writer.Err())
		Want(t, other, "24", coins)
	})
}

func TestLockTablesLimitsItsHolder(t *testing.T) {
	everywhere(t, func(t *testing.T, scratch DB) {
		pots(t, scratch, "CREATE TABLE free (n INT)")
		conn := Pin(t, scratch.Open(t, asMySQL))
		Exec(t, conn, "CREATE TEMPORARY TABLE own (n INT)", "LOCK TABLE pot READ LOCAL", "INSERT INTO own SELECT coins FROM pot")
		Want(t, conn, "0", "SELECT @@in_transaction")
		WantError(t, conn, 1099, empty)
		WantError(t, conn, 1100, "SELECT * FROM free")
		Exec(t, conn, "START TRANSACTION", "SELECT * FROM free", "COMMIT", "LOCK TABLES pot READ")
		WantError(t, conn, 1146, "LOCK TABLES missing READ")
		Exec(t, conn, "SELECT * FROM free")
	})
}

// Off MySQL a COMMIT cannot both be durable and keep the locks.
func TestCommitUnderLockTables(t *testing.T) {
	on(t, func(t *testing.T, scratch DB) {
		pots(t, scratch)
		conn := Pin(t, scratch.Open(t, asMySQL))
		Exec(t, conn, "SET autocommit = 0", "LOCK TABLES pot WRITE", empty, "COMMIT")
		Want(t, scratch.Bare(t), "0", coins)
		WantError(t, conn, 1235, coins)
		Exec(t, conn, "UNLOCK TABLES", coins, "COMMIT")
	}, SQLite, Postgres)
}

func TestWritesUnderLockTablesOutliveTheConnection(t *testing.T) {
	everywhere(t, func(t *testing.T, scratch DB) {
		pots(t, scratch)
		db := single(t, scratch, asMySQL)
		Exec(t, db, "LOCK TABLES pot WRITE", "UPDATE pot SET coins = 1", "SET autocommit = 0", empty)
		Must(t, db.Close())
		Want(t, scratch.Bare(t), "2", coins)
	})
}

func TestTriggerUnderLockTables(t *testing.T) {
	everywhere(t, func(t *testing.T, scratch DB) {
		pots(t, scratch, "CREATE TABLE audit (n INT)", "CREATE TRIGGER audited AFTER UPDATE ON pot FOR EACH ROW INSERT INTO audit VALUES (OLD.coins)")
		conn := Pin(t, scratch.Open(t, asMySQL))
		if scratch.Backend == MySQL {
			Exec(t, conn, "LOCK TABLES pot WRITE")
			WantError(t, conn, 1235, empty)
			Exec(t, conn, "LOCK TABLES pot WRITE, audit WRITE")
		} else {
			Exec(t, conn, "LOCK TABLES pot WRITE")
		}
		Exec(t, conn, empty, "UNLOCK TABLES")
		Want(t, scratch.Bare(t), "5; 5", "SELECT n FROM audit")
	})
}
