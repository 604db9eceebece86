package query_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/generic"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

const someUUID = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"

// ownSchemas are tables as each backend's own DDL makes them.
var ownSchemas = map[string]string{
	testdb.Postgres: `
		CREATE TYPE mood AS ENUM ('sad', 'ok', 'happy');
		CREATE TABLE "Person" ("Id" int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, "fullName" text NOT NULL, active boolean, token uuid,
			doc jsonb, feeling mood, seen timestamptz, born date, code char(4), score numeric, cash numeric(10,2), wakes time, tags text[]);
		CREATE TABLE visit (token uuid, place varchar(20));
		CREATE INDEX ON "Person" ("fullName"); CREATE INDEX ON "Person" (active); CREATE INDEX ON "Person" (token);
		CREATE INDEX ON "Person" (feeling); CREATE INDEX ON "Person" (seen); CREATE INDEX ON "Person" (born);
		CREATE INDEX ON "Person" (code); CREATE INDEX ON "Person" (cash); CREATE INDEX ON visit (token)`,
	testdb.SQLite: `
		CREATE TABLE "Person" ("Id" INTEGER PRIMARY KEY, "fullName" TEXT NOT NULL, active BOOLEAN, token TEXT,
			doc JSON, feeling TEXT, seen DATETIME, born DATE, code CHAR(4), score NUMERIC, cash DECIMAL(10,2), wakes TIME, tags);
		CREATE TABLE visit (token TEXT, place VARCHAR(20));
		CREATE INDEX a ON "Person" ("fullName"); CREATE INDEX b ON "Person" (active); CREATE INDEX c ON "Person" (token);
		CREATE INDEX d ON "Person" (feeling); CREATE INDEX e ON "Person" (seen); CREATE INDEX f ON "Person" (born);
		CREATE INDEX g ON "Person" (code); CREATE INDEX h ON "Person" (cash); CREATE INDEX i ON visit (token)`,
}

// eachOwnSchema runs test on those tables.
func eachOwnSchema(t *testing.T, test func(t *testing.T, s *session, backend string)) {
	t.Helper()
	eachForm(t, func(t *testing.T, lifted bool) {
		for backend, schema := range ownSchemas {
			t.Run(backend, func(t *testing.T) {
				db := testdb.New(t, backend)
				if _, err := db.Bare(t).ExecContext(t.Context(), schema); err != nil {
					t.Fatal(err)
				}
				s := connect(t, db)
				s.lifted = lifted
				test(t, s, backend)
			})
		}
	})
}

func (s *session) expect(text, want string) {
	s.t.Helper()
	got, err := s.answer(text)
	if got = strings.Join(strings.Fields(got), " "); got != want {
		s.t.Errorf("%s\n got %s (%v)\nwant %s", text, got, err, want)
	}
}

