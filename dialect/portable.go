package dialect

import (
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// Portable returns the error 1235 that a statement would give on a backend
// whatever its tables are, or nil.
func Portable(syntax *Syntax, stmt tree.Stmt) error {
	switch n := stmt.(type) {
	case *tree.Native:
		return nil
	case *tree.Foreign:
		if !syntax.Verbatim {
			return sqlerr.NotSupported.New(n.Construct + " on " + syntax.Name)
		}
	}
	if syntax.NativeOnly && tree.Contains[*tree.Table](stmt) {
		return sqlerr.NotSupported.New("MySQL statements on this backend: declare the routine DIALECT NATIVE")
	}
	if !syntax.Verbatim && hasLateralJSON(stmt) {
		return sqlerr.NotSupported.New("JSON_TABLE of a column on " + syntax.Name)
	}
	return nil
}

// hasLateralJSON reports whether the document of a JSON_TABLE has a column.
func hasLateralJSON(stmt tree.Stmt) (found bool) {
	tree.Walk(stmt, func(n tree.Node) bool {
		table, ok := n.(*tree.JSONTable)
		found = found || ok && tree.Contains[*tree.Column](table.Document)
		return !found
	})
	return found
}
