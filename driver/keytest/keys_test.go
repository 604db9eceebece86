package keytest

import (
	"database/sql"
	"fmt"
	"strings"
	"sync"
	"testing"

	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	"github.com/sproc/sproc/internal/sqlerr"
	. "github.com/sproc/sproc/internal/testdb"
)

const asMySQL = "sproc_sql=mysql"

// createRooms makes two keys that no backend but MySQL has by itself.
func createRooms(t *testing.T, db Client) {
	t.Helper()
	Exec(t, db, "CREATE TABLE slot (room INT, hour INT, PRIMARY KEY (room, hour))",
		"CREATE TABLE booking (room INT, FOREIGN KEY (room) REFERENCES slot (room) ON DELETE CASCADE)",
		"CREATE TABLE land (code VARCHAR(9) PRIMARY KEY)",
		"CREATE TABLE town (land VARCHAR(9), FOREIGN KEY (land) REFERENCES land (code))",
		"INSERT INTO slot VALUES (1, 9), (2, 9), (3, 9)", "INSERT INTO land VALUES ('peru'), ('mali')")
}

func wantRooms(t *testing.T, db Client) {
	t.Helper()
	WantError(t, db, 1452, "INSERT INTO booking VALUES (7)")
	Exec(t, db, "INSERT INTO booking VALUES (1), (2)", "DELETE FROM slot WHERE room = 1", "INSERT INTO town VALUES ('PERÚ')")
	Want(t, db, "2", "SELECT room FROM booking")
	WantError(t, db, 1451, "DELETE FROM land")
}

func wantFailure(t *testing.T, r *Running, code sqlerr.Code) {
	t.Helper()
	if err := r.Err(); !code.Is(err) {
		t.Errorf("got %v, want error %d", err, code.Number)
	}
}

func TestWritersOfParentAndChildWaitForEachOther(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t, asMySQL)
		createRooms(t, db)
		against := func(first, second string) *Running {
			tx := Begin(t, db)
			Exec(t, tx, first)
			r := scratch.Start(t, db, second)
			if !r.Waiting() {
				t.Errorf("%s did not wait for %s", second, first)
			}
			Must(t, tx.Commit())
			return r
		}
		Must(t, against("INSERT INTO booking VALUES (1)", "DELETE FROM slot WHERE room = 1").Err())
		Must(t, against("INSERT INTO booking VALUES (3)", "DELETE FROM slot WHERE room = 3").Err())
		wantFailure(t, against("DELETE FROM slot WHERE room = 2", "INSERT INTO booking VALUES (2)"), sqlerr.NoReferencedRow)
		Want(t, db, "0", "SELECT COUNT(*) FROM booking")
		wantFailure(t, against("INSERT INTO town VALUES ('Peru')", "UPDATE land SET code = 'chad' WHERE code = 'peru'"), sqlerr.RowIsReferenced)
	})
}

func TestOldSnapshotLeavesNoOrphan(t *testing.T) {
	db := New(t, Postgres).Open(t, asMySQL)
	createRooms(t, db)
	for _, level := range []sql.IsolationLevel{sql.LevelRepeatableRead, sql.LevelSerializable} {
		tx, err := db.BeginTx(t.Context(), &sql.TxOptions{Isolation: level})
		Must(t, err)
		Want(t, tx, "3", "SELECT COUNT(*) FROM slot")
		Exec(t, db, "INSERT INTO booking VALUES (1)")
		WantError(t, tx, 1213, "DELETE FROM slot WHERE room = 1")
		_ = tx.Rollback() // the error has ended it
	}
	// Any transaction of the server that was running at the snapshot may cause error 1213.
	for done := false; !done; {
		tx, err := db.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelRepeatableRead})
		Must(t, err)
		Exec(t, tx, "INSERT INTO booking VALUES (1)")
		if _, err := tx.ExecContext(t.Context(), "DELETE FROM slot WHERE room = 1"); sqlerr.Deadlock.Is(err) {
			_ = tx.Rollback()
		} else {
			Must(t, err)
			Must(t, tx.Commit())
			done = true
		}
	}
	Want(t, db, "0", "SELECT COUNT(*) FROM booking")
}

