package verify

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sproc/sproc/cmd/sproc/internal/transfer"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/analysis"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/report"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/routines/compile"
)

// A trial is one call, on its way to a verdict.
type trial struct {
	*verifier
	statements []string
	codes      []*compile.Program
	steps      []analysis.Step // of all the statements
	effects    *analysis.Effects
	// scripted is set if the call is a statement of a script. What it does must then last.
	scripted bool

	result *report.Call
	trace  *trace
	// runner is the session of the target on which the call is compared.
	runner                 *side
	sourceTime, targetTime time.Duration
	late                   bool // a side was stopped at the time limit
	kept                   bool // its writes could not be undone
	// gaps has the tables that a statement of a script has written, as it left them.
	gaps []newGap
}

// newTrial analyses a call. If that must not run, the trial has its verdict already.
func (v *verifier) newTrial(statements []string, scripted bool) *trial {
	t := &trial{verifier: v, statements: statements, scripted: scripted, runner: v.target}
	t.result = &report.Call{Statement: strings.Join(statements, ";\n") + ";"}
	for _, text := range statements {
		code, err := analysis.CompileStatement(text, v.mode)
		if err != nil {
			t.skip("the statement cannot be analysed: " + err.Error())
			break
		}
		t.codes, t.steps = append(t.codes, code), append(t.steps, analysis.Steps(code)...)
	}
	switch t.effects = v.ofSource.Effects(t.steps, v.ofTarget); {
	case t.result.Verdict != "":
	case t.effects.Unsafe != "":
		t.skip(t.effects.Unsafe)
	case t.writes() && !v.AllowWrites:
		t.skip(t.effects.Write + ", which needs --allow-writes")
	}
	return t
}

func (t *trial) skip(reason string) { t.result.Verdict, t.result.Reason = report.NotChecked, reason }

func (t *trial) writes() bool { return t.effects.Write != "" }

// written returns the source's tables that the call may write.
func (t *trial) written() (tables []*schema.Table) {
	for _, name := range t.effects.Writes.Sorted() {
		if table := t.ofSource.Tables.Find(name); table != nil && !table.View && !t.state(table).unreadable {
			tables = append(tables, table)
		}
	}
	return tables
}

// outlastsRollback reports whether the call may write something that a rollback does not undo.
func (t *trial) outlastsRollback() bool {
	return t.writes() && (t.effects.Commits || t.writesUntransactional())
}

func (t *trial) writesUntransactional() bool {
	return slices.ContainsFunc(t.written(), func(table *schema.Table) bool { return !table.Transactional })
}

// canRehearse reports whether a run on the target can be undone. In a *sql.Tx sproc turns a
// routine's COMMIT into a savepoint, but a MySQL server commits for DDL.
func (t *trial) canRehearse() bool {
	e := t.effects
	lasts := e.DefinesTables || e.DefinesPrograms || t.sameBackend() && (e.HasDDL || t.writesUntransactional())
	return t.target != t.traced && !lasts
}

// isChanged reports whether a program that the call may run is not the same on both sides.
func (t *trial) isChanged() bool {
	return slices.ContainsFunc(t.effects.Programs, func(p *schema.Program) bool {
		return !t.ofSource.Programs.Find(p.Kind, p.Name).SameText(t.ofTarget.Programs.Find(p.Kind, p.Name))
	})
}

// reached returns the steps that the call ran or, if the trace cannot tell, all that it may have run.
func (t *trial) reached() []analysis.Step {
	steps := slices.Clone(t.steps)
	if t.trace != nil && !t.trace.partial && !t.isChanged() {
		return append(steps, t.trace.steps...)
	}
	for _, p := range t.effects.Programs {
		steps = append(steps, analysis.Steps(p.Code)...)
	}
	return steps
}

// chance returns why the call's result cannot be compared, or "".
func (t *trial) chance() string {
	if t.effects.Chance == "" && (t.trace == nil || t.trace.dynamic == nil) {
		return ""
	}
	return t.ofSource.OwnEffects(t.reached()).Chance
}

