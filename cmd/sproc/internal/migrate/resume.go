package migrate

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/transfer"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
)

// This file decides whether a migration may write to its target, and clears away what an
// earlier run has left there.

// lock waits until no other migration has the target, such as one whose process is dead but whose
// last statement still runs. The lock ends with the session.
func (m *migration) lock(ctx context.Context) error {
	take := func(seconds int) (taken bool, err error) {
		err = m.target.QueryRowContext(ctx, "SELECT GET_LOCK(CONCAT('"+journalTable+".', MD5(DATABASE())), ?) <=> 1", seconds).Scan(&taken)
		return taken, err
	}
	taken, err := take(1)
	if !taken && err == nil {
		m.Messages.Printf("sproc: waiting for another migration to the same database to end\n")
	}
	for !taken && err == nil {
		taken, err = take(60)
	}
	return err
}

// existing lists the objects of the target. On a MySQL server, own has the server's own programs.
func (m *migration) existing(ctx context.Context) (objects, own []object, err error) {
	rows, err := transfer.Query(ctx, m.target, "SHOW FULL TABLES")
	if err != nil {
		return nil, nil, err
	}
	for _, row := range rows {
		if o := (object{kindTable, row[0]}); o.name != journalTable && !slices.Contains(catalogTables, o.name) {
			if row[1] == "VIEW" {
				o.kind = kindView
			}
			objects = append(objects, o)
		}
	}
	add := func(to *[]object, db transfer.Database) error {
		programs, err := transfer.Read(ctx, db)
		for _, p := range programs {
			*to = append(*to, objectOf(p))
		}
		return err
	}
	if err = add(&objects, m.target); err == nil && m.target.isMySQL {
		server := sql.OpenDB(m.Target.Bare())
		err = errors.Join(add(&own, server), server.Close())
	}
	return objects, own, err
}

// checkVacant fails if the migration would replace anything that no migration from this source has
// made. It reports whether the target has nothing else at all.
func (m *migration) checkVacant(ctx context.Context) (empty bool, err error) {
	for _, o := range m.journal.claimed(kindSource) {
		if o.name != m.source.name {
			return false, fmt.Errorf("the target has an unfinished migration from the database %s", o.name)
		}
	}
	objects, own, err := m.existing(ctx)
	if err != nil {
		return false, err
	}
	others, wanted := append(slices.DeleteFunc(objects, m.journal.owns), own...), m.schema.objects()
	var taken []string
	for _, o := range others {
		if slices.ContainsFunc(wanted, o.clashes) {
			taken = append(taken, o.String())
		}
	}
	const mostShown = 5
	if len(taken) > mostShown {
		taken = append(taken[:mostShown], fmt.Sprint("and ", len(taken)-mostShown, " more"))
	}
	if taken != nil {
		return false, fmt.Errorf("nothing was copied, because the target already has: %s", strings.Join(taken, ", "))
	}
	return len(others) == 0, nil
}

// checkUntouched fails if anyone has written to a table since an earlier run finished it. It
// returns the finished tables that are gone.
func (m *migration) checkUntouched(ctx context.Context) (gone []object, err error) {
	for _, o := range m.journal.claimed(kindTable) {
		left := m.journal.entries[o].contents
		if left == "" {
			continue
		}
		described, err := m.target.describe(ctx, o)
		if sqlerr.NoSuchTable.Is(err) {
			gone = append(gone, o)
			continue
		} else if err != nil {
			return nil, err
		}
		sum, err := m.targetRows(ctx, newLayout(o, described, m.target.isMySQL), 0).checksum()
		if err != nil {
			return nil, err
		}
		if sum.String() != left {
			return nil, fmt.Errorf("nothing was copied, because the target's %v has been written to since an earlier run: drop it to have it copied again", o)
		}
	}
	return gone, nil
}

// clearEarlierRun drops all that an earlier run made, except for finished tables that the source
// still defines in the same way. Those lose their foreign keys, so that any of them can be replaced.
func (m *migration) clearEarlierRun(ctx context.Context) error {
	gone, err := m.checkUntouched(ctx)
	if err != nil {
		return err
	}
	for _, o := range m.journal.claimed("event", "trigger", kindView, "procedure", "function") {
		if err := m.journal.drop(ctx, o); err != nil {
			return err
		}
	}
	tables := m.journal.claimed(kindTable)
	for _, o := range tables {
		if err := m.dropForeignKeys(ctx, o); err != nil && !sqlerr.NoSuchTable.Is(err) {
			return err
		}
	}
	for _, o := range tables {
		if t := m.schema.table(o.name); t == nil || t.err != nil || m.journal.entries[o].shape != shapeDigest(t) || slices.Contains(gone, o) {
			if err := m.journal.drop(ctx, o); err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *migration) dropForeignKeys(ctx context.Context, o object) error {
	described, err := m.target.describe(ctx, o)
	if err != nil || len(described.ForeignKeys) == 0 {
		return err
	}
	var drops []string
	for _, k := range described.ForeignKeys {
		drops = append(drops, "DROP FOREIGN KEY "+scan.QuoteName(k.Name))
	}
	return m.target.exec(ctx, "ALTER TABLE "+o.quoted()+" "+strings.Join(drops, ", "))
}
