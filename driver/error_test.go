package driver_test

import (
	"context"
	"database/sql"
	sqldriver "database/sql/driver"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"testing"
	"testing/fstest"
	"time"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/sproctest"
	. "github.com/sproc/sproc/internal/testdb"
)

// assertError checks that err is itself a *driver.Error, and does not merely wrap one.
func assertError(t *testing.T, path string, err error, number uint16) *driver.Error {
	t.Helper()
	e, ok := err.(*driver.Error) //nolint:errorlint // the assertion is what is tested
	if !ok || e.Number != number {
		t.Fatalf("%s: got %T %[2]v, want a *driver.Error with the number %d", path, err, number)
	}
	return e
}

func findError(t *testing.T, path string, err error, number uint16) {
	t.Helper()
	if e, ok := errors.AsType[*driver.Error](err); !ok || e.Number != number {
		t.Errorf("%s: got %T %[2]v, want it to wrap a *driver.Error with the number %d", path, err, number)
	}
}

func TestEveryPathReturnsADriverError(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t)
		Exec(t, db, "CREATE TABLE t (id INT PRIMARY KEY)", "INSERT INTO t VALUES (1)",
			"CREATE PROCEDURE early() INSERT INTO t VALUES (1)",
			"CREATE PROCEDURE late() BEGIN SELECT 1; CALL early(); END",
			"CREATE PROCEDURE spin() LOOP DO 0; END LOOP")

		_, err := db.Exec("CALL early()")
		e := assertError(t, "Exec", err, 1062)
		_, bare := db.Exec("INSERT INTO t VALUES (1)")
		if _, ours := errors.AsType[*driver.Error](bare); ours || fmt.Sprintf("%T", e.Unwrap()) != fmt.Sprintf("%T", bare) {
			t.Errorf("the cause is a %T, and the pass-through error a %T", e.Unwrap(), bare)
		}
		_, err = db.Exec("CALL early(); CALL early()")
		_ = assertError(t, "a script", err, 1062)
		_ = assertError(t, "Query", db.QueryRow("CALL early()").Err(), 1062)
		_, err = db.Exec("CALL early(?)", sql.Out{Dest: 1})
		_ = assertError(t, "an argument", err, 1210)

		stmt, err := db.Prepare("CALL early()")
		Must(t, err)
		_, err = stmt.Exec()
		_ = assertError(t, "Stmt.Exec", err, 1062)
		_ = assertError(t, "Stmt.Query", stmt.QueryRow().Err(), 1062)
		Must(t, stmt.Close())

		for path, finish := range map[string]func(*sql.Rows) error{
			"Next":          func(rows *sql.Rows) error { rows.Next(); rows.Next(); return rows.Err() },
			"NextResultSet": func(rows *sql.Rows) error { rows.NextResultSet(); return rows.Err() },
			"Close":         (*sql.Rows).Close,
		} {
			rows, err := db.Query("CALL late()")
			Must(t, err)
			_ = assertError(t, path, finish(rows), 1062)
		}

		findError(t, "Load", driver.Load(t.Context(), db, fstest.MapFS{"a.sql": {Data: []byte("DO 0;\nCALL early();")}}), 1062)

		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		defer cancel()
		conn := Pin(t, db)
		_, err = conn.ExecContext(ctx, "CALL spin()")
		if !errors.Is(assertError(t, "a deadline", err, 1317), context.DeadlineExceeded) {
			t.Errorf("%v does not wrap the context's error", err)
		}
	})
}

func TestCommitReturnsADriverError(t *testing.T) {
	db := New(t, SQLite).Open(t)
	Exec(t, db, "CREATE TABLE t (id INT PRIMARY KEY ON CONFLICT ROLLBACK)",
		"CREATE PROCEDURE p() BEGIN DECLARE CONTINUE HANDLER FOR 1062 DO 0; INSERT INTO t VALUES (1); INSERT INTO t VALUES (1); END")
	tx := Begin(t, db)
	_, _ = tx.Exec("CALL p()")                     // SQLite rolls the transaction back
	if _, ok := tx.Commit().(*driver.Error); !ok { //nolint:errorlint // the assertion is what is tested
		t.Error("Commit did not return a *driver.Error")
	}
}

type tracerFunc func(*driver.Event)

func (f tracerFunc) Trace(_ context.Context, e *driver.Event) { f(e) }

func TestEventsHoldDriverErrors(t *testing.T) {
	var kinds []driver.EventKind
	db := openWith(t, New(t, SQLite), driver.WithTracer(nil), driver.WithTracer(tracerFunc(func(e *driver.Event) {
		if e.Err != nil {
			kinds = append(kinds, e.Kind)
			_ = assertError(t, e.Kind.String(), e.Err, 1644)
		}
	})))
	Exec(t, db, "CREATE PROCEDURE p() BEGIN DECLARE EXIT HANDLER FOR 1644 RESIGNAL; SIGNAL SQLSTATE '45000'; END")
	WantError(t, db, 1644, "CALL p()")
	if !slices.Equal(kinds, []driver.EventKind{driver.EventHandler, driver.EventReturn}) {
		t.Errorf("the events with an error are %v", kinds)
	}
}

