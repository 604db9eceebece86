package keytest

import (
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

func TestUpsertThroughNativeIndexOnExpression(t *testing.T) {
	for _, backend := range []string{testdb.Postgres, testdb.SQLite} {
		t.Run(backend, func(t *testing.T) {
			db := testdb.New(t, backend)
			plain, mysql := db.Open(t), db.Open(t, "sproc_sql=mysql")
			testdb.Exec(t, plain,
				"CREATE TABLE login (site integer, mail varchar(20), hits integer)",
				"CREATE UNIQUE INDEX folded ON login (site, lower(mail) DESC)")
			testdb.Exec(t, mysql,
				"INSERT INTO login VALUES (1, 'Ann', 1), (2, 'ann', 1), (1, 'ANN', 5) ON DUPLICATE KEY UPDATE hits = hits + VALUES(hits)",
				"REPLACE INTO login VALUES (2, 'aNN', 7)")
			testdb.Want(t, mysql, "1|Ann|6; 2|aNN|7", "SELECT * FROM login ORDER BY site")
		})
	}
}

func TestFunctionalIndexOutlivesItsFirstDatabase(t *testing.T) {
	conn := testdb.New(t, testdb.Postgres).Open(t, "sproc_sql=mysql")
	testdb.Exec(t, conn,
		"CREATE DATABASE first",
		"CREATE TABLE first.login (mail VARCHAR(20), UNIQUE KEY folded ((TRIM(mail))))",
		"CREATE TABLE copied LIKE first.login",
		"RENAME TABLE first.login TO moved",
		"DROP DATABASE first")
	for _, table := range []string{"copied", "moved"} {
		testdb.WantError(t, conn, 1062, "INSERT INTO "+table+" VALUES ('ann'), (' ANN')")
	}
}
