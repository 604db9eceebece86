package conntest

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

func TestTransactions(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		c := connect(t, db)
		c.must("CREATE TABLE t (a INT PRIMARY KEY)")
		for _, needless := range []dialect.Control{dialect.Commit, dialect.Rollback, dialect.Savepoint} {
			c.control(needless)
			equal(t, "outside a transaction", c.state(), dialect.Idle)
		}
		c.control(dialect.Start)
		c.must("INSERT INTO t VALUES (1)")
		equal(t, "duplicate", number(c.Run(t.Context(), &dialect.Request{SQL: "INSERT INTO t VALUES (1)", Guard: true})), 1062)
		equal(t, "missing table", number(c.Inspect(t.Context(), &dialect.Request{SQL: "SELECT * FROM absent"})), 1146)
		equal(t, "missing savepoint", number(c.Run(t.Context(), &dialect.Request{Control: dialect.RollbackTo, Savepoint: "x", Guard: true})), 1305)
		equal(t, "after errors", c.state(), dialect.Open)
		c.control(dialect.Savepoint)
		c.must("INSERT INTO t VALUES (2)")
		c.control(dialect.RollbackTo)
		c.control(dialect.Release)
		c.control(dialect.Start) // commits
		c.must("INSERT INTO t VALUES (3)")
		c.control(dialect.Rollback)
		equal(t, "rows", c.must("SELECT a FROM t"), "1")

		testdb.Must(t, c.Run(t.Context(), &dialect.Request{Control: dialect.Start, Options: dialect.TxOptions{Access: dialect.ReadOnly}}))
		_, err := c.try("INSERT INTO t VALUES (4)")
		equal(t, "read only", number(err), 1792)
		c.control(dialect.Rollback)

		check(t, c.pass("BEGIN"))
		equal(t, "passed BEGIN", c.state(), dialect.Open)
		check(t, c.pass("COMMIT"))
		equal(t, "passed COMMIT", c.state(), dialect.Idle)
	})
}

func TestStaleTables(t *testing.T) {
	changes := map[string]func(c, other client){
		"altered by another": func(_, other client) { other.must("ALTER TABLE t ADD b INT") },
		"remade by another":  func(_, other client) { other.must("DROP TABLE t", "CREATE TABLE t (a TINYINT)") },
		"dropped by another": func(_, other client) { other.must("DROP TABLE t") },
		"given a default":    func(_, other client) { other.must("ALTER TABLE t ALTER a SET DEFAULT 1") },
		"given a key":        func(_, other client) { other.must("CREATE UNIQUE INDEX u ON t (a)") },
		"altered by us":      func(c, _ client) { c.must("ALTER TABLE t MODIFY a TINYINT") },
		"shadowed":           func(c, _ client) { c.must("CREATE TEMPORARY TABLE t (a INT)") },
		"shadowed natively":  func(c, _ client) { check(c.t, c.pass("CREATE TEMPORARY TABLE t (a INT)")) },
	}
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		c, other := connect(t, db), connect(t, db)
		for name, change := range changes {
			c.must("DROP TEMPORARY TABLE IF EXISTS t", "DROP TABLE IF EXISTS t", "CREATE TABLE t (a INT)")
			table := c.table("t")
			r := dialect.Request{SQL: "INSERT INTO " + table.SQL + " (a) VALUES (1)", Tables: []*dialect.Table{table}}
			other.must("DROP TABLE IF EXISTS unrelated", "CREATE TABLE unrelated (a INT)")
			c.ExpireTables()
			check(t, c.Run(t.Context(), &r))
			change(c, other)
			c.ExpireTables()
			c.control(dialect.Start)
			equal(t, name, c.Run(t.Context(), &r), dialect.ErrStale)
			equal(t, name, c.state(), dialect.Open)
			c.control(dialect.Commit)
		}
	})
}

