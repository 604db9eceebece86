package concurrency

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
	"github.com/sproc/sproc/internal/value"
)

var views = []string{
	"CREATE VIEW shelves AS SELECT id, units FROM shelf",
	"CREATE ALGORITHM = TEMPTABLE VIEW copied AS SELECT id, units FROM shelf",
	"CREATE VIEW sums AS SELECT id, SUM(units) AS units FROM shelf GROUP BY id",
	"CREATE VIEW labelled AS SELECT l.id, s.units FROM label l LEFT JOIN shelf s ON s.id = l.shelf",
	"CREATE VIEW joined AS SELECT l.id, s.units FROM label l JOIN shelf s ON s.id = l.shelf",
	"CREATE VIEW united AS SELECT id, units FROM shelf UNION ALL SELECT -id, shelf FROM label",
	"CREATE VIEW looked_up AS SELECT l.id, (SELECT units FROM shelf WHERE id = l.shelf) AS units FROM label l",
	"CREATE VIEW sums_again AS SELECT id, units FROM sums",
	"CREATE VIEW reversed AS SELECT l.id, s.units FROM shelf s RIGHT JOIN label l ON s.id = l.shelf",
}

// Each query gives the units of the first shelf. Some need to read no other shelf.
func TestSubqueryWaitsAndSeesTheLatestRow(t *testing.T) {
	queries := map[string]bool{
		"SELECT units FROM shelf WHERE id = 1":                                                                       true,
		"SELECT units FROM shelf ORDER BY id LIMIT 1":                                                                true,
		"SELECT MAX(units) FROM shelf WHERE id IN (0, 1)":                                                            true,
		"SELECT MAX(units) FROM shelf WHERE id = 0 OR id = 1":                                                        true,
		"SELECT MIN(units) FROM shelf":                                                                               false,
		"SELECT units FROM shelf WHERE id = (SELECT shelf FROM label WHERE id = 1)":                                  true,
		"SELECT units FROM shelf WHERE id IN (SELECT shelf FROM label WHERE id = 1)":                                 true,
		"SELECT (SELECT units FROM shelf s WHERE s.id = l.shelf) FROM label l WHERE id = 1":                          true,
		"SELECT (SELECT units FROM shelf s WHERE s.id >= l.id ORDER BY id LIMIT 1) FROM label l ORDER BY id LIMIT 1": false,
		"SELECT units FROM label NATURAL JOIN shelf WHERE id = 1":                                                    true,
		"SELECT units FROM shelf s RIGHT JOIN label l ON s.id = l.shelf WHERE l.id = 1":                              true,
		"SELECT units FROM (SELECT * FROM shelf) d WHERE id = 1":                                                     true,
		"SELECT units FROM shelf WHERE id = 0 UNION SELECT units FROM shelf WHERE id = 1 ORDER BY 1 LIMIT 1":         true,
		"WITH c AS (SELECT * FROM shelf) SELECT units FROM c WHERE id = 1":                                           true,
		"WITH shelf AS (SELECT * FROM shelf WHERE id = 1) SELECT units FROM shelf":                                   true,
		"SELECT units FROM shelves WHERE id = 1":                                                                     true,
		"SELECT units FROM copied WHERE id = 1":                                                                      false,
		"SELECT units FROM sums WHERE id = 1":                                                                        true,
		"SELECT units FROM labelled WHERE id = 1":                                                                    true,
		"SELECT units FROM joined WHERE id = 1":                                                                      true,
		"SELECT units FROM united WHERE id = 1":                                                                      true,
		"SELECT units FROM looked_up WHERE id = 1":                                                                   false,
		"SELECT s.units FROM sums_again s WHERE id = 1":                                                              false,
		"SELECT units FROM reversed WHERE id = 1":                                                                    false,

		`WITH RECURSIVE r (id, units) AS (SELECT 0, 0 UNION ALL SELECT s.id, s.units FROM r JOIN shelf s ON s.id = r.id + 1 WHERE r.id < 1)
			SELECT MAX(units) FROM r`: false,
	}
	onServers(t, func(t *testing.T, s shop) {
		for query, narrow := range queries {
			if strings.HasPrefix(query, "WITH") && !testserver.Has(t, s.DB, dialect.With) {
				continue
			}
			if (strings.Contains(query, " sums ") || strings.Contains(query, " united ")) && s.Backend == testdb.MySQL && testserver.Of(t, s.DB).Compat() == value.MySQL8 {
				narrow = false // only later versions push the condition into such a view, also for their own programs
			}
			block := "BEGIN NOT ATOMIC DECLARE x INT; SET x = (" + query + "); SELECT x; END"
			if testdb.Exec(t, s.mysql, unstock); narrow {
				s.wantAgainst(t, "UPDATE shelf SET open = 1 - open WHERE id = 5", block, false, "10")
			}
			s.wantAgainst(t, restock, block, true, "11")
		}
	}, views...)
}

