package vm

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/query"
)

// show answers a *syntax.Show or *syntax.ShowConditions.
func (ip *interpreter) show(f *frame, command syntax.Stmt, rows dialect.Sink) error {
	c, ok := command.(*syntax.Show)
	if !ok {
		return ip.showConditions(f, command.(*syntax.ShowConditions), rows)
	}
	if c.Foreign != nil && translate.Portable(ip.Syntax, c.Foreign) == nil {
		return ip.statement(f, c.Foreign, plan.Use{}, rows)
	}
	f.diagnostics.clear()
	table, err := ip.admin.Show(ip.ctx, &f.Instance, c)
	if err != nil {
		return err
	}
	ip.record(query.Outcome{Affected: -1, Found: int64(len(table.Rows))})
	return send(rows, table.Columns, table.Rows...)
}
