package main

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/cmd/sproc/internal/debugger"
)

var errQuit = errors.New("the user has quit")

func (a *app) debugCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "debug [FILE]...",
		Short: "Run scripts, and step through their routines",
		Long: `Run scripts, and stop at the first statement of a routine, or with --break at
the first breakpoint. Commands come from standard input: help lists them. When
that input ends, the scripts run to their end.`,
		Example: `  sproc debug orders.sql --break orders.sql:24
  sproc debug --db shop.db --break discounted -e 'CALL place_order(7, "Tea", 2, 1)'`,
	}
	flags, texts := addSessionFlags(cmd), addExecute(cmd)
	places := cmd.Flags().StringArrayP("break", "b", nil, "stop at `PLACE`: ROUTINE, ROUTINE:LINE or FILE:LINE; may be repeated")
	cmd.RunE = untilInterrupted(func(ctx context.Context, files []string) error {
		if slices.Contains(files, stdinArgument) {
			return usageError{errors.New("standard input is for the debugger's commands: name a file, or use -e")}
		}
		r, err := a.newRunner(flags)
		if err != nil {
			return err
		}
		inputs, err := a.inputs(files, *texts)
		if err != nil {
			return err
		}
		return r.debug(ctx, inputs, *places)
	})
	return cmd
}

func (r *runner) debug(ctx context.Context, inputs []input, places []string) (err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	prompter := console.NewPrompter(r.stdin, r.stdout, "debug")
	defer closeInto(prompter, &err)
	d := debugger.New(prompter, r.stdout, &r.index, func() { cancel(errQuit) })
	for _, place := range places {
		if err := d.Break(place); err != nil {
			return badFlag("break", err)
		}
	}
	r.tracers = append(r.tracers, d)
	err = r.runAll(ctx, inputs)
	if errors.Is(context.Cause(ctx), errQuit) {
		return nil
	}
	for _, missed := range d.Missed() {
		r.stderr.Printf("%s was never reached\n", missed)
	}
	return err
}
