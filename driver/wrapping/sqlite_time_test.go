package wrapping

import (
	"context"
	"database/sql"
	sqldriver "database/sql/driver"
	"fmt"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"modernc.org/sqlite"

	"github.com/sproc/sproc/internal/testdb"
)

var (
	noon = time.Date(2024, 6, 1, 12, 0, 0, 0, time.UTC)
	// visits are in order of time, and in the reverse order of their clocks.
	visits = []time.Time{
		noon.Add(-time.Hour).In(time.FixedZone("LINT", 14*3600)), noon.In(time.FixedZone("", 5*3600+1800)), noon.Add(time.Hour).In(time.FixedZone("BIT", -12*3600)),
	}
	timeOptions = []string{
		"sproc_events=off", "_time_format=sqlite", "_time_format=datetime&_timezone=Asia%2FTokyo", "_timezone=America%2FNew_York", "_texttotime=1",
		"_time_integer_format=unix&_inttotime=1", "_time_integer_format=unix_milli&_inttotime=1", "_time_integer_format=unix_nano&_inttotime=1&_timezone=Asia%2FTokyo",
	}
)

// eachTimeFormat runs test with each of the driver's options, on a table of the
// application's and on one from MySQL's DDL, which takes no numbers.
func eachTimeFormat(t *testing.T, test func(t *testing.T, scratch testdb.DB, db *sql.DB)) {
	for _, option := range timeOptions {
		for _, mode := range []string{"native", "mysql"} {
			if mode == "mysql" && strings.Contains(option, "integer") {
				continue
			}
			t.Run(strings.ReplaceAll(option, "%2F", ".")+"/"+mode, func(t *testing.T) {
				scratch := testdb.New(t, testdb.SQLite)
				testdb.Exec(t, scratch.Open(t, "sproc_sql="+mode),
					"CREATE TABLE visit (id INT, at DATETIME, made DATETIME DEFAULT CURRENT_TIMESTAMP)", "CREATE INDEX by_time ON visit (at)")
				db := scratch.Open(t, option)
				db.SetMaxOpenConns(1)
				test(t, scratch, db)
			})
		}
	}
}

func storeVisits(t *testing.T, db *sql.DB) {
	t.Helper()
	for i, at := range visits {
		_, err := db.Exec("INSERT INTO visit (id, at) VALUES (?, ?)", i+1, at)
		testdb.Must(t, err)
	}
}

func wantTime(t *testing.T, db *sql.DB, want time.Time, query string, args ...any) {
	t.Helper()
	var got time.Time
	if err := db.QueryRow(query, args...).Scan(&got); err != nil || !got.Equal(want) {
		t.Errorf("%s: got %v, %v; want %v", query, got, err, want)
	}
}

func TestRoutineReadsTheApplicationsTimes(t *testing.T) {
	eachTimeFormat(t, func(t *testing.T, _ testdb.DB, db *sql.DB) {
		testdb.Exec(t, db, `CREATE PROCEDURE around(a DATETIME) BEGIN
				SELECT id FROM visit WHERE at = a;
				SELECT id FROM visit WHERE at > a;
				SELECT id FROM visit WHERE a >= at ORDER BY at DESC;
				SELECT id FROM visit WHERE at BETWEEN a AND a + INTERVAL 1 HOUR ORDER BY at;
				SELECT id FROM visit WHERE at IN (a, '2000-01-01');
				SELECT COUNT(*) FROM visit x JOIN visit y ON x.at = y.at + INTERVAL 1 HOUR;
				SELECT TIMESTAMPDIFF(MINUTE, MIN(at), MAX(at)) FROM visit;
			END`,
			"CREATE PROCEDURE latest() SELECT at FROM visit ORDER BY at DESC LIMIT 1",
			"CREATE FUNCTION later(a DATETIME, b DATETIME) RETURNS INT RETURN TIMESTAMPDIFF(HOUR, b, a)")
		testdb.Want(t, db, " //  //  //  //  // 0 // NULL", "CALL around(?)", noon)
		storeVisits(t, db)
		testdb.Want(t, db, "2 // 3 // 2; 1 // 2; 3 // 2 // 2 // 120", "CALL around(?)", noon)
		wantTime(t, db, visits[2], "CALL latest()")
		testdb.Want(t, db, "-1; 0; 1", "SELECT later(at, ?) FROM visit ORDER BY id", noon)
		testdb.Want(t, db, "3", "SELECT id FROM visit WHERE later(at, ?) > 0", noon)
	})
}

func TestApplicationReadsARoutinesTimes(t *testing.T) {
	eachTimeFormat(t, func(t *testing.T, _ testdb.DB, db *sql.DB) {
		testdb.Exec(t, db, "CREATE PROCEDURE put(a DATETIME) INSERT INTO visit (id, at) VALUES (9, a)",
			"CREATE PROCEDURE delay() UPDATE visit SET at = at + INTERVAL 1 DAY WHERE id = 1")
		before := time.Now().Add(-time.Second)
		_, err := db.Exec("CALL put(?)", visits[0])
		testdb.Must(t, err)
		wantTime(t, db, visits[0], "SELECT at FROM visit WHERE id = 9")
		var made time.Time
		if err := db.QueryRow("SELECT made FROM visit").Scan(&made); err != nil || made.Before(before) || made.After(time.Now()) {
			t.Errorf("the default is %v, %v", made, err)
		}
		testdb.Exec(t, db, "CREATE TRIGGER shift BEFORE INSERT ON visit FOR EACH ROW SET NEW.at = NEW.at + INTERVAL 1 MINUTE")
		storeVisits(t, db)
		testdb.Exec(t, db, "CALL delay()")
		wantTime(t, db, visits[0].Add(24*time.Hour+time.Minute), "SELECT at FROM visit WHERE id = 1")
	})
}

