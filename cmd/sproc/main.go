// Sproc runs, checks, copies and debugs MySQL stored programs on PostgreSQL,
// SQLite and MySQL. See sproc help, and docs/command.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/cmd/sproc/internal/database"
	"github.com/sproc/sproc/cmd/sproc/internal/script"
)

// The exit codes other than 0.
const (
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

func main() {
	os.Exit(execute(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// An app is one run of the command.
type app struct {
	stdin  io.Reader
	stdout io.Writer
	stderr console.Writer
	// started is set once the command line has been accepted.
	started bool
}

// A usageError is a mistake in the command line.
type usageError struct{ error }

func badFlag(name string, err error) error { return usageError{fmt.Errorf("--%s: %w", name, err)} }

// errReported makes the command fail without a message, because the failure has
// already been printed.
var errReported = errors.New("failed")

func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stdout: stdout, stderr: console.Writer{Writer: stderr}}
	root := &cobra.Command{
		Use:           "sproc",
		Short:         "Run MySQL stored programs on PostgreSQL, SQLite and MySQL",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(a.runCommand(), a.shellCommand(), a.checkCommand(), a.migrateCommand(), a.verifyCommand(), a.importCommand(), a.dumpCommand(), a.debugCommand(), a.eventsCommand())
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := cmd.ValidateRequiredFlags()
		a.started = err == nil
		return err
	}
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	a.report(err)
	if _, usage := errors.AsType[usageError](err); usage || !a.started {
		a.stderr.Printf("Run '%s --help' for usage.\n", cmd.CommandPath())
		return exitUsage
	}
	if errors.Is(err, context.Canceled) {
		return exitInterrupted
	}
	return exitFailure
}

func (a *app) report(err error) {
	if _, hasPosition := errors.AsType[*script.Failure](err); hasPosition {
		a.stderr.Printf("%v\n", err)
	} else if !errors.Is(err, errReported) {
		a.stderr.Printf("sproc: %s\n", database.Redact(err.Error()))
	}
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// interruptible returns a context that Ctrl-C cancels. A second Ctrl-C ends the process.
func interruptible(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(parent, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

// untilInterrupted returns a cobra RunE function that runs action with a context
// that Ctrl-C cancels.
func untilInterrupted(action func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		ctx, stop := interruptible(cmd.Context())
		defer stop()
		return action(ctx, args)
	}
}

// closeInto closes c and joins its error to *err. It is meant to be deferred.
func closeInto(c io.Closer, err *error) { *err = errors.Join(*err, c.Close()) }

// count returns a number with its noun, such as "1 row" or "2 rows".
func count[N int | int64](n N, noun string) string { return console.Count(n, noun) }
