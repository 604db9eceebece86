package verify

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/script"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/analysis"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/generate"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/report"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// A Script is a file of statements.
type Script struct {
	Name string
	Open func(ctx context.Context) (io.ReadCloser, error)
}

// runScripts runs the statements of the scripts in order. Nothing is undone between them.
func (v *verifier) runScripts(ctx context.Context) error {
	if v.AllowWrites {
		if err := v.align(ctx, v.ofSource.Tables, false); err != nil {
			return err
		}
	}
	for _, s := range v.Scripts {
		if err := v.runScript(ctx, s); err != nil {
			return err
		}
	}
	return nil
}

func (v *verifier) runScript(ctx context.Context, s Script) (err error) {
	file, err := s.Open(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	reader := script.NewReader(s.Name, file, v.target.session.Options())
	defer reader.Close()
	for ctx.Err() == nil {
		statement, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := v.runStatement(ctx, statement); err != nil {
			return err
		}
		reader.Options = v.target.session.Options()
		v.mode = reader.Options.Mode
	}
	return ctx.Err()
}

func (v *verifier) runStatement(ctx context.Context, s *script.Statement) error {
	place := fmt.Sprintf("%s:%d", s.File, s.Line)
	v.Progress(place)
	t := v.newTrial(withOutValues(s.Text, v.mode), true)
	if _, defines := t.command().(*syntax.Create); v.stalePrograms && !defines {
		if err := v.readPrograms(ctx); err != nil {
			return err
		}
		t = v.newTrial(t.statements, true)
	}
	t.result.Place = place
	if err := t.run(ctx); err != nil {
		return err
	}
	t.followVariables()
	for _, o := range t.subjects(s.File) {
		t.credit(v.entry(o))
	}
	return nil
}

// withOutValues returns a statement and, if it is a CALL with user variables, the query that reads them.
func withOutValues(text string, mode value.Mode) []string {
	var variables []string
	if unit, err := syntax.Parse(text, syntax.Options{Mode: mode}); err == nil {
		if call, ok := unit.Stmt.(*syntax.Call); ok {
			for _, arg := range call.Args {
				if variable, ok := arg.(*tree.UserVar); ok {
					variables = append(variables, generate.Variable(variable.Name))
				}
			}
		}
	}
	if variables == nil {
		return []string{text}
	}
	return []string{text, "SELECT " + strings.Join(variables, ", ")}
}

// command returns the command that the call's first step carries out, or nil.
func (t *trial) command() syntax.Stmt {
	if len(t.steps) == 0 {
		return nil
	}
	return t.steps[0].Command
}

// subjects returns the objects for which a statement of a file counts. One that agrees counts for
// all that it ran. Any other counts for those that it names or fires itself, or else for its file.
func (t *trial) subjects(file string) (list []object) {
	own := t.ofSource.OwnEffects(t.steps)
	for _, name := range own.Reads.Sorted() {
		if table := t.ofSource.Tables.Find(name); table != nil && table.View {
			list = append(list, object{report.View, name})
		}
	}
	programs := own.Programs
	if t.result.Verdict == report.Agreeing {
		programs = slices.DeleteFunc(slices.Clone(t.ofSource.Programs), func(p *schema.Program) bool { return t.trace.covered[objectOf(p)] == nil })
	}
	for _, p := range programs {
		list = append(list, objectOf(p))
	}
	if list == nil {
		return []object{{report.Script, file}}
	}
	return list
}

// unknownInput returns why a user variable that the call may read is not the same on both sides, or "".
func (t *trial) unknownInput() string {
	if len(t.unknowns) == 0 {
		return ""
	}
	for _, name := range t.effects.Variables.Sorted() {
		if reason := t.unknowns[name]; reason != "" && !t.overwrites(name) {
			return reason
		}
	}
	return ""
}

// overwrites reports whether the call does nothing with a user variable but to assign it.
func (t *trial) overwrites(name string) bool {
	if len(t.steps) != 1 || !slices.ContainsFunc(t.steps[0].Targets, func(e tree.Expr) bool { return analysis.VariableKey(e) == "@"+name }) {
		return false
	}
	values := *t.steps[0].Instr
	values.Targets = nil
	return !t.ofSource.Effects([]analysis.Step{{Code: t.codes[0], Instr: &values}}).Variables[name]
}

// followVariables notes which user variables may differ after a statement.
func (t *trial) followVariables() {
	for name := range t.effects.Assigns {
		if t.result.Verdict != report.Agreeing {
			t.unknowns[name] = "it uses @" + name + ", whose value from " + t.result.Place + " may not be the same on both sides"
		} else {
			delete(t.unknowns, name)
		}
	}
}

// keep follows a statement of a script, whose writes and settings stay.
func (t *trial) keep(ctx context.Context) error {
	for _, s := range t.steps {
		if foreign, ok := s.SQL.(*tree.Foreign); ok && foreign.Locks != nil {
			t.locksTables = len(foreign.Locks) > 0
		}
	}
	for _, g := range t.gaps {
		t.accept(g)
	}
	switch {
	case t.late:
		t.locksTables = false
		return t.remeasure(ctx)
	case t.effects.SetsCharset: // the script's text has been converted to UTF-8
		return t.source.exec(ctx, "SET NAMES utf8mb4")
	default:
		return nil
	}
}
