package query

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
)

// expressionLookup returns the query for the rows that are equal to one in a key with
// expressions. It has the backend compute those, as the index does.
func (p *planner) expressionLookup(t *target, key dialect.ExpressionKey, lock bool) tree.Query {
	columns := sqlparse.Holes{Local: func(name, field string) *tree.Local {
		if i := t.table.Column(name); i >= 0 && field == "" {
			return &tree.Local{Slot: i}
		}
		return nil
	}}
	where := concat(sql("TRUE"))
	for _, part := range key.Parts {
		ofRow := tree.Rewrite(sqlparse.Native(part.SQL, p.env.Syntax.Flavour, 0, columns), func(n tree.Node) tree.Node {
			column, ok := n.(*tree.Local)
			if !ok {
				return nil
			}
			c := &t.table.Columns[column.Slot]
			param := &tree.Param{Index: column.Slot, Type: c.Type}
			if cast := p.cast(c); cast != "" {
				return castTo(param, cast).Native()
			}
			return param
		})
		where = concat(where, sql("AND ("+part.Indexed+") ="), parenthesised(skim.Tokens(ofRow.Parts)))
	}
	return &tree.Select{Fields: fieldsOf(t.columnsOf(t.name.Name)), From: &tree.Table{Name: t.name}, Where: where.Native(), Lock: tree.Lock{Update: lock, Write: lock}}
}
