package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync"

	"github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/rowset"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
)

// A tableState is what is known about a table on the two sides.
type tableState struct {
	// gap is the source's digest less the target's, between calls. It is zero if they agree. A
	// call is judged by whether it changes the gap, so an old difference does not count again.
	gap rowset.Digest
	// differed is set if the table differed before any call, and astray if a call has changed the gap for good.
	differed, astray bool
	// moved is set if a call may have changed its rows for good.
	moved      bool
	unreadable bool // on the target
	large      bool // it does not fit in a snapshot
	// counters has the next AUTO_INCREMENT value of the source and of the target before any
	// call, while they are waiting to be put back.
	counters *[2]uint64
}

func (v *verifier) state(t *schema.Table) *tableState {
	if v.tables[t.Name] == nil {
		v.tables[t.Name] = new(tableState)
	}
	return v.tables[t.Name]
}

// scanTable calls visit with each row of a table, and with the hash of its key.
func scanTable(ctx context.Context, s *side, t *schema.Table, visit func(key uint64, row rowset.Row)) ([]rowset.Column, error) {
	identity := schema.Positions(t.Identity())
	return each(ctx, s, t.Select(), func(row rowset.Row) {
		if len(identity) == 0 {
			visit(row.Hash(), row)
		} else {
			visit(row.Pick(identity).Hash(), row)
		}
	})
}

// A reading is a table as both sides have it now.
type reading struct {
	source, target rowset.Digest
	// refusal is the target's error, if it cannot read the table.
	refusal failure
}

func (r *reading) gap() rowset.Digest { return r.source.Minus(r.target) }

// readTable reads a table on both sides at once. If sample is not nil, it is offered the source's rows.
func (v *verifier) readTable(ctx context.Context, target *side, t *schema.Table, sample *rowset.Sample) (*reading, error) {
	const largestSample = 32 << 10
	r := new(reading)
	var sourceErr error
	var wait sync.WaitGroup
	wait.Go(func() {
		_, sourceErr = scanTable(ctx, v.source, t, func(key uint64, row rowset.Row) {
			if r.source.Add(key, row); sample != nil && row.Size() <= largestSample {
				sample.Offer(key, row)
			}
		})
	})
	_, err := scanTable(ctx, target, t, r.target.Add)
	if wait.Wait(); sourceErr != nil {
		return nil, v.source.failed(fmt.Errorf("reading the table %s: %w", t.Name, sourceErr))
	}
	var survivable bool
	if r.refusal, survivable = failureOf(err); err != nil && !survivable {
		return nil, target.failed(fmt.Errorf("reading the table %s: %w", t.Name, err))
	}
	return r, nil
}

// describeTable describes how a reading departs from the table's known gap, with an example. It reads
// the table again, but remembers only the hashes of some of the rows in the parts that differ.
func (v *verifier) describeTable(ctx context.Context, target *side, t *schema.Table, r *reading) (difference, error) {
	what := "the table " + t.Name
	if r.refusal.number != 0 {
		return differ(inShape, what, console.Count(r.source.Count, "row"), "error "+r.refusal.String()), nil
	}
	const rowsToRemember, examples = 100_000, 8
	change := r.gap().Minus(v.state(t).gap)
	var chosen [rowset.Parts]bool
	for part, budget := 0, rowsToRemember; part < rowset.Parts && budget > 0; part++ {
		if chosen[part] = change.Sums[part] != 0; chosen[part] {
			budget -= max(r.source.Count, r.target.Count) / rowset.Parts
		}
	}
	// surplus counts how much more often the source has a row. keyless does the same for whole
	// tables, without their integers.
	surplus, keyless := map[uint64]int{}, uint64(0)
	others := schema.Positions(slices.DeleteFunc(slices.Clone(t.Columns), func(c *schema.Column) bool { return c.Type.Kind().IsInteger() }))
	onlySource, onlyTarget := rowset.Sample{Size: examples}, rowset.Sample{Size: examples}
	columns, firstErr := scanTable(ctx, v.source, t, func(key uint64, row rowset.Row) {
		if keyless += row.Pick(others).Hash(); chosen[key%rowset.Parts] {
			surplus[row.Hash()]++
		}
	})
	_, targetErr := scanTable(ctx, target, t, func(key uint64, row rowset.Row) {
		if keyless -= row.Pick(others).Hash(); chosen[key%rowset.Parts] {
			if surplus[row.Hash()]--; surplus[row.Hash()] < 0 {
				onlyTarget.Offer(key, row)
			}
		}
	})
	_, secondErr := scanTable(ctx, v.source, t, func(key uint64, row rowset.Row) {
		if surplus[row.Hash()] > 0 {
			onlySource.Offer(key, row)
		}
	})
	if err := cmp.Or(v.source.failed(cmp.Or(firstErr, secondErr)), target.failed(targetErr)); err != nil {
		return difference{}, err
	}
	a, b := rowset.Contrast(columns, schema.Positions(t.Identity()), onlySource.Rows, onlyTarget.Rows)
	d := differ(inValues, what, describeRows(r.source.Count, a), describeRows(r.target.Count, b))
	if d.beyondKeys = keyless != 0 && v.state(t).gap == (rowset.Digest{}); change.Count != 0 {
		d.depth = inCounts
	}
	d.query = v.queryFor(t, slices.Concat(onlySource.Rows, onlyTarget.Rows))
	return d, nil
}

