package query

import (
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/spool"
)

// A writer holds the state of one run of a row-by-row write.
type writer struct {
	*execution
	*writePlan
	formulas *eval.Env
	// number is the current row's number, from 1, for error messages.
	number  int
	outcome Outcome
	// upserting is set if the write is an insert by MySQL's rules. If its ON
	// DUPLICATE KEY UPDATE assigns NULL to the AUTO_INCREMENT column, 0 is stored.
	upserting bool
	returned  dialect.Sink
	// holding has the targets whose rows' writes a [Holder] may keep back.
	holding []heldTarget
}

// run calls body, which writes to the targets, in a subtransaction. The result of
// any RETURNING clause goes to rows after that has succeeded.
func (p *writePlan) run(x *execution, params []value.Value, rows dialect.Sink, targets []*target, body func(*writer) error) (Outcome, error) {
	values := *x.values
	values.Storing, values.Ignore = true, p.ignore
	x.values = &values
	w := &writer{execution: x, writePlan: p}
	w.formulas = x.newEnv(params[:p.params], p.inputs, w.delegatedCalls())

	// The caller retries a stale plan, but a trigger's changes to variables cannot
	// be undone. So with triggers, check for staleness before anything runs.
	fires := slices.ContainsFunc(targets, func(t *target) bool { return len(t.triggers) > 0 })
	w.outcome.Fires = fires
	var err error
	if x.holder != nil {
		err = w.planHolding(targets)
	} else if fires && w.isStale() {
		err = dialect.ErrStale
	}
	if err != nil {
		return Outcome{}, err
	}
	enclosure, _ := x.host.(Enclosure)
	atomic := !x.host.KeepsRows() && (enclosure == nil || !enclosure.Enclosed())
	write := func() error {
		x.guard = x.guard && x.host.KeepsRows()
		switch {
		case x.holder != nil:
			return x.holder.Enclose(&w.outcome, func() error { return body(w) })
		case atomic:
			return x.atomically(func() error { return body(w) })
		}
		return body(w)
	}
	if p.returning == nil {
		err = write()
	} else {
		err = buffered(rows, func(returned *spool.Rows) error {
			w.returned = returned
			if err := write(); err != nil || returned.Columns != nil {
				return err
			}
			// Nothing was written. A locator of NULLs finds no row, but gives the
			// result its columns.
			return w.returnRow(targets[0], make([]value.Value, len(targets[0].fields)))
		})
	}
	if err != nil && !fires && x.holder == nil && (w.outcome.Affected == 0 || atomic) && !sqlerr.Fatal(err) && w.isStale() {
		// An outdated description of a table may have caused the error.
		err = dialect.ErrStale
	}
	return w.outcome, err
}

// isStale reports whether a table has changed since the plan was made.
func (w *writer) isStale() bool {
	return slices.ContainsFunc(w.described, func(d description) bool {
		table, err := w.env.Tables.Table(w.ctx, d.name)
		return err == nil && table != d.table || sqlerr.NoSuchTable.Is(err)
	})
}

// delegatedCalls returns the implementations of the host calls that
// [namespace.delegate] made.
func (w *writer) delegatedCalls() map[int]translate.Builtin {
	calls := make(map[int]translate.Builtin, len(w.delegated))
	for i, query := range w.delegated {
		calls[delegatedFunc(i)] = func(*builtin.Context, []value.Value) (value.Value, error) {
			row, err := query.first(w.execution, w.formulas.Args)
			if err != nil || len(row) == 0 {
				return value.Null, err
			}
			return row[0], nil
		}
	}
	return calls
}

// inputRow returns the part of the inputs, starting at offset, that holds a row of
// t.
func (w *writer) inputRow(t *target, offset int) []value.Value {
	return w.formulas.Args[w.params+offset:][:len(t.fields)]
}

func (w *writer) fire(t *target, timing tree.Timing, write tree.Write, before, after []value.Value) error {
	if !t.fires(timing, write) {
		return nil
	}
	width, when := len(t.table.Columns), tree.Firing{Timing: timing, Write: write}
	before, after = before[:min(width, len(before))], after[:min(width, len(after))]
	if w.standard {
		return w.fireNative(t, when, before, after)
	}
	return w.host.Fire(t.table, when, before, after)
}

