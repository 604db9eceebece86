// Package backend lets the packages below driver make a driver.Dialect, which
// applications can only pass on.
package backend

import (
	"database/sql/driver"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/routines/catalog"
)

// A Spec is all that the driver needs to know of a backend.
type Spec struct {
	Dialect dialect.Dialect
	// Connector opens the real driver. It is nil if there is none to name.
	Connector func(dsn string) (driver.Connector, error)
	// Store, if it is set, holds the catalog in place of the database.
	Store catalog.Store
	// AllNative reads the SQL of every routine as DIALECT NATIVE does.
	AllNative bool
}

// NewDialect returns the driver.Dialect of a Spec. Package driver sets it when
// the program starts: only that package can make one, and a constructor there
// would be public.
var NewDialect func(Spec) any
