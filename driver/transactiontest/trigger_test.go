package transactiontest

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	. "github.com/sproc/sproc/internal/testdb"
)

// Each write comes straight after a CREATE TRIGGER in another process, and after
// a write that has just renewed this process's lease.
func TestNoWriteMissesANewTrigger(t *testing.T) {
	everywhere(t, func(t *testing.T, scratch DB) {
		define(t, scratch, "CREATE TABLE post (n INT)", "CREATE PROCEDURE write_post() INSERT INTO post VALUES (0)")
		db, first, second := single(t, scratch), otherProcess(t, scratch), otherProcess(t, scratch)
		write := func(triggers int) {
			t.Helper()
			Exec(t, db, "DELETE FROM post", "INSERT INTO post VALUES (0)", "CALL write_post()")
			Want(t, db, fmt.Sprintf("%d; %[1]d", triggers), "SELECT n FROM post")
		}
		write(0)
		for i, deploy := range []func(string){first, first, second, first, first} {
			create := fmt.Sprintf("CREATE TRIGGER count%d BEFORE INSERT ON post FOR EACH ROW SET NEW.n = NEW.n + 1", i)
			if i == 4 {
				create = "BEGIN; " + create + "; COMMIT"
			}
			deploy(create)
			write(i + 1)
		}
		second("DROP TRIGGER count0")
		write(4)
	})
}

// The writes here fire no trigger until the last, so only the lease protects them.
func TestDeployWindowGivesNoLease(t *testing.T) {
	everywhere(t, func(t *testing.T, scratch DB) {
		db, deploy := single(t, scratch), otherProcess(t, scratch)
		const tables = 6
		for i := range tables {
			Exec(t, db, fmt.Sprintf("CREATE TABLE t%d (n INT)", i))
		}
		for i := range tables {
			insert := fmt.Sprintf("INSERT INTO t%d VALUES (0)", i)
			Exec(t, db, insert)
			deploy(fmt.Sprintf("CREATE PROCEDURE p%d() DO 1; CREATE TRIGGER g%[1]d BEFORE INSERT ON t%[1]d FOR EACH ROW SET NEW.n = 1", i))
			Exec(t, db, insert)
			Want(t, db, "1", fmt.Sprintf("SELECT SUM(n) FROM t%d", i))
		}
	})
}

func TestRunningCallFiresANewTrigger(t *testing.T) {
	on(t, func(t *testing.T, scratch DB) {
		define(t, scratch, "CREATE TABLE post (id INT, seen INT)", "CREATE TABLE gate (n INT)", "INSERT INTO gate VALUES (0)",
			`CREATE PROCEDURE job() FOR i IN 1..2 DO
				INSERT INTO post VALUES (i, 0);
				COMMIT;
				UPDATE gate SET n = n + 1;
				SELECT n INTO @n FROM gate;
			END FOR`)
		gate := Begin(t, scratch.Bare(t))
		Exec(t, gate, "UPDATE gate SET n = 1")
		job := scratch.Start(t, scratch.Open(t, "sproc_optimize=off"), "CALL job()")
		otherProcess(t, scratch)("CREATE FUNCTION one() RETURNS INT RETURN 1; CREATE TRIGGER mark BEFORE INSERT ON post FOR EACH ROW SET NEW.seen = one()")
		Must(t, gate.Commit())
		Must(t, job.Err())
		Want(t, scratch.Bare(t), "0; 1", "SELECT seen FROM post ORDER BY id")
	}, Postgres, MySQL)
}

// Copying the old rows after CREATE TRIGGER must find those of a transaction that
// wrote before it.
func TestCreateTriggerWaitsForWriters(t *testing.T) {
	on(t, func(t *testing.T, scratch DB) {
		define(t, scratch, "CREATE TABLE post (id INT)")
		db := scratch.Open(t, asMySQL)
		writer := Begin(t, db)
		Exec(t, writer, "INSERT INTO post VALUES (1)")
		const create = "CREATE TRIGGER mark BEFORE INSERT ON post FOR EACH ROW SET @seen = 1"
		brief, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		if _, err := db.ExecContext(brief, create); !sqlerr.Interrupted.Is(err) {
			t.Fatalf("it did not wait: %v", err)
		}
		Must(t, writer.Commit())
		Exec(t, db, "DROP TRIGGER IF EXISTS mark", create)
	}, Postgres, MySQL)
}
