package concurrency

import (
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

const (
	labelsAndShelves = "SELECT s.units FROM label l JOIN shelf s ON s.id = l.shelf "
	relabel          = "UPDATE label SET shelf = shelf WHERE id = 1"
)

func TestLockingClauseLocksOnlyItsTables(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		const first = labelsAndShelves + "WHERE l.id = 1 "
		s.wantAgainst(t, restock, first+"FOR UPDATE OF s", true, "11")
		s.wantAgainst(t, first+"FOR UPDATE OF s", unstock, true, "")
		s.wantAgainst(t, first+"FOR UPDATE OF s", relabel, false, "")
		s.wantAgainst(t, first+"FOR UPDATE OF s", "UPDATE shelf SET open = 1 - open WHERE id = 5", false, "")
		s.wantAgainst(t, first+"FOR UPDATE OF l", unstock, false, "")

		const both = first + "FOR UPDATE OF s FOR SHARE OF l"
		s.wantAgainst(t, both, relabel, true, "")
		s.wantAgainst(t, both, first+"FOR SHARE OF l", false, "10")
		s.wantAgainst(t, both, first+"FOR SHARE OF s", true, "10")
	})
}

func TestEachLockingClauseHasItsOwnPolicy(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		testserver.Need(t, s.DB, dialect.NoWait, dialect.SkipLocked)
		testdb.Exec(t, testdb.Begin(t, s.mysql), restock)
		testdb.WantError(t, s.mysql, sqlerr.LockTimeout.Number, labelsAndShelves+"FOR UPDATE OF s NOWAIT")
		testdb.Want(t, s.mysql, "10", labelsAndShelves+"WHERE l.id = 1 FOR UPDATE OF l NOWAIT")
		testdb.Want(t, s.mysql, "140", "SELECT SUM(units) FROM label l JOIN shelf s ON s.id = l.shelf FOR SHARE OF s SKIP LOCKED")

		// Each worker of a queue takes the first row that is free, and only that.
		const next = labelsAndShelves + "ORDER BY l.id LIMIT 1 FOR UPDATE OF s SKIP LOCKED"
		testdb.Want(t, testdb.Begin(t, s.mysql), "20", next)
		testdb.Want(t, testdb.Begin(t, s.mysql), "30", next)
	})
}

func TestWriteLocksWhatALateralTableReads(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		const copying = "INSERT INTO note SELECT units FROM label l, LATERAL (SELECT units FROM shelf WHERE id = l.shelf) s WHERE l.id = 1"
		s.wantAgainst(t, restock, copying, true, "")
		testdb.Want(t, s.mysql, "11", "SELECT n FROM note")
	})
}

func TestLateralTableUnderALockingClause(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		s.wantAgainst(t, restock, "SELECT units FROM label l, LATERAL (SELECT units FROM shelf WHERE id = l.shelf FOR UPDATE) s WHERE l.id = 1", true, "11")
		s.wantAgainst(t, unstock, "SELECT n FROM label l, LATERAL (SELECT SUM(units) n FROM shelf WHERE id = l.shelf FOR SHARE) s WHERE l.id = 1", true, "10")

		// The lateral table is computed for the row that was locked, and not for the snapshot's.
		tx := testdb.Begin(t, s.mysql)
		testdb.Want(t, tx, "10", "SELECT units FROM shelf WHERE id = 1")
		testdb.Exec(t, s.mysql, restock)
		testdb.Want(t, tx, "12", "SELECT n FROM shelf s, LATERAL (SELECT s.units + 1 AS n) x WHERE id = 1 FOR UPDATE")
	})
}