// update applies the assignments to old, a locked row, and fires its triggers. row
// is the part of the inputs that the assignments read, and receives the new
// values. It reports whether the row counts as affected.
func (w *writer) update(t *target, old, row []value.Value, set []assignment) (bool, error) {
	written, err := w.assign(t, row, set)
	if err != nil {
		return false, err
	}
	assigned := slices.Clone(row)
	if err := w.fire(t, tree.Before, tree.OnUpdate, old, row); err != nil {
		return false, err
	}
	changed := false
	for i := range t.table.Columns {
		c := &t.table.Columns[i]
		written[i] = !c.Generated && (written[i] || row[i] != assigned[i])
		if written[i] && row[i].IsNull() && c.AutoIncrement && w.upserting {
			row[i] = implicitValue(c.Type)
		} else if written[i] && row[i].IsNull() {
			if row[i], err = w.replaceNull(c, w.env.Mode.Strict()); err != nil {
				return false, err
			}
		}
		changed = changed || written[i] && (w.standard || !same(row[i], old[i]))
	}
	if changed {
		// MySQL runs the AFTER triggers even on a row that IGNORE has passed over,
		// unless that is for a view's CHECK OPTION.
		changed, err = w.rewrite(t, old, row, written)
		if err == nil && !changed && t.rewritten && t.key == nil { // the first update has moved it
			return false, unsupported("updating a row of " + t.name.Name + " twice, as it has no key to find the row by")
		}
		outsideView := sqlerr.ViewCheckFailed.Is(err)
		if err = w.ignoreError(err); err != nil || outsideView || !changed && w.standard {
			return false, err
		}
	} else if err := w.updateUnchanged(t, old, written); err != nil {
		return false, err
	}
	if err := w.fire(t, tree.After, tree.OnUpdate, old, row); err != nil {
		return false, err
	}
	return changed, w.returnRow(t, row)
}

// updateUnchanged sends an UPDATE even though it changes no value, if that is
// native or the backend treats it as MySQL does. The backend's triggers must
// still fire, and the connection may be set to count matched rows as affected.
func (w *writer) updateUnchanged(t *target, old []value.Value, written []bool) error {
	write := translate.RowWrite{Write: tree.OnUpdate, Columns: marked(written), Key: t.key}
	if !w.native && !w.env.Syntax.CountsChangedRows || len(write.Columns) == 0 {
		return nil
	}
	args := t.arguments(write, old, old)
	if held, err := w.hold(t, write, args, 0, false); held != nil || err != nil {
		return err
	}
	printed, err := w.translate(t, write)
	if err != nil {
		return err
	}
	result, err := w.send(printed.Translation, args, dialect.Request{}, false)
	w.outcome.Affected += result.Affected
	return err
}

// assign computes assignments into row, and returns the columns that they set.
func (w *writer) assign(t *target, row []value.Value, set []assignment) ([]bool, error) {
	into, written := row, make([]bool, len(t.table.Columns))
	if w.standard || w.env.Mode.Has(value.ModeSimultaneousAssignment) {
		into = slices.Clone(row)
	}
	for _, a := range set {
		if err := w.compute(t, into, a.column, a.value); err != nil {
			return nil, err
		}
		written[a.column] = true
	}
	copy(row, into)
	return written, nil
}

func (w *writer) compute(t *target, row []value.Value, column int, f *formula) error {
	v, err := f.compiled.Eval(w.formulas)
	if err != nil {
		return err
	}
	return w.store(t, row, column, v)
}

// rewrite sends the update of a row, and reports whether the backend made it.
func (w *writer) rewrite(t *target, old, row []value.Value, written []bool) (bool, error) {
	for i := range t.table.Columns {
		if c := &t.table.Columns[i]; c.OnUpdateNow && !written[i] && !w.standard {
			row[i], written[i] = w.now(c), true
		} else if written[i] && !w.standard && w.rechecks(t.table, c.Name) && same(row[i], old[i]) {
			written[i] = false
		}
	}
	write := translate.RowWrite{Write: tree.OnUpdate, Columns: marked(written), Key: t.key}
	write.Return = w.needsStoredRow(t, tree.OnUpdate) && !w.knowsStoredRow(t, tree.OnUpdate, row, written)
	result, err := w.sendRow(t, write, t.arguments(write, old, row), row)
	return result.Affected > 0, err
}

// remove deletes a locked row, and reports whether it was still there.
func (w *writer) remove(t *target, old []value.Value) (bool, error) {
	if err := w.fire(t, tree.Before, tree.OnDelete, old, nil); err != nil {
		return false, err
	}
	result, err := w.sendRow(t, translate.RowWrite{Write: tree.OnDelete, Key: t.key}, t.locator(old), nil)
	if err == nil && result.Affected == 0 && t.key == nil && t.findsUnlocked() {
		return false, errChangedMeanwhile(t)
	}
	if err != nil || result.Affected == 0 {
		return false, w.ignoreError(err)
	}
	return true, w.fire(t, tree.After, tree.OnDelete, old, nil)
}

// needsStoredRow reports whether a row must be read back after it is written. That
// is so for a CHECK OPTION, and if RETURNING or an AFTER trigger may see values
// that the backend computed.
func (w *writer) needsStoredRow(t *target, write tree.Write) bool {
	computes := w.native || slices.ContainsFunc(t.table.Columns, func(c dialect.Column) bool { return c.Generated })
	return t.check != nil || computes && (w.returning != nil || t.fires(tree.After, write))
}

