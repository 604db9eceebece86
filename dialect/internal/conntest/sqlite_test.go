package conntest

import (
	"database/sql/driver"
	"path/filepath"
	"testing"

	"modernc.org/sqlite"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/value"
)

func init() {
	sqlite.MustRegisterScalarFunction("the_answer", 0, func(*sqlite.FunctionContext, []driver.Value) (driver.Value, error) {
		return int64(42), nil
	})
}

func TestApplicationsFunctionsStay(t *testing.T) {
	connector, err := sqlite.NewConnector(":memory:")
	check(t, err)
	c := connectWith(t, testdb.SQLite, connector)
	equal(t, "with one of ours", c.must("SELECT the_answer(), SOUNDEX(s) FROM (SELECT 'Robert' AS s) t"), "42|R163")
	equal(t, "a second database in memory", c.must("CREATE DATABASE d", "CREATE TABLE d.t (a INT)", "SELECT COUNT(*) FROM d.t"), "0")
}

func TestInspectLeavesTransactionUntouched(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	c, other := connect(t, db), connect(t, db)
	c.must("CREATE TABLE t (a INT)")
	check(t, c.pass("BEGIN"))
	check(t, c.pass("SAVEPOINT own"))
	c.ExpireTables()
	c.table("t")
	equal(t, "missing table", number(c.Inspect(t.Context(), &dialect.Request{SQL: "SELECT * FROM absent"})), 1146)
	other.must("INSERT INTO t VALUES (1)")
	for _, sql := range []string{"INSERT INTO t VALUES (2)", "ROLLBACK TO own", "INSERT INTO t VALUES (3)", "COMMIT"} {
		check(t, c.pass(sql))
	}
	equal(t, "rows", c.must("SELECT a FROM t ORDER BY a"), "1; 3")
}

func TestBusyAndRolledBack(t *testing.T) {
	db := testdb.DB{Backend: testdb.SQLite, DSN: filepath.Join(t.TempDir(), "test.db")}
	c, other := connect(t, db), connect(t, db)
	c.must("CREATE TABLE t (a INT PRIMARY KEY)")
	c.control(dialect.Start)
	equal(t, "busy", number(other.Run(t.Context(), &dialect.Request{Control: dialect.Start})), 1205)
	_, err := c.native("INSERT OR ROLLBACK INTO t VALUES (1), (1)")
	equal(t, "duplicate", number(err), 1062)
	equal(t, "state", c.state(), dialect.Idle)
}

func TestForeignKeysBindOnlyOurStatements(t *testing.T) {
	c := connect(t, testdb.DB{Backend: testdb.SQLite, DSN: ":memory:"})
	c.must("CREATE TABLE parent (id INT PRIMARY KEY)", "CREATE TABLE child (p INT, FOREIGN KEY (p) REFERENCES parent (id))")
	check(t, c.pass("BEGIN"))
	_, err := c.native("INSERT INTO child VALUES (1)")
	equal(t, "native", number(err), 1452)
	_, err = c.try("INSERT INTO child VALUES (1)")
	equal(t, "ours", number(err), 1452)
	check(t, c.pass("INSERT INTO child VALUES (1)"))
}

// A nestingSink runs its own query again for each row.
type nestingSink struct {
	wire.Rows
	client
	depth int
}

func (s *nestingSink) Row(row []value.Value) error {
	if err := s.Rows.Row(row); err != nil || s.depth == 0 {
		return err
	}
	return s.Run(s.t.Context(), &dialect.Request{SQL: "VALUES (1), (2)", Rows: &nestingSink{client: s.client, depth: s.depth - 1}})
}

func TestStatementsAreReentrant(t *testing.T) {
	sink := &nestingSink{client: connect(t, testdb.New(t, testdb.SQLite)), depth: 2}
	check(t, sink.Run(t.Context(), &dialect.Request{SQL: "VALUES (1), (2)", Rows: sink}))
	equal(t, "outer rows", format(sink.Values), "1; 2")
}

func TestDatabaseDroppedByAnother(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	c, other := connect(t, db), connect(t, db)
	c.must("CREATE DATABASE `../d`", "CREATE TABLE `../d`.t (a INT)", "INSERT INTO `../d`.t VALUES (1)")
	other.must("DROP DATABASE `../d`", "CREATE DATABASE `../d`", "CREATE TABLE `../d`.t (a INT)")
	equal(t, "rows", c.must("SELECT COUNT(*) FROM `../d`.t"), "0")
	names, err := c.SchemaNames(t.Context())
	check(t, err)
	equal(t, "first name", names[0], "../d")
}
