package vm

import (
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm/internal/link"
)

// compileLiterals returns the program of a request that is a long INSERT of literals, or
// nil. Parsing and translating such a statement would cost several times what storing its
// rows does. So only its first rows are compiled, and the values of all travel beside them.
func (ip *interpreter) compileLiterals() *link.Program {
	r, mode := &ip.request, ip.conn.Values.Mode
	if len(r.Text) <= maxCachedText || r.Native != nil || !ip.optimised() {
		return nil
	}
	head, rows := sqlparse.CutLiteralRows(r.Text, mode)
	if rows == nil {
		return nil
	}
	compiled, err := compile.Statement(head, ip.Options(mode))
	if err != nil || len(compiled.Code) != 1 {
		return nil
	}
	n, ok := compiled.Code[0].SQL.(*tree.Insert)
	if !ok || n.Ignore || n.Query != nil {
		return nil
	}
	n.Literals = rows
	return ip.statements.link(statementKey{}, compiled, false)
}
