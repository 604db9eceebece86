package migrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// copyTables copies the rows and indexes of all tables from one snapshot. It then reads the
// source's definitions again, because no snapshot covers those.
func (m *migration) copyTables(ctx context.Context) error {
	if err := m.source.beginSnapshot(ctx, m.schema.tables); err != nil {
		return err
	}
	for _, t := range m.schema.tables {
		if t.err == nil {
			t.err = m.copyTable(ctx, t)
		}
		if err := cmp.Or(m.settle(t.object, t.err), m.source.leave(ctx)); err != nil {
			return err
		}
	}
	if err := m.source.endSnapshot(ctx); err != nil {
		return err
	}
	later, err := m.source.readSchema(ctx)
	if err != nil {
		return fmt.Errorf("reading the source: %w", err)
	}
	for _, o := range m.schema.changes(later) {
		m.report.refuse(o, "it was created, changed or dropped in the source during the copy")
	}
	for _, t := range m.schema.tables {
		// Only a counter that was read after the snapshot is beyond all of the snapshot's keys.
		if now := later.table(t.name); now != nil && t.counter != "" && now.counter != "" && now.counter != t.counter {
			t.counter, t.hasCounter = now.counter, false
		}
	}
	return nil
}

// copyTable keeps a table of an earlier run if that has the snapshot's rows, and otherwise makes it anew.
func (m *migration) copyTable(ctx context.Context, t *table) error {
	described, err := m.source.conn.Table(ctx, tree.Name{Name: t.name})
	if err != nil {
		return err
	}
	l := newLayout(t.object, described, m.target.isMySQL)
	if l.losses, err = m.source.losses(ctx, described); err != nil {
		return err
	}
	if earlier, ok := m.journal.entries[t.object]; ok {
		sum, err := m.counted(t.object, "comparing", t.estimate, m.sourceRows(ctx, l)).checksum()
		if err == nil && sum.String() == earlier.contents {
			if err = m.source.checkStill(ctx, t); err == nil {
				m.report.keepOmissions(t.object, earlier.omissions)
				m.finished("kept", t, sum)
				return nil
			}
		}
		if sqlerr.Fatal(err) {
			return err
		}
		if err := m.journal.drop(ctx, t.object); err != nil {
			return err
		}
	}
	if err := m.journal.create(ctx, t.object, func() error { return m.define(ctx, t.object, t.create) }); err != nil {
		return err
	}
	t.hasCounter = true
	return m.fillTable(ctx, t, l)
}

// fillTable gives a new table its rows and indexes. If any row is refused, it is left with none.
// It still gets its indexes, so that one run shows what else is wrong with the rest of the database.
func (m *migration) fillTable(ctx context.Context, t *table, l *layout) error {
	sum, refusal := m.copyRows(ctx, t, l)
	if sqlerr.Fatal(refusal) {
		return refusal
	} else if refusal != nil {
		if err := m.target.exec(ctx, "TRUNCATE TABLE "+t.quoted()); err != nil {
			return errors.Join(refusal, err)
		}
		sum, t.hasCounter = checksum{}, false
	}
	m.Progress.Set("%v: building indexes", t.object)
	refused := len(m.report.Refused)
	if err := m.addIndexes(ctx, t); err != nil {
		return err
	}
	done := entry{contents: sum.String(), omissions: m.report.omissionsOf(t.object)}
	if refusal == nil && len(m.report.Refused) == refused {
		done.shape = shapeDigest(t)
	}
	if err := cmp.Or(m.journal.record(ctx, t.object, done), refusal); err != nil {
		return err
	}
	m.finished("ok", t, sum)
	return nil
}

func (m *migration) finished(outcome string, t *table, sum checksum) {
	m.report.Rows += sum.rows
	m.Progress.Clear()
	m.Log.Printf("%-5s %v: %v\n", outcome, t.object, sum)
}

// copyRows loads a table, reads it back, and returns the checksum on which both sides agree.
func (m *migration) copyRows(ctx context.Context, t *table, l *layout) (checksum, error) {
	source := m.sourceRows(ctx, l)
	sent, err := m.target.fill(ctx, l, source, func(rows int64) { m.show(t.object, "copying", rows, t.estimate) })
	if err == nil {
		err = m.source.checkStill(ctx, t)
	}
	if err != nil {
		return sent, err
	}
	target := m.targetRows(ctx, l, sent.rows)
	arrived, err := target.checksum()
	if err == nil && arrived != sent {
		err = cmp.Or(l.findDifference(source, target), fmt.Errorf("the source has %v, and the target %v", sent, arrived))
	}
	return sent, err
}

func (m *migration) sourceRows(ctx context.Context, l *layout) scanner {
	return func(each func([]value.Value) error) error { return m.source.scan(ctx, l, each) }
}

