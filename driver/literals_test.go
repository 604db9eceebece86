package driver_test

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

// longInsert returns an INSERT into t that is long enough for the short way. Its rows have the
// keys from 10, and then the value usual, but for one in the middle that is given whole.
func longInsert(usual, odd string) string {
	rows := make([]string, 40)
	for i := range rows {
		rows[i] = fmt.Sprintf("(%d, %s)%s", 10+i, usual, strings.Repeat(" ", 220))
	}
	rows[20] = odd
	return "INSERT INTO t VALUES " + strings.Join(rows, ",\n")
}

// TestLongInsertOfLiterals compares all that an application can see of such a statement with
// what it sees when the statement is parsed and translated in full.
func TestLongInsertOfLiterals(t *testing.T) {
	cases := []struct {
		column, usual string
		odd           []string
	}{
		{"INT NOT NULL", "-7", []string{
			"(30, 1.5)", "(30, '12x')", "(30, NULL)", "(30, 99999999999)", "(30, -0)", "(30, 0x10)", "(30, 1 + 1)", "(30, 1, 2)", "(30, 1",
			"(11, 1)", "(NULL, 1)", "(0, 1)", "(500, 1)", "(30, 1e999)",
		}},
		{"BIGINT UNSIGNED", "18446744073709551615", []string{"(30, 0)", "(30, -9223372036854775808)"}},
		{"DECIMAL(30,2)", "-1.5", []string{"(30, 2e0)", "(30, 0.005)", "(30, 1234567890123456789.01)"}},
		{"FLOAT", "1.2345678", []string{"(30, -1e-30)", "(30, -0e0)"}},
		{"VARCHAR(30) UNIQUE", "NULL", []string{
			`(30, 'a\tb\\N\n''é;')`, "(30, -1.50)", "(30, -9223372036854775809)", "(30, -1e3)", `(30, 'a\0')`, "(30, '\xff')", "(30, 'a' 'b')", `(30, "")`,
		}},
		{"BLOB", `_binary '\0\\'`, []string{"(30, '\xff')", "(30, x'00')", "(30, b'1')", "(30, '')"}},
		{"BIT(9)", "b'101'", []string{"(30, 511)", "(30, 512)"}},
		{"ENUM('a','2')", "'A'", []string{"(30, 1)", "(30, 'c')"}},
		{"DATETIME(3)", "'2024-1-2 3:4:5.6'", []string{"(30, '0000-00-00')", "(30, '2024-00-01')", "(30, '2024-01-01 00:00:00.9999')"}},
		{"JSON", `'{"b": 1,  "a": 2}'`, []string{"(30, '[]')", "(30, '{')"}},
		{"INT CHECK (v > 0)", "1", []string{"(30, 0)"}},
		{"INT, FOREIGN KEY (v) REFERENCES parent (id)", "1", []string{"(30, NULL)", "(30, 2)"}},
		{"INT, FOREIGN KEY (v) REFERENCES t (id)", "NULL", []string{"(30, 10)", "(30, 31)"}},
	}
	Each(t, func(t *testing.T, db DB) {
		short, long := Pin(t, db.Open(t, "sproc_sql=mysql")), Pin(t, db.Open(t, "sproc_sql=mysql", "sproc_optimize=off"))
		Exec(t, long, "CREATE TABLE parent (id INT PRIMARY KEY)", "INSERT INTO parent VALUES (1)")
		observe := func(c Client, setup, insert string) (seen string) {
			Exec(t, c, "TRUNCATE t", "DO LAST_INSERT_ID(3)", setup)
			if result, err := c.ExecContext(t.Context(), insert); err != nil {
				seen = err.Error()
			} else {
				affected, _ := result.RowsAffected()
				id, _ := result.LastInsertId()
				seen = fmt.Sprint(affected, id)
			}
			for _, query := range []string{
				"SELECT ROW_COUNT(), LAST_INSERT_ID()", "SHOW WARNINGS", "SELECT id, v, HEX(v) FROM t ORDER BY id",
				"ROLLBACK", "SET sql_mode = ''", "INSERT INTO t () VALUES ()", "SELECT COUNT(*), MAX(id) FROM t", "SET sql_mode = DEFAULT",
			} {
				text, err := Text(t.Context(), c, query)
				seen += fmt.Sprintln(query, text, err)
			}
			return seen
		}
		for i, c := range cases {
			Exec(t, long, "DROP TABLE IF EXISTS t", "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, v "+c.column+")")
			setups := []string{"DO 0", "SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO'"}
			if i == 0 {
				setups = append(setups, "START TRANSACTION")
			}
			for _, odd := range c.odd {
				for _, setup := range setups {
					insert := longInsert(c.usual, odd)
					if got, want := observe(short, setup, insert), observe(long, setup, insert); got != want {
						t.Errorf("%s, %q after %s:\ngot  %s\nwant %s", c.column, odd, setup, got, want)
					}
				}
			}
		}
	})
}

func TestLongInsertFiresTriggers(t *testing.T) {
	Each(t, func(t *testing.T, db DB) {
		c := Pin(t, db.Open(t, "sproc_sql=mysql"))
		Exec(t, c, "CREATE TABLE t (id INT, v INT)", "CREATE TRIGGER twice BEFORE INSERT ON t FOR EACH ROW SET NEW.v = NEW.v * 2", longInsert("1", "(30, 1)"))
		Want(t, c, "80", "SELECT SUM(v) FROM t")
	})
}

func TestLongInsertIsCopied(t *testing.T) {
	relay := New(t, Postgres).Relay(t, 0)
	c := Pin(t, relay.DB.Open(t, "sproc_sql=mysql"))
	Exec(t, c, "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, v TEXT)")
	var copies atomic.Int32
	relay.Watch(func(trip Trip) bool {
		if !trip.Answer && strings.Contains(string(trip.Data), "COPY ") {
			copies.Add(1)
		}
		return false
	})
	Exec(t, c, longInsert("'a'", "(30, NULL)"))
	if Want(t, c, "39", "SELECT COUNT(v) FROM t"); copies.Load() != 1 {
		t.Errorf("COPY was sent %d times", copies.Load())
	}
}
