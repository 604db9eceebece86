package translate

import (
	"cmp"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// Portable returns the error 1235 that a statement or expression would give on
// a backend whatever its tables are, or nil. It needs no server, and looks at
// the nested statements and the calls of functions too.
func Portable(syntax *dialect.Syntax, root tree.Node) (err error) {
	tree.Walk(root, func(n tree.Node) bool {
		switch n := n.(type) {
		case tree.Stmt:
			err = cmp.Or(err, checkStatement(syntax, n))
		case *tree.RoutineCall:
			// A name that merely starts like MySQL's may be a stored function's.
			if !builtin.InFamily(n.Name) {
				err = cmp.Or(err, CheckFunction(syntax, n))
			}
		}
		return err == nil
	})
	return err
}

// CheckFunction returns error 1235 if call names a function of MySQL's that
// neither the client nor the backend has. The caller must have ruled out that
// it is a stored function.
func CheckFunction(syntax *dialect.Syntax, call *tree.RoutineCall) error {
	if syntax.MySQLFunctions || call.Schema != "" || !builtin.Lacks(call.Name) {
		return nil
	}
	return sqlerr.NotSupported.New(strings.ToUpper(call.Name) + "() on " + syntax.Name)
}

func checkStatement(syntax *dialect.Syntax, stmt tree.Stmt) error {
	switch n := stmt.(type) {
	case *tree.Native:
		return nil
	case *tree.Foreign:
		if !syntax.ForeignStatements && !n.Upkeep && (n.Locks == nil || !syntax.DescribesTables) {
			return sqlerr.NotSupported.New(n.Construct + " on " + syntax.Name)
		}
	}
	if syntax.Printer == dialect.PrintNativeOnly && tree.Contains[*tree.Table](stmt) {
		return sqlerr.NotSupported.New("MySQL statements on this backend: declare the routine DIALECT NATIVE")
	}
	return nil
}
