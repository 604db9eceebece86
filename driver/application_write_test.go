package driver_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	. "github.com/sproc/sproc/internal/testdb"
)

var watchedTables = []string{"item", "Odd Name", "keyless", "part", "child"}

// watch gives every table triggers that change nothing, but insert elsewhere.
func (w twins) watch(t *testing.T) {
	t.Helper()
	mysql := w.scratch.Open(t, "sproc_sql=mysql")
	Exec(t, mysql, "CREATE TABLE log (id INT AUTO_INCREMENT PRIMARY KEY, what TEXT)", "INSERT INTO log VALUES (500, 'start')")
	for i, table := range watchedTables {
		for j, when := range []string{"BEFORE INSERT", "AFTER INSERT", "BEFORE UPDATE", "AFTER UPDATE", "BEFORE DELETE", "AFTER DELETE"} {
			Exec(t, mysql, fmt.Sprintf("CREATE TRIGGER t%d%d %s ON `%s` FOR EACH ROW INSERT INTO log (what) VALUES ('%[3]s')", i, j, when, table))
		}
	}
}

var moment = time.Date(2024, 11, 3, 6, 30, 0, 5000, time.UTC)

var commonWrites = probes(`
	INSERT INTO item (sku) VALUES ('d'), ('e')
	INSERT INTO item (sku, n, v) VALUES ('f', twice(3), 2.25) RETURNING *
	INSERT INTO item (sku, n) SELECT 'g', max(n) + 1 FROM item
	UPDATE item SET n = n + 1
	UPDATE item SET n = n WHERE id < 3
	UPDATE item SET at = at, v = v, day = day, doc = doc
	UPDATE item SET n = twice(n) WHERE odd(id)
	UPDATE item SET n = 999 + id /* fails */ /* by a check */
	UPDATE item SET n = NULL /* fails */
	INSERT INTO "Odd Name" ("Full Name", pos) VALUES ('Ann', 1), ('Bob', 2)
	UPDATE "Odd Name" SET pos = pos + 1, "Full Name" = upper("Full Name")
	INSERT INTO keyless VALUES (1, 'a', '{}'), (1, 'a', '{}'), (1, 'A', NULL), (NULL, NULL, NULL)
	UPDATE keyless SET n = n + 1
	DELETE FROM keyless WHERE doc IS NULL AND n = 2
	INSERT INTO part VALUES ('2024-11-03T01:30:00-04:00', 1), ('2024-11-03T01:30:00-05:00', 2), ('2024-11-03T01:30:00-05:00', 1)
	UPDATE part SET n = n + 10 WHERE n = 2
	DELETE FROM part WHERE k = '2024-11-03T01:30:00-04:00'
	INSERT INTO child (id, item) SELECT id, id FROM item
	UPDATE child SET item = item WHERE id > 2
	INSERT INTO child (id, item) VALUES (100, 1), (101, 999) /* fails */
	DELETE FROM item WHERE sku = 'none' RETURNING id, at
	DELETE FROM item WHERE sku = 'e' RETURNING id, n * 2, twice(n), upper(sku) AS Shout`,
	with("INSERT INTO item (sku, at, v, ok, doc) VALUES (?, ?, ?, ?, ?)", "h", moment, 1.125, false, []byte(`{"q": "\\\""}`)),
	with("UPDATE item SET sku = ?, doc = ? WHERE id = twice(?)", "B", `[1,  2]`, 1),
)

