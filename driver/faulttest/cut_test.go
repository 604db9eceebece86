package faulttest

import (
	"context"
	"database/sql"
	sqldriver "database/sql/driver"
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

// Each of these moves 1 from the first account to the second, and notes it in
// the journal, all or nothing. They differ in what makes that so.
var transfers = []string{
	`CREATE PROCEDURE by_transaction(entry INT)
	BEGIN
		DECLARE funds INT;
		DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN ROLLBACK; RESIGNAL; END;
		START TRANSACTION;
		UPDATE account SET balance = balance - 1 WHERE id = 1;
		SELECT balance INTO funds FROM account WHERE id = 1;
		UPDATE account SET balance = balance + 1 WHERE id = 2;
		INSERT INTO journal VALUES (entry);
		COMMIT;
	END`,
	`CREATE PROCEDURE by_block(entry INT)
	BEGIN
		DECLARE CONTINUE HANDLER FOR SQLEXCEPTION INSERT INTO journal VALUES (-1);
		BEGIN ATOMIC
			UPDATE account SET balance = balance - 1 WHERE id = 1;
			UPDATE account SET balance = balance + 1 WHERE id = 2;
			INSERT INTO journal VALUES (entry);
		END;
	END`,
	"CREATE TABLE request (entry INT)",
	`CREATE TRIGGER requested AFTER INSERT ON request FOR EACH ROW
	BEGIN
		UPDATE account SET balance = balance - 1 WHERE id = 1;
		UPDATE account SET balance = balance + 1 WHERE id = 2;
		INSERT INTO journal VALUES (NEW.entry);
	END`,
	"CREATE PROCEDURE by_trigger(entry INT) INSERT INTO request VALUES (entry)",
}

// A fault strikes one trip, and reports whether the relay is to cut it.
type fault struct {
	name   string
	answer bool
	strike func(cancel context.CancelFunc) (cut bool)
	number uint16
}

var faults = []fault{
	{"request cut", false, func(context.CancelFunc) bool { return true }, 2013},
	{"answer cut", true, func(context.CancelFunc) bool { return true }, 2013},
	{"cancelled", false, func(cancel context.CancelFunc) bool { cancel(); return false }, 1317},
}

func TestFaultAtEveryRoundTrip(t *testing.T) {
	eachServer(t, func(t *testing.T, scratch DB) {
		bank(t, scratch, transfers...)
		audit := audit{scratch: scratch, db: single(t, scratch)}
		Must(t, audit.db.Ping())
		relay := scratch.Relay(t, 0)
		goroutines := runtime.NumGoroutine()
		db := single(t, relay.DB)
		for _, routine := range []string{"by_transaction", "by_block", "by_trigger"} {
			for _, f := range faults {
				trip := int64(1)
				for audit.strike(t, relay, db, routine, f, trip) {
					trip++
				}
				if trip < 3 {
					t.Errorf("%s, %s: only %d round trips were seen", routine, f.name, trip-1)
				}
			}
		}
		Must(t, db.Close())
		eventually(t, "the pool's goroutines have ended", func() bool { return runtime.NumGoroutine() <= goroutines })
	})
}

// An audit makes transfers and checks the books after each.
type audit struct {
	scratch DB
	db      *sql.DB
	entry   int
}

// strike makes a transfer with a fault at one of its round trips, and reports
// whether it has that many.
func (a *audit) strike(t *testing.T, relay *Relay, db *sql.DB, routine string, f fault, trip int64) bool {
	t.Helper()
	call := a.scratch.Bind("CALL " + routine + "(?)")
	_, err := db.ExecContext(t.Context(), call, 0) // the pool has recovered, and its connection is warm
	Must(t, err)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var struck atomic.Bool
	target := relay.Trips() + trip
	relay.Watch(func(at Trip) bool {
		return at.Number >= target && at.Answer == f.answer && !struck.Swap(true) && f.strike(cancel)
	})
	a.entry++
	_, err = db.ExecContext(ctx, call, a.entry)
	relay.Watch(nil)

	where := fmt.Sprintf("%s, %s at round trip %d", routine, f.name, trip)
	if err != nil && (errors.Is(err, sqldriver.ErrBadConn) || number(err) != f.number && !errors.Is(err, context.Canceled)) {
		t.Errorf("%s: %v", where, err)
	}
	a.check(t, where, err == nil)
	return struck.Load()
}

func (a *audit) check(t *testing.T, where string, succeeded bool) {
	t.Helper()
	var first, second, transfers, these int
	Must(t, a.db.QueryRowContext(t.Context(), fmt.Sprintf(`SELECT
		(SELECT balance FROM account WHERE id = 1), (SELECT balance FROM account WHERE id = 2),
		(SELECT COUNT(*) FROM journal), (SELECT COUNT(*) FROM journal WHERE entry = %d)`, a.entry)).Scan(&first, &second, &transfers, &these))
	if first != 100-transfers || second != 100+transfers || these > 1 || succeeded && these == 0 {
		t.Fatalf("%s: balances of %d and %d after %d transfers; this one ran %d times, and reported success: %t",
			where, first, second, transfers, these, succeeded)
	}
}

// A new connection reads the catalog and describes tables between its writes.
func TestCutOnANewConnection(t *testing.T) {
	t.Parallel()
	eachServer(t, func(t *testing.T, scratch DB) {
		bank(t, scratch, transfers...)
		audit, relay := audit{scratch: scratch, db: single(t, scratch)}, scratch.Relay(t, 0)
		for trip, struck := int64(1), true; struck; trip++ {
			db := single(t, relay.DB)
			Must(t, db.Ping())
			target := relay.Trips() + trip
			relay.Watch(func(at Trip) bool { return at.Answer && at.Number == target })
			audit.entry++
			_, err := db.ExecContext(t.Context(), fmt.Sprintf("CALL by_transaction(%d)", audit.entry))
			if struck = relay.Trips() >= target; err != nil && number(err) != 2013 {
				t.Errorf("round trip %d: %v", trip, err)
			}
			relay.Watch(nil)
			audit.check(t, fmt.Sprint("round trip ", trip), err == nil)
			Must(t, db.Close())
		}
	})
}

func TestCutInsideATransaction(t *testing.T) {
	t.Parallel()
	eachServer(t, func(t *testing.T, scratch DB) {
		bank(t, scratch, transfers...)
		relay := scratch.Relay(t, 0)
		db := single(t, relay.DB)
		tx := Begin(t, db)
		Exec(t, tx, "CALL by_block(1)")
		relay.Watch(func(Trip) bool { return true })
		WantError(t, tx, 2013, "CALL by_block(2)")
		relay.Watch(nil)
		if _, err := tx.ExecContext(t.Context(), "CALL by_block(3)"); err == nil {
			t.Error("a call succeeded after the cut")
		}
		wantNumber(t, tx.Commit(), 2013)
		Want(t, db, "100; 100", balances)
		Want(t, db, "", entries)
	})
}
