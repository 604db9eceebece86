package conntest

import (
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/value"
)

// A transcript is a sink that writes down every result set.
type transcript struct{ strings.Builder }

func (s *transcript) Start(columns []value.Column) error {
	s.WriteString("[" + columns[0].Name + " " + columns[0].Type.String() + "]")
	return nil
}

func (s *transcript) Row(row []value.Value) error {
	s.WriteString(row[0].Text())
	return nil
}

func TestServersOwnCall(t *testing.T) {
	c := connect(t, testdb.New(t, testdb.MySQL))
	check(t, c.pass("CREATE PROCEDURE p() BEGIN START TRANSACTION; SELECT 1.50 AS a; SELECT 'x' AS b; SELECT * FROM absent; END"))
	var sets transcript
	equal(t, "late error", number(c.Run(t.Context(), &dialect.Request{SQL: "CALL p()", Rows: &sets})), 1146)
	equal(t, "result sets", sets.String(), "[a decimal(3,2)]1.50[b varchar]x")
	equal(t, "after the call", c.state(), dialect.Open)
	c.must("CREATE TABLE t (a INT)")
	equal(t, "after DDL", c.state(), dialect.Idle)
	check(t, c.pass("SET autocommit = 0"))
	equal(t, "without autocommit", c.state(), dialect.Idle)
	c.must("SELECT * FROM t")
	equal(t, "after a read without autocommit", c.state(), dialect.Open)
}

func TestSecondConnectionKeepsTransaction(t *testing.T) {
	c := connect(t, testdb.New(t, testdb.MySQL))
	c.must("CREATE TABLE t (a INT)")
	c.control(dialect.Start)
	c.must("INSERT INTO t VALUES (1)")
	second, err := c.Conn.(dialect.SecondConnector).ConnectAgain(t.Context())
	check(t, err)
	check(t, second.Run(t.Context(), &dialect.Request{SQL: "CREATE TABLE u (a INT)"}))
	check(t, second.Close())
	c.control(dialect.Rollback)
	equal(t, "rows", c.must("SELECT COUNT(*) FROM t UNION ALL SELECT COUNT(*) FROM u"), "0; 0")
}