func TestParentMadeByAnotherConnection(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		first, second, staff := Pin(t, scratch.Open(t, asMySQL)), Pin(t, scratch.Open(t, asMySQL)), scratch.Name+"_staff"
		Exec(t, first, "SET foreign_key_checks = 0",
			"CREATE TABLE desk (clerk INT, FOREIGN KEY (clerk) REFERENCES "+staff+".clerk (id) ON DELETE CASCADE)", "SET foreign_key_checks = 1")
		for range 2 {
			WantError(t, first, 1452, "INSERT INTO desk VALUES (1)")
			Exec(t, second, "CREATE DATABASE "+staff, "CREATE TABLE "+staff+".clerk (id INT PRIMARY KEY)", "INSERT INTO "+staff+".clerk VALUES (1), (2)")
			Exec(t, first, "INSERT INTO desk VALUES (1), (2)")
			Exec(t, scratch.Open(t, asMySQL), "DELETE FROM "+staff+".clerk WHERE id = 1")
			Want(t, first, "2", "SELECT clerk FROM desk")
			Exec(t, second, "ALTER TABLE "+staff+".clerk CHANGE id badge INT, ADD name TEXT FIRST")
			Exec(t, first, "DELETE FROM "+staff+".clerk")
			Want(t, second, "0", "SELECT COUNT(*) FROM desk")
			Exec(t, second, "ALTER TABLE "+staff+".clerk CHANGE badge id INT", "SET foreign_key_checks = 0", "DROP DATABASE "+staff, "SET foreign_key_checks = 1")
		}
	})
}

func TestParentAndChildMadeAtOnce(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t, asMySQL)
		connections := []*sql.Conn{Pin(t, db), Pin(t, db)}
		for round := range 8 {
			var both sync.WaitGroup
			for i, c := range connections {
				Exec(t, c, "SET foreign_key_checks = 0")
				both.Go(func() {
					create := fmt.Sprintf("CREATE TABLE t%d_%d (id INT PRIMARY KEY, other INT, FOREIGN KEY (other) REFERENCES t%[1]d_%[3]d (id))", round, i, 1-i)
					if _, err := c.ExecContext(t.Context(), create); err != nil {
						t.Error(err)
					}
				})
			}
			both.Wait()
			Exec(t, db, fmt.Sprintf("INSERT INTO t%d_0 VALUES (1, NULL)", round), fmt.Sprintf("INSERT INTO t%d_1 VALUES (2, 1)", round),
				fmt.Sprintf("UPDATE t%d_0 SET other = 2", round))
		}
	})
}

// role makes a role with some privileges, and returns the DSN option that assumes it.
func role(t *testing.T, scratch DB, grant string) string {
	bare := scratch.Bare(t)
	Exec(t, bare, "CREATE ROLE "+scratch.Name, "GRANT "+grant+" TO "+scratch.Name)
	t.Cleanup(func() {
		if _, err := bare.Exec("DROP OWNED BY " + scratch.Name + " CASCADE; DROP ROLE " + scratch.Name); err != nil {
			t.Error(err)
		}
	})
	return "role=" + scratch.Name
}

func TestWriterNeedsNoRightOnTheOtherTable(t *testing.T) {
	scratch := New(t, Postgres)
	createRooms(t, scratch.Open(t, asMySQL))
	db := scratch.Open(t, asMySQL, role(t, scratch, "INSERT ON booking"))
	Exec(t, db, "INSERT INTO booking VALUES (1)")
	WantError(t, db, 1452, "INSERT INTO booking VALUES (7)")
}

func TestOrdinaryUserLoadsADump(t *testing.T) {
	scratch := New(t, Postgres)
	db := scratch.Open(t, asMySQL, role(t, scratch, "CREATE ON SCHEMA public"))
	loader := Pin(t, db)
	Exec(t, loader, "SET foreign_key_checks = 0", "CREATE TABLE photo (lens INT, FOREIGN KEY (lens) REFERENCES lens (id))",
		"CREATE TABLE lens (id INT PRIMARY KEY)", "INSERT INTO photo VALUES (9)", "TRUNCATE lens")
	createRooms(t, loader)
	WantError(t, db, 1452, "INSERT INTO photo VALUES (8)")
	Exec(t, loader, "SET foreign_key_checks = 1")
	WantError(t, loader, 1452, "INSERT INTO photo VALUES (8)")
	wantRooms(t, loader)
	Want(t, scratch.Bare(t), "photo_ibfk_1", "SELECT conname FROM pg_constraint WHERE contype = 'f'")
}

