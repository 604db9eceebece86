package faulttest

import (
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"

	. "github.com/sproc/sproc/internal/testdb"
)

const (
	debit  = "UPDATE account SET balance = balance - 1 WHERE id = 1;"
	credit = "UPDATE account SET balance = balance + 1 WHERE id = 2;"
	move   = debit + credit
	// gatedMove can be held up halfway.
	gatedMove = debit + "UPDATE gate SET n = n + 1;" + credit
)

// deadlock makes a statement that runs gatedMove the victim of a deadlock, and
// returns its error. PostgreSQL's victim is the one that looks for a deadlock
// first, and InnoDB's the one that has written less.
func deadlock(t *testing.T, scratch DB, admin *sql.DB, victim Client, statement string) error {
	t.Helper()
	keeper, rival := Begin(t, admin), Begin(t, admin)
	waiters := "SELECT COUNT(*) FROM information_schema.processlist WHERE db = DATABASE() AND (info LIKE 'UPDATE%gate%' OR info LIKE 'UPDATE%= 0 WHERE%')"
	if scratch.Backend == Postgres {
		Exec(t, rival, "SET LOCAL deadlock_timeout = '1h'")
		waiters = "SELECT COUNT(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'transactionid'"
	}
	Exec(t, keeper, "UPDATE gate SET n = n + 1")
	Exec(t, rival, "INSERT INTO journal VALUES (0)"+strings.Repeat(", (0)", 100), "UPDATE account SET balance = 0 WHERE id = 2")
	victimEnded := background(t.Context(), victim, statement)
	eventually(t, "the victim is at the gate", func() bool { return text(t, admin, waiters) == "1" })
	rivalEnded := background(t.Context(), rival, "UPDATE account SET balance = 0 WHERE id = 1")
	eventually(t, "the rival waits for it", func() bool { return text(t, admin, waiters) == "2" })
	Must(t, keeper.Rollback())
	Must(t, rivalEnded())
	Must(t, rival.Rollback())
	return victimEnded()
}

// backendCode returns the code of the backend's own error in err.
func backendCode(err error) string {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return e.Code
	}
	if e, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return fmt.Sprint(e.Number)
	}
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		return fmt.Sprint(e.Code())
	}
	return ""
}

func wantCause(t *testing.T, err error, number uint16, code string) {
	t.Helper()
	if wantNumber(t, err, number); backendCode(err) != code {
		t.Errorf("%v has the backend's code %q, want %q", err, backendCode(err), code)
	}
}

func TestDeadlocks(t *testing.T) {
	t.Parallel()
	const note = "INSERT INTO journal VALUES (1213)"
	// The handler waits for the rival to end. If the next try took the first row before the rival
	// woke, there would be a second deadlock, which only the rival could notice.
	const retry = `DECLARE again BOOL;
		REPEAT
			BEGIN
				DECLARE EXIT HANDLER FOR 1213 BEGIN SET again = TRUE; UPDATE account SET balance = balance WHERE id = 2; END;
				SET again = FALSE;
				START TRANSACTION; ` + gatedMove + ` COMMIT;
			END;
		UNTIL NOT again END REPEAT;`
	cases := []struct {
		name, body        string
		inTx              bool
		number            uint16
		balances, entries string
	}{
		{"unhandled", "START TRANSACTION;" + gatedMove + "COMMIT;", false, 1213, "100; 100", ""},
		{"retried", retry, false, 0, "99; 101", ""},
		{"handled outside a block", "DECLARE EXIT HANDLER FOR SQLSTATE '40001' " + note + "; BEGIN ATOMIC " + gatedMove + " END;", false, 0, "100; 100", "1213"},
		{"undone", "BEGIN ATOMIC DECLARE UNDO HANDLER FOR 1213 " + note + "; " + gatedMove + " END;", false, 0, "100; 100", "1213"},
		{"swallowed inside a block", "BEGIN ATOMIC DECLARE CONTINUE HANDLER FOR 1213 BEGIN END; " + gatedMove + note + "; END;", false, 1213, "100; 100", ""},
		{"unhandled in a Tx", gatedMove, true, 1213, "100; 100", ""},
		{"swallowed in a Tx", "DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN END; " + gatedMove + note + ";", true, 0, "100; 100", ""},
		{"retried in a Tx", retry, true, 0, "100; 100", ""},
		{"handled outside a block in a Tx", "DECLARE EXIT HANDLER FOR 1213 " + note + "; BEGIN ATOMIC " + gatedMove + " END;", true, 0, "100; 100", ""},
	}
	eachServer(t, func(t *testing.T, scratch DB) {
		bank(t, scratch, "CREATE TABLE gate (n INT)", "INSERT INTO gate VALUES (0)")
		admin, db := scratch.Bare(t), single(t, scratch)
		if scratch.Backend == Postgres {
			db = single(t, scratch, "deadlock_timeout=10ms")
		}
		code := map[string]string{Postgres: "40P01", MySQL: "1213"}[scratch.Backend]
		for _, c := range cases {
			t.Run(c.name, func(t *testing.T) {
				Exec(t, db, "UPDATE account SET balance = 100", "DELETE FROM journal", "CREATE OR REPLACE PROCEDURE p() BEGIN "+c.body+" END")
				var victim Client = db
				if c.inTx {
					victim = Begin(t, db)
					Exec(t, victim, "INSERT INTO journal VALUES (1)")
				}
				if err := deadlock(t, scratch, admin, victim, "CALL p()"); c.number == 0 {
					Must(t, err)
				} else {
					wantCause(t, err, c.number, code)
				}
				if tx, ok := victim.(*sql.Tx); ok {
					Exec(t, tx, "INSERT INTO journal VALUES (2)")
					wantCause(t, tx.Commit(), 1213, code)
				}
				Want(t, db, c.balances, balances)
				Want(t, db, c.entries, entries)
			})
		}
	})
}

