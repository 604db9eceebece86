package recipes

import (
	"os"
	"testing"

	"github.com/pressly/goose/v3"

	"github.com/sproc/sproc/internal/testdb"
)

func TestGoose(t *testing.T) {
	dialects := map[string]goose.Dialect{testdb.SQLite: goose.DialectSQLite3, testdb.Postgres: goose.DialectPostgres, testdb.MySQL: goose.DialectMySQL}
	testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
		pool, dialect, migrations := scratch.Open(t), dialects[scratch.Backend], os.DirFS("testdata/goose")

		provider, err := goose.NewProvider(dialect, pool, migrations)
		testdb.Must(t, err)
		checkMigrations(t, pool,
			func() error { _, err := provider.Up(t.Context()); return err },
			func() error { _, err := provider.Down(t.Context()); return err })
	})
}
