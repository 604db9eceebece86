package wrapping_test

import (
	"context"
	"database/sql"
	"encoding/json"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/postgres"
	"github.com/sproc/sproc/internal/testdb"
)

// Each argument is stored by pgx alone, and then on a table with a trigger, beside
// one of our functions. It must arrive the same each time.
func TestPgxValuesKeepTheirMeaning(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	const columns = " (n int, grid int[], span int4range, spans int4multirange, pair pair, doc jsonb, wait interval, nanos bigint, address inet, id uuid, words text[], blob bytea)"
	testdb.Exec(t, db.Bare(t), "CREATE TYPE pair AS (a int, b text)", "CREATE TABLE plain"+columns, "CREATE TABLE watched"+columns)
	config, err := pgx.ParseConfig(db.DSN)
	testdb.Must(t, err)
	app := sql.OpenDB(driver.Wrap(stdlib.GetConnector(*config, stdlib.OptionAfterConnect(func(ctx context.Context, c *pgx.Conn) error {
		pair, err := c.LoadType(ctx, "pair")
		if err == nil {
			c.TypeMap().RegisterType(pair)
		}
		return err
	})), postgres.Dialect()))
	t.Cleanup(func() { testdb.Must(t, app.Close()) })
	testdb.Exec(t, app, "CREATE TRIGGER seen BEFORE INSERT ON watched FOR EACH ROW SET NEW.n = NEW.n + 1", "CREATE FUNCTION next(n INT) RETURNS INT RETURN n + 1")
	span := pgtype.Range[int32]{Lower: 1, Upper: 5, LowerType: pgtype.Inclusive, UpperType: pgtype.Exclusive, Valid: true}
	type pair struct {
		A int
		B string
	}
	type digest []byte
	tx := testdb.Begin(t, app)
	for _, c := range []struct {
		column string
		arg    any
	}{
		{"grid", [][]int32{{1}, {2}}}, {"grid", []int(nil)}, {"span", span}, {"spans", pgtype.Multirange[pgtype.Range[int32]]{span}},
		{"pair", pair{1, "x, y"}}, {"doc", pair{1, "x"}}, {"doc", []int{1, 2}}, {"doc", json.RawMessage(`{"a": 1}`)},
		{"wait", time.Minute}, {"nanos", time.Minute}, {"address", net.IPv4(10, 0, 0, 1)}, {"address", netip.MustParsePrefix("10.0.0.0/8")},
		{"id", [16]byte{1}}, {"words", []string{`a"b`, ""}}, {"blob", digest{0, 255}},
	} {
		testdb.Exec(t, tx, "TRUNCATE plain, watched")
		_, err := tx.Exec("INSERT INTO plain ("+c.column+") VALUES ($1)", c.arg)
		testdb.Must(t, err)
		want, err := testdb.Text(t.Context(), tx, "SELECT "+c.column+"::text FROM plain")
		testdb.Must(t, err)
		_, err = tx.Exec("INSERT INTO watched (n, "+c.column+") VALUES (next($1), $2)", 1, c.arg)
		testdb.Must(t, err)
		testdb.Want(t, tx, "3|"+want, "SELECT n, "+c.column+"::text FROM watched")
		testdb.Want(t, tx, "4", "SELECT next(n) FROM watched WHERE "+c.column+" IS NOT DISTINCT FROM CASE WHEN n > 0 THEN $1 ELSE "+c.column+" END", c.arg)
	}
}

// A tableChooser is a pgx.QueryRewriter that fills in the name of a table.
type tableChooser struct {
	table string
	calls int
}

func (r *tableChooser) RewriteQuery(_ context.Context, _ *pgx.Conn, sql string, args []any) (string, []any, error) {
	r.calls++
	return strings.Replace(sql, "{}", r.table, 1), args, nil
}

func TestPgxOptionsAmongTheArguments(t *testing.T) {
	app := testdb.Pin(t, testdb.New(t, testdb.Postgres).Open(t))
	testdb.Exec(t, app, "CREATE TABLE plain (n int)", "CREATE TABLE watched (n int)", "SET @n = 100",
		"CREATE TRIGGER tenfold BEFORE INSERT ON watched FOR EACH ROW SET NEW.n = NEW.n * 10",
		"CREATE FUNCTION next(n INT) RETURNS INT RETURN n + 1", "CREATE PROCEDURE echo(n INT) SELECT n")
	testdb.Want(t, app, "10", "INSERT INTO watched VALUES (@n) RETURNING n", pgx.NamedArgs{"n": 1})
	testdb.Want(t, app, "1", "INSERT INTO plain VALUES (@n) RETURNING n", pgx.NamedArgs{"n": 1})
	testdb.Want(t, app, "11", "SELECT next(n) FROM watched WHERE n > @least", pgx.StrictNamedArgs{"least": 1})
	testdb.Want(t, app, "2", "CALL echo(@n)", pgx.NamedArgs{"n": 2})
	testdb.Want(t, app, "11|10", "SELECT next(n), n FROM watched", pgx.QueryResultFormatsByOID{pgtype.Int4OID: pgx.TextFormatCode})
	for mode := pgx.QueryExecModeCacheStatement; mode <= pgx.QueryExecModeSimpleProtocol; mode++ {
		testdb.Want(t, app, "20", "INSERT INTO watched VALUES (($1::int[])[1]) RETURNING n", mode, []int32{2})
		testdb.Want(t, app, "2", "SELECT next(n) FROM plain WHERE next(n) = @two", mode, pgx.NamedArgs{"two": 2})
	}
	for table, want := range map[string]string{"plain": "3", "watched": "30"} {
		chooser := &tableChooser{table: table}
		if testdb.Want(t, app, want, "INSERT INTO {} VALUES ($1) RETURNING n", chooser, 3); chooser.calls != 1 {
			t.Errorf("the rewriter ran %d times for %s", chooser.calls, table)
		}
	}
}

func TestRegisteredPgxConfigOpens(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	config, err := pgx.ParseConfig(db.DSN)
	testdb.Must(t, err)
	name := stdlib.RegisterConnConfig(config)
	defer stdlib.UnregisterConnConfig(name)
	app, err := sql.Open("sproc+postgres", name+" sproc_sql=mysql")
	testdb.Must(t, err)
	testdb.Want(t, app, "2.5000", "SELECT 5 / 2")
	testdb.Must(t, app.Close())
}