func TestSerializationFailure(t *testing.T) {
	t.Parallel()
	scratch := New(t, Postgres)
	bank(t, scratch, "CREATE PROCEDURE plain() BEGIN "+move+" END",
		"CREATE PROCEDURE swallow(OUT caught INT) BEGIN DECLARE CONTINUE HANDLER FOR 1213 SET caught = 1; "+move+" END")
	db := scratch.Open(t)
	outdated := func() *sql.Tx {
		tx, err := db.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelSerializable})
		Must(t, err)
		Exec(t, tx, "SELECT * FROM account")
		Exec(t, db, "UPDATE account SET balance = balance + 10 WHERE id = 2")
		return tx
	}
	tx := outdated()
	_, err := tx.ExecContext(t.Context(), "CALL plain()")
	wantCause(t, err, 1213, "40001")
	wantCause(t, tx.Commit(), 1213, "40001")

	tx = outdated()
	Exec(t, tx, "CALL swallow(@caught)")
	Want(t, tx, "1", "SELECT @caught")
	wantCause(t, tx.Commit(), 1213, "40001")
	Want(t, db, "100; 120", balances)
}

// A deferred constraint fails at COMMIT, which is sent along with the writes.
func TestFailedCommitIsReported(t *testing.T) {
	t.Parallel()
	scratch := New(t, Postgres)
	bank(t, scratch, "CREATE PROCEDURE p() BEGIN START TRANSACTION; "+move+" INSERT INTO journal VALUES (1), (1); COMMIT; END",
		"CREATE PROCEDURE q() BEGIN ATOMIC "+move+" INSERT INTO journal VALUES (1), (1); END",
		"CREATE PROCEDURE r() BEGIN DO 0; INSERT INTO journal VALUES (1), (1); END")
	db := single(t, scratch)
	Exec(t, db, "ALTER TABLE journal ADD UNIQUE (entry) DEFERRABLE INITIALLY DEFERRED")
	for _, call := range []string{"CALL p()", "CALL q()", "CALL r()"} {
		WantError(t, db, 1062, call)
	}
	Want(t, db, "100; 100", balances)
}

func TestSQLiteBusy(t *testing.T) {
	t.Parallel()
	const busy, busySnapshot = "5", "517"
	scratch := New(t, SQLite)
	bank(t, scratch, "CREATE PROCEDURE plain() BEGIN START TRANSACTION; "+move+" COMMIT; END",
		"CREATE PROCEDURE handled() BEGIN DECLARE EXIT HANDLER FOR 1205 SELECT 'busy'; "+move+" END")
	other := scratch.Bare(t)
	scratch.DSN = strings.Replace(scratch.DSN, "busy_timeout(10000)", "busy_timeout(1)", 1)
	db := single(t, scratch)

	writer := Begin(t, other)
	Exec(t, writer, "INSERT INTO journal VALUES (1)")
	_, err := db.ExecContext(t.Context(), "CALL plain()")
	wantCause(t, err, 1205, busy)
	Want(t, db, "busy", "CALL handled()")

	tx := Begin(t, db)
	Want(t, tx, "", entries)
	Must(t, writer.Commit())
	_, err = tx.ExecContext(t.Context(), "CALL plain()")
	wantCause(t, err, 1205, busySnapshot)
	Must(t, tx.Commit())
	Want(t, db, "100; 100", balances)
}

// A constraint declared ON CONFLICT ROLLBACK ends SQLite's transaction with an
// error that otherwise undoes one statement.
func TestSQLiteRollsBackUnderAHandler(t *testing.T) {
	t.Parallel()
	scratch := New(t, SQLite)
	bank(t, scratch)
	db := single(t, scratch)
	const clash = "INSERT INTO touchy VALUES (1); INSERT INTO touchy VALUES (1);"
	Exec(t, db, "CREATE TABLE touchy (n INTEGER UNIQUE ON CONFLICT ROLLBACK)")
	for _, call := range []string{
		"BEGIN NOT ATOMIC DECLARE CONTINUE HANDLER FOR 1062 BEGIN END; " + clash + move + " END",
		"BEGIN NOT ATOMIC DECLARE CONTINUE HANDLER FOR 1062 BEGIN END; BEGIN ATOMIC " + clash + " END; " + move + " END",
		"BEGIN NOT ATOMIC BEGIN ATOMIC DECLARE CONTINUE HANDLER FOR 1062 BEGIN END; " + clash + move + " END; END",
	} {
		tx := Begin(t, db)
		Exec(t, tx, "INSERT INTO journal VALUES (1)")
		_, _ = tx.ExecContext(t.Context(), call) // whether or not the handler hides it
		Exec(t, tx, "INSERT INTO journal VALUES (2)")
		wantNumber(t, tx.Commit(), 1062)
		Want(t, db, "100; 100", balances)
		Want(t, db, "", entries)
	}

	tx := Begin(t, db)
	if _, err := tx.ExecContext(t.Context(), clash); err == nil { // the application's own
		t.Fatal("the rows did not clash")
	}
	Exec(t, tx, "BEGIN NOT ATOMIC "+move+" END")
	wantNumber(t, tx.Commit(), 1213)
	Want(t, db, "100; 100", balances)
}