func TestOwnTypes(t *testing.T) {
	eachOwnSchema(t, func(_ *testing.T, s *session, _ string) {
		for _, step := range [][2]string{
			{`INSERT INTO person VALUES (5, 'Ann', TRUE, '` + someUUID + `', '{"a": 1}', 'happy', '2024-01-02 03:04:05', '1990-05-06', 'ab', 1.125, 2.5, '07:30', '{x}')`, "1 affected, key 5"},
			{`INSERT INTO person (fullname, active, feeling) VALUES ('bo', 0, 'sad')`, "1 affected, key 6"},
			{`INSERT INTO visit SELECT token, code FROM person WHERE active`, "1 affected"},
			{`SELECT fullname, active, active + 1, token, feeling, DATE(seen), CONCAT(code, '!'), score, score * 2 = 2.25, cash, HOUR(wakes), tags FROM person WHERE id = 5`,
				"Ann|1|2|" + someUUID + "|happy|2024-01-02|ab!|1.125|1|2.50|7|{x}|"},
			{`SELECT id FROM person WHERE fullname = 'ann'`, ""},
			{`SELECT id FROM person WHERE fullname LIKE 'a%' AND JSON_EXTRACT(doc, '$.a') = 1 AND wakes > '7:00'`, "5|"},
			{`SELECT id FROM person WHERE NOT active AND active = FALSE AND active <> 7 AND IFNULL(token, 'none') = 'none'`, "6|"},
			{`SELECT id FROM person WHERE token = 'junk' OR feeling IN ('junk', 'sad') OR active = 2`, "6|"},
			{`SELECT token = 'junk', feeling <> 'junk', code = 'ab' FROM person WHERE seen >= '2024-01-02'`, "0|1|1|"},
			{`SELECT place, COUNT(*), MAX(active), MAX(p.token), doc FROM (SELECT * FROM person) p JOIN visit USING (token) GROUP BY token, active`,
				"ab|1|1|" + someUUID + `|{\"a\": 1}|`},
			{`SELECT DISTINCT active FROM person ORDER BY active DESC`, "1| 0|"},
			{`SELECT active, (SELECT COUNT(*) FROM visit WHERE active) FROM person GROUP BY active`, "0|0| 1|1|"},
			{`UPDATE person SET active = NOT active, feeling = 'ok', score = score / 2, code = fullname, token = token`, "2 affected"},
			{`UPDATE person SET active = 1, seen = seen WHERE id = 6`, "0 affected"},
			{`SELECT active, feeling, score = 0.5625, code FROM person ORDER BY id`, "0|ok|1|Ann| 1|ok|NULL|bo|"},
		} {
			s.expect(step[0], step[1])
		}
	})
}

// request translates a statement that must be one request.
func (s *session) request(text string) dialect.Request {
	s.t.Helper()
	stmt, params := s.parse(text)
	translation, err := translate.Statement(s.t.Context(), s.env, stmt)
	if err != nil {
		s.t.Fatalf("%s: %v", text, err)
	}
	r, err := translation.Request(&s.context, params)
	if err != nil {
		s.t.Fatalf("%s: %v", text, err)
	}
	return r
}

func (s *session) send(r dialect.Request) string {
	s.t.Helper()
	var rows result
	r.Rows = &rows
	if err := s.conn.Run(s.t.Context(), &r); err != nil {
		s.t.Fatalf("%s: %v", r.SQL, err)
	}
	return rows.rows
}

