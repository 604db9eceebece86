package recipes

import (
	"database/sql"
	"errors"
	"os"
	"testing"

	"github.com/golang-migrate/migrate/v4"
	"github.com/golang-migrate/migrate/v4/database"
	"github.com/golang-migrate/migrate/v4/database/mysql"
	"github.com/golang-migrate/migrate/v4/database/postgres"
	"github.com/golang-migrate/migrate/v4/database/sqlite"
	"github.com/golang-migrate/migrate/v4/source/iofs"

	"github.com/sproc/sproc/internal/testdb"
)

func migrateTarget(backend string, pool *sql.DB) (database.Driver, error) {
	switch backend {
	case "postgres":
		return postgres.WithInstance(pool, &postgres.Config{})
	case "mysql":
		return mysql.WithInstance(pool, &mysql.Config{})
	default:
		return sqlite.WithInstance(pool, &sqlite.Config{})
	}
}

func TestMigrate(t *testing.T) {
	testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
		pool := scratch.Open(t)
		source, err := iofs.New(os.DirFS("testdata"), "migrate")
		testdb.Must(t, err)
		target, err := migrateTarget(scratch.Backend, pool)
		testdb.Must(t, err)

		m, err := migrate.NewWithInstance("iofs", source, "sproc", target)
		testdb.Must(t, err)
		checkMigrations(t, pool, m.Up, m.Down)
		testdb.Must(t, errors.Join(m.Close()))
	})
}
