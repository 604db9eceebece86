// Package portability finds what a backend cannot run, without a server.
package portability

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm"
)

// A Verdict is what the text of one statement shows.
type Verdict struct {
	// Problems are syntax errors and unsupported constructs, in the order of their lines.
	Problems []*sqlerr.Error
	// Unchecked names the part of a routine that only running it can judge, if any.
	Unchecked string
}

// Check judges a statement, with the body of the program that it defines.
func Check(target *dialect.Syntax, text string, options compile.Options) (v Verdict) {
	p, err := compile.Statement(text, options)
	if err != nil {
		return Verdict{Problems: []*sqlerr.Error{sqlerr.As(err)}}
	}
	v.Problems = vm.Unportable(target, p)
	for _, in := range p.Code {
		if in.Body == nil {
			continue
		}
		v.Problems = append(v.Problems, vm.Unportable(target, in.Body)...)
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
