package wrapping

import (
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

func TestInvisibleColumnUnderATrigger(t *testing.T) {
	scratch := testdb.New(t, testdb.MySQL)
	testserver.Need(t, scratch, dialect.InvisibleColumns)
	testdb.Exec(t, scratch.Open(t, "sproc_sql=mysql"), "CREATE TABLE slip (id INT AUTO_INCREMENT PRIMARY KEY INVISIBLE, amount INT, seen INT)",
		"CREATE TRIGGER mark BEFORE INSERT ON slip FOR EACH ROW SET NEW.seen = 1")
	for _, mode := range []string{"sproc_sql=native", "sproc_sql=mysql"} {
		testdb.Exec(t, scratch.Open(t, mode), "INSERT INTO slip VALUES (5, 0)", "INSERT INTO slip SELECT 6, 0")
	}
	testdb.Want(t, scratch.Bare(t), "1|5|1; 2|6|1; 3|5|1; 4|6|1", "SELECT id, slip.* FROM slip ORDER BY id")
}

func TestXPathFromVariables(t *testing.T) {
	db := testdb.New(t, testdb.MySQL).Open(t)
	testdb.Exec(t, db, `CREATE PROCEDURE leaf(doc TEXT, n INT)
		SELECT ExtractValue(doc, CONCAT('/t/a[', n, ']')), UpdateXML(doc, CONCAT('/t/a[', n, ']'), '<b/>')`)
	testdb.Want(t, db, "oak|<t><b/><a>elm</a></t>", "CALL leaf(?, 1)", "<t><a>oak</a><a>elm</a></t>")
	testdb.Want(t, db, "elm|<t><a>oak</a><b/></t>", "CALL leaf(?, 2)", "<t><a>oak</a><a>elm</a></t>")
}