func TestWhichStatementsLockWhatTheyRead(t *testing.T) {
	const query = "(SELECT units FROM shelf WHERE id = 1)"
	onServers(t, func(t *testing.T, s shop) {
		for statement, waits := range map[string]bool{
			"DO " + query:                                         true,
			"SET @n = " + query:                                   true,
			"CALL nothing(" + query + ")":                         true,
			"SET @n = returned()":                                 true,
			"INSERT INTO note VALUES (returned())":                true,
			"INSERT INTO note SELECT " + query:                    true,
			"UPDATE note SET n = " + query:                        true,
			"DELETE FROM note WHERE n > " + query:                 true,
			"CREATE TEMPORARY TABLE copy SELECT units FROM shelf": true,
			"SELECT " + query + " INTO @n":                        false,
			"SELECT returned() INTO @n":                           false,
			"SET @n = selected()":                                 false,
			"INSERT INTO note VALUES (selected())":                false,
		} {
			s.wantAgainst(t, restock, statement, waits, "")
		}
	},
		"CREATE PROCEDURE nothing(n INT) BEGIN END", "INSERT INTO note VALUES (0)",
		"CREATE FUNCTION returned() RETURNS INT RETURN "+query,
		"CREATE FUNCTION selected() RETURNS INT BEGIN DECLARE n INT; SELECT "+query+" INTO n; RETURN n; END")
}

// InnoDB waits for a row that it reads, even if the row does not match yet.
func TestRowThatComesToMatchIsWaitedFor(t *testing.T) {
	const change = "UPDATE shelf SET open = 1 WHERE id = 1"
	onServers(t, func(t *testing.T, s shop) {
		for _, body := range []string{
			"SET x = EXISTS (SELECT 1 FROM shelf WHERE id = 1 AND open)",
			"SET x = EXISTS (SELECT 1 FROM shelf WHERE open = 1)",
			"SELECT id INTO x FROM shelf WHERE id = 1 AND open FOR UPDATE",
			"SELECT id INTO x FROM shelf WHERE open ORDER BY id LIMIT 1 FOR UPDATE",
			"UPDATE shelf SET units = 0 WHERE id = 1 AND open; SET x = ROW_COUNT()",
		} {
			testdb.Exec(t, s.mysql, unstock)
			s.wantAgainst(t, change, "BEGIN NOT ATOMIC DECLARE x INT; "+body+"; SELECT x; END", true, "1")
		}
	})
}

// With shared locks on the shelf, the two sales would deadlock when they update it.
func TestTriggersThatTestAndUpdateQueueUp(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		gate := testdb.Begin(t, s.mysql)
		testdb.Exec(t, gate, "UPDATE label SET shelf = 2 WHERE id = 1")
		first := s.Start(t, s.plain, "INSERT INTO note VALUES (6)")
		second := s.Start(t, s.plain, "INSERT INTO note VALUES (7)")
		testdb.Must(t, gate.Rollback())
		testdb.Must(t, first.Err())
		testdb.Must(t, second.Err())
		testdb.Want(t, s.mysql, "4|6", "SELECT units, SUM(n) FROM shelf, note WHERE id = 1 GROUP BY units")
	}, `CREATE TRIGGER sell BEFORE INSERT ON note FOR EACH ROW BEGIN
		IF (SELECT units FROM shelf WHERE id = 1) < NEW.n THEN SET NEW.n = 0; END IF;
		DO (SELECT shelf FROM label WHERE id = 1);
		UPDATE shelf SET units = units - NEW.n WHERE id = 1;
	END`)
}

