package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/cmd/sproc/internal/database"
	"github.com/sproc/sproc/cmd/sproc/internal/migrate"
)

func (a *app) migrateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "migrate --from URL --db URL",
		Short: "Copy a whole database from a MySQL server",
		Long: `Copy the tables, rows, keys, counters, views, routines, triggers and events of one
database of a MySQL server, from one snapshot. Each table is read back and
compared. Nothing that the target already has is overwritten, and a run that was
interrupted can be started again.`,
		Example: "  sproc migrate --from mysql://root@localhost/shop --db postgres://localhost/shop",
		Args:    cobra.NoArgs,
	}
	db := addDB(cmd, true)
	from := cmd.Flags().String("from", "", "mysql:// `URL` of the database to copy from, which is only read")
	zone := cmd.Flags().String("time-zone", "", "`ZONE` in which PostgreSQL and SQLite get TIMESTAMP values (default that of the source's sessions)")
	cmd.RunE = untilInterrupted(func(ctx context.Context, _ []string) error {
		source, err := parseSource(*from)
		if err != nil {
			return err
		}
		target, err := db.address()
		if err != nil {
			return err
		}
		if target.Backend == source.Backend {
			if *zone != "" {
				return badFlag("time-zone", errors.New("a MySQL server keeps the instant of a TIMESTAMP in every zone"))
			}
			*zone = migrate.UTC
		}
		return a.migrate(ctx, source, target, *zone)
	})
	return cmd
}

func (a *app) migrate(ctx context.Context, from, target database.Address, zone string) (err error) {
	source, err := migrate.Open(ctx, from, zone)
	if err != nil {
		return fmt.Errorf("reading the source: %w", err)
	}
	defer closeInto(source, &err)
	compat := a.compatOfServer(source.Version, "the source is")
	if target.Compat != nil && *target.Compat != *compat {
		return badFlag("db", fmt.Errorf("the source needs sproc_compat=%v", *compat))
	}
	target.Compat = compat
	out, terminal := console.Writer{Writer: a.stdout}, io.Discard
	if console.IsTerminal(a.stderr.Writer) {
		terminal = a.stderr.Writer
	}
	report, err := migrate.Run(ctx, source, migrate.Options{Target: target, Log: out, Messages: a.stderr, Progress: console.NewLine(terminal)})
	if err != nil {
		return err
	}
	if report.Print(out); len(report.Refused) > 0 {
		return errReported
	}
	return nil
}
