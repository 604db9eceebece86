package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/cmd/sproc/internal/database"
	"github.com/sproc/sproc/cmd/sproc/internal/portability"
	"github.com/sproc/sproc/cmd/sproc/internal/script"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/spf13/cobra"
)

func (a *app) checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check FILE... (--target BACKEND | --db URL)",
		Short: "Predict what would fail on a backend",
		Long: `Predict which statements of some scripts would fail on a backend, and which lines
of their routines would when they are called. The scripts are tried in a scratch
database. With --target that needs no server. With --db it is the real one, and
nothing is left behind.`,
		Example: `  sproc check dump.sql --target postgres
  sproc check routines.sql --db postgres://localhost/shop`,
	}
	target := cmd.Flags().String("target", "", "the `BACKEND`: postgres, sqlite or mysql")
	db := new(dbFlag) // $SPROC_DB does not count, since a check must reach a server only if it is told to
	cmd.Flags().StringVar(&db.text, "db", "", "`URL` of a database to try the scripts on")
	compat := addCompat(cmd, "that of a dump's header, of a MySQL server, or mariadb")
	cmd.RunE = untilInterrupted(func(ctx context.Context, files []string) (err error) {
		address, err := checkedAddress(db, *target)
		if err != nil {
			return err
		}
		inputs, err := a.inputs(files, nil)
		if address.Compat = cmp.Or(compat.chosen, address.Compat); address.Compat == nil && err == nil {
			address.Compat, err = a.compatOfDumps(ctx, inputs)
		}
		c := &portability.Checker{Target: database.SyntaxOf(address.Backend)}
		switch {
		case err != nil:
		case db.text != "":
			c.Scratch, err = portability.Beside(ctx, address)
		case !c.Target.ForeignStatements: // SQLite cannot stand in for a server that runs all of MySQL
			c.Scratch, err = portability.Empty(ctx, address.Compat)
		}
		if err != nil {
			return err
		}
		if c.Scratch != nil {
			defer closeInto(c.Scratch, &err)
		}
		return a.check(ctx, c, inputs, cmp.Or(address.Compat, new(value.MariaDB)).Rules().DefaultMode)
	})
	return cmd
}

// checkedAddress returns the address in --db, or one that only has the backend in --target.
func checkedAddress(db *dbFlag, target string) (address database.Address, err error) {
	if address.Backend = target; db.text != "" {
		address, err = db.address()
	}
	switch {
	case err != nil:
	case database.SyntaxOf(address.Backend) == nil:
		err = badFlag("target", errors.New("want postgres, sqlite or mysql"))
	case target != "" && target != address.Backend:
		err = badFlag("target", errors.New("the database in --db is "+address.Backend))
	}
	return address, err
}

// check checks scripts and reports on them. Without a scratch database each starts in a mode.
func (a *app) check(ctx context.Context, c *portability.Checker, inputs []input, mode value.Mode) error {
	unreadable := 0
	for _, in := range inputs {
		n, err := a.checkScript(ctx, c, in, compile.Options{Mode: mode, Flavour: c.Target.Flavour})
		if unreadable += n; err != nil {
			return err
		}
	}
	findings, err := c.Finish(ctx)
	if err != nil {
		return err
	}
	return reportFindings(console.Writer{Writer: a.stdout}, c.Target.Name, findings, unreadable)
}

// checkScript returns how many statements it could not read, which it has reported.
func (a *app) checkScript(ctx context.Context, c *portability.Checker, in input, options compile.Options) (unreadable int, err error) {
	file, err := in.open(ctx)
	if err != nil {
		return 0, err
	}
	defer closeInto(file, &err)
	reader := script.NewReader(in.name, file, options)
	defer reader.Close()
	for ctx.Err() == nil {
		if c.Scratch != nil {
			reader.Options.Mode = c.Scratch.Status().Mode
		}
		s, err := reader.Next()
		switch {
		case errors.Is(err, io.EOF):
			return unreadable, nil
		case errors.As(err, new(*script.Failure)):
			console.Writer{Writer: a.stdout}.Printf("FAIL  statement\n%v\n", err)
			unreadable, err = unreadable+1, nil
		case err == nil:
			err = c.Add(ctx, s, reader.Options)
		}
		if err != nil {
			return unreadable, err
		}
	}
	return unreadable, ctx.Err()
}

func reportFindings(out console.Writer, target string, findings []*portability.Finding, unreadable int) error {
	routines, portable, others := 0, 0, unreadable
	for _, f := range findings {
		verdict, subject := "note", "statement"
		if f.Kind != "" {
			routines++
			verdict, subject = "ok", strings.ToLower(string(f.Kind))+" "+f.Name.Name
		}
		switch {
		case f.Problems != nil && f.Kind == "":
			verdict, others = "FAIL", others+1
		case f.Problems != nil:
			verdict = "FAIL"
		case f.Kind != "":
			portable++
		}
		out.Printf("%-5s %s (%s:%d)\n", verdict, subject, f.Statement.File, f.Statement.Line)
		for _, problem := range f.Problems {
			out.Printf("%v\n", new(script.Index).Explain(f.Statement, problem))
		}
		for _, note := range f.Notes {
			out.Printf("      %s\n", note)
		}
	}
	out.Printf("Portable to %s: %d of %s\n", target, portable, count(routines, "routine"))
	if others > 0 {
		out.Printf("Not portable outside routines: %s\n", count(others, "statement"))
	}
	if portable < routines || others > 0 {
		return errReported
	}
	return nil
}
