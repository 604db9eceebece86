package main

import (
	"context"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/sproc/sproc/driver"
)

func (a *app) eventsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "events --db URL",
		Short: "Run the event scheduler",
		Long: `Run the events of a database when they are due, until Ctrl-C or SIGTERM, and log
each run to standard error. Several schedulers may serve one database.`,
		Example: "  sproc events --db postgres://localhost/shop",
		Args:    cobra.NoArgs,
	}
	db := addDB(cmd, true)
	traced := cmd.Flags().Bool("trace", false, "log each step of a routine too")
	cmd.RunE = untilInterrupted(func(ctx context.Context, _ []string) (err error) {
		address, err := db.existingAddress()
		if err != nil {
			return err
		}
		// Connect now to report a wrong address, which the scheduler would retry for
		// ever.
		session, err := address.Connect(ctx)
		if err != nil {
			return err
		}
		if err := session.Close(); err != nil {
			return err
		}
		logger := slog.New(slog.NewTextHandler(a.stderr, &slog.HandlerOptions{Level: slog.LevelDebug}))
		options := []driver.Option{driver.WithEvents(), driver.WithLogger(logger), driver.WithTracer(eventLogger{logger})}
		if *traced {
			options = append(options, driver.WithTracer(driver.LogTracer(logger)))
		}
		logger.InfoContext(ctx, "the scheduler is running", "backend", address.Backend)
		defer closeInto(address.Wrap(options...), &err)
		<-ctx.Done()
		return nil
	})
	return cmd
}

// An eventLogger is a tracer that logs the events that succeed. The scheduler
// itself logs those that fail.
type eventLogger struct{ logger *slog.Logger }

func (l eventLogger) Trace(ctx context.Context, e *driver.Event) {
	if e.Kind == driver.EventReturn && e.Routine.Type == "EVENT" && e.Err == nil {
		l.logger.InfoContext(ctx, "an event ran", "event", e.Routine.Name)
	}
}
