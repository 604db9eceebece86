// Package mysql registers the driver "sproc+mysql", which adds stored
// programs to MySQL through go-sql-driver/mysql. It links no other backend.
//
//	import _ "github.com/sproc/sproc/driver/mysql"
//
//	db, err := sql.Open("sproc+mysql", dsn)
package mysql

import (
	"database/sql"

	"github.com/sproc/sproc/dialect/mysql"
	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/internal/backend"
)

var dialect = backend.NewDialect(backend.Spec{Dialect: mysql.Dialect, Connector: mysql.Connector}).(driver.Dialect)

func init() { sql.Register("sproc+mysql", driver.New(dialect)) }

// Dialect returns the dialect for [driver.Open] and [driver.Wrap].
func Dialect() driver.Dialect { return dialect }
