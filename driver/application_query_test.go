package driver_test

import (
	"database/sql"
	sqldriver "database/sql/driver"
	"sync"
	"testing"
	"time"

	"modernc.org/sqlite"

	. "github.com/sproc/sproc/internal/testdb"
)

var registerSQLiteFunctions = sync.OnceFunc(func() {
	for name, f := range map[string]func(int64) int64{"twice": func(n int64) int64 { return 2 * n }, "odd": func(n int64) int64 { return n % 2 }} {
		sqlite.MustRegisterDeterministicScalarFunction(name, 1, func(_ *sqlite.FunctionContext, args []sqldriver.Value) (sqldriver.Value, error) {
			if n, ok := args[0].(int64); ok {
				return f(n), nil
			}
			return nil, nil
		})
	}
})

// defineFunctions makes twice and odd ours on one twin, and the backend's on the other.
func (w twins) defineFunctions(t *testing.T) {
	t.Helper()
	mysql := []string{
		"CREATE FUNCTION twice(n BIGINT) RETURNS BIGINT DETERMINISTIC BEGIN SET n = n * 2; RETURN n; END",
		"CREATE FUNCTION odd(n BIGINT) RETURNS BOOLEAN DETERMINISTIC BEGIN SET n = n % 2; RETURN n; END",
	}
	Exec(t, w.ours, mysql...)
	Exec(t, w.bare, map[string][]string{MySQL: mysql, Postgres: {
		"CREATE FUNCTION twice(n bigint) RETURNS bigint LANGUAGE sql AS 'SELECT n * 2'",
		"CREATE FUNCTION odd(n bigint) RETURNS boolean LANGUAGE sql AS 'SELECT n % 2 = 1'",
	}}[w.scratch.Backend]...)
}

var commonQueries = probes(`
	SELECT *, twice(n) FROM item ORDER BY id
	SELECT * FROM item WHERE twice(n) < 7 ORDER BY id
	SELECT * FROM item WHERE id = twice(1)
	SELECT * FROM item WHERE twice(n) < 0
	SELECT twice(2), twice(3) AS TwiceThree
	SELECT twice(n)+1 AS twice1, twice(n) * 3 twice2, TWICE(id) FROM item ORDER BY 1
	SELECT coalesce(twice(n), 0) twice, (twice( n)) FROM item ORDER BY id
	SELECT s.* FROM (SELECT sku, twice(n) FROM item) s ORDER BY sku
	WITH w AS (SELECT sku, at, twice(n) AS twice FROM item) SELECT sku, at FROM w WHERE twice > 2 ORDER BY sku
	SELECT a.sku, b.sku FROM item a LEFT JOIN item b ON b.n = twice(a.n) ORDER BY a.id
	SELECT sku FROM item WHERE odd(n) ORDER BY twice(-n) LIMIT 2 OFFSET 1
	SELECT sku FROM item WHERE (odd(n)) OR odd(id) IS FALSE AND NOT (odd(n)) ORDER BY id
	SELECT sku FROM item WHERE odd(n) = TRUE AND odd(3) ORDER BY id
	SELECT sku, CASE WHEN odd(n) THEN 10 WHEN odd(n + 1) THEN 20 END AS x FROM item ORDER BY id
	SELECT sku FROM item i WHERE EXISTS (SELECT 1 FROM item WHERE n = twice(i.n)) AND n IN (SELECT twice(n) - 1 FROM item)
	SELECT count(*), max(sku) FROM item GROUP BY odd(n) HAVING twice(count(*)) > 2
	SELECT sku FROM item WHERE odd(n) UNION ALL SELECT sku FROM item WHERE twice(n) = 4 ORDER BY 1
	SELECT sku, row_number() OVER (ORDER BY twice(-n)) FROM item ORDER BY id
	WITH RECURSIVE r(n) AS (SELECT twice(n) FROM item WHERE id = 1 UNION ALL SELECT twice(n) FROM r WHERE n < 20) SELECT n AS twice FROM r
	/* an ORM's comment */ SELECT item.sku, twice(item.n) FROM item ORDER BY item.id; -- and another
	SELECT nothing, twice(n) FROM item /* fails */`,
	with("SELECT sku, at FROM item WHERE twice(n) > ? AND sku <> ? ORDER BY id LIMIT ?", 1, "c", 5),
	with("SELECT sku, twice(n + ?) AS twice FROM item WHERE id = twice(?)", 1, 1),
)

