package faulttest

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

// The loop's 600th insert, in its second flight, meets a key that is taken.
const fill = `CREATE OR REPLACE PROCEDURE fill(OUT result TEXT)
BEGIN
	DECLARE i, total, failures INT DEFAULT 0;
	DECLARE last TEXT DEFAULT '';
	%s
	%s
	WHILE i < 620 DO
		SET i = i + 1, total = total + i;
		INSERT INTO slot VALUES (i, total);
		SET last = CONCAT('after ', i);
		IF i %% 100 = 0 THEN UPDATE account SET balance = balance + i WHERE id = 1; END IF;
	END WHILE;
	%s
	SET result = CONCAT_WS(' ', i, total, failures, last, ROW_COUNT(), @seen);
END`

func TestErrorInAPipelineLeavesWhatPlainExecutionDoes(t *testing.T) {
	t.Parallel()
	const look = "SET @seen = CONCAT_WS(' ', i, total, last), failures = failures + 1"
	handlers := map[string]string{
		"no handler": "",
		"continue":   "DECLARE CONTINUE HANDLER FOR 1062 " + look + ";",
		"exit":       "DECLARE EXIT HANDLER FOR 1062 BEGIN " + look + "; RESIGNAL; END;",
	}
	arounds := map[string][2]string{"bare": {}, "transaction": {"START TRANSACTION;", "COMMIT;"}, "block": {"BEGIN ATOMIC", "END;"}}
	scratch := New(t, Postgres)
	bank(t, scratch, "CREATE TABLE slot (id INT PRIMARY KEY, total INT)")
	fast, plain := single(t, scratch, "synchronous_commit=off"), single(t, scratch, "synchronous_commit=off", "sproc_optimize=off")
	for handlerName, handler := range handlers {
		for aroundName, around := range arounds {
			Exec(t, fast, fmt.Sprintf(fill, handler, around[0], around[1]))
			for _, inTx := range []bool{false, true} {
				got, want := filled(t, fast, inTx), filled(t, plain, inTx)
				if got != want || !strings.Contains(want, "at fill:9:3") && !strings.Contains(want, "600 180300 after 599") {
					t.Errorf("%s, %s, in a Tx: %t\n got %s\nwant %s", handlerName, aroundName, inTx, got, want)
				}
			}
		}
	}
}

// filled calls fill, and returns all that can be seen of it.
func filled(t *testing.T, db *sql.DB, inTx bool) string {
	t.Helper()
	Exec(t, db, "DELETE FROM slot", "INSERT INTO slot VALUES (600, 0)", "UPDATE account SET balance = 0", "SET @seen = '', @result = ''")
	var callErr, commitErr error
	if inTx {
		tx := Begin(t, db)
		_, callErr = tx.ExecContext(t.Context(), "CALL fill(@result)")
		commitErr = tx.Commit()
	} else {
		_, callErr = db.ExecContext(t.Context(), "CALL fill(@result)")
	}
	return fmt.Sprintln(callErr, commitErr, text(t, db, "SELECT @seen, @result"),
		text(t, db, "SELECT COUNT(*), SUM(id), SUM(total) FROM slot"), text(t, db, balances))
}

// On PostgreSQL a call starts before the catalog's check is answered, and starts
// again if another process has changed the catalog.
func TestOutdatedCallLeavesNoTrace(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		bank(t, scratch, "CREATE FUNCTION bump() RETURNS INT BEGIN SET @n = @n + 1; RETURN 0; END")
		db, other := single(t, scratch), scratch.Bare(t)
		for i, c := range []struct{ first, call, sets string }{
			{"SET @n = @n + 1", "CALL p(0)", "1"},
			{"DO 0", "CALL p(@n := @n + 1)", "1"},
			{"DO 0", "CALL p(bump())", "1"},
			{"SET x = bump()", "CALL p(0)", "1"},
			{"SET x = (@n := @n + 1)", "CALL p(0)", "1"},
			{"SELECT 'early'; SELECT @n + 1 INTO @n", "CALL p(0)", "early // 1"},
			{"START TRANSACTION; UPDATE account SET balance = balance + 1; COMMIT; SET @n = 1", "CALL p(0)", "1"},
		} {
			Exec(t, db, "CREATE OR REPLACE PROCEDURE p(x INT) BEGIN "+c.first+"; INSERT INTO journal VALUES (7); SELECT @n; END",
				"SET @n = 0", c.call, "SET @n = 0", "DELETE FROM journal")
			Exec(t, other, "UPDATE sproc_proc SET body = REPLACE(body, '(7)', '(8)')", fmt.Sprintf("UPDATE sproc_version SET token = 'other %d'", i))
			Want(t, db, c.sets, c.call)
			Want(t, db, "8", entries)
		}
		Want(t, db, "102; 102", balances)
	})
}
