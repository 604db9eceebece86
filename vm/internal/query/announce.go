package query

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/spool"
)

// maxChunk is the most rows whose calls are announced at once.
const maxChunk = 1024

// announce tells the host which stored functions a formula is about to call, for the
// inputs of some rows. params are the statement's.
func (x *execution) announce(formula tree.Expr, params []value.Value, rows [][]value.Value) {
	tree.Walk(formula, func(n tree.Node) bool {
		call, ok := n.(*tree.HostCall)
		if !ok || !isExpected(call) || len(rows) < 2 {
			return true
		}
		lists, values := make([][]value.Value, len(rows)), make([]value.Value, 0, len(rows)*len(call.Args))
		for i, inputs := range rows {
			start := len(values)
			for _, arg := range call.Args {
				if input, ok := arg.(*tree.Param); ok && input.Index >= len(params) {
					values = append(values, inputs[input.Index-len(params)])
				} else {
					v, _ := constant(arg, params)
					values = append(values, v)
				}
			}
			lists[i] = values[start:len(values):len(values)]
		}
		x.host.Expect(call, lists)
		return true
	})
}

// isExpected reports whether a call may gain from being announced, and its arguments
// are known beforehand.
func isExpected(call *tree.HostCall) bool {
	return call.Reads && !slices.ContainsFunc(call.Args, func(arg tree.Expr) bool {
		_, isParam := arg.(*tree.Param)
		_, isLiteral := arg.(*tree.Literal)
		return !isParam && !isLiteral
	})
}

// feed copies the rows that a projection's query gave to sink, and announces the calls
// that those will make.
func (j *projection) feed(x *execution, params []value.Value, rows *spool.Rows, sink dialect.Sink) error {
	var formulas []tree.Expr
	for _, f := range j.formulas() {
		if has(f.source, isExpected) {
			formulas = append(formulas, f.source)
		}
	}
	if formulas == nil {
		return rows.CopyTo(sink)
	}
	if err := sink.Start(rows.Columns); err != nil {
		return err
	}
	for start := 0; start < rows.Len(); start += maxChunk {
		chunk, inputs := make([][]value.Value, min(maxChunk, rows.Len()-start)), [][]value.Value(nil)
		for i := range chunk {
			row, err := rows.At(start + i)
			if err != nil {
				return err
			}
			chunk[i] = slices.Clone(row)
			inputs = append(inputs, chunk[i][len(row)-len(j.inputs):])
		}
		for _, f := range formulas {
			x.announce(f, params[:j.first], inputs)
		}
		for _, row := range chunk {
			if err := sink.Row(row); err != nil {
				return err
			}
		}
	}
	return nil
}
