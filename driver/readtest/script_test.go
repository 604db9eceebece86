package readtest

import (
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

// TestScripts compares procedures whose statements share a script on MySQL with the same ones sent singly.
func TestScripts(t *testing.T) {
	const charge = "UPDATE part SET units = units - 1 WHERE id = a + 1; INSERT INTO bill VALUES (a, 2.5);"
	s := newShop(t, testdb.MySQL)
	testdb.Exec(t, s.admin, "CREATE TABLE note (id INT AUTO_INCREMENT PRIMARY KEY, text VARCHAR(20), bytes BLOB, ratio FLOAT, whole DOUBLE)")
	relay := s.Relay(t, 0)
	for _, c := range []struct {
		name, body string
		trips      int64
	}{
		{"transaction", inTransaction("SELECT price INTO a FROM item WHERE id = i + 3 FOR UPDATE;" + charge), 2},
		{"autocommit", charge + "SELECT ROW_COUNT();", 1},
		{"failure", "BEGIN DECLARE CONTINUE HANDLER FOR SQLSTATE '23000' SET b = ROW_COUNT();" + charge + "INSERT INTO part VALUES (1, 1, ''); SET a = 5;" + charge + "END; SELECT a, b;", 2},
		{"failing read", "WHILE b = 0 DO BEGIN DECLARE EXIT HANDLER FOR SQLEXCEPTION SET b = 1;" + charge +
			"SELECT price INTO a FROM item WHERE id = (SELECT id FROM part WHERE id < 2 + i); END; SET i = i + 1; END WHILE; SELECT a, b;", 2},
		{"keys", "DELETE FROM note; INSERT INTO note (text) VALUES ('a'), ('b'); UPDATE note SET text = 'c'; SELECT LAST_INSERT_ID() = MIN(id), ROW_COUNT() FROM note;", 2},
		{"values", `BEGIN DECLARE quote VARCHAR(20) DEFAULT 'it''s ?; é'; DECLARE slash VARCHAR(20) DEFAULT '\\'', 1)'; DECLARE raw BLOB DEFAULT X'00FF27';
			DECLARE third DOUBLE DEFAULT -1e0 / 3; DELETE FROM note; INSERT INTO note VALUES (1, quote, raw, third, third); INSERT INTO note (id, text) VALUES (2, slash);
			UPDATE note SET whole = -third WHERE id = 2 AND text <> '?'; SELECT text, HEX(bytes), whole FROM note ORDER BY id; END;`, 3},
		{"FLOAT", "UPDATE note SET ratio = 1.2345678; SELECT ratio INTO total FROM note WHERE id = 1; UPDATE note SET ratio = 1234.5678; SELECT ratio INTO total FROM note WHERE id = 1; SELECT total * 1000;", 4},
	} {
		t.Run(c.name, func(t *testing.T) {
			s.define(t, c.body)
			want := s.call(t, s.connect(t, "sproc_optimize=off"))
			conn := shop{relay.DB, s.admin}.warm(t, "multiStatements=true")
			before := relay.Trips()
			// One more renews the lease on the triggers, if that has run out.
			if got, trips := s.call(t, conn), relay.Trips()-before; got != want || trips > c.trips+1 {
				t.Errorf("got %s in %d round trips\nwant %s in %d", got, trips, want, c.trips)
			}
		})
	}
}

func TestScriptsAreNotTurnedOn(t *testing.T) {
	s := newShop(t, testdb.MySQL)
	s.define(t, "INSERT INTO bill VALUES (1, 1); DELETE FROM bill;")
	c := testdb.Pin(t, s.Open(t))
	testdb.Exec(t, c, "CALL p()", "CALL p()")
	if _, err := c.ExecContext(t.Context(), "SELECT 1; SELECT 2"); err == nil {
		t.Error("the connection runs several statements as one")
	}
}

// TestRoutineReplacedByAnotherProcess has the catalog's check fail where it travels with the first statements.
func TestRoutineReplacedByAnotherProcess(t *testing.T) {
	s := newShop(t, testdb.MySQL)
	for _, option := range []string{"multiStatements=false", "multiStatements=true"} {
		for _, body := range []string{
			"SELECT 'old' FROM item WHERE id = 1;", "SELECT 'old' FROM item WHERE id = 0;",
			"INSERT INTO bill VALUES (1, 1);", "INSERT INTO bill VALUES (1, 1); SELECT 'old' FROM bill;",
		} {
			s.define(t, body)
			c := s.warm(t, option)
			testdb.Exec(t, s.Bare(t), "UPDATE sproc_proc SET body = 'SELECT ''new''' WHERE name = 'p'", "UPDATE sproc_version SET token = UUID()")
			testdb.Want(t, c, "new", "CALL p()")
			testdb.Want(t, c, "0", "SELECT COUNT(*) FROM bill")
		}
	}
}
