// Package portability predicts what would fail if scripts were run on a backend and
// their routines were called.
//
// It reads each statement for constructs that the backend can never run. It then tries
// the statement in a [Scratch] database, and at the end has each stored program
// translated against the tables that the scripts have left there.
package portability

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/script"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm"
)

// A Finding is the verdict on a stored program, or on another statement about which
// there is something to say.
type Finding struct {
	Statement *script.Statement
	// Kind and Name are empty unless the statement defines a stored program.
	Kind syntax.Kind
	Name tree.Name
	// Problems are the errors that it would give, in the order of their lines.
	Problems []*sqlerr.Error
	// Notes say what could not be checked, and what may behave differently.
	Notes []string

	program *compile.Program // the stored program, if it compiles
	stored  bool             // the scratch database has it
}

func (f *Finding) note(text string) {
	if !slices.Contains(f.Notes, text) {
		f.Notes = append(f.Notes, text)
	}
}

// A Checker checks the statements of some scripts, in order.
type Checker struct {
	Target *dialect.Syntax
	// Scratch is nil if only the text can be checked.
	Scratch *Scratch

	findings []*Finding
	said     map[string]bool // the notes on statements outside programs
	// incomplete is set once a statement could not be tried, so that a later one may
	// fail only for lack of its effects.
	incomplete bool
}

// Add checks a statement. Its error ends the check.
func (c *Checker) Add(ctx context.Context, s *script.Statement, options compile.Options) error {
	f := &Finding{Statement: s}
	f.Kind, f.Name.Name = s.Program()
	var p *compile.Program
	if p, f.Problems = readText(c.Target, s.Text, options); p != nil && f.Kind != "" {
		f.program = p.Code[0].Body
	}
	if f.program != nil {
		f.Name = f.program.Definition.Name
	}
	if c.Scratch != nil {
		f.Name.Schema = cmp.Or(f.Name.Schema, c.Scratch.Status().Schema)
	}
	if f.Problems != nil {
		c.incomplete = c.incomplete || f.Kind == ""
	} else if c.Scratch != nil {
		if err := c.try(ctx, f, p); err != nil {
			return err
		}
	}
	c.record(f)
	return nil
}

// record keeps a finding. One program replaces another of its name that has no problem yet.
func (c *Checker) record(f *Finding) {
	if f.Kind == "" {
		f.Notes = slices.DeleteFunc(f.Notes, func(note string) bool { return c.said[note] })
	}
	for _, note := range f.Notes {
		if c.said == nil {
			c.said = map[string]bool{}
		}
		c.said[note] = c.said[note] || f.Kind == ""
	}
	if f.stored {
		c.findings = slices.DeleteFunc(c.findings, func(old *Finding) bool { return old.stored && old.Kind == f.Kind && old.Name.Same(f.Name) })
	}
	if f.Kind != "" || f.Problems != nil || len(f.Notes) > 0 {
		c.findings = append(c.findings, f)
	}
}

// try runs a statement in the scratch database or, if it must not run there, rehearses it.
func (c *Checker) try(ctx context.Context, f *Finding, p *compile.Program) error {
	s, text := c.Scratch, f.Statement.Text
	ran, failure := s.run(ctx, p, text)
	f.stored = ran && failure == nil && f.program != nil
	switch {
	case sqlerr.Fatal(failure) || failure != nil && sqlerr.As(failure) == nil:
		return failure
	case !ran:
		c.incomplete = true
		f.note(s.restraint)
	case failure == nil:
		for _, omission := range s.Status().Omissions {
			f.note(strings.ReplaceAll(omission, " on "+s.syntax.Name, " on "+c.Target.Name))
		}
	case s.syntax != c.Target && isStandInsOwn(sqlerr.As(failure), p):
		c.incomplete, failure = true, nil
		f.note("only the server can tell whether this works: check with --db")
	default:
		c.judge(f, sqlerr.As(failure))
		c.incomplete = c.incomplete || f.Kind == "" && p.Commits
	}
	if f.Kind != "" || failure != nil || ran && s.syntax == c.Target || s.leaves(text) {
		return nil
	}
	return c.rehearse(ctx, f, vm.Rehearsal{Text: text})
}

