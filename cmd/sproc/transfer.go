package main

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/cmd/sproc/internal/database"
	"github.com/sproc/sproc/cmd/sproc/internal/transfer"
	"github.com/sproc/sproc/internal/sqlerr"
)

func (a *app) importCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import --from URL --db URL",
		Short: "Copy the routines, triggers and events of a MySQL server",
		Long: `Copy the routines, triggers and events of one database of a MySQL server, each
with its sql_mode. Programs of the same name are replaced. Tables are not
copied, and those with triggers must be there already.`,
		Example: "  sproc import --from mysql://root@localhost/shop --db postgres://localhost/shop",
		Args:    cobra.NoArgs,
	}
	db := addDB(cmd, true)
	from := cmd.Flags().String("from", "", "mysql:// `URL` of the database to copy from, which is only read")
	compat := addCompat(cmd, "that of the server")
	cmd.RunE = untilInterrupted(func(ctx context.Context, _ []string) error {
		source, err := parseSource(*from)
		if err != nil {
			return err
		}
		target, err := db.address()
		if err != nil {
			return err
		}
		programs, version, err := readServer(ctx, source)
		if err != nil {
			return fmt.Errorf("reading the server: %w", err)
		}
		if target.Compat = cmp.Or(compat.chosen, target.Compat); target.Compat == nil {
			target.Compat = a.compatOfServer(version, "the source is")
		}
		if target.Backend == source.Backend {
			onTarget, _, err := readServer(ctx, target)
			if err != nil {
				return target.ConnectError(err)
			}
			transfer.RefuseDuplicates(programs, onTarget)
		}
		return a.copyPrograms(ctx, programs, target)
	})
	return cmd
}

// parseSource reads the value of --from.
func parseSource(text string) (database.Address, error) {
	source, err := database.Parse(text)
	if err == nil && source.Backend != "mysql" {
		err = errors.New("want mysql://user:password@host/database")
	}
	if err != nil {
		err = badFlag("from", err)
	}
	return source, err
}

// readServer returns a MySQL server's own programs, and its version.
func readServer(ctx context.Context, source database.Address) (programs []*transfer.Program, version string, err error) {
	server := sql.OpenDB(source.Bare())
	defer closeInto(server, &err)
	if programs, err = transfer.Read(ctx, server); err == nil {
		err = server.QueryRowContext(ctx, "SELECT VERSION()").Scan(&version)
	}
	return programs, version, err
}

func (a *app) copyPrograms(ctx context.Context, programs []*transfer.Program, target database.Address) (err error) {
	session, err := target.Connect(ctx)
	if err != nil {
		return err
	}
	defer closeInto(session, &err)
	out, copied := console.Writer{Writer: a.stdout}, 0
	for _, p := range programs {
		switch err := p.CopyTo(ctx, session); {
		case sqlerr.Fatal(err):
			return err
		case err != nil:
			out.Printf("FAIL  %v: %v\n", p, err)
		default:
			out.Printf("ok    %v\n", p)
			copied++
		}
	}
	if out.Printf("Copied %d of %s\n", copied, count(len(programs), "program")); copied < len(programs) {
		return errReported
	}
	return nil
}

func (a *app) dumpCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "dump --db URL",
		Short: "Write the routines, triggers and events as a script",
		Long: `Write the routines, triggers and events to standard output, as a script for
sproc run or the mysql client. It has no tables, definers or privileges.`,
		Example: "  sproc dump --db shop.db > routines.sql",
		Args:    cobra.NoArgs,
	}
	db := addDB(cmd, true)
	cmd.RunE = untilInterrupted(func(ctx context.Context, _ []string) (err error) {
		address, err := db.existingAddress()
		if err != nil {
			return err
		}
		session, err := address.Connect(ctx)
		if err != nil {
			return err
		}
		defer closeInto(session, &err)
		programs, err := transfer.Read(ctx, session)
		if err != nil {
			return err
		}
		return transfer.Dump(a.stdout, programs)
	})
	return cmd
}
