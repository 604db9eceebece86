package vm

import (
	"fmt"
	"slices"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm/internal/link"
)

func placeholders(p *compile.Program) []*tree.Placeholder {
	var found []*tree.Placeholder
	visit := func(n tree.Node) bool {
		if marker, ok := n.(*tree.Placeholder); ok {
			found = append(found, marker)
		}
		return true
	}
	for pc := range p.Code {
		link.Walk(&p.Code[pc], visit)
	}
	return found
}

// arrange returns, for each of a program's placeholders, the position of its
// argument. It is nil where arguments go by position.
func arrange(p *link.Program, args []Arg) ([]int, error) {
	if len(args) != p.Placeholders {
		return nil, sqlerr.WrongArguments.Saying(fmt.Sprintf("The statement has %d placeholders and %d arguments", p.Placeholders, len(args)))
	}
	if !slices.ContainsFunc(args, func(a Arg) bool { return a.Name != "" }) {
		return nil, nil
	}
	order := make([]int, len(args))
	for i := range order {
		order[i] = i
	}
	for _, marker := range placeholders(p.Program) {
		name := marker.Name
		if name == "" {
			// sql.Named may give a procedure's arguments names that mean nothing here.
			continue
		}
		if order[marker.Index] = slices.IndexFunc(args, func(a Arg) bool { return a.Name == name }); order[marker.Index] < 0 {
			return nil, sqlerr.WrongArguments.Saying("No argument is named " + name)
		}
	}
	return order, nil
}
