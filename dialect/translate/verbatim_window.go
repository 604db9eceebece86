package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// The window functions that heed no frame, and those of them that MariaDB wants an order for.
var (
	ranking   = strings.Fields("rank dense_rank percent_rank cume_dist ntile lag lead")
	frameless = append([]string{"row_number"}, ranking...)
)

// over prints the OVER clause of a call, if it has one.
func (v *verbatim) over(n *tree.Aggregate) string {
	w := n.Over
	if w == nil {
		return ""
	}
	order, frame := v.orders("ORDER BY", v.sortedBy(distanceOrder(w), nil)), w.Frame
	if slices.Contains(frameless, n.Name) {
		frame = ""
	}
	if order == "" && slices.Contains(ranking, n.Name) {
		order = " ORDER BY NULL"
	}
	return " OVER (" + strings.TrimSpace(clause("PARTITION BY", ", ", mapped(mapped(w.PartitionBy, v.groupedBy), v.expr))+order+" "+frame) + ")"
}

// withoutDefault returns LAG or LEAD with a default as a choice between calls without
// one, if the server needs that. Otherwise it returns nil.
func (v *verbatim) withoutDefault(n *tree.Aggregate) tree.Expr {
	if n.Name != "lag" && n.Name != "lead" || len(n.Args) < 3 || v.server.Has(dialect.LagDefault) {
		return nil
	}
	neighbour := func(e tree.Expr) tree.Expr {
		return &tree.Aggregate{Name: n.Name, Args: []tree.Expr{e, n.Args[1]}, Over: n.Over}
	}
	return callOf("if", callOf("isnull", neighbour(callOf("isnull", n.Args[0]))), n.Args[2], neighbour(n.Args[0]))
}

// distanceOrder returns the order of a window, in the unit of its frame's distances.
func distanceOrder(w *tree.Window) []tree.Order {
	if !w.Interval {
		return w.OrderBy
	}
	return mapped(w.OrderBy, func(o tree.Order) tree.Order {
		o.Expr = callOf("timestampdiff", &tree.Literal{Value: value.String("MICROSECOND")}, &tree.Literal{Value: epoch}, o.Expr)
		return o
	})
}

var epoch = value.DateTime(value.Civil{Year: 1970, Month: 1, Day: 1}, 0)
