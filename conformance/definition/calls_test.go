package definition

import (
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sproc/sproc/driver"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
)

var (
	seed = flag.Uint64("seed", 1, "the seed of the samples")
	rows = flag.Int("rows", 150, "how many rows of samples there are")
)

// storedRows is how many of the samples are also written to a generated column.
const storedRows = 30

// A call is a line of testdata.
type call struct {
	at, expression string
	// stored is the type of the generated column, or empty if the value varies.
	stored string
	// rounded is set if the value is that of a function of the C library, whose last digit may differ.
	rounded bool
}

// readCalls returns the calls of each file. A paragraph may start with the marker
// "#! varies", if a table cannot store its values, or with "#! rounded".
func readCalls(t *testing.T) map[string][]call {
	t.Helper()
	paths, err := filepath.Glob("testdata/*.calls")
	testdb.Must(t, err)
	files := map[string][]call{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		testdb.Must(t, err)
		name, marker := strings.TrimSuffix(filepath.Base(path), ".calls"), ""
		for i, line := range strings.Split(string(text), "\n") {
			if line == "" || strings.HasPrefix(line, "#!") {
				marker = line
			} else if line[0] != '#' {
				files[name] = append(files[name], newCall(fmt.Sprintf("%s:%d", path, i+1), line, marker))
			}
		}
	}
	return files
}

func newCall(at, line, marker string) call {
	c := call{at: at, rounded: marker == "#! rounded"}
	var typed bool
	if c.expression, c.stored, typed = strings.Cut(line, " => "); !typed && marker != "#! varies" {
		c.stored = "LONGBLOB"
	}
	return c
}

// withSamples returns a connection to a database that has the table sample. The
// options do not apply to writing the samples, which have values that MySQL 8 refuses.
func withSamples(t *testing.T, backend string, count int, options ...string) *sql.Conn {
	t.Helper()
	const setZone = "SET time_zone = 'America/New_York'"
	db := testdb.New(t, backend)
	c := testdb.Pin(t, db.Open(t, "sproc_sql=mysql"))
	testdb.Exec(t, c, setZone, "CREATE TABLE sample ("+sampleDeclarations()+")")
	r := rand.New(rand.NewPCG(*seed, 0))
	for id := range count {
		row := sampleRow(r, id)
		_, err := c.ExecContext(t.Context(), "INSERT INTO sample VALUES (?"+strings.Repeat(", ?", len(row)-1)+")", row...)
		testdb.Must(t, err)
	}
	if options != nil {
		c = testdb.Pin(t, db.Open(t, append(options, "sproc_sql=mysql")...))
		testdb.Exec(t, c, setZone)
	}
	return c
}

func TestCalls(t *testing.T) {
	files := readCalls(t)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var options []string
			if strings.HasPrefix(name, "mysql8_") {
				options = []string{"sproc_compat=mysql8"}
			}
			helped, inGo := withSamples(t, testdb.Postgres, *rows, options...), withSamples(t, testdb.SQLite, *rows, options...)
			for _, call := range files[name] {
				call.compare(t, inGo, "a view", call.inView(t, helped), call.inView(t, inGo))
				if call.stored != "" {
					call.compare(t, inGo, "a table", call.inTable(t, helped), call.inTable(t, inGo))
				}
			}
		})
	}
}

// define runs DDL that has the call, and reports whether it succeeded.
func (call call) define(t *testing.T, c *sql.Conn, statement string) bool {
	t.Helper()
	_, err := c.ExecContext(t.Context(), statement)
	if err != nil {
		t.Errorf("%s: %s: %v", call.at, statement, err)
	}
	return err == nil
}

// inView returns the outcome of the call for each sample.
func (call call) inView(t *testing.T, c *sql.Conn) []string {
	if !call.define(t, c, "CREATE OR REPLACE VIEW computed AS SELECT id, "+call.expression+" AS result FROM sample") {
		return nil
	}
	return outcomes(t, c, "SELECT * FROM computed", 0, *rows)
}

// inTable returns the outcome of writing each of the first samples to a table that stores the call.
func (call call) inTable(t *testing.T, c *sql.Conn) []string {
	names, declarations := "id", "id INT"
	for _, column := range call.columns() {
		names, declarations = names+", "+column[0], declarations+", "+column[0]+" "+column[1]
	}
	if !call.define(t, c, "CREATE OR REPLACE TABLE derived ("+declarations+", result "+call.stored+" AS ("+call.expression+") STORED)") {
		return nil
	}
	failures := outcomes(t, c, "INSERT INTO derived ("+names+") SELECT "+names+" FROM sample", 0, storedRows)
	values := outcomes(t, c, "SELECT id, result FROM derived", 0, storedRows)
	for id, failure := range failures {
		values[id] += failure
	}
	return values
}