func TestFractionsOfStoredTimes(t *testing.T) {
	db := testdb.New(t, testdb.SQLite).Open(t)
	testdb.Exec(t, db, "CREATE TABLE visit (id INT, at DATETIME)", "CREATE TABLE archive (id INT, at DATETIME)",
		`CREATE PROCEDURE find(coarse DATETIME, fine DATETIME(6)) BEGIN
			SELECT id FROM visit WHERE at = coarse ORDER BY at;
			SELECT id FROM visit WHERE at = fine;
			INSERT INTO archive SELECT * FROM visit;
		END`)
	early, late := noon.Add(250*time.Millisecond), noon.Add(500*time.Millisecond)
	_, err := db.Exec("INSERT INTO visit VALUES (2, ?), (1, ?), (3, ?)", late, early, time.Now()) // the last has a monotonic clock
	testdb.Must(t, err)
	testdb.Want(t, db, "1; 2 // 2", "CALL find(?, ?)", late, late)
	wantTime(t, db, early, "SELECT at FROM archive WHERE id = 1")
}

func TestViewOfStoredTimesIsForEveryClient(t *testing.T) {
	scratch := testdb.New(t, testdb.SQLite)
	testdb.Exec(t, scratch.Open(t, "sproc_sql=mysql"), "CREATE TABLE visit (id INT, at DATETIME)",
		"CREATE VIEW afternoon AS SELECT id, at FROM visit WHERE at >= '2024-06-01 12:00:00'")
	bare := scratch.Bare(t)
	storeVisits(t, bare)
	testdb.Want(t, bare, "2; 3", "SELECT id FROM afternoon ORDER BY id")
	testdb.Want(t, bare, "0", "SELECT COUNT(*) FROM sqlite_schema WHERE sql LIKE '%sproc_time(%'")
	wantTime(t, bare, visits[2], "SELECT at FROM afternoon WHERE id = 3")
}

func TestTextToTimeLeavesTextAlone(t *testing.T) {
	db := testdb.New(t, testdb.SQLite).Open(t, "_texttotime=1")
	testdb.Exec(t, db, "CREATE TABLE note (body TEXT, n INT)", "INSERT INTO note VALUES ('2024-06-01', 0)",
		"CREATE FUNCTION size(s TEXT) RETURNS INT RETURN LENGTH(s)", "CREATE PROCEDURE show_note() SELECT TRIM(body) FROM note",
		"CREATE TRIGGER count_it BEFORE UPDATE ON note FOR EACH ROW SET NEW.n = size(NEW.body)", "UPDATE note SET body = '2024-06-02'")
	testdb.Want(t, db, "2024-06-02|10", "SELECT * FROM note")
	testdb.Want(t, db, "2024-06-02", "CALL show_note()")
	testdb.Want(t, db, "2024-06-02T00:00:00Z|10", "SELECT trim(body), size(trim(body)) FROM note")
}

// pagesRead returns how many pages of the database a statement visits.
func pagesRead(t *testing.T, c *sql.Conn, statement string, args ...any) (pages int) {
	t.Helper()
	count := func() {
		testdb.Must(t, c.Raw(func(raw any) error {
			status := raw.(interface{ Unwrap() sqldriver.Conn }).Unwrap().(sqlite.DBStatus)
			hits, _, err := status.Status(sqlite.DBStatusCacheHit, true)
			pages = hits
			return err
		}))
	}
	for range 2 { // the first run also reads the catalog and the schema
		count()
		_, err := c.ExecContext(context.Background(), statement, args...)
		testdb.Must(t, err)
	}
	count()
	return pages
}

func TestStoredTimesStayOnTheIndex(t *testing.T) {
	const rows, fewPages = 5000, 50
	eachTimeFormat(t, func(t *testing.T, _ testdb.DB, db *sql.DB) {
		testdb.Exec(t, db, "ALTER TABLE visit ADD padding TEXT", `CREATE PROCEDURE find(a DATETIME) BEGIN
			SELECT padding FROM visit WHERE at = a;
			SELECT padding FROM visit WHERE at BETWEEN a AND a + INTERVAL 1 HOUR;
		END`)
		var args []any
		for i := range rows {
			args = append(args, noon.AddDate(0, 0, i))
		}
		_, err := db.Exec("INSERT INTO visit (at, padding) SELECT column1, hex(zeroblob(100)) FROM (VALUES (?)"+strings.Repeat(", (?)", rows-1)+")", args...)
		testdb.Must(t, err)
		if pages := pagesRead(t, testdb.Pin(t, db), "CALL find(?)", args[rows/2]); pages > fewPages {
			t.Errorf("read %d pages", pages)
		}
	})
	t.Run("sorting MySQL's text", func(t *testing.T) {
		c := testdb.Pin(t, testdb.New(t, testdb.SQLite).Open(t, "sproc_sql=mysql"))
		testdb.Exec(t, c, "CREATE TABLE visit (at DATETIME, padding TEXT, KEY (at))", "ALTER TABLE visit MODIFY at DATETIME(3)", fmt.Sprintf(
			`INSERT INTO visit WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d)
			SELECT TIMESTAMP '2024-06-01 00:00:00' + INTERVAL i SECOND, REPEAT('x', 999) FROM n`, 900))
		if pages := pagesRead(t, c, "SELECT * FROM visit ORDER BY at DESC LIMIT 1"); pages > fewPages {
			t.Errorf("read %d pages", pages)
		}
	})
}
