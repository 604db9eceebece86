package mysql

// MariaDB has no indexes on expressions. Each expression gets an invisible virtual
// column, as it does inside MySQL, which the descriptions of tables leave out.

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// hiddenExpression returns the parenthesised expression of an item of SHOW CREATE TABLE
// that is a hidden column, and otherwise "".
func hiddenExpression(item ddl.Clause) string {
	if !strings.HasPrefix(item.Name(0), dialect.HiddenPrefix) || !item.Has("INVISIBLE") {
		return ""
	}
	return item.Token(item.After("AS")).Text
}

// defineRespelled is [conn.Define] for a server without MySQL 8's DDL. Text is the
// statement up to its query, and send runs the statement with another such text.
func (c *conn) defineRespelled(ctx context.Context, stmt tree.DDL, env dialect.Env, text string, send func(text string) error) error {
	r := &respeller{conn: c, ctx: ctx, env: env, checks: -1}
	if text = r.statement(stmt, text); r.err != nil {
		return r.err
	}
	switch n := stmt.(type) {
	case *tree.CreateTable:
		if r.functional != nil {
			return r.createIndexed(n, func() error { return send(text) })
		}
	case *tree.AlterTable:
		if err := send(text); err != nil {
			return err
		}
		if r.alter(r.afterwards); r.retyped == nil {
			return r.err
		}
		r.added = nil
		r.alter(r.hiddenColumns(" MODIFY ", r.retyped))
		return r.err
	}
	return send(text)
}

// createIndexed creates a table, and then its functional indexes, whose types only the
// server can tell.
func (r *respeller) createIndexed(n *tree.CreateTable, create func() error) error {
	if old, err := r.Table(r.ctx, n.Name); err == nil && n.IfNotExists && (old.Temporary || !n.Temporary) {
		return create()
	}
	if err := create(); err != nil {
		return err
	}
	r.added, r.isNew = nil, false // a query may have given it more columns
	if r.alter(r.functionalItems()); r.err != nil {
		_ = r.exec(r.ctx, "DROP TABLE "+qualifiedName(n.Name)) // the first error is the one to report
	}
	return r.err
}

func (r *respeller) alter(items []string) {
	if r.err == nil && len(items) > 0 {
		r.fail(r.exec(r.ctx, "ALTER TABLE "+qualifiedName(r.name)+" "+joinItems(items)))
	}
}

// exec runs DDL of our own.
func (c *conn) exec(ctx context.Context, sql string) error {
	return c.Run(ctx, &dialect.Request{SQL: sql, Unprepared: true})
}

// A hiddenColumn holds an expression, which is in the server's SQL.
type hiddenColumn struct{ name, expression string }

// functionalItems returns the items of ALTER TABLE that add the functional indexes.
func (r *respeller) functionalItems() []string {
	if r.functional == nil {
		return nil
	}
	if !r.server.Has(dialect.InvisibleColumns) {
		r.fail(r.server.Need(dialect.FunctionalIndexes))
	}
	var names, keys []string
	for _, item := range r.stored() {
		names = append(names, strings.ToLower(item.Name(item.After("KEY"))))
	}
	var columns []hiddenColumn
	for _, key := range r.functional {
		key.Name = ddl.FunctionalName(key, func(name string) bool { return slices.Contains(names, strings.ToLower(name)) })
		names = append(names, strings.ToLower(key.Name))
		parts := ddl.List(key.Parts, func(part tree.KeyPart) string {
			if part.Expr != nil {
				columns = append(columns, r.hiddenColumn(key.Name, part))
				part.Source = quote(columns[len(columns)-1].name)
			}
			return ddl.PartSource(part)
		})
		item := " ADD KEY " + quote(key.Name) + " (" + parts + ")"
		if key.Kind == tree.UniqueKey {
			item = strings.Replace(item, "KEY", "UNIQUE KEY", 1)
		}
		if key.Invisible && r.server.Has(dialect.IgnoredIndexes) {
			item += " IGNORED"
		}
		keys = append(keys, item)
	}
	return append(r.hiddenColumns(" ADD ", columns), keys...)
}

func (r *respeller) hiddenColumn(key string, part tree.KeyPart) hiddenColumn {
	r.fail(ddl.CheckIndexed(r.table(), key, part.Expr))
	for _, def := range r.added {
		if slices.ContainsFunc(tree.ColumnNames(part.Expr), func(name string) bool { return strings.EqualFold(name, def.Name) }) {
			r.fail(r.server.Refuse("an index on an expression whose column the same statement defines"))
		}
	}
	return hiddenColumn{dialect.HiddenPrefix + strings.ToLower(rand.Text()[:12]), r.print(ddl.IndexedValue(part))}
}

