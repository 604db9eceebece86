package wrapping_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

var postgresSettings = []string{
	"DateStyle=SQL,DMY", "DateStyle=SQL,MDY", "DateStyle=German", "DateStyle=Postgres,DMY",
	"IntervalStyle=iso_8601", "IntervalStyle=sql_standard", "IntervalStyle=postgres_verbose",
	"bytea_output=escape", "extra_float_digits=-3", "standard_conforming_strings=off", "client_encoding=LATIN1",
}

// Whatever the session says, routines and triggers see the stored values, and
// write back what they would under the defaults. The application's own statements
// still follow its settings.
func TestPostgresSettingsShapeOnlyTheApplicationsResults(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	bare := db.Bare(t)
	testdb.Exec(t, bare, `CREATE TABLE sample (id int PRIMARY KEY, d date DEFAULT '2024-03-05', at timestamp DEFAULT '2024-03-05 01:02:03.5',
		z timestamptz DEFAULT '2024-03-05 00:00:00+00', span interval DEFAULT '-1 day -02:03:04.5', b bytea DEFAULT '\x00ff5c41',
		f float8 DEFAULT 0.30000000000000004, s text DEFAULT 'é\', days date[] DEFAULT '{2024-03-05}', times timestamptz[], note text)`,
		"CREATE TABLE seen (what text)")
	const shown = "CONCAT_WS(' ', x.d, x.at, x.z, x.span, HEX(x.b), x.f, HEX(x.s))"
	const want = "2024-03-05 2024-03-05 01:02:03.500000 2024-03-05 05:30:00.000000 -26:03:04.500000 00FF5C41 0.30000000000000004 C3A95C"
	testdb.Exec(t, db.Open(t, "sproc_sql=mysql"),
		"CREATE TRIGGER early BEFORE INSERT ON sample FOR EACH ROW INSERT INTO seen VALUES ("+strings.ReplaceAll(shown, "x.", "NEW.")+")",
		"CREATE TRIGGER late AFTER UPDATE ON sample FOR EACH ROW INSERT INTO seen VALUES ("+strings.ReplaceAll(shown, "x.", "NEW.")+")",
		"CREATE PROCEDURE look() BEGIN INSERT INTO sample (id) VALUES (2); INSERT INTO seen SELECT "+shown+" FROM sample x; SELECT MAX(CONCAT(days)) FROM sample; END",
		"CREATE FUNCTION show_all(span TIME(1), b BLOB, f DOUBLE, s TEXT) RETURNS TEXT RETURN CONCAT_WS(' ', span, HEX(b), f, HEX(s))")
	const own = "concat_ws(' ', d, span, b, s)"
	for _, setting := range postgresSettings {
		name, value, _ := strings.Cut(setting, "=")
		for how, options := range map[string][]string{
			"in the DSN": {name + "=" + url.QueryEscape(value)}, "by SET": nil, "in exec mode": {"default_query_exec_mode=exec"},
		} {
			t.Run(setting+" "+how, func(t *testing.T) {
				testdb.Exec(t, bare, "TRUNCATE sample, seen")
				tx := testdb.Begin(t, db.Open(t, append(options, "timezone=Asia/Kolkata")...))
				if testdb.Exec(t, tx, "SELECT show_all(NULL, NULL, NULL, NULL)"); how != "in the DSN" {
					testdb.Exec(t, tx, "SET "+name+" = '"+value+"'")
				}
				testdb.Exec(t, tx, "INSERT INTO sample (id) VALUES (1)")
				before, err := testdb.Text(t.Context(), tx, "SELECT "+own+" FROM sample")
				testdb.Must(t, err)
				testdb.Exec(t, tx, "UPDATE sample SET note = "+own+", z = z, times = ARRAY[z], f = f * 1, span = span, b = b || ''")
				testdb.Want(t, tx, "{2024-03-05}", "CALL look()")
				const arguments = "-26:03:04.5 00FF5C41 0.30000000000000004 C3A95C"
				testdb.Want(t, tx, arguments, "SELECT show_all(span, b, f, s) FROM sample WHERE id = 1")
				testdb.Want(t, tx, "2", "SELECT count(*) FROM sample WHERE show_all(span, b, f, s) = '"+arguments+"'")
				testdb.Want(t, tx, before, "SELECT "+own+" FROM sample WHERE id = 1")
				if name != "DateStyle" { // there, the array of times has made the UPDATE use the ISO style
					testdb.Want(t, tx, before, "SELECT note FROM sample WHERE id = 1")
				}
				testdb.Must(t, tx.Commit())
				testdb.Want(t, bare, want+"|5", "SELECT what, count(*) FROM seen GROUP BY 1")
				testdb.Want(t, bare, "true", "SELECT times[1] = z FROM sample WHERE id = 1")
			})
		}
	}
}

func TestNativeWriteWithTriggerFollowsTheSession(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	app := db.Open(t, "DateStyle=SQL,DMY", "standard_conforming_strings=off")
	testdb.Exec(t, app, "CREATE TABLE t (d date, note text, month int, tag text DEFAULT E'a\\\\n'::text || current_schema)",
		"CREATE TRIGGER fill BEFORE INSERT ON t FOR EACH ROW SET NEW.month = MONTH(NEW.d), NEW.tag = UPPER(NEW.tag)",
		`INSERT INTO t (d, note) VALUES ('01/02/03', 'it\'s; ' || DATE '2024-03-05')`)
	testdb.Want(t, db.Bare(t), "2003-02-01|it's; 05/03/2024|2|A\\NPUBLIC", "SELECT d::text, note, month, tag FROM t")
	testdb.Exec(t, app, `SET @a = 1; UPDATE t SET note = 'a\tb'; COMMENT ON TABLE t IS 'c\td'; REINDEX SCHEMA public`)
	testdb.Want(t, app, "a\tb|c\td", "SELECT note, obj_description('t'::regclass) FROM t")
}

