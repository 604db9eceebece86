package conntest

import (
	"context"
	"net"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/value"
)

// A countingConn counts writes, each of which begins a round trip.
type countingConn struct {
	net.Conn
	writes *int
}

func (c countingConn) Write(b []byte) (int, error) {
	*c.writes++
	return c.Conn.Write(b)
}

// eachMode runs a test with named statements and without.
func eachMode(t *testing.T, test func(t *testing.T, c client, trips *int)) {
	for _, mode := range []pgx.QueryExecMode{pgx.QueryExecModeCacheStatement, pgx.QueryExecModeExec} {
		t.Run(mode.String(), func(t *testing.T) {
			config, err := pgx.ParseConfig(testdb.New(t, testdb.Postgres).DSN)
			check(t, err)
			trips, dial := new(int), config.DialFunc
			config.DefaultQueryExecMode = mode
			config.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
				conn, err := dial(ctx, network, address)
				return countingConn{conn, trips}, err
			}
			c := connectWith(t, testdb.Postgres, stdlib.GetConnector(*config))
			c.must("CREATE TABLE t (a INT PRIMARY KEY)")
			test(t, c, trips)
		})
	}
}

func (c client) runAll(requests ...*dialect.Request) (int, error) {
	return c.Conn.(dialect.Batcher).RunBatch(c.t.Context(), requests)
}

func insert(n int64) *dialect.Request {
	return &dialect.Request{SQL: "INSERT INTO t VALUES ($1)", Args: []value.Value{value.Int(n)}, Guard: true}
}

func TestTransactionInTwoRoundTrips(t *testing.T) {
	eachMode(t, func(t *testing.T, c client, trips *int) {
		tables := []*dialect.Table{c.table("t")}
		for n := range int64(3) {
			c.ExpireTables()
			*trips = 0
			_, err := c.runAll(
				&dialect.Request{SQL: "SELECT 'token'", Expect: "token"},
				&dialect.Request{Control: dialect.Start},
				&dialect.Request{SQL: "SELECT a FROM t FOR UPDATE", Rows: &wire.Rows{}, Tables: tables})
			check(t, err)
			update := &dialect.Request{SQL: "UPDATE t SET a = a", Tables: tables}
			_, err = c.runAll(update, insert(n), &dialect.Request{Control: dialect.Commit})
			check(t, err)
			equal(t, "round trips", *trips, 2)
			equal(t, "affected", update.Result.Affected, n)
		}
	})
}

func TestPipelineStopsAtFailure(t *testing.T) {
	eachMode(t, func(t *testing.T, c client, _ *int) {
		for _, state := range []dialect.TxState{dialect.Idle, dialect.Open} {
			for _, bad := range []*dialect.Request{
				insert(1),
				{SQL: "SELECT * FROM absent", Guard: true},
				{SQL: "SELECT 'token'", Expect: "other"},
				{SQL: "SELECT token FROM absent", Expect: "token"},
			} {
				if c.must("DELETE FROM t"); state == dialect.Open {
					c.control(dialect.Start)
				}
				done, err := c.runAll(insert(1), insert(2), bad, insert(3))
				equal(t, "done", done, 2)
				equal(t, "unexpected", err == dialect.ErrUnexpected, bad.Expect != "") //nolint:errorlint // it is not wrapped
				equal(t, "state", c.state(), state)
				equal(t, "savepoint left", number(c.Inspect(t.Context(), &dialect.Request{Control: dialect.Release, Savepoint: "x"})), 1305)
				c.control(dialect.Commit)
				equal(t, "rows", c.must("SELECT a FROM t ORDER BY a"), "1; 2")
			}
		}
	})
}

func TestCommitOfFailedTransaction(t *testing.T) {
	eachMode(t, func(t *testing.T, c client, _ *int) {
		c.control(dialect.Start)
		_, err := c.native("SELECT 1 / 0")
		equal(t, "error", number(err), 1365)
		equal(t, "state", c.state(), dialect.Failed)
		done, err := c.runAll(&dialect.Request{Control: dialect.Commit}, insert(1))
		equal(t, "done", done, 0)
		equal(t, "commit", number(err), 1213)
		equal(t, "rows", c.must("SELECT COUNT(*) FROM t"), "0")
	})
}

func TestLargePipeline(t *testing.T) {
	c := connect(t, testdb.New(t, testdb.Postgres))
	requests := make([]*dialect.Request, 2000)
	for i := range requests {
		requests[i] = &dialect.Request{SQL: "SELECT $1::text", Args: []value.Value{value.String(strings.Repeat("x", 8000))}}
	}
	done, err := c.runAll(requests...)
	check(t, err)
	equal(t, "done", done, len(requests))
}

func TestStatementsHeal(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	c, other := connect(t, db), connect(t, db)
	c.must("CREATE TABLE t (a INT)", "INSERT INTO t VALUES (1)")
	for _, want := range []string{"1", "1|NULL"} {
		got, err := c.native("SELECT * FROM t")
		check(t, err)
		equal(t, "row", got, want)
		other.must("ALTER TABLE t ADD IF NOT EXISTS b INT")
	}
	check(t, c.pass("DEALLOCATE ALL"))
	equal(t, "after DEALLOCATE", c.must("SELECT a FROM t"), "1")
}

func TestUseOutlivesRollback(t *testing.T) {
	eachMode(t, func(t *testing.T, c client, _ *int) {
		c.must("CREATE DATABASE second")
		schema := func() string {
			got, err := c.native("SELECT current_schema()")
			check(t, err)
			return got
		}
		check(t, c.Use(t.Context(), "second"))
		equal(t, "after USE", schema(), "second")
		c.control(dialect.Start)
		_, err := c.native("SELECT 1 / 0")
		equal(t, "error", number(err), 1365)
		check(t, c.Use(t.Context(), "public"))
		c.control(dialect.Rollback)
		equal(t, "after rollback", schema(), "public")
	})
}

func TestDumpWithoutSuperuser(t *testing.T) {
	c := connect(t, testdb.New(t, testdb.Postgres))
	check(t, c.pass("SET ROLE pg_database_owner"))
	check(t, c.Set(t.Context(), "foreign_key_checks", value.Int(0)))
	c.must("CREATE TABLE child (p INT, FOREIGN KEY (p) REFERENCES parent (id))", "CREATE TABLE parent (id INT PRIMARY KEY)",
		"INSERT INTO child VALUES (1)", "INSERT INTO parent VALUES (1)")
	check(t, c.Set(t.Context(), "foreign_key_checks", value.Int(1)))
	_, err := c.try("DELETE FROM parent")
	equal(t, "afterwards", number(err), 1451)
}

func TestApplicationsSettingsCostNothing(t *testing.T) {
	eachMode(t, func(t *testing.T, c client, trips *int) {
		r := insert(1)
		r.Tables = []*dialect.Table{c.table("t")}
		check(t, c.pass("SET statement_timeout = 0"))
		check(t, c.pass("SELECT set_config('app.tenant', '7', false)"))
		c.ExpireTables()
		*trips = 0
		check(t, c.Run(t.Context(), r))
		equal(t, "round trips", *trips, 1)
		check(t, c.pass("SET search_path = pg_catalog"))
		equal(t, "after a new search path", c.Run(t.Context(), r), dialect.ErrStale)
	})
}

func TestLostConnection(t *testing.T) {
	c := connect(t, testdb.New(t, testdb.Postgres))
	for _, sql := range []string{"SELECT pg_terminate_backend(pg_backend_pid())", "SELECT 1"} {
		_, err := c.native(sql)
		equal(t, sql, number(err), 2013)
	}
}
