package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

func (p *printer) windowFunction(ns *namespace, n *tree.Aggregate) operand {
	if !ns.aggregates || ns.clause == "HAVING" {
		return p.invalid(sqlerr.WindowMisplaced.New())
	}
	inner := *ns
	inner.aliasFirst, inner.inWindow = false, true
	return p.aggregateOf(&inner, n, p.exprs(&inner, n.Args))
}

// window prints an OVER clause, which can use the aliases of the select list.
func (p *printer) window(ns *namespace, w *tree.Window) string {
	if w == nil {
		return ""
	}
	inner := *ns
	inner.aliasInner, inner.aliases = false, slices.DeleteFunc(slices.Clone(ns.selected), func(it item) bool {
		return hasAggregate(&tree.Select{Fields: []tree.Field{{Expr: it.expr}}}, true)
	})
	partition := clause("PARTITION BY", ", ", mapped(p.exprs(&inner, w.PartitionBy), p.equalityKey))
	if strings.HasPrefix(w.Frame, "RANGE") && strings.ContainsAny(w.Frame, "0123456789") {
		return " OVER (" + strings.TrimSpace(partition+p.rangeOrder(&inner, w)+" "+w.Frame) + ")"
	}
	return " OVER (" + strings.TrimSpace(partition+p.innerOrder(&inner, w.OrderBy, nil)+" "+w.Frame) + ")"
}

// rangeOrder prints the ORDER BY of a window whose frame reaches a distance from the
// current row's key.
func (p *printer) rangeOrder(ns *namespace, w *tree.Window) string {
	order := w.OrderBy
	if len(order) != 1 {
		p.fail(sqlerr.RangeNeedsOneKey.New())
		return ""
	}
	x := p.expr(ns, order[0].Expr)
	switch kind := x.Type.Kind(); {
	case w.Interval && kind.IsTemporal():
		x = p.microseconds(x)
	case w.Interval:
		p.fail(sqlerr.IntervalOfNonDate.New())
	case kind.IsText() && x.Type.Base != value.TypeBit:
		p.fail(sqlerr.RangeNeedsNumber.New())
	case kind.IsTemporal():
		p.refuse("a distance in a RANGE of dates or times")
	}
	if _, same := p.speller.Key(x.Operand, true); !same && x.Wide { // no distance can be added to such a key
		x = p.convert(x, value.DoubleType)
	}
	return clause("ORDER BY", ", ", p.appendOrder(nil, x.nonConstant(), order[0].Desc))
}

// microseconds returns a date as a number that an interval can be added to.
func (p *printer) microseconds(x operand) operand {
	if x.Type.Kind() == value.KindTime {
		p.refuse("an INTERVAL in the frame of a window that is ordered by a TIME")
	}
	return p.apply(funcCall{Name: "timestampdiff", Args: []operand{p.literal(value.String("MICROSECOND")), p.literal(epoch), x}, Type: value.IntType}, nil)
}
