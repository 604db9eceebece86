package driver_test

import (
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

// A function that is a formula of integers is inlined into the SQL for the server
// to compute. The results must be the same as if the client had computed it.
func TestInlinedFunctionsGiveTheSame(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		Exec(t, scratch.Open(t), "CREATE TABLE t (id INT PRIMARY KEY, n BIGINT, d DECIMAL(5,1), s VARCHAR(9))",
			"INSERT INTO t VALUES (1, 7, 2.5, '4'), (2, -7, 3.0, ' 5'), (3, NULL, NULL, NULL), (4, 0, -2.5, '6.6'), (5, 2147483647, 0, '0'), (6, 3000000000, 1, 'x')",
			"CREATE FUNCTION doubled(n INT) RETURNS INT RETURN n * 2",
			"CREATE FUNCTION square(n BIGINT) RETURNS BIGINT RETURN n * n - 100000 * 100000",
			`CREATE FUNCTION grade(n INT, m TINYINT) RETURNS INT BEGIN
			   IF n IS NULL THEN RETURN -1; ELSEIF n < 0 OR NOT m THEN RETURN n DIV 2; END IF;
			   RETURN IF(n % 3, ABS(-m), 9);
			 END`)
		for _, options := range [][]string{nil, {"sproc_sql=mysql"}, {"sproc_optimize=off"}} {
			db := scratch.Open(t, options...)
			sum := func(call string, last string) string {
				return "SELECT SUM(x) FROM (SELECT DISTINCT id, " + call + " AS x FROM t WHERE id <= " + last + ") q"
			}
			Want(t, db, "1", "SELECT id FROM t WHERE CASE WHEN id < 5 THEN doubled(n) END = 14")
			Want(t, db, "6", sum("doubled(d)", "4"))
			Want(t, db, "32", sum("doubled(s)", "5"))
			Want(t, db, "11", sum("grade(n, id)", "5"))
			Want(t, db, "6", "SELECT id FROM t WHERE square(n) = 8999999990000000000")
			WantError(t, db, 1264, sum("doubled(n)", "5"))
			WantError(t, db, 1264, sum("grade(n, id)", "6"))
			WantError(t, db, 1366, sum("doubled(s)", "6"))
		}
	})
}
