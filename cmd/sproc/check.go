package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/cmd/sproc/internal/database"
	"github.com/sproc/sproc/cmd/sproc/internal/portability"
	"github.com/sproc/sproc/cmd/sproc/internal/script"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
)

func (a *app) checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check FILE... --target BACKEND",
		Short: "Report which routines port to a backend",
		Long: `Report for each routine whether it ports to a backend, and which lines do not.
Nothing is run and no server is needed, so what depends on the tables or on the
text of dynamic SQL shows only when the routine is called.`,
		Example: "  sproc check routines.sql --target postgres",
	}
	target := cmd.Flags().String("target", "", "the `BACKEND`: postgres, sqlite or mysql")
	cmd.RunE = untilInterrupted(func(ctx context.Context, files []string) error {
		c := checker{out: console.Writer{Writer: a.stdout}, target: database.SyntaxOf(*target)}
		if c.target == nil {
			return badFlag("target", errors.New("want postgres, sqlite or mysql"))
		}
		inputs, err := a.inputs(files, nil)
		for i := 0; i < len(inputs) && err == nil; i++ {
			err = c.checkScript(ctx, inputs[i])
		}
		if err != nil {
			return err
		}
		return c.summarise(*target)
	})
	return cmd
}

// A checker reports on scripts, and counts what it has seen.
type checker struct {
	out    console.Writer
	target *dialect.Syntax

	routines, badRoutines, badStatements int
}

func (c *checker) checkScript(ctx context.Context, in input) (err error) {
	file, err := in.open(ctx)
	if err != nil {
		return err
	}
	defer closing(file, &err)
	reader := script.NewReader(in.name, file, compile.Options{Mode: value.DefaultMode, Flavour: c.target.Flavour})
	for ctx.Err() == nil {
		s, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		c.judge(s, portability.Check(c.target, s.Text, reader.Options))
	}
	return ctx.Err()
}

func (c *checker) judge(s *script.Statement, v portability.Verdict) {
	kind, name := s.Program()
	subject := fmt.Sprintf("%s %s (%s:%d)", strings.ToLower(string(kind)), name, s.File, s.Line)
	if kind != "" {
		c.routines++
	}
	switch failed := len(v.Problems) > 0; {
	case kind == "" && failed:
		c.badStatements++
		c.out.Printf("FAIL  statement%s\n", subject[1:])
	case kind == "":
	case failed:
		c.badRoutines++
		c.out.Printf("FAIL  %s\n", subject)
	case v.Unchecked != "":
		c.out.Printf("ok    %s, but its %s is not checked\n", subject, v.Unchecked)
	default:
		c.out.Printf("ok    %s\n", subject)
	}
	for _, problem := range v.Problems {
		c.out.Printf("%v\n", new(script.Index).Explain(s, problem))
	}
}

func (c *checker) summarise(target string) error {
	c.out.Printf("Portable to %s: %d of %s", target, c.routines-c.badRoutines, count(c.routines, "routine"))
	if c.badStatements > 0 {
		c.out.Printf("; not portable outside them: %s", count(c.badStatements, "statement"))
	}
	if c.out.Printf("\n"); c.badRoutines+c.badStatements > 0 {
		return errReported
	}
	return nil
}