// queryFor returns a query that shows the first of some rows of a table.
func (v *verifier) queryFor(t *schema.Table, rows []rowset.Row) string {
	query := "SELECT * FROM " + t.SQL()
	if len(rows) == 0 || t.Identity() == nil {
		return query
	}
	// A key that the call has generated will be another one when the call is repeated.
	if auto, counters := t.Auto(), v.state(t).counters; auto != nil && counters != nil {
		if key, err := strconv.ParseUint(rows[0][auto.Position].Text, 10, 64); err == nil && key >= counters[0] {
			return query + " ORDER BY " + auto.SQL() + " DESC LIMIT 10"
		}
	}
	return query + schema.Where(t.Identity(), rows[0])
}

// compareWritten compares the tables that the call may have written, before it is undone.
func (t *trial) compareWritten(ctx context.Context) (found []difference, err error) {
	if t.effects.DefinesTables {
		if found, err = t.followDefinitions(ctx); err != nil {
			return nil, err
		}
	}
	for _, table := range t.written() {
		r, err := t.readTable(ctx, t.runner, table, nil)
		if _, locked := errors.AsType[*mysql.MySQLError](err); locked && t.scripted { // as under LOCK TABLES
			t.skip("the table " + table.Name + " could not be read afterwards")
			continue
		} else if err != nil {
			return nil, err
		}
		if gap := r.gap(); r.refusal.number != 0 || gap != (rowset.Digest{}) && gap != t.state(table).gap {
			d, err := t.describeTable(ctx, t.runner, table, r)
			if err != nil {
				return nil, err
			}
			found = append(found, d)
		}
		if t.scripted {
			t.gaps = append(t.gaps, newGap{table, r})
		}
	}
	return found, nil
}

// followDefinitions reads the source's tables again after DDL, and finds those that only the target has kept.
func (t *trial) followDefinitions(ctx context.Context) (found []difference, err error) {
	before := t.ofSource.Tables
	if err := t.readTables(ctx); err != nil {
		return nil, err
	}
	onTarget, err := schema.ReadNames(ctx, t.runner)
	if err != nil {
		return nil, t.runner.failed(err)
	}
	for _, table := range before {
		if t.ofSource.Tables.Find(table.Name) == nil && onTarget.Find(table.Name) != nil {
			found = append(found, differ(inShape, "the table "+table.Name, "is gone", "is still there"))
		}
	}
	for _, table := range t.ofSource.Tables {
		if before.Find(table.Name) == nil {
			t.effects.Writes[table.Name] = true
			delete(t.tables, table.Name)
		}
	}
	return found, nil
}

// A newGap is a reading of a table after a call whose writes last.
type newGap struct {
	table *schema.Table
	*reading
}

// accept makes a reading the state from which later calls start.
func (v *verifier) accept(g newGap) {
	state, gap := v.state(g.table), g.gap()
	state.astray = gap != (rowset.Digest{}) && (state.astray || gap != state.gap) || g.refusal.number != 0
	state.gap, state.moved, state.unreadable = gap, true, g.refusal.number != 0
}
