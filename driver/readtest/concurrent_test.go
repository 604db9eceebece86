package readtest

import (
	"database/sql"
	"fmt"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

const (
	holdPart = "UPDATE part SET units = 11 WHERE id = 20"
	reprice  = "UPDATE item SET price = 1000 WHERE id = 30"
	// The prices add up to these before and after reprice.
	oldPrices, newPrices = "20100", "21070"
)

// whileWaiting calls p on c while another transaction holds part 20. Once p waits
// for that, it calls meanwhile and lets p go on.
func (s shop) whileWaiting(t *testing.T, c *sql.Conn, meanwhile func()) string {
	t.Helper()
	holder := testdb.Begin(t, s.admin)
	testdb.Exec(t, holder, holdPart)
	call := s.Start(t, c, "CALL p()")
	if !call.Waiting() {
		t.Fatal("the procedure did not wait")
	}
	meanwhile()
	testdb.Must(t, holder.Commit())
	result, err := call.Wait()
	testdb.Must(t, err)
	return result
}

func TestReadAfterAWait(t *testing.T) {
	const (
		read     = "SELECT price INTO a FROM item WHERE id = i; SET b = b + a;"
		subquery = "SET b = b + (SELECT price FROM item WHERE id = i);"
		write    = "UPDATE part SET units = units + 1 WHERE id = i;"
		rare     = "IF i = 20 THEN " + write + " END IF;"
		locking  = "IF i = 20 THEN SELECT units INTO a FROM part WHERE id = i FOR UPDATE; END IF;"
	)
	at := func(level, body string) string {
		return "SET TRANSACTION ISOLATION LEVEL " + level + "; " + inTransaction(body)
	}
	onServers(t, func(t *testing.T, s shop) {
		cases := map[string]struct{ body, want string }{
			"autocommit":            {eachItem(read + write), newPrices},
			"a rare write":          {eachItem(read + rare), newPrices},
			"a locking read":        {eachItem(read + locking), newPrices},
			"READ COMMITTED":        {at("READ COMMITTED", eachItem(read+write)), newPrices},
			"a subquery":            {inTransaction(eachItem(subquery + write)), newPrices},
			"a subquery that waits": {eachItem(read + "SET a = (SELECT units FROM part WHERE id = i);"), newPrices},
			"a commit for each row": {at("REPEATABLE READ", eachItem(read+"COMMIT;"+write+"START TRANSACTION;")), newPrices},
		}
		if s.Backend == testdb.MySQL { // PostgreSQL would refuse the write
			cases["REPEATABLE READ"] = struct{ body, want string }{at("REPEATABLE READ", eachItem(read+write)), oldPrices}
			// No read before the wait looks for a row, so none starts the snapshot.
			cases["no snapshot yet"] = struct{ body, want string }{inTransaction("WHILE i < 200 DO SET i = i + 1, a = i; " +
				"SELECT price INTO a FROM item WHERE id = i AND i > 20; SET b = b + a;" + write + " END WHILE;"), newPrices}
		}
		for name, c := range cases {
			t.Run(name, func(t *testing.T) {
				testdb.Exec(t, s.admin, "UPDATE item SET price = 30 WHERE id = 30")
				s.define(t, c.body+"SELECT b;")
				if got := s.whileWaiting(t, s.warm(t), func() { testdb.Exec(t, s.admin, reprice) }); got != c.want {
					t.Errorf("got %s, want %s", got, c.want)
				}
			})
		}
	})
}

func TestReadAfterANamedLock(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		lock := "'" + s.Name + "'"
		s.define(t, eachItem("SELECT price INTO a FROM item WHERE id = i; SET b = b + a; "+
			"IF i = 20 THEN DO GET_LOCK("+lock+", 60), RELEASE_LOCK("+lock+"); END IF;")+"SELECT b;")
		c, holder, relay := s.warm(t), s.connect(t), make(chan string)
		testdb.Want(t, holder, "1", "SELECT GET_LOCK("+lock+", 0)")
		go func() {
			result, _ := testdb.Text(t.Context(), c, "CALL p()") // an error gives no result
			relay <- result
		}()
		waiting := "SELECT COUNT(*) FROM information_schema.processlist WHERE db = DATABASE() AND state = 'User lock'"
		if s.Backend == testdb.Postgres {
			waiting = "SELECT COUNT(*) FROM pg_stat_activity WHERE datname = current_database() AND query LIKE '%advisory%' AND pid <> pg_backend_pid() AND query_start > (" +
				"SELECT MIN(query_start) FROM pg_stat_activity WHERE datname = current_database() AND query LIKE '%advisory%' AND pid <> pg_backend_pid())"
		}
		testdb.Await(t, s.Bare(t), "1", waiting)
		testdb.Exec(t, holder, reprice, "DO RELEASE_LOCK("+lock+")")
		if got := <-relay; got != newPrices {
			t.Errorf("got %s, want %s", got, newPrices)
		}
	})
}

