package query

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// An Enclosure is a [Host] that may be running in a subtransaction already.
type Enclosure interface {
	// Enclosed reports whether the statement's failure would be that of a write around
	// it, which is undone as a whole. The statement then needs no subtransaction.
	Enclosed() bool
}

// A Holder is a [Host] that can keep a row-by-row write's requests back, and send them
// with later ones. Any of its methods, and Fire, may fail with the error of an earlier
// request. The write must then return that at once.
type Holder interface {
	// Verify fails with dialect.ErrStale unless some tables are as described.
	Verify(tables []*dialect.Table) error
	// Enclose is Atomically for the whole write, except that the requests may still be
	// waiting when it returns. The host takes the outcome once they are done.
	Enclose(outcome *Outcome, body func() error) error
	// Hold keeps a request back, Send runs one after all that are waiting, and Flush only those.
	Hold(*Part) error
	Send(*dialect.Request) error
	Flush() error
	// Then calls f once all that are waiting have succeeded.
	Then(f func())

	// Reads reports whether some triggers may read a field of NEW.
	Reads(table *dialect.Table, when tree.Firing, column string) bool
	// WritesEveryRow reports whether each insert, or each write of a locked row, either
	// fails or affects its row. The table was looked up under name.
	WritesEveryRow(name tree.Name, table *dialect.Table, write tree.Write) (bool, error)
}

// A Part is a request that a [Holder] keeps back.
type Part struct {
	Request dialect.Request
	// Stmt, if set, is a statement with the same effect, and Params are its parameters.
	// Parts that have the same one can be merged.
	Stmt   tree.Stmt
	Params []value.Value
	// Row is its number in the statement, if the backend may name a row in an error.
	Row int
	// Done is called once the request has succeeded.
	Done func()

	keys keySink
}

// Explain returns the error of the request as that of its statement.
func (p *Part) Explain(err error) error {
	if e := sqlerr.As(err); e != nil && p.Row > 1 {
		if message, named := strings.CutSuffix(e.Message, " at row 1"); named {
			e.Message = message + " at row " + strconv.Itoa(p.Row)
		}
	}
	return err
}

// Statement returns what d runs, if that is a write in MySQL's SQL.
func (d *Direct) Statement() tree.Stmt {
	if d.request == nil {
		return nil
	}
	return d.request.write
}

// runNow sends a request, after any that are waiting.
func (x *execution) runNow(r *dialect.Request) error {
	if x.holder == nil {
		return x.conn.Run(x.ctx, r)
	}
	return x.holder.Send(r)
}

// flush sends the requests that are waiting, if any.
func (x *execution) flush() error {
	if x.holder == nil {
		return nil
	}
	return x.holder.Flush()
}

// planHolding finds the kinds of write whose result the statement need not wait for. The
// AFTER triggers of an insert or a deletion run only if it has affected its row.
func (w *writer) planHolding(targets []*target) (err error) {
	tables := make([]*dialect.Table, len(w.described))
	for i, d := range w.described {
		tables[i] = d.table
	}
	if err := w.holder.Verify(tables); err != nil {
		return err
	}
	for _, t := range targets {
		holds := !w.ignore && w.returning == nil && t.check == nil && !t.keyless && !t.rewritten && !t.findsUnlocked()
		if holds && t.fires(tree.After, w.kind) && (w.kind != tree.OnUpdate || w.standard) {
			if holds, err = w.holder.WritesEveryRow(t.name, t.table, w.kind); err != nil {
				return err
			}
		}
		if holds {
			w.holding = append(w.holding, t)
		}
	}
	return nil
}

// hold keeps the write of a row back, unless it reports false. The writer goes on as if it
// had affected so many rows, and its outcome is corrected once that is known.
func (w *writer) hold(t *target, write translate.RowWrite, args []value.Value, assumed int64, generates bool) (bool, error) {
	if write.Write != w.kind || write.Return || write.SkipDuplicate || write.Rows > 0 || !slices.Contains(w.holding, t) {
		return false, nil
	}
	printed, err := w.translate(t, write)
	if err != nil {
		return false, err
	}
	part := &Part{Stmt: printed.stmt, Params: args}
	if part.Request, err = printed.Request(w.values, args); err != nil {
		return false, err
	}
	r := &part.Request
	if r.Application, r.NewKeys = w.resultCodec(w.values) != nil, 0; r.Application && slices.ContainsFunc(r.Args, isBytes) {
		return false, nil
	}
	if printed.ReturnsKey || write.ReturnKey {
		r.Rows = &part.keys
	}
	part.Done = func() {
		if part.keys.seen {
			r.Result.InsertID = part.keys.first
		}
		if w.outcome.Affected += r.Result.Affected - assumed; generates && r.Result.Affected > 0 && !w.outcome.Generated {
			w.outcome.InsertID, w.outcome.Generated = r.Result.InsertID, true
		}
	}
	return true, w.holder.Hold(part)
}

// statementOf returns a write of one row as a statement with the same parameters, or nil.
func statementOf(t *target, write translate.RowWrite) tree.Stmt {
	count := 0
	param := func(column int) tree.Expr {
		count++
		return &tree.Param{Index: count - 1, Type: t.table.Columns[column].Type}
	}
	table := &tree.Table{Name: t.name}
	if write.Write == tree.OnInsert {
		n := &tree.Insert{Table: table, Rows: make([][]tree.Expr, 1)}
		for _, i := range write.Columns {
			n.Columns, n.Rows[0] = append(n.Columns, t.table.Columns[i].Name), append(n.Rows[0], param(i))
		}
		return n
	}
	var set []tree.Assignment
	for _, i := range write.Columns {
		set = append(set, tree.Assignment{Column: t.table.Columns[i].Name, Value: param(i)})
	}
	var where tree.Expr
	for _, i := range write.Key {
		where = conjoin(where, &tree.Call{Name: "=", Args: []tree.Expr{&tree.Column{Name: t.table.Columns[i].Name}, param(i)}})
	}
	switch {
	case where == nil:
		return nil
	case write.Write == tree.OnUpdate:
		return &tree.Update{From: table, Set: set, Where: where}
	}
	return &tree.Delete{From: table, Where: where}
}

// conjoin returns the condition that both hold. The first may be nil.
func conjoin(first, second tree.Expr) tree.Expr {
	if first == nil {
		return second
	}
	return &tree.Call{Name: "and", Args: []tree.Expr{first, second}}
}
