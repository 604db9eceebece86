package conformance

import (
	"context"
	"database/sql"
	sqldriver "database/sql/driver"
	"flag"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/mysql"
	"github.com/sproc/sproc/driver/postgres"
	"github.com/sproc/sproc/driver/sqlite"
	"github.com/sproc/sproc/internal/testdb"
)

var record = flag.Bool("record", false, "rewrite the corpus's results from the reference server")

func TestCorpus(t *testing.T) {
	if *record {
		t.Skip("the results are being recorded")
	}
	eachFile(t, func(t *testing.T, s *script) {
		// The runs mostly wait for their servers, so they all go at once.
		var runs sync.WaitGroup
		compat := driver.WithCompat(s.compat())
		run := func(name string, connect func(*testing.T) client) {
			runs.Go(func() { t.Run(name, func(t *testing.T) { connect(t).check(t, s) }) })
		}
		for _, backend := range testdb.Backends {
			run(backend, func(t *testing.T) client { return connect(t, testdb.New(t, backend), compat).withTwin(t, s) })
			run(backend+"-unoptimised", func(t *testing.T) client {
				return connect(t, testdb.New(t, backend), compat, driver.WithoutOptimizations()).withTwin(t, s)
			})
		}
		run("pgbouncer", func(t *testing.T) client { return connectPooled(t, compat) })
		runs.Wait()
	})
}

// TestReference checks that the corpus has the reference servers' own answers, or records them.
func TestReference(t *testing.T) {
	eachFile(t, func(t *testing.T, s *script) {
		c := connectReference(t, s.compat())
		if !*record {
			c.check(t, s)
			return
		}
		for i, step := range s.steps {
			if !c.runs(step) {
				continue
			}
			if got, err := c.run(t.Context(), step.text); !step.want.matches(got) {
				t.Logf("%s:%d: recorded (error: %v)", s.path, step.line+1, err)
				s.steps[i].want = got
			}
		}
		testdb.Must(t, os.WriteFile(s.path, []byte(s.String()), 0o600))
	})
}

func eachFile(t *testing.T, test func(*testing.T, *script)) {
	t.Helper()
	paths, err := filepath.Glob("testdata/*.sql")
	testdb.Must(t, err)
	more, err := filepath.Glob(filepath.Join("testdata", mysql8Folder, "*.sql"))
	testdb.Must(t, err)
	for _, path := range append(paths, more...) {
		name := strings.NewReplacer("testdata/", "", "/", "_", ".sql", "").Replace(filepath.ToSlash(path))
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, parse(t, path, readLines(t, path)))
		})
	}
}

// mysql8Folder has the scripts that give MySQL 8's answers.
const mysql8Folder = "mysql8"

func (s *script) compat() driver.Compat {
	if filepath.Base(filepath.Dir(s.path)) == mysql8Folder {
		return driver.MySQL8
	}
	return driver.MariaDB
}

func readLines(t *testing.T, path string) []string {
	t.Helper()
	text, err := os.ReadFile(path)
	testdb.Must(t, err)
	return strings.Split(strings.ReplaceAll(string(text), "\r\n", "\n"), "\n")
}

var dialects = map[string]func() driver.Dialect{
	testdb.SQLite:   sqlite.Dialect,
	testdb.Postgres: postgres.Dialect,
	testdb.MySQL:    mysql.Dialect,
}

// connect opens db with sproc, for MySQL's SQL and with the external routine "shout".
func connect(t *testing.T, db testdb.DB, options ...driver.Option) client {
	t.Helper()
	options = append(options, driver.WithMySQL(), driver.WithExternal("shout", shout))
	connector, err := driver.Open(dialects[db.Backend](), db.DSN, options...)
	testdb.Must(t, err)
	pool := sql.OpenDB(connector)
	t.Cleanup(func() { testdb.Must(t, pool.Close()) })
	return client{db: db, conn: testdb.Pin(t, pool)}
}

// shout puts its first argument in capitals, as its result and in place.
func shout(_ context.Context, args []sqldriver.Value) (sqldriver.Value, error) {
	text, ok := args[0].(string)
	if !ok {
		return nil, &driver.Error{Number: 5000, SQLState: "45000", Message: "nothing to shout"}
	}
	args[0] = strings.ToUpper(text) + "!"
	return args[0], nil
}

func connectPooled(t *testing.T, compat driver.Option) client {
	t.Helper()
	const variable = "SPROC_TEST_PGBOUNCER"
	address := os.Getenv(variable)
	if address == "" {
		t.Skipf("%s is not set", variable)
	}
	u, err := url.Parse(address)
	testdb.Must(t, err)
	db := testdb.New(t, testdb.Postgres)
	query := u.Query()
	query.Set("default_query_exec_mode", "exec")
	u.Path, u.RawQuery = db.Name, query.Encode()
	db.DSN = u.String()
	c := connect(t, db, compat)
	c.pooled = true
	return c
}

func connectReference(t *testing.T, compat driver.Compat) client {
	t.Helper()
	reference := testdb.MariaDB
	if compat == driver.MySQL8 {
		reference = testdb.MySQL8
	}
	db, conn := reference(t)
	return client{db: db, conn: conn, reference: true}
}
