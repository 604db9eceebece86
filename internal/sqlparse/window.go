package sqlparse

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// startsOver reports whether the clauses of a window function start at tokens[i].
func (p *patcher) startsOver(i int) bool {
	if skim.At(p.tokens, i).Is("from") && skim.At(p.tokens, i+1).IsAny("first", "last") {
		i += 2
	}
	if skim.At(p.tokens, i).IsAny("respect", "ignore") && skim.At(p.tokens, i+1).Is("nulls") {
		i += 2
	}
	return skim.At(p.tokens, i).Is("over")
}

// windowOptions passes [FROM FIRST] [RESPECT NULLS], which say what happens anyway.
// MySQL refuses their alternatives too.
func (p *patcher) windowOptions() bool {
	if p.At("over") || !skim.At(p.tokens, p.pos-1).Is(")") || !p.startsOver(p.pos) {
		return false
	}
	p.Accept("from", "first")
	if option := p.AcceptOne("FROM LAST", "IGNORE NULLS"); option != "" {
		p.FailAt(p.Offset(), sqlerr.NotSupported.New(option))
	}
	p.Accept("respect", "nulls")
	return true
}

// window converts a window, which may build on one of the named ones.
func (c *converter) window(spec *ast.WindowSpec, named []ast.WindowSpec) *tree.Window {
	w, base := &tree.Window{}, spec.Ref
	if spec.OnlyAlias {
		base = spec.Name
	}
	if base.L != "" {
		i := slices.IndexFunc(named, func(s ast.WindowSpec) bool { return s.Name.L == base.L })
		if i < 0 {
			c.fail(sqlerr.UnknownWindow.New(base.O))
			return w
		}
		defer c.ascend()
		if !c.descend() {
			return w
		}
		w = c.window(&named[i], slices.Concat(named[:i], named[i+1:]))
	}
	if spec.PartitionBy != nil {
		w.PartitionBy = each(spec.PartitionBy.Items, func(item *ast.ByItem) tree.Expr { return c.expr(item.Expr) })
	}
	if spec.OrderBy != nil {
		w.OrderBy = c.orderBy(spec.OrderBy)
	}
	if spec.Frame != nil {
		c.frame(w, spec.Frame)
	}
	return w
}

func (c *converter) frame(w *tree.Window, f *ast.FrameClause) {
	start, end, unit := &f.Extent.Start, &f.Extent.End, "RANGE"
	w.Interval = start.Unit != ast.TimeUnitInvalid || end.Unit != ast.TimeUnitInvalid
	if f.Type == ast.Rows {
		if unit = "ROWS"; w.Interval {
			c.fail(sqlerr.IntervalOfRows.New())
		}
	}
	w.Frame = unit + " BETWEEN " + c.bound(start, w.Interval) + " AND " + c.bound(end, w.Interval)
}

func (c *converter) bound(b *ast.FrameBound, isInterval bool) string {
	side := " PRECEDING"
	if b.Type == ast.Following {
		side = " FOLLOWING"
	}
	switch {
	case b.Type == ast.CurrentRow:
		return "CURRENT ROW"
	case b.UnBounded:
		return "UNBOUNDED" + side
	}
	distance, ok := c.expr(b.Expr).(*tree.Literal)
	switch {
	case !ok || isInterval && b.Unit == ast.TimeUnitInvalid:
		c.fail(errFrameBound)
		return ""
	case isInterval:
		return c.microseconds(distance.Value, b.Unit.String()) + side
	}
	return strconv.FormatUint(distance.Value.Uint64(), 10) + side
}

// microseconds returns the length of an interval.
func (c *converter) microseconds(amount value.Value, unit string) string {
	if strings.Contains(unit, "MONTH") || unit == "QUARTER" || unit == "YEAR" {
		c.fail(errFrameInMonths)
		return ""
	}
	var context builtin.Context
	start := value.DateTime(value.Civil{Year: 1000, Month: 1, Day: 1}, 6)
	length := value.Null
	end, err := builtin.Lookup("date_add").Call(&context, start.Type(), []value.Value{start, amount, value.String(unit)})
	if err == nil {
		length, err = builtin.Lookup("timestampdiff").Call(&context, value.IntType, []value.Value{value.String("MICROSECOND"), start, end})
	}
	if err != nil || length.IsNull() || length.Sign() < 0 {
		c.fail(errFrameBound)
	}
	return length.Text()
}
