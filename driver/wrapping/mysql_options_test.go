package wrapping

import (
	"cmp"
	"context"
	"database/sql"
	sqldriver "database/sql/driver"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/driver"
	sprocmysql "github.com/sproc/sproc/driver/mysql"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
	"github.com/sproc/sproc/internal/value"
)

// copyAll takes each value through the client. A FOR loop takes its types from the result
// too, but only MariaDB has one to compare with.
var copyAll = map[value.Compat]string{
	value.MariaDB: `CREATE PROCEDURE copy_all() BEGIN
		FOR r IN (SELECT * FROM thing ORDER BY id) DO
			INSERT INTO copié VALUES (r.id, r.label, r.state, r.ratio, r.born, r.at, 0);
		END FOR;
	END`,
	value.MySQL8: `CREATE PROCEDURE copy_all() BEGIN
		DECLARE i INT; DECLARE l VARCHAR(20) CHARSET utf8mb4; DECLARE s BOOL; DECLARE r FLOAT; DECLARE b DATE; DECLARE a DATETIME(6);
		DECLARE things CURSOR FOR SELECT id, label, state, ratio, born, at FROM thing ORDER BY id;
		DECLARE EXIT HANDLER FOR NOT FOUND CLOSE things;
		OPEN things;
		LOOP
			FETCH things INTO i, l, s, r, b, a;
			INSERT INTO copié VALUES (i, l, s, r, b, a, 0);
		END LOOP;
	END`,
}

// thingSchema has a value that each of the options would spoil.
var thingSchema = []string{
	"CREATE TABLE thing (id INT PRIMARY KEY, label VARCHAR(20), state TINYINT(1), ratio FLOAT, born DATE, at DATETIME(6) UNIQUE, é INT) CHARSET utf8mb4",
	`INSERT INTO thing VALUES (1, 'aé€😀', 5, 1.2345678, '1980-05-00', '2024-03-10 02:30', 0), (2, 'b', 0, 0, '0000-00-00', '2024-03-10 01:30', 0),
		(3, 'c', 1, 0, '0001-01-01', NULL, 0), (4, NULL, NULL, NULL, NULL, NULL, 0)`,
	"CREATE TABLE copié LIKE thing",
	"CREATE FUNCTION described(s TEXT CHARSET utf8mb4, n INT, d DATE) RETURNS TEXT CHARSET utf8mb4 DETERMINISTIC RETURN CONCAT_WS('😀', HEX(s), n, d)",
	"CREATE FUNCTION is_set(n INT) RETURNS BOOL DETERMINISTIC RETURN n",
	"CREATE TRIGGER watch BEFORE UPDATE ON thing FOR EACH ROW SET NEW.é = CHAR_LENGTH(OLD.label) + OLD.state",
	"CREATE TRIGGER mark BEFORE INSERT ON copié FOR EACH ROW SET NEW.é = 7",
	"CREATE PROCEDURE list_all(flag BOOL) BEGIN SELECT t.*, 1.5 FROM thing t ORDER BY id; SELECT flag, flag = 2, 'a' = 'A'; END",
	"CREATE PROCEDURE put(s TEXT CHARSET utf8mb4, a DATETIME(6)) INSERT INTO thing (id, label, at) VALUES (9, s, a)",
}

// transcript returns all that an application can see of a statement.
func transcript(t *testing.T, c *sql.Conn, statement string, args ...any) string {
	t.Helper()
	var b strings.Builder
	failed := func(err error) string {
		if e, ok := errors.AsType[*mysql.MySQLError](err); ok {
			return fmt.Sprint(b.String(), "error ", e.Number)
		}
		return fmt.Sprint(b.String(), err)
	}
	if strings.HasPrefix(statement, "UPDATE") || strings.HasPrefix(statement, "INSERT") || strings.HasPrefix(statement, "DELETE") {
		result, err := c.ExecContext(t.Context(), statement, args...)
		if err != nil {
			return failed(err)
		}
		return fmt.Sprint(result.RowsAffected())
	}
	rows, err := c.QueryContext(t.Context(), statement, args...)
	if err != nil {
		return failed(err)
	}
	defer rows.Close() //nolint:errcheck // Err reports it
	for more := true; more; more = rows.NextResultSet() {
		names, _ := rows.Columns()
		cells, targets := make([]any, len(names)), make([]any, len(names))
		for i := range cells {
			targets[i] = &cells[i]
		}
		for rows.Next() {
			testdb.Must(t, rows.Scan(targets...))
			for i, cell := range cells {
				switch x := cell.(type) {
				case []byte:
					cell = string(x)
				case float32: // the text protocol gives six digits
					cell = fmt.Sprintf("%.5g", x)
				}
				fmt.Fprintf(&b, "%q=%q ", names[i], fmt.Sprint(cell))
			}
			b.WriteByte('\n')
		}
	}
	return failed(rows.Err())
}

// A middleware is a connector whose connections hold the driver's, as those of
// tracing libraries do.
type middleware struct{ sqldriver.Connector }

type fullConn interface {
	sqldriver.Conn
	sqldriver.ConnBeginTx
	sqldriver.ConnPrepareContext
	sqldriver.ExecerContext
	sqldriver.QueryerContext
	sqldriver.NamedValueChecker
	sqldriver.Validator
}

func (m middleware) Connect(ctx context.Context) (sqldriver.Conn, error) {
	c, err := m.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return struct{ fullConn }{c.(fullConn)}, nil
}

func wrapped(t *testing.T, dsn string) *sql.DB {
	t.Helper()
	inner, err := mysql.MySQLDriver{}.OpenConnector(dsn)
	testdb.Must(t, err)
	db := sql.OpenDB(driver.Wrap(middleware{inner}, sprocmysql.Dialect()))
	t.Cleanup(func() { testdb.Must(t, db.Close()) })
	return db
}