func TestIndexesAreUsed(t *testing.T) {
	planners := map[string]struct{ setup, explain, seeks, sorts string }{
		testdb.Postgres: {"SELECT set_config('enable_seqscan', 'off', false), set_config('enable_sort', 'off', false), set_config('jit', 'off', false)", "EXPLAIN ", "Index Cond", "Sort"},
		testdb.SQLite:   {"SELECT 1", "EXPLAIN QUERY PLAN ", "SEARCH", "TEMP B-TREE"},
	}
	eachOwnSchema(t, func(t *testing.T, s *session, backend string) {
		planner := planners[backend]
		s.send(dialect.Request{SQL: planner.setup})
		s.expect("CREATE TABLE ours (id BIGINT UNSIGNED PRIMARY KEY, name VARCHAR(20) NOT NULL, n INT UNSIGNED, size ENUM('s', 'm'), KEY (name), KEY (n), KEY (size))", "")
		for table, collation := range map[string]string{"ai": "0900_ai_ci", "cs": "0900_as_cs", "padded": "unicode_ci"} {
			s.expect("CREATE TABLE "+table+" (id INT PRIMARY KEY, name VARCHAR(20) NOT NULL, KEY (name)) COLLATE utf8mb4_"+collation, "")
		}
		for text, seeks := range map[string]int{
			"SELECT id FROM ai WHERE name IN ('ann', 'Maß')":                                  1,
			"SELECT id FROM ai WHERE name = 'ann' COLLATE utf8mb4_0900_ai_ci":                 1,
			"SELECT id FROM ai WHERE name LIKE 'än%n'":                                        1,
			"SELECT b.id FROM ai a JOIN ai b USING (name) WHERE a.id = 1":                     2,
			"SELECT id FROM ai ORDER BY name LIMIT 1":                                         0,
			"SELECT id FROM cs WHERE name LIKE 'An%'":                                         1,
			"SELECT id FROM padded WHERE name LIKE 'an%'":                                     1,
			"SELECT id FROM person WHERE id = 1":                                              1,
			"SELECT id FROM person WHERE id = '1'":                                            1,
			"SELECT id FROM person WHERE id < 1.5":                                            1,
			"SELECT id FROM person WHERE 2e0 = id":                                            1,
			"SELECT id FROM person WHERE id IN (1, '2', 3.0)":                                 1,
			"SELECT id FROM person WHERE id <=> 1":                                            1,
			"SELECT id FROM person WHERE fullname = 'Ann'":                                    1,
			"SELECT id FROM person WHERE fullname BETWEEN 'A' AND 'B'":                        1,
			"SELECT id FROM person WHERE active = 1":                                          1,
			"SELECT id FROM person WHERE token = '" + someUUID + "'":                          1,
			"SELECT id FROM person WHERE token IS NULL":                                       1,
			"SELECT id FROM person WHERE feeling = 'ok'":                                      1,
			"SELECT id FROM person WHERE seen >= '2024-01-01' AND seen < 20240201":            1,
			"SELECT id FROM person WHERE born = '1990-5-6'":                                   1,
			"SELECT id FROM person WHERE born BETWEEN '1990-01-01' AND '1990-02-01 12:00:00'": 1,
			"SELECT id FROM person WHERE code = 'ab'":                                         1,
			"SELECT id FROM person WHERE cash = 2.5":                                          1,
			"SELECT id FROM person WHERE cash = '2.50'":                                       1,
			"SELECT id FROM (SELECT * FROM person) p WHERE token = '" + someUUID + "'":        1,
			"SELECT place FROM person JOIN visit USING (token) WHERE id = 1":                  2,
			"SELECT place FROM visit WHERE token IN (SELECT token FROM person WHERE id = 1)":  2,
			"UPDATE person SET cash = cash - 1.5, fullname = 'x' WHERE id = 1":                1,
			"DELETE FROM person WHERE id = 1":                                                 1,
			"SELECT id FROM ours WHERE id = 1":                                                1,
			"SELECT id FROM ours WHERE name IN ('ann', 'bo')":                                 1,
			"SELECT id FROM ours WHERE name = 'Änn '":                                         1,
			"SELECT id FROM ours WHERE name LIKE 'an%n'":                                      1,
			"SELECT id FROM ours WHERE name >= 'a' AND name < 'b'":                            1,
			"SELECT b.id FROM ours a JOIN ours b USING (name) WHERE a.id = 1":                 2,
			"SELECT MAX(name) FROM ours WHERE name LIKE 'a%'":                                 1,
			"SELECT id FROM ours WHERE size = 'M'":                                            1,
			"SELECT b.id FROM ours a JOIN ours b ON b.n = a.n + 1 WHERE a.name = 'x'":         2,
			"SELECT id FROM person ORDER BY id DESC LIMIT 1":                                  0,
			"SELECT id FROM person ORDER BY fullname LIMIT 1":                                 0,
			"SELECT id FROM ours ORDER BY name LIMIT 1":                                       0,
		} {
			r := s.request(text)
			r.SQL, r.Columns = planner.explain+r.SQL, nil
			plan := s.send(r)
			if strings.Count(plan, planner.seeks) < seeks || seeks == 0 && strings.Contains(plan, planner.sorts) {
				t.Errorf("%s uses no index:\n%s\n%s", text, r.SQL, plan)
			}
		}
	})
}