// sendRow sends the statement for a write. If write.Return is set, it overwrites
// row with the values that were stored.
func (w *writer) sendRow(t *target, write translate.RowWrite, args, row []value.Value) (result dialect.Result, err error) {
	if write.Write != tree.OnInsert {
		if held, err := w.hold(t, write, args, 1, false); held != nil || err != nil {
			return dialect.Result{Affected: 1}, err
		}
	}
	if t.check == nil || !w.ignore || write.Write == tree.OnDelete {
		return w.sendAndVerify(t, write, args, row)
	}
	// Only a stored row can be sought in the view, so one that IGNORE skips must be undone.
	err = w.atomically(func() (err error) {
		result, err = w.sendAndVerify(t, write, args, row)
		return err
	})
	if err != nil {
		return dialect.Result{}, err
	}
	return result, nil
}

func (w *writer) sendAndVerify(t *target, write translate.RowWrite, args, row []value.Value) (dialect.Result, error) {
	translation, err := w.translate(t, write)
	if err != nil {
		return dialect.Result{}, err
	}
	var keys keySink
	var stored []value.Value
	request, returns := dialect.Request{Guard: w.ignore}, write.Return && (w.standard || translation.Columns != nil)
	if returns {
		request.Rows = keepFirst(&stored)
	} else if translation.ReturnsKey || write.ReturnKey {
		request.Rows = &keys
	}
	result, err := w.send(translation.Translation, args, request, false)
	switch {
	case write.SkipDuplicate && sqlerr.SubqueryRows.Is(err):
		return dialect.Result{}, nil
	case err == nil && result.Affected == 0 && t.keyless && write.Write != tree.OnInsert && !w.standard:
		return result, unsupported("this write to " + t.name.Name + ", which has no key to find its rows by")
	case err != nil || result.Affected == 0:
		return result, err
	case keys.seen:
		result.InsertID = keys.first
	}
	if write.Write == tree.OnInsert && t.auto >= 0 && row != nil && row[t.auto].IsNull() {
		row[t.auto] = value.Coerce(value.Int(result.InsertID), t.table.Columns[t.auto].Type)
	}
	if write.Return && !returns {
		stored, err = w.readBack(t, row)
	}
	if copy(row, stored); err == nil && t.check != nil && write.Write != tree.OnDelete {
		err = t.check.verify(w.execution, row)
	}
	return result, err
}

// readBack reads a row that was just written, on a backend without RETURNING. It
// finds the row by the columns of its key that are not generated.
func (w *writer) readBack(t *target, row []value.Value) ([]value.Value, error) {
	key := slices.DeleteFunc(slices.Clone(t.key), func(i int) bool { return t.table.Columns[i].Generated })
	rows, err := w.find(t, dialect.Key{Columns: key}, row, false)
	if len(rows) == 0 {
		return nil, err
	}
	return rows[0], err
}

// equal returns the condition that, at each of the positions, the field equals the
// parameter with that index.
func (t *target) equal(fields []tree.Expr, positions []int) (all tree.Expr) {
	operator := "="
	if t.keyless {
		operator = "<=>"
	}
	for _, i := range positions {
		cond := &tree.Call{Name: operator, Args: []tree.Expr{fields[i], &tree.Param{Index: i, Type: t.columns()[i].Type}}}
		all = conjoin(all, cond)
	}
	return all
}

func fieldsOf(list []tree.Expr) []tree.Field {
	fields := make([]tree.Field, len(list))
	for i, e := range list {
		fields[i] = tree.Field{Expr: e, Name: columnName(i), Aliased: true}
	}
	return fields
}

func columnName(i int) string { return "sproc_column" + strconv.Itoa(i) }

// marked returns the positions that are true.
func marked(marks []bool) []int {
	positions := make([]int, 0, len(marks))
	for i, mark := range marks {
		if mark {
			positions = append(positions, i)
		}
	}
	return positions
}

// ignoreError turns the error of a row's write into a warning, if the statement
// has IGNORE and MySQL ignores that error. In a standard write the backend has
// done so already.
func (w *writer) ignoreError(err error) error {
	e := sqlerr.As(err)
	if !w.ignore || e == nil || w.standard {
		return err
	}
	switch e.Number {
	case sqlerr.RowIsReferenced.Number, sqlerr.NoReferencedRow.Number, sqlerr.DuplicateKey.Number, sqlerr.CheckFailed.Number, sqlerr.BadNull.Number,
		sqlerr.ViewCheckFailed.Number, sqlerr.CheckViolated.Number:
	default:
		return err
	}
	w.values.Report(value.LevelWarning, e)
	return nil
}

// returnRow adds a stored row to the result of RETURNING, if the statement has
// that clause.
func (w *writer) returnRow(t *target, row []value.Value) error {
	if w.returning == nil {
		return nil
	}
	copy(w.inputRow(t, 0), row)
	return w.returning.into(w.execution, w.formulas.Args, w.returned)
}
