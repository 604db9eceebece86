package faulttest

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	. "github.com/sproc/sproc/internal/testdb"
)

// cancelled runs a statement that never ends by itself.
func cancelled(t *testing.T, c Client, statement string) {
	t.Helper()
	const runFor = 150 * time.Millisecond
	ctx, cancel := context.WithTimeout(t.Context(), runFor)
	defer cancel()
	start := time.Now()
	_, err := c.ExecContext(ctx, statement)
	late := time.Since(start) - runFor
	if !errors.Is(err, context.DeadlineExceeded) || late > patience/6 {
		t.Fatalf("%s: %v, %v after the deadline", statement, err, late)
	}
}

func TestNoHandlerCatchesCancellation(t *testing.T) {
	t.Parallel()
	scratch := New(t, SQLite)
	bank(t, scratch, "CREATE FUNCTION forever() RETURNS INT BEGIN LOOP BEGIN END; END LOOP; RETURN 1; END")
	db := single(t, scratch)
	for _, work := range []string{
		"LOOP SET n = 1 - n; END LOOP",
		"LOOP SET @s = CONCAT(n, 'x'); END LOOP",
		"LOOP SIGNAL SQLSTATE '45000'; END LOOP",
		"DO SLEEP(1000)",
		"SET n = forever()",
		"SELECT forever() INTO n FROM account WHERE id = 1",
	} {
		Exec(t, db, `CREATE OR REPLACE PROCEDURE spin()
			BEGIN
				DECLARE n INT DEFAULT 0;
				DECLARE CONTINUE HANDLER FOR 1317, SQLSTATE '70100' SET @caught = 1;
				DECLARE CONTINUE HANDLER FOR SQLEXCEPTION, SQLWARNING BEGIN END;
				`+work+`;
				SET @caught = 2;
			END`, "SET @caught = 0")
		cancelled(t, db, "CALL spin()")
		Want(t, db, "0", "SELECT @caught")
	}
}

const halfThenSpin = `CREATE PROCEDURE half()
	BEGIN
		DECLARE n INT;
		%s;
		UPDATE account SET balance = balance - 1 WHERE id = 1;
		LOOP SET n = 1; END LOOP;
		%s;
	END`

func TestCancelledRoutineLeavesNoHalf(t *testing.T) {
	t.Parallel()
	for name, around := range map[string][]any{"transaction": {"START TRANSACTION", "COMMIT"}, "block": {"BEGIN ATOMIC DO 0", "END"}} {
		t.Run(name, func(t *testing.T) {
			Each(t, func(t *testing.T, scratch DB) {
				bank(t, scratch, fmt.Sprintf(halfThenSpin, around...), "CREATE PROCEDURE other() BEGIN START TRANSACTION; COMMIT; END")
				db := single(t, scratch)
				cancelled(t, db, "CALL half()")
				Exec(t, db, "CALL other()")

				// A cancellation that meets a round trip costs the connection, so
				// what follows it may fail.
				conn := Pin(t, db)
				cancelled(t, conn, "CALL half()")
				_, _ = conn.ExecContext(t.Context(), "CALL other()")
				_ = conn.Close()

				tx := Begin(t, db)
				cancelled(t, tx, "CALL half()")
				_ = tx.Commit()
				Want(t, db, "100; 100", balances)
			})
		})
	}
}

// SQLite rolls back the whole transaction when a write is interrupted, and the
// servers' drivers close the connection.
func TestInterruptedWriteEndsTheTransaction(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, scratch DB) {
		endless := map[string]string{
			SQLite:   "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT COUNT(*) FROM r",
			Postgres: "SELECT 1 FROM pg_sleep(1000)",
			MySQL:    "SELECT SLEEP(1000)",
		}[scratch.Backend]
		bank(t, scratch, "CREATE PROCEDURE slow() DIALECT NATIVE UPDATE account SET balance = ("+endless+") WHERE id = 1")
		db := single(t, scratch)
		tx := Begin(t, db)
		Exec(t, tx, "INSERT INTO journal VALUES (1)")
		cancelled(t, tx, "CALL slow()")
		_, _ = tx.ExecContext(t.Context(), "INSERT INTO journal VALUES (2)") // it must not commit by itself
		if tx.Commit() == nil {
			Want(t, db, "1; 2", entries) // on a busy machine, the deadline came before the write
		} else {
			Want(t, db, "", entries)
		}
		Exec(t, db, "UPDATE account SET balance = balance + 1") // the server has let go of its locks
		Want(t, db, "101; 101", balances)
	})
}