func TestPollingLoopEnds(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		s.define(t, "INSERT INTO bill VALUES (1, 1); poll: LOOP SELECT price INTO a FROM item WHERE id = 30; IF a = 1000 THEN LEAVE poll; END IF; END LOOP; SELECT a;")
		c, done := s.connect(t), make(chan struct{})
		go func() {
			defer close(done)
			testdb.Want(t, c, "1000", "CALL p()")
		}()
		testdb.Await(t, s.admin, "1", "SELECT COUNT(*) FROM bill")
		testdb.Exec(t, s.admin, reprice)
		<-done
	})
}

// TestLocksComeInTurn stops a loop at its 20th row, and looks at the locks on either side.
func TestLocksComeInTurn(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		for _, read := range []string{"SELECT price INTO a FROM item WHERE id = i FOR UPDATE;", "SET a = (SELECT price FROM item WHERE id = i);"} {
			s.define(t, inTransaction(eachItem(read+"UPDATE part SET units = a WHERE id = i;")))
			var earlier *testdb.Running
			s.whileWaiting(t, s.warm(t), func() {
				if s.Start(t, s.admin, "UPDATE item SET price = price WHERE id = 21").Waiting() {
					t.Errorf("%s has locked a row before reaching it", read)
				}
				if earlier = s.Start(t, s.admin, "UPDATE item SET price = price + 1 WHERE id = 20"); !earlier.Waiting() {
					t.Errorf("%s has not locked a row that it has read", read)
				}
			})
			testdb.Must(t, earlier.Err())
		}
	})
}

// TestTableThatIsNotReached has a read that a scout expects, but that the last call does not make.
func TestTableThatIsNotReached(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		s.define(t, "body: BEGIN SELECT price INTO a FROM item WHERE id = 30; IF a > 30 THEN LEAVE body; END IF; "+
			"SELECT units INTO b FROM part WHERE id = 1; END; SELECT a, b;")
		c, holder := s.warm(t), s.connect(t)
		testdb.Exec(t, holder, reprice, "LOCK TABLES part WRITE")
		call := s.Start(t, c, "CALL p()")
		if call.Waiting() {
			t.Error("the procedure waits for a table that it does not read")
		}
		testdb.Exec(t, holder, "UNLOCK TABLES")
		if got, err := call.Wait(); got != "1000|0" || err != nil {
			t.Errorf("got %s, %v", got, err)
		}
	})
}

