package sqlite

// InnoDB never gives out an AUTO_INCREMENT key twice, not even one that a rolled-back
// or refused row had taken. SQLite's counters are rows of sqlite_sequence, which a
// rollback puts back, so we move them on again afterwards. That is a write of its own,
// and if it fails the only harm is that SQLite's behaviour shows.

import (
	"context"
	"fmt"
	"math"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
)

var _ dialect.KeySpender = (*conn)(nil)

// A counter is the AUTO_INCREMENT counter of a table, by SQLite's names for that.
type counter struct{ schema, table string }

// counterOf reports false unless t's key is the rowid.
func counterOf(t *dialect.Table) (counter, bool) {
	key := t.PrimaryKey()
	return counter{storageSchema(t), t.Name.Name}, len(key) == 1 && t.Columns[key[0]].Sequence != ""
}

// noteKeys follows a translated insert, which ended with err.
func (c *conn) noteKeys(ctx context.Context, r *dialect.Request, err error) {
	switch {
	case sqlerr.DuplicateKey.Is(err), sqlerr.NoReferencedRow.Is(err): // InnoDB finds these after it has taken the keys
		c.SpendKeys(ctx, target(r), r.NewKeys)
	case err == nil && r.Result.Affected > 0 && c.handle.inTransaction():
		if k, ok := counterOf(target(r)); ok {
			c.taken[k] = max(c.taken[k], c.lastRowID())
		}
	}
}

// SpendKeys implements [dialect.KeySpender].
func (c *conn) SpendKeys(ctx context.Context, t *dialect.Table, n int) {
	if k, ok := counterOf(t); ok && n > 0 {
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
	def, _ := c.definition(ctx, k.schema, k.table)
	if def == nil || !def.hasSequence() {
		return 0
	}
	run, sequences := wire.Runner(c.execute), qualified(k.schema, "sqlite_sequence")
	_ = c.KeepLastInsertID(func() error {
		seq, err := run.Value(ctx, "UPDATE "+sequences+" SET seq = "+to+" WHERE name = ? RETURNING seq", def.name)
		if err == nil && seq.IsNull() {
			seq, err = run.Value(ctx, "INSERT INTO "+sequences+" SELECT ?, "+to+" FROM (SELECT 0 AS seq) RETURNING seq", def.name)
		}
		last = seq.Int64()
		return err
	})
	return last
}
