package readtest

import (
	"math"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

const (
	sumSales = "SELECT SUM(amount) INTO total FROM sale WHERE item = i;"
	charge   = "IF total > 20 THEN INSERT INTO bill VALUES (i, total); END IF;"
	// unbatched stands for a backend on which the loop must wait for each read.
	unbatched = 0
)

var routines = []string{
	`CREATE FUNCTION depth(node INT) RETURNS INT READS SQL DATA BEGIN
		DECLARE n INT DEFAULT 0;
		WHILE node IS NOT NULL DO SELECT parent INTO node FROM item WHERE id = node; SET n = n + 1; END WHILE;
		RETURN n;
	END`,
	`CREATE FUNCTION listing(wanted INT) RETURNS TEXT READS SQL DATA BEGIN
		DECLARE list TEXT DEFAULT '';
		FOR s IN (SELECT amount FROM sale WHERE item = wanted ORDER BY 1 DESC) DO SET list = CONCAT(list, s.amount, ' '); END FOR;
		RETURN list;
	END`,
	`CREATE FUNCTION name_of(wanted INT) RETURNS TEXT READS SQL DATA BEGIN
		DECLARE found TEXT;
		DECLARE EXIT HANDLER FOR NOT FOUND RETURN 'none';
		SELECT name INTO found FROM part WHERE id = wanted * 2;
		RETURN found;
	END`,
	"CREATE PROCEDURE sales_of(wanted INT, OUT due DECIMAL(12,2)) SELECT SUM(amount) INTO due FROM sale WHERE item = wanted",
	`CREATE PROCEDURE bill_for(i INT) BEGIN DECLARE total DECIMAL(12,2); ` + sumSales + charge + ` END`,
}

// TestRoundTrips runs each shape with and without the optimisations. It counts the best of
// several calls, since a lease on the triggers may run out in any, and open a second connection.
func TestRoundTrips(t *testing.T) {
	const lookUp = "SELECT parent INTO a FROM item WHERE id = i; SELECT units INTO b FROM part WHERE id = a;"
	shapes := []struct {
		name, body      string
		postgres, mysql int64
	}{
		{"read and write", inTransaction(eachItem(sumSales + charge)), 8, 16},
		{"read and write, autocommit", eachItem(sumSales + charge), 8, unbatched},
		{"only reads", eachItem(sumSales+"SET b = b + total;") + "SELECT b;", 5, 8},
		{"several reads", inTransaction(eachItem(sumSales + "SELECT units, id INTO a, b FROM part WHERE id = i; INSERT INTO bill VALUES (a + b, total);")), 12, 22},
		{"dependent reads", inTransaction(eachItem(lookUp + "INSERT INTO bill VALUES (a, b);")), 12, 22},
		{"dependent reads, autocommit", eachItem(lookUp+"SET total = total + b;") + "SELECT total;", 10, 16},
		{"read in a branch", inTransaction(eachItem(sumSales+"IF total > 50 THEN SELECT units INTO a FROM part WHERE id = i; SET b = b + a; END IF;")) + "SELECT b;", 12, 16},
		{"FOR loop", inTransaction("FOR r IN (SELECT id, price FROM item) DO SELECT MAX(amount) INTO total FROM sale WHERE item = r.id; INSERT INTO bill VALUES (r.price, total); END FOR;"), 8, 16},
		{"counting loop", inTransaction("WHILE i < 200 DO SET i = i + 1; " + sumSales + charge + " END WHILE;"), 8, 16},
		{"strict read", inTransaction(eachItem("SELECT IFNULL(SUM(amount), 0) INTO total FROM sale WHERE item = i;" + charge)), 8, 16},
		{"read and update by key", inTransaction(eachItem("SELECT units INTO a FROM part WHERE id = i; UPDATE part SET units = a + i WHERE id = i;")), 8, 20},
		{"IF EXISTS", inTransaction(eachItem("IF EXISTS (SELECT 1 FROM sale WHERE item = i AND amount > 99) THEN INSERT INTO bill VALUES (i, 1); END IF;")), 8, unbatched},
		{"SET from a subquery", eachItem("SET total = (SELECT SUM(amount) FROM sale WHERE item = i);" + charge), 8, unbatched},
		{"only subqueries", eachItem("IF EXISTS (SELECT 1 FROM sale WHERE item = i AND amount > 99) THEN SET b = b + 1; END IF; SET a = (SELECT price FROM item WHERE id = i); SET total = total + a;") + "SELECT b, total;", 6, 10},
		{"FOR UPDATE", inTransaction(eachItem("SELECT units INTO a FROM part WHERE id = i FOR UPDATE; UPDATE part SET units = a + 1 WHERE id = i;")), 8, unbatched},
		{"missing rows", inTransaction(eachItem("SET a = 0; SELECT units INTO a FROM part WHERE id = i * 2; INSERT INTO bill VALUES (i, a);")), 8, 16},
		{"reading procedure", eachItem("CALL sales_of(i, total); SET b = b + total;") + "SELECT b;", 6, 8},
		{"writing procedure", inTransaction(eachItem("CALL bill_for(i);")), 10, 18},
		{"function with a loop", "SELECT id, depth(id) FROM item ORDER BY id;", 20, 30},
		{"function with a cursor", "SELECT id, listing(id) FROM item ORDER BY id;", 8, 12},
		{"function with a handler", inTransaction("SELECT id, name_of(id), listing(id) FROM item ORDER BY id;"), 10, 16},
		{"independent reads", "SELECT price INTO a FROM item WHERE id = 7; SELECT COUNT(*) INTO b FROM sale WHERE item = a; " +
			"SELECT units INTO i FROM part WHERE id = a; SELECT SUM(amount) INTO total FROM sale WHERE item = a; SELECT a, b, i, total;", 2, 2},
		{"one read", "SELECT name FROM part WHERE id < 3 ORDER BY id;", 1, 1},
	}
	onServers(t, func(t *testing.T, s shop) {
		testdb.Exec(t, s.admin, routines...)
		relay := s.Relay(t, 0)
		for _, shape := range shapes {
			t.Run(shape.name, func(t *testing.T) {
				s.define(t, shape.body)
				want := s.call(t, s.connect(t, "sproc_optimize=off"))
				c := shop{relay.DB, s.admin}.connect(t)
				most := map[string]int64{testdb.Postgres: shape.postgres, testdb.MySQL: shape.mysql}[s.Backend]
				// Oracle's MySQL cannot be told not to wait for shared locks, and must be asked for its warnings.
				switch oracle := !testserver.Has(t, s.DB, dialect.SetStatement); {
				case oracle && shape.name == "only subqueries":
					most = unbatched
				case oracle && most != unbatched:
					most++
				}
				trips := int64(math.MaxInt64)
				for run := 0; run < 3 || run < 8 && most != unbatched && trips > most; run++ {
					before := relay.Trips()
					if got := s.call(t, c); got != want {
						t.Errorf("run %d\n got %s\nwant %s", run+1, got, want)
					}
					trips = min(trips, relay.Trips()-before)
				}
				if t.Log(trips, "round trips"); most != unbatched && trips > most {
					t.Errorf("%d round trips, want at most %d", trips, most)
				}
			})
		}
	})
}

// TestPredictionsThatFail has loops in which every early answer is wrong or useless.
func TestPredictionsThatFail(t *testing.T) {
	onServers(t, func(t *testing.T, s shop) {
		relay := s.Relay(t, 0)
		for name, body := range map[string]string{
			"next number": "SELECT COUNT(*) + i INTO a FROM bill WHERE item <= i; INSERT INTO bill VALUES (i, a);",
			"next row":    "SELECT units INTO a FROM part WHERE id = i; UPDATE part SET units = a + 1 WHERE id = i + 1;",
			"warning":     "SELECT units INTO a FROM part WHERE id = i AND name <> 5; SET b = b + a;",
		} {
			s.define(t, inTransaction(eachItem(body))+"SELECT b;")
			var results [2]string
			var trips [2]int64
			for i, option := range []string{"sproc_optimize=off", "sproc_optimize=on"} {
				c := shop{relay.DB, s.admin}.warm(t, option)
				before := relay.Trips()
				results[i], trips[i] = s.call(t, c), relay.Trips()-before
			}
			if results[1] != results[0] || trips[1] > trips[0]+15 {
				t.Errorf("%s\n got %s in %d round trips\nwant %s in %d", name, results[1], trips[1], results[0], trips[0])
			}
		}
	})
}
