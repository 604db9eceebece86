package concurrency

import (
	"context"
	"database/sql"
	"sync"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

// lockingQueries each give the units of the first shelf.
var lockingQueries = []string{
	"SELECT units FROM shelf WHERE id = 1",
	"SELECT units FROM shelves WHERE id = 1",
	"SELECT units FROM joined WHERE id = 1",
	"SELECT units FROM labelled WHERE id = 1",
	"SELECT units FROM label l LEFT JOIN shelf s ON s.id = l.shelf WHERE l.id = 1",
	"SELECT SUM(units) FROM shelf WHERE id = 1",
	"SELECT SUM(units) FROM label l JOIN shelf s ON s.id = l.shelf WHERE l.id = 1",
	"SELECT DISTINCT units FROM shelf WHERE id = 1",
	"SELECT units FROM shelf ORDER BY id LIMIT 1",
	"SELECT 1 FROM label WHERE id = 0 UNION SELECT units FROM shelf WHERE id = 1",
}

func TestLockingClauseWaitsAndHolds(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		for _, query := range lockingQueries {
			for _, clause := range []string{" FOR UPDATE", " LOCK IN SHARE MODE"} {
				s.wantAgainst(t, restock, query+clause, true, "11")
				s.wantAgainst(t, query+clause, unstock, true, "")
			}
			s.wantAgainst(t, query+" FOR UPDATE", "UPDATE shelf SET open = 1 - open WHERE id = 5", false, "")
			s.wantAgainst(t, query+" LOCK IN SHARE MODE", query+" LOCK IN SHARE MODE", false, "10")
		}
	}, views...)
}

func TestNoWaitAndSkipLocked(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		testserver.Need(t, s.DB, dialect.NoWait, dialect.SkipLocked)
		s.wantAgainst(t, "SELECT id FROM shelf WHERE id = 1 AND open FOR UPDATE SKIP LOCKED", unstock, true, "")
		testdb.Exec(t, testdb.Begin(t, s.mysql), restock)
		for _, query := range lockingQueries {
			testdb.WantError(t, s.mysql, sqlerr.LockTimeout.Number, query+" FOR UPDATE NOWAIT")
		}
		for query, want := range map[string]string{
			"SELECT id FROM shelf ORDER BY id LIMIT 1":   "2",
			"SELECT id FROM shelves ORDER BY id LIMIT 1": "2",
			"SELECT COUNT(*) FROM shelf":                 "4",
			"SELECT l.id, units FROM label l LEFT JOIN shelf s ON s.id = l.shelf WHERE l.id < 3 ORDER BY 1": "1|NULL; 2|20",
		} {
			testdb.Want(t, s.mysql, want, query+" FOR UPDATE SKIP LOCKED")
		}
		if s.Backend == testdb.Postgres {
			testdb.WantError(t, s.mysql, sqlerr.NotSupported.Number, "SELECT * FROM labelled FOR UPDATE SKIP LOCKED")
		}
	}, views...)
}

func TestNoWaitOfMySQL8(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		testserver.Need(t, s.DB, dialect.NoWait)
		const lockNoWait = 3572
		mysql8 := s.Open(t, "sproc_sql=mysql", "sproc_compat=mysql8")
		testdb.Exec(t, testdb.Begin(t, s.mysql), restock)
		for _, query := range lockingQueries {
			testdb.WantError(t, mysql8, lockNoWait, query+" FOR UPDATE NOWAIT")
		}
		testdb.Exec(t, mysql8, `CREATE PROCEDURE peek() BEGIN
			DECLARE EXIT HANDLER FOR 3572 SELECT 'busy';
			SELECT units FROM shelf WHERE id = 1 FOR SHARE NOWAIT;
		END`)
		testdb.Want(t, s.mysql, "busy", "CALL peek()")
	}, views...)
}

var numberings = map[string]string{
	"maximum":  "SELECT MAX(number) INTO last FROM invoice FOR UPDATE",
	"last row": "SELECT number INTO last FROM invoice ORDER BY number DESC LIMIT 1 FOR UPDATE",
}

func newInvoices(t *testing.T, numbering string) shop {
	return newShop(t, testdb.Postgres, "CREATE TABLE invoice (number INT, KEY (number))", "INSERT INTO invoice VALUES (1)",
		"CREATE PROCEDURE issue() BEGIN DECLARE last INT; "+numbering+"; INSERT INTO invoice VALUES (last + 1); END")
}

// The row that the second caller waits for is no longer the last when it gets it,
// and the third caller finds the new last row.
func TestNextNumberAmongThree(t *testing.T) {
	for name, numbering := range numberings {
		t.Run(name, func(t *testing.T) {
			s := newInvoices(t, numbering)
			first, second := testdb.Begin(t, s.plain), testdb.Begin(t, s.plain)
			testdb.Exec(t, first, "CALL issue()")
			waiting := s.Start(t, second, "CALL issue()")
			testdb.Must(t, first.Commit())
			testdb.Must(t, waiting.Err())
			third := s.Start(t, s.plain, "CALL issue()")
			testdb.Must(t, second.Commit())
			testdb.Must(t, third.Err())
			testdb.Want(t, s.mysql, "1; 2; 3; 4", "SELECT number FROM invoice ORDER BY 1")
		})
	}
}

