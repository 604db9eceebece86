package compile_test

import (
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/compile"
)

const (
	procedure = "CREATE PROCEDURE p(a INT)\n"
	function  = "CREATE FUNCTION f() RETURNS INT\n"
	onInsert  = "CREATE TRIGGER g AFTER INSERT ON t FOR EACH ROW\n"
)

// mistakes have a ‸ where the error is to be reported.
var mistakes = []struct {
	number uint16
	source string
}{
	{1059, "CREATE PROCEDURE ‸" + strings.Repeat("p", 65) + "() DO 1"},
	{1064, procedure + "BEGIN DO 1; ‸DECLARE b INT; END"},
	{1064, procedure + "IF a THEN ‸END IF"},
	{1064, procedure + "BEGIN\n  SELECT 'é' FROM ‸WHERE;\nEND"},
	{1064, procedure + "SELECT ‸?"},
	{1064, procedure + "SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = ‸LOWER(a)"},
	{1064, procedure + "BEGIN ‸DECLARE UNDO HANDLER FOR 1 DO 1; END"},
	{1064, procedure + "LANGUAGE GO ‸DO 1"},
	{1193, procedure + "SET a = 1, ‸b = 2"},
	{1221, procedure + "BEGIN DECLARE c CURSOR FOR SELECT 1; ‸FETCH PRIOR FROM c INTO a; END"},
	{1303, procedure + "‸CREATE FUNCTION f() RETURNS INT RETURN 1"},
	{1308, procedure + "b: BEGIN ITERATE ‸b; END"},
	{1308, procedure + "b: BEGIN DECLARE EXIT HANDLER FOR 1 LEAVE ‸b; END"},
	{1309, procedure + "l: LOOP ‸L: LOOP DO 1; END LOOP; END LOOP"},
	{1310, procedure + "l: BEGIN END ‸m"},
	{1313, procedure + "‸RETURN 1"},
	{1314, procedure + "‸LOCK TABLES t READ"},
	{1314, onInsert + "‸USE d"},
	{1319, procedure + "SIGNAL ‸gone"},
	{1320, "‸" + function + "DO 1"},
	{1323, procedure + "BEGIN DECLARE c CURSOR FOR ‸SELECT 1 INTO a; END"},
	{1324, procedure + "BEGIN BEGIN DECLARE c CURSOR FOR SELECT 1; END; CLOSE ‸c; END"},
	{1327, procedure + "SELECT 1, 2 INTO a, ‸b"},
	{1327, procedure + "SELECT 1 LIMIT ‸b"},
	{1327, procedure + "WHILE a < ‸b DO DO 1; END WHILE"},
	{1330, "CREATE PROCEDURE p(‸a INT, A INT) DO 1"},
	{1331, procedure + "BEGIN DECLARE a INT; DECLARE ‸a TEXT; END"},
	{1332, procedure + "BEGIN DECLARE c CONDITION FOR 1; DECLARE ‸c CONDITION FOR 2; END"},
	{1333, procedure + "BEGIN DECLARE c CURSOR FOR s; DECLARE ‸c CURSOR FOR s; END"},
	{1336, function + "BEGIN COMMIT; ‸EXECUTE s; RETURN 1; END"},
	{1337, procedure + "BEGIN DECLARE c CURSOR FOR s; ‸DECLARE b INT; END"},
	{1338, procedure + "BEGIN DECLARE EXIT HANDLER FOR 1 DO 1; ‸DECLARE c CURSOR FOR s; END"},
	{1351, procedure + "‸CREATE VIEW v AS SELECT a"},
	{1357, procedure + "DROP ‸FUNCTION f"},
	{1362, onInsert + "SET ‸NEW.a = 1"},
	{1363, onInsert + "DO ‸OLD.a"},
	{1407, procedure + "SIGNAL ‸SQLSTATE '00123'"},
	{1413, procedure + "BEGIN DECLARE c CONDITION FOR 7; DECLARE EXIT HANDLER FOR c DO 1; ‸DECLARE EXIT HANDLER FOR 7 DO 2; END"},
	{1415, onInsert + "‸SHOW WARNINGS"},
	{1422, onInsert + "BEGIN CREATE TEMPORARY TABLE a (k INT); ‸DROP TABLE a; END"},
	{1445, onInsert + "‸SET autocommit = ON"},
	{1458, "CREATE PROCEDURE ‸`p `() DO 1"},
	{1525, procedure + "BEGIN DECLARE c CONDITION FOR ‸0; END"},
	{1576, procedure + "‸CREATE EVENT e ON SCHEDULE AT NOW() DO DO 1"},
	{1641, procedure + "RESIGNAL SET MYSQL_ERRNO = 1, ‸MYSQL_ERRNO = 2"},
	{1646, procedure + "BEGIN DECLARE c CONDITION FOR 1; SIGNAL ‸c; END"},
	{1691, "CREATE PROCEDURE p(n TEXT) DELETE FROM t LIMIT ‸n"},
	{4080, procedure + "BEGIN DECLARE c CURSOR FOR SELECT 1; ‸OPEN c(1); END"},
	{4081, procedure + "SET ‸a.b = 1"},
	{4082, "CREATE PROCEDURE p(r ROW(x INT)) DO ‸r.y"},
	{4161, procedure + "BEGIN DECLARE b ‸city_row; END"},
	{1436, procedure + strings.Repeat("BEGIN ", 499) + "‸BEGIN END"},
}

func TestMistakes(t *testing.T) {
	for _, test := range mistakes {
		before, after, _ := strings.Cut(test.source, "‸")
		lines := strings.Split(before, "\n")
		want := sqlerr.Frame{Line: len(lines), Column: len([]rune(lines[len(lines)-1])) + 1}
		_, err := compile.Statement(before+after, compile.Options{})
		if e := sqlerr.As(err); e == nil || e.Number != test.number || len(e.Stack) != 1 || e.Stack[0] != want {
			t.Errorf("%.200s\n got %v\nwant error %d at %v", test.source, err, test.number, want)
		}
	}
}
