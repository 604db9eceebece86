package vm

import (
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// jsonTable computes the rows of a JSON_TABLE for a backend that lacks it. It
// returns nil for one that has it.
func (l *lifter) jsonTable(table *tree.JSONTable) tree.Node {
	if l.Syntax.Verbatim {
		return nil
	}
	if l.inView {
		l.fail(sqlerr.NotSupported.New("a view of JSON_TABLE"))
		return table
	}
	if err := translate.Portable(l.Syntax, &tree.Select{From: table}); err != nil {
		l.fail(err)
		return table
	}
	l.plan.reusable = false
	l.fail(l.sync())
	document, err := l.eval(l.frame, table.Document)
	var rows *tree.Inline
	if err == nil {
		rows, err = builtin.JSONTable(l.values.Context, table, document)
	}
	if l.fail(err); err != nil {
		return table
	}
	return rows
}
