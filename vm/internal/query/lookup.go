package query

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// find returns the rows that are equal to row in the columns of a key.
func (w *writer) find(t *target, key dialect.Key, row []value.Value, lock bool) ([][]value.Value, error) {
	name := cacheKey(slices.Concat(key.Columns, key.Prefixes), len(key.Columns), lock)
	return w.lookUp(t, name, func() tree.Query { return t.lookup(key, lock) }, t.withPrefixes(key, row))
}

// findByExpression is find for the ith of a table's keys with expressions.
func (w *writer) findByExpression(t *target, i int, row []value.Value, lock bool) ([][]value.Value, error) {
	return w.lookUp(t, cacheKey(nil, i+1, lock), func() tree.Query { return w.expressionLookup(t, t.table.ExpressionKeys[i], lock) }, row)
}

// lookUp runs the query for whole rows that has a name, and plans it the first time.
func (w *writer) lookUp(t *target, name string, build func() tree.Query, params []value.Value) ([][]value.Value, error) {
	query := t.lookups[name]
	if query == nil {
		var err error
		own := *w.planner
		own.env.LockReads = false // this is no read of the statement's, and must lock no gap
		if query, err = own.selection(w.ctx, build()); err != nil {
			return nil, err
		}
		query.readAs([]*target{t}, len(t.fields))
		t.lookups[name] = query
	}
	var rows [][]value.Value
	err := query.into(w.execution, params, eachRow(func(row []value.Value) error {
		rows = append(rows, slices.Clone(row))
		return nil
	}))
	return rows, err
}

// lookup returns the query of find. A prefix is compared by LEFT, which an index on an
// expression can serve, and also matched by LIKE, which MySQL's kind of index can.
func (t *target) lookup(key dialect.Key, lock bool) tree.Query {
	fields := t.columnsOf(t.name.Name)
	call := func(name string, args ...tree.Expr) tree.Expr { return &tree.Call{Name: name, Args: args} }
	var where tree.Expr
	for i, at := range key.Columns {
		cond := t.equal(fields, []int{at})
		if key.Prefixes != nil && key.Prefixes[i] > 0 {
			param, text := len(fields)+2*i, t.table.Columns[at].Type
			text.Length = value.AnyLength
			prefix := call("left", fields[at], &tree.Literal{Value: value.Int(int64(key.Prefixes[i]))})
			cond = call("and", call("=", prefix, &tree.Param{Index: param, Type: text}),
				call("like", fields[at], &tree.Param{Index: param + 1, Type: text}, &tree.Literal{Value: value.String(likeEscape)}))
		}
		if where != nil {
			cond = call("and", where, cond)
		}
		where = cond
	}
	return &tree.Select{Fields: fieldsOf(fields), From: &tree.Table{Name: t.name}, Where: where, Lock: tree.Lock{Update: lock, Write: lock}}
}

const likeEscape = "!"

var likeEscaper = strings.NewReplacer(likeEscape, likeEscape+likeEscape, "%", likeEscape+"%", "_", likeEscape+"_")

// withPrefixes returns the parameters of a lookup: the row and, if the key has
// prefixes, each of those with a pattern that matches whatever is equal to it.
func (t *target) withPrefixes(key dialect.Key, row []value.Value) []value.Value {
	if key.Prefixes == nil {
		return row
	}
	params := slices.Clone(row[:len(t.fields)])
	for i, at := range key.Columns {
		text, as := row[at].Text(), value.Binary
		if t.table.Columns[at].Type.Kind() == value.KindString {
			letters := []rune(text)
			text, as = string(letters[:min(len(letters), key.Prefixes[i])]), value.String
		} else {
			text = text[:min(len(text), key.Prefixes[i])]
		}
		params = append(params, as(text), as(likeEscaper.Replace(strings.TrimRight(text, " "))+"%"))
	}
	return params
}
