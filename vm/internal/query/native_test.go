package query_test

import (
	"database/sql"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

// shop returns an application's own connection to a table with triggers.
func shop(t *testing.T, scratch testdb.DB, table string) *sql.DB {
	t.Helper()
	testdb.Exec(t, scratch.Bare(t), table, "CREATE TABLE bonus (sku VARCHAR(9), extra INT)", "INSERT INTO bonus VALUES ('A', 5), ('A', 5), ('B', 7)")
	testdb.Exec(t, scratch.Open(t, asMySQL), digitSum,
		"CREATE FUNCTION odd(x INT) RETURNS BOOLEAN DETERMINISTIC BEGIN SET x = x % 2; RETURN x; END",
		"CREATE TABLE audit (id INT AUTO_INCREMENT PRIMARY KEY, what VARCHAR(40))",
		"CREATE TRIGGER bi BEFORE INSERT ON item FOR EACH ROW SET NEW.sku = UPPER(NEW.sku)",
		"CREATE TRIGGER ai AFTER INSERT ON item FOR EACH ROW INSERT INTO audit (what) VALUES (CONCAT('+', NEW.sku, NEW.n))",
		"CREATE TRIGGER au AFTER UPDATE ON item FOR EACH ROW INSERT INTO audit (what) VALUES (CONCAT(OLD.n, '>', NEW.n))",
		"CREATE TRIGGER ad AFTER DELETE ON item FOR EACH ROW INSERT INTO audit (what) VALUES (CONCAT('-', OLD.sku))")
	return scratch.Open(t)
}

const audit = "SELECT what FROM audit ORDER BY id"

// commonChecks are in the SQL of every backend.
var commonChecks = []check{
	{statement: "INSERT INTO item (sku, n, m) VALUES ('a', 1, 2), ('b', 10 + 2, digit_sum(99));", want: "2 affected"},
	{statement: "SELECT sku, digit_sum(n), digit_sum(m) AS s FROM item ORDER BY sku", want: "A|1|2; B|3|9"},
	{statement: "SELECT sku, digit_sum(n) s FROM item ORDER BY s DESC", want: "B|3; A|1"},
	{statement: "SELECT sku FROM item WHERE odd(n) AND NOT odd(m)", want: "A"},
	{statement: "SELECT sku, SUM(extra) AS total FROM bonus GROUP BY sku ORDER BY digit_sum(SUM(extra))", want: "A|10; B|7"},
	{statement: "SELECT DISTINCT digit_sum(extra * 2) FROM bonus ORDER BY 1", want: "1; 5"},
	{statement: "UPDATE item SET n = digit_sum(n) WHERE digit_sum(m) = 9", want: "1 affected"},
	{statement: "UPDATE bonus SET extra = digit_sum(extra + 10)", want: "3 affected"},
	{statement: "INSERT INTO item (sku, n) SELECT 'c', MAX(digit_sum(extra)) FROM bonus", want: "1 affected"},
	{statement: "INSERT INTO item (sku) VALUES ('d'), ('a')", want: "error 1062"},
	{statement: "DELETE FROM item WHERE sku = 'C' RETURNING sku, n * 2 AS twice", want: "C|16"},
	{statement: audit, want: "+A1; +B12; 12>3; +C8; -C"},
	{statement: "DELETE FROM audit", want: "5 affected"},
}

// standardChecks are in the SQL that PostgreSQL and SQLite share.
var standardChecks = []check{
	{statement: "UPDATE item SET n = m, m = n WHERE sku = $1 RETURNING n, m", args: []any{"A"}, want: "2|1"},
	{statement: "UPDATE item AS i SET (n, m) = (SELECT i.n, 0) WHERE sku IS NOT DISTINCT FROM 'A'", want: "1 affected"},
	{statement: "UPDATE item SET n = n + b.extra FROM bonus b WHERE b.sku = item.sku AND b.sku = 'A'", want: "1 affected"},
	{statement: "INSERT INTO item (sku, n) VALUES ('a', $1) ON CONFLICT (sku) DO UPDATE SET n = item.n + excluded.n RETURNING n", args: []any{2}, want: "10"},
	{statement: "INSERT INTO item (sku) VALUES ('a') ON CONFLICT (sku) DO UPDATE SET n = 0 WHERE item.n < excluded.n", want: "0 affected"},
	{statement: "INSERT INTO item (sku) VALUES ('a'), ('e') ON CONFLICT DO NOTHING RETURNING sku", want: "E"},
	{statement: "WITH w (s) AS (SELECT 'f') INSERT INTO item (sku) SELECT s FROM w", want: "1 affected"},
	{statement: "INSERT INTO item DEFAULT VALUES RETURNING sku, n", want: "NONE|4"},
	{statement: audit, want: "1>2; 2>2; 2>8; 8>10; +E4; +F4; +NONE4"},
}

func TestNativePostgres(t *testing.T) {
	db := shop(t, testdb.New(t, testdb.Postgres), `CREATE TABLE item (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
		sku text UNIQUE DEFAULT 'none', n int DEFAULT 4, m int, ok boolean, tags int[], doc jsonb, at timestamptz,
		token uuid DEFAULT gen_random_uuid(), blob bytea)`)
	verify(t, db, commonChecks)
	verify(t, db, standardChecks)
	const exact = `SELECT ok, tags::text, doc::text, at = '2024-03-01 10:00:00.123456+02', encode(blob, 'hex'), token IS NULL FROM item WHERE sku = 'S'`
	verify(t, db, []check{
		{statement: `INSERT INTO item (sku, ok, tags, doc, at, blob) VALUES ('s', 'yes', ARRAY[1, 2], $1, '2024-03-01 10:00:00.123456+02', '\x00ff')`, args: []any{`{"a": 1}`}, want: "1 affected"},
		{statement: exact, want: `true|{1,2}|{"a": 1}|true|00ff|false`},
		{statement: `UPDATE item SET ok = NOT ok, tags = tags || 3, doc = doc || '{"b": []}', at = at, blob = blob || $1 WHERE sku = 'S'`, args: []any{[]byte{1}}, want: "1 affected"},
		{statement: `INSERT INTO item (sku, tags) VALUES ('s', '{9}') ON CONFLICT (sku) DO UPDATE SET tags = item.tags || excluded.tags`, want: "1 affected"},
		{statement: exact, want: `false|{1,2,3,9}|{"a": 1, "b": []}|true|00ff01|false`},
		{statement: "DELETE FROM item i USING bonus b WHERE b.sku = i.sku", want: "2 affected"},
		{statement: "WITH gone AS (DELETE FROM item RETURNING id) SELECT COUNT(*) FROM gone", want: "error 1235"},
		{statement: "MERGE INTO item USING bonus b ON b.sku = item.sku WHEN MATCHED THEN DELETE", want: "error 1235"},
		{statement: "UPDATE item SET tags[1] = 0", want: "error 1235"},
		{statement: "CREATE VIEW items AS SELECT * FROM item", want: "0 affected"},
		{statement: "DELETE FROM items", want: "error 1235"},
	})
}

func TestNativeSQLite(t *testing.T) {
	db := shop(t, testdb.New(t, testdb.SQLite), "CREATE TABLE item (id INTEGER PRIMARY KEY, sku TEXT UNIQUE DEFAULT 'none', n INT DEFAULT 4, m)")
	verify(t, db, commonChecks)
	verify(t, db, standardChecks)
	verify(t, db, []check{
		{statement: "DELETE FROM audit", want: "7 affected"},
		{statement: "INSERT OR IGNORE INTO item (sku) VALUES ('a'), ('g')", want: "1 affected"},
		{statement: "INSERT OR REPLACE INTO item (sku, n, m) VALUES ('a', 'many', 2.5) RETURNING n, m", want: "many|2.5"},
		{statement: audit, want: "+G4; -A; +Amany"},
		{statement: "UPDATE OR REPLACE item SET sku = 'A'", want: "error 1235"},
	})
}

func TestNativeMySQL(t *testing.T) {
	db := shop(t, testdb.New(t, testdb.MySQL), "CREATE TABLE item (id INT AUTO_INCREMENT PRIMARY KEY, sku VARCHAR(9) UNIQUE, n INT DEFAULT 4, m INT)")
	verify(t, db, commonChecks)
	verify(t, db, []check{
		{statement: "UPDATE item SET n = n + ?, m = n ORDER BY id LIMIT 1", args: []any{1}, want: "1 affected"},
		{statement: "INSERT INTO item SET sku = 'a', n = 5 ON DUPLICATE KEY UPDATE n = n + VALUES(n), m = m + n", want: "2 affected"},
		{statement: "UPDATE item i JOIN bonus b USING (sku) SET i.n = i.n + b.extra WHERE sku = 'A'", want: "1 affected"},
		{statement: "SELECT n, m FROM item WHERE sku = 'A'", want: "13|9"},
		{statement: "REPLACE item (sku) VALUES ('b')", want: "2 affected"},
		{statement: "INSERT IGNORE item (sku) VALUES ('b')", want: "0 affected"},
		{statement: "DELETE i FROM item i JOIN bonus b ON b.sku = i.sku AND b.extra = 6", want: "1 affected"},
		{statement: audit, want: "1>2; 2>7; 7>13; -B; +B4; -A"},
	})
}
