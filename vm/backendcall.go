package vm

import (
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
)

// callBackend calls a procedure that is not ours, in case the backend has it.
func (ip *interpreter) callBackend(f *frame, in *link.Instr, call *syntax.Call) error {
	if ip.request.Rejection != nil {
		return ip.missing(syntax.Procedure, call.Name)
	}
	if err := ip.flush(); err != nil {
		return err
	}
	args, err := f.EvalAll(in.Operands)
	if err != nil {
		return err
	}
	f.diagnostics.clear()
	if err := ip.conn.Tx.StartImplicitly(ip.ctx); err != nil {
		return err
	}
	run := func(rows dialect.Sink) error {
		if server, ok := ip.conn.Backend.(dialect.VariableServer); ok {
			return ip.callThroughVars(f, server, call, args, rows)
		}
		text := callText(call, ip.quoteIfNeeded, func(text *tree.Native, i int) { text.AppendExpr(&tree.Param{Index: i}) })
		return ip.runNative(text, args, rows)
	}
	if f.within != "" {
		err = run(new(header))
	} else {
		err = ip.toClient(f, run)
	}
	if sqlerr.DoesNotExist.Is(err) || sqlerr.Syntax.Is(err) || sqlerr.UnknownDatabase.Is(err) {
		return sqlerr.Caused(ip.missing(syntax.Procedure, call.Name), sqlerr.From(err).Unwrap())
	}
	ip.conn.NoteOpaque(f.origin())
	return err
}

// callThroughVars passes each argument in a user variable of the server's, which
// is how MySQL returns OUT parameters.
func (ip *interpreter) callThroughVars(f *frame, server dialect.VariableServer, call *syntax.Call, args []value.Value, rows dialect.Sink) error {
	carrier := func(i int) string { return "sproc_argument_" + strconv.Itoa(i) }
	carried := map[string]value.Value{}
	for i, v := range args {
		carried[carrier(i)] = v
	}
	err := ip.conn.SendVariables(ip.ctx)
	if err == nil && len(args) > 0 {
		err = server.SetUserVars(ip.ctx, carried, value.Null)
	}
	if err != nil {
		return err
	}
	ip.conn.UserVars.Expire()
	text := callText(call, ip.Syntax.Quote, func(text *tree.Native, i int) { text.AppendText("@" + carrier(i)) })
	if err := ip.runNative(text, nil, rows); err != nil {
		return err
	}
	for i, target := range call.Args {
		if !f.assignable(target) {
			continue
		}
		v, err := server.UserVar(ip.ctx, carrier(i))
		if err == nil {
			err = ip.assign(f, target, v)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func callText(call *syntax.Call, quote func(string) string, argument func(text *tree.Native, i int)) *tree.Native {
	text := new(tree.Native)
	text.AppendText("CALL ")
	if call.Name.Schema != "" {
		text.AppendText(quote(call.Name.Schema) + ".")
	}
	text.AppendText(quote(call.Name.Name) + "(")
	for i := range call.Args {
		if i > 0 {
			text.AppendText(", ")
		}
		argument(text, i)
	}
	text.AppendText(")")
	return text
}

// quoteIfNeeded leaves a plain name unquoted, so that the backend folds its case
// as it would in native SQL.
func (ip *interpreter) quoteIfNeeded(name string) string {
	scanner := scan.New(name, ip.Syntax.Flavour, ip.conn.Values.Mode)
	if t := scanner.Next(); t.Kind == scan.Word && t.Text == name {
		return name
	}
	return ip.Syntax.Quote(name)
}

func (ip *interpreter) runNative(text *tree.Native, params []value.Value, rows dialect.Sink) error {
	translation, err := translate.Statement(ip.ctx, ip.conn.Env(), text)
	if err != nil {
		return err
	}
	request, err := translation.Request(&ip.conn.Values, params)
	if err != nil {
		return err
	}
	request.Rows, request.Guard = rows, ip.guarded()
	return ip.conn.Backend.Run(ip.ctx, &request)
}
