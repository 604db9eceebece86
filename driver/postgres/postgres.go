// Package postgres registers the driver "sproc+postgres", which adds stored
// programs to PostgreSQL through pgx. It links no other backend.
//
//	import _ "github.com/sproc/sproc/driver/postgres"
//
//	db, err := sql.Open("sproc+postgres", dsn)
package postgres

import (
	"database/sql"

	"github.com/sproc/sproc/dialect/postgres"
	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/internal/backend"
)

var dialect = backend.NewDialect(backend.Spec{Dialect: postgres.Dialect, Connector: postgres.Connector}).(driver.Dialect)

func init() { sql.Register("sproc+postgres", driver.New(dialect)) }

// Dialect returns the dialect for [driver.Open] and [driver.Wrap].
func Dialect() driver.Dialect { return dialect }
