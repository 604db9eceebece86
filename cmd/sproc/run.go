package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/internal/cover"
	"github.com/sproc/sproc/internal/trace"
)

func (a *app) runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run [FILE]...",
		Short: "Run MySQL scripts",
		Long: `Run MySQL scripts on one connection, and print their results. The file - is
standard input. A script may be of any size, in UTF-8, in UTF-16, or in a code
page that it declares with SET NAMES.`,
		Example: `  sproc run orders.sql
  sproc run --db postgres://localhost/shop --format json -e 'CALL report(2024)'
  sproc run --cover cover.html --cover cover.lcov routines.sql tests.sql`,
	}
	flags, texts := addSessionFlags(cmd), addExecute(cmd)
	force := cmd.Flags().BoolP("force", "f", false, "go on after a statement fails")
	reports := cmd.Flags().StringArray("cover", nil, "write coverage to `FILE`, named .html, or .lcov or .info for LCOV; may be repeated")
	cmd.RunE = untilInterrupted(func(ctx context.Context, files []string) error {
		r, err := a.newRunner(flags)
		if err != nil {
			return err
		}
		if err := r.startCoverage(*reports); err != nil {
			return err
		}
		inputs, err := a.inputs(files, *texts)
		if err != nil {
			return err
		}
		r.force, r.showProgress = *force, console.IsTerminal(a.stderr.Writer) && !flags.trace
		err = r.runAll(ctx, inputs)
		if reportErr := r.writeCoverage(*reports); reportErr != nil {
			a.report(reportErr)
			if err == nil {
				return errReported
			}
		}
		return err
	})
	return cmd
}

// coverFormats maps a file extension to its report. Requiring one of them also
// keeps --cover from overwriting a script that was meant as an argument.
var coverFormats = map[string]func(*cover.Profile, io.Writer) error{
	".html": (*cover.Profile).WriteHTML,
	".lcov": (*cover.Profile).WriteLCOV,
	".info": (*cover.Profile).WriteLCOV,
}

func coverFormat(name string) func(*cover.Profile, io.Writer) error {
	return coverFormats[strings.ToLower(filepath.Ext(name))]
}

// startCoverage checks the names of the reports and, if there are any, adds the
// tracer that collects coverage.
func (r *runner) startCoverage(reports []string) error {
	for _, name := range reports {
		if coverFormat(name) == nil {
			return badFlag("cover", fmt.Errorf("want a file named .html, .lcov or .info, not %q", name))
		}
	}
	if len(reports) > 0 {
		r.profile = new(cover.Profile)
		r.tracers = append(r.tracers, coverageTracer{r.profile})
	}
	return nil
}

// A coverageTracer is the tracer of --cover.
type coverageTracer struct{ profile *cover.Profile }

func (t coverageTracer) Trace(_ context.Context, e *driver.Event) {
	t.profile.Record(trace.Kind(e.Kind), (*trace.Routine)(e.Routine), e.Line)
}

func (r *runner) writeCoverage(reports []string) (err error) {
	if r.profile == nil || r.session == nil {
		return nil
	}
	total := r.profile.Total()
	r.stderr.Printf("coverage: %v%% (%d of %s)\n", total.Percent(), total.Run, count(total.Lines, "line"))
	for _, name := range reports {
		var b bytes.Buffer
		err = errors.Join(err, coverFormat(name)(r.profile, &b), os.WriteFile(name, b.Bytes(), 0o666))
	}
	return err
}
