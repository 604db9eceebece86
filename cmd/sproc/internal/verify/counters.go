package verify

import (
	"context"
	"fmt"
	"strconv"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/rowset"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
)

// No rollback puts an AUTO_INCREMENT counter back, and a rehearsal moves only the target's. So the
// counters are made equal before each call that writes, and are put back after the calls of each program.

// readCounters returns a table's next AUTO_INCREMENT value on each side, or 0 if it has none.
func readCounters(ctx context.Context, sides [2]*side, t *schema.Table) (next [2]uint64, err error) {
	for i, s := range sides {
		row, err := firstRow(ctx, s, "SELECT AUTO_INCREMENT FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = "+rowset.Quote(t.Name))
		if err != nil {
			return next, s.failed(err)
		}
		if row != nil {
			next[i], _ = strconv.ParseUint(row[0].Text, 10, 64) // NULL gives 0
		}
	}
	return next, nil
}

// setCounters moves the counters that are not as wanted. A server does not go below its greatest key.
func setCounters(ctx context.Context, sides [2]*side, t *schema.Table, next, wanted [2]uint64) error {
	for i, s := range sides {
		if next[i] != wanted[i] && next[i] != 0 {
			if err := s.exec(ctx, fmt.Sprintf("ALTER TABLE %s AUTO_INCREMENT = %d", t.SQL(), wanted[i])); err != nil {
				return fmt.Errorf("keeping the counter of %s in step: %w", t.Name, err)
			}
		}
	}
	return nil
}

// alignCounters makes the counters of the tables that the call may write equal on both sides.
func (t *trial) alignCounters(ctx context.Context) error {
	if !t.scripted {
		return t.align(ctx, t.written(), true)
	}
	// ALTER TABLE would commit the script's transaction, or fail in the state that it has set.
	row, err := firstRow(ctx, t.target, "SELECT @@in_transaction OR NOT @@autocommit OR @@transaction_read_only")
	if err != nil || row[0].Text != "0" || t.locksTables {
		return t.target.failed(err)
	}
	return t.align(ctx, t.written(), false)
}

// align makes the counters of some tables equal. If temporary is set, it remembers them for restoreCounters.
func (v *verifier) align(ctx context.Context, tables []*schema.Table, temporary bool) error {
	// Raising the source's counter is cheaper than lowering the target's, but a small key soon runs out.
	const mostDrift = 32
	sides := [2]*side{v.source, v.target}
	for _, table := range tables {
		if table.Auto() == nil || v.state(table).unreadable {
			continue
		}
		next, err := readCounters(ctx, sides, table)
		if err != nil {
			return err
		}
		if state := v.state(table); temporary && state.counters == nil {
			state.counters = new(next)
		} else if temporary {
			if first := max(state.counters[0], state.counters[1]); max(next[0], next[1]) > first+mostDrift {
				if err := setCounters(ctx, sides, table, next, [2]uint64{first, first}); err != nil {
					return err
				}
				if next, err = readCounters(ctx, sides, table); err != nil {
					return err
				}
			}
		}
		higher := max(next[0], next[1])
		if err := setCounters(ctx, sides, table, next, [2]uint64{higher, higher}); err != nil {
			return err
		}
	}
	return nil
}

// restoreCounters puts back the counters that generated calls have moved.
func (v *verifier) restoreCounters(ctx context.Context) error {
	sides := [2]*side{v.source, v.target}
	for _, table := range v.ofSource.Tables {
		if state := v.tables[table.Name]; state != nil && state.counters != nil {
			next, err := readCounters(ctx, sides, table)
			if err == nil {
				err = setCounters(ctx, sides, table, next, *state.counters)
			}
			if state.counters = nil; err != nil {
				return err
			}
		}
	}
	return nil
}