// hiddenColumns returns an item of ALTER TABLE for each column. It has the server
// work out their types, in a temporary table.
func (r *respeller) hiddenColumns(verb string, columns []hiddenColumn) (items []string) {
	if r.err != nil {
		return nil
	}
	probe := qualifiedName(tree.Name{Schema: r.name.Schema, Name: dialect.HiddenPrefix + "types"})
	fields := ddl.List(columns, func(c hiddenColumn) string { return c.expression + " AS " + quote(c.name) })
	if r.fail(r.internal().Exec(r.ctx, "CREATE OR REPLACE TEMPORARY TABLE "+probe+" SELECT "+fields+" FROM "+qualifiedName(r.name)+" LIMIT 0")); r.err != nil {
		return nil
	}
	rows, err := r.internal().Query(r.ctx, "SHOW FULL COLUMNS FROM "+probe)
	r.fail(cmp.Or(err, r.internal().Exec(r.ctx, "DROP TEMPORARY TABLE "+probe)))
	for i, row := range rows {
		definition := quote(columns[i].name) + " " + row[1].Text()
		if collation := wire.Text(row[2]); collation != "" {
			definition += " COLLATE " + collation
		}
		items = append(items, verb+definition+" AS ("+columns[i].expression+") VIRTUAL INVISIBLE")
	}
	return items
}

// followHidden returns the items that drop the hidden columns of the keys which a statement
// drops. It notes those whose types the statement may change.
func (r *respeller) followHidden(n *tree.AlterTable) (items []string) {
	if !slices.ContainsFunc(n.Changes, func(c tree.Change) bool {
		_, changes := c.ColumnAfter()
		return changes || c.Action == tree.DropKey || c.Action == tree.ConvertText
	}) {
		return nil
	}
	stored := r.stored()
	for _, item := range stored {
		hidden := hiddenColumn{item.Name(0), hiddenExpression(item)}
		if hidden.expression == "" {
			continue
		}
		if !slices.ContainsFunc(stored, func(key ddl.Clause) bool { return key.Has("KEY") && key.Mentions(hidden.name) && !dropsKey(n, key) }) {
			items = append(items, " DROP COLUMN "+quote(hidden.name))
		} else if r.changesOperand(n, hidden.expression) {
			r.retyped = append(r.retyped, hiddenColumn{hidden.name, requoted(hidden.expression, r.env.Mode)})
		}
	}
	return items
}

func dropsKey(n *tree.AlterTable, key ddl.Clause) bool {
	return slices.ContainsFunc(n.Changes, func(c tree.Change) bool {
		return c.Action == tree.DropKey && c.Key.Kind != tree.ForeignKey && strings.EqualFold(c.Key.Name, key.Name(key.After("KEY")))
	})
}

// changesOperand reports whether a statement changes a column that an expression reads.
func (r *respeller) changesOperand(n *tree.AlterTable, expression string) (changed bool) {
	for _, c := range n.Changes {
		name, changes := c.ColumnAfter()
		changes = changes && strings.Contains(strings.ToLower(neutral(expression, nil)), strings.ToLower(quote(c.Name)))
		if changed = changed || changes || c.Action == tree.ConvertText; changes && !strings.EqualFold(name, c.Name) {
			r.fail(sqlerr.ColumnOfFunctionalKey.New(c.Name))
		}
	}
	return changed
}

// readExpressionKey adds a unique key with an expression to the description of t. Generated
// has the expression of each generated column, since a row that is not stored lacks its value.
func readExpressionKey(t *dialect.Table, name string, parts []ddl.Clause, generated map[string]string) {
	t.ExpressionKeys = append(t.ExpressionKeys, dialect.ExpressionKey{Name: name, Parts: ddl.Map(parts, func(part ddl.Clause) dialect.ExpressionPart {
		sql := part.Token(0).Text
		if part.IsGroup(1) {
			sql = "LEFT(" + sql + ", " + part.Names(1)[0] + ")"
		}
		return dialect.ExpressionPart{SQL: neutral(sql, generated), Indexed: neutral(sql, nil)}
	})})
}

var _ dialect.KeyLister = (*conn)(nil)

// OtherKeys gives only what the server's own information_schema lacks: which checks are
// enforced, and the expressions of hidden columns.
func (c *conn) OtherKeys(ctx context.Context, t *dialect.Table) (keys []tree.Key, err error) {
	r, hidden := &respeller{conn: c, ctx: ctx, name: t.Name}, map[string]string{}
	for _, item := range r.stored() {
		switch {
		case hiddenExpression(item) != "":
			hidden[item.Name(0)] = hiddenExpression(item)
		case item.ConstraintName() != "" && item.Has("CHECK"):
			_, enforced := item.Check()
			keys = append(keys, tree.Key{Kind: tree.Check, Name: item.ConstraintName(), Unenforced: !enforced})
		case item.Token(0).IsAny("KEY", "UNIQUE"):
			parts := ddl.Map(item.Names(item.FirstGroup()), func(name string) tree.KeyPart { return tree.KeyPart{Source: hidden[name]} })
			keys = append(keys, tree.Key{Name: item.Name(item.After("KEY")), Parts: parts})
		}
	}
	return keys, r.err
}
