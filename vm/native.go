package vm

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/nativerows"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
)

// nativeKey stands for the sql_mode of a statement that is not MySQL.
const nativeKey = ^value.Mode(0)

// Application implements query.Applicant.
func (h builtinHost) Application() *nativerows.Codec {
	if h.top == nil || h.top.within != "" {
		return nil
	}
	return h.request.Native
}

// compileNative makes a program of one statement in the backend's own SQL. Its
// calls of our functions are found when it is planned.
func (s *Session) compileNative(r *Request) (*program, error) {
	build := func() (*compile.Program, error) {
		raw := sqlparse.Native(r.Text, s.Syntax.Flavour, s.values.Mode, sqlparse.Holes{UserVar: func(name string) bool {
			return s.HasUserVar(name) && !slices.ContainsFunc(r.Args, func(a Arg) bool { return strings.EqualFold(a.Name, name) })
		}})
		for n := len(raw.Parts); n > 1 && raw.Parts[n-1].Token.Is(";"); n-- {
			raw.Parts = raw.Parts[:n-1]
		}
		p := &compile.Program{Mode: s.values.Mode, Code: []compile.Instr{{Op: compile.OpSQL, SQL: raw, Scope: new(compile.Scope), Cont: 1}}}
		for _, marker := range placeholders(p) {
			p.Placeholders = max(p.Placeholders, marker.Index+1)
		}
		return p, nil
	}
	if !strings.Contains(r.Text, "@") {
		return s.cachedProgram(statementKey{r.Text, nativeKey}, build)
	}
	// Which of its names are variables may be different next time.
	compiled, err := build()
	p := s.link(compiled, "")
	p.once = true
	return p, err
}

func placeholders(p *compile.Program) []*tree.Placeholder {
	var found []*tree.Placeholder
	visit := func(n tree.Node) bool {
		if marker, ok := n.(*tree.Placeholder); ok {
			found = append(found, marker)
		}
		return true
	}
	for pc := range p.Code {
		in := &p.Code[pc]
		tree.Walk(in.SQL, visit)
		for _, x := range append([]tree.Expr{in.Expr}, operands(in)...) {
			tree.Walk(x, visit)
		}
	}
	return found
}

// arrange returns, for each of a program's placeholders, the position of its
// argument. It is nil where arguments go by position.
func (p *program) arrange(args []Arg) ([]int, error) {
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
