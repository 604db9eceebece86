package vm

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/trace"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm/internal/admin"
	"github.com/sproc/sproc/vm/internal/link"
)

// Describe returns a stored program as a tracer sees it.
func Describe(p *compile.Program) *trace.Routine { return link.Describe(p) }

// Unportable returns error 1235 for each instruction of a program that a
// backend can never run, whatever its tables are.
func Unportable(backend *dialect.Syntax, p *compile.Program) []*sqlerr.Error {
	return admin.Unportable(backend, p)
}