func TestApplicationKeepsItsEncoding(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	app := db.Open(t, "client_encoding=LATIN1")
	testdb.Exec(t, app, "CREATE TABLE t (s text, n int)",
		"CREATE TRIGGER fill BEFORE INSERT ON t FOR EACH ROW SET NEW.s = CONCAT(UPPER(NEW.s), '\xf1'), NEW.n = CHAR_LENGTH(NEW.s)",
		"CREATE PROCEDURE shout(s TEXT) SELECT UPPER(s), '\xf1'")
	testdb.Want(t, app, "\xc9\xc8\xf1|3", "INSERT INTO t (s) VALUES ('\xe9' || $1) RETURNING *", "\xe8")
	testdb.Want(t, app, "\xc9|\xf1", "CALL shout($1)", "\xe9")
	testdb.Want(t, db.Bare(t), "ÉÈñ", "SELECT s FROM t")
}

func TestCaseIsFoldedInEveryLocale(t *testing.T) {
	for _, c := range []struct{ options, word, capitals, plain string }{
		{"ENCODING 'UTF8' LOCALE 'C'", "ёжé", "ЁЖÉ", "ЁЖE"},
		{"ENCODING 'LATIN1' LOCALE 'C'", "café", "CAFÉ", "CAFE"},
		{"ENCODING 'WIN1251' LOCALE 'C'", "ёж", "ЁЖ", "ЁЖ"},
	} {
		t.Run(c.options, func(t *testing.T) {
			app := testdb.New(t, testdb.Postgres, c.options, "TEMPLATE template0").Open(t, "sproc_sql=mysql")
			testdb.Exec(t, app, "CREATE TABLE word (w VARCHAR(9))", "INSERT INTO word VALUES ('"+c.word+"')",
				"CREATE VIEW loud AS SELECT UPPER(w) AS w FROM word")
			testdb.Want(t, app, c.capitals+"|1|1", "SELECT UPPER(w), w LIKE ?, CONCAT(w, '') = ? FROM word", c.plain, c.plain)
			testdb.Want(t, app, c.capitals+"|"+c.word, "SELECT w, LOWER(w) FROM loud")
		})
	}
	t.Run("SQL_ASCII", func(t *testing.T) {
		db := testdb.New(t, testdb.Postgres, "ENCODING 'SQL_ASCII' LOCALE 'C' TEMPLATE template0")
		testdb.Exec(t, db.Bare(t), "CREATE TABLE word (w text, n int)", "INSERT INTO word VALUES ('café', 1)")
		app := db.Open(t, "sproc_sql=mysql")
		testdb.Want(t, app, "CAFÉ|4", "SELECT UPPER(w), CHAR_LENGTH(w) FROM word")
		testdb.WantError(t, app, 1235, "SELECT CONCAT(n, 'é') = '1É' FROM word")
	})
}

func TestInsertNeedsNoRightToRead(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	bare, role := db.Bare(t), db.Name
	testdb.Exec(t, db.Open(t, "sproc_sql=mysql"),
		"CREATE TABLE trail (id INT AUTO_INCREMENT PRIMARY KEY, what VARCHAR(9) DEFAULT 'none')",
		"CREATE TABLE watched LIKE trail", "CREATE TABLE echo (id INT, what VARCHAR(9))",
		"CREATE TRIGGER repeats AFTER INSERT ON watched FOR EACH ROW INSERT INTO echo VALUES (NEW.id, NEW.what)",
		`CREATE PROCEDURE record_it(k INT) BEGIN
			INSERT INTO trail (what) VALUES ('a'), ('b'); SELECT LAST_INSERT_ID();
			INSERT INTO trail VALUES (k, 'c'); INSERT INTO trail (what) SELECT 'd'; SELECT LAST_INSERT_ID();
			INSERT INTO watched (what) VALUES ('e'); SELECT LAST_INSERT_ID();
		END`)
	testdb.Exec(t, bare, "CREATE ROLE "+role, "GRANT SELECT ON sproc_proc, sproc_version TO "+role,
		"GRANT USAGE ON ALL SEQUENCES IN SCHEMA public TO "+role, "GRANT INSERT ON trail, watched, echo TO "+role)
	t.Cleanup(func() {
		_, err := bare.Exec("DROP OWNED BY " + role + "; DROP ROLE " + role)
		testdb.Must(t, err)
	})
	app := db.Open(t, "role="+role)
	testdb.Want(t, app, "1 // 4 // 1", "CALL record_it(NULL)")
	testdb.Want(t, app, "5 // 21 // 2", "CALL record_it(20)")
	testdb.Exec(t, app, "INSERT INTO watched DEFAULT VALUES", "INSERT INTO watched VALUES (9, 'f')")
	testdb.Want(t, bare, "1|e; 2|e; 3|none; 9|f", "SELECT * FROM echo ORDER BY id")
}