func (m *migration) targetRows(ctx context.Context, l *layout, expected int64) scanner {
	return m.counted(l.table, "checking", expected, func(each func([]value.Value) error) error { return m.target.scan(ctx, l, each) })
}

// counted returns a scanner that shows its progress.
func (m *migration) counted(o object, doing string, expected int64, scan scanner) scanner {
	const interval = 1024
	return func(each func([]value.Value) error) error {
		var n int64
		return scan(func(row []value.Value) error {
			if n++; n%interval == 0 {
				m.show(o, doing, n, expected)
			}
			return each(row)
		})
	}
}

func (m *migration) show(o object, doing string, rows, expected int64) {
	m.Progress.Update(time.Now(), "%v: %s, %s%s", o, doing, console.Count(rows, "row"), console.Share(rows, expected))
}

func (k key) in(t *table, kind string) object { return object{kind, t.name + "." + k.name} }

func addition(t *table, keys ...key) string {
	clauses := make([]string, len(keys))
	for i, k := range keys {
		clauses[i] = "ADD " + k.text
	}
	return "ALTER TABLE " + t.quoted() + " " + strings.Join(clauses, ", ")
}

// addTogether tries to add keys with one statement, which may need only one pass over the rows.
// It returns those that are still to be added one by one, so that each has its own error.
func (m *migration) addTogether(ctx context.Context, t *table, keys []key) ([]key, error) {
	if len(keys) < 2 {
		return keys, nil
	}
	err := m.define(ctx, t.object, addition(t, keys...))
	if err == nil || sqlerr.Fatal(err) {
		return nil, err
	}
	return keys, nil
}

func (m *migration) addIndexes(ctx context.Context, t *table) error {
	rest, err := m.addTogether(ctx, t, t.indexes)
	if err != nil {
		return err
	}
	for _, k := range slices.Concat(rest, t.searches) {
		err := m.target.exec(ctx, addition(t, k))
		if sqlerr.Fatal(err) {
			return err
		} else if err != nil {
			m.report.refuse(k.in(t, "index"), err.Error())
			continue
		}
		for _, omission := range m.target.Status().Omissions {
			m.report.skip(t.object, "its index "+k.name+": "+omission)
		}
	}
	return nil
}

// finishTables gives the tables that were made their foreign keys, their counters and their statistics.
func (m *migration) finishTables(ctx context.Context) error {
	made := slices.DeleteFunc(slices.Clone(m.schema.tables), func(t *table) bool { return m.journal.entries[t.object].contents == "" })
	for _, t := range made {
		m.Progress.Set("%v: adding foreign keys", t.object)
		if err := m.addForeignKeys(ctx, t); err != nil {
			return err
		}
	}
	for _, t := range made {
		m.Progress.Set("%v: gathering statistics", t.object)
		if t.counter != "" && !t.hasCounter {
			err := m.define(ctx, t.object, "ALTER TABLE "+t.quoted()+" AUTO_INCREMENT = "+t.counter)
			if err = m.check(object{"counter of", t.name}, err); err != nil {
				return err
			}
		}
		if err := m.check(object{"statistics of", t.name}, m.target.analyse(ctx, t.object)); err != nil {
			return err
		}
	}
	return nil
}

// addForeignKeys has the target check the rows under each key, which lets its planner rely on
// it. Where the source has rows without parents, the key is added as a dump adds it, unchecked.
// So is every key on a MySQL server, which would copy the table to check it.
func (m *migration) addForeignKeys(ctx context.Context, t *table) (err error) {
	rest := t.foreignKeys
	if !m.target.isMySQL {
		if rest, err = m.addTogether(ctx, t, rest); err != nil {
			return err
		}
	}
	for _, k := range rest {
		o, statement := k.in(t, "foreign key"), addition(t, k)
		var objection error
		if !m.target.isMySQL {
			if objection = m.define(ctx, o, statement); objection == nil {
				continue
			} else if sqlerr.Fatal(objection) {
				return objection
			}
		}
		if err := m.target.exec(ctx, "SET foreign_key_checks = 0"); err != nil {
			return err
		}
		refusal := m.define(ctx, o, statement)
		if err := cmp.Or(m.check(o, refusal), m.target.exec(ctx, "SET foreign_key_checks = 1")); err != nil {
			return err
		}
		switch parent := m.schema.table(k.parent); {
		case refusal != nil || objection == nil || parent != nil && parent.err != nil:
		case sqlerr.NoReferencedRow.Is(objection):
			m.report.note(o, "some rows have no parent, as in the source")
		default:
			m.report.note(o, "it will refuse new rows until the target has its parent")
		}
	}
	return nil
}