// TestServersOwnCode has another client add to the server, between two calls, what makes an early read wrong.
func TestServersOwnCode(t *testing.T) {
	const loop = "SELECT units INTO a FROM stock WHERE id = i; SET b = b + a; INSERT INTO bill VALUES (i, 0); IF b >= 500 THEN LEAVE each_item; END IF;"
	const bump = "UPDATE part SET units = 20 WHERE id = NEW.item + 1"
	const count = "INSERT INTO calls VALUES (1)"
	ddl := map[string][2][]string{
		testdb.MySQL: {
			{"CREATE TRIGGER bump AFTER INSERT ON bill FOR EACH ROW " + bump},
			{"DROP TRIGGER bump", "CREATE FUNCTION counted(n INT) RETURNS INT DETERMINISTIC BEGIN " + count + "; RETURN n; END"},
		},
		testdb.Postgres: {
			{"CREATE FUNCTION bump() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN " + bump + "; RETURN NULL; END'",
				"CREATE TRIGGER bump AFTER INSERT ON bill FOR EACH ROW EXECUTE FUNCTION bump()"},
			{"DROP TRIGGER bump ON bill", "CREATE FUNCTION counted(n INT) RETURNS INT LANGUAGE sql AS '" + count + "; SELECT n'"},
		},
	}
	onServers(t, func(t *testing.T, s shop) {
		other := s.Bare(t)
		testdb.Exec(t, other, "CREATE VIEW stock AS SELECT id, units FROM part", "CREATE TABLE calls (n INT)")
		s.define(t, "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;"+inTransaction(eachItem(loop))+"SELECT i, b;")
		c := s.warm(t)
		testdb.Want(t, c, "50|500", "CALL p()")
		testdb.Exec(t, other, ddl[s.Backend][0]...)
		testdb.Want(t, c, "26|510", "CALL p()")
		testdb.Exec(t, other, ddl[s.Backend][1]...)
		c = s.warm(t)
		testdb.Exec(t, other, "CREATE OR REPLACE VIEW stock AS SELECT id, counted(units) AS units FROM part")
		testdb.Want(t, c, "50|500", "CALL p()")
		early, err := testdb.Text(t.Context(), other, "SELECT COUNT(*) FROM calls")
		testdb.Must(t, err)
		testdb.Exec(t, other, "DELETE FROM calls")
		testdb.Want(t, s.connect(t, "sproc_optimize=off"), "50|500", "CALL p()")
		testdb.Want(t, other, early, "SELECT COUNT(*) FROM calls")
	})
}

func TestColumnWidenedByAnotherClient(t *testing.T) {
	s := newShop(t, testdb.MySQL)
	s.define(t, "SELECT price INTO total FROM item WHERE id = 1; SELECT units INTO a FROM part WHERE id = 1; SELECT a, total;")
	c := s.warm(t)
	testdb.Exec(t, s.Bare(t), "ALTER TABLE item MODIFY price DECIMAL(12,2)", "UPDATE item SET price = 5000000000.25 WHERE id = 1")
	testdb.Want(t, c, "10|5000000000.25", "CALL p()")
}

// TestLockThatIsRefused has a locking read fail in its turn, after its answer has come.
func TestLockThatIsRefused(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		testserver.Need(t, s.DB, dialect.NoWait)
		s.define(t, "BEGIN DECLARE EXIT HANDLER FOR SQLEXCEPTION SELECT 'refused', i, b; "+
			eachItem("SELECT units INTO a FROM part JOIN item USING (id) WHERE id = i FOR UPDATE NOWAIT; SET b = b + a; INSERT INTO bill VALUES (i, a);")+" END;")
		c, holder := s.warm(t), testdb.Begin(t, s.admin)
		testdb.Exec(t, holder, holdPart)
		testdb.Want(t, c, "refused|20|190", "CALL p()")
		testdb.Want(t, c, "19", "SELECT COUNT(*) FROM bill")
	})
}

// TestReadsOfAFunctionThatWrites has subqueries that lock only because their function may write the table.
func TestReadsOfAFunctionThatWrites(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		testdb.Exec(t, s.admin, `CREATE FUNCTION trimmed(i INT) RETURNS INT MODIFIES SQL DATA BEGIN
			DECLARE a, b INT;
			SET a = (SELECT units FROM part WHERE id = i);
			SET b = (SELECT units FROM part WHERE id = i + 1);
			IF a > 100 THEN UPDATE part SET units = 100 WHERE id = i; END IF;
			RETURN a + b;
		END`)
		s.define(t, "SELECT trimmed(id) FROM item WHERE id BETWEEN 18 AND 21 ORDER BY id;")
		var results [2]string
		for i, option := range []string{"sproc_optimize=off", "sproc_optimize=on"} {
			c, holder := s.warm(t, option), testdb.Begin(t, s.admin)
			testdb.Exec(t, holder, holdPart)
			call := s.Start(t, c, "CALL p()")
			waited := call.Waiting()
			testdb.Must(t, holder.Commit())
			rows, err := call.Wait()
			results[i] = fmt.Sprint(waited, " ", rows, " ", err)
		}
		if results[1] != results[0] {
			t.Errorf("got %s, want %s", results[1], results[0])
		}
	})
}
