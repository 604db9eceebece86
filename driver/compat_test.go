package driver_test

import (
	"strings"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

// followed gives 8 under mysql8, and 1 under mariadb.
const followed = "0 /*!80000 + 8 */ /*M! + 1 */"

func TestProgramKeepsItsCompat(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		mysql8, mariadb := scratch.Open(t, "sproc_sql=mysql", "sproc_compat=mysql8"), scratch.Open(t, "sproc_sql=mysql", "sproc_compat=mariadb")
		for name, db := range map[string]Client{"new": mysql8, "old": mariadb} {
			Exec(t, db, "CREATE PROCEDURE "+name+"() BEGIN SET sql_mode = ''; EXECUTE IMMEDIATE 'SELECT "+followed+"'; END")
		}
		check := func() {
			t.Helper()
			for _, db := range []Client{mysql8, mariadb, scratch.Open(t)} {
				Want(t, db, "8", "CALL new()")
				Want(t, db, "1", "CALL old()")
			}
		}
		check()
		Want(t, mysql8, "8", "SELECT "+followed)
		Want(t, mariadb, "1", "SELECT "+followed)

		// What one session shows loads in the same session, whatever the program's choice.
		for _, db := range []Client{mysql8, mariadb} {
			for _, name := range []string{"new", "old"} {
				shown, err := Text(t.Context(), db, "SHOW CREATE PROCEDURE "+name)
				Must(t, err)
				Exec(t, db, "DROP PROCEDURE "+name, strings.Split(shown, "|")[2])
			}
			check()
		}
		WantError(t, mysql8, 1231, "CREATE /*sproc_compat=oracle*/ PROCEDURE odd() DO 0")
	})
}

func TestCompatChoosesTheDefaultMode(t *testing.T) {
	db := Pin(t, New(t, SQLite).Open(t, "sproc_sql=mysql", "sproc_compat=mysql8"))
	const mode = "ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION"
	Want(t, db, mode+"|8.4.0-sproc", "SELECT @@sql_mode, VERSION()")
	Exec(t, db, "SET sql_mode = ''", "SET sql_mode = DEFAULT")
	Want(t, db, mode+"|8", "SELECT @@sql_mode, "+followed)
}