// run carries the trial out, and leaves the two sides ready for the next.
func (t *trial) run(ctx context.Context) error {
	if t.result.Verdict != "" {
		return nil
	}
	rehearsal, err := t.rehearse(ctx)
	if err != nil {
		return err
	}
	if reason := t.chance(); reason != "" && !t.scripted {
		t.skip(reason)
		return t.resetSessions(ctx)
	}
	saved, err := t.prepare(ctx)
	if err != nil {
		return err
	}
	ofSource, ofTarget, err := t.runBoth(ctx)
	if err != nil {
		return err
	}
	for i, o := range rehearsal {
		if i >= len(ofTarget) || o.failure.number != ofTarget[i].failure.number {
			t.trace.partial = true
		}
	}
	if t.late {
		err = t.reconnect(ctx)
	} else {
		err = t.judge(ctx, ofSource, ofTarget)
	}
	if err != nil {
		return err
	}
	if t.result.Verdict != report.NotChecked {
		t.cover(t.trace)
	}
	return t.cleanUp(ctx, saved)
}

// rehearse runs the call on the traced session and undoes it, if that is possible. Otherwise it
// makes that the session on which the call is compared.
func (t *trial) rehearse(ctx context.Context) (outcomes []*outcome, err error) {
	if !t.canRehearse() {
		t.runner = t.traced
		return nil, nil
	}
	if t.writes() {
		if err := t.alignCounters(ctx); err != nil {
			return nil, err
		}
		var tx *sql.Tx
		if tx, err = t.traced.BeginTx(ctx, nil); err != nil {
			return nil, t.traced.failed(err)
		}
		outcomes, err = t.runOn(ctx, t.traced, tx)
		if rollbackErr := tx.Rollback(); err == nil && !isLate(outcomes) {
			err = t.traced.failed(rollbackErr)
		}
	} else {
		outcomes, err = t.runOn(ctx, t.traced, t.traced)
	}
	if err == nil && isLate(outcomes) {
		t.trace.partial = true
		err = t.traced.open(ctx)
	}
	return outcomes, err
}

func isLate(outcomes []*outcome) bool { return len(outcomes) > 0 && outcomes[len(outcomes)-1].late }

// runOn runs the statements on db, which is the session s or a transaction on it. It stops after one that is late.
func (t *trial) runOn(ctx context.Context, s *side, db transfer.Database) (outcomes []*outcome, err error) {
	traced := s == t.traced
	if traced {
		t.trace = t.tracer.start()
		defer func() { t.tracer.trace = nil }()
	}
	for i, text := range t.statements {
		if traced {
			var sends []*send
			if steps := analysis.Steps(t.codes[i]); len(steps) == 1 && steps[0].SendsRows() {
				sends = []*send{{step: steps[0]}}
			}
			t.trace.sends = append(t.trace.sends, sends)
		}
		o, err := s.run(ctx, db, text, t.Timeout)
		if err != nil {
			return nil, err
		}
		if outcomes = append(outcomes, o); o.late {
			break
		}
		if traced {
			t.trace.resolve(ctx, db)
		}
	}
	return outcomes, nil
}

// runBoth runs the call on the source and then on the target. If one is late, the trial has its verdict.
func (t *trial) runBoth(ctx context.Context) (ofSource, ofTarget []*outcome, err error) {
	if ofSource, err = t.runOn(ctx, t.source, t.source); err != nil {
		return nil, nil, err
	}
	if t.late = isLate(ofSource); t.late {
		t.skip(fmt.Sprintf("the source did not finish within %v", t.Timeout))
		return ofSource, nil, nil
	}
	if ofTarget, err = t.runOn(ctx, t.runner, t.runner); err != nil {
		return nil, nil, err
	}
	if t.late = isLate(ofTarget); !t.late {
		for i := range ofSource {
			t.sourceTime, t.targetTime = t.sourceTime+ofSource[i].took, t.targetTime+ofTarget[i].took
		}
		return ofSource, ofTarget, nil
	}
	// A call that nearly took as long on the source says nothing about the target.
	const clearlySlower = 10
	t.skip(fmt.Sprintf("the target did not finish within %v", t.Timeout))
	if took := ofSource[len(ofTarget)-1].took; took < t.Timeout/clearlySlower {
		t.result.Verdict, t.result.Reason = report.Differing, ""
		t.result.Differences = []report.Difference{{What: "the time", Source: report.Duration(took).String(), Target: fmt.Sprintf("stopped after %v", t.Timeout)}}
	}
	return ofSource, ofTarget, nil
}
