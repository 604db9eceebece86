package main

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"io"
	"strings"
	"time"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/cmd/sproc/internal/database"
	"github.com/sproc/sproc/cmd/sproc/internal/render"
	"github.com/sproc/sproc/cmd/sproc/internal/script"
	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/internal/cover"
	"github.com/sproc/sproc/internal/sqlerr"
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
	tracers []driver.Tracer

	profile      *cover.Profile    // nil unless coverage is wanted
	progress     *console.Progress // of the script that is running, or nil
	showProgress bool
	force        bool // go on after a statement fails
	failed       bool
}

// newRunner checks the flags, and returns a runner that is not yet connected.
func (a *app) newRunner(flags *sessionFlags) (r *runner, err error) {
	r = &runner{app: a}
	if r.printer, err = render.New(a.stdout, flags.format); err != nil {
		return nil, badFlag("format", err)
	}
	if flags.trace {
		r.tracers = append(r.tracers, stepPrinter{a.stderr, &r.index})
	}
	r.address, err = flags.db.address()
	r.address.Compat = cmp.Or(flags.compat.chosen, r.address.Compat)
	return r, err
}

func (r *runner) connect(ctx context.Context) error {
	session, err := r.address.Connect(ctx, r.tracers...)
	if err == nil {
		r.session = session
	}
	return err
}

// runAll opens a session, runs the scripts on it in order, and closes it.
func (r *runner) runAll(ctx context.Context, inputs []input) (err error) {
	if r.address.Compat == nil {
		if r.address.Compat, err = r.compatOfDumps(ctx, inputs); err != nil {
			return err
		}
	}
	if err := r.connect(ctx); err != nil {
		return err
	}
	defer closeInto(r.session, &err)
	for _, in := range inputs {
		if err := r.runScript(ctx, in); err != nil && !r.goesOn(ctx, err) {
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
	defer closeInto(file, &err)
	terminal := io.Discard
	if r.showProgress {
		terminal = r.stderr.Writer
	}
	r.progress = console.NewProgress(file, in.size, terminal)
	defer r.progress.Clear()
	reader := script.NewReader(in.name, r.progress, r.session.Options())
	defer reader.Close()
	for ctx.Err() == nil {
		s, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err == nil {
			r.progress.Show(s.Line, time.Now())
			_, err = r.run(ctx, s)
		}
		if _, ofStatement := errors.AsType[*script.Failure](err); err != nil && (!ofStatement || !r.goesOn(ctx, err)) {
			return err
		}
		reader.Options = r.session.Options()
	}
	return ctx.Err()
}

// goesOn reports a failure and returns true, if --force lets the run go on after it.
func (r *runner) goesOn(ctx context.Context, err error) bool {
	if _, unprinted := errors.AsType[outputError](err); !r.force || unprinted || sqlerr.Fatal(err) || ctx.Err() != nil {
		return false
	}
	r.progress.Clear()
	r.report(err)
	r.failed = true
	return true
}

// An outputError says that a result could not be printed.
type outputError struct{ error }

func (e outputError) Unwrap() error { return e.error }

// An outcome is how many rows a statement changed and returned.
type outcome struct {
	affected   int64
	sets, rows int
}

// run runs a statement, and prints the result sets that it sent before any error.
func (r *runner) run(ctx context.Context, s *script.Statement) (o outcome, err error) {
	options := r.session.Options()
	r.printer.Vertical = s.Vertical
	rows, failure := r.session.QueryContext(ctx, s.Text)
	if failure == nil {
		o, err = r.print(rows)
		failure = cmp.Or(rows.Err(), rows.Close())
	}
	if err != nil {
		return o, outputError{err}
	}
	if failure != nil {
		return o, r.index.Explain(s, failure)
	}
	status := r.session.Status()
	o.affected = status.RowsAffected
	for _, warning := range append(status.Omissions, s.Warning) {
		if warning != "" {
			r.progress.Clear()
			r.stderr.Printf("%s: warning: %s\n", s.Place(1, 1), warning)
		}
	}
	if kind, _ := s.Program(); kind != "" {
		r.recordDefinition(s, options)
	}
	return o, nil
}

// print prints every result set of rows. The error that ends them, if any, is
// left in rows.Err.
func (r *runner) print(rows *sql.Rows) (o outcome, err error) {
	for more := true; more; more = rows.NextResultSet() {
		columns, _ := rows.ColumnTypes() // this fails only with the error in rows.Err
		if len(columns) == 0 {
			break
		}
		r.progress.Clear()
		n, err := r.printer.Print(rows, columns)
		if err != nil {
			return o, err
		}
		o.sets, o.rows = o.sets+1, o.rows+n
	}
	return o, nil
}

// recordDefinition records the file and line at which a statement defined a
// routine, for errors, traces and coverage.
func (r *runner) recordDefinition(s *script.Statement, options compile.Options) {
	p, err := compile.Routine(s.Text, options)
	if err != nil {
		return // only the server knows this kind of program, such as a loadable function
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

func (p stepPrinter) Trace(_ context.Context, e *driver.Event) {
	text := e.Kind.String() + " " + e.Routine.Name
	switch e.Kind {
	case driver.EventCall:
		var arguments []string
		for _, v := range e.Stack()[0].Variables {
			if v.Null {
				v.Value = "NULL"
			}
			arguments = append(arguments, v.Name+"="+v.Value)
		}
		text += "(" + strings.Join(arguments, ", ") + ")"
	case driver.EventStatement:
		text = "  " + strings.Join(strings.Fields(e.Text), " ")
	case driver.EventHandler:
		text = "  handler"
	}
	if e.Err != nil {
		text += ": " + e.Err.Error()
	}
	file, line := p.index.Locate(e.Routine, e.Line)
	p.out.Printf("%s:%d:\t%s%s\n", file, line, strings.Repeat("  ", min(max(e.Depth-1, 0), maxIndent)), text)
}
