package vm

import (
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// callBackend calls a procedure that is not ours, in case the backend has it.
func (s *Session) callBackend(f *frame, in *instr, call *syntax.Call) error {
	if s.request.BackendSaid != nil {
		return s.missing(syntax.Procedure, call.Name)
	}
	if err := s.sync(); err != nil {
		return err
	}
	args, err := s.evalAll(f, in.args)
	if err != nil {
		return err
	}
	f.diagnostics.clear()
	run := func(rows dialect.Sink) error {
		if s.Syntax.Verbatim {
			return s.callThroughVars(f, call, args, rows)
		}
		return s.runRaw(s.callText(call, func(b *rawBuilder, i int) { b.hole(&tree.Param{Index: i}) }), args, rows)
	}
	if f.within != "" {
		err = run(new(header))
	} else {
		err = s.toClient(f, run)
	}
	if sqlerr.DoesNotExist.Is(err) || sqlerr.Syntax.Is(err) || sqlerr.UnknownDatabase.Is(err) {
		return sqlerr.Caused(s.missing(syntax.Procedure, call.Name), condition(err).Unwrap())
	}
	return err
}

// callThroughVars passes each variable by one of the server's, which is how
// MySQL returns OUT parameters.
func (s *Session) callThroughVars(f *frame, call *syntax.Call, args []value.Value, rows dialect.Sink) error {
	carrier := func(i int) string { return "sproc_argument_" + strconv.Itoa(i) }
	for i, v := range args {
		var set rawBuilder
		set.text("SET @" + carrier(i) + " = ")
		set.hole(&tree.Param{Type: v.Type()})
		if err := s.runRaw(&set.Native, args[i:i+1], nil); err != nil {
			return err
		}
	}
	if err := s.sendUserVars(); err != nil {
		return err
	}
	s.userVars.begin(s.serverHoldsVars())
	if err := s.runRaw(s.callText(call, func(b *rawBuilder, i int) { b.text("@" + carrier(i)) }), nil, rows); err != nil {
		return err
	}
	for i, target := range call.Args {
		if !f.assignable(target) {
			continue
		}
		v, err := s.serverVar(carrier(i))
		if err == nil {
			err = s.assign(f, target, v)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) callText(call *syntax.Call, argument func(b *rawBuilder, i int)) *tree.Native {
	var b rawBuilder
	b.text("CALL ")
	if call.Name.Schema != "" {
		b.text(s.identifier(call.Name.Schema) + ".")
	}
	b.text(s.identifier(call.Name.Name) + "(")
	for i := range call.Args {
		if i > 0 {
			b.text(", ")
		}
		argument(&b, i)
	}
	b.text(")")
	return &b.Native
}

// identifier quotes a name only if it must, so that the backend folds its case
// as it would in its own SQL.
func (s *Session) identifier(name string) string {
	scanner := scan.New(name, s.Syntax.Flavour, s.values.Mode)
	if t := scanner.Next(); t.Kind == scan.Word && t.Text == name && !s.Syntax.Verbatim {
		return name
	}
	return s.Syntax.Quote(name)
}
