package faulttest

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

// spills counts the files of spilled rows in dir. Those that are open have no
// name there, but show in /proc where there is one.
func spills(dir string) int {
	named, _ := filepath.Glob(filepath.Join(dir, "sproc-rows-*"))
	open, _ := filepath.Glob("/proc/self/fd/*")
	n := len(named)
	for _, fd := range open {
		if target, _ := os.Readlink(fd); strings.HasPrefix(target, filepath.Join(dir, "sproc-rows-")) {
			n++
		}
	}
	return n
}

func TestSpilledRowsAreReleased(t *testing.T) {
	scratch, dir := New(t, SQLite), t.TempDir()
	t.Setenv("TMPDIR", dir)
	const wide = "SELECT REPEAT('x', 1000000) FROM account a, account b, account c, account d, account e"
	bank(t, scratch,
		"CREATE PROCEDURE abandon() BEGIN DECLARE c CURSOR FOR "+wide+"; OPEN c; END",
		"CREATE PROCEDURE fail() BEGIN DECLARE c CURSOR FOR "+wide+"; OPEN c; SIGNAL SQLSTATE '45000'; END",
		"CREATE PROCEDURE spin() BEGIN DECLARE c CURSOR FOR "+wide+"; "+wide+"; OPEN c; LOOP DO 1; END LOOP; END",
		"CREATE PROCEDURE send() BEGIN "+wide+"; SELECT 1; END")
	db := scratch.Open(t)
	Exec(t, db, "CALL abandon()")
	WantError(t, db, 1644, "CALL fail()")
	cancelled(t, db, "CALL spin()")
	rows, err := db.QueryContext(t.Context(), "CALL send()")
	Must(t, err)
	if _, noProc := os.Stat("/proc/self/fd"); noProc == nil && spills(dir) != 1 {
		t.Errorf("%d spill files while the rows are open, want 1", spills(dir))
	}
	Must(t, rows.Close())
	Must(t, rows.Err())
	if n := spills(dir); n != 0 {
		t.Errorf("%d spill files are left", n)
	}
}

// preparedStatements returns how many the server keeps for a connection.
func preparedStatements(t *testing.T, scratch DB, conn Client) (int, error) {
	t.Helper()
	if scratch.Backend == Postgres {
		return strconv.Atoi(text(t, conn, "SELECT COUNT(*) FROM pg_prepared_statements"))
	}
	var closed, prepared int
	_, err := fmt.Sscanf(text(t, conn, "SHOW SESSION STATUS WHERE variable_name IN ('Com_stmt_close', 'Com_stmt_prepare')"),
		"Com_stmt_close|%d; Com_stmt_prepare|%d", &closed, &prepared)
	return prepared - closed, err
}

func TestPreparedStatementsAreBounded(t *testing.T) {
	t.Parallel()
	eachServer(t, func(t *testing.T, scratch DB) {
		const statements, kept = 800, 300
		bank(t, scratch, `CREATE PROCEDURE vary(n INT)
			FOR i IN 1 .. n DO
				EXECUTE IMMEDIATE CONCAT('SELECT balance + ', i, ' INTO @b FROM account WHERE id = ?') USING 1;
			END FOR`)
		conn := Pin(t, scratch.Open(t))
		Exec(t, conn, "CALL vary("+strconv.Itoa(statements)+")")
		open, err := preparedStatements(t, scratch, conn)
		if Must(t, err); open > kept {
			t.Errorf("%d statements are prepared on the server", open)
		}
	})
}

func TestSavepointsAreReleased(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, scratch DB) {
		bank(t, scratch, transfers...)
		define(t, scratch, `CREATE PROCEDURE stumble()
			BEGIN
				DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN END;
				INSERT INTO account VALUES (1, 0);
				BEGIN ATOMIC INSERT INTO journal VALUES (0); INSERT INTO account VALUES (1, 0); END;
				START TRANSACTION;
				INSERT INTO journal VALUES (0);
				BEGIN DECLARE EXIT HANDLER FOR 1062 RESIGNAL; INSERT INTO account VALUES (1, 0); END;
				ROLLBACK;
			END`)
		db := single(t, scratch)
		for _, savepoint := range []string{"sproc_guard", "sproc_scope_0", "sproc_transaction"} {
			tx := Begin(t, db)
			Exec(t, tx, "CALL by_transaction(1)", "CALL by_block(2)", "CALL by_trigger(3)", "CALL stumble()")
			Want(t, tx, "1; 2; 3", entries)
			if _, err := tx.ExecContext(t.Context(), "RELEASE SAVEPOINT "+savepoint); err == nil {
				t.Errorf("savepoint %s is left", savepoint)
			}
			Must(t, tx.Rollback())
		}
	})
}
