package interleave

import (
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
)

// A world is a database with the programs, and the connections that run them.
type world struct {
	t     *testing.T
	db    testdb.DB
	admin *sql.DB // the backend's own driver
	conns [2]*sql.Conn
}

// newWorld defines the programs through pool, which reads MySQL's SQL.
func newWorld(t *testing.T, db testdb.DB, pool *sql.DB, programs []program) *world {
	w := &world{t: t, db: db, admin: db.Bare(t)}
	if db.Backend == testdb.Postgres {
		testdb.Exec(t, w.admin, "ALTER DATABASE "+db.Name+" SET deadlock_timeout = '20ms'")
	}
	testdb.Exec(t, pool, slices.Concat(schema, fill)...)
	for _, p := range programs {
		testdb.Exec(t, pool, p.definition()...)
	}
	if db.Backend == testdb.MySQL {
		testdb.Exec(t, w.admin, "ANALYZE TABLE account, item, invoice")
	}
	for who := range w.conns {
		w.conns[who] = testdb.Pin(t, pool)
	}
	return w
}

// An outcome is what happened in a run of a schedule.
type outcome struct {
	// events has a line for each wait and for each step that finished, and then
	// one for each table.
	events    []string
	snapshots snapshots
	waits     int
	// deadlock is how many events came before the step that ended in a deadlock, or -1.
	deadlock int
}

// A started is a step that has not been seen to finish.
type started struct {
	step
	*testdb.Running
}

// run runs a schedule at a level, or at the backend's default one if that is empty.
func (w *world) run(s schedule, level string) outcome {
	testdb.Exec(w.t, w.admin, reset...)
	for _, conn := range w.conns {
		if level != "" {
			testdb.Exec(w.t, conn, "SET SESSION TRANSACTION ISOLATION LEVEL "+level)
		}
	}
	o := outcome{deadlock: -1}
	var waiting [2]*started
	for steps := slices.Clone(s.steps); len(steps) > 0; {
		i := slices.IndexFunc(steps, func(s step) bool { return waiting[s.who] == nil })
		if i < 0 {
			w.t.Fatalf("a step waits for ever:\n%s%s", s, strings.Join(o.events, "\n"))
		}
		next, before := steps[i], len(o.events)
		steps = slices.Delete(steps, i, i+1)
		o.snapshots.start(next)
		waiting[next.who] = &started{next, w.db.Start(w.t, w.conns[next.who], next.sql)}
		for _, who := range []int{next.who, 1 - next.who} {
			switch r := waiting[who]; {
			case r == nil:
			case !r.Waiting():
				waiting[who] = nil
				o.finish(r, before)
			case who == next.who:
				o.events, o.waits = append(o.events, fmt.Sprintf("%d: %s waits", who, r.sql)), o.waits+1
			}
		}
	}
	for _, table := range stored {
		order := []string{"1", "2", "3"}[:table.width]
		text, err := testdb.Text(w.t.Context(), w.admin, "SELECT * FROM "+table.name+" ORDER BY "+strings.Join(order, ", "))
		testdb.Must(w.t, err)
		rows := strings.Split(text, "; ")
		if len(rows) >= filled { // the rows in between never change
			rows = slices.Delete(rows, used, filled-1)
		}
		slices.Sort(rows) // the backends sort NULL differently
		o.events = append(o.events, table.name+": "+strings.Join(rows, "; "))
	}
	return o
}

// finish records the end of a step. Before is how many events there were when the
// latest step started.
func (o *outcome) finish(r *started, before int) {
	text, err := r.Wait()
	if err != nil {
		text = err.Error()
		if e, ok := errors.AsType[*mysql.MySQLError](err); ok {
			text = fmt.Sprint("error ", e.Number)
		}
		if e := sqlerr.As(err); e != nil {
			text = fmt.Sprint("error ", e.Number)
		}
	}
	if text == "error 1213" && o.deadlock < 0 {
		o.deadlock = before
	}
	o.events = append(o.events, fmt.Sprintf("%d: %s gives %q", r.who, r.sql, text))
	o.snapshots.finish(r.step)
}
