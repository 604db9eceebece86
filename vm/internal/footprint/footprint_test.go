package footprint_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/vm/internal/footprint"
	"github.com/sproc/sproc/vm/internal/state"
	"github.com/sproc/sproc/vm/internal/vmtest"
)

var schema = []string{
	"CREATE TABLE parent (id INT PRIMARY KEY, code VARCHAR(9), note INT, seen TIMESTAMP NULL ON UPDATE CURRENT_TIMESTAMP, KEY (code))",
	"CREATE TABLE child (id INT PRIMARY KEY, parent INT, note INT, FOREIGN KEY (parent) REFERENCES parent (id) ON DELETE CASCADE)",
	"CREATE TABLE grandchild (id INT PRIMARY KEY, child INT, FOREIGN KEY (child) REFERENCES child (id) ON DELETE SET NULL)",
	"CREATE TABLE ward (code VARCHAR(9), FOREIGN KEY (code) REFERENCES parent (code))", // which is emulated
	"CREATE TABLE plain (id INT AUTO_INCREMENT PRIMARY KEY, n INT)",
	"CREATE TABLE watched (n INT)",
	"CREATE TABLE log (n INT)",
	"CREATE VIEW notes AS SELECT id, note FROM child WHERE id IN (SELECT n FROM plain)",
	"CREATE VIEW recent AS SELECT id FROM parent WHERE seen > NOW()",
	"CREATE FUNCTION total() RETURNS INT RETURN (SELECT SUM(n) FROM plain)",
	"CREATE PROCEDURE note(n INT) INSERT INTO log VALUES (n)",
	"CREATE TRIGGER audit AFTER INSERT ON watched FOR EACH ROW CALL note(total())",
	"CREATE TRIGGER adopt BEFORE UPDATE ON grandchild FOR EACH ROW SET NEW.child = 1, @adopted = 1",
}

type client struct {
	*vmtest.Conn
	*footprint.Finder
	t *testing.T
}

func connect(t *testing.T, db testdb.DB) client {
	c := vmtest.Connect(t, db, state.Config{MySQL: true})
	return client{c, footprint.NewFinder(c.Connection, c.Registry), t}
}

// of returns a statement's footprint, checked as a caller must.
func (c client) of(sql string) *footprint.Footprint {
	c.t.Helper()
	stmt := c.Compile(sql).Program.Code[0].SQL
	for range 10 {
		f, err := c.Statement(c.t.Context(), stmt)
		testdb.Must(c.t, err)
		if err = c.Verify(c.t.Context(), f); !errors.Is(err, dialect.ErrStale) {
			testdb.Must(c.t, err)
			return f
		}
	}
	c.t.Fatalf("%s stays stale", sql)
	return nil
}

func (c client) want(sql, want string) {
	c.t.Helper()
	if f := c.of(sql); text(f) != want {
		c.t.Errorf("%s\n got %s (%s)\nwant %s", sql, text(f), f.Unknown, want)
	}
}

// text spells a footprint as "reads > writes".
func text(f *footprint.Footprint) string {
	if f.Unknown != "" {
		return "unknown"
	}
	names := func(tables []tree.Name) (names []string) {
		for _, t := range tables {
			names = append(names, t.Name)
		}
		slices.Sort(names)
		return names
	}
	words := slices.Concat(names(f.Reads), []string{">"}, names(f.Writes))
	if f.Volatile {
		words = append(words, "(volatile)")
	}
	if f.Irreversible {
		words = append(words, "(irreversible)")
	}
	return strings.Join(words, " ")
}

