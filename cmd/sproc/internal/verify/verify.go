// Package verify runs the same statements on a MySQL server and, through sproc, on the database
// that is to replace it, and compares what they do.
//
// The source runs its own stored programs. On the target a call usually runs twice. The first
// time is a rehearsal, which is traced and then undone: it tells which lines and queries the call
// reaches. The second time is the one that is compared, because a tracer turns off the
// optimisations that the application will have.
//
// The packages beneath this one read the databases' definitions (schema), say what a statement
// may do and what SQL leaves open (analysis), make up calls (generate), sum up rows (rowset), and
// write the result (report).
package verify

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sproc/sproc/cmd/sproc/internal/database"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/analysis"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/report"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

// Options say what to compare, and how.
type Options struct {
	// Source is a MySQL server. Target must have its choice of sproc_compat.
	Source, Target database.Address
	// AllowWrites says that both databases are disposable copies.
	AllowWrites bool
	// Scripts has the statements to run. If it is empty they are generated from Seed, at most
	// Calls for each program, and for those that Only names if it is not empty.
	Scripts []Script
	Seed    uint64
	Calls   int
	Only    []string
	// Timeout limits each statement on each side.
	Timeout time.Duration
	// Now is where both clocks stand. Zone is the time_zone of both sessions, or empty for the source's.
	Now  time.Time
	Zone string
	// Progress is told what is being compared.
	Progress func(what string)
}

// A verifier is one run.
type verifier struct {
	Options
	report *report.Report

	// target and traced are two sessions on the target. They are the same if every call is traced.
	source, target, traced *side
	tracer                 *tracer
	mode                   value.Mode // in which the next statement is read

	// ofSource and ofTarget have the source's tables, and each side's own programs.
	ofSource, ofTarget *analysis.Database
	stalePrograms      bool
	locksTables        bool // a script has said LOCK TABLES
	tables             map[string]*tableState
	// unknowns has, for each user variable whose value may differ between the sides, the reason.
	unknowns map[string]string
	distinct map[string]bool // the answers of isDistinct
	entries  map[object]*report.Entry
	covered  map[object]*coverage
}

// An object is what an entry of the report is about.
type object struct{ kind, name string }

func objectOf(p *schema.Program) object { return object{strings.ToLower(string(p.Kind)), p.Name} }

// Run compares the two databases.
func Run(ctx context.Context, o Options) (_ *report.Report, err error) {
	v := &verifier{
		Options: o, report: &report.Report{Seed: o.Seed, AllowWrites: o.AllowWrites}, tables: map[string]*tableState{},
		unknowns: map[string]string{}, distinct: map[string]bool{}, entries: map[object]*report.Entry{}, covered: map[object]*coverage{},
	}
	defer v.disconnect()
	if err := v.connect(ctx); err != nil {
		return nil, err
	}
	if err := v.readDefinitions(ctx); err != nil {
		return nil, err
	}
	for _, name := range o.Only {
		if t := v.ofSource.Tables.Find(name); (t == nil || !t.View) && !slices.ContainsFunc(v.ofSource.Programs, func(p *schema.Program) bool { return strings.EqualFold(p.Name, name) }) {
			return nil, fmt.Errorf("the source has no routine, trigger, event or view named %s", name)
		}
	}
	samples, err := v.compareInventory(ctx)
	if err != nil {
		return nil, err
	}
	if o.Scripts != nil {
		err = v.runScripts(ctx)
	} else {
		err = v.runGenerated(ctx, samples)
	}
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	v.conclude()
	return v.report, nil
}

func (v *verifier) readDefinitions(ctx context.Context) error {
	if err := v.readTables(ctx); err != nil {
		return err
	}
	return v.readPrograms(ctx)
}

func (v *verifier) readTables(ctx context.Context) error {
	tables, err := schema.ReadTables(ctx, v.source.pool, *v.Target.Compat)
	v.ofSource.Tables, v.ofTarget.Tables = tables, tables
	return v.source.failed(err)
}

func (v *verifier) readPrograms(ctx context.Context) (err error) {
	if v.ofSource.Programs, err = schema.ReadPrograms(ctx, v.source.pool, *v.Target.Compat, scan.MySQL); err != nil {
		return v.source.failed(err)
	}
	v.ofTarget.Programs, err = schema.ReadPrograms(ctx, v.target, *v.Target.Compat, database.SyntaxOf(v.Target.Backend).Flavour)
	v.stalePrograms, v.tracer.programs, v.tracer.steps = false, v.ofTarget.Programs, map[*schema.Program]map[string][]analysis.Step{}
	return v.target.failed(err)
}

// wants reports whether the run is to cover a program or view.
func (v *verifier) wants(name string) bool {
	return v.Only == nil || slices.ContainsFunc(v.Only, func(only string) bool { return strings.EqualFold(only, name) })
}

// entry returns the report's entry for an object, and adds it if it is new.
func (v *verifier) entry(o object) *report.Entry {
	if v.entries[o] == nil {
		v.entries[o] = &report.Entry{Kind: o.kind, Name: o.name}
		v.report.Entries = append(v.report.Entries, v.entries[o])
	}
	return v.entries[o]
}

func (v *verifier) conclude() {
	for o, e := range v.entries {
		if c := v.covered[o]; c != nil {
			e.Coverage = c.summary()
		}
		e.Conclude()
	}
}
