package transactiontest

import (
	"database/sql"
	"errors"
	"strings"
	"testing"
	"time"

	. "github.com/sproc/sproc/internal/testdb"
)

const total = "SELECT SUM(n) FROM entry"

func ledger(t *testing.T, scratch DB, more ...string) {
	t.Helper()
	define(t, scratch, append([]string{
		"CREATE TABLE wallet (id INT PRIMARY KEY, uses INT)", "INSERT INTO wallet VALUES (1, 0)",
		"CREATE TABLE entry (n INT)", "INSERT INTO entry VALUES (100)",
		"CREATE PROCEDURE use_wallet() UPDATE wallet SET uses = uses + 1",
		"CREATE FUNCTION one() RETURNS INT RETURN 1",
	}, more...)...)
}

// InnoDB takes a transaction's snapshot at its first plain read, which must be the application's.
func TestCatalogTakesNoSnapshot(t *testing.T) {
	on(t, func(t *testing.T, scratch DB) {
		ledger(t, scratch, "CREATE TRIGGER counted BEFORE DELETE ON wallet FOR EACH ROW SET @gone = 1")
		other := scratch.Bare(t)
		for _, opening := range []string{"BEGIN", "START TRANSACTION READ WRITE", "SET autocommit = 0", "COMMIT AND CHAIN"} {
			for _, statement := range []string{
				"CALL use_wallet()", "UPDATE wallet SET uses = 0", "SELECT one()", "DELETE FROM wallet WHERE id = 2",
				"CREATE OR REPLACE PROCEDURE late() DO 1", "SHOW CREATE PROCEDURE use_wallet",
			} {
				for _, mode := range []string{"sproc_sql=native", asMySQL} {
					db := scratch.Open(t, mode)
					conn := Pin(t, db)
					Exec(t, other, "UPDATE entry SET n = 100")
					Exec(t, conn, opening, statement)
					Exec(t, other, "UPDATE entry SET n = 0")
					if got, err := Text(t.Context(), conn, total); got != "0" {
						t.Errorf("%s; %s, with %s: got %s, %v", opening, statement, mode, got, err)
					}
					Exec(t, conn, "ROLLBACK")
					Must(t, errors.Join(conn.Close(), db.Close()))
				}
			}
		}
	}, MySQL)
}

func TestCatalogKeepsSetTransactionForTheApplication(t *testing.T) {
	on(t, func(t *testing.T, scratch DB) {
		ledger(t, scratch)
		conn := Pin(t, scratch.Open(t))
		Exec(t, conn, "SET TRANSACTION READ ONLY")
		WantError(t, conn, 1792, "CALL use_wallet()")
	}, MySQL)
}

func TestCatalogOpensNoTransactionWithoutAutocommit(t *testing.T) {
	on(t, func(t *testing.T, scratch DB) {
		ledger(t, scratch)
		conn := Pin(t, scratch.Open(t, "autocommit=0"))
		Exec(t, conn, "SELECT one()", "CREATE PROCEDURE kept() SELECT @@autocommit")
		Exec(t, conn, "SET TRANSACTION READ WRITE") // it would fail in a transaction
		Want(t, conn, "0", "CALL kept()")
		Want(t, scratch.Open(t), "1", "CALL kept()")
		Exec(t, conn, "CALL use_wallet()", "ROLLBACK")
		Want(t, conn, "0", "SELECT uses FROM wallet")
	}, MySQL)
}

func TestSchedulerCommitsWithoutAutocommit(t *testing.T) {
	on(t, func(t *testing.T, scratch DB) {
		ledger(t, scratch, "CREATE EVENT spend ON SCHEDULE AT NOW() + INTERVAL 1 SECOND DO DELETE FROM entry")
		Must(t, scratch.Open(t, "autocommit=0", "sproc_events=on").Ping())
		other := scratch.Bare(t)
		for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
			if got, _ := Text(t.Context(), other, total); got == "NULL" {
				return
			}
		}
		t.Error("the event's work was never committed")
	}, MySQL)
}

// An account with one connection gets a locking read instead, which is as fresh.
func TestCatalogWithNoSecondConnection(t *testing.T) {
	on(t, func(t *testing.T, scratch DB) {
		ledger(t, scratch)
		admin, account := scratch.Bare(t), scratch.Account(t, scratch.Name)
		Exec(t, admin, "CREATE USER "+account+" WITH MAX_USER_CONNECTIONS 1", "GRANT SELECT, UPDATE ON "+scratch.Name+".* TO "+account)
		t.Cleanup(func() { _, _ = admin.Exec("DROP USER " + account) }) // nothing else is left to check
		limited := scratch
		limited.DSN = scratch.Name + scratch.DSN[strings.Index(scratch.DSN, "@"):]
		tx := Begin(t, limited.Open(t))
		Exec(t, tx, "CALL use_wallet()")
		Exec(t, admin, "UPDATE entry SET n = 0")
		Want(t, tx, "0", total)
	}, MySQL)
}

func TestOldSnapshotSeesNewDefinitions(t *testing.T) {
	for name, first := range map[string]string{"with a catalog": "CREATE PROCEDURE p() SELECT 'old'", "without": "DO 1"} {
		t.Run(name, func(t *testing.T) {
			on(t, func(t *testing.T, scratch DB) {
				define(t, scratch, "CREATE TABLE post (seen INT)", "CREATE TABLE unrelated (n INT)", first)
				tx := beginWith(t, scratch.Open(t), sql.TxOptions{Isolation: sql.LevelRepeatableRead})
				Exec(t, tx, "INSERT INTO unrelated SELECT n FROM unrelated", "SELECT * FROM unrelated")
				otherProcess(t, scratch)("CREATE OR REPLACE PROCEDURE p() SELECT 'new'; CREATE TRIGGER mark BEFORE INSERT ON post FOR EACH ROW SET NEW.seen = 1")
				Exec(t, tx, "INSERT INTO post VALUES (0)")
				Want(t, tx, "1", "SELECT seen FROM post")
				Want(t, tx, "new", "CALL p()")
			}, Postgres, MySQL)
		})
	}
}

// An edit that has waited for another leaves a mark on the version row, which to
// a snapshot looks like a later change.
func TestSerializableClientAfterRacingEdits(t *testing.T) {
	on(t, func(t *testing.T, scratch DB) {
		ledger(t, scratch)
		db := scratch.Open(t)
		first := Begin(t, db)
		Exec(t, first, "CREATE PROCEDURE first_one() DO 1")
		second := scratch.Start(t, db, "CREATE PROCEDURE second_one() SELECT 2")
		Must(t, first.Commit())
		Must(t, second.Err())
		Exec(t, scratch.Bare(t), "SELECT FROM sproc_version FOR UPDATE")
		serializable := scratch.Open(t, "default_transaction_isolation=serializable")
		Want(t, serializable, "2", "CALL second_one()")
		Want(t, Begin(t, serializable), "2", "CALL second_one()")
	}, Postgres)
}
