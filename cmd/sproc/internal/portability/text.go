package portability

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm"
)

// readText compiles a statement, and returns the errors that its text alone shows, with
// those in the body of the program that it defines. The program is nil after a syntax error.
func readText(target *dialect.Syntax, text string, options compile.Options) (*compile.Program, []*sqlerr.Error) {
	options.Flavour = target.Flavour
	p, err := compile.Statement(text, options)
	if err != nil {
		return nil, []*sqlerr.Error{sqlerr.As(err)}
	}
	found := problems(target, p)
	for _, in := range p.Code {
		if in.Body != nil {
			found = append(found, problems(target, in.Body)...)
		}
	}
	return p, found
}

func sortByLine(problems []*sqlerr.Error) {
	line := func(e *sqlerr.Error) int {
		if len(e.Stack) == 0 {
			return 0
		}
		return e.Stack[len(e.Stack)-1].Line
	}
	slices.SortStableFunc(problems, func(a, b *sqlerr.Error) int { return line(a) - line(b) })
}

// problems returns the errors that would keep a program from being created, and
// one for each SET GLOBAL that would fail only when it runs.
func problems(target *dialect.Syntax, p *compile.Program) []*sqlerr.Error {
	found := vm.Unportable(target, p)
	for _, in := range p.Code {
		if !target.SetGlobal && slices.ContainsFunc(in.Targets, isGlobal) {
			found = append(found, sqlerr.At(sqlerr.NotSupported.New("SET GLOBAL on "+target.Name), sqlerr.Frame{Line: in.Line, Column: in.Column}))
		}
	}
	return found
}

func isGlobal(target tree.Expr) bool {
	v, ok := target.(*tree.SysVar)
	return ok && v.Global && !compile.OnlyTunesServer(v.Name)
}

// unknownFunctions returns an error for each function that p calls, and that is neither
// MySQL's nor defined.
func unknownFunctions(p *compile.Program, defined func(tree.Name) bool) (found []*sqlerr.Error) {
	for _, name := range p.Functions {
		if !builtin.Lacks(name.Name) && !defined(name) && !p.Definition.Native {
			found = append(found, sqlerr.DoesNotExist.New(syntax.Function, name))
		}
	}
	return found
}
