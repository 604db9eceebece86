package testdb

import "testing"

func TestStartReturnsAtALockWait(t *testing.T) {
	Each(t, func(t *testing.T, db DB) {
		pool := db.Bare(t)
		Exec(t, pool, "CREATE TABLE t (id INT PRIMARY KEY, n INT)", "INSERT INTO t VALUES (1, 0)")
		holder := Begin(t, pool)
		if db.Start(t, holder, "UPDATE t SET n = n + 1").Waiting() {
			t.Fatal("the first writer waits")
		}
		second := db.Start(t, pool, "UPDATE t SET n = n + 1")
		if !second.Waiting() {
			t.Fatalf("the second writer does not wait: %v", second.Err())
		}
		Must(t, holder.Commit())
		Must(t, second.Err())
		Want(t, pool, "2", "SELECT n FROM t")
	})
}
