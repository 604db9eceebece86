package query

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A stage runs a query whose calls have effects in two steps. It first reads the rows of
// the part that has the calls, once, with a projection. It then plans the rest of the
// query over those rows, which it sends to the backend as a table.
type stage struct {
	planner *planner
	share   share
	first   *selection
	// rest returns the query that is left.
	rest func(rows *tree.Inline) tree.Query
}

// stagedLabel is that of the rows of a stage, unless they take a derived table's.
const stagedLabel = "sproc_rows"

// stagePart returns the stage for the first query inside q that has effects, and that
// MySQL computes whole before it goes on. It returns nil if there is none.
func (p *planner) stagePart(ctx context.Context, q tree.Query, sh share) (*stage, error) {
	part, with := firstPart(q)
	if part == nil {
		return nil, nil
	}
	return p.stage(ctx, under(with, part), share{containsCall, sh.builtins, true}, sh, func(rows *tree.Inline) tree.Query {
		return tree.Rewrite(q, func(n tree.Node) tree.Node {
			if derived, ok := n.(*tree.Derived); ok && derived.Query == part && derived.Columns == nil && hasDistinctNames(rows.Columns) {
				rows.Alias = derived.Alias
				return rows
			}
			if n != tree.Node(part) {
				return nil
			}
			names := columnNamesOf(rows)
			return &tree.Select{Fields: byPosition(rows, names), From: rows}
		})
	})
}

func (p *planner) stage(ctx context.Context, first tree.Query, of, sh share, rest func(*tree.Inline) tree.Query) (*stage, error) {
	s, err := p.using(dialect.Use{Kind: dialect.Fetched, Strict: strictWithin(p.env.Use)}).selectionOf(ctx, first, of)
	return &stage{planner: p, share: sh, first: s, rest: rest}, err
}

// firstPart returns the query for [planner.stagePart], and the named queries that it can use.
func firstPart(q tree.Query) (tree.Query, []tree.CTE) {
	var with []tree.CTE
	var parts []tree.Query
	switch n := q.(type) {
	case *tree.SetOp:
		with, parts = n.With, []tree.Query{n.Left, n.Right}
	case *tree.Select:
		with = n.With
		for _, source := range tree.Joined(n.From) {
			derived, ok := source.(*tree.Derived)
			if !ok || derived.Lateral {
				continue
			}
			if constant, ok := derived.Query.(*tree.Select); ok && constant.From == nil { // MySQL computes it while it plans
				parts = slices.Insert(parts, slices.IndexFunc(append(parts, nil), func(q tree.Query) bool { return q == nil || tree.Contains[*tree.Table](q) }), derived.Query)
			} else {
				parts = append(parts, derived.Query)
			}
		}
	}
	for i, named := range with {
		refers := has(named.Query, func(t *tree.Table) bool { return strings.EqualFold(t.Name.String(), named.Name) })
		if withEffects(named.Query) && named.Recursive && refers {
			return nil, nil
		} else if withEffects(named.Query) {
			return named.Query, with[:i]
		}
	}
	if i := slices.IndexFunc(parts, func(q tree.Query) bool { return withEffects(q) }); i >= 0 {
		return parts[i], with
	}
	return nil, nil
}

// stageList returns the stage for a subquery of IN, ANY or ALL that has effects and
// reads nothing of the query around it, or nil.
func (p *planner) stageList(ctx context.Context, n *tree.Select, names *translate.Names, sh share) (*stage, error) {
	var list tree.Query
	outer := tree.Joined(n.From)
	tree.Walk(n, func(node tree.Node) bool {
		if in, ok := node.(*tree.Quantified); ok && list == nil && withEffects(in.Query) &&
			!has(in.Query, func(c *tree.Column) bool { return slices.Contains(outer, names.Source(c)) }) {
			list = in.Query
		}
		_, isQuery := node.(tree.Query)
		return node == tree.Node(n) || !isQuery
	})
	if list == nil {
		return nil, nil
	}
	return p.stage(ctx, under(n.With, list), share{containsCall, sh.builtins, true}, sh, func(rows *tree.Inline) tree.Query {
		return tree.Rewrite[tree.Query](n, func(node tree.Node) tree.Node {
			if node != tree.Node(list) {
				return nil
			}
			return &tree.Select{Fields: byPosition(rows, columnNamesOf(rows)), From: rows}
		})
	})
}

func hasDistinctNames(columns []value.Column) bool {
	for i, c := range columns {
		if value.FindColumn(columns, c.Name) != i || c.Name == "" || len(c.Name) > 64 {
			return false
		}
	}
	return true
}

func columnNamesOf(rows *tree.Inline) (names []string) {
	for _, c := range rows.Columns {
		names = append(names, c.Name)
	}
	return names
}

// byPosition names the columns of some rows by their positions, and returns fields that
// give the first of them some names.
func byPosition(rows *tree.Inline, names []string) (fields []tree.Field) {
	for i := range rows.Columns {
		rows.Columns[i].Name = columnName(i)
	}
	for i, name := range names {
		fields = append(fields, tree.Field{Expr: stagedColumn(i), Name: name, Aliased: true})
	}
	return fields
}

func stagedColumn(i int) *tree.Column { return &tree.Column{Table: stagedLabel, Name: columnName(i)} }

func (s *stage) run(x *execution, params []value.Value, rows dialect.Sink) error {
	staged := &stagedRows{Inline: tree.Inline{Alias: stagedLabel}}
	if err := s.first.into(x, params, staged); err != nil {
		return err
	}
	if err := x.checkPacket(staged.size); err != nil {
		return err
	}
	rest, err := s.planner.selectionOf(x.ctx, s.rest(staged.typed()), s.share)
	if err == nil {
		err = rest.into(x, params, rows)
	}
	if errors.Is(err, dialect.ErrStale) { // which would say that nothing has happened
		return sqlerr.TableTooYoung.New()
	}
	return err
}

// stagedRows is the sink that keeps the rows of a stage.
type stagedRows struct {
	tree.Inline
	cells []value.Value
	// size bounds the bytes that they take as SQL.
	size int
}

func (r *stagedRows) Start(columns []value.Column) error {
	r.Columns = slices.Clone(columns)
	return nil
}

func (r *stagedRows) Row(row []value.Value) error {
	const rowsPerBlock, perValue = 256, 24
	if cap(r.cells)-len(r.cells) < len(row) {
		r.cells = make([]value.Value, 0, len(row)*min(len(r.Rows)+1, rowsPerBlock))
	}
	start := len(r.cells)
	for _, v := range row {
		r.cells, r.size = append(r.cells, v.Shown()), r.size+perValue+2*len(v.Held())
	}
	r.Rows = append(r.Rows, r.cells[start:len(r.cells):len(r.cells)])
	return nil
}

// typed returns the rows, with a type for each column that only its values show one for.
func (r *stagedRows) typed() *tree.Inline {
	for i := range r.Columns {
		t := &r.Columns[i].Type
		if t.Attribute == value.Unrounded {
			*t = t.Plain()
		}
		if t.Kind() != value.KindNull && (t.Base != value.TypeDecimal || t.Length > 0) {
			continue
		}
		*t = value.Type{}
		for _, row := range r.Rows {
			if !row[i].IsNull() {
				*t = widened(*t, row[i])
			}
		}
		*t = knownOrText(*t)
	}
	return &r.Inline
}
