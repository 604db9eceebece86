package driver_test

import (
	"sync"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

// counted has a table whose triggers keep a count and a sum by reading and
// then writing, which loses updates unless writers take turns.
func counted(t *testing.T, c Client) {
	t.Helper()
	Exec(t, c, "CREATE TABLE item (id INT PRIMARY KEY, n INT)", "CREATE TABLE tally (id INT PRIMARY KEY, items INT, total INT)",
		"INSERT INTO tally VALUES (1, 0, 0)",
		"CREATE PROCEDURE count_in(more INT, added INT) UPDATE tally SET items = items + more, total = total + added",
		"CREATE TRIGGER added AFTER INSERT ON item FOR EACH ROW CALL count_in(1, NEW.n)",
		"CREATE TRIGGER changed AFTER UPDATE ON item FOR EACH ROW CALL count_in(0, NEW.n - OLD.n)",
		"CREATE TRIGGER removed AFTER DELETE ON item FOR EACH ROW CALL count_in(-1, -OLD.n)")
}

const tally = "SELECT items, total FROM tally"

func TestConcurrentWritersLoseNoUpdate(t *testing.T) {
	const writers, each = 8, 25
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t)
		counted(t, db)
		Exec(t, db, "INSERT INTO item VALUES (0, 0)")
		var all sync.WaitGroup
		for w := range writers {
			all.Go(func() {
				for i := range each {
					if _, err := db.Exec(scratch.Bind("INSERT INTO item VALUES (?, 1)"), 1+w*each+i); err != nil {
						t.Error(err)
					}
					if _, err := db.Exec("UPDATE item SET n = n + 1 WHERE id = 0"); err != nil {
						t.Error(err)
					}
				}
			})
		}
		all.Wait()
		Want(t, db, "201|400", tally)
		Want(t, db, "200", "SELECT n FROM item WHERE id = 0")
	})
}

func TestTriggersFireForNativeWrites(t *testing.T) {
	upsert := map[string]string{
		Postgres: "ON CONFLICT (id) DO UPDATE SET n = item.n + excluded.n",
		SQLite:   "ON CONFLICT (id) DO UPDATE SET n = n + excluded.n",
		MySQL:    "ON DUPLICATE KEY UPDATE n = n + VALUES(n)",
	}
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t)
		counted(t, db)
		Exec(t, db, "INSERT INTO item VALUES (1, 1), (2, 2)", "INSERT INTO item SELECT id + 2, n FROM item",
			"INSERT INTO item VALUES (1, 10), (5, 5) "+upsert[scratch.Backend], "DELETE FROM item WHERE id = 2")
		Want(t, db, "4|19", tally)
		Want(t, db, "6", "INSERT INTO item VALUES (6, 1) RETURNING id")
		WantError(t, db, 1062, "INSERT INTO item VALUES (7, 100), (1, 100)")
		Want(t, db, "5|20", tally)
	})
}

func TestPreparedWriteFiresATriggerMadeLater(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t)
		Exec(t, db, "CREATE TABLE t (n INT)", "CREATE FUNCTION twice(n INT) RETURNS INT RETURN n * 2")
		insert, err := db.Prepare(scratch.Bind("INSERT INTO t VALUES (?)"))
		Must(t, err)
		for _, change := range []string{"CREATE TRIGGER d BEFORE INSERT ON t FOR EACH ROW SET NEW.n = twice(NEW.n)", "DROP TRIGGER d", "SELECT 1"} {
			_, err := insert.Exec(4)
			Must(t, err)
			Exec(t, scratch.Open(t), change)
		}
		Must(t, insert.Close())
		Want(t, db, "4; 4; 8", "SELECT n FROM t ORDER BY n")
	})
}

func TestTriggersFollowNativeDDL(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t)
		counted(t, db)
		Exec(t, db, "ALTER TABLE item RENAME TO thing", "INSERT INTO thing VALUES (1, 5)")
		Want(t, db, "1|5", tally)
		Exec(t, db, "DROP TABLE thing", "CREATE TABLE thing (id INT, n INT)", "INSERT INTO thing VALUES (1, 5)")
		Want(t, db, "1|5", tally)
		Want(t, db, "0", "SELECT COUNT(*) FROM sproc_proc WHERE type = 'TRIGGER'")
	})
}

func TestWriteThatCannotFireIsRefused(t *testing.T) {
	db := New(t, Postgres).Open(t)
	counted(t, db)
	WantError(t, db, 1235, "WITH w AS (INSERT INTO item VALUES (1, 1) RETURNING id) SELECT * FROM w")
	WantError(t, db, 1235, "MERGE INTO item USING tally ON item.id = tally.id WHEN NOT MATCHED THEN INSERT VALUES (1, 1)")
	Want(t, db, "0", "SELECT COUNT(*) FROM item")
}

func TestTriggerThatTheBackendCanRunPassesThrough(t *testing.T) {
	for _, backend := range []string{SQLite, MySQL} {
		t.Run(backend, func(t *testing.T) {
			scratch := New(t, backend)
			Exec(t, scratch.Open(t), "CREATE TABLE t (n INT)", "CREATE TABLE copy (n INT)",
				"CREATE TRIGGER c AFTER INSERT ON t FOR EACH ROW BEGIN INSERT INTO copy VALUES (NEW.n); END")
			bare := scratch.Bare(t)
			Exec(t, bare, "INSERT INTO t VALUES (7)")
			Want(t, bare, "7", "SELECT n FROM copy")
		})
	}
}
