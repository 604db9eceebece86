package bulktest_test

import (
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/sproc/sproc/dialect"
	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

var schema = []string{
	"CREATE TABLE num (n INT PRIMARY KEY)",
	"CREATE TABLE product (id INT AUTO_INCREMENT PRIMARY KEY, sku VARCHAR(20) NOT NULL UNIQUE, qty INT NOT NULL)",
	"CREATE TABLE orders (id INT AUTO_INCREMENT PRIMARY KEY, who INT, total DECIMAL(12,2) NOT NULL DEFAULT 0)",
	"CREATE TABLE line (id INT AUTO_INCREMENT PRIMARY KEY, ord INT, amount DECIMAL(10,2), FOREIGN KEY (ord) REFERENCES orders (id) ON DELETE CASCADE)",
	"CREATE TABLE note (ord INT, who INT, FOREIGN KEY (ord) REFERENCES orders (id))",
	"CREATE TABLE post (id INT AUTO_INCREMENT PRIMARY KEY, title VARCHAR(40), slug VARCHAR(40))",
	"CREATE TABLE log (id INT AUTO_INCREMENT PRIMARY KEY, ref INT, what VARCHAR(40))",
	"CREATE TABLE stock (id INT PRIMARY KEY, on_hand INT NOT NULL)",
	"CREATE TABLE link (product INT PRIMARY KEY, FOREIGN KEY (product) REFERENCES product (id))",
	"CREATE TABLE kv (k VARCHAR(9) PRIMARY KEY, v INT NOT NULL)",
	"CREATE TABLE stats (n INT NOT NULL)",
	"INSERT INTO stats VALUES (0)",
	"CREATE PROCEDURE count_to(top INT) FOR i IN 1..top DO INSERT INTO num VALUES (i); END FOR",
	"CALL count_to(200)",
	"INSERT INTO product SELECT n, CONCAT('s', n), 0 FROM num",
	"INSERT INTO stock SELECT n, 0 FROM num",
	"CREATE FUNCTION slug(s VARCHAR(40)) RETURNS VARCHAR(40) RETURN REPLACE(s, ' ', '-')",
	"CREATE PROCEDURE add_log(ref INT, what VARCHAR(40)) INSERT INTO log (ref, what) VALUES (ref, what)",
	"CREATE TRIGGER slug BEFORE INSERT ON post FOR EACH ROW SET NEW.slug = slug(NEW.title)",
	"CREATE TRIGGER posted AFTER INSERT ON post FOR EACH ROW CALL add_log(NEW.id, NEW.slug)",
	"CREATE TRIGGER audit AFTER UPDATE ON stock FOR EACH ROW INSERT INTO log (ref, what) VALUES (NEW.id, NEW.on_hand)",
	"CREATE TRIGGER added AFTER INSERT ON line FOR EACH ROW UPDATE orders SET total = total + NEW.amount WHERE id = NEW.ord",
	"CREATE TABLE visit (n INT)",
	"CREATE TRIGGER visited AFTER INSERT ON visit FOR EACH ROW UPDATE stats SET n = n - 1",
	"CREATE TRIGGER removed AFTER DELETE ON line FOR EACH ROW UPDATE stats SET n = n + 1",
	`CREATE PROCEDURE place(top INT) BEGIN
		DECLARE made INT;
		START TRANSACTION;
		FOR i IN 1..top DO
			INSERT INTO orders (who) VALUES (i);
			SET made = LAST_INSERT_ID();
			INSERT INTO note VALUES (made, i);
		END FOR;
		COMMIT;
	END`,
	"CREATE PROCEDURE add_lines() FOR i IN 1..200 DO INSERT INTO line (ord, amount) VALUES (1 + i % 7, 0.5); END FOR",
	"CREATE PROCEDURE restock() FOR i IN 1..200 DO UPDATE product SET qty = qty + i WHERE sku = CONCAT('s', i); END FOR",
	`CREATE PROCEDURE add_products() BEGIN
		DECLARE CONTINUE HANDLER FOR 1062 SET @twice = 1;
		SET autocommit = 0;
		FOR i IN 1..200 DO INSERT INTO product (sku, qty) VALUES (LEFT(MD5(UUID()), 20), 0); END FOR;
		COMMIT;
		SET autocommit = 1;
	END`,
	"CREATE PROCEDURE add_logs() FOR i IN 1..200 DO CALL add_log(i, 'called'); END FOR",
	"CREATE PROCEDURE tally(top INT) FOR i IN 1..top DO INSERT INTO kv VALUES (CONCAT(ELT(1 + i % 2, 'k', 'K'), i DIV 4), 1) ON DUPLICATE KEY UPDATE v = v + 1; END FOR",
	"CREATE PROCEDURE relink() FOR i IN 1..200 DO INSERT IGNORE INTO link VALUES (i); END FOR",
	"SET sql_mode = ''",
	"CREATE PROCEDURE loosely() FOR i IN 1..200 DO INSERT INTO log (ref, what) VALUES (i, 'loose'); END FOR",
}

func eachServer(t *testing.T, test func(t *testing.T, db testdb.DB)) {
	for _, backend := range []string{testdb.Postgres, testdb.MySQL} {
		t.Run(backend, func(t *testing.T) {
			db := testdb.New(t, backend)
			testdb.Exec(t, connect(t, db), schema...)
			test(t, db)
		})
	}
}

func connect(t *testing.T, db testdb.DB) *sql.Conn {
	return testdb.Pin(t, db.Open(t, "sproc_sql=mysql"))
}

func TestHundredsOfWritesTakeFewRoundTrips(t *testing.T) {
	withoutTransaction := []string{"CALL add_lines()", "CALL restock()", "CALL tally(200)", "CALL relink()"}
	const add = "INSERT INTO line (ord, amount) SELECT 1, 0 FROM num"
	eachServer(t, func(t *testing.T, db testdb.DB) {
		relay := db.Relay(t, 0)
		c, native := connect(t, relay.DB), testdb.Pin(t, relay.DB.Open(t))
		for _, shape := range []struct {
			client            *sql.Conn
			before, sql       string
			postgres, mysql   int64
			check, afterTwice string
		}{
			{c, "", "CALL place(200)", 5, 22, "SELECT COUNT(*) FROM note JOIN orders ON id = ord AND orders.who = note.who", "400"},
			{c, "", "CALL add_lines()", 3, 16, "SELECT SUM(total) FROM orders", "200.00"},
			{c, add, "DELETE FROM line WHERE amount = 0", 6, 18, "SELECT n FROM stats", "400"},
			{c, "", "INSERT INTO visit SELECT n FROM num", 5, 14, "SELECT n FROM stats", "0"},
			{c, "", "CALL restock()", 2, 8, "SELECT SUM(qty) FROM product", "40200"},
			{c, "", "CALL add_products()", 4, 16, "SELECT COUNT(*), MAX(id) FROM product", "600|600"},
			{c, "", "INSERT INTO post (title) SELECT CONCAT('a ', n) FROM num", 10, 28, "SELECT COUNT(*) FROM post JOIN log ON ref = post.id AND what = slug", "400"},
			{c, "", "CALL add_logs()", 3, 10, "SELECT COUNT(*) FROM log WHERE what = 'called'", "400"},
			{c, "", "CALL loosely()", 3, 12, "SELECT COUNT(*) FROM log WHERE what = 'loose'", "400"},
			{c, "", "CALL tally(200)", 2, 8, "SELECT COUNT(*), SUM(v) FROM kv", "51|400"},
			{c, "", "CALL relink()", 2, 8, "SELECT COUNT(*) FROM link", "200"},
			{c, "", "INSERT IGNORE INTO link SELECT n + 100 FROM num", 6, 2, "SELECT COUNT(*) FROM link", "300"},
			{c, "", "REPLACE INTO kv SELECT CONCAT('k', n), 0 FROM num", 4, 2, "SELECT COUNT(*), SUM(v) FROM kv", "201|6"},
			{native, "", "UPDATE stock SET on_hand = on_hand + 1", 6, 18, "SELECT COUNT(*) FROM log WHERE what = '2'", "200"},
		} {
			var trips int64
			for range 2 { // the first run describes tables and prepares statements
				if shape.before != "" {
					testdb.Exec(t, c, shape.before)
				}
				before := relay.Trips()
				testdb.Exec(t, shape.client, shape.sql)
				trips = relay.Trips() - before
			}
			t.Logf("%3d %s", trips, shape.sql)
			if slices.Contains(withoutTransaction, shape.sql) && db.Backend == testdb.MySQL && !testserver.Of(t, db).Has(dialect.SetStatement) {
				trips = 0 // they are merged only if the server can be told not to wait
			}
			if most := map[string]int64{testdb.Postgres: shape.postgres, testdb.MySQL: shape.mysql}[db.Backend]; trips > most {
				t.Errorf("%s took %d round trips, want at most %d", shape.sql, trips, most)
			}
			testdb.Want(t, c, shape.afterTwice, shape.check)
		}
	})
}

// Another client takes a key before one of the last round trips, which come after the guesses.
func TestWrongGuessOfAKeyLeavesNoTrace(t *testing.T) {
	eachServer(t, func(t *testing.T, db testdb.DB) {
		other, relay := db.Bare(t), db.Relay(t, 0)
		for _, shape := range []struct{ theirs, sql, check string }{
			{"orders (who) VALUES (-1)", "CALL place(40)", "SELECT COUNT(*), SUM(orders.who = note.who) FROM note JOIN orders ON id = ord"},
			{"post (title) VALUES ('theirs')", "INSERT INTO post (title) SELECT CONCAT('a ', n) FROM num WHERE n <= 40",
				"SELECT COUNT(*), SUM(what = slug) FROM log LEFT JOIN post ON ref = post.id"},
		} {
			c, rows := connect(t, relay.DB), 0
			run := func() int64 {
				before := relay.Trips()
				testdb.Exec(t, c, shape.sql)
				rows += 40
				return relay.Trips() - before
			}
			run()
			run()
			usual, missed := run(), false
			for trip := usual; trip > 0 && !missed; trip-- {
				at := relay.Trips() + trip
				relay.Watch(func(trip testdb.Trip) bool {
					if trip.Answer || trip.Number != at {
						return false
					}
					_, err := other.Exec("INSERT INTO " + shape.theirs)
					return err != nil
				})
				missed = run() > usual+20
				relay.Watch(nil)
			}
			if !missed {
				t.Errorf("%s never guessed wrong", shape.sql)
			}
			testdb.Want(t, c, fmt.Sprint(rows, "|", rows), shape.check)
		}
	})
}

// Without a transaction, the rows before one that is locked are committed during the wait.
func TestWaitHoldsNoEarlierRow(t *testing.T) {
	eachServer(t, func(t *testing.T, db testdb.DB) {
		c, observer, holder := connect(t, db), db.Bare(t), testdb.Begin(t, db.Bare(t))
		testdb.Exec(t, holder, "UPDATE product SET qty = 1000 WHERE id = 120")
		done := make(chan error)
		go func() {
			_, err := c.ExecContext(t.Context(), "CALL restock()")
			done <- err
		}()
		testdb.Await(t, observer, "119", "SELECT COUNT(*) FROM product WHERE qty > 0")
		testdb.Exec(t, holder, "UPDATE product SET qty = qty + 1000 WHERE id = 119", "UPDATE product SET qty = 1000 WHERE id = 121")
		testdb.Must(t, holder.Commit())
		testdb.Must(t, <-done)
		testdb.Want(t, observer, "23100", "SELECT SUM(qty) FROM product")
	})
}

func TestRacingUpsertsLoseNothing(t *testing.T) {
	eachServer(t, func(t *testing.T, db testdb.DB) {
		var racers sync.WaitGroup
		for range 3 {
			c := connect(t, db)
			racers.Go(func() {
				if _, err := c.ExecContext(t.Context(), "CALL tally(399)"); err != nil {
					t.Error(err)
				}
			})
		}
		racers.Wait()
		testdb.Want(t, db.Bare(t), "100|1197", "SELECT COUNT(*), SUM(v) FROM kv")
	})
}

func TestErrorHasThePositionsOfItsStatement(t *testing.T) {
	eachServer(t, func(t *testing.T, db testdb.DB) {
		testdb.Exec(t, connect(t, db), "CREATE UNIQUE INDEX once ON log (what)",
			"CREATE PROCEDURE write_posts()\nFOR i IN 1..30 DO\nINSERT INTO post (title) VALUES (CONCAT('a ', i % 20));\nEND FOR")
		var messages []string
		for _, optimise := range []string{"on", "off"} {
			c := testdb.Pin(t, db.Open(t, "sproc_sql=mysql", "sproc_optimize="+optimise))
			testdb.Exec(t, c, "DELETE FROM post", "DELETE FROM log")
			e := testdb.ErrorOf(t, c, 1062, "CALL write_posts()")
			messages = append(messages, fmt.Sprint(e.Message, e.Stack))
			testdb.Want(t, c, "20|20", "SELECT COUNT(*), (SELECT COUNT(*) FROM log) FROM post")
		}
		if len(slices.Compact(messages)) != 1 || !strings.Contains(messages[0], "add_log") {
			t.Errorf("got %q", messages)
		}
	})
}
