// Package sqlite registers the driver "sproc+sqlite", which adds stored
// programs to SQLite through modernc.org/sqlite. It links no other backend.
//
//	import _ "github.com/sproc/sproc/driver/sqlite"
//
//	db, err := sql.Open("sproc+sqlite", dsn)
package sqlite

import (
	"database/sql"

	"github.com/sproc/sproc/dialect/sqlite"
	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/internal/backend"
)

var dialect = backend.NewDialect(backend.Spec{Dialect: sqlite.Dialect, Connector: sqlite.Connector}).(driver.Dialect)

func init() { sql.Register("sproc+sqlite", driver.New(dialect)) }

// Dialect returns the dialect for [driver.Open] and [driver.Wrap].
func Dialect() driver.Dialect { return dialect }
