package dialect

import (
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// Portable returns the error 1235 that a statement would give on a backend
// whatever its tables are, or nil.
func Portable(syntax *Syntax, stmt tree.Stmt) error {
	switch n := stmt.(type) {
	case *tree.Raw:
		return nil
	case *tree.Foreign:
		if !syntax.Verbatim {
			return sqlerr.NotSupported.New(n.Construct + " on " + syntax.Name)
		}
	}
	if syntax.NativeOnly && tree.Contains[*tree.Table](stmt) {
		return sqlerr.NotSupported.New("MySQL statements on this backend: declare the routine DIALECT NATIVE")
	}
	return nil
}
