package property

import (
	"context"
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/driver"
	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	"github.com/sproc/sproc/internal/testdb"
)

var (
	seed  = flag.Uint64("seed", 1, "of the generated cases")
	scale = flag.Int("scale", 1, "multiplies the number of cases")
)

// random returns the source of a test's nth case.
func random(n int) *rand.Rand { return rand.New(rand.NewPCG(*seed, uint64(n))) }

func pick[T any](r *rand.Rand, list []T) T { return list[r.IntN(len(list))] }

// A subject is one way to run MySQL's statements.
type subject struct {
	name string
	conn *sql.Conn
}

// subjects returns connections to databases that have run setup. The first is
// the one that the others must agree with.
func subjects(t *testing.T, setup ...string) []subject {
	var list []subject
	available := func(backend string) bool {
		return backend == testdb.SQLite || os.Getenv("SPROC_TEST_"+strings.ToUpper(backend))+os.Getenv("SPROC_TEST_REQUIRE") != ""
	}
	if available(testdb.MySQL) {
		list = append(list, subject{"mariadb", testdb.Pin(t, testdb.New(t, testdb.MySQL).Bare(t))})
		testdb.Exec(t, list[0].conn, setup...)
	}
	for _, backend := range testdb.Backends {
		if available(backend) {
			db := testdb.New(t, backend)
			plain := subject{backend + "-plain", testdb.Pin(t, db.Open(t, "sproc_sql=mysql", "sproc_optimize=off"))}
			testdb.Exec(t, plain.conn, setup...)
			list = append(list, plain, subject{backend, testdb.Pin(t, db.Open(t, "sproc_sql=mysql"))})
		}
	}
	return list
}

// An answer is what a script gave: text to compare, and the messages of its errors.
type answer struct{ text, messages string }

// An excuse reports whether two answers may differ.
type excuse func(got, want answer) bool

// run runs a script to its end, whatever fails.
func (s subject) run(t *testing.T, script []string) answer {
	var a answer
	texts := make([]string, len(script))
	for i, statement := range script {
		var err error
		if texts[i], err = s.query(t.Context(), statement); err != nil {
			texts[i] = strings.TrimSpace(texts[i] + " " + describe(err))
			a.messages += " (" + err.Error() + ")"
		}
	}
	a.text = strings.Join(texts, "\n")
	return a
}

// query returns the rows of a statement's result sets, up to its error. A set
// without rows leaves no trace, as a server starts one for a query that then fails.
func (s subject) query(ctx context.Context, statement string) (text string, err error) {
	rows, err := s.conn.QueryContext(ctx, statement)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	for more := true; more; more = rows.NextResultSet() {
		columns, _ := rows.ColumnTypes() // it fails only after an error, which Err reports
		cells, targets := make([]any, len(columns)), make([]any, len(columns))
		for i := range cells {
			targets[i] = &cells[i]
		}
		for rows.Next() {
			if err := rows.Scan(targets...); err != nil {
				return text, err
			}
			texts := make([]string, len(cells))
			for i, cell := range cells {
				texts[i] = show(cell, columns[i].DatabaseTypeName())
			}
			text += "[" + strings.Join(texts, "|") + "]"
		}
	}
	return text, rows.Err()
}

// show hides only how a driver carries a value.
func show(cell any, typeName string) string {
	switch v := cell.(type) {
	case nil:
		return "NULL"
	case time.Time:
		if typeName == "DATE" {
			return v.Format(time.DateOnly)
		}
		return v.Format(time.DateTime + ".999999")
	case float64:
		return fmt.Sprint(v + 0) // without the sign of a zero
	case []byte:
		return show(string(v), typeName)
	case string:
		if strings.Trim(v, "-0.") == "" {
			return strings.TrimPrefix(v, "-") // MariaDB has a DECIMAL zero with a sign
		}
		if typeName == "DATETIME" && strings.Contains(v, ".") { // a time.Time has no scale
			return strings.TrimSuffix(strings.TrimRight(v, "0"), ".")
		}
	}
	return fmt.Sprint(cell)
}

func describe(err error) string {
	if e, ok := errors.AsType[*driver.Error](err); ok {
		return fmt.Sprint("error ", e.Number)
	}
	if e, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return fmt.Sprint("error ", e.Number)
	}
	return err.Error()
}

// differences runs a script on every subject, and describes the answers if some
// are neither that of the first nor excused.
func differences(t *testing.T, all []subject, script []string, excused excuse) string {
	want := all[0].run(t, script)
	var wrong []answer
	names := map[answer][]string{}
	for _, s := range all[1:] {
		if got := s.run(t, script); got.text != want.text && (excused == nil || !excused(got, want)) {
			if names[got] == nil {
				wrong = append(wrong, got)
			}
			names[got] = append(names[got], s.name)
		}
	}
	if wrong == nil {
		return ""
	}
	report := fmt.Sprintf("%s: %q%s", all[0].name, want.text, want.messages)
	for _, got := range wrong {
		report += fmt.Sprintf("\n%s: %q%s", strings.Join(names[got], ", "), got.text, got.messages)
	}
	return report
}
