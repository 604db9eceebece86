package faulttest

import (
	"database/sql"
	"html"
	"strings"
	"testing"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/sproctest"
	"github.com/sproc/sproc/driver/sqlite"
	. "github.com/sproc/sproc/internal/testdb"
)

// awkward is text that means something to one SQL or another.
var awkward = []string{
	`it's`, `say "x"`, "back`tick", `a\`, `\'; --`, `a?b`, `$1 ?1 :a @b`, `$$ $x$`, `-- a`, `/* a`, `*/ /*! 1 */`, `# a`,
	`a;b`, `%s %d _`, "a\nb", `[a] {b}`, `é𝄞`, `a.b`,
}

func literal(s string) string {
	return "'" + strings.NewReplacer(`\`, `\\`, "'", "''").Replace(s) + "'"
}

func identifier(s string) string { return "`" + strings.ReplaceAll(s, "`", "``") + "`" }

func TestValuesStayText(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, scratch DB) {
		define(t, scratch, "CREATE TABLE t (s VARCHAR(40))", "CREATE TABLE copied (s VARCHAR(40))",
			"CREATE FUNCTION same(s TEXT) RETURNS TEXT RETURN s",
			"CREATE TRIGGER copying AFTER INSERT ON t FOR EACH ROW INSERT INTO copied VALUES (NEW.s)")
		db := single(t, scratch)
		for _, s := range awkward {
			Exec(t, db, `CREATE OR REPLACE PROCEDURE p(v TEXT, OUT o TEXT) COMMENT `+literal(s)+`
				BEGIN
					DECLARE EXIT HANDLER FOR 1644 GET DIAGNOSTICS CONDITION 1 o = MESSAGE_TEXT;
					DELETE FROM t;
					DELETE FROM copied;
					SET @v = v;
					INSERT INTO t VALUES (v), (`+literal(s)+`), (@v);
					INSERT INTO t SELECT same(s) FROM (SELECT MIN(s) s FROM t) one;
					EXECUTE IMMEDIATE 'INSERT INTO t VALUES (?)' USING v;
					EXECUTE IMMEDIATE CONCAT('INSERT INTO t VALUES (', QUOTE(v), ')');
					SELECT MIN(s), COUNT(*) FROM copied WHERE s = v AND same(s) = `+literal(s)+`;
					SELECT routine_comment FROM information_schema.routines WHERE routine_schema = DATABASE() AND routine_name = 'p';
					SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = v;
				END`)
			var out string
			Want(t, db, s+"|6 // "+s, scratch.Bind("CALL p(?, ?)"), s, sql.Out{Dest: &out})
			if out != s {
				t.Errorf("%q came out as %q", s, out)
			}
			Want(t, db, s, "SELECT @v")
			_, err := db.ExecContext(t.Context(), scratch.Bind("INSERT INTO t VALUES (?)"), s)
			Must(t, err)
			Want(t, db, s+"|7", "SELECT MAX(same(s)), COUNT(*) FROM copied")
		}
	})
}

func TestNamesStayNames(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, scratch DB) {
		db := single(t, scratch, asMySQL)
		for _, s := range awkward {
			s = strings.ReplaceAll(s, "𝄞", "") // MySQL's names end with the basic plane
			named := strings.NewReplacer("<name>", identifier(s), "<variable>", identifier("v"+s)).Replace
			t.Run(s, func(t *testing.T) {
				Exec(t, db, named("CREATE TABLE <name> (id INT PRIMARY KEY AUTO_INCREMENT, <name> VARCHAR(9), UNIQUE KEY <name> (<name>))"),
					named("CREATE FUNCTION <name>(<variable> TEXT) RETURNS TEXT RETURN CONCAT(<variable>, '!')"),
					named("CREATE TRIGGER <name> BEFORE INSERT ON <name> FOR EACH ROW SET NEW.<name> = <name>(NEW.<name>)"),
					named(`CREATE PROCEDURE <name>(<variable> TEXT)
					<name>: BEGIN
						DECLARE <name> CURSOR FOR SELECT <name>(<name>.<name>) AS <name> FROM <name>;
						START TRANSACTION;
						INSERT INTO <name> (<name>) VALUES (<variable>);
						SAVEPOINT <name>;
						DELETE FROM <name>;
						ROLLBACK TO <name>;
						COMMIT;
						OPEN <name>;
						FETCH <name> INTO <variable>;
						SET @<name> = <variable>;
						SELECT @<name>;
						LEAVE <name>;
					END`))
				Want(t, db, "a!!", named("CALL <name>(?)"), "a")
				WantError(t, db, 1062, named("INSERT INTO <name> (<name>) VALUES (?)"), "a")
				Want(t, db, s, "SELECT routine_name FROM information_schema.routines WHERE routine_type = 'FUNCTION' AND routine_schema = DATABASE() AND routine_name = ?", s)
				Exec(t, db, named("DROP PROCEDURE <name>"), named("DROP FUNCTION <name>"), named("DROP TABLE <name>"))
			})
		}
		Want(t, db, "0", "SELECT COUNT(*) FROM sproc_proc")
	})
}

func TestCoveragePageShowsMarkupAsText(t *testing.T) {
	t.Parallel()
	const markup = `</pre><script>alert("x")</script>`
	var coverage sproctest.Coverage
	connector, err := driver.Open(sqlite.Dialect(), New(t, SQLite).DSN, driver.WithTracer(&coverage))
	Must(t, err)
	db := sql.OpenDB(connector)
	create := "CREATE PROCEDURE " + identifier(markup) + "() SELECT " + literal(markup)
	coverage.Include(markup+".sql", create)
	Exec(t, db, create, "CALL "+identifier(markup)+"()")
	Must(t, db.Close())

	var page strings.Builder
	Must(t, coverage.WriteHTML(&page))
	if strings.Contains(page.String(), "<script>alert") || !strings.Contains(html.UnescapeString(page.String()), create) {
		t.Errorf("the page does not show the routine as text:\n%s", &page)
	}
}
