// Package testdb gives tests an empty database on each backend.
//
// SQLite is always there. PostgreSQL and MySQL are used when
// SPROC_TEST_POSTGRES and SPROC_TEST_MYSQL hold the DSN of a user who may
// create databases. Otherwise their tests are skipped or, if
// SPROC_TEST_REQUIRE is set, fail.
package testdb

import (
	"database/sql"
	"fmt"
	"math/rand/v2"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	_ "github.com/jackc/pgx/v5/stdlib" // registers "pgx"
	_ "modernc.org/sqlite"             // registers "sqlite"
)

// The backends, named as in "sproc+postgres".
const (
	SQLite   = "sqlite"
	Postgres = "postgres"
	MySQL    = "mysql"
)

// Backends lists every backend.
var Backends = []string{SQLite, Postgres, MySQL}

// A DB is a scratch database, dropped when its test ends.
type DB struct {
	Backend string
	Name    string
	DSN     string // it has a query part, so "&key=value" can follow
}

// Each runs test on a scratch database of every backend.
func Each(t *testing.T, test func(t *testing.T, db DB)) {
	t.Helper()
	for _, backend := range Backends {
		t.Run(backend, func(t *testing.T) { test(t, New(t, backend)) })
	}
}

// New makes a scratch database. On a server, options follow its name in CREATE DATABASE.
func New(t testing.TB, backend string, options ...string) DB {
	t.Helper()
	db := DB{Backend: backend, Name: scratchName()}
	if backend == SQLite {
		db.DSN = "file:" + filepath.Join(t.TempDir(), db.Name+".db") +
			"?_pragma=busy_timeout(10000)&_pragma=journal_mode(wal)&_pragma=synchronous(off)&_pragma=foreign_keys(1)"
		return db
	}
	return db.onServer(t, serverOf(t, "SPROC_TEST_"+strings.ToUpper(backend)), options...)
}

// NewLowerCase makes a scratch database on the MySQL server that
// SPROC_TEST_MYSQL_LOWER_CASE names, which has lower_case_table_names=1.
func NewLowerCase(t testing.TB) DB {
	t.Helper()
	return DB{Backend: MySQL, Name: scratchName()}.onServer(t, serverOf(t, "SPROC_TEST_MYSQL_LOWER_CASE"))
}

func scratchName() string { return fmt.Sprintf("sproc_test_%08x", rand.Uint32()) }

// serverOf returns an environment variable that names a server, or ends the test.
func serverOf(t testing.TB, variable string) string {
	t.Helper()
	server := os.Getenv(variable)
	if server == "" {
		if os.Getenv("SPROC_TEST_REQUIRE") != "" {
			t.Fatalf("%s is not set", variable)
		}
		t.Skipf("%s is not set", variable)
	}
	return server
}

// onServer creates db on the server that has a DSN.
func (db DB) onServer(t testing.TB, server string, options ...string) DB {
	t.Helper()
	backend := db.Backend
	admin := DB{Backend: backend, DSN: server}.Bare(t)
	drop := "DROP DATABASE " + db.Name
	var err error
	if backend == Postgres {
		drop += " WITH (FORCE)"
		db.DSN, err = postgresDSN(server, db.Name)
	} else {
		db.DSN, err = mysqlDSN(server, db.Name)
	}
	if err != nil {
		t.Fatal(err)
	}
	if _, err := admin.Exec("CREATE DATABASE " + db.Name + " " + strings.Join(options, " ")); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if _, err := admin.Exec(drop); err != nil {
			t.Error(err)
		}
	})
	if backend == Postgres {
		// A session takes the server's zone, in which a timestamptz would be shown
		// and an hour may be repeated. A test that wants another zone asks for it.
		Exec(t, admin, "ALTER DATABASE "+db.Name+" SET timezone = 'UTC'")
	}
	return db
}

// Account returns how CREATE USER, GRANT and DROP USER should name a user that a
// test logs in as. On MySQL it includes the host that the tests connect from,
// because the server prefers an anonymous user of that host to a user of any host.
func (db DB) Account(t testing.TB, user string) string {
	t.Helper()
	if db.Backend != MySQL {
		return user
	}
	host, err := Text(t.Context(), db.Bare(t), "SELECT SUBSTRING_INDEX(USER(), '@', -1)")
	Must(t, err)
	return user + "@'" + host + "'"
}

func postgresDSN(server, name string) (string, error) {
	u, err := url.Parse(server)
	if err != nil {
		return "", err
	}
	query := u.Query()
	query.Set("application_name", name)
	u.Path, u.RawQuery = name, query.Encode()
	return u.String(), nil
}

func mysqlDSN(server, name string) (string, error) {
	config, err := mysql.ParseDSN(server)
	if err != nil {
		return "", err
	}
	config.DBName = name
	if err := config.Apply(mysql.Charset("utf8mb4", "")); err != nil {
		return "", err
	}
	return config.FormatDSN(), nil
}

// WithZeroDates returns db with sessions that may store a date with zero parts, which
// MySQL's default sql_mode forbids and MariaDB's allows.
func (db DB) WithZeroDates() DB {
	if db.Backend == MySQL {
		db.DSN += "&sql_mode=" + url.QueryEscape("REPLACE(REPLACE(@@sql_mode, 'NO_ZERO_DATE', ''), 'NO_ZERO_IN_DATE', '')")
	}
	return db
}

// Bare opens the database with the backend's own driver.
func (db DB) Bare(t testing.TB) *sql.DB {
	t.Helper()
	if db.Backend == Postgres {
		return open(t, "pgx", db.DSN)
	}
	return open(t, db.Backend, db.DSN)
}

// Open opens the database with sproc, whose driver the test must import.
// Each option is a "key=value" of the DSN.
func (db DB) Open(t testing.TB, options ...string) *sql.DB {
	t.Helper()
	return open(t, "sproc+"+db.Backend, strings.Join(append([]string{db.DSN}, options...), "&"))
}

func open(t testing.TB, driver, dsn string) *sql.DB {
	t.Helper()
	pool, err := sql.Open(driver, dsn)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := pool.Close(); err != nil {
			t.Error(err)
		}
	})
	return pool
}
