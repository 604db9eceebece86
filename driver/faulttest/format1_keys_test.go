package faulttest

import (
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

// Format 1 could not enforce the key of booking, and that of photo has no parent.
func TestFormat1KeysAreBroughtUpToDate(t *testing.T) {
	t.Parallel()
	for _, backend := range []string{SQLite, Postgres} {
		t.Run(backend, func(t *testing.T) {
			scratch := New(t, backend)
			restoreDump(t, scratch, "format1_keys")
			db := single(t, scratch, asMySQL)
			WantError(t, db, 1452, "INSERT INTO town VALUES ('norway')")
			Exec(t, db, "INSERT INTO land VALUES ('chad', 'ABCE', 1) ON DUPLICATE KEY UPDATE hits = 2")
			Want(t, db, "peru", "SELECT code FROM land WHERE hits = 2")

			Exec(t, db, "ALTER TABLE booking FORCE", "DELETE FROM slot WHERE room = 1")
			Want(t, db, "20|2", "SELECT * FROM booking")
			WantError(t, db, 1452, "INSERT INTO booking VALUES (30, 3)")

			Exec(t, db, "CREATE TABLE lens (id INT PRIMARY KEY)")
			WantError(t, db, 1452, "INSERT INTO photo VALUES (1)")

			Exec(t, db, "ALTER TABLE land FORCE", "DELETE FROM land WHERE code = 'peru'", "INSERT INTO town VALUES ('MALÍ')")
			Want(t, db, "2", "SELECT COUNT(*) FROM town")
			Exec(t, db, "ALTER TABLE town FORCE", "DELETE FROM land")
			Want(t, db, "0", "SELECT COUNT(*) FROM town")
		})
	}
}

// Format 1 left it to PostgreSQL to cut long names.
func TestFormat1CutNamesAreFound(t *testing.T) {
	t.Parallel()
	const (
		table  = "сводка_остатков_по_всем_складам_сети_за_год"
		other  = "сводка_остатков_по_всем_складам_сети_за_день"
		column = "a_column_whose_name_fits_but_not_with_the_kind_of_its_rule_"
		schema = "архив_остатков_по_всем_складам_сети_за_год"
	)
	scratch := New(t, Postgres)
	restoreDump(t, scratch, "format1_keys")
	db := single(t, scratch, asMySQL)
	Want(t, db, "7", "SELECT n FROM "+schema+".kept")
	WantError(t, db, 1050, "CREATE TABLE "+table+" (n INT)")
	Exec(t, db, "ALTER TABLE "+table+" MODIFY "+column+" INT", "INSERT INTO "+table+" VALUES (2, 1000)",
		"CREATE TABLE line (id INT, FOREIGN KEY (id) REFERENCES "+table+" (id))")
	WantError(t, db, 1452, "INSERT INTO line VALUES (3)")

	Exec(t, db, "RENAME TABLE "+table+" TO passing, passing TO "+table, "DROP TABLE IF EXISTS "+other, "USE "+schema, "DROP DATABASE "+schema)
	Want(t, db, "1; 1000", "SELECT "+column+" FROM public."+table+" ORDER BY id")
}
