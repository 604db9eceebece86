package concurrency

import (
	"database/sql"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

// pausing is a function that gives a shelf's units, after it has waited for a named lock.
const pausing = `CREATE FUNCTION units_of(p INT) RETURNS INT BEGIN
	DECLARE n INT;
	SELECT units INTO n FROM shelf WHERE id = p;
	DO GET_LOCK(CONCAT(DATABASE(), ' paused'), 60), GET_LOCK(DATABASE(), 60), RELEASE_LOCK(DATABASE()), RELEASE_LOCK(CONCAT(DATABASE(), ' paused'));
	RETURN n;
END`

func TestStatementAndItsFunctionsReadOneSnapshot(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		gate := testdb.Pin(t, s.mysql)
		for statement, db := range map[string]*sql.DB{
			"SELECT units_of(1) + units_of(2)":                                    s.plain,
			"SELECT units_of(1) + units FROM shelf WHERE id = 2":                  s.mysql,
			"SELECT SUM(units_of(id)) FROM shelf WHERE id < 3":                    s.plain,
			"BEGIN NOT ATOMIC SET @n = units_of(1) + units_of(2); SELECT @n; END": s.mysql,
		} {
			testdb.Want(t, gate, "1", "SELECT GET_LOCK(DATABASE(), 0)")
			var got string
			done := make(chan error)
			go func() {
				var err error
				got, err = testdb.Text(t.Context(), db, statement)
				done <- err
			}()
			for paused := "0"; paused == "0"; {
				select {
				case err := <-done:
					t.Fatalf("%s did not pause: %v", statement, err)
				default:
					var err error
					paused, err = testdb.Text(t.Context(), gate, "SELECT IS_USED_LOCK(CONCAT(DATABASE(), ' paused')) IS NOT NULL")
					testdb.Must(t, err)
				}
			}
			testdb.Exec(t, gate, "UPDATE shelf SET units = units + IF(id = 1, -1, 1) WHERE id < 3", "DO RELEASE_LOCK(DATABASE())")
			if err := <-done; err != nil || got != "30" {
				t.Errorf("%s gives %s, %v", statement, got, err)
			}
		}
	}, pausing)
}

// Without a transaction, the lock of an expression's first subquery lasts until its second has run.
func TestExpressionHoldsItsLocksToItsEnd(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		holder := testdb.Begin(t, s.mysql)
		testdb.Exec(t, holder, "UPDATE shelf SET units = 21 WHERE id = 2")
		sum := s.Start(t, s.mysql, "SET @n = (SELECT units FROM shelf WHERE id = 1) + (SELECT units FROM shelf WHERE id = 2)")
		writer := s.Start(t, s.mysql, restock)
		if !sum.Waiting() || !writer.Waiting() {
			t.Errorf("the sum waits: %v; the writer waits: %v", sum.Waiting(), writer.Waiting())
		}
		testdb.Must(t, holder.Commit())
		testdb.Must(t, sum.Err())
		testdb.Must(t, writer.Err())
	})
}

func TestFirstWriteWaitsOnSQLite(t *testing.T) {
	s := newShop(t, testdb.SQLite,
		"CREATE TRIGGER watch BEFORE UPDATE ON label FOR EACH ROW SET @fired = 1",
		"CREATE FUNCTION first_units() RETURNS INT RETURN (SELECT units FROM shelf WHERE id = 1)",
		"CREATE FUNCTION noted() RETURNS INT BEGIN DECLARE n INT DEFAULT first_units(); INSERT INTO note VALUES (n); RETURN n; END",
		"CREATE PROCEDURE take_note() BEGIN DECLARE n INT; SELECT units INTO n FROM shelf WHERE id = 1; INSERT INTO note VALUES (n); END")
	for _, db := range []*sql.DB{s.plain, s.mysql} {
		for statement, waits := range map[string]bool{
			"UPDATE label SET shelf = shelf + 1":      true,
			"INSERT INTO note VALUES (first_units())": true,
			"SELECT noted()":                          true,
			"SET @n = noted()":                        true,
			"CALL take_note()":                        true,
			"SELECT first_units() + first_units()":    false,
		} {
			tx := testdb.Begin(t, db)
			if waited, _ := s.against(t, "UPDATE shelf SET units = units + 1", tx, statement); waited != waits {
				t.Errorf("%s waited: %v", statement, waited)
			}
			testdb.Must(t, tx.Commit())
		}
		if waited, _ := s.against(t, restock, db, "SELECT first_units() + first_units()"); waited {
			t.Error("a query without a transaction waited for a writer")
		}
	}
}
