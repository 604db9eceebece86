package driver

import (
	"github.com/sproc/sproc/dialect/generic"
	"github.com/sproc/sproc/driver/internal/backend"
)

// A Dialect says which kind of database a connector reaches. The packages
// postgres, mysql and sqlite each have one, and [Generic] serves any other.
// The zero value is not usable.
type Dialect struct{ spec backend.Spec }

func init() { backend.NewDialect = func(spec backend.Spec) any { return Dialect{spec} } }

// Generic returns the dialect of a database that sproc knows nothing about.
// Routines that send SQL to it must have the characteristic DIALECT NATIVE.
// placeholder is what its driver takes for a parameter: "?", or else what goes
// before the parameter's number, such as "$", ":" or "@p".
func Generic(placeholder string) Dialect {
	return Dialect{backend.Spec{Dialect: generic.New(generic.Standard, generic.Placeholder(placeholder))}}
}
