package wrapping

import (
	"errors"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/internal/testdb"
)

func TestErrorsAreMySQLs(t *testing.T) {
	testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
		db := scratch.Open(t, "sproc_sql=mysql")
		testdb.Exec(t, db, "CREATE TABLE seat (id INT PRIMARY KEY)", "INSERT INTO seat VALUES (1)",
			`CREATE PROCEDURE book() BEGIN
				DECLARE EXIT HANDLER FOR 1062 RESIGNAL SQLSTATE '45001' SET MYSQL_ERRNO = 5001, MESSAGE_TEXT = 'taken';
				INSERT INTO seat VALUES (1);
			END`)
		_, err := db.Exec("CALL book()")
		want := mysql.MySQLError{Number: 5001, SQLState: [5]byte([]byte("45001")), Message: "taken"}
		if e, ok := errors.AsType[*mysql.MySQLError](err); !ok || *e != want {
			t.Errorf("got %v from %v", e, err)
		}

		_, err = db.Exec("INSERT INTO seat VALUES (1)")
		if !errors.Is(err, &mysql.MySQLError{Number: 1062}) || errors.Is(err, &mysql.MySQLError{Number: 1048}) {
			t.Errorf("errors.Is does not go by the number of %v", err)
		}
		own := map[string]any{testdb.MySQL: new(*mysql.MySQLError), testdb.Postgres: new(*pgconn.PgError), testdb.SQLite: new(*sqlite.Error)}
		if !errors.As(err, new(*driver.Error)) || !errors.As(err, own[scratch.Backend]) {
			t.Errorf("%v hides our error or the backend's", err)
		}
	})
}

func TestErrorsAreNotMySQLsForANativeApplication(t *testing.T) {
	db := testdb.New(t, testdb.SQLite).Open(t)
	testdb.Exec(t, db, "CREATE PROCEDURE refuse() SIGNAL SQLSTATE '45000'")
	if _, err := db.Exec("CALL refuse()"); err == nil || errors.As(err, new(*mysql.MySQLError)) {
		t.Errorf("got %v, and want an error that does not pass for MySQL's", err)
	}
}
