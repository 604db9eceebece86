package query

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/spool"
)

const (
	// The pending rows are sent when they reach this many values or bytes.
	maxPendingValues, maxPendingBytes = 400, 1 << 20
	// maxRaces limits an upsert's retries when another connection removes the
	// conflicting row between the failed insert and the attempt to lock that row.
	maxRaces = 16
)

// An inserter is one run of an insertion.
type inserter struct {
	*writer
	plan *insertion
	t    *target
	row  []value.Value
	// given marks the columns of row that are to be written.
	given   []bool
	pending pendingRows
	// skipped counts the rows that were refused after InnoDB would have given them a key.
	skipped int
	// extras are the last columns of the query, which only an upsert's update reads.
	extras   []value.Column
	upserter *upserter // may be nil
}

func (r *inserter) insertAll(params []value.Value) error {
	if query := r.plan.query; query != nil {
		return buffered(r, func(rows *spool.Rows) error { return query.into(r.execution, params, rows) })
	}
	for _, formulas := range r.plan.rows {
		err := r.insertRow(func(i, column int) error {
			if r.given[column] = formulas[i] != nil; !r.given[column] {
				return nil
			}
			return r.compute(r.t, r.row, column, formulas[i])
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Start receives the columns of INSERT … SELECT.
func (r *inserter) Start(columns []value.Column) error {
	if len(columns) != len(r.plan.columns)+r.plan.extras {
		return sqlerr.ValueCount.New(1)
	}
	r.extras = columns[len(r.plan.columns):]
	return nil
}

// Row inserts a row of INSERT … SELECT.
func (r *inserter) Row(row []value.Value) error {
	copy(r.formulas.Args[r.params+2*len(r.row):], row[len(r.plan.columns):])
	return r.insertRow(func(i, column int) error {
		r.given[column] = true
		return r.store(r.t, r.row, column, row[i])
	})
}

// insertRow inserts one row. It calls set to store the statement's value number i
// in its column, and then fills in the defaults and runs the triggers.
func (r *inserter) insertRow(set func(i, column int) error) error {
	r.number++
	clear(r.row)
	clear(r.given)
	// Constant defaults come first, because a value may refer to another column.
	for column, f := range r.plan.defaults {
		if literal, ok := r.t.table.Columns[column].Default.(*tree.Literal); ok && f != nil {
			r.row[column] = literal.Value
		}
	}
	for i, column := range r.plan.columns {
		if err := set(i, column); err != nil {
			return err
		}
	}
	for column, f := range r.plan.defaults {
		if f != nil && !r.given[column] {
			if err := r.compute(r.t, r.row, column, f); err != nil {
				return err
			}
			// A standard write leaves a constant or the current time to the backend's
			// own default. A native expression has now been evaluated, and must not
			// be again.
			_, computed := r.t.table.Columns[column].Default.(*tree.Native)
			r.given[column] = computed || !r.standard || r.plan.blind
		}
	}
	if err := r.fireBefore(); err != nil {
		return err
	}
	if err := r.fillNotNull(); err != nil {
		return err
	}
	return r.write()
}

// fireBefore runs the BEFORE triggers. As in MySQL, they see 0 for a key that has
// yet to be generated.
func (r *inserter) fireBefore() error {
	t, auto := r.t, r.t.auto
	generates := auto >= 0 && (r.row[auto].IsNull() || !r.standard && asksForKey(r.row[auto], r.env.Mode))
	// Not every backend generates a key for an explicit NULL, so a standard write
	// sends the NULL and lets the backend decide.
	givenNull := generates && r.given[auto]
	if t.fires(tree.Before, tree.OnInsert) {
		if generates {
			r.row[auto] = implicitValue(t.table.Columns[auto].Type)
		}
		shown := slices.Clone(r.row)
		if err := r.fire(t, tree.Before, tree.OnInsert, nil, r.row); err != nil {
			return err
		}
		for i := range r.given {
			r.given[i] = r.given[i] || r.row[i] != shown[i]
		}
		if auto >= 0 && r.row[auto] != shown[auto] {
			generates = asksForKey(r.row[auto], r.env.Mode)
		}
	}
	if generates {
		r.row[auto], r.given[auto] = value.Null, r.standard && givenNull
	}
	return nil
}

// fillNotNull applies MySQL's rules to the NOT NULL columns that are still NULL,
// and leaves generated columns out of the write.
func (r *inserter) fillNotNull() (err error) {
	for i := range r.given {
		switch c := &r.t.table.Columns[i]; {
		case c.Generated:
			r.given[i] = false
		case !r.row[i].IsNull() || !c.NotNull || c.AutoIncrement || r.standard:
		case r.given[i]:
			r.row[i], err = r.replaceNull(c, r.env.Mode.Strict() || len(r.plan.rows) == 1)
		case c.Default == nil:
			r.row[i], err = r.replaceMissing(c)
			r.given[i] = true
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *inserter) generates() bool { return r.t.auto >= 0 && r.row[r.t.auto].IsNull() }

// sharesStatements reports whether several rows may go in one INSERT.
func (r *inserter) sharesStatements() bool { return r.plan.multiRow && !r.again && !r.host.KeepsRows() }

func (r *inserter) write() error {
	if r.upserter != nil {
		if taken, err := r.upserter.take(); taken || err != nil {
			return err
		}
	}
	switch {
	case r.plan.onConflict == skipRow:
		_, err := r.insert(true)
		return err
	case r.plan.onConflict != failRow:
		return r.upsert()
	case r.sharesStatements() && (r.outcome.Generated || !r.generates()):
		return r.enqueue()
	}
	if err := r.sendPending(); err != nil {
		return err
	}
	_, err := r.insert(false)
	return err
}

// insert sends the row, and reports whether it was inserted.
func (r *inserter) insert(skipDuplicate bool) (bool, error) {
	t, generates := r.t, r.generates()
	write := translate.RowWrite{Write: tree.OnInsert, Columns: marked(r.given), SkipDuplicate: skipDuplicate, Return: !r.plan.blind && r.needsStoredRow(t, tree.OnInsert)}
	known := write.Return && r.plan.onConflict == failRow && r.knowsStoredRow(t, tree.OnInsert, r.row, r.given)
	write.Return, write.ReturnKey = write.Return && !known, (r.plan.blind || known) && r.standard && generates
	args := pick(make([]value.Value, 0, len(write.Columns)), r.row, write.Columns)
	// The first of several rows that can share a statement is sent alone, for its key.
	if r.plan.onConflict == failRow && (!r.sharesStatements() || len(r.plan.rows) == 1) {
		if part, err := r.hold(t, write, args, 1, generates); err != nil {
			return false, err
		} else if part != nil {
			return true, r.afterHolding(part)
		}
	}
	result, err := r.sendRow(t, write, args, r.row)
	if generates && (sqlerr.DuplicateKey.Is(err) || sqlerr.NoReferencedRow.Is(err)) {
		r.skipped++
	}
	if failsCheck(err) && len(r.plan.rows) == 1 && !r.env.Mode.Rules().IgnoresChecksOfOneRow {
		return false, err
	}
	if err != nil || result.Affected == 0 {
		return false, r.ignoreError(err)
	}
	r.outcome.Affected++
	r.noteKey(r.row, generates)
	if err := r.fire(t, tree.After, tree.OnInsert, nil, r.row); err != nil {
		return false, err
	}
	return true, r.returnRow(t, r.row)
}

// afterHolding goes on with a row as if it had been inserted.
func (r *inserter) afterHolding(part *Part) error {
	t := r.t
	if r.outcome.Affected++; !part.Generates {
		r.noteKey(r.row, false)
	} else if slices.Contains(r.held(t, tree.OnInsert).read, t.auto) {
		key, err := r.holder.KeyOf(part)
		if err != nil {
			return err
		}
		r.row[t.auto] = value.Coerce(value.Int(key), t.table.Columns[t.auto].Type)
	}
	return r.fire(t, tree.After, tree.OnInsert, nil, r.row)
}

// failsCheck reports whether err is that of a table's CHECK or a view's CHECK OPTION.
func failsCheck(err error) bool { return sqlerr.CheckFailed.Is(err) || sqlerr.ViewCheckFailed.Is(err) }

// noteKey records a row's key as the insert ID, unless an earlier row generated
// one.
func (r *inserter) noteKey(row []value.Value, generated bool) {
	if r.t.auto >= 0 && !r.outcome.Generated {
		r.outcome.InsertID, r.outcome.Generated = integer(row[r.t.auto]), generated
	}
}

// upsert inserts the row or, if a stored row has one of its keys, updates or
// replaces that row. It tries the insert first, because an insert waits for a
// concurrent writer of the same key, and unlike a locking read of a missing row it
// takes no gap lock.
func (r *inserter) upsert() error {
	if r.plan.onConflict == replaceRow {
		// Delete a known duplicate first. A failed insert could use up a generated
		// key, and leave a gap in the sequence that MySQL does not.
		if old, err := r.duplicate(false); err != nil {
			return err
		} else if old != nil {
			if err := r.deleteConflicting(); err != nil {
				return err
			}
		}
	}
	for range maxRaces {
		if inserted, err := r.insert(true); err != nil || inserted {
			return err
		}
		old, err := r.duplicate(true)
		switch {
		case err != nil:
			return err
		case old == nil && r.ignore:
			// IGNORE skipped the row for another reason than a duplicate key. Insert
			// it again to get the warning.
			_, err := r.insert(false)
			return err
		case old == nil:
		case r.plan.onConflict == updateRow:
			return r.updateInstead(old)
		default:
			if err := r.deleteConflicting(); err != nil {
				return err
			}
		}
	}
	_, err := r.insert(false)
	return err
}

// spendKeys leaves the gap that InnoDB does, which reserves a key for every row of a
// statement and gives them to the inserted rows in turn.
func (r *inserter) spendKeys() {
	if spender, ok := r.conn.(dialect.KeySpender); ok && r.skipped > 0 && !r.standard {
		spender.SpendKeys(r.ctx, r.t.table, r.skipped)
	}
}

// duplicate returns a stored row that has one of the row's keys, or nil.
func (r *inserter) duplicate(lock bool) ([]value.Value, error) {
	if r.standard {
		for _, query := range r.plan.conflictQueries {
			if row, err := query.first(r.execution, r.formulas.Args); row != nil || err != nil {
				return row, err
			}
		}
		return nil, nil
	}
	if err := r.generateKeys(r.t, r.row); err != nil {
		return nil, err
	}
	for _, key := range r.t.uniqueKeys() {
		if slices.ContainsFunc(key.Columns, func(i int) bool { return r.row[i].IsNull() }) {
			continue
		}
		rows, err := r.find(r.t, key, r.row, lock)
		if err != nil {
			return nil, err
		}
		if len(rows) > 0 {
			return rows[0], nil
		}
	}
	for i := range r.t.table.ExpressionKeys {
		rows, err := r.findByExpression(r.t, i, r.row, lock)
		if err != nil {
			return nil, err
		}
		if len(rows) > 0 {
			return rows[0], nil
		}
	}
	return nil, nil
}

// deleteConflicting deletes the stored rows that have one of the new row's keys,
// as REPLACE does.
func (r *inserter) deleteConflicting() error {
	keys := len(r.t.uniqueKeys()) + len(r.t.table.ExpressionKeys)
	for range keys {
		old, err := r.duplicate(true)
		if err != nil || old == nil {
			return err
		}
		removed, err := r.remove(r.t, old)
		if err != nil || !removed {
			return err
		}
		// With one unique key and no DELETE trigger, MySQL overwrites the row in
		// place, and counts it as deleted only if its values change.
		width, overwrites := len(r.given), keys == 1 && !r.t.firesOn(tree.OnDelete)
		if !r.standard && (!overwrites || !slices.EqualFunc(old[:width], r.row[:width], same)) {
			r.outcome.Affected++
		}
	}
	return nil
}

// updateInstead applies an upsert's assignments to old, the conflicting row. MySQL
// counts a changed row as two affected rows.
func (r *inserter) updateInstead(old []value.Value) error {
	row := r.inputRow(r.t, 0)
	copy(row, old)
	if where := r.plan.where; where != nil {
		if holds, err := where.compiled.True(r.formulas); err != nil || !holds {
			return err
		}
	}
	changed, err := r.update(r.t, old, row, r.plan.set)
	if changed {
		r.noteKey(row, false)
		if r.outcome.Affected++; !r.standard {
			r.outcome.Affected++
		}
	}
	return err
}