func TestJoinedWriteInATriggerLocksTheRowsThatItJoins(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		s.wantAgainst(t, "INSERT INTO note VALUES (1)", "SELECT shelf FROM label WHERE id = 1 LOCK IN SHARE MODE", true, "1")
		s.wantAgainst(t, "INSERT INTO note VALUES (1)", "SELECT shelf FROM label WHERE id = 5 FOR UPDATE", false, "5")
		testdb.Want(t, s.mysql, "12", "SELECT units FROM shelf WHERE id = 1")
	}, `CREATE TRIGGER restock AFTER INSERT ON note FOR EACH ROW
		UPDATE shelf s JOIN label l ON l.id = s.id SET s.units = s.units + l.shelf WHERE s.id = NEW.n`)
}

func TestTriggerRecomputesATotalAfterItsWait(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		if waited, _ := s.against(t, "INSERT INTO label VALUES (10, 1)", s.plain, "INSERT INTO label VALUES (20, 1)"); !waited {
			t.Error("the second insert did not wait")
		}
		testdb.Want(t, s.mysql, "31", "SELECT units FROM shelf WHERE id = 1")
	}, `CREATE TRIGGER total BEFORE INSERT ON label FOR EACH ROW
		UPDATE shelf SET units = NEW.id + (SELECT SUM(id) FROM label WHERE shelf = NEW.shelf) WHERE id = NEW.shelf`)
}

// A trigger on the target makes the write go row by row, which must not change what it reads.
func TestRowwiseWriteReadsTheLatestRows(t *testing.T) {
	s := newShop(t, testdb.MySQL, append(views,
		"CREATE TRIGGER on_insert BEFORE INSERT ON note FOR EACH ROW SET @fired = 1",
		"CREATE TRIGGER on_update BEFORE UPDATE ON note FOR EACH ROW SET @fired = 1", "INSERT INTO note VALUES (0)")...)
	units := 100
	for _, write := range []string{
		"INSERT INTO note SELECT units FROM shelf WHERE id = 1",
		"INSERT INTO note SELECT units FROM sums WHERE id = 1",
		"INSERT INTO note SELECT units FROM shelf WHERE id = 1 UNION SELECT 0 FROM label ORDER BY 1",
		"INSERT INTO note VALUES ((SELECT units FROM shelf WHERE id = 1))",
		"UPDATE note SET n = (SELECT units FROM shelf WHERE id = 1)",
		"UPDATE note JOIN (SELECT MAX(units) AS most FROM shelf) d SET n = most",
	} {
		for _, tx := range []testdb.Client{testdb.Begin(t, s.plain), testdb.Begin(t, s.mysql)} {
			testdb.Want(t, tx, "5", "SELECT COUNT(*) FROM shelf") // which takes the snapshot
			units++
			testdb.Exec(t, s.mysql, fmt.Sprintf("UPDATE shelf SET units = %d WHERE id = 1", units))
			testdb.Exec(t, tx, write)
			testdb.Want(t, tx, fmt.Sprint(units), "SELECT MAX(n) FROM note -- after "+write)
			testdb.Must(t, tx.(interface{ Rollback() error }).Rollback())
		}
	}
}

func TestAbsentRowIsLockedOnMySQL(t *testing.T) {
	s := newShop(t, testdb.MySQL,
		"CREATE PROCEDURE once(k INT) IF NOT EXISTS (SELECT 1 FROM label WHERE shelf = 9) THEN INSERT INTO label VALUES (k, 9); END IF")
	s.wantAgainst(t, "CALL once(10)", "CALL once(20)", true, "")
	testdb.Want(t, s.mysql, "10", "SELECT id FROM label WHERE shelf = 9")
}

// A lock rewrites its row on PostgreSQL, which is waste if it ends with the query.
func TestSubqueryOutsideATransactionWritesNothing(t *testing.T) {
	s := newShop(t, testdb.Postgres, countUnits)
	const locked = "SELECT count(*) FROM shelf WHERE xmax <> '0'"
	testdb.Want(t, s.plain, "150", "CALL count_units()")
	testdb.Want(t, s.plain, "0", locked)
	testdb.Want(t, testdb.Begin(t, s.plain), "150", "CALL count_units()")
	testdb.Want(t, s.plain, "5", locked)
}