// columns returns the name and type of each column that the call reads.
func (call call) columns() (columns [][2]string) {
	words := strings.FieldsFunc(call.expression, func(r rune) bool { return strings.ContainsRune(" (),-~", r) })
	for _, c := range sampleColumns {
		for name := range strings.FieldsSeq(c.names) {
			if slices.Contains(words, name) {
				columns = append(columns, [2]string{"`" + name + "`", c.declaration})
			}
		}
	}
	return columns
}

// outcomes returns the value or error of a statement for each of a range of samples.
// It divides the range until each failure is that of one row.
func outcomes(t *testing.T, c *sql.Conn, statement string, from, to int) []string {
	t.Helper()
	list := make([]string, to-from)
	result, err := c.QueryContext(t.Context(), statement+" WHERE id >= ? AND id < ?", from, to)
	if err == nil {
		for result.Next() {
			var id int
			var text sql.NullString
			testdb.Must(t, result.Scan(&id, &text))
			if list[id-from] = "NULL"; text.Valid {
				list[id-from] = strconv.Quote(text.String)
			}
		}
		err = errors.Join(result.Err(), result.Close())
	}
	e, failed := errors.AsType[*driver.Error](err)
	switch middle := (from + to) / 2; {
	case !failed:
		testdb.Must(t, err)
		return list
	case middle == from:
		return []string{fmt.Sprintf("error %d: %s", e.Number, e.Message)}
	default:
		return append(outcomes(t, c, statement, from, middle), outcomes(t, c, statement, middle, to)...)
	}
}

func (call call) compare(t *testing.T, c *sql.Conn, place string, got, want []string) {
	t.Helper()
	const shown = 2
	differing, values := 0, 0
	for id := range min(len(got), len(want)) {
		if strings.HasPrefix(got[id], `"`) {
			values++
		}
		if call.agree(got[id], want[id]) {
			continue
		}
		arguments := call.arguments(t, c, id)
		if strings.Contains(arguments, "= NULL") && (got[id] == "NULL" && isError(want[id]) || want[id] == "NULL" && isError(got[id])) {
			continue // MySQL leaves it open whether a bad argument is looked at beside NULL
		}
		if differing++; differing <= shown {
			t.Errorf("%s: %s in %s, with%s\n got %.200s\nwant %.200s", call.at, call.expression, place, arguments, got[id], want[id])
		}
	}
	if values == 0 && len(got) > storedRows {
		t.Errorf("%s: %s has no value for any sample", call.at, call.expression)
	}
}

func (call call) arguments(t *testing.T, c *sql.Conn, id int) (text string) {
	for _, column := range call.columns() {
		text += " " + column[0] + " = " + outcomes(t, c, "SELECT id, "+column[0]+" FROM sample", id, id+1)[0]
	}
	return text
}

func isError(outcome string) bool { return strings.HasPrefix(outcome, "error") }

// kindred equates the errors for a number that is too large, and those for a document that
// is not valid. Which one a value gets depends on the step that finds it out.
var kindred = strings.NewReplacer("1916", "1264", "1690", "1264", "4037", "4038")

// agree lets a definition refuse a value that PostgreSQL has no form for: a date with a
// zero part, or text with a NUL character.
func (call call) agree(got, want string) bool {
	failsWith := func(outcome string, code sqlerr.Code) bool {
		return strings.HasPrefix(outcome, fmt.Sprintf("error %d:", code.Number))
	}
	number := func(outcome string) string { before, _, _ := strings.Cut(outcome, ":"); return kindred.Replace(before) }
	x, errX := strconv.ParseFloat(strings.Trim(got, `"`), 64)
	y, errY := strconv.ParseFloat(strings.Trim(want, `"`), 64)
	switch {
	case got == want, failsWith(got, sqlerr.NotSupported) && strings.HasSuffix(got, " in a definition"):
		return true
	case failsWith(got, sqlerr.IncorrectValue) && (strings.Contains(got, "0x00") || strings.Contains(got, "Unicode escape")):
		return true
	case isError(got):
		return number(got) == number(want)
	default:
		return call.rounded && errX == nil && errY == nil && math.Abs(x-y) <= math.Abs(y)*1e-14
	}
}
