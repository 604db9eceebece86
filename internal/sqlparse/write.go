package sqlparse

import (
	"slices"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

func (c *converter) insert(n *ast.InsertStmt) tree.Stmt {
	s := &tree.Insert{Replace: n.IsReplace, Ignore: n.IgnoreErr, Columns: each(n.Columns, columnName), Rows: each(n.Lists, c.exprs)}
	s.Table, _ = c.from(n.Table).(*tree.Table)
	if rows, ok := n.Select.(*ast.SelectStmt); ok && rows.Kind == ast.SelectStmtKindValues && rows.OrderBy == nil && rows.Limit == nil && rows.With == nil {
		s.Rows = each(rows.Lists, func(row *ast.RowExpr) []tree.Expr { return c.exprs(row.Values) })
	} else if n.Select != nil {
		s.Query = c.query(n.Select)
	}
	if c.rowAlias != "" && !c.Failed() {
		c.checkRowAlias(s)
		c.inserted = func(name *ast.ColumnName) tree.Expr { return c.aliased(name, s.Columns) }
	}
	s.OnDuplicate = each(n.OnDuplicate, c.assignment)
	return s
}

func (c *converter) checkRowAlias(s *tree.Insert) {
	switch {
	case len(s.Rows) == 0:
		c.malformed()
	case c.rowAlias == s.Table.Name.Name:
		c.fail(sqlerr.DuplicateAlias.New(c.rowAlias))
	case c.rowColumns != nil && len(c.rowColumns) != len(s.Rows[0]):
		c.fail(sqlerr.ViewColumnCount.New())
	case len(s.Columns) > 0 && len(s.Columns) != len(s.Rows[0]):
		c.fail(sqlerr.ValueCount.New(1))
	}
	for i, name := range c.rowColumns {
		if indexOfName(c.rowColumns, name) < i {
			c.fail(sqlerr.DuplicateColumn.New(name))
		}
	}
}

func indexOfName(names []string, name string) int {
	return slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}

// aliased returns the inserted value that name means after VALUES … AS alias, or nil.
func (c *converter) aliased(name *ast.ColumnName, columns []string) tree.Expr {
	written := &tree.Column{Table: name.Table.O, Name: name.Name.O}
	qualified := strings.EqualFold(written.Table, c.rowAlias)
	i := indexOfName(c.rowColumns, written.Name)
	switch {
	case qualified && c.rowColumns == nil:
		return &tree.Inserted{Column: written.Name, Name: written}
	case i < 0 || !qualified && written.Table != "":
		return nil
	case !qualified && c.overTables: // only their descriptions could tell whether it is one of their columns
		c.fail(errAliasInSubquery)
		return nil
	case len(columns) == 0:
		return &tree.Inserted{Position: i, Name: written}
	default:
		return &tree.Inserted{Column: columns[i], Name: written}
	}
}

func (c *converter) assignment(n *ast.Assignment) tree.Assignment {
	return tree.Assignment{Table: n.Column.Table.O, Column: n.Column.Name.O, Value: c.expr(n.Expr)}
}

func (c *converter) update(n *ast.UpdateStmt) tree.Stmt {
	return &tree.Update{
		With: c.with(n.With), Ignore: n.IgnoreErr, From: c.from(n.TableRefs), Set: each(n.List, c.assignment),
		Where: c.filter(n.Where), OrderBy: c.orderBy(n.Order), Limit: c.limit(n.Limit),
	}
}

func (c *converter) delete(n *ast.DeleteStmt) tree.Stmt {
	s := &tree.Delete{
		With: c.with(n.With), Ignore: n.IgnoreErr, From: c.from(n.TableRefs),
		Where: c.filter(n.Where), OrderBy: c.orderBy(n.Order), Limit: c.limit(n.Limit),
	}
	if n.Tables != nil {
		s.Targets = each(n.Tables.Tables, func(t *ast.TableName) string { return t.Name.O })
	}
	return s
}
