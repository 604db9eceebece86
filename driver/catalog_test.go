package driver_test

import (
	"sync"
	"testing"
	"testing/fstest"

	"github.com/sproc/sproc/driver"
	. "github.com/sproc/sproc/internal/testdb"
)

func TestSecondDBSeesChangesAtOnce(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		first, second := scratch.Open(t), scratch.Open(t)
		WantError(t, second, 1305, "CALL p()")
		Exec(t, first, "CREATE PROCEDURE p() SELECT 'old'", "CREATE FUNCTION f() RETURNS INT RETURN 1")
		Want(t, second, "old", "CALL p()")
		Want(t, second, "1", "SELECT f()")
		Exec(t, first, "CREATE OR REPLACE PROCEDURE P() SELECT 'new'", "CREATE OR REPLACE FUNCTION f() RETURNS INT RETURN 2")
		Want(t, second, "new", "CALL p()")
		Want(t, second, "2", "SELECT f()")
		Exec(t, first, "DROP PROCEDURE p")
		WantError(t, second, 1305, "CALL p()")
	})
}

// The bare driver stands in for another process, so that the change can be
// noticed only through the version row.
func TestOtherProcessesAreSeenThroughTheVersionRow(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		checking, trusting := Pin(t, scratch.Open(t)), Pin(t, scratch.Open(t, "sproc_cache_ttl=1h"))
		Exec(t, checking, "CREATE TABLE t (s VARCHAR(5))", "CREATE PROCEDURE p() INSERT INTO t VALUES ('old')", "CALL p()")
		Exec(t, trusting, "CALL p()")
		Exec(t, scratch.Bare(t), "UPDATE sproc_proc SET body = REPLACE(body, 'old', 'new')", "UPDATE sproc_version SET token = 'other'", "DELETE FROM t")
		Exec(t, checking, "CALL p()")
		Exec(t, trusting, "CALL p()")
		Want(t, checking, "new; old", "SELECT s FROM t ORDER BY s")
	})
}

func TestReadingCreatesNoCatalog(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t, "sproc_sql=mysql")
		Exec(t, db, "DROP FUNCTION IF EXISTS f")
		Want(t, db, "", "SHOW PROCEDURE STATUS")
		WantError(t, db, 1308, "CREATE PROCEDURE p() LEAVE nowhere")
		if _, err := scratch.Bare(t).Exec("SELECT 1 FROM sproc_proc"); err == nil {
			t.Error("sproc_proc exists")
		}
	})
}

func TestLoadIsIdempotentAndConcurrent(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		files := fstest.MapFS{
			"a/f.sql": {Data: []byte("SET sql_mode = 'PIPES_AS_CONCAT';\nCREATE FUNCTION f() RETURNS TEXT RETURN 'a' || 'b';")},
			"p.sql":   {Data: []byte("DROP PROCEDURE IF EXISTS p;\nDELIMITER //\nCREATE PROCEDURE p() BEGIN SELECT f(), 1 || 0; END//")},
			"notes":   {Data: []byte("not SQL")},
		}
		var instances sync.WaitGroup
		for range 4 {
			db := scratch.Open(t)
			instances.Go(func() {
				if err := driver.Load(t.Context(), db, files); err != nil {
					t.Error(err)
				}
			})
		}
		instances.Wait()
		db := scratch.Open(t)
		Want(t, db, "ab|1", "CALL p()")

		token, err := Text(t.Context(), db, "SELECT token FROM sproc_version")
		Must(t, err)
		Must(t, driver.Load(t.Context(), db, files))
		Want(t, db, token, "SELECT token FROM sproc_version")

		files["p.sql"].Data = []byte("CREATE PROCEDURE p() SELECT 2")
		Must(t, driver.Load(t.Context(), db, files, "*.sql"))
		Want(t, db, "2", "CALL p()")
		if err := driver.Load(t.Context(), db, files, "*.txt"); err == nil {
			t.Error("a pattern without a match was accepted")
		}
	})
}