func TestStatements(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		testdb.Exec(t, db.Open(t, "sproc_sql=mysql"), schema...)
		c := connect(t, db)
		c.want("SELECT total() FROM log", "log plain >")
		c.want("SELECT RAND() FROM log", "log > (volatile)")
		c.want("WITH w AS (SELECT n FROM log), plain AS (SELECT n FROM plain) SELECT * FROM w, plain", "log plain >")
		c.want("INSERT INTO plain (n) SELECT n FROM log", "log > plain")
		c.want("INSERT INTO child VALUES (1, 1, 1)", "parent > child")
		c.want("INSERT INTO ward VALUES ('a')", "parent > ward")
		c.want("INSERT INTO watched VALUES (1)", "plain > log watched")
		c.want("DELETE FROM watched", "watched > watched")
		c.want("UPDATE parent SET note = 1", "parent > parent")
		c.want("UPDATE log JOIN plain USING (n) SET log.n = 1", "log plain > log")
		c.want("UPDATE grandchild SET id = 1", "child grandchild > grandchild (volatile)")
		for _, sql := range []string{"SELECT * FROM missing", "SELECT theirs(1)", "DROP TABLE log", "SELECT * FROM information_schema.tables"} {
			c.want(sql, "unknown")
		}
		if db.Backend != testdb.SQLite {
			c.want("SELECT * FROM notes", "child plain >")
			c.want("SELECT * FROM recent", "parent > (volatile)")
		}
		if db.Backend != testdb.MySQL {
			c.want("DELETE FROM parent", "child parent ward > child grandchild parent")
		}
		for _, pair := range []struct {
			first, second string
			affects       bool
		}{
			{"DELETE FROM parent", "SELECT * FROM grandchild", true},
			{"REPLACE INTO parent (id) VALUES (1)", "SELECT * FROM child", true},
			{"INSERT INTO ward VALUES ('a')", "DELETE FROM parent", true},
			{"INSERT INTO parent (id) VALUES (1)", "INSERT INTO child VALUES (1, 1, 1)", true},
			{"UPDATE notes SET note = 1", "SELECT * FROM child", true},
			{"DELETE FROM parent", "SELECT * FROM plain", false},
			{"UPDATE parent SET note = 1", "SELECT * FROM child", false},
			{"INSERT INTO parent (id) VALUES (1) ON DUPLICATE KEY UPDATE note = 1", "SELECT * FROM child", false},
			{"SELECT * FROM log", "DELETE FROM log", false},
		} {
			if got := c.of(pair.first).Affects(c.of(pair.second)); got != pair.affects {
				t.Errorf("%s affects %s: %v", pair.first, pair.second, got)
			}
		}
		rows, err := c.Rows(t.Context(), tree.Name{Name: "watched"}, tree.OnInsert, nil)
		testdb.Must(t, err)
		triggers, err := c.Triggers(t.Context(), tree.Name{Name: "watched"}, tree.Firing{Timing: tree.After, Write: tree.OnInsert})
		if testdb.Must(t, err); text(rows) != "> watched" || text(triggers) != "plain > log" || !rows.Commutes(triggers) {
			t.Errorf("rows: %s, triggers: %s", text(rows), text(triggers))
		}
	})
}

