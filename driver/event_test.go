package driver_test

import (
	"context"
	"database/sql"
	"log/slog"
	"strings"
	"testing"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/mysql"
	"github.com/sproc/sproc/driver/postgres"
	"github.com/sproc/sproc/driver/sqlite"
	. "github.com/sproc/sproc/internal/testdb"
)

func openWith(t *testing.T, scratch DB, options ...driver.Option) *sql.DB {
	t.Helper()
	dialects := map[string]driver.Dialect{Postgres: postgres.Dialect(), MySQL: mysql.Dialect(), SQLite: sqlite.Dialect()}
	connector, err := driver.Open(dialects[scratch.Backend], scratch.DSN, options...)
	Must(t, err)
	db := sql.OpenDB(connector)
	t.Cleanup(func() { Must(t, db.Close()) })
	return db
}

// eachInParallel is Each for tests that mostly wait.
func eachInParallel(t *testing.T, test func(t *testing.T, db DB)) {
	t.Helper()
	Each(t, func(t *testing.T, scratch DB) {
		t.Parallel()
		test(t, scratch)
	})
}

func TestThreeSchedulersNeverRunAnOccurrenceTwice(t *testing.T) {
	eachInParallel(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t, "sproc_sql=mysql")
		Exec(t, db, "CREATE TABLE runs (event VARCHAR(9))")
		for range 3 {
			scratch.Open(t, "sproc_events=on")
		}
		// Three occurrences at most, of which a busy machine may miss some.
		Exec(t, db, `CREATE EVENT tick ON SCHEDULE EVERY 1 SECOND STARTS NOW() + INTERVAL 1 SECOND ENDS NOW() + INTERVAL 3 SECOND
		  ON COMPLETION PRESERVE DO INSERT INTO runs VALUES ('tick')`)
		for _, name := range strings.Fields("a b c d e") {
			Exec(t, db, "CREATE EVENT "+name+" ON SCHEDULE AT NOW() + INTERVAL 1 SECOND DO INSERT INTO runs VALUES ('"+name+"')")
		}
		Await(t, db, "tick|DISABLED|1", "SELECT event_name, status, last_executed IS NOT NULL FROM information_schema.events WHERE event_schema = DATABASE()")
		Await(t, db, "a; b; c; d; e", "SELECT event FROM runs WHERE event <> 'tick' ORDER BY event")
		Want(t, db, "1", "SELECT COUNT(*) BETWEEN 1 AND 3 FROM runs WHERE event = 'tick'")
	})
}

// A logSink sends the attributes of each record.
type logSink struct {
	slog.Handler
	records chan string
}

func (s logSink) Handle(_ context.Context, r slog.Record) error {
	var text strings.Builder
	r.Attrs(func(a slog.Attr) bool { text.WriteString(a.String() + " "); return true })
	s.records <- text.String()
	return nil
}

func TestEventFailureIsLoggedAndVisible(t *testing.T) {
	eachInParallel(t, func(t *testing.T, scratch DB) {
		sink := logSink{slog.Default().Handler(), make(chan string, 100)}
		db := openWith(t, scratch, driver.WithMySQL(), driver.WithEvents(), driver.WithLogger(slog.New(sink)))
		Exec(t, db, "CREATE TABLE t (n INT)", `CREATE EVENT failing ON SCHEDULE AT NOW() + INTERVAL 1 SECOND ON COMPLETION PRESERVE
		  DO BEGIN START TRANSACTION; INSERT INTO t VALUES (1); SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'no luck'; END`)
		Await(t, db, "1", "SELECT last_error LIKE 'Error 1644 (45000): no luck%' FROM information_schema.events WHERE event_schema = DATABASE()")
		if record := <-sink.records; !strings.Contains(record, "event=failing") || !strings.Contains(record, "no luck") {
			t.Errorf("logged %s", record)
		}
		Want(t, db, "0", "SELECT COUNT(*) FROM t")
	})
}

func TestCloseStopsARunningEventAndBlocksNoLaterOne(t *testing.T) {
	eachInParallel(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t, "sproc_sql=mysql")
		Exec(t, db, "CREATE TABLE runs (n INT)", "CREATE EVENT stuck ON SCHEDULE EVERY 1 SECOND DO BEGIN INSERT INTO runs VALUES (1); DO SLEEP(3600); END",
			"CREATE EVENT missed ON SCHEDULE EVERY 1 DAY STARTS NOW() - INTERVAL 1 HOUR DO INSERT INTO runs VALUES (2)",
			"CREATE EVENT off ON SCHEDULE EVERY 1 SECOND DISABLE DO INSERT INTO runs VALUES (2)")
		for range 2 {
			scheduler := openWith(t, scratch, driver.WithEvents(), driver.WithLogger(slog.New(slog.DiscardHandler)))
			Await(t, db, "1", "SELECT MAX(n) FROM runs")
			Must(t, scheduler.Close())
			Exec(t, db, "DELETE FROM runs WHERE n = 1")
		}
		Want(t, db, "", "SELECT n FROM runs")
	})
}

func TestEventDefinitions(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		conn := Pin(t, scratch.Open(t, "sproc_sql=mysql"))
		const events = "SELECT event_name, interval_value, interval_field, CAST(starts AS CHAR), status, on_completion, event_definition " +
			"FROM information_schema.events WHERE event_schema = DATABASE()"
		// The dates are in the past, where they will stay. A schedule with no end is still live.
		Exec(t, conn, "CREATE EVENT e ON SCHEDULE EVERY '1:30' HOUR_MINUTE STARTS '2009-01-31 10:00:00' DO DO 1")
		Want(t, conn, "e|1:30|HOUR_MINUTE|2009-01-31 10:00:00|ENABLED|NOT PRESERVE|DO 1", events)
		Exec(t, conn, "ALTER EVENT e ON COMPLETION PRESERVE RENAME TO f DISABLE DO DO 2")
		const altered = "f|1:30|HOUR_MINUTE|2009-01-31 10:00:00|DISABLED|PRESERVE|DO 2"
		Want(t, conn, altered, events)

		shown, err := Text(t.Context(), conn, "SHOW CREATE EVENT f")
		Must(t, err)
		Exec(t, conn, "DROP EVENT f", strings.Split(shown, "|")[3])
		Want(t, conn, altered, events)

		for number, statement := range map[uint16]string{
			1537: "CREATE EVENT F ON SCHEDULE EVERY 1 DAY DO DO 1",
			1539: "DROP EVENT e",
			1542: "CREATE EVENT g ON SCHEDULE EVERY 0 DAY DO DO 1",
			1543: "CREATE EVENT g ON SCHEDULE EVERY 1 DAY STARTS '2009-01-02' ENDS '2009-01-01' DO DO 1",
			1525: "CREATE EVENT g ON SCHEDULE AT 'soon' DO DO 1",
			1551: "ALTER EVENT f RENAME TO f",
		} {
			WantError(t, conn, number, statement)
		}
		Exec(t, conn, "CREATE EVENT past ON SCHEDULE AT '2001-01-01' DO DO 1")
		Want(t, conn, altered, events)
	})
}