func TestNextNumberAmongMany(t *testing.T) {
	issue := func(ctx context.Context, db *sql.DB) error {
		tx, err := db.BeginTx(ctx, nil)
		if err != nil {
			return err
		}
		defer tx.Rollback() //nolint:errcheck // it has usually committed
		if _, err := tx.ExecContext(ctx, "CALL issue()"); err != nil {
			return err
		}
		return tx.Commit()
	}
	for name, numbering := range numberings {
		t.Run(name, func(t *testing.T) {
			s := newInvoices(t, numbering)
			var callers sync.WaitGroup
			for _, db := range []*sql.DB{s.plain, s.mysql} {
				db.SetMaxIdleConns(3)
				for range 3 {
					callers.Go(func() {
						for range 20 {
							if err := issue(t.Context(), db); err != nil {
								t.Error(err)
							}
						}
					})
				}
			}
			callers.Wait()
			testdb.Want(t, s.mysql, "121|121", "SELECT COUNT(DISTINCT number), MAX(number) FROM invoice")
		})
	}
}

func TestUpdateLocksARowThatItLeavesUnchanged(t *testing.T) {
	s := newShop(t, testdb.Postgres, append(views, "CREATE PROCEDURE add_units(n INT) UPDATE shelf SET units = units + n WHERE id = 1",
		"CREATE TABLE tally (id INT PRIMARY KEY, n INT)", "INSERT INTO tally VALUES (1, NULL)")...)
	testdb.Exec(t, s.Bare(t), "CREATE TABLE parted (id int, n int) PARTITION BY RANGE (id)",
		"CREATE TABLE low PARTITION OF parted DEFAULT", "INSERT INTO parted VALUES (1, 0)")
	for update, table := range map[string]string{
		"CALL add_units(0)":                          "shelf",
		"UPDATE shelves SET units = 10 WHERE id = 1": "shelf",
		"UPDATE parted SET n = 0 WHERE id = 1":       "parted",
		"UPDATE tally SET n = n + 1 WHERE id = 1":    "tally",
	} {
		s.wantAgainst(t, update, "SELECT id FROM "+table+" WHERE id = 1 FOR UPDATE", true, "1")
	}
}

// An UPDATE that fires a trigger does not wait for a new row that refers to its own.
func TestTriggeredUpdateLeavesTheKeyShared(t *testing.T) {
	s := newShop(t, testdb.Postgres, "CREATE TABLE box (shelf INT, FOREIGN KEY (shelf) REFERENCES shelf (id))",
		"CREATE TRIGGER watch BEFORE UPDATE ON shelf FOR EACH ROW SET @fired = 1")
	for _, db := range []*sql.DB{s.plain, s.mysql} {
		if waited, _ := s.against(t, "INSERT INTO box VALUES (1)", db, "UPDATE shelf SET units = units + 1 WHERE id = 1"); waited {
			t.Error("the UPDATE waited")
		}
	}
}

func TestLocksShareTheStatementsRoundTrip(t *testing.T) {
	s := newShop(t, testdb.Postgres)
	relay := s.Relay(t, 0)
	conn := testdb.Pin(t, relay.DB.Open(t))
	for _, body := range []string{
		"SELECT SUM(units) FROM shelf JOIN label USING (id) FOR UPDATE",
		"BEGIN START TRANSACTION; INSERT INTO note SELECT MAX(id) FROM shelf FOR UPDATE; COMMIT; END",
		"UPDATE shelf SET units = (SELECT COUNT(*) FROM label WHERE shelf = 1) WHERE id = 1",
	} {
		testdb.Exec(t, s.mysql, "CREATE OR REPLACE PROCEDURE p() "+body)
		testdb.Exec(t, conn, "CALL p()", "CALL p()")
		before := relay.Trips()
		testdb.Exec(t, conn, "CALL p()")
		if trips := relay.Trips() - before; trips != 1 {
			t.Errorf("%s takes %d round trips", body, trips)
		}
	}
}

func TestRowThatIsReplacedDuringTheWaitIsSeen(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		for _, change := range []string{"REPLACE INTO shelf VALUES (1, 70, 0)", "CALL rebuild()"} {
			s.wantAgainst(t, change, "SELECT units FROM shelf WHERE id = 1 FOR UPDATE", true, "70")
			s.wantAgainst(t, change, "UPDATE shelf SET units = units + 1 WHERE id = 1", true, "")
			testdb.Want(t, s.mysql, "71", "SELECT units FROM shelf WHERE id = 1")
			s.wantAgainst(t, change, "DELETE FROM shelf WHERE id = 1", true, "")
			testdb.Want(t, s.mysql, "0", "SELECT COUNT(*) FROM shelf WHERE id = 1")
			testdb.Exec(t, s.mysql, "INSERT INTO shelf VALUES (1, 10, 0)")
		}
	}, "CREATE PROCEDURE rebuild() BEGIN DELETE FROM shelf WHERE id = 1; INSERT INTO shelf VALUES (1, 70, 0); END")
}
