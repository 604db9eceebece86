// Package portability finds what a backend cannot run, without a server.
package portability

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm"
)

// A Verdict says whether a statement ports to a backend, as far as its text
// shows.
type Verdict struct {
	// Problems are syntax errors and unsupported constructs, in the order of their lines.
	Problems []*sqlerr.Error
	// Unchecked names the part of a routine that only running it can judge, if any.
	Unchecked string
	// Functions lists the functions that a routine calls and that sproc does not
	// have. They must be stored functions, or the backend's.
	Functions []string
}

// Check judges a statement, with the body of the program that it defines.
func Check(target *dialect.Syntax, text string, options compile.Options) (v Verdict) {
	p, err := compile.Statement(text, options)
	if err != nil {
		return Verdict{Problems: []*sqlerr.Error{sqlerr.As(err)}}
	}
	v.Problems = problems(target, p)
	for _, in := range p.Code {
		if in.Body == nil {
			continue
		}
		v.Problems = append(v.Problems, problems(target, in.Body)...)
		for _, name := range in.Body.Functions {
			if !target.MySQLFunctions {
				v.Functions = append(v.Functions, name.Name)
			}
		}
		switch {
		case in.Body.Definition.Native:
			v.Unchecked = "native SQL"
		case in.Body.Dynamic:
			v.Unchecked = "dynamic SQL"
		}
	}
	slices.SortStableFunc(v.Problems, func(a, b *sqlerr.Error) int { return a.Stack[0].Line - b.Stack[0].Line })
	return v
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
