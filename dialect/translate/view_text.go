package translate

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// maxViewDepth bounds how deeply views of views are followed.
const maxViewDepth = 32

// A viewReader reads the definitions of views, which are native SQL.
type viewReader struct {
	syntax   *dialect.Syntax
	server   dialect.Server
	describe func(tree.Name) (*dialect.Table, error)
}

func newViewReader(ctx context.Context, env dialect.Env) viewReader {
	return viewReader{env.Syntax, env.Server, func(name tree.Name) (*dialect.Table, error) { return env.Tables.Table(ctx, name) }}
}

func (r viewReader) tokens(sql string, mode value.Mode) skim.Tokens {
	return skim.Tokens(sqlparse.Native(sql, r.syntax.Flavour, mode, sqlparse.Holes{}).Parts).TrimEnd()
}

// definition returns a view's query. It is empty if the user may not see it.
func (r viewReader) definition(view *dialect.Table) skim.Tokens {
	t := r.tokens(view.Definition, 0)
	if end := len(t) - 4; view.CheckOption && t.Is(end, "WITH") {
		return t[:end]
	}
	return t
}

// table describes the table that native SQL names. It returns nil for a name that
// is no table, such as that of a WITH query, and for one that the user may not use.
func (r viewReader) table(ref skim.TableRef) *dialect.Table {
	name, _ := ref.Name.Name(func(t scan.Token) string { return scan.Unquote(t, r.syntax.Flavour, 0) })
	table, err := r.describe(name)
	if err != nil {
		return nil
	}
	return table
}

// isFlat reports whether a locking clause on a view reaches every table that it
// reads, because it has no subqueries and is merged into the query that uses it.
func (r viewReader) isFlat(view *dialect.Table, depth int) bool {
	definition := r.definition(view)
	b := definition.Block()
	flat := b.Plain && !view.Materialized && len(definition.Queries()) == 0 && depth < maxViewDepth
	for _, ref := range b.From.Tables() {
		if table := r.table(ref); flat && table != nil && table.View {
			flat = r.isFlat(table, depth+1)
		}
	}
	return flat
}

// allTables calls visit with each table and view that a query names, at any depth
// of the query. The description is nil if the user may not use the table. With has
// the WITH clauses of the enclosing queries.
func (r viewReader) allTables(query, with skim.Tokens, visit func(*dialect.Table)) {
	own, body := query.SplitWith()
	with = slices.Concat(with, own)
	for _, operand := range setOperandsOf(body) {
		for _, ref := range operand.Block().From.Tables() {
			if !defines(with, ref) {
				visit(r.table(ref))
			}
		}
	}
	for _, inner := range query.Queries() {
		r.allTables(inner, with, visit)
	}
}

// defines reports whether WITH clauses give a query the name in ref.
func defines(with skim.Tokens, ref skim.TableRef) bool {
	bare := func(t scan.Token) string { return strings.Trim(t.Text, "`\"") }
	depth := 0
	for i := range with {
		if depth == 0 && len(ref.Name) == 1 && with.IsName(i) && strings.EqualFold(bare(with.At(i)), bare(ref.Name.At(0))) {
			return true
		}
		depth += skim.Nesting(with.At(i))
	}
	return false
}

// setOperandsOf returns the queries that set operators combine, or else the one query.
func setOperandsOf(query skim.Tokens) []skim.Tokens {
	var operands []skim.Tokens
	for {
		operand, rest := query.Until(skim.SetOperators...)
		if operands = append(operands, operand); len(rest) == 0 {
			return operands
		}
		query = rest[1:]
		_ = query.Accept("ALL") || query.Accept("DISTINCT")
	}
}