func TestAnotherClientsDDL(t *testing.T) {
	const insert, remove = "INSERT INTO t (id) VALUES (1)", "DELETE FROM t"
	const function = "CREATE OR REPLACE FUNCTION f() RETURNS int LANGUAGE sql AS 'SELECT 1'"
	changes := map[string][]struct{ ddl, sql, want string }{
		testdb.SQLite: {
			{"CREATE TRIGGER g AFTER INSERT ON t BEGIN DELETE FROM t; END", insert, "unknown"},
			{"CREATE TRIGGER g AFTER INSERT ON t BEGIN DELETE FROM t; END", remove, "t > t"},
			{"CREATE TABLE u (id INT REFERENCES t ON DELETE CASCADE)", remove, "t > t u"},
		},
		testdb.MySQL: {
			{"CREATE TRIGGER g AFTER INSERT ON t FOR EACH ROW SET @a = 1", insert, "unknown"},
			{"CREATE TRIGGER g AFTER INSERT ON t FOR EACH ROW SET @a = 1", remove, "t > t"},
			{"ALTER TABLE t ENGINE = MyISAM", insert, "> t (irreversible)"},
			{"CREATE TABLE u (id INT PRIMARY KEY); ALTER TABLE t ADD FOREIGN KEY (id) REFERENCES u (id)", insert, "u > t"},
			{"CREATE FUNCTION f() RETURNS INT NO SQL RETURN 1; DROP TABLE t; CREATE VIEW t AS SELECT f() AS id", "SELECT * FROM t", "unknown"},
		},
		testdb.Postgres: {
			{"CREATE TRIGGER g BEFORE DELETE ON t FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()", remove, "unknown"},
			{"CREATE RULE r AS ON INSERT TO t DO INSTEAD NOTHING", insert, "unknown"},
			{"CREATE RULE r AS ON INSERT TO t DO INSTEAD NOTHING", remove, "t > t"},
			{"ALTER TABLE t ENABLE ROW LEVEL SECURITY", "SELECT * FROM t", "unknown"},
			{"ALTER TABLE t RENAME TO u; CREATE VIEW t AS SELECT id FROM u FOR UPDATE", "SELECT * FROM t", "unknown"},
			{"CREATE TABLE u () INHERITS (t)", "SELECT * FROM t", "unknown"},
			{"CREATE TABLE u (id INT) PARTITION BY LIST (id); ALTER TABLE u ATTACH PARTITION t DEFAULT", insert, "unknown"},
			{"CREATE TABLE u (id INT REFERENCES t ON DELETE CASCADE)", remove, "t > t u"},
			{"CREATE TABLE u (id INT REFERENCES t ON DELETE CASCADE); CREATE RULE r AS ON DELETE TO u DO ALSO NOTIFY u", remove, "unknown"},
			{function + "; ALTER TABLE t ADD CHECK (f() = 1)", insert, "unknown"},
			{function + "; DROP TABLE t; CREATE VIEW t AS SELECT f() AS id", "SELECT * FROM t", "unknown"},
		},
	}
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		other, c := db.Bare(t), connect(t, db)
		for _, change := range changes[db.Backend] {
			testdb.Exec(t, other, "CREATE TABLE t (id INT PRIMARY KEY)")
			if c.NextStatement(); c.of(change.sql).Unknown != "" {
				t.Fatalf("%s is unknown before %s", change.sql, change.ddl)
			}
			testdb.Exec(t, other, strings.Split(strings.ReplaceAll(change.ddl, "; END", ";END"), "; ")...)
			c.NextStatement()
			c.want(change.sql, change.want)
			for _, drop := range []string{"DROP VIEW t", "DROP TABLE t", "DROP TABLE u", "DROP TABLE t"} {
				_, _ = other.Exec(drop) // whichever there are
			}
			for range 100 { // what is unknown is not checked by each statement
				c.NextStatement()
			}
		}
	})
}

func TestWarmFootprintSendsNothing(t *testing.T) {
	for _, backend := range []string{testdb.Postgres, testdb.MySQL} {
		t.Run(backend, func(t *testing.T) {
			db := testdb.New(t, backend)
			testdb.Exec(t, db.Open(t, "sproc_sql=mysql"), schema[:4]...)
			relay := db.Relay(t, 0)
			c := connect(t, relay.DB)
			c.of("SELECT * FROM child JOIN parent")
			c.NextStatement()
			before := relay.Trips()
			f, err := c.Statement(t.Context(), c.Compile("SELECT * FROM parent JOIN child").Program.Code[0].SQL)
			if trips := relay.Trips() - before; err != nil || text(f) != "child parent >" || trips != 0 {
				t.Errorf("got %s, %v in %d round trips", text(f), err, trips)
			}
		})
	}
}

func TestTriggersThatTheUserMayNotSee(t *testing.T) {
	db := testdb.New(t, testdb.MySQL)
	admin, account := db.Bare(t), db.Account(t, db.Name)
	testdb.Exec(t, admin, "CREATE TABLE t (id INT)", "CREATE USER "+account, "GRANT SELECT, INSERT ON "+db.Name+".* TO "+account)
	t.Cleanup(func() { _, _ = admin.Exec("DROP USER " + account) }) // the database is dropped anyway
	_, address, _ := strings.Cut(db.DSN, "@")
	db.DSN = db.Name + "@" + address
	connect(t, db).want("SELECT * FROM t", "t >")
	connect(t, db).want("INSERT INTO t VALUES (1)", "unknown")
	testdb.Exec(t, admin, "GRANT TRIGGER ON "+db.Name+".* TO "+account)
	connect(t, db).want("INSERT INTO t VALUES (1)", "> t")
}
