package driver_test

import (
	"testing"
	"time"

	. "github.com/sproc/sproc/internal/testdb"
)

// A write stores the same whether or not a trigger makes it ours.
func TestArgumentsMeanTheSameUnderATrigger(t *testing.T) {
	moment := time.Date(2024, 3, 1, 23, 30, 0, 0, time.FixedZone("", -5*3600))
	cases := map[string]struct {
		columns, marks, read string
		args                 []any
	}{
		Postgres: {"a timestamp, b timestamptz, c date, d boolean, e int[], f jsonb, g uuid, h numeric, i bytea", "$1, $2, $3, $4, $5, $6, $7, $8, $9", "t::text",
			[]any{moment, moment, moment, true, []int{1, 2}, []byte(`{"a": 1}`), "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", 1.25, []byte{0, 255}}},
		SQLite: {"a DATETIME, b TEXT, c BOOLEAN, d BLOB, e DECIMAL(5,2)", "?, ?, ?, ?, ?", "a || b || c || hex(d) || e",
			[]any{moment, moment, true, []byte{0, 255}, 1.25}},
		MySQL: {"a DATETIME, b DATE, c BOOL, d BLOB, e DECIMAL(5,2), f BIGINT UNSIGNED, g TEXT", "?, ?, ?, ?, ?, ?, ?", "CONCAT(a, b, c, HEX(d), e, f, g)",
			[]any{moment, moment.UTC().Truncate(24 * time.Hour), true, []byte{0, 255}, 1.25, uint64(1 << 63), []byte("é")}},
	}
	Each(t, func(t *testing.T, scratch DB) {
		db, c := scratch.Open(t), cases[scratch.Backend]
		Exec(t, db, "CREATE TABLE t ("+c.columns+")", "CREATE PROCEDURE nothing() DO 0")
		for _, then := range []string{"CREATE TRIGGER b BEFORE INSERT ON t FOR EACH ROW CALL nothing()", "DROP TRIGGER b"} {
			_, err := db.Exec("INSERT INTO t VALUES ("+c.marks+")", c.args...)
			Must(t, err)
			Exec(t, db, then)
		}
		rows, err := Text(t.Context(), db, "SELECT DISTINCT "+c.read+" FROM t")
		Must(t, err)
		if count, _ := Text(t.Context(), db, "SELECT COUNT(DISTINCT "+c.read+") FROM t"); count != "1" {
			t.Errorf("stored %s", rows)
		}
	})
}

func TestUpsertUnderATriggerWithClientFoundRows(t *testing.T) {
	db := New(t, MySQL).Open(t, "clientFoundRows=true")
	counted(t, db)
	Exec(t, db, "INSERT INTO item VALUES (1, 1)", "INSERT INTO item VALUES (1, 5) ON DUPLICATE KEY UPDATE n = n + 10")
	Want(t, db, "1|11", tally)
}
