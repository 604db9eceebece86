package verify

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/report"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/rowset"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm"
)

// This file compares what the two databases have, before any call.

// sampleSize is how many rows of each table the arguments of calls are drawn from.
const sampleSize = 32

const lacking = "the target lacks it"

// compareInventory gives each of the source's objects its entry. It returns a sample of each table.
func (v *verifier) compareInventory(ctx context.Context) (map[*schema.Table][]rowset.Row, error) {
	onTarget, err := schema.ReadNames(ctx, v.target)
	if err != nil {
		return nil, v.target.failed(err)
	}
	samples := map[*schema.Table][]rowset.Row{}
	for _, t := range v.ofSource.Tables {
		if !t.View {
			v.Progress("table " + t.Name)
			sample := &rowset.Sample{Size: sampleSize, Seed: v.Seed}
			if err := v.compareTable(ctx, t, sample); err != nil {
				return nil, err
			}
			samples[t] = sample.Rows
		}
	}
	for _, t := range v.ofSource.Tables {
		if t.View && v.wants(t.Name) {
			if e := v.entry(object{report.View, t.Name}); onTarget.Find(t.Name) == nil {
				e.Verdict, e.Reason = report.Differing, lacking
			}
		}
	}
	return samples, v.comparePrograms(ctx)
}

func (v *verifier) compareTable(ctx context.Context, t *schema.Table, sample *rowset.Sample) error {
	e, state := v.entry(object{report.Table, t.Name}), v.state(t)
	r, err := v.readTable(ctx, v.target, t, sample)
	if err != nil {
		return err
	}
	var d difference
	if state.unreadable = r.refusal.number != 0; state.unreadable || r.gap() != state.gap {
		if d, err = v.describeTable(ctx, v.target, t, r); err != nil {
			return err
		}
	} else if d, err = v.compareColumns(ctx, t); err != nil {
		return err
	}
	if state.gap, state.differed = r.gap(), d.What != ""; state.differed {
		e.Verdict, e.Reason = report.Differing, "it differed before any call"
		e.Add(&report.Call{Statement: cmp.Or(d.query, "SELECT * FROM "+t.SQL()) + ";", Verdict: report.Differing, Differences: []report.Difference{d.Difference}})
		return nil
	}
	if e.Verdict = report.Agreeing; t.Auto() == nil {
		return nil
	}
	next, err := readCounters(ctx, [2]*side{v.source, v.target}, t)
	if next[0] != next[1] {
		e.Note(fmt.Sprintf("its next AUTO_INCREMENT value is %d on the source and %d on the target", next[0], next[1]))
	}
	return err
}

// compareColumns finds columns that only the target has, or that it has in another order.
func (v *verifier) compareColumns(ctx context.Context, t *schema.Table) (difference, error) {
	var lists [2]string
	for i, s := range []*side{v.source, v.target} {
		columns, err := each(ctx, s, "SELECT * FROM "+t.SQL()+" LIMIT 0", func(rowset.Row) {})
		if err != nil {
			return difference{}, s.failed(err)
		}
		lists[i] = strings.Join(names(&rowset.Set{Columns: columns}), ", ")
	}
	if lists[0] == lists[1] {
		return difference{}, nil
	}
	return differ(inShape, "the columns of the table "+t.Name, lists[0], lists[1]), nil
}

func (v *verifier) comparePrograms(ctx context.Context) error {
	for _, p := range v.ofSource.Programs {
		if !v.wants(p.Name) {
			continue
		}
		e, copied := v.entry(objectOf(p)), v.ofTarget.Programs.Find(p.Kind, p.Name)
		if described := cmp.Or(copied, p); described.Code != nil && p.Kind != syntax.Event {
			routine := vm.Describe(described.Code)
			v.covered[objectOf(described)] = &coverage{text: routine.Source, lines: routine.Lines}
		}
		switch {
		case copied == nil:
			e.Verdict, e.Reason = report.Differing, lacking
		case p.Code == nil || copied.Code == nil:
			e.Verdict, e.Reason = report.NotChecked, "it cannot be analysed: "+cmp.Or(p.Err, copied.Err).Error()
		case p.Kind == syntax.Event:
			if err := v.compareEvent(ctx, e, p, copied); err != nil {
				return err
			}
		case p.Trigger() != nil && firing(p) != firing(copied):
			e.Verdict, e.Reason = report.Differing, "it fires "+firing(p)+" on the source, and "+firing(copied)+" on the target"
		case !p.SameText(copied):
			e.Note("its definition is not the same on both sides")
		}
	}
	for _, p := range v.ofTarget.Programs { // these two kinds run without being called
		if (p.Kind == syntax.Trigger || p.Kind == syntax.Event) && v.wants(p.Name) && v.ofSource.Programs.Find(p.Kind, p.Name) == nil {
			e := v.entry(objectOf(p))
			e.Verdict, e.Reason = report.Differing, "only the target has it"
		}
	}
	return nil
}

func firing(p *schema.Program) string {
	t := p.Trigger()
	return fmt.Sprint(t.Timing, " ", t.Write, " ON ", strings.ToLower(t.Table.Name))
}

// compareEvent compares the body and the schedule of an event. Only a server's scheduler can run one.
func (v *verifier) compareEvent(ctx context.Context, e *report.Entry, original, copied *schema.Program) error {
	query := "SELECT EXECUTE_AT, INTERVAL_VALUE, INTERVAL_FIELD, STARTS, ENDS, STATUS FROM information_schema.EVENTS " +
		"WHERE EVENT_SCHEMA = DATABASE() AND EVENT_NAME = " + rowset.Quote(original.Name)
	var schedules [2]*rowset.Set
	for i, s := range []*side{v.source, v.target} {
		set, room := new(rowset.Set), roomForRows
		var err error
		if set.Columns, err = each(ctx, s, query, func(row rowset.Row) { set.Add(row, &room) }); err != nil {
			return s.failed(err)
		}
		schedules[i] = set
	}
	switch {
	case !original.SameText(copied):
		e.Verdict, e.Reason = report.Differing, "its body is not the same on both sides"
	case !schedules[0].SameRows(schedules[1]):
		d := contrast(inShape, "the schedule", schedules[0], schedules[1])
		e.Add(&report.Call{Statement: query + ";", Verdict: report.Differing, Differences: []report.Difference{d.Difference}})
	default:
		e.Verdict, e.Reason = report.NotChecked, "events are not run; its body and its schedule are the same on both sides"
	}
	return nil
}