// isStandInsOwn reports whether SQLite's refusal may not be that of the target for which
// it stands in. Tables are defined by rules that the two share.
func isStandInsOwn(e *sqlerr.Error, p *compile.Program) bool {
	_, defines := p.Code[0].SQL.(tree.DDL)
	return strings.Contains(strings.ToLower(e.Message), "sqlite") || sqlerr.NotSupported.Is(e) && !defines
}

func (c *Checker) rehearse(ctx context.Context, f *Finding, r vm.Rehearsal) error {
	r.Target = c.Target
	found, err := c.Scratch.Rehearse(ctx, r)
	for _, e := range found {
		c.judge(f, e)
	}
	return err
}

// judge makes an error a problem or, if it may come from what the check cannot see, a note.
func (c *Checker) judge(f *Finding, e *sqlerr.Error) {
	message := c.Scratch.withoutOwnName(e.Message)
	absent := sqlerr.NoSuchTable.Is(e) || sqlerr.UnknownDatabase.Is(e) || sqlerr.DoesNotExist.Is(e) && !isMissingFunction(e)
	switch p := f.program; {
	case isMissingFunction(e) && c.Scratch.hadFunction(message):
	case absent && (f.stored || !c.Scratch.whole || c.incomplete):
		c.incomplete = c.incomplete || f.Kind == ""
		f.note("it needs what is not there to check it against: " + message)
	case sqlerr.NotSupported.Is(e) || isMissingFunction(e):
		f.Problems = append(f.Problems, saying(e, message))
	case f.Kind == "" && c.incomplete:
		f.note("it fails, perhaps only because of an earlier statement: " + message)
	case f.stored && sqlerr.UnknownColumn.Is(e) && (p.Dynamic || changesTables(p)):
		f.note("it names a column that it may add by itself: " + message)
	default:
		f.Problems = append(f.Problems, saying(e, message))
	}
}

func isMissingFunction(e *sqlerr.Error) bool {
	return sqlerr.DoesNotExist.Is(e) && strings.HasPrefix(e.Message, string(syntax.Function))
}

func saying(e *sqlerr.Error, message string) *sqlerr.Error {
	other := *e
	other.Message = message
	return &other
}

func changesTables(p *compile.Program) bool {
	return slices.ContainsFunc(p.Code, func(in compile.Instr) bool {
		create, creates := in.SQL.(*tree.CreateTable)
		_, alters := in.SQL.(*tree.AlterTable)
		return alters || creates && !create.Temporary
	})
}

// Finish checks the stored programs, now that all that they use is defined, and returns
// the findings. It leaves out the programs that the scripts have dropped again.
func (c *Checker) Finish(ctx context.Context) ([]*Finding, error) {
	var findings []*Finding
	for _, f := range c.findings {
		if f.stored {
			if err := c.rehearse(ctx, f, vm.Rehearsal{Kind: f.Kind, Name: f.Name}); errors.Is(err, vm.ErrNoProgram) {
				continue
			} else if err != nil {
				return nil, err
			}
		}
		if f.program != nil && f.Problems == nil {
			c.noteProgram(f)
		}
		sortByLine(f.Problems)
		findings = append(findings, f)
	}
	return findings, nil
}

func (c *Checker) noteProgram(f *Finding) {
	p := f.program
	if !f.stored && (c.Scratch == nil || !c.Scratch.live) {
		f.Problems = unknownFunctions(p, func(name tree.Name) bool {
			return slices.ContainsFunc(c.findings, func(g *Finding) bool { return g.Kind == syntax.Function && strings.EqualFold(g.Name.Name, name.Name) })
		})
	}
	if p.Definition.Native && (!f.stored || c.Scratch.syntax != c.Target) {
		f.note("its native SQL is not checked")
	}
	if p.Dynamic {
		f.note("its dynamic SQL is not checked")
	}
	if c.Target.RowLocks && !c.Target.WritesLockReads {
		for _, gap := range gapLocks(p) {
			f.note(fmt.Sprintf("line %d leans on a gap lock on %s, which %s has only under SERIALIZABLE", f.Statement.Line+gap.line-1, gap.table, c.Target.Name))
		}
	}
}