func TestOrdinaryUserTurnsCascadesOff(t *testing.T) {
	const children = "CREATE TABLE %s (id INT, FOREIGN KEY (id) REFERENCES %s (id) ON DELETE CASCADE ON UPDATE CASCADE)"
	scratch := New(t, Postgres)
	admin, db := scratch.Open(t, asMySQL), Pin(t, scratch.Open(t, asMySQL, role(t, scratch, "CREATE ON SCHEMA public")))
	Exec(t, db, "CREATE TABLE lens (id INT PRIMARY KEY, n INT)", fmt.Sprintf(children, "photo", "lens"),
		"INSERT INTO lens VALUES (1, 0), (2, 0), (3, 0)", "INSERT INTO photo VALUES (1), (2), (3)")
	for _, write := range []string{"REPLACE INTO lens VALUES (1, 1)", "UPDATE lens SET id = 4 WHERE id = 2", "DELETE FROM lens WHERE id = 1"} {
		Exec(t, db, "SET foreign_key_checks = 0", write, "SET foreign_key_checks = 1")
	}
	Exec(t, db, "DELETE FROM lens WHERE id = 3")
	Want(t, db, "1; 2", "SELECT id FROM photo ORDER BY id")
	Want(t, scratch.Bare(t), "photo_ibfk_1", "SELECT conname FROM pg_constraint WHERE contype = 'f'")

	Exec(t, admin, "CREATE TABLE maker (id INT PRIMARY KEY, n INT)", fmt.Sprintf(children, "model", "maker"))
	Exec(t, scratch.Bare(t), "GRANT SELECT, UPDATE, DELETE ON maker TO "+scratch.Name)
	Exec(t, db, "SET foreign_key_checks = 0", "UPDATE maker SET n = 1 WHERE id = 1")
	WantError(t, db, 1235, "DELETE FROM maker")
}

func TestNativeSQLKeepsEmulatedKeys(t *testing.T) {
	for backend, option := range map[string]string{Postgres: "", SQLite: "&_pragma=foreign_keys(1)"} {
		t.Run(backend, func(t *testing.T) {
			scratch := New(t, backend)
			createRooms(t, scratch.Open(t, asMySQL))
			scratch.DSN += option
			native := scratch.Open(t)
			Exec(t, native, "INSERT INTO booking VALUES (1), (2)", "DELETE FROM slot WHERE room = 1")
			refused := []string{"INSERT INTO booking VALUES (7)", "UPDATE slot SET room = 9 WHERE room = 2"}
			if backend == Postgres {
				refused = append(refused, "TRUNCATE slot", "DROP TABLE slot")
			}
			for _, statement := range refused {
				if _, err := native.ExecContext(t.Context(), statement); err == nil {
					t.Errorf("%s broke the key", statement)
				}
			}
			Want(t, native, "2", "SELECT room FROM booking")
			Exec(t, native, "DROP TABLE booking", "DELETE FROM slot")
		})
	}
}

func TestPostgresDumpRestores(t *testing.T) {
	const long = "сводка_остатков_по_всем_складам_сети_за_год"
	from, to := New(t, Postgres), New(t, Postgres)
	db := from.Open(t, asMySQL)
	createRooms(t, db)
	Exec(t, db, "CREATE TABLE "+long+" (n INT)")
	_, err := Program(t, from.PgDump(t), "psql", "--no-psqlrc", "--set", "ON_ERROR_STOP=1", "--dbname", to.DSN)
	Must(t, err)
	db = to.Open(t, asMySQL)
	wantRooms(t, db)
	Exec(t, db, "DROP TABLE booking, town, slot, land")
	Want(t, db, long, "SHOW TABLES")
	Want(t, to.Bare(t), "0", "SELECT count(*) FROM (SELECT proname FROM pg_proc UNION ALL SELECT relname FROM pg_class) o WHERE proname LIKE 'sproc_foreign%'")
}

func TestSQLiteProgramReadsAndDumps(t *testing.T) {
	from, to := New(t, SQLite), New(t, SQLite)
	file := func(db DB) string { path, _, _ := strings.Cut(strings.TrimPrefix(db.DSN, "file:"), "?"); return path }
	db := from.Open(t, asMySQL)
	createRooms(t, db)
	Exec(t, db, "CREATE DATABASE staff", "CREATE TABLE staff.clerk (id INT PRIMARY KEY)", "CREATE TABLE desk (clerk INT REFERENCES staff.clerk (id))")
	if got, err := Program(t, "SELECT count(*) FROM slot LEFT JOIN booking USING (room) LEFT JOIN desk", "sqlite3", file(from)); got != "3\n" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	dump, err := Program(t, ".dump", "sqlite3", file(from))
	Must(t, err)
	_, _ = Program(t, dump, "sqlite3", file(to)) // it reports the twins, which it cannot make
	db = to.Open(t, asMySQL)
	wantRooms(t, db)
	WantError(t, db, 1452, "INSERT INTO desk VALUES (1)")
}

func TestRolledBackKeyIsNotGivenOutAgain(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t, asMySQL)
		Exec(t, db, "CREATE TABLE trail (id INT AUTO_INCREMENT PRIMARY KEY, n INT)")
		tx := Begin(t, db)
		Exec(t, tx, "INSERT INTO trail (n) VALUES (1), (2)")
		Must(t, tx.Rollback())
		Exec(t, scratch.Open(t, asMySQL), "INSERT INTO trail (n) VALUES (3)")
		Want(t, db, "3|3", "SELECT * FROM trail")
	})
}
