package faulttest

import (
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

// These columns compare by a collation of the backend's until they are upgraded.
func TestFormat1TextOpensAndUpgrades(t *testing.T) {
	t.Parallel()
	for _, backend := range []string{SQLite, Postgres} {
		t.Run(backend, func(t *testing.T) {
			scratch := New(t, backend)
			restoreDump(t, scratch, "format1_text")
			db := single(t, scratch, asMySQL)
			Want(t, db, "3", "SELECT id FROM shelf WHERE label = 'BAY '")
			WantError(t, db, 1062, "INSERT INTO shelf (label) VALUES ('Bay')")
			Exec(t, db, "ALTER TABLE lamp MODIFY state VARCHAR(12)", "INSERT INTO lamp VALUES ('Off')")

			Exec(t, db, "ALTER TABLE shelf FORCE")
			Want(t, db, "3|bay|NULL; 2|b_x|A; 1|Crème|a ", "SELECT * FROM shelf ORDER BY label")
			Want(t, db, "1", "SELECT id FROM shelf WHERE label = 'CREME ' AND code = 'a'")
			WantError(t, db, 1062, "INSERT INTO shelf (label) VALUES ('creme ')")
			Exec(t, db, "INSERT INTO shelf (label) VALUES ('new')")
			Want(t, db, "1", "SELECT id > 3 FROM shelf WHERE label = 'new'")
			Want(t, scratch.Bare(t), "3", "SELECT id FROM shelf WHERE label LIKE 'ba%'")

			// Rows that MySQL would not have admitted stop the upgrade, and stay.
			WantError(t, db, 1062, "ALTER TABLE clash FORCE")
			Want(t, db, "2", "SELECT COUNT(*) FROM clash")

			// Checks and foreign keys go on ignoring case.
			Exec(t, db, "ALTER TABLE lamp FORCE", "ALTER TABLE currency FORCE", "ALTER TABLE price FORCE")
			Exec(t, db, "INSERT INTO lamp VALUES ('oN')", "INSERT INTO price VALUES ('Usd')")
			WantError(t, db, 4025, "INSERT INTO lamp VALUES ('dim')")
			WantError(t, db, 1452, "INSERT INTO price VALUES ('EUR')")
			Exec(t, db, "DELETE FROM currency")
			Want(t, db, "0", "SELECT COUNT(*) FROM price")
		})
	}
}

func TestFormat1TextInAnotherEncodingOpens(t *testing.T) {
	t.Parallel()
	scratch := New(t, Postgres, "ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")
	restoreDump(t, scratch, "format1_latin1")
	db := single(t, scratch, asMySQL)
	Want(t, db, "crème|ça va", "SELECT name, greeting() FROM dish WHERE name = 'Crème'")
	Exec(t, db, "INSERT INTO dish VALUES ('寿司')")
	Want(t, db, "2; 2; 5", "SELECT CHAR_LENGTH(name) FROM dish ORDER BY 1")
	Want(t, scratch.Bare(t), "щи; 寿司", `SELECT name FROM dish WHERE name <> 'crème' ORDER BY name COLLATE "C"`)
}
