package sqlite

// InnoDB never gives out an AUTO_INCREMENT key twice, not even one that a rolled-back
// or refused row had taken. SQLite's counters are rows of sqlite_sequence, which a
// rollback puts back, so we move them on again afterwards. That is a write of its own,
// and if it fails the only harm is that SQLite's behaviour shows.
//
// SQLite keeps a counter only for the rowid. For any other column a trigger does.

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
)

var _ dialect.KeySpender = (*conn)(nil)

// A counter is the AUTO_INCREMENT counter of a table, by SQLite's names for that.
type counter struct{ schema, table string }

// The values of [dialect.Column.Sequence].
const (
	rowID     = "rowid"
	sequences = "sqlite_sequence"
)

const (
	// counterPrefix begins the name of a trigger that keeps a counter.
	counterPrefix = "sproc_counter_"
	isCounter     = "type = 'trigger' AND name GLOB '" + counterPrefix + "*'"
	// counterAnchor is an empty table, for whose sake SQLite makes sqlite_sequence,
	// also when it loads a dump.
	counterAnchor = "sproc_counters"
)

func isAuto(c dialect.Column) bool { return c.AutoIncrement }

// counterOf returns t's counter, and the Sequence of its column, which is empty if it has none.
func counterOf(t *dialect.Table) (k counter, sequence string) {
	if i := slices.IndexFunc(t.Columns, isAuto); i >= 0 {
		sequence = t.Columns[i].Sequence
	}
	return counter{storageSchema(t), t.Name.Name}, sequence
}

// counterTrigger returns the name of the trigger that keeps a counter, or "".
func (c *conn) counterTrigger(ctx context.Context, k counter) (string, error) {
	name, err := c.inspector().Value(ctx, "SELECT name FROM "+quote(k.schema)+".sqlite_schema WHERE "+isCounter+" AND tbl_name = ? COLLATE NOCASE", k.table)
	return wire.Text(name), err
}

func (c *conn) describeCounter(ctx context.Context, t *dialect.Table) error {
	i := slices.IndexFunc(t.Columns, isAuto)
	if i < 0 || t.Columns[i].Sequence != "" {
		return nil
	}
	trigger, err := c.counterTrigger(ctx, counter{storageSchema(t), t.Name.Name})
	if trigger != "" {
		t.Columns[i].Sequence = sequences
	}
	return err
}

// counted returns the definition of a counter's table, or nil if it keeps no counter.
func (c *conn) counted(ctx context.Context, k counter) (*definition, error) {
	def, err := c.definition(ctx, k.schema, k.table)
	if def == nil || def.hasSequence() {
		return def, err
	}
	if trigger, err := c.counterTrigger(ctx, k); trigger == "" {
		return nil, err
	}
	return def, nil
}

// addCounter gives the table at a place a new trigger for its counter, if it needs one.
func (d definer) addCounter(ctx context.Context, place *dialect.Table) error {
	t, err := d.stored(ctx, place)
	if err != nil {
		return err
	}
	k, sequence := counterOf(t)
	i := slices.IndexFunc(t.Columns, isAuto)
	if i < 0 || sequence == rowID || t.Temporary {
		return nil
	}
	old, err := d.counterTrigger(ctx, k)
	if err == nil && old != "" { // it may have the table's former name
		err = d.exec(ctx, "DROP TRIGGER "+qualified(k.schema, old))
	}
	if err != nil {
		return err
	}
	name, err := d.unusedName(ctx, t, counterPrefix+k.table)
	if err != nil {
		return err
	}
	defer d.Changed(k.table)
	row, key := wire.Quoted(k.table), t.Columns[i].SQL
	return d.exec(ctx, "CREATE TABLE IF NOT EXISTS "+qualified(k.schema, counterAnchor)+" (id INTEGER PRIMARY KEY AUTOINCREMENT)",
		"INSERT INTO "+qualified(k.schema, sequences)+" SELECT "+row+", (SELECT max(coalesce(max("+key+"), 0), 0) FROM "+t.SQL+")"+
			" WHERE NOT EXISTS (SELECT 1 FROM "+qualified(k.schema, sequences)+" WHERE name = "+row+")",
		"CREATE TRIGGER "+qualified(k.schema, name)+" AFTER INSERT ON "+quote(k.table)+"\nBEGIN\n  UPDATE "+sequences+
			" SET seq = NEW."+key+" WHERE name = "+row+" AND seq < NEW."+key+" AND typeof(NEW."+key+") = 'integer';\nEND")
}

