package wrapping

import (
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

func TestTriggersUnderLowerCaseTableNames(t *testing.T) {
	for _, mode := range []string{"native", "mysql"} {
		t.Run(mode, func(t *testing.T) {
			scratch := testdb.NewLowerCase(t)
			db, schema := testdb.Pin(t, scratch.Open(t, "sproc_sql="+mode)), strings.ToUpper(scratch.Name)
			testdb.Exec(t, scratch.Open(t, "sproc_sql=mysql"), "CREATE TABLE Parcel (id INT PRIMARY KEY, seen TEXT)",
				"CREATE TRIGGER second BEFORE INSERT ON "+schema+".Parcel FOR EACH ROW SET NEW.seen = CONCAT(NEW.seen, 'b')",
				"CREATE TRIGGER "+schema+".first BEFORE INSERT ON PARCEL FOR EACH ROW PRECEDES second SET NEW.seen = 'a'",
				"CREATE PROCEDURE "+schema+".send(n INT) INSERT INTO pArcel VALUES (n, '')")
			testdb.Exec(t, db, "INSERT INTO parcel VALUES (1, '')", "INSERT INTO "+schema+".PARCEL VALUES (2, '')", "CALL send(3)",
				"USE "+schema, "CALL "+schema+".send(4)",
				"RENAME TABLE PARCEL TO "+schema+".Packet", "INSERT INTO PACKET VALUES (5, '')")
			testdb.Want(t, db, "5", "SELECT COUNT(*) FROM packet WHERE seen = 'ab'")
			testdb.Exec(t, db, "DROP TABLE "+schema+".PACKET")
			testdb.Want(t, scratch.Bare(t), "send", "SELECT name FROM sproc_proc")
		})
	}
}

// An earlier version stored a trigger's table as the statement spelled it.
func TestEarlierTriggerUnderLowerCaseTableNames(t *testing.T) {
	scratch := testdb.NewLowerCase(t)
	testdb.Exec(t, scratch.Open(t, "sproc_sql=mysql"), "CREATE TABLE Parcel (seen INT)", "CREATE TRIGGER mark BEFORE INSERT ON Parcel FOR EACH ROW SET NEW.seen = 1")
	testdb.Exec(t, scratch.Bare(t), "UPDATE sproc_proc SET trigger_table = 'Parcel'", "UPDATE sproc_version SET token = 'earlier'")
	db := scratch.Open(t)
	testdb.Exec(t, db, "INSERT INTO parcel VALUES (0)", "RENAME TABLE parcel TO packet", "INSERT INTO packet VALUES (0)")
	testdb.Want(t, db, "1; 1", "SELECT seen FROM packet")
}
