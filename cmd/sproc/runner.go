package main

import (
	"context"
	"errors"
	"io"
	"strings"
	"time"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/cmd/sproc/internal/database"
	"github.com/sproc/sproc/cmd/sproc/internal/render"
	"github.com/sproc/sproc/cmd/sproc/internal/script"
	"github.com/sproc/sproc/internal/cover"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/trace"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm"
)

// A runner runs statements on one session, and prints their results.
type runner struct {
	*app
	address database.Address
	session *database.Session
	printer *render.Printer
	index   script.Index
	tracers []trace.Tracer

	profile      *cover.Profile    // nil unless coverage is wanted
	progress     *console.Progress // of the present script, or nil
	showProgress bool
	force        bool // go on after a statement fails
	failed       bool
}

// newRunner checks the flags. The runner has yet to connect.
func (a *app) newRunner(flags *sessionFlags) (r *runner, err error) {
	r = &runner{app: a}
	if r.printer, err = render.New(a.stdout, flags.format); err != nil {
		return nil, badFlag("format", err)
	}
	if flags.trace {
		r.tracers = append(r.tracers, stepPrinter{a.stderr, &r.index})
	}
	r.address, err = flags.db.address()
	return r, err
}

func (r *runner) connect(ctx context.Context) error {
	var tracer trace.Tracer
	if r.tracers != nil {
		tracer = r
	}
	session, err := r.address.Connect(ctx, tracer)
	if err == nil {
		r.session = session
	}
	return err
}

// Trace implements [trace.Tracer].
func (r *runner) Trace(ctx context.Context, e *trace.Event) {
	for _, t := range r.tracers {
		t.Trace(ctx, e)
	}
}

func (r *runner) options() compile.Options { return r.session.Options(r.session.Mode()) }

// runAll runs scripts on a session of their own.
func (r *runner) runAll(ctx context.Context, inputs []input) (err error) {
	if err := r.connect(ctx); err != nil {
		return err
	}
	defer closing(r.session, &err)
	for _, in := range inputs {
		if err := r.runScript(ctx, in); err != nil {
			return err
		}
	}
	if r.failed {
		return errReported
	}
	return nil
}

func (r *runner) runScript(ctx context.Context, in input) (err error) {
	file, err := in.open(ctx)
	if err != nil {
		return err
	}
	defer closing(file, &err)
	terminal := io.Discard
	if r.showProgress {
		terminal = r.stderr.Writer
	}
	r.progress = console.NewProgress(file, in.size, terminal)
	defer r.progress.Clear()
	reader := script.NewReader(in.name, r.progress, r.options())
	for {
		s, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		r.progress.Show(s.Line, time.Now())
		if _, err := r.run(ctx, s); err != nil {
			if !r.force || sqlerr.As(err) == nil || sqlerr.Fatal(err) {
				return err
			}
			r.progress.Clear()
			r.report(err)
			r.failed = true
		}
		reader.Options = r.options()
	}
}

// An outcome is how many rows a statement changed and returned.
type outcome struct {
	affected   int64
	sets, rows int
}

// run runs a statement, and prints the result sets that it sent before any error.
func (r *runner) run(ctx context.Context, s *script.Statement) (o outcome, err error) {
	var results vm.Results
	defer closing(&results, &err)
	options := r.options()
	result, failure := r.session.Exec(ctx, &vm.Request{Text: s.Text, Output: &results})
	o = outcome{affected: result.RowsAffected, sets: len(results.Sets)}
	for i := 0; i < o.sets && ctx.Err() == nil; i++ {
		r.progress.Clear()
		if err := r.printer.Print(results.Sets[i]); err != nil {
			return o, err
		}
		o.rows += results.Sets[i].Len()
	}
	if failure != nil {
		return o, r.index.Explain(s, failure)
	}
	if kind, _ := s.Program(); kind != "" {
		r.defined(s, options)
	}
	return o, nil
}

// defined notes where a routine stands, for errors, traces and coverage.
func (r *runner) defined(s *script.Statement, options compile.Options) {
	p, err := compile.Routine(s.Text, options)
	if err != nil {
		return // it is the server's own kind of program, such as a loadable function
	}
	if r.index.Add(s, p); r.profile != nil {
		r.profile.Include(vm.Describe(p), s.File, s.Line)
	}
}

// A stepPrinter is the tracer of --trace.
type stepPrinter struct {
	out   console.Writer
	index *script.Index
}

// maxIndent is the depth beyond which steps are indented no further.
const maxIndent = 20

func (p stepPrinter) Trace(_ context.Context, e *trace.Event) {
	text := e.Kind.String() + " " + e.Routine.Name
	switch e.Kind {
	case trace.Call:
		var arguments []string
		for _, v := range e.Stack()[0].Variables {
			if v.Null {
				v.Value = "NULL"
			}
			arguments = append(arguments, v.Name+"="+v.Value)
		}
		text += "(" + strings.Join(arguments, ", ") + ")"
	case trace.Statement:
		text = "  " + strings.Join(strings.Fields(e.Text), " ")
	case trace.Handler:
		text = "  handler"
	}
	if e.Err != nil {
		text += ": " + e.Err.Error()
	}
	file, line := p.index.Locate(e.Routine, e.Line)
	p.out.Printf("%s:%d:\t%s%s\n", file, line, strings.Repeat("  ", min(max(e.Depth-1, 0), maxIndent)), text)
}
