package vm

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/infoschema"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/query"
)

// show answers a *syntax.Show or *syntax.ShowConditions.
func (ip *interpreter) show(f *frame, command syntax.Stmt, rows dialect.Sink) error {
	c, ok := command.(*syntax.Show)
	if !ok {
		return ip.showConditions(f, command.(*syntax.ShowConditions), rows)
	}
	revised := ip.conn.RevisesDictionary() && slices.Contains([]syntax.Subject{syntax.ShowColumns, syntax.ShowIndex, syntax.ShowCreateTable}, c.Subject)
	var table *tree.Inline
	var err error
	switch onServer := c.Subject == syntax.ShowCreateTable || c.Foreign != nil && translate.Portable(ip.Syntax, c.Foreign) == nil; {
	case onServer && !revised:
		return ip.statement(f, c.Foreign, plan.Use{}, rows)
	case onServer:
		var kept infoschema.Rows
		table, err = &kept.Inline, ip.statement(f, c.Foreign, plan.Use{}, &kept)
	default:
		f.diagnostics.clear()
		table, err = ip.admin.Show(ip.ctx, &f.Instance, c)
	}
	switch {
	case err != nil:
		return err
	case revised && c.Subject == syntax.ShowColumns:
		table = infoschema.ReviseShowColumns(ip.ctx, ip.conn.Backend, c.Name, table)
	case revised && c.Subject == syntax.ShowCreateTable:
		infoschema.ReviseShowCreateTable(table)
	case revised:
		table = infoschema.ReviseShowIndex(ip.ctx, ip.conn.Backend, c.Name, table)
	}
	ip.record(query.Outcome{Affected: -1, Found: int64(len(table.Rows))})
	return send(rows, table.Columns, table.Rows...)
}
