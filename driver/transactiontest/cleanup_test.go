package transactiontest

import (
	"context"
	"database/sql"
	sqldriver "database/sql/driver"
	"testing"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/mysql"
	"github.com/sproc/sproc/driver/postgres"
	"github.com/sproc/sproc/driver/sqlite"
	. "github.com/sproc/sproc/internal/testdb"
)

const untidy = `CREATE PROCEDURE untidy(ending VARCHAR(9)) BEGIN
	DO GET_LOCK(CONCAT('job', @suffix), 0), GET_LOCK(CONCAT('job', @suffix), 0);
	CREATE TEMPORARY TABLE scratch (n INT);
	SET foreign_key_checks = 0, time_zone = '+05:00', timestamp = 86400;
	SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE;
	SET TRANSACTION READ ONLY;
	IF ending = 'error' THEN SIGNAL SQLSTATE '45000'; END IF;
	IF ending = 'cancel' THEN CALL cancel(); DO SLEEP(600); END IF;
END`

// state is what untidy changes, as a query can see it.
const state = "SELECT IS_FREE_LOCK(CONCAT('job', @suffix)), @@foreign_key_checks, @@time_zone, @@tx_isolation, YEAR(NOW()) > 1970"

func TestFailedRoutineLeavesNothingToThePool(t *testing.T) {
	everywhere(t, func(t *testing.T, scratch DB) {
		define(t, scratch, untidy, "CREATE PROCEDURE cancel() LANGUAGE GO EXTERNAL NAME 'cancel'",
			"CREATE TABLE parent (id INT PRIMARY KEY)", "CREATE TABLE child (id INT, FOREIGN KEY (id) REFERENCES parent (id))")
		for _, failing := range []string{"CALL untidy('error')", "CALL untidy('cancel')", "CALL untidy(''); DO missing"} {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			connector, err := driver.Open(dialects[scratch.Backend], scratch.DSN, driver.WithMySQL(),
				driver.WithExternal("cancel", func(context.Context, []sqldriver.Value) (sqldriver.Value, error) {
					cancel()
					return nil, nil
				}))
			Must(t, err)
			db := sql.OpenDB(connector)
			db.SetMaxOpenConns(1)
			Exec(t, db, "SET @suffix = '"+scratch.Name+"'")
			before, err := Text(t.Context(), db, state)
			Must(t, err)
			if _, err := db.ExecContext(ctx, failing); err == nil {
				t.Fatalf("%s succeeded", failing)
			}
			Want(t, db, before, state) // which needs @suffix, so the connection is the same
			WantError(t, db, 1452, "INSERT INTO child VALUES (5)")
			WantError(t, db, 1146, "SELECT * FROM scratch")
			Must(t, db.Close())
		}
	})
}

var dialects = map[string]driver.Dialect{SQLite: sqlite.Dialect(), Postgres: postgres.Dialect(), MySQL: mysql.Dialect()}

// As in MySQL, whoever holds the connection can still look, and clean up.
func TestFailedRoutineKeepsItsStateOnAPinnedConnection(t *testing.T) {
	everywhere(t, func(t *testing.T, scratch DB) {
		define(t, scratch, untidy)
		conn := Pin(t, scratch.Open(t, asMySQL))
		Exec(t, conn, "SET @suffix = '"+scratch.Name+"'")
		WantError(t, conn, 1644, "CALL untidy('error')")
		Want(t, conn, "0|0|+05:00|SERIALIZABLE|0", state)
		Want(t, conn, "", "SELECT * FROM scratch")
	})
}

func TestUnknownStateCostsTheConnection(t *testing.T) {
	on(t, func(t *testing.T, scratch DB) {
		db := single(t, scratch)
		Exec(t, db, "CREATE PROCEDURE p() DIALECT NATIVE BEGIN SET work_mem TO '77MB'; SIGNAL SQLSTATE '45000'; END")
		WantError(t, db, 1644, "CALL p()")
		Want(t, db, "false", "SELECT current_setting('work_mem') = '77MB'")
	}, Postgres)
}

func TestFailureNeverCostsADatabaseInMemory(t *testing.T) {
	db, err := sql.Open("sproc+sqlite", ":memory:")
	Must(t, err)
	defer db.Close() //nolint:errcheck // nothing depends on it
	db.SetMaxOpenConns(1)
	Exec(t, db, "CREATE PROCEDURE p() DIALECT NATIVE BEGIN CREATE TABLE kept (n INT); SIGNAL SQLSTATE '45000'; END")
	WantError(t, db, 1644, "CALL p()")
	Want(t, db, "0", "SELECT COUNT(*) FROM kept")
}

func TestSetTransactionOfARoutineDoesNotReachThePool(t *testing.T) {
	everywhere(t, func(t *testing.T, scratch DB) {
		pots(t, scratch, "CREATE PROCEDURE dangling() SET TRANSACTION READ ONLY")
		Exec(t, single(t, scratch), "CALL dangling()", empty)
	})
}
