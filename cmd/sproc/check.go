package main

import (
	"cmp"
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
	"github.com/sproc/sproc/routines/syntax"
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
	compat := addCompat(cmd, "that of a dump's header, or mariadb")
	cmd.RunE = untilInterrupted(func(ctx context.Context, files []string) error {
		c := checker{out: console.Writer{Writer: a.stdout}, target: database.SyntaxOf(*target), functions: map[string]bool{}}
		if c.target == nil {
			return badFlag("target", errors.New("want postgres, sqlite or mysql"))
		}
		inputs, err := a.inputs(files, nil)
		if compat.chosen == nil && err == nil {
			compat.chosen, err = a.compatOfDumps(ctx, inputs)
		}
		c.mode = cmp.Or(compat.chosen, new(value.MariaDB)).Rules().DefaultMode
		for i := 0; i < len(inputs) && err == nil; i++ {
			err = c.checkScript(ctx, inputs[i])
		}
		if err != nil {
			return err
		}
		return c.report(*target)
	})
	return cmd
}

// A checker collects findings, and reports them only after it has read all the
// scripts, because a routine may call a function that is defined later.
type checker struct {
	out       console.Writer
	target    *dialect.Syntax
	mode      value.Mode // at the start of each script
	findings  []finding
	functions map[string]bool // the lower-case names of the functions that the scripts define
}

// A finding is the verdict on a routine, or on another statement that does not
// port.
type finding struct {
	portability.Verdict
	routine      bool
	subject      string
	explanations []error
}

func (c *checker) checkScript(ctx context.Context, in input) (err error) {
	file, err := in.open(ctx)
	if err != nil {
		return err
	}
	defer closeInto(file, &err)
	reader := script.NewReader(in.name, file, compile.Options{Mode: c.mode, Flavour: c.target.Flavour})
	for ctx.Err() == nil {
		s, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		c.record(s, portability.Check(c.target, s.Text, reader.Options))
	}
	return ctx.Err()
}

func (c *checker) record(s *script.Statement, v portability.Verdict) {
	kind, name := s.Program()
	f := finding{Verdict: v, routine: kind != "", subject: "statement"}
	if f.routine {
		f.subject = strings.ToLower(string(kind)) + " " + name
	} else if v.Problems == nil {
		return
	}
	if kind == syntax.Function {
		c.functions[strings.ToLower(name)] = true
	}
	f.subject += fmt.Sprintf(" (%s:%d)", s.File, s.Line)
	for _, problem := range v.Problems {
		f.explanations = append(f.explanations, new(script.Index).Explain(s, problem))
	}
	c.findings = append(c.findings, f)
}

func (c *checker) print(f finding) {
	if f.Problems != nil {
		c.out.Printf("FAIL  %s\n%v\n", f.subject, errors.Join(f.explanations...))
		return
	}
	c.out.Printf("ok    %s\n", f.subject)
	if f.Unchecked != "" {
		c.out.Printf("      its %s is not checked\n", f.Unchecked)
	}
	for _, name := range f.Functions {
		if !c.functions[strings.ToLower(name)] {
			c.out.Printf("      it needs the function %s, which neither sproc nor these scripts have\n", name)
		}
	}
}

func (c *checker) report(target string) error {
	var routines, portable, others int
	for _, f := range c.findings {
		c.print(f)
		if !f.routine {
			others++
		} else if routines++; f.Problems == nil {
			portable++
		}
	}
	c.out.Printf("Portable to %s: %d of %s\n", target, portable, count(routines, "routine"))
	if others > 0 {
		c.out.Printf("Not portable outside routines: %s\n", count(others, "statement"))
	}
	if portable < len(c.findings) {
		return errReported
	}
	return nil
}
