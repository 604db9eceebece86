package plantest

import (
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

const paging = `CREATE OR REPLACE PROCEDURE paging(name VARCHAR(10)) BEGIN
	SET @calls = IFNULL(@calls, 0) + 1, @q = CONCAT('SELECT COUNT(*) FROM ', name);
	PREPARE q FROM @q;
	EXECUTE q;
END`

// What a routine does ahead of the check of the catalog leaves no trace if it has been replaced.
func TestReplacedRoutineLeavesNoVariableOrStatement(t *testing.T) {
	Each(t, func(t *testing.T, db DB) {
		conn, other := Pin(t, newTree(t, db)), db.Open(t, "sproc_sql=mysql")
		Exec(t, conn, paging)
		Want(t, conn, "10", "CALL paging('digit')")
		Want(t, conn, "10", "CALL paging('digit')")
		Exec(t, other, "CREATE OR REPLACE PROCEDURE paging(name VARCHAR(10)) EXECUTE q")
		Want(t, conn, "10", "CALL paging('node')")
		Want(t, conn, "2|SELECT COUNT(*) FROM digit", "SELECT @calls, @q")
	})
}

func TestMissingTableIsTheErrorOfPrepare(t *testing.T) {
	Each(t, func(t *testing.T, db DB) {
		conn, other := Pin(t, newTree(t, db)), db.Open(t, "sproc_sql=mysql")
		Exec(t, conn, paging, `CREATE PROCEDURE trying() BEGIN
			DECLARE log TEXT DEFAULT '';
			DECLARE CONTINUE HANDLER FOR 1146 SET log = CONCAT(log, 'no table ');
			DECLARE CONTINUE HANDLER FOR 1243 SET log = CONCAT(log, 'no statement');
			PREPARE q FROM 'DELETE FROM digit WHERE n = 99';
			EXECUTE q;
			SELECT log;
		END`)
		Want(t, conn, "10", "CALL paging('digit')")
		Want(t, conn, "", "CALL trying()")
		Exec(t, other, "DROP TABLE digit")
		Want(t, conn, "no table no statement", "CALL trying()")
		if e := ErrorOf(t, conn, 1146, "CALL paging('digit')"); len(e.Stack) != 1 || e.Stack[0].Line != 3 {
			t.Errorf("the error is at %v, want line 3 of the routine", e.Stack)
		}
		WantError(t, conn, 1243, "EXECUTE q")
	})
}
