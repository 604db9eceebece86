package prefetch

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/plan"
)

// This file finds out how early answers would stand in the connection's transaction.

// A standing is what may be done with answers that are fetched now.
type standing struct {
	// barred is set if even fetching them could be noticed.
	barred bool
	// open is set if a transaction is open, and snapshot if its reads all see the same.
	open, snapshot bool
}

func (pf *Prefetcher) standing(ctx context.Context) (standing, error) {
	backend := pf.conn.Backend
	current, err := pf.conn.Batch.Transaction(ctx)
	if err != nil {
		return standing{}, err
	}
	options, err := backend.TxOptions(ctx)
	if err != nil {
		return standing{}, err
	}
	s := standing{open: current != dialect.Idle}
	switch level := options.Isolation; {
	case current == dialect.Failed, level != dialect.ReadCommitted && level != dialect.RepeatableRead:
		s.barred = true // under SERIALIZABLE a read leaves a trace
	case level == dialect.RepeatableRead && current == dialect.Open:
		s.snapshot, err = pf.hasSnapshot(ctx, options)
		s.barred = !s.snapshot
	}
	return s, err
}

// hasSnapshot reports whether the open transaction has its snapshot by the time that the
// next query has run. InnoDB takes it only when a query without locks first looks for a row,
// which one that the server finds impossible never does.
func (pf *Prefetcher) hasSnapshot(ctx context.Context, options dialect.TxOptions) (bool, error) {
	if options.Snapshot {
		return true, nil
	}
	if second, ok := pf.conn.Backend.(dialect.SecondConnector); ok {
		if noticed, err := second.ReadIsNoticed(ctx); err != nil || !noticed {
			return true, err
		}
	}
	for _, p := range slices.Backward(pf.witnesses) {
		f, err := pf.planner.Footprints.Statement(ctx, p.Source())
		if err != nil {
			return false, err
		}
		if f.Unknown == "" && !f.Unversioned && !slices.ContainsFunc(f.Tables, func(t *dialect.Table) bool { return t.View || t.Temporary }) {
			return true, nil
		}
	}
	return false, nil
}

const maxWitnesses = 4

// Witness records that a query which takes no locks has given a row, which is nil if
// the caller has not seen it.
func (pf *Prefetcher) Witness(p *plan.Plan, row []value.Value) {
	q, ok := p.Source().(*tree.Select)
	if ok && len(pf.witnesses) < maxWitnesses && !slices.Contains(pf.witnesses, p) && provesRead(q, row) {
		pf.witnesses = append(pf.witnesses, p)
	}
}

// provesRead reports whether q cannot give a row without having read one from a table.
func provesRead(q *tree.Select, row []value.Value) bool {
	isOther := func(s tree.Source) bool { _, isTable := s.(*tree.Table); return !isTable }
	if q.From == nil || q.With != nil || q.Rollup || slices.ContainsFunc(tree.Joined(q.From), isOther) {
		return false
	}
	if q.GroupBy != nil || !tree.Contains[*tree.Aggregate](q) {
		return true
	}
	if len(row) != len(q.Fields) || slices.ContainsFunc(q.Fields, func(f tree.Field) bool { return f.Expr == nil }) {
		return false
	}
	for i, f := range q.Fields {
		if v := row[i]; isZeroWithoutRows(f.Expr) && !v.IsNull() && strings.Trim(v.Text(), "0.") != "" {
			return true
		}
	}
	return false
}

// isZeroWithoutRows reports whether x is an aggregate that gives NULL or 0 for no rows.
func isZeroWithoutRows(x tree.Expr) bool {
	switch x := x.(type) {
	case *tree.Aggregate:
		return x.Over == nil && slices.Contains([]string{"count", "sum", "avg", "min", "max"}, x.Name)
	case *tree.Call:
		if x.Name != "ifnull" && x.Name != "coalesce" || len(x.Args) != 2 {
			return false
		}
		otherwise, ok := x.Args[1].(*tree.Literal)
		return ok && otherwise.Value == value.Int(0) && isZeroWithoutRows(x.Args[0])
	}
	return false
}
