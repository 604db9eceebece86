package main

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/cmd/sproc/internal/verify"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/report"
)

// verifyFlags are the flags of sproc verify.
type verifyFlags struct {
	verify.Options
	db             *dbFlag
	compat         *compatFlag
	from, format   string
	reports, texts *[]string
}

// reportFormats maps the name of a format, which is also the extension of its files, to its writer.
var reportFormats = map[string]func(*report.Report, io.Writer) error{
	"text": (*report.Report).WriteText,
	"json": (*report.Report).WriteJSON,
	"html": (*report.Report).WriteHTML,
}

func reportFormat(file string) func(*report.Report, io.Writer) error {
	return reportFormats[strings.TrimPrefix(strings.ToLower(filepath.Ext(file)), ".")]
}

func (a *app) verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify --from URL --db URL [FILE]...",
		Short: "Compare a database's answers with those of the MySQL server that it came from",
		Long: `Compare every table, and then run the same statements on a MySQL server and on its
copy. The statements come from the files, or else are generated for each view,
routine and trigger. Both sides are only read, unless --allow-writes says that
they are disposable. The exit code is 1 if anything differs.`,
		Example: `  sproc verify --from mysql://root@localhost/shop --db postgres://localhost/shop
  sproc verify --from mysql://root@localhost/copy --db copy.db --allow-writes --report verify.html`,
	}
	f := &verifyFlags{db: addDB(cmd, true), compat: addCompat(cmd, "that of the source"), texts: addExecute(cmd)}
	flags := cmd.Flags()
	flags.StringVar(&f.from, "from", "", "mysql:// `URL` of the database whose answers are right")
	flags.BoolVar(&f.AllowWrites, "allow-writes", false, "run calls that write too, because both databases are disposable copies")
	flags.Uint64Var(&f.Seed, "seed", 1, "`NUMBER` that chooses the generated calls")
	flags.IntVar(&f.Calls, "calls", 20, "generate up to `NUMBER` calls of each routine and trigger")
	flags.StringArrayVar(&f.Only, "only", nil, "generate calls only for the routine, trigger or view `NAME`; may be repeated")
	flags.DurationVar(&f.Timeout, "timeout", 10*time.Second, "stop a statement after this `TIME` on either side")
	flags.StringVar(&f.Zone, "time-zone", "", "`ZONE` of both sessions, as given to migrate (default that of the source's sessions)")
	flags.StringVar(&f.format, "format", "text", "`FORMAT` of standard output: text, json or html")
	f.reports = flags.StringArray("report", nil, "also write the report to `FILE`, named .html or .json; may be repeated")
	cmd.RunE = untilInterrupted(func(ctx context.Context, files []string) error {
		if err := f.check(len(files) > 0); err != nil {
			return err
		}
		if len(files)+len(*f.texts) > 0 {
			inputs, err := a.inputs(files, *f.texts)
			if err != nil {
				return err
			}
			for _, in := range inputs {
				f.Scripts = append(f.Scripts, verify.Script{Name: in.name, Open: in.open})
			}
		}
		return a.verify(ctx, f)
	})
	return cmd
}

// check finds the mistakes in the command line, and reads the addresses.
func (f *verifyFlags) check(hasFiles bool) (err error) {
	if f.Source, err = parseSource(f.from); err != nil {
		return err
	}
	switch {
	case reportFormats[f.format] == nil:
		return badFlag("format", fmt.Errorf("want text, json or html, not %q", f.format))
	case f.Calls < 1:
		return badFlag("calls", errors.New("want at least 1"))
	case f.Timeout <= 0:
		return badFlag("timeout", errors.New("want a time such as 10s"))
	case f.Only != nil && (hasFiles || len(*f.texts) > 0):
		return badFlag("only", errors.New("no calls are generated when there is a script"))
	}
	for _, name := range *f.reports {
		if reportFormat(name) == nil {
			return badFlag("report", fmt.Errorf("want a file named .html or .json, not %q", name))
		}
		if _, err := os.Stat(filepath.Dir(name)); err != nil { // better now than after a long run
			return badFlag("report", err)
		}
	}
	f.Target, err = f.db.existingAddress()
	return err
}

func (a *app) verify(ctx context.Context, f *verifyFlags) error {
	if f.Target.Compat = cmp.Or(f.compat.chosen, f.Target.Compat); f.Target.Compat == nil {
		server := sql.OpenDB(f.Source.Bare())
		var version string
		if err := errors.Join(server.QueryRowContext(ctx, "SELECT VERSION()").Scan(&version), server.Close()); err != nil {
			return fmt.Errorf("the source: %w", err)
		}
		f.Target.Compat = a.compatOfServer(version, "the source is")
	}
	terminal := io.Discard
	if console.IsTerminal(a.stderr.Writer) {
		terminal = a.stderr.Writer
	}
	progress := console.NewLine(terminal)
	f.Now, f.Progress = time.Now(), func(what string) { progress.Update(time.Now(), "%s", what) }
	result, err := verify.Run(ctx, f.Options)
	if progress.Clear(); err != nil {
		return err
	}
	err = reportFormats[f.format](result, a.stdout)
	for _, name := range *f.reports {
		var b bytes.Buffer
		err = errors.Join(err, reportFormat(name)(result, &b), os.WriteFile(name, b.Bytes(), 0o666))
	}
	if err == nil && result.Count(report.Differing) > 0 {
		return errReported
	}
	return err
}
