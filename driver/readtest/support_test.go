package readtest

import (
	"database/sql"
	"strconv"
	"strings"
	"testing"

	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	"github.com/sproc/sproc/internal/testdb"
)

// Each of 200 items has a part, a parent with half its number, and three sales.
var schema = []string{
	"CREATE TABLE item (id INT PRIMARY KEY, parent INT, price INT NOT NULL)",
	"INSERT INTO item VALUES " + rows("(#, NULLIF(# DIV 2, 0), #)"),
	"CREATE TABLE part (id INT UNSIGNED PRIMARY KEY, units INT NOT NULL, name VARCHAR(20))",
	"INSERT INTO part VALUES " + rows("(#, 10, 'part #')"),
	"CREATE TABLE sale (item INT NOT NULL, amount DECIMAL(8,2) NOT NULL, KEY (item))",
	"INSERT INTO sale VALUES " + rows("(#, 1.25), (#, #), (#, 0.5)"),
	"CREATE TABLE bill (item INT, due DECIMAL(10,2))",
}

// rows repeats a row, with each number from 1 to 200 in place of #.
func rows(row string) string {
	var list []string
	for n := 1; n <= 200; n++ {
		list = append(list, strings.ReplaceAll(row, "#", strconv.Itoa(n)))
	}
	return strings.Join(list, ", ")
}

// A shop is a database with that schema.
type shop struct {
	testdb.DB
	admin *sql.DB
}

func onServers(t *testing.T, test func(t *testing.T, s shop)) {
	for _, backend := range []string{testdb.MySQL, testdb.Postgres} {
		t.Run(backend, func(t *testing.T) { test(t, newShop(t, backend)) })
	}
}

func newShop(t *testing.T, backend string) shop {
	db := testdb.New(t, backend)
	s := shop{db, db.Open(t, "sproc_sql=mysql")}
	testdb.Exec(t, s.admin, schema...)
	return s
}

// define replaces the procedure p. Its body may use the variables i, a, b and total.
func (s shop) define(t *testing.T, body string) {
	t.Helper()
	testdb.Exec(t, s.admin, "CREATE OR REPLACE PROCEDURE p() BEGIN DECLARE i, a, b INT DEFAULT 0; DECLARE total DECIMAL(12,2) DEFAULT 0; "+body+" END")
}

// eachItem returns a loop that runs a body with each item's number in i.
func eachItem(body string) string {
	return `BEGIN
		DECLARE done INT DEFAULT 0;
		DECLARE items CURSOR FOR SELECT id FROM item ORDER BY id;
		DECLARE CONTINUE HANDLER FOR NOT FOUND SET done = 1;
		OPEN items;
		each_item: LOOP
			SET done = 0;
			FETCH items INTO i;
			IF done THEN LEAVE each_item; END IF;
			` + body + `
		END LOOP;
		CLOSE items;
	END;`
}

func inTransaction(body string) string { return "START TRANSACTION; " + body + " COMMIT;" }

// connect returns a connection of its own.
func (s shop) connect(t *testing.T, options ...string) *sql.Conn {
	return testdb.Pin(t, s.Open(t, append(options, "sproc_sql=mysql")...))
}

// reset undoes what the procedures write.
func (s shop) reset(t *testing.T) {
	t.Helper()
	testdb.Exec(t, s.admin, "DELETE FROM bill", "UPDATE part SET units = 10 WHERE units <> 10")
}

// call runs p from the usual state, and returns what it gives and leaves.
func (s shop) call(t *testing.T, c testdb.Client) string {
	t.Helper()
	s.reset(t)
	result, err := testdb.Text(t.Context(), c, "CALL p()")
	testdb.Must(t, err)
	left, err := testdb.Text(t.Context(), s.admin, "SELECT COUNT(*), SUM(item * due), (SELECT SUM(id * units) FROM part) FROM bill")
	testdb.Must(t, err)
	return result + " leaving " + left
}

// warm returns a connection on which p has run often enough to be fetched ahead at once.
func (s shop) warm(t *testing.T, options ...string) *sql.Conn {
	t.Helper()
	c := s.connect(t, options...)
	s.call(t, c)
	s.call(t, c)
	s.reset(t)
	return c
}
