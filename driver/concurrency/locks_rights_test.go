package concurrency

import (
	"database/sql"
	"testing"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
)

const countUnits = "CREATE PROCEDURE count_units() BEGIN DECLARE n INT DEFAULT (SELECT SUM(units) FROM shelf); SELECT n; END"

// role makes a role with some privileges, and returns the DSN option that assumes it.
func (s shop) role(t *testing.T, grants ...string) string {
	bare := s.Bare(t)
	testdb.Exec(t, bare, "CREATE ROLE "+s.Name, "GRANT SELECT ON sproc_proc, sproc_version TO "+s.Name)
	t.Cleanup(func() {
		if _, err := bare.Exec("DROP OWNED BY " + s.Name + "; DROP ROLE " + s.Name); err != nil {
			t.Error(err)
		}
	})
	for _, grant := range grants {
		testdb.Exec(t, bare, "GRANT "+grant+" TO "+s.Name)
	}
	return "role=" + s.Name
}

func TestSubqueryInAReadOnlyTransaction(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		tx, err := s.plain.BeginTx(t.Context(), &sql.TxOptions{ReadOnly: true})
		testdb.Must(t, err)
		testdb.Want(t, tx, "150", "CALL count_units()")
		testdb.Must(t, tx.Commit())
		testdb.Want(t, s.mysql, "150", "BEGIN NOT ATOMIC START TRANSACTION READ ONLY; CALL count_units(); COMMIT; END")
		conn := testdb.Pin(t, s.plain)
		testdb.Exec(t, conn, "START TRANSACTION READ ONLY")
		testdb.Want(t, conn, "150", "CALL count_units()")
		testdb.Exec(t, conn, "COMMIT")
		if s.Backend == testdb.Postgres {
			testdb.Want(t, s.Open(t, "default_transaction_read_only=on"), "150", "CALL count_units()")
		}
	}, countUnits)
}

func TestSubqueryFollowsTheUsersRights(t *testing.T) {
	s := newShop(t, testdb.Postgres, countUnits)
	conn, bare := testdb.Pin(t, s.Open(t, s.role(t, "SELECT, UPDATE ON shelf"))), s.Bare(t)
	if waited, got := s.against(t, restock, conn, "CALL count_units()"); !waited || got != "151" {
		t.Errorf("got %s, waited: %v", got, waited)
	}
	// A lock would hide the rows that the user may not update.
	testdb.Exec(t, bare, "ALTER TABLE shelf ENABLE ROW LEVEL SECURITY",
		"CREATE POLICY reads ON shelf FOR SELECT USING (true)", "CREATE POLICY updates ON shelf FOR UPDATE USING (id = 2)")
	testdb.Want(t, conn, "151", "CALL count_units()")
	testdb.Exec(t, bare, "REVOKE UPDATE ON shelf FROM "+s.Name)
	testdb.Want(t, conn, "151", "CALL count_units()")
	if _, err := conn.ExecContext(t.Context(), "BEGIN NOT ATOMIC SELECT SUM(units) INTO @n FROM shelf FOR UPDATE; END"); !sqlerr.AccessDenied.Is(err) {
		t.Errorf("FOR UPDATE without the privilege gives %v", err)
	}
}

// The owner of a view has every right on it, but may have none to lock its table.
func TestSubqueryOfAViewThatCannotLock(t *testing.T) {
	s := newShop(t, testdb.Postgres, "CREATE VIEW shelves AS SELECT id, units FROM shelf",
		"CREATE PROCEDURE first_units() BEGIN DECLARE n INT DEFAULT (SELECT units FROM shelves WHERE id = 1); SELECT n; END")
	role := s.role(t, "SELECT ON shelf")
	testdb.Exec(t, s.Bare(t), "ALTER VIEW shelves OWNER TO "+s.Name)
	testdb.Want(t, s.Open(t, role), "10", "CALL first_units()")
}

func TestTriggeredWritesFollowTheirOwnPolicies(t *testing.T) {
	for _, sqlOption := range []string{"sproc_sql=native", "sproc_sql=mysql"} {
		t.Run(sqlOption, func(t *testing.T) {
			s := newShop(t, testdb.Postgres,
				"CREATE TRIGGER deleted BEFORE DELETE ON shelf FOR EACH ROW INSERT INTO note VALUES (-OLD.id)",
				"CREATE TRIGGER updated BEFORE UPDATE ON shelf FOR EACH ROW INSERT INTO note VALUES (OLD.id)",
				"CREATE TRIGGER unlabelled BEFORE DELETE ON label FOR EACH ROW SET @gone = OLD.id")
			db := s.Open(t, s.role(t, "ALL ON shelf, note", "SELECT, DELETE ON label"), sqlOption)
			testdb.Exec(t, s.Bare(t), "ALTER TABLE shelf ENABLE ROW LEVEL SECURITY",
				"CREATE POLICY reads ON shelf FOR SELECT USING (true)", "CREATE POLICY updates ON shelf FOR UPDATE USING (id = 5)",
				"CREATE POLICY deletes ON shelf FOR DELETE USING (EXISTS (SELECT FROM label WHERE label.id = shelf.id AND label.id <= 3))",
				"CREATE POLICY spares ON shelf AS RESTRICTIVE FOR DELETE USING (units > 10)")
			testdb.Exec(t, db, "DELETE FROM shelf AS s WHERE s.id <> 3 OR s.open = 1", "UPDATE shelf SET open = 1", "DELETE FROM label WHERE id > 1")
			testdb.Want(t, s.mysql, "1|0; 3|0; 4|0; 5|1", "SELECT id, open FROM shelf ORDER BY id")
			testdb.Want(t, s.mysql, "-2; 5", "SELECT n FROM note ORDER BY n")
			testdb.Want(t, s.mysql, "1", "SELECT id FROM label")

			// This user cannot lock the row, so the trigger may have seen an outdated one.
			holder := testdb.Begin(t, s.mysql)
			testdb.Exec(t, holder, "UPDATE label SET shelf = 2")
			deletion := s.Start(t, db, "DELETE FROM label WHERE shelf = 1")
			testdb.Must(t, holder.Commit())
			if err := deletion.Err(); !sqlerr.Deadlock.Is(err) {
				t.Errorf("the DELETE of a row that changed gives %v", err)
			}
		})
	}
}
