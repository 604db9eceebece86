package driver_test

import (
	"context"
	"database/sql"
	sqldriver "database/sql/driver"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/driver"
	. "github.com/sproc/sproc/internal/testdb"
)

func TestExternalRoutines(t *testing.T) {
	broken := errors.New("out of ink")
	Each(t, func(t *testing.T, scratch DB) {
		db := openWith(t, scratch,
			driver.WithExternal("shout", func(_ context.Context, args []sqldriver.Value) (sqldriver.Value, error) {
				return strings.ToUpper(args[0].(string)), nil
			}),
			driver.WithExternal("halve", func(_ context.Context, args []sqldriver.Value) (sqldriver.Value, error) {
				switch n := args[0].(int64); {
				case n < 0:
					return nil, broken
				case n%2 == 1:
					return nil, &driver.Error{Number: 5001, SQLState: "45000", Message: "odd"}
				default:
					args[0] = n / 2
					return nil, nil
				}
			}))
		Exec(t, db, "CREATE TABLE t (s VARCHAR(5))", "INSERT INTO t VALUES ('a'), ('b')",
			"CREATE FUNCTION shout(s TEXT) RETURNS TEXT DETERMINISTIC LANGUAGE GO EXTERNAL NAME 'shout'",
			"CREATE PROCEDURE halve(INOUT n INT) LANGUAGE GO EXTERNAL NAME 'halve'",
			"CREATE PROCEDURE unbound() LANGUAGE GO EXTERNAL NAME 'nobody'",
			"CREATE PROCEDURE odd_part(n INT) BEGIN DECLARE EXIT HANDLER FOR 5001 SELECT n; LOOP CALL halve(n); END LOOP; END")
		Want(t, db, "B", "SELECT shout(s) FROM t WHERE shout(s) > 'A'")
		Want(t, db, "3", "CALL odd_part(24)")
		if e := ErrorOf(t, db, 1105, "CALL odd_part(-1)"); !errors.Is(e, broken) {
			t.Errorf("%v does not wrap the function's error", e)
		}
		WantError(t, db, 1127, "CALL unbound()")
	})
}

type recorder struct{ events []string }

func (r *recorder) Trace(_ context.Context, e *driver.Event) {
	line := fmt.Sprint(e.Kind, " ", e.Routine.Name, ":", e.Line, " depth ", e.Depth)
	if e.Kind == driver.EventHandler {
		line += fmt.Sprint(" ", e.Stack()[0].Variables)
	}
	r.events = append(r.events, line)
}

func TestTracerSeesEveryStep(t *testing.T) {
	var r recorder
	db := openWith(t, New(t, SQLite), driver.WithTracer(&r))
	Exec(t, db, "CREATE FUNCTION f() RETURNS INT\nRETURN 7", `CREATE PROCEDURE p(n INT) BEGIN
	  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION
	    SET n = 0;
	  SET n = f();
	  SIGNAL SQLSTATE '45000';
	END`, "CALL p(1)")
	want := []string{
		"call p:1 depth 1", "statement p:4 depth 1",
		"call f:1 depth 2", "statement f:2 depth 2", "return f:2 depth 2",
		"statement p:5 depth 1", "handler p:3 depth 1 [{n int 7 false}]", "statement p:3 depth 1", "return p:6 depth 1",
	}
	if !slices.Equal(r.events, want) {
		t.Errorf("got\n%s", strings.Join(r.events, "\n"))
	}
}

func TestBadDSNKeysAreRefused(t *testing.T) {
	for _, key := range []string{"sproc_sql=oracle", "sproc_cache_ttl=soon", "sproc_colour=on"} {
		name, _, _ := strings.Cut(key, "=")
		if _, err := sql.Open("sproc+sqlite", ":memory:?"+key); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", key, err)
		}
	}
}