func TestRolledBackDefinition(t *testing.T) {
	for _, backend := range []string{testdb.SQLite, testdb.Postgres} {
		t.Run(backend, func(t *testing.T) {
			c := connect(t, testdb.New(t, backend))
			c.control(dialect.Start)
			c.must("CREATE TEMPORARY TABLE t (a INT)", "SELECT * FROM t")
			c.control(dialect.Rollback)
			_, err := c.Table(t.Context(), tree.Name{Name: "t"})
			equal(t, "after rollback", number(err), 1146)
		})
	}
}

func TestValuesRoundTrip(t *testing.T) {
	text := func(s string) value.Value {
		return value.Coerce(value.String(s), value.Type{Base: value.TypeText, Collation: value.GeneralCI})
	}
	blob := func(s string) value.Value { return value.Coerce(value.Binary(s), value.Type{Base: value.TypeBlob}) }
	cases := []struct {
		column string
		v      value.Value
	}{
		{"BIGINT", value.Int(-1 << 63)},
		{"BIGINT UNSIGNED", value.Uint(1<<64 - 1)},
		{"DECIMAL(10,3)", value.Decimal(-1500, 3)},
		{"DECIMAL(30,2)", value.Decimal(1234567890123456789, 2)},
		{"DOUBLE", value.Double(1e-300)},
		{"TEXT", text("")},
		{"TEXT", text(`é'\`)},
		{"BLOB", blob("")},
		{"BLOB", blob("\x00\xff")},
		{"DATE", value.Date(value.Civil{Year: 1, Month: 2, Day: 3})},
		{"DATETIME(2)", value.DateTime(value.Civil{Year: 2020, Month: 2, Day: 29, Second: 1, Micro: 500000}, 2)},
		{"TIME(1)", value.Time(-838*time.Hour-time.Second/2, 1)},
		{"INT", value.Null},
	}
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		c := connect(t, db)
		for _, test := range cases {
			c.must("DROP TEMPORARY TABLE IF EXISTS t", "CREATE TEMPORARY TABLE t (a "+test.column+")")
			check(t, c.Run(t.Context(), &dialect.Request{SQL: "INSERT INTO t VALUES (" + c.env.Syntax.Placeholder(1) + ")", Args: []value.Value{test.v}}))
			var rows wire.Rows
			check(t, c.Run(t.Context(), &dialect.Request{
				SQL: "SELECT a FROM t", Rows: &rows, Columns: []value.Column{{Name: "a", Type: c.table("t").Columns[0].Type}},
			}))
			equal(t, test.column, rows.Values[0][0], test.v)
		}
	})
}

func TestManyStatements(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		c := connect(t, db)
		for i := range 700 {
			got, err := c.native(fmt.Sprint("SELECT ", i%350))
			check(t, err)
			equal(t, "row", got, fmt.Sprint(i%350))
		}
		if db.Backend == testdb.Postgres {
			got, err := c.native("SELECT count(*) <= 257 FROM pg_prepared_statements")
			check(t, err)
			equal(t, "bounded", got, "1")
		}
	})
}

type refusingSink struct{ wire.Rows }

var errRefused = errors.New("refused")

func (*refusingSink) Row([]value.Value) error { return errRefused }

func TestSinkError(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		c := connect(t, db)
		equal(t, "error", c.Run(t.Context(), &dialect.Request{SQL: "SELECT 1 UNION SELECT 2", Rows: &refusingSink{}}), errRefused)
		equal(t, "next statement", c.must("SELECT 3"), "3")
	})
}

func TestCancellation(t *testing.T) {
	slow := map[string]string{
		testdb.SQLite:   "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n",
		testdb.Postgres: "SELECT 1 FROM pg_sleep(0.3)",
		testdb.MySQL:    "SELECT a FROM (SELECT SLEEP(0.3) AS a) d", // to MySQL, killing a lone SLEEP only wakes it
	}
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		c := connect(t, db)
		c.must("CREATE TABLE t (a INT)")
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		err := c.Run(ctx, &dialect.Request{SQL: "INSERT INTO t " + slow[db.Backend]})
		if !sqlerr.Interrupted.Is(err) || !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v, want an interruption", err)
		}
		if _, err := c.native("SELECT 1"); errors.Is(err, driver.ErrBadConn) || err != nil && !sqlerr.ConnectionLost.Is(err) {
			t.Errorf("afterwards got %v, want success or a lost connection", err)
		}
		time.Sleep(400 * time.Millisecond)
		equal(t, "rows", connect(t, db).must("SELECT COUNT(*) FROM t"), "0")
	})
}

func TestNamedLocks(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		a, b := connect(t, db), connect(t, db)
		session, err := a.Session(t.Context())
		check(t, err)
		for i, step := range []struct {
			client
			op   dialect.LockOp
			want string
		}{
			{a, dialect.IsUsedLock, "NULL"},
			{a, dialect.ReleaseLock, "NULL"},
			{a, dialect.GetLock, "1"},
			{b, dialect.GetLock, "0"},
			{b, dialect.IsUsedLock, fmt.Sprint(session.ID)},
			{b, dialect.ReleaseLock, "0"},
			{a, dialect.ReleaseLock, "1"},
			{b, dialect.GetLock, "1"},
		} {
			got, err := step.Lock(t.Context(), step.op, db.Name, 10*time.Millisecond)
			check(t, err)
			equal(t, fmt.Sprint("step ", i), got.Text(), step.want)
		}
	})
}

func TestCatalogSpellings(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		c := connect(t, db)
		name, err := c.Qualify(t.Context(), tree.Name{Name: "own"})
		check(t, err)
		s := c.Storage()
		check(t, wire.Runner(c.Run).Exec(t.Context(),
			"CREATE TABLE "+name+" (k "+s.Key+" PRIMARY KEY, v "+s.Text+")"+s.Options,
			"INSERT INTO "+name+" VALUES ('a', 'x'), ('A', 'y')"))
		names, err := c.TableNames(t.Context(), "")
		check(t, err)
		equal(t, "tables", fmt.Sprint(names), "[own]")
		now, err := c.Now(t.Context())
		check(t, err)
		equal(t, "the clock is ours", time.Since(now).Abs() < time.Hour, true)
	})
}

func TestRacingToCreate(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		const clients = 4
		outcomes := make(chan uint16, clients)
		var racers []client
		for range clients {
			racers = append(racers, connect(t, db))
		}
		for _, c := range racers {
			go func() {
				_, err := c.try("CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, s VARCHAR(9) UNIQUE)")
				outcomes <- number(err)
			}()
		}
		counts := map[uint16]int{}
		for range clients {
			counts[<-outcomes]++
		}
		equal(t, "outcomes", fmt.Sprint(counts), "map[0:1 1050:3]")
	})
}

func TestLockTimeoutAndDeadlock(t *testing.T) {
	for _, backend := range []string{testdb.Postgres, testdb.MySQL} {
		t.Run(backend, func(t *testing.T) {
			db := testdb.New(t, backend)
			a, b := connect(t, db), connect(t, db)
			a.must("CREATE TABLE t (id INT PRIMARY KEY, n INT)", "INSERT INTO t VALUES (1, 0), (2, 0)")
			update := func(c client, id int) uint16 {
				return number(c.Run(t.Context(), &dialect.Request{SQL: fmt.Sprint("UPDATE t SET n = n + 1 WHERE id = ", id), Guard: true}))
			}
			a.control(dialect.Start)
			b.control(dialect.Start)
			equal(t, "own rows", update(a, 1)+update(b, 2), 0)
			if testserver.Has(t, db, dialect.NoWait) {
				equal(t, "no wait", number(b.Inspect(t.Context(), &dialect.Request{SQL: "SELECT * FROM t FOR UPDATE NOWAIT"})), 1205)
			}
			outcomes := make(chan uint16)
			for id, c := range map[int]client{2: a, 1: b} {
				go func() {
					outcome := update(c, id)
					outcomes <- outcome + number(c.Run(t.Context(), &dialect.Request{Control: dialect.Rollback}))
				}()
			}
			equal(t, "one victim", <-outcomes+<-outcomes, 1213)
		})
	}
}
