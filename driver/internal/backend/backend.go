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

// A Dialect is an opaque Spec.
type Dialect struct{ spec Spec }

// Wrap makes a Spec opaque.
func Wrap(spec Spec) Dialect { return Dialect{spec} }

// Unwrap returns the Spec of a Dialect.
func Unwrap(d Dialect) Spec { return d.spec }
