package driver_test

import (
	"context"
	"database/sql"
	sqldriver "database/sql/driver"
	"errors"
	"fmt"
	"log"
	"log/slog"
	"os"
	"strings"
	"testing/fstest"

	modernc "modernc.org/sqlite"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/sqlite"
)

// inMemory opens a SQLite database that lasts as long as the example.
func inMemory(options ...driver.Option) *sql.DB {
	connector, err := driver.Open(sqlite.Dialect(), ":memory:", options...)
	exitOn(err)
	db := sql.OpenDB(connector)
	db.SetMaxOpenConns(1) // each connection to :memory: has a database of its own
	return db
}

func exitOn(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func mustExec(db *sql.DB, statement string, args ...any) {
	_, err := db.Exec(statement, args...)
	exitOn(err)
}

func printRow(db *sql.DB, query string) {
	var text string
	exitOn(db.QueryRow(query).Scan(&text))
	fmt.Println(text)
}

func Example() {
	db, err := sql.Open("sproc+sqlite", ":memory:")
	exitOn(err)
	db.SetMaxOpenConns(1)

	mustExec(db, `CREATE PROCEDURE split_bill(total DECIMAL(8,2), people INT, OUT share DECIMAL(8,2))
		SET share = total / people`)
	var share string
	mustExec(db, "CALL split_bill(?, ?, ?)", "100.00", 3, sql.Out{Dest: &share})
	fmt.Println(share)
	// Output: 33.33
}

func Example_resultSets() {
	db := inMemory()
	mustExec(db, "CREATE PROCEDURE two() BEGIN SELECT 'first'; SELECT 'second'; END")

	rows, err := db.Query("CALL two()")
	exitOn(err)
	for more := true; more; more = rows.NextResultSet() {
		for rows.Next() {
			var text string
			exitOn(rows.Scan(&text))
			fmt.Println(text)
		}
	}
	exitOn(errors.Join(rows.Err(), rows.Close()))
	// Output:
	// first
	// second
}

func ExampleError() {
	db := inMemory()
	mustExec(db, "CREATE TABLE users (id INTEGER PRIMARY KEY)")
	mustExec(db, `CREATE PROCEDURE add_twice()
		BEGIN
		  INSERT INTO users VALUES (1);
		  INSERT INTO users VALUES (1);
		END`)

	_, err := db.Exec("CALL add_twice()")
	if e, ok := errors.AsType[*driver.Error](err); ok {
		fmt.Println(e.Number, e.SQLState, e.Stack[0].Routine, e.Stack[0].Line)
	}
	// Output: 1062 23000 add_twice 4
}

// Within Conn.Raw, Unwrap gives the wrapped driver's connection and its features.
func Example_unwrap() {
	db := inMemory()
	mustExec(db, "CREATE TABLE notes (body TEXT)")
	conn, err := db.Conn(context.Background())
	exitOn(err)

	exitOn(conn.Raw(func(c any) error {
		wrapped := c.(interface{ Unwrap() sqldriver.Conn }).Unwrap()
		image, err := wrapped.(interface{ Serialize() ([]byte, error) }).Serialize() // a method of modernc.org/sqlite
		fmt.Printf("%.15s\n", image)
		return err
	}))
	exitOn(conn.Close())
	// Output: SQLite format 3
}

func ExampleOpen() {
	connector, err := driver.Open(sqlite.Dialect(), ":memory:", driver.WithMySQL())
	exitOn(err)
	printRow(sql.OpenDB(connector), "SELECT 7 / 2")
	// Output: 3.5000
}

func ExampleWrap() {
	inner, err := modernc.NewConnector(":memory:")
	exitOn(err)
	db := sql.OpenDB(driver.Wrap(inner, sqlite.Dialect()))
	db.SetMaxOpenConns(1)

	mustExec(db, "CREATE FUNCTION half(n INT) RETURNS DECIMAL(5,1) RETURN n / 2")
	printRow(db, "SELECT half(7)")
	printRow(db, "SELECT 7 / 2") // which is still SQLite's
	// Output:
	// 3.5
	// 3
}

func ExampleGeneric() {
	inner, err := modernc.NewConnector(":memory:") // or the connector of any driver
	exitOn(err)
	db := sql.OpenDB(driver.Wrap(inner, driver.Generic("?")))
	db.SetMaxOpenConns(1)

	mustExec(db, "CREATE TABLE words (word TEXT)")
	mustExec(db, `CREATE PROCEDURE shout(given TEXT) DIALECT NATIVE
		INSERT INTO words VALUES (given || '!') RETURNING word`)
	printRow(db, "CALL shout('hey')")
	// Output: hey!
}

func ExampleLoad() {
	db := inMemory()
	scripts := fstest.MapFS{ // usually an embed.FS
		"greet.sql": {Data: []byte("CREATE FUNCTION greet(who TEXT) RETURNS TEXT RETURN CONCAT('Hello, ', who);")},
	}
	for range 2 { // at every start
		exitOn(driver.Load(context.Background(), db, scripts))
	}
	printRow(db, "SELECT greet('Ada')")
	// Output: Hello, Ada
}

func ExampleWithExternal() {
	db := inMemory(driver.WithExternal("fields", func(_ context.Context, args []sqldriver.Value) (sqldriver.Value, error) {
		text, _ := args[0].(string)
		return int64(len(strings.Fields(text))), nil
	}))
	mustExec(db, "CREATE FUNCTION word_count(t TEXT) RETURNS INT LANGUAGE GO EXTERNAL NAME 'fields'")
	printRow(db, "SELECT word_count('one two three')")
	// Output: 3
}

// A linePrinter is a tracer that prints the first variable at each statement.
type linePrinter struct{}

func (linePrinter) Trace(_ context.Context, e *driver.Event) {
	if e.Kind == driver.EventStatement {
		v := e.Stack()[0].Variables[0]
		fmt.Printf("%s:%d %s=%s\n", e.Routine.Name, e.Line, v.Name, v.Value)
	}
}

func ExampleWithTracer() {
	db := inMemory(driver.WithTracer(linePrinter{}))
	mustExec(db, `CREATE PROCEDURE count_down(n INT)
		WHILE n > 0 DO
		  SET n = n - 1;
		END WHILE`)
	mustExec(db, "CALL count_down(1)")
	// Output:
	// count_down:2 n=1
	// count_down:3 n=1
	// count_down:2 n=0
}

func ExampleLogTracer() {
	logger := slog.New(slog.NewTextHandler(os.Stdout, &slog.HandlerOptions{
		Level: slog.LevelDebug,
		ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
			if a.Key == slog.TimeKey {
				return slog.Attr{}
			}
			return a
		},
	}))
	db := inMemory(driver.WithTracer(driver.LogTracer(logger)))
	mustExec(db, "CREATE PROCEDURE ping() DO 1")
	mustExec(db, "CALL ping()")
	// Output:
	// level=DEBUG msg=call routine=ping line=1 depth=1
	// level=DEBUG msg=statement routine=ping line=1 depth=1 sql="DO 1"
	// level=DEBUG msg=return routine=ping line=1 depth=1
}