// dropCounter forgets the counter of a table that is about to be dropped.
func (d definer) dropCounter(ctx context.Context, t *dialect.Table) error {
	k := counter{storageSchema(t), t.Name.Name}
	delete(d.taken, k)
	if anchor, err := d.definition(ctx, k.schema, counterAnchor); anchor == nil {
		return err
	}
	return d.exec(ctx, "DELETE FROM "+qualified(k.schema, sequences)+" WHERE name = "+wire.Quoted(k.table))
}

// noteKeys follows a translated insert, which ended with err.
func (c *conn) noteKeys(ctx context.Context, r *dialect.Request, err error) {
	switch {
	case sqlerr.DuplicateKey.Is(err), sqlerr.NoReferencedRow.Is(err): // InnoDB finds these after it has taken the keys
		c.SpendKeys(ctx, target(r), r.NewKeys)
	case err == nil && r.Result.Affected > 0 && c.handle.inTransaction():
		switch k, sequence := counterOf(target(r)); sequence {
		case rowID:
			c.taken[k] = max(c.taken[k], c.lastRowID())
		case sequences:
			last, _ := wire.Runner(c.execute).Value(ctx, "SELECT seq FROM "+qualified(k.schema, sequences)+" WHERE name = ?", k.table)
			c.taken[k] = max(c.taken[k], last.Int64())
		}
	}
}

// SpendKeys implements [dialect.KeySpender].
func (c *conn) SpendKeys(ctx context.Context, t *dialect.Table, n int) {
	if k, sequence := counterOf(t); sequence != "" && n > 0 {
		if last := c.moveCounter(ctx, k, fmt.Sprintf("seq + min(%d, %d - seq)", n, int64(math.MaxInt64))); c.handle.inTransaction() {
			c.taken[k] = max(c.taken[k], last)
		}
	}
}

// keepKeys follows whatever may have ended the transaction, or undone a part of it.
func (c *conn) keepKeys(ctx context.Context, control dialect.Control) {
	if len(c.taken) == 0 || c.depth > 0 {
		return
	}
	ended := !c.handle.inTransaction()
	if control == dialect.RollbackTo || ended && control != dialect.Commit {
		for k, last := range c.taken {
			c.moveCounter(ctx, k, fmt.Sprintf("max(seq, %d)", last))
		}
	}
	if ended {
		clear(c.taken)
	}
}

// moveCounter sets a counter to an expression of its value seq, and returns the
// result. It returns 0 if the table has no counter or the write fails.
func (c *conn) moveCounter(ctx context.Context, k counter, to string) (last int64) {
	ctx = context.WithoutCancel(ctx)
	def, _ := c.counted(ctx, k)
	if def == nil {
		return 0
	}
	run, table := wire.Runner(c.execute), qualified(k.schema, sequences)
	_ = c.KeepLastInsertID(func() error {
		seq, err := run.Value(ctx, "UPDATE "+table+" SET seq = "+to+" WHERE name = ? RETURNING seq", def.name)
		if err == nil && seq.IsNull() {
			seq, err = run.Value(ctx, "INSERT INTO "+table+" SELECT ?, "+to+" FROM (SELECT 0 AS seq) RETURNING seq", def.name)
		}
		last = seq.Int64()
		return err
	})
	return last
}

// reclaimCounter takes back the counter that a rebuild has renamed along with the old table.
func (d definer) reclaimCounter(ctx context.Context, k counter, aside string) error {
	if anchor, err := d.definition(ctx, k.schema, counterAnchor); anchor == nil {
		return err
	}
	return d.exec(ctx, "UPDATE "+qualified(k.schema, sequences)+" SET name = "+wire.Quoted(k.table)+" WHERE name = "+wire.Quoted(aside))
}
