package vm

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/query"
)

// A localQuery is a SELECT without FROM, which needs no round trip.
type localQuery struct {
	source *tree.Select
	fields []*eval.Expr
	where  *eval.Expr
}

// localQuery returns stmt as a query that the client can compute, or nil.
// Several subqueries are left to the backend, where they see one snapshot.
func (l *lifter) localQuery(stmt tree.Stmt) *localQuery {
	q, ok := stmt.(*tree.Select)
	if !ok || q.From != nil || q.With != nil || q.GroupBy != nil || q.Having != nil || q.OrderBy != nil {
		return nil
	}
	subqueries := 0
	tree.Walk(q, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Subquery:
			subqueries++
			return false
		case *tree.RoutineCall:
			c, _ := l.function(n)
			ok = ok && c != nil
		case *tree.Aggregate, *tree.Exists, *tree.Quantified, *tree.Native:
			ok = false
		}
		return ok
	})
	if !ok || subqueries > 1 {
		return nil
	}
	local := &localQuery{source: q}
	for _, field := range q.Fields {
		if field.Expr == nil {
			l.fail(sqlerr.NoTablesUsed.New())
			return local
		}
		local.fields = append(local.fields, l.compileTyped(field.Expr))
	}
	if q.Where != nil {
		local.where = l.frame.program.exprs.Compile(q.Where)
	}
	return local
}

func (s *Session) runLocal(f *frame, q *localQuery, rows dialect.Sink, whole bool) error {
	first, end, err := s.window(f, q.source.Limit, 1)
	if err != nil {
		return err
	}
	found := first < end
	if found && q.where != nil {
		if found, err = q.where.True(&f.Env); err != nil {
			return err
		}
	}
	var table [][]value.Value
	if found {
		row, err := s.evalAll(f, q.fields)
		if err != nil {
			return err
		}
		table = append(table, row)
	}
	columns := make([]value.Column, len(q.fields))
	for i, x := range q.fields {
		columns[i] = value.Column{Name: q.source.Fields[i].Name, Type: x.PeekType(&f.Env)}
		if found {
			columns[i].Type = x.TypeOf(&f.Env, table[0][i])
		}
	}
	if whole {
		s.record(query.Outcome{Affected: -1, Found: int64(len(table))})
	}
	return send(rows, columns, table...)
}

// window returns the part of count rows that a LIMIT clause, or nil, leaves.
func (s *Session) window(f *frame, limit *tree.Limit, count int) (first, end int, err error) {
	if limit == nil {
		return 0, count, nil
	}
	atMost := func(x tree.Expr, most int) int {
		if x == nil || err != nil {
			return 0
		}
		var n int64
		n, err = s.evalInt(f, x)
		return int(min(uint64(n), uint64(most)))
	}
	first = atMost(limit.Offset, count)
	end = first + atMost(limit.Count, count-first)
	return first, end, err
}