var ownQueries = map[string][]probe{
	Postgres: probes(`
		SELECT twice(n)::text, CAST(twice(n) AS int), twice(n) + 1 AS twice FROM item ORDER BY id
		SELECT DISTINCT ON (odd(n)) sku, doc -> 'a', doc ? 'a' FROM item ORDER BY odd(n), id
		SELECT count(*) FILTER (WHERE odd(n)), array_agg(twice(n) ORDER BY id), json_agg(twice(n) ORDER BY id) FROM item
		SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY n), twice(count(*)) FROM item
		SELECT twice(1), TRUE AS b, 1.5 AS x
		SELECT g, twice(g) FROM generate_series(1, 3) g
		SELECT x FROM item, LATERAL (SELECT twice(n) + 0.5 AS x) l ORDER BY id FOR UPDATE OF item
		SELECT twice(extract(year FROM at)::int), $$twice(1)$$ AS s FROM item WHERE id = 1
		SELECT "item"."mood", public.twice("item"."n") FROM "public"."item" ORDER BY 1, id
		VALUES (twice(1) + 0.5, 'x')`,
		with("SELECT id FROM item WHERE doc @> $1 AND odd(n)", []byte(`{"a": ["x\"y"]}`)),
		with("SELECT id, twice(n) FROM item WHERE id = ANY($1) AND blob = $2 AND ok = $3", []int{1, 2}, []byte{0, 255}, false),
		with("SELECT id, twice(n) FROM item WHERE at > $1 AND span > $2", time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC), time.Hour*5000),
		with("SELECT id FROM item WHERE odd(n) AND ($1::text IS NULL OR sku = $1) AND token = $2", nil, "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"),
	),
	SQLite: probes(`
		SELECT twice(n)+1, n  +  1, (SELECT max(n),1 IS NULL) IS NULL, twice(n) FROM item /* fails */
		SELECT twice(n)+1, n  +  1, (SELECT max(n) FROM item), rowid FROM item ORDER BY id
		SELECT [sku], doc ->> '$.a', twice([n]) FROM main.item ORDER BY id`,
		with("SELECT sku, :b, twice(n) FROM item WHERE n > @a AND n < $c", sql.Named("a", 1), sql.Named("c", 3), sql.Named("b", 1.5)),
		with("SELECT sku, ?2 FROM item WHERE twice(n) = ?1", 4, []byte("x")),
	),
	MySQL: probes(`
		SELECT twice(n)+1, n  +  1, day + INTERVAL 1 DAY FROM item WHERE id = 1
		SELECT SQL_CALC_FOUND_ROWS twice(n), sku FROM item ORDER BY id LIMIT 1
		SELECT FOUND_ROWS()
		SELECT twice(n) 'twice quoted', sku FROM item ORDER BY id LOCK IN SHARE MODE`),
}

func TestQueriesWithOurFunctionsGiveWhatTheBackendsWould(t *testing.T) {
	registerSQLiteFunctions()
	for _, c := range []struct{ backend, option string }{
		{SQLite, ""}, {Postgres, "timezone=America/New_York"}, {Postgres, "default_query_exec_mode=describe_exec"}, {MySQL, ""}, {MySQL, "parseTime=true"},
	} {
		t.Run(c.backend, func(t *testing.T) {
			w := newTwins(t, c.backend, schemas[c.backend], c.option)
			w.defineFunctions(t)
			for _, p := range commonQueries {
				w.agree(t, with(w.scratch.Bind(p.sql), p.args...), rowsOf)
			}
			for _, p := range ownQueries[c.backend] {
				w.agree(t, p, rowsOf)
			}
		})
	}
}
