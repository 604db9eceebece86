package admin

import (
	"cmp"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm/internal/link"
)

// Unportable returns error 1235 for each instruction of a program that a
// backend can never run, whatever its tables are.
func Unportable(backend *dialect.Syntax, p *compile.Program) []*sqlerr.Error {
	var found []*sqlerr.Error
	check := func(in *compile.Instr) {
		var err error
		link.Walk(in, func(n tree.Node) bool {
			err = cmp.Or(err, translate.Portable(backend, n))
			return false // it has looked at all that is beneath
		})
		if err != nil {
			where := sqlerr.Frame{Line: in.Line, Column: in.Column}
			if p.Definition != nil {
				where.Routine = p.Definition.Name.Name
			}
			found = append(found, sqlerr.At(sqlerr.From(err), where))
		}
	}
	for _, c := range p.Cursors {
		if c.Query != nil {
			check(c.Query)
		}
	}
	for pc := range p.Code {
		check(&p.Code[pc])
	}
	return found
}

func (a *Admin) portable(p *compile.Program) error {
	if p == nil {
		return nil
	}
	if found := Unportable(a.conn.Syntax, p); found != nil {
		return found[0]
	}
	return nil
}
