package verify

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/generate"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/rowset"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/internal/tree"
)

// This file keeps the two sides in step. A generated call runs in a transaction that is rolled
// back. If it commits, or writes a table that has no transactions, the rows that it changed are
// put back from a copy. Where that is not possible either, its writes stay on both sides.

// roomForCopies bounds the rows that are kept to undo one call.
const roomForCopies = 64 << 20

// A snapshot has the rows of some tables on the source and on the target.
type snapshot map[*schema.Table][2][]rowset.Row

// pair returns the two sessions on which the call is compared.
func (t *trial) pair() [2]*side { return [2]*side{t.source, t.runner} }

// prepare comes before the compared run. It returns the rows with which the call can be undone, or nil.
func (t *trial) prepare(ctx context.Context) (saved snapshot, err error) {
	if !t.writes() {
		return nil, nil
	}
	if err := t.alignCounters(ctx); err != nil || t.scripted {
		return nil, err
	}
	if t.outlastsRollback() && !t.effects.DefinesTables {
		if saved, err = t.takeSnapshot(ctx); err != nil {
			return nil, err
		}
	}
	if !t.effects.Commits {
		err = t.onBoth(ctx, "START TRANSACTION")
	}
	return saved, err
}

func (t *trial) onBoth(ctx context.Context, statement string) error {
	return errors.Join(t.source.exec(ctx, statement), t.runner.exec(ctx, statement))
}

// takeSnapshot copies the tables that the call may write. It returns nil if they are too large.
func (t *trial) takeSnapshot(ctx context.Context) (snapshot, error) {
	saved, room := snapshot{}, roomForCopies
	for _, table := range t.written() {
		var rows [2][]rowset.Row
		for i, s := range t.pair() {
			if t.state(table).large {
				return nil, nil //nolint:nilnil // there is none
			}
			_, err := each(ctx, s, table.Select(), func(row rowset.Row) {
				if room -= row.Size(); room >= 0 {
					rows[i] = append(rows[i], row)
				}
			})
			if err != nil {
				return nil, s.failed(err)
			}
			t.state(table).large = room < 0
		}
		saved[table] = rows
	}
	if room < 0 {
		saved = nil
	}
	return saved, nil
}

// cleanUp follows the compared run.
func (t *trial) cleanUp(ctx context.Context, saved snapshot) error {
	t.stalePrograms = t.stalePrograms || t.effects.DefinesPrograms
	if t.scripted {
		return t.keep(ctx)
	}
	if t.writes() || t.effects.Commits {
		if err := t.onBoth(ctx, "ROLLBACK"); err != nil {
			return err
		}
	}
	if err := t.resetSessions(ctx); err != nil || !t.outlastsRollback() {
		return err
	}
	restored, err := t.restore(ctx, saved)
	if err != nil || restored {
		return err
	}
	t.kept = true
	return t.remeasure(ctx)
}

// remeasure accepts the tables that the call may have written as they are now.
func (t *trial) remeasure(ctx context.Context) error {
	if t.effects.DefinesTables && t.late {
		if err := t.readTables(ctx); err != nil {
			return err
		}
	}
	for _, table := range t.written() {
		r, err := t.readTable(ctx, t.runner, table, nil)
		if err != nil {
			return err
		}
		t.accept(newGap{table, r})
	}
	return nil
}

// resetSessions removes what a generated call has left on its connections.
func (t *trial) resetSessions(ctx context.Context) error {
	if t.effects.LeavesState {
		return t.reconnect(ctx)
	}
	var statements []string
	if t.writes() {
		statements = append(statements, "DO LAST_INSERT_ID(0)")
	}
	for _, name := range t.effects.Variables.Sorted() {
		statements = append(statements, "SET "+generate.Variable(name)+" = NULL")
	}
	if t.effects.Commits {
		statements = append(statements, "ROLLBACK")
	}
	for _, s := range t.sides() {
		if err := s.exec(ctx, statements...); err != nil {
			return err
		}
	}
	return nil
}

// restore puts back the rows of a snapshot, and reports whether both sides are then as they were.
// It writes nothing if that would fire a trigger, since no trigger can be switched off.
func (t *trial) restore(ctx context.Context, saved snapshot) (bool, error) {
	if saved == nil {
		return false, nil
	}
	scripts, possible, err := t.differencesFrom(ctx, saved)
	if err != nil || !possible || scripts[0] == nil && scripts[1] == nil {
		return possible, err
	}
	end := "COMMIT"
	for i, s := range t.pair() {
		err := s.exec(ctx, append([]string{"SET foreign_key_checks = 0, sql_mode = 'NO_AUTO_VALUE_ON_ZERO'", "START TRANSACTION"}, scripts[i]...)...)
		if _, survivable := failureOf(err); err != nil && !survivable {
			return false, err
		} else if err != nil {
			end = "ROLLBACK"
		}
	}
	for _, s := range t.pair() {
		if err := s.exec(ctx, append([]string{end, "SET foreign_key_checks = 1"}, s.setup...)...); err != nil {
			return false, err
		}
	}
	scripts, possible, err = t.differencesFrom(ctx, saved)
	return possible && scripts[0] == nil && scripts[1] == nil, err
}

// differencesFrom returns the statements that would bring each side back to a snapshot, and false if there are none that can.
func (t *trial) differencesFrom(ctx context.Context, saved snapshot) (scripts [2][]string, possible bool, err error) {
	now, err := t.takeSnapshot(ctx)
	if now == nil {
		return scripts, false, err
	}
	for _, table := range t.written() {
		for i, programs := range []schema.Programs{t.ofSource.Programs, t.ofTarget.Programs} {
			added, removed := rowset.Surplus(now[table][i], saved[table][i]), rowset.Surplus(saved[table][i], now[table][i])
			if added != nil && table.Identity() == nil { // its rows can only be deleted together
				removed = saved[table][i]
			}
			if added != nil && programs.Triggers(table.Name, tree.OnDelete) != nil || removed != nil && programs.Triggers(table.Name, tree.OnInsert) != nil {
				return scripts, false, nil
			}
			scripts[i] = append(scripts[i], rewrite(table, added, removed)...)
		}
	}
	return scripts, true, nil
}

// rewrite returns the statements that delete some rows of a table and insert others.
func rewrite(t *schema.Table, unwanted, wanted []rowset.Row) (statements []string) {
	if unwanted != nil && t.Identity() == nil {
		statements, unwanted = []string{"DELETE FROM " + t.SQL()}, nil
	}
	for _, row := range unwanted {
		statements = append(statements, "DELETE FROM "+t.SQL()+schema.Where(t.Identity(), row))
	}
	const rowsPerInsert = 50
	columns := slices.DeleteFunc(slices.Clone(t.Columns), func(c *schema.Column) bool { return c.Generated })
	for rows := range slices.Chunk(wanted, rowsPerInsert) {
		lists := make([]string, len(rows))
		for i, row := range rows {
			lists[i] = "(" + schema.Join(columns, ", ", func(c *schema.Column) string { return c.In(row) }) + ")"
		}
		statements = append(statements, "INSERT INTO "+t.SQL()+" ("+schema.Join(columns, ", ", (*schema.Column).SQL)+") VALUES "+strings.Join(lists, ", "))
	}
	return statements
}