// Under each option, the same steps give the application the same results and
// store the same rows as they do with the server's own stored programs.
func TestOptionsShapeOnlyResults(t *testing.T) {
	own, ours := testdb.New(t, testdb.MySQL).WithZeroDates(), testdb.New(t, testdb.MySQL).WithZeroDates()
	ownAdmin, ourAdmin := own.Bare(t), ours.Bare(t)
	schema := append(slices.Clone(thingSchema), copyAll[testserver.Of(t, own).Compat()])
	testdb.Exec(t, ownAdmin, schema...)
	testdb.Exec(t, ours.Open(t, "sproc_sql=mysql"), schema...)
	const stored = "SELECT id, HEX(label), state, ratio * 1e0, born, at, é FROM (SELECT * FROM thing UNION ALL SELECT * FROM copié) t ORDER BY 1, 7"
	for _, c := range []struct{ option, set, e string }{
		{option: "parseTime=true&loc=America%2FNew_York"},
		{option: "loc=Asia%2FTokyo&timeTruncate=1s"},
		{option: "charset=utf8"},
		{option: "charset=latin1", e: "\xe9"},
		{option: "collation=utf8mb4_bin"},
		{option: "tinyInt1IsBool=true&interpolateParams=true"},
		{option: "columnsWithAlias=true&clientFoundRows=true"},
		{option: "sql_select_limit=1&sql_safe_updates=1"},
		{option: "timeout=9s", set: "SET NAMES latin1, sql_select_limit = 2", e: "\xe9"},
	} {
		for _, how := range []string{"native", "mysql", "Wrap"} {
			if how == "mysql" && (c.set != "" || strings.HasPrefix(c.option, "collation")) {
				continue // there, SET NAMES is a script's, and literals always ignore case
			}
			t.Run(c.option+c.set+"/"+how, func(t *testing.T) {
				for _, admin := range []*sql.DB{ownAdmin, ourAdmin} {
					testdb.Exec(t, admin, "DELETE FROM thing", "DELETE FROM copié", thingSchema[1])
				}
				server := own
				server.DSN += "&" + c.option
				db := wrapped(t, ours.DSN+"&"+c.option)
				if how != "Wrap" {
					db = ours.Open(t, c.option, "sproc_sql="+how)
				}
				reference, subject := testdb.Pin(t, server.Bare(t)), testdb.Pin(t, db)
				same := func(statement string, args ...any) {
					t.Helper()
					if c.e != "" {
						statement = strings.ReplaceAll(statement, "é", c.e)
					}
					if got, want := transcript(t, subject, statement, args...), transcript(t, reference, statement, args...); got != want {
						t.Errorf("%s\n got %s\nwant %s", statement, got, want)
					}
				}
				same("SELECT is_set(1) AS warm")
				if c.set != "" {
					same(c.set)
				}
				same("CALL list_all(2)")
				same("SELECT label, state, born, at, described(label, state, born) AS d, is_set(state) AS s, 'a' = 'A' FROM thing ORDER BY id")
				same("SELECT id FROM thing WHERE is_set(state) = 5 FOR UPDATE")
				same("UPDATE thing SET label = CONCAT(label, 'é'), state = state + 1, ratio = ratio * 2, born = born WHERE id > 0 AND is_set(id) > ?", 0)
				same("UPDATE thing SET state = state WHERE id = 4")
				same("UPDATE thing SET state = 3 WHERE at = '2024-03-10 02:30'")
				same("UPDATE thing SET state = state + 1")
				same("CALL copy_all()")
				same("INSERT INTO copié (id, label) VALUES (8, 'é')")
				same("CALL put(?, ?)", cmp.Or(c.e, "é"), time.Date(2024, 6, 1, 12, 0, 0, 5e8, time.UTC))
				same("SELECT @@character_set_client, @@character_set_results, @@collation_connection, @@sql_select_limit")
				want, err := testdb.Text(t.Context(), ownAdmin, stored)
				testdb.Must(t, err)
				testdb.Want(t, ourAdmin, want, stored)
			})
		}
	}
}

func TestCatalogIgnoresTheApplicationsSettings(t *testing.T) {
	scratch := testdb.New(t, testdb.MySQL)
	narrow := []string{"charset=utf8", "sql_select_limit=0"}
	testdb.Exec(t, scratch.Open(t, narrow...), "CREATE TABLE mood (face VARCHAR(9)) CHARSET utf8mb4",
		"CREATE PROCEDURE smile() INSERT INTO mood VALUES ('😀')", "CREATE PROCEDURE twice() BEGIN CALL smile(); CALL smile(); END")
	testdb.Exec(t, scratch.Open(t, narrow...), "ALTER PROCEDURE smile COMMENT 'rewritten'", "CALL twice()")
	testdb.Exec(t, scratch.Open(t), "CALL smile()")
	testdb.Want(t, scratch.Bare(t), "😀; 😀; 😀", "SELECT * FROM mood")
}

func TestSettingsCostPassThroughNothing(t *testing.T) {
	relay := testdb.New(t, testdb.MySQL).Relay(t, 0)
	c := testdb.Pin(t, relay.DB.Open(t, "charset=latin1", "sql_select_limit=1"))
	testdb.Exec(t, c, "CREATE TABLE t (n INT)", "CREATE PROCEDURE p() INSERT INTO t VALUES (1), (2)", "CALL p()")
	before := relay.Trips()
	testdb.Want(t, c, "latin1", "SELECT @@character_set_results FROM t")
	if trips := relay.Trips() - before; trips != 1 {
		t.Errorf("a query after a CALL took %d round trips", trips)
	}
}