// An errorLog is a slog.Handler that sends the errors it is given to a channel.
type errorLog struct {
	slog.Handler
	errors chan error
}

func (l errorLog) Enabled(context.Context, slog.Level) bool { return true }

func (l errorLog) Handle(_ context.Context, r slog.Record) error {
	for attr := range r.Attrs {
		if err, ok := attr.Value.Any().(error); ok {
			select {
			case l.errors <- err:
			default:
			}
		}
	}
	return nil
}

func TestSchedulerLogsDriverErrors(t *testing.T) {
	log := errorLog{slog.DiscardHandler, make(chan error, 1)}
	db := openWith(t, New(t, SQLite), driver.WithEvents(), driver.WithLogger(slog.New(log)))
	Exec(t, db, "CREATE EVENT e ON SCHEDULE EVERY 1 SECOND DO SIGNAL SQLSTATE '45000'")
	select {
	case err := <-log.errors:
		findError(t, "the log", err, 1644)
	case <-time.After(time.Minute):
		t.Error("nothing was logged")
	}
}

const reportCondition = `CREATE PROCEDURE report() BEGIN
  DECLARE EXIT HANDLER FOR SQLSTATE '45123' BEGIN
    GET DIAGNOSTICS CONDITION 1 @number = MYSQL_ERRNO, @message = MESSAGE_TEXT, @table = TABLE_NAME;
    SELECT @number, @message, @table;
  END;
  CALL fail();
END`

func TestHandlersCatchTheApplicationsErrors(t *testing.T) {
	other := New(t, SQLite).Open(t)
	_, signalled := other.Exec("BEGIN NOT ATOMIC SIGNAL SQLSTATE '45123' SET MYSQL_ERRNO = 5001, TABLE_NAME = 't'; END")
	assertError(t, "SIGNAL", signalled, 5001).Message = "changed"
	literal := &driver.Error{Number: 5002, SQLState: "45123", Message: "mine"}

	for name, test := range map[string]struct {
		err  error
		want string
	}{
		"literal":  {literal, "5002|mine|"},
		"wrapped":  {fmt.Errorf("context: %w", literal), "5002|mine|"},
		"joined":   {errors.Join(errors.New("first"), literal), "5002|mine|"},
		"received": {signalled, "5001|changed|t"},
	} {
		t.Run(name, func(t *testing.T) {
			db := openWith(t, New(t, SQLite), driver.WithExternal("fail", func(context.Context, []sqldriver.Value) (sqldriver.Value, error) {
				return nil, test.err
			}))
			Exec(t, db, "CREATE PROCEDURE fail() LANGUAGE GO EXTERNAL NAME 'fail'", reportCondition)
			Want(t, db, test.want, "CALL report()")

			db, mock := sproctest.New(t)
			Exec(t, db, "CREATE PROCEDURE fail() DELETE FROM t", reportCondition)
			mock.ExpectExec("DELETE FROM t").WillReturnError(test.err)
			Want(t, db, test.want, "CALL report()")
		})
	}
	if len(literal.Stack) > 0 || literal.Unwrap() != nil {
		t.Errorf("the application's error was changed to %v", literal)
	}
}

func TestInjectedErrorKeepsItsIdentity(t *testing.T) {
	injected := sproctest.Error(1062)
	_ = assertError(t, "sproctest.Error", injected, 1062)
	for _, options := range [][]driver.Option{nil, {driver.WithMySQL()}} {
		db, mock := sproctest.New(t, options...)
		mock.ExpectExec("DELETE FROM t").WillReturnError(injected)
		if _, err := db.Exec("DELETE FROM t"); !errors.Is(err, injected) {
			t.Errorf("with %d options: got %v, which is not the injected error", len(options), err)
		}
	}
}

// A failingConn is a connector and connection whose every statement fails.
type failingConn struct {
	sqldriver.Conn
	err error
}

func (c *failingConn) Connect(context.Context) (sqldriver.Conn, error) { return c, nil }
func (c *failingConn) Driver() sqldriver.Driver                        { return nil }

func (c *failingConn) ExecContext(context.Context, string, []sqldriver.NamedValue) (sqldriver.Result, error) {
	return nil, c.err
}

func TestPassThroughErrorIsUntouched(t *testing.T) {
	wrapped := &failingConn{err: fmt.Errorf("wrapped: %w", errors.New("refused"))}
	conn, err := driver.Wrap(wrapped, driver.Generic("?")).Connect(t.Context())
	Must(t, err)
	ctx := t.Context()
	allocations := testing.AllocsPerRun(100, func() { _, err = conn.(sqldriver.ExecerContext).ExecContext(ctx, "SELECT 1", nil) })
	if err != wrapped.err || allocations > 0 { //nolint:errorlint // it must be the very same error
		t.Errorf("got %v after %v allocations", err, allocations)
	}
}
