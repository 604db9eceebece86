package query_test

import (
	"testing"
	"time"

	_ "github.com/sproc/sproc/driver/postgres"
	"github.com/sproc/sproc/internal/testdb"
)

func TestUpdateLocksUnchangedRows(t *testing.T) {
	scratch := testdb.New(t, testdb.Postgres)
	db, bare := scratch.Open(t, "sproc_sql=mysql"), scratch.Bare(t)
	testdb.Exec(t, db,
		"CREATE TABLE job (id INT PRIMARY KEY, state INT)", "INSERT INTO job VALUES (1, 0), (2, 0)",
		"CREATE TABLE loose AS SELECT * FROM job")
	for _, c := range []struct{ table, set, where string }{
		{"job", "state = state", "id = 1"},
		{"job", "state = state + 0", "id = 1"},
		{"job", "state = 0", "id IN (SELECT MIN(id) FROM loose)"},
		{"loose", "state = 0", "id = 1"},
	} {
		tx := testdb.Begin(t, db)
		testdb.Exec(t, tx, "UPDATE "+c.table+" SET "+c.set+" WHERE "+c.where)
		testdb.Want(t, tx, "0", "SELECT ROW_COUNT()")
		testdb.Want(t, bare, "2", "SELECT id FROM "+c.table+" FOR UPDATE SKIP LOCKED")
		testdb.Must(t, tx.Rollback())
	}
}

// An UPDATE that waits for another transaction works on the row that this leaves.
func TestUpdateFollowsConcurrentChange(t *testing.T) {
	scratch := testdb.New(t, testdb.Postgres)
	db, bare := scratch.Open(t, "sproc_sql=mysql"), scratch.Bare(t)
	testdb.Exec(t, db, "CREATE TABLE job (id INT PRIMARY KEY, state INT)", "INSERT INTO job VALUES (1, 0)",
		"CREATE PROCEDURE move(goal INT) BEGIN UPDATE job SET state = goal WHERE id = 1; SELECT ROW_COUNT(), state FROM job; END")
	for _, c := range []struct{ rival, goal, want string }{{"1", "0", "1|0"}, {"0", "0", "0|0"}, {"1", "1", "0|1"}} {
		rival := testdb.Begin(t, bare)
		testdb.Exec(t, rival, "UPDATE job SET state = "+c.rival)
		done := make(chan struct{})
		go func() {
			defer close(done)
			testdb.Want(t, db, c.want, "CALL move("+c.goal+")")
		}()
		for waiting := "0"; waiting == "0"; {
			select {
			case <-done:
				t.Fatal("the UPDATE did not wait")
			case <-time.After(5 * time.Millisecond):
			}
			var err error
			waiting, err = testdb.Text(t.Context(), bare, "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'")
			testdb.Must(t, err)
		}
		testdb.Must(t, rival.Commit())
		<-done
	}
}