func TestWritesLeftToTheClient(t *testing.T) {
	eachOwnSchema(t, func(t *testing.T, s *session, _ string) {
		for _, text := range []string{
			"REPLACE INTO visit (place) VALUES ('a')",
			"INSERT IGNORE INTO visit (place) VALUES ('a')",
			"INSERT INTO visit (place) VALUES ('a') ON DUPLICATE KEY UPDATE place = 'b'",
			"INSERT INTO person (id, fullname) VALUES (NULL, 'a'), (9, 'b')",
			"INSERT INTO person (fullname, code) VALUES ('a', fullname)",
			"UPDATE visit SET place = 'a' LIMIT 1",
			"UPDATE visit JOIN person USING (token) SET place = 'a'",
			"UPDATE person SET cash = RAND()",
			"UPDATE person SET cash = 'bad'",
			"DELETE FROM visit ORDER BY place",
		} {
			stmt, params := s.parse(text)
			translation, err := translate.Statement(t.Context(), s.env, stmt)
			if err == nil {
				_, err = translation.Request(&s.context, params)
			}
			if !errors.Is(err, translate.ErrRowwise) {
				t.Errorf("%s: got %v, want ErrRowwise", text, err)
			}
		}
	})
}

func TestRefusals(t *testing.T) {
	eachOwnSchema(t, func(t *testing.T, s *session, backend string) {
		refused := []string{"FLUSH TABLES", "SELECT 1 FROM visit WHERE MATCH (place) AGAINST ('a')"}
		if backend == testdb.SQLite {
			refused = append(refused, "INSERT INTO person (fullname, score) VALUES ('a', 0.1234567890123456)")
		}
		for _, text := range refused {
			if _, err := s.run(text); !sqlerr.NotSupported.Is(err) {
				t.Errorf("%s: got %v, want error 1235", text, err)
			}
		}
	})
}

// native reads native SQL, whose placeholders get the types of params.
func native(text string, flavour scan.Flavour, params []value.Value) tree.Stmt {
	return tree.Rewrite[tree.Stmt](sqlparse.Native(text, flavour, 0, sqlparse.Holes{}), func(n tree.Node) tree.Node {
		if p, ok := n.(*tree.Placeholder); ok {
			return &tree.Param{Index: p.Index, Type: params[p.Index].Type()}
		}
		return nil
	})
}

func TestOwnSQL(t *testing.T) {
	eachOwnSchema(t, func(t *testing.T, s *session, backend string) {
		s.expect(`INSERT INTO person (fullname, token, feeling, born) VALUES ('Ann', '`+someUUID+`', 'ok', '1990-05-06')`, "1 affected, key 1")
		text := `SELECT concat($1, '?'), $4 + 1, $5 IS NULL FROM "Person" WHERE token = $1 AND feeling IN ($2) AND born = $3 AND "Id" < $4`
		if backend == testdb.SQLite {
			text = strings.ReplaceAll(text, "$", "?")
		}
		params := []value.Value{value.String(someUUID), value.String("ok"), value.String("1990-05-06"), value.Decimal(15, 1), value.Null}
		translation, err := translate.Statement(t.Context(), s.env, native(text, s.env.Syntax.Flavour, params))
		if err != nil {
			t.Fatal(err)
		}
		r, _ := translation.Request(&s.context, params)
		if got, want := s.send(r), "\t"+someUUID+"?|2.5|1|\n"; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}

func TestNativeOnly(t *testing.T) {
	env := dialect.Env{Syntax: generic.Dialect.Syntax()}
	params := []value.Value{value.Int(1), value.Decimal(25, 1)}
	translation, err := translate.Statement(t.Context(), env, native("select $2 /* ? */, $1,$2", scan.Standard, params))
	if err != nil {
		t.Fatal(err)
	}
	r, _ := translation.Request(&builtin.Context{}, params)
	if got := r.SQL + formatRow(r.Args); got != "select ? /* ? */, ?,?\t2.5|1|2.5|\n" {
		t.Errorf("got %q", got)
	}
	if _, err := translate.Statement(t.Context(), env, &tree.Select{}); !sqlerr.NotSupported.Is(err) {
		t.Errorf("a MySQL statement: got %v, want error 1235", err)
	}
}
