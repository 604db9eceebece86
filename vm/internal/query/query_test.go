package query_test

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
	"sync"
	"testing"

	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
)

const asMySQL = "sproc_sql=mysql"

// outcome runs a statement, and shows its rows as "a|b; c|d", its count or its error.
func outcome(ctx context.Context, db *sql.DB, statement string, args ...any) string {
	text, err := run(ctx, db, statement, args)
	if e := sqlerr.As(err); e != nil {
		return fmt.Sprintf("error %d: %s", e.Number, e.Message)
	} else if err != nil {
		return "error: " + err.Error()
	}
	return text
}

func run(ctx context.Context, db *sql.DB, statement string, args []any) (string, error) {
	if !strings.HasPrefix(statement, "SELECT") && !strings.Contains(statement, "RETURNING") {
		result, err := db.ExecContext(ctx, statement, args...)
		if err != nil {
			return "", err
		}
		count, err := result.RowsAffected()
		return fmt.Sprint(count, " affected"), err
	}
	return testdb.Text(ctx, db, statement, args...)
}

// A check is a statement and its outcome, of which an error's may be the start.
type check struct {
	statement, want string
	args            []any
}

func verify(t *testing.T, db *sql.DB, checks []check) {
	t.Helper()
	for _, c := range checks {
		got := outcome(t.Context(), db, c.statement, c.args...)
		if got != c.want && (!strings.HasPrefix(c.want, "error") || !strings.HasPrefix(got, c.want)) {
			t.Errorf("%s\n got %s\nwant %s", c.statement, got, c.want)
		}
	}
}

// fillNumbers makes a table of the numbers from 0 to 10^digits-1.
func fillNumbers(t testing.TB, db *sql.DB, digits int) {
	t.Helper()
	sum, from := "d0.d", "digit d0"
	for i := 1; i < digits; i++ {
		sum, from = fmt.Sprintf("(%s) * 10 + d%d.d", sum, i), fmt.Sprintf("%s, digit d%d", from, i)
	}
	testdb.Exec(t, db, "CREATE TABLE digit (d INT)", "INSERT INTO digit VALUES (0),(1),(2),(3),(4),(5),(6),(7),(8),(9)",
		"CREATE TABLE number (n INT PRIMARY KEY)", "INSERT INTO number SELECT "+sum+" FROM "+from)
}

const digitSum = `CREATE FUNCTION digit_sum(x INT) RETURNS INT DETERMINISTIC BEGIN
	DECLARE s INT DEFAULT 0;
	WHILE x > 0 DO SET s = s + x % 10, x = x DIV 10; END WHILE;
	RETURN s;
END`

func TestCallsOverManyRows(t *testing.T) {
	testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
		db := scratch.Open(t, asMySQL)
		db.SetMaxOpenConns(1)
		fillNumbers(t, db, 4)
		testdb.Exec(t, db, digitSum, "CREATE FUNCTION width(s TEXT) RETURNS INT BEGIN SET s = s; RETURN LENGTH(s); END", "SET @n = 0")
		verify(t, db, []check{
			{statement: "SELECT COUNT(*) FROM number WHERE digit_sum(n) = 18", want: "670"},
			{statement: "SELECT SUM(width(CONCAT(n, REPEAT('x', 1000)))) FROM number WHERE n < 1000", want: "1002890"},
			{statement: "SELECT SUM(i), MAX(i) FROM (SELECT @n := @n + 1 AS i FROM number) t", want: "50005000|10000"},
		})
	})
}

func TestCallsInReadOnlyTransaction(t *testing.T) {
	testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
		db := scratch.Open(t, asMySQL)
		fillNumbers(t, db, 2)
		testdb.Exec(t, db, digitSum)
		tx, err := db.BeginTx(t.Context(), &sql.TxOptions{ReadOnly: true})
		if err != nil {
			t.Fatal(err)
		}
		var count int
		if err := tx.QueryRow("SELECT COUNT(*) FROM number WHERE digit_sum(n) = ?", 9).Scan(&count); err != nil || count != 10 {
			t.Errorf("got %d, %v; want 10", count, err)
		}
		if err := tx.Commit(); err != nil {
			t.Error(err)
		}
	})
}

func TestArgumentsThatNeverSettle(t *testing.T) {
	for backend, random := range map[string]string{testdb.Postgres: "(random() * 1e9)::int", testdb.MySQL: "FLOOR(RAND() * 1e9)"} {
		t.Run(backend, func(t *testing.T) {
			scratch := testdb.New(t, backend)
			setup := scratch.Open(t, asMySQL)
			fillNumbers(t, setup, 1)
			testdb.Exec(t, setup, digitSum)
			verify(t, scratch.Open(t), []check{{statement: "SELECT n FROM number WHERE digit_sum(" + random + ") > 0", want: "error 1235"}})
		})
	}
}

func TestConcurrentWritersLoseNothing(t *testing.T) {
	const writers, rounds = 8, 10
	testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
		db := scratch.Open(t, asMySQL)
		testdb.Exec(t, db, "CREATE TABLE hits (page INT PRIMARY KEY, n INT NOT NULL, shadow INT NOT NULL DEFAULT 1)",
			"CREATE TRIGGER follow BEFORE UPDATE ON hits FOR EACH ROW SET NEW.shadow = OLD.shadow + 1")
		var wg sync.WaitGroup
		for range writers {
			wg.Go(func() {
				for page := range rounds {
					for _, statement := range []string{
						"INSERT INTO hits (page, n) VALUES (?, 1) ON DUPLICATE KEY UPDATE n = n + 1",
						"UPDATE hits SET n = n + 1 WHERE page = ?",
					} {
						if _, err := db.Exec(statement, page); err != nil {
							t.Errorf("%s: %v", statement, err)
						}
					}
				}
			})
		}
		wg.Wait()
		verify(t, db, []check{{statement: "SELECT SUM(n), SUM(shadow) FROM hits", want: "160|160"}})
	})
}

func TestLongInsertRowByRow(t *testing.T) {
	testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
		db := scratch.Open(t, asMySQL)
		testdb.Exec(t, db, digitSum, "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, s INT)")
		fillNumbers(t, db, 3)
		verify(t, db, []check{
			{statement: "INSERT INTO t (s) SELECT digit_sum(n) FROM number ORDER BY n", want: "1000 affected"},
			{statement: "SELECT COUNT(*), MIN(id), SUM(s) FROM t", want: "1000|1|13500"},
		})
	})
}
