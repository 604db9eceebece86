package sqlparse

import (
	"slices"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"github.com/sproc/sproc/internal/tree"
)

func (c *converter) insert(n *ast.InsertStmt) tree.Stmt {
	s := &tree.Insert{Replace: n.IsReplace, Ignore: n.IgnoreErr, Columns: each(n.Columns, columnName), Rows: each(n.Lists, c.exprs)}
	s.Table, _ = c.from(n.Table).(*tree.Table)
	if n.Select != nil {
		s.Query = c.query(n.Select)
	}
	if c.rowAlias != "" {
		if c.rowColumns != nil && len(c.rowColumns) != len(s.Columns) {
			c.fail(foreignError("aliases of inserted columns that the INSERT does not list"))
		}
		c.inserted = func(name *ast.ColumnName) tree.Expr { return c.aliased(name, s.Columns) }
	}
	s.OnDuplicate = each(n.OnDuplicate, c.assignment)
	return s
}

// aliased returns the inserted value that name means after VALUES … AS alias, or nil.
func (c *converter) aliased(name *ast.ColumnName, columns []string) tree.Expr {
	qualified := strings.EqualFold(name.Table.O, c.rowAlias)
	i := slices.IndexFunc(c.rowColumns, func(alias string) bool { return strings.EqualFold(alias, name.Name.O) })
	switch {
	case i >= 0 && (qualified || name.Table.O == ""):
		return &tree.Inserted{Column: columns[i]}
	case qualified:
		return &tree.Inserted{Column: name.Name.O}
	default:
		return nil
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
