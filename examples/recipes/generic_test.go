package recipes

import (
	"database/sql"
	"testing"

	"github.com/lib/pq"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/internal/testdb"
)

const countHit = `CREATE PROCEDURE count_hit(wanted TEXT, OUT total INT) DIALECT NATIVE
BEGIN
  DECLARE EXIT HANDLER FOR 1048 SET total = -1;
  INSERT INTO hits VALUES (wanted, 1)
    ON CONFLICT (page) DO UPDATE SET n = hits.n + 1
    RETURNING n INTO total;
END`

func TestAnotherDriver(t *testing.T) {
	dsn := testdb.New(t, testdb.Postgres).DSN

	inner, err := pq.NewConnector(dsn)
	if err != nil {
		t.Fatal(err)
	}
	db := sql.OpenDB(driver.Wrap(inner, driver.Generic("$")))
	defer func() { testdb.Must(t, db.Close()) }()
	testdb.Exec(t, db, "CREATE TABLE hits (page text PRIMARY KEY, n int)", countHit)

	home := "/"
	for _, step := range []struct {
		page *string
		want int
	}{{&home, 1}, {&home, 2}, {nil, -1}} {
		var total int
		_, err := db.Exec("CALL count_hit($1, $2)", step.page, sql.Out{Dest: &total})
		testdb.Must(t, err)
		same(t, total, step.want)
	}
	testdb.WantError(t, db, 1235, "CREATE PROCEDURE in_mysql() DELETE FROM hits")
}