var standardWrites = probes(`
	INSERT INTO item DEFAULT VALUES RETURNING id, sku, ok, double
	UPDATE item AS i SET n = 7 WHERE i.id = 1 RETURNING *
	UPDATE item SET n = c.id FROM child c WHERE c.item = item.id AND c.id > 2
	INSERT INTO item (sku, at, v, day) SELECT sku || '2', at, v, day FROM item WHERE id < 4 ORDER BY id
	INSERT INTO item (sku, n, at) VALUES ('a', 5, '2020-01-01T00:00:00Z'), ('z', 1, NULL) ON CONFLICT (sku) DO UPDATE SET n = item.n + excluded.n, at = excluded.at RETURNING id, n, at
	INSERT INTO item (id, sku) VALUES (1, 'q') ON CONFLICT (sku) DO NOTHING /* fails */
	INSERT INTO item (sku) VALUES ('a'), ('y') ON CONFLICT DO NOTHING
	INSERT INTO "Odd Name" ("Full Name", pos) VALUES ('ann', 7) ON CONFLICT (lower("Full Name")) WHERE NOT gone DO UPDATE SET pos = excluded.pos
	WITH doomed AS (SELECT id FROM item WHERE n = 4) DELETE FROM item WHERE id IN (SELECT id FROM doomed)`)

var ownWrites = map[string][]probe{
	Postgres: append(probes(`
		INSERT INTO item (id) VALUES (NULL) /* fails */
		INSERT INTO item (sku) VALUES ('much too long') /* fails */
		UPDATE item SET sku = sku || 'much too long' /* fails */
		UPDATE item SET n = '1.5' /* fails */
		UPDATE item SET n = 2.5, span = span * 2, pad = 'x', tags = tags || 'w'::text, f4 = f4 * 3, flags = ~flags, mood = 'low' WHERE id = 1
		UPDATE public.item SET (n, v) = (DEFAULT, 1 / 3.0), ok = DEFAULT WHERE id = 2
		INSERT INTO item VALUES (90, 'short')
		INSERT INTO item (sku) VALUES ('after') RETURNING id, (xmax = 0) AS fresh
		INSERT INTO item (sku) VALUES ('after') ON CONFLICT ON CONSTRAINT item_sku_key DO UPDATE SET n = 9
		INSERT INTO "Odd Name" ("Id") VALUES (50) /* fails */
		INSERT INTO "Odd Name" ("Id") OVERRIDING SYSTEM VALUE VALUES (50)
		INSERT INTO keyless SELECT 1
		INSERT INTO item (sku, mood) SELECT 'u1', mood FROM item WHERE id = 1 UNION ALL SELECT 'u2', NULL
		INSERT INTO item (sku, n) (SELECT 'p' || id, twice(n) FROM item WHERE id < 3 ORDER BY 2, id)
		UPDATE item SET ok = odd(n) AND id > 1, v = twice(n) / 3.0
		UPDATE item SET n = v.n FROM (VALUES (1, 10)) AS v(id, n) WHERE v.id = item.id RETURNING item.id, item.n
		INSERT INTO keyless VALUES (8); INSERT INTO keyless VALUES (1 / 0) /* fails */
		INSERT INTO keyless VALUES (8); INSERT INTO keyless VALUES (9)
		BEGIN; INSERT INTO keyless VALUES (10); COMMIT
		DELETE FROM ONLY child USING item WHERE item.id = child.item AND item.sku = 'c' RETURNING child.*`,
		with("INSERT INTO item (sku, span, tags, token, f8, blob) VALUES ('i', $1, $2, $3, $4, $5)", 90*time.Minute, []string{"a,b"}, [16]byte{1}, 1e300, []byte(`\x`)),
		with("INSERT INTO item (sku, n, blob) SELECT $1, $2, $3", "j", 5, []byte{'\\', 0, 255}),
		with("INSERT INTO item (sku, n) SELECT * FROM unnest($1::text[], $2::int[])", []string{"k", "l"}, []int{1, 2}),
		with("UPDATE item SET doc = doc || $1 WHERE doc @> $2", []byte(`{"b": "\""}`), []byte(`{"a": [1]}`)),
	), standardWrites...),
	SQLite: append(probes(`
		INSERT INTO item VALUES (NULL, 'much too long', 1.5, 1.239, 'yes', '2024-01-01', '2024-01-01 10:00', 'x', 'no json', 1.0)
		SELECT last_insert_rowid()
		INSERT INTO main.item (rowid, SKU, loose) VALUES (40, 'r', 9223372036854775808) RETURNING rowid, Sku, 1+1
		INSERT OR IGNORE INTO item (sku, n) VALUES ('a', 1), ('i', NULL), ('j', 2)
		UPDATE OR IGNORE item SET sku = 'a'
		REPLACE INTO item (sku, n) VALUES ('d', 3), ('k', 4)`), standardWrites...),
	MySQL: probes(`
		INSERT INTO item (sku) VALUES ('i'), ('j')
		SELECT LAST_INSERT_ID()
		INSERT INTO item (id, sku) VALUES (50, 'k')
		UPDATE item SET n = 0x31, sku = x'4b' WHERE id = 50
		SELECT LAST_INSERT_ID()
		INSERT INTO item (sku, n) VALUES ('k', 5) ON DUPLICATE KEY UPDATE n = VALUES(n)
		INSERT INTO item (sku, n) VALUES ('k', 5) ON DUPLICATE KEY UPDATE n = VALUES(n)
		INSERT INTO item (sku) VALUES ('k') ON DUPLICATE KEY UPDATE id = LAST_INSERT_ID(id)
		INSERT INTO child (id, item) SELECT id, id FROM item s WHERE id < 3 ON DUPLICATE KEY UPDATE stamp = child.stamp + s.n * 2
		REPLACE INTO item (id, sku) VALUES (50, 'l')
		INSERT IGNORE INTO item (id, sku) VALUES (60, 'l'), (61, 'm')
		UPDATE item SET f4 = f4 * 3, flags = flags + 1, tags = 'y', mood = 1, big = big - 1, latin = upper(latin), clock = clock WHERE id = 1
		UPDATE item i JOIN child c ON c.item = i.id SET i.n = c.id, c.stamp = 10 WHERE c.id < 3
		DELETE FROM item ORDER BY id DESC LIMIT 1`),
}

