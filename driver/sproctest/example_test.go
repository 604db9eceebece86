package sproctest_test

import (
	"database/sql"
	"fmt"
	"log"
	"os"

	"github.com/DATA-DOG/go-sqlmock"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/sproctest"
)

func exec(db *sql.DB, statement string, args ...any) {
	if _, err := db.Exec(statement, args...); err != nil {
		log.Fatal(err)
	}
}

func ExampleNew() {
	t := new(recorder) // in a test, its *testing.T
	defer t.end()

	db, mock := sproctest.New(t)
	exec(db, signUp)
	mock.ExpectBegin()
	mock.ExpectExec("INSERT INTO users (email) VALUES (?)").WithArgs("ada@example.com").WillReturnResult(sqlmock.NewResult(7, 1))
	mock.ExpectCommit()

	var outcome string
	exec(db, "CALL sign_up(?, ?)", "ada@example.com", sql.Out{Dest: &outcome})
	fmt.Println(outcome)
	// Output: user 7
}

func ExampleError() {
	t := new(recorder) // in a test, its *testing.T
	defer t.end()

	db, mock := sproctest.New(t)
	exec(db, "CREATE PROCEDURE sweep() DELETE FROM sessions")
	mock.ExpectExec("DELETE FROM sessions").WillReturnError(sproctest.Error(1213))

	_, err := db.Exec("CALL sweep()")
	fmt.Println(err)
	// Output: Error 1213 (40001): injected error 1213 (at sweep:1:26)
}

func ExampleCoverage() {
	t := new(recorder) // in a test, its *testing.T
	defer t.end()
	const script = `-- Signs.
CREATE FUNCTION sign_of(n INT) RETURNS TEXT
IF n < 0 THEN
  RETURN 'minus';
ELSE
  RETURN 'plus';
END IF`

	var coverage sproctest.Coverage
	coverage.Include("signs.sql", script)
	db, _ := sproctest.New(t, driver.WithTracer(&coverage))
	exec(db, script)
	exec(db, "SELECT sign_of(1)")
	fmt.Println(coverage.Percent())
	if err := coverage.WriteLCOV(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 66.6
	// SF:signs.sql
	// FN:2,sign_of
	// FNDA:1,sign_of
	// FNF:1
	// FNH:1
	// DA:3,1
	// DA:4,0
	// DA:6,1
	// LF:3
	// LH:2
	// end_of_record
}
