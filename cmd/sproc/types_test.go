package main

import (
	"strings"
	"testing"
	_ "time/tzdata" // for a zone with summer time on any machine

	"github.com/sproc/sproc/internal/testdb"
)

// The driver's Go values lose leading and trailing zeros, which the command must
// restore from the column types.
func TestEveryTypePrintsAsInMySQL(t *testing.T) {
	columns := []struct{ definition, literal, json string }{
		{"INT", "-1", "-1"},
		{"INT", "NULL", "null"},
		{"BIGINT UNSIGNED", "9223372036854775807", "9223372036854775807"},
		{"INT(5) ZEROFILL", "42", `"00042"`},
		{"SMALLINT ZEROFILL", "7", `"00007"`},
		{"YEAR", "0", `"0000"`},
		{"DECIMAL(8,2)", "1.5", "1.50"},
		{"FLOAT", "1.2345678", "1.23457"},
		{"FLOAT(7,2)", "1.5", "1.50"},
		{"DOUBLE", "1e20", "1e20"},
		{"DOUBLE(10,3)", "2.5", "2.500"},
		{"BIT(10)", "5", `"0x0005"`},
		{"VARBINARY(5)", "x'00ff'", `"0x00FF"`},
		{"VARBINARY(5)", "''", `"0x"`},
		{"VARCHAR(5)", "'12'", `"12"`},
		{"DATE", "'2024-02-29'", `"2024-02-29"`},
		{"DATETIME", "'2024-02-29'", `"2024-02-29 00:00:00"`},
		{"DATETIME(3)", "'2024-02-29 01:02:03.1'", `"2024-02-29 01:02:03.100"`},
		{"TIMESTAMP(6) NULL", "'2024-02-29 01:02:03'", `"2024-02-29 01:02:03.000000"`},
		{"TIME(2)", "'-10:00:00.5'", `"-10:00:00.50"`},
	}
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		var script, want strings.Builder
		for _, c := range columns {
			if db.Backend == testdb.MySQL && strings.HasSuffix(c.definition, "ZEROFILL") {
				continue // go-sql-driver/mysql drops the zeros, and does not report the attribute
			}
			script.WriteString("CREATE TABLE t (v " + c.definition + "); INSERT INTO t VALUES (" + c.literal + "); SELECT v FROM t; DROP TABLE t;\n")
			want.WriteString(`[{"v": ` + c.json + "}]\n")
		}
		script.WriteString("SET sql_mode = ''; SELECT ~0 AS a, CAST('0000-00-00' AS DATE) AS b, CAST('2024-00-01' AS DATETIME(2)) AS c")
		want.WriteString(`[{"a": 18446744073709551615, "b": "0000-00-00", "c": "2024-00-01 00:00:00.00"}]` + "\n")
		expect(t, 0, want.String(), script.String(), "run", "--db", address(t, db), "--format", "json", "-")
	})
}

func TestTimeThatTheZoneSkipsKeepsItsDigits(t *testing.T) {
	for zone, skipped := range map[string]string{"America/New_York": "2024-03-10 02:30:00", "Europe/Berlin": "2024-03-31 02:30:00"} {
		script := "SET time_zone = '" + zone + "'; SELECT CAST('" + skipped + "' AS DATETIME) AS v"
		expect(t, 0, "v\n"+skipped+"\n", script, "run", "--db", ":memory:", "--format", "csv", "-")
	}
}

// The command asks for the sql_mode and the row count after each statement.
func TestStatementsSeeTheCountsOfTheirPredecessors(t *testing.T) {
	const script = `CREATE TABLE t (d DATE); INSERT INTO t VALUES ('2024-01-01'), ('2024-01-02');
		SELECT ROW_COUNT() AS n; SELECT d FROM t ORDER BY d; SELECT FOUND_ROWS() AS n`
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		expect(t, 0, "n\n2\n\nd\n2024-01-01\n2024-01-02\n\nn\n2\n", script, "run", "--db", address(t, db), "--format", "csv", "-")
	})
}