func TestWritesUnderOurTriggersDoWhatTheyWouldWithout(t *testing.T) {
	registerSQLiteFunctions()
	for _, c := range []struct{ backend, option string }{
		{SQLite, ""}, {Postgres, "timezone=America/New_York"}, {MySQL, ""}, {MySQL, "parseTime=true&clientFoundRows=true"},
	} {
		t.Run(c.backend, func(t *testing.T) {
			w := newTwins(t, c.backend, schemas[c.backend], c.option)
			w.defineFunctions(t)
			w.watch(t)
			spell := strings.NewReplacer()
			if c.backend == MySQL {
				spell = strings.NewReplacer(`"`, "`")
			}
			for _, p := range append(commonWrites, ownWrites[c.backend]...) {
				w.agree(t, with(spell.Replace(w.scratch.Bind(p.sql)), p.args...), result)
				for _, table := range watchedTables {
					w.agree(t, with(spell.Replace(`SELECT * FROM "`+table+`" ORDER BY 1, 2`)), rowsOf)
				}
				if t.Failed() {
					t.Fatalf("after %s", p.sql)
				}
			}
			if c.backend == SQLite { // its driver reads these in several spellings
				w.agree(t, with("SELECT +at, +day FROM item UNION ALL SELECT +k, n FROM part"), rowsOf)
			}
		})
	}
}

func TestWritesThatCannotBeMadeRightAreRefused(t *testing.T) {
	w := newTwins(t, Postgres, schemas[Postgres])
	w.defineFunctions(t)
	w.watch(t)
	for _, statement := range []string{
		"UPDATE item SET n = 1 FROM child c WHERE c.item = item.id RETURNING c.id",
		"SELECT twice(n) AS n INTO made FROM item",
		"COPY item FROM STDIN",
		"EXPLAIN ANALYZE DELETE FROM item",
		"PREPARE q AS DELETE FROM item",
	} {
		WantError(t, w.ours, 1235, statement)
	}
	Want(t, w.ours, "3", "SELECT count(*) FROM item")
}
