package property

import (
	"context"
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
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
	only  = flag.Int("case", -1, "the one case of generated programs to run")
)

// random returns the source of a test's nth case.
func random(n int) *rand.Rand { return rand.New(rand.NewPCG(*seed, uint64(n))) }

func pick[T any](r *rand.Rand, list []T) T { return list[r.IntN(len(list))] }

// A subject is one way to run MySQL's statements.
type subject struct {
	name    string
	backend string // or "" for MariaDB through its own driver
	conn    *sql.Conn
}

// mariaDB names the subject that is MariaDB through its own driver.
const mariaDB = "mariadb"

// subjects returns connections to databases that have run setup, all with the
// tests' clock. The first is the reference, which the others must agree with.
func subjects(t *testing.T, setup ...string) []subject {
	var list []subject
	add := func(name, backend string, conn *sql.Conn, setup []string) {
		testdb.SetClock(t, conn)
		testdb.Exec(t, conn, setup...)
		list = append(list, subject{name, backend, conn})
	}
	available := func(backend string) bool {
		return backend == testdb.SQLite || os.Getenv("SPROC_TEST_"+strings.ToUpper(backend))+os.Getenv("SPROC_TEST_REQUIRE") != ""
	}
	if available(testdb.MySQL) {
		_, conn := testdb.MariaDB(t)
		add(mariaDB, "", conn, setup)
	}
	for _, backend := range testdb.Backends {
		if available(backend) {
			db := testdb.New(t, backend)
			add(backend+"-plain", backend, testdb.Pin(t, db.Open(t, "sproc_sql=mysql", "sproc_optimize=off")), setup)
			add(backend, backend, testdb.Pin(t, db.Open(t, "sproc_sql=mysql")), nil)
			if backend == testdb.MySQL {
				add(backend+"-multi", backend, testdb.Pin(t, db.Open(t, "sproc_sql=mysql", "multiStatements=true")), nil)
			}
		}
	}
	return list
}

// An answer is what a subject gave for a script.
type answer struct {
	subject subject
	script  []string
	// text is what is compared. It has a line for each statement, with its rows and its error.
	text string
	// own is the same for the statements that begin with [ownAnswer], whose lines in text are empty.
	own    string
	errors []*driver.Error
}

// ownAnswer begins a statement whose answer may differ between backends, but not with
// the optimisations of one.
const ownAnswer = "/* own */ "

// raised reports whether a statement failed with an error number.
func (a answer) raised(number uint16) bool {
	return slices.ContainsFunc(a.errors, func(e *driver.Error) bool { return e.Number == number })
}

// onlyError returns the number of the error if the script gave that and no rows, and otherwise 0.
func (a answer) onlyError() uint16 {
	if len(a.errors) != 1 || strings.TrimSpace(a.text) != showError(a.errors[0]) {
		return 0
	}
	return a.errors[0].Number
}

// messages returns the messages of the errors on one line.
func (a answer) messages() string {
	var texts []string
	for _, e := range a.errors {
		texts = append(texts, strings.ReplaceAll(e.Message, "\n", " "))
	}
	return strings.Join(texts, "; ")
}

// run runs a script to its end, whatever SQL errors it meets. Any other error stops
// the test, because subjects that have all lost their connections would agree.
func (s subject) run(t *testing.T, script []string) answer {
	a := answer{subject: s, script: script}
	texts, own := make([]string, len(script)), make([]string, len(script))
	for i, statement := range script {
		var err error
		if texts[i], err = s.query(t.Context(), statement); err != nil {
			e := sqlError(err)
			if e == nil {
				t.Fatalf("%s: %s: %v", s.name, statement, err)
			}
			if strings.HasPrefix(statement, "SELECT") || strings.HasPrefix(statement, "WITH") {
				texts[i] = "" // a server has sent the rows before the failure, and we deliberately have not
			}
			// An empty set just before the error does not count, as a server starts one for a query that then fails.
			texts[i] = strings.TrimSpace(strings.TrimRight(texts[i], ";") + " " + showError(e))
			a.errors = append(a.errors, e)
		}
		if strings.HasPrefix(statement, ownAnswer) {
			texts[i], own[i] = "", texts[i]
		}
	}
	a.text, a.own = strings.Join(texts, "\n"), strings.Join(own, "\n")
	return a
}

// alwaysOneRow names a column of a query that either gives a row or fails. When a
// handler catches the failure, MariaDB has already begun the result set, and we
// deliberately send none. The name tells that remnant from a set that is really empty.
const alwaysOneRow = "always_one_row"

// query returns the rows of a statement's result sets, up to its error. Each set ends with a semicolon.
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
		start := len(text)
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
		failed := s.name == mariaDB && len(text) == start && slices.ContainsFunc(columns, func(c *sql.ColumnType) bool { return c.Name() == alwaysOneRow })
		if len(columns) > 0 && !failed {
			text += ";"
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
	case []byte:
		return show(string(v), typeName)
	case string:
		if typeName == "DATETIME" && strings.Contains(v, ".") { // a time.Time has no scale
			return strings.TrimSuffix(strings.TrimRight(v, "0"), ".")
		}
	}
	return fmt.Sprint(cell)
}

// sqlError returns the numbered error of either driver, or nil.
func sqlError(err error) *driver.Error {
	if e, ok := errors.AsType[*driver.Error](err); ok {
		return e
	}
	if e, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return &driver.Error{Number: e.Number, SQLState: string(e.SQLState[:]), Message: e.Message}
	}
	return nil
}

func showError(e *driver.Error) string { return fmt.Sprintf("error %d (%s)", e.Number, e.SQLState) }
