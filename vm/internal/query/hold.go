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

	// KeyOf returns the key that is generated for the part which was held last.
	KeyOf(*Part) (int64, error)
	// MayRunAgain reports whether the whole statement could be undone and run again without a Holder.
	MayRunAgain() bool

	// Reads reports whether some triggers may read a field of NEW.
	Reads(table *dialect.Table, when tree.Firing, column string) bool
	// WritesEveryRow reports whether each insert, or each write of a locked row, either
	// fails or affects its row and, if asGiven is set, stores the values that it is given.
	// The table was looked up under name.
	WritesEveryRow(name tree.Name, table *dialect.Table, write tree.Write, asGiven bool) (bool, error)
}

// A Part is a request that a [Holder] keeps back.
type Part struct {
	Request dialect.Request
	// Stmt, if set, is a statement with the same effect, and Params are its parameters.
	// Parts that have the same one can be merged.
	Stmt   tree.Stmt
	Params []value.Value
	// Inserts is set for an insert, and Generates if its one row is sure to get a generated key.
	Inserts, Generates bool
	// Doubtful is set if it may fail where the statement would not, which must then run again.
	Doubtful bool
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

// Generates reports whether d is a plain insert that leaves its key to the backend.
func (d *Direct) Generates() bool {
	n, ok := d.Statement().(*tree.Insert)
	return ok && d.generates && !n.Replace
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
		holds := !w.ignore && w.returning == nil && t.check == nil && (w.kind == tree.OnInsert || !t.keyless && !t.rewritten && !t.findsUnlocked())
		if holds && t.fires(tree.After, w.kind) && (w.kind != tree.OnUpdate || w.native) {
			if holds, err = w.holder.WritesEveryRow(t.name, t.table, w.kind, w.native && w.kind != tree.OnDelete); err != nil {
				return err
			}
		}
		if holds {
			w.holding = append(w.holding, heldTarget{t, w.readAfter(t)})
		}
	}
	return nil
}

// A heldTarget is one whose rows' writes may be kept back.
type heldTarget struct {
	*target
	read []int // the columns of NEW that its AFTER triggers may read
}

func (w *writer) readAfter(t *target) (columns []int) {
	if !t.fires(tree.After, w.kind) {
		return nil
	}
	for i, c := range t.table.Columns {
		if w.holder.Reads(t.table, tree.Firing{Timing: tree.After, Write: w.kind}, c.Name) {
			columns = append(columns, i)
		}
	}
	return columns
}

// held returns t if it is such a target for a kind of write, and otherwise nil.
func (w *writer) held(t *target, write tree.Write) *heldTarget {
	for i := range w.holding {
		if w.holding[i].target == t && write == w.kind {
			return &w.holding[i]
		}
	}
	return nil
}

// knowsStoredRow reports whether a row need not be read back, as the client has all that
// its AFTER triggers read, but for a generated key. written marks the columns that are sent.
func (w *writer) knowsStoredRow(t *target, write tree.Write, row []value.Value, written []bool) bool {
	held := w.held(t, write)
	return held != nil && !slices.ContainsFunc(held.read, func(i int) bool {
		switch c := &t.table.Columns[i]; {
		case c.Generated || w.native && c.OnUpdateNow && write == tree.OnUpdate:
			return true
		case !w.native:
			return false
		case !written[i]:
			return write == tree.OnInsert && c.Default != nil
		default:
			return !isStoredAsItIs(row[i], c)
		}
	})
}

// isStoredAsItIs reports whether every backend either refuses a value for a column, or keeps it unchanged.
func isStoredAsItIs(v value.Value, c *dialect.Column) bool {
	t := c.Type
	if v.Kind() == value.KindString && t.Kind().IsNumber() { // as the exact form may have it
		if number, err := value.ParseNumber(v.Text()); err == nil && number.Text() == v.Text() {
			v = number
		}
	}
	switch {
	case v.IsNull():
		return !c.AutoIncrement
	case c.Special:
		return false
	case v.Kind() == value.KindString:
		return t.Base == value.TypeVarChar && len(v.Text()) <= t.Length || t.Base == value.TypeText && len(v.Text()) < 1<<16 || t.Base == value.TypeLongText
	case v.Kind() == value.KindDecimal:
		_, fraction, _ := strings.Cut(v.Text(), ".")
		return t.Base == value.TypeDecimal && len(fraction) == t.Scale
	}
	return v.Kind().IsInteger() && t.Kind().IsInteger() && t.Base != value.TypeYear && t.Base != value.TypeBit
}

// hold keeps the write of a row back, unless it returns nil. The writer goes on as if it
// had affected so many rows, and its outcome is corrected once that is known.
func (w *writer) hold(t *target, write translate.RowWrite, args []value.Value, assumed int64, generates bool) (*Part, error) {
	if write.Return || write.SkipDuplicate || write.Rows > 0 || w.held(t, write.Write) == nil {
		return nil, nil
	}
	printed, err := w.translate(t, write)
	if err != nil {
		return nil, err
	}
	part := &Part{Stmt: printed.stmt, Params: args, Inserts: write.Write == tree.OnInsert, Generates: generates}
	if part.Request, err = printed.Request(w.values, args); err != nil {
		return nil, err
	}
	r := &part.Request
	if r.Application, r.NewKeys = w.resultCodec(w.values) != nil, 0; r.Application && slices.ContainsFunc(r.Args, isBytes) {
		return nil, nil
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
	return part, w.holder.Hold(part)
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
