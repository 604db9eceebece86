package plan

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/link"
)

// A LocalQuery is a SELECT without FROM, which needs no round trip.
type LocalQuery struct {
	source *tree.Select
	fields []*eval.Expr
	where  *eval.Expr
}

// localQuery returns stmt as a query that the client can compute, or nil.
// Several subqueries are left to the backend, where they see one snapshot.
func (b *builder) localQuery(stmt tree.Stmt) *LocalQuery {
	q, ok := stmt.(*tree.Select)
	if !ok || q.From != nil || q.With != nil || q.GroupBy != nil || q.Having != nil || q.OrderBy != nil {
		return nil
	}
	subqueries := 0
	tree.Walk(q, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Subquery:
			subqueries++
			ok = ok && !usesAlias(n, q.Fields)
			return false
		case *tree.RoutineCall:
			c, _ := b.function(n)
			ok = ok && c != nil
		case *tree.Aggregate, *tree.Exists, *tree.Quantified, *tree.Native:
			ok = false
		}
		return ok
	})
	if !ok || subqueries > 1 {
		return nil
	}
	local := &LocalQuery{source: q}
	for _, field := range q.Fields {
		if field.Expr == nil {
			b.fail(sqlerr.NoTablesUsed.New())
			return local
		}
		local.fields = append(local.fields, b.compileField(field.Expr))
	}
	if q.Where != nil {
		local.where = b.at.Program.Exprs.Compile(q.Where)
	}
	return local
}

// compileField compiles an item of the select list.
func (b *builder) compileField(e tree.Expr) *eval.Expr {
	x := b.compileTyped(e)
	if b.plan.use.Kind == dialect.Shown {
		x = b.at.Program.Exprs.Shown(x)
	}
	if v, ok := e.(*tree.UserVar); ok && b.plan.use.Kind == dialect.Shown {
		computed, variables := x.Eval, &b.conn.UserVars
		x.Eval = func(env *eval.Env) (value.Value, error) {
			if assigned, ok := variables.Time(v.Name); ok {
				return assigned, nil
			}
			return computed(env)
		}
	}
	return x
}

// usesAlias reports whether a subquery may name one of the fields around it.
func usesAlias(subquery *tree.Subquery, fields []tree.Field) (found bool) {
	tree.Walk(subquery, func(n tree.Node) bool {
		c, ok := n.(*tree.Column)
		found = found || ok && c.Table == "" && slices.ContainsFunc(fields, func(f tree.Field) bool {
			return f.Aliased && f.Expr != tree.Expr(subquery) && strings.EqualFold(f.Name, c.Name)
		})
		return !found
	})
	return found
}

// Run computes the query.
func (q *LocalQuery) Run(at *link.Instance) (columns []value.Column, rows [][]value.Value, err error) {
	first, end, err := at.Window(q.source.Limit, 1)
	found := first < end
	if err == nil && found && q.where != nil {
		found, err = q.where.True(&at.Env)
	}
	if err != nil {
		return nil, nil, err
	}
	var row []value.Value
	if found {
		if row, err = at.EvalAll(q.fields); err != nil {
			return nil, nil, err
		}
		rows = append(rows, row)
	}
	columns, err = q.columns(at, row)
	return columns, rows, err
}

// columns describes the query's result, whose row is nil if it has not been computed.
func (q *LocalQuery) columns(at *link.Instance, row []value.Value) (columns []value.Column, err error) {
	columns = make([]value.Column, len(q.fields))
	for i, x := range q.fields {
		columns[i].Name = q.source.Fields[i].Name
		if row != nil {
			columns[i].Type = x.TypeOf(&at.Env, row[i])
		} else if columns[i].Type, err = x.PeekType(&at.Env); err != nil {
			return nil, err
		}
	}
	return columns, nil
}
