package verify

import (
	"context"
	"fmt"
	"slices"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/generate"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/report"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/rowset"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/routines/syntax"
)

// A subject is a view or a program with the calls that were generated for it.
type subject struct {
	object
	calls []generate.Call
	// harm orders the subjects, so that those whose writes may stay cannot disturb the others.
	harm int
}

// runGenerated makes up calls for every view, routine and trigger, and compares them.
func (v *verifier) runGenerated(ctx context.Context, samples map[*schema.Table][]rowset.Row) error {
	subjects, err := v.generate(ctx, samples)
	if err != nil {
		return err
	}
	for i, s := range subjects {
		v.Progress(fmt.Sprintf("%s %s (%d of %d)", s.kind, s.name, i+1, len(subjects)))
		if err := v.runSubject(ctx, s); err != nil {
			return err
		}
		if err := v.restoreCounters(ctx); err != nil {
			return err
		}
	}
	return nil
}

// generate makes all calls before the first one runs, so that none depends on what another wrote.
func (v *verifier) generate(ctx context.Context, samples map[*schema.Table][]rowset.Row) (subjects []subject, err error) {
	answers := map[string]rowset.Row{}
	g := &generate.Generator{Database: v.ofSource, Samples: samples, Seed: v.Seed}
	g.FirstRow = func(query string) rowset.Row {
		if _, asked := answers[query]; !asked && err == nil {
			answers[query], err = firstRow(ctx, v.source, query)
		}
		return answers[query]
	}
	for _, t := range v.ofSource.Tables {
		if t.View && v.wants(t.Name) {
			subjects = append(subjects, subject{object: object{report.View, t.Name}, calls: []generate.Call{{"SELECT * FROM " + t.SQL()}}})
		}
	}
	for _, p := range v.ofSource.Programs {
		if p.Code == nil || p.Kind == syntax.Event || !v.wants(p.Name) {
			continue
		}
		clear(answers)
		s := subject{object: objectOf(p), calls: g.Calls(p, v.Calls)}
		if len(s.calls) > 0 {
			if t := v.newTrial(s.calls[0], false); t.effects.DefinesTables || t.effects.DefinesPrograms {
				s.harm = 2
			} else if t.outlastsRollback() {
				s.harm = 1
			}
		}
		subjects = append(subjects, s)
	}
	slices.SortStableFunc(subjects, func(a, b subject) int { return a.harm - b.harm })
	return subjects, v.source.failed(err)
}

func (v *verifier) runSubject(ctx context.Context, s subject) error {
	const mostLate = 2
	e, late := v.entry(s.object), 0
	for _, call := range s.calls {
		if v.stalePrograms {
			if err := v.readPrograms(ctx); err != nil {
				return err
			}
		}
		t := v.newTrial(call, false)
		if late == mostLate {
			t.skip("earlier calls did not finish in time")
		}
		if err := t.run(ctx); err != nil {
			return err
		}
		if t.credit(e); t.late {
			late++
		}
	}
	return nil
}

// credit counts the call, and its time, for an entry.
func (t *trial) credit(e *report.Entry) {
	e.Add(t.result)
	e.SourceTime, e.TargetTime = e.SourceTime+report.Duration(t.sourceTime), e.TargetTime+report.Duration(t.targetTime)
	if t.kept {
		e.Note("what it wrote could not be undone, and stays on both sides")
	}
}
