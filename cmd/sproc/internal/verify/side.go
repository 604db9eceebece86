package verify

import (
	"cmp"
	"context"
	"database/sql"
	sqldriver "database/sql/driver"
	"errors"
	"fmt"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/cmd/sproc/internal/database"
	"github.com/sproc/sproc/cmd/sproc/internal/transfer"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/rowset"
	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/internal/sqlerr"
)

// A side is one session on the source or on the target.
type side struct {
	*sql.Conn
	name  string
	setup []string // the statements with which the session begins

	// Only the source has a pool, for the queries that must not disturb the session, and an id.
	pool *sql.DB
	id   int64

	address database.Address
	tracers []driver.Tracer
	session *database.Session // of the target
}

func newSource(address database.Address) *side {
	return &side{name: "source", address: address, pool: sql.OpenDB(address.Bare())}
}

func newTarget(address database.Address, tracers ...driver.Tracer) *side {
	return &side{name: "target", address: address, tracers: tracers}
}

// failed adds the side's name to an error, if there is one.
func (s *side) failed(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the %s: %w", s.name, err)
}

// open starts a new session, and ends the one before.
func (s *side) open(ctx context.Context) (err error) {
	if s.close(); s.pool == nil {
		if s.session, err = s.address.Connect(ctx, s.tracers...); err != nil {
			return err
		}
		s.Conn = s.session.Conn
		return s.exec(ctx, s.setup...)
	}
	if s.Conn, err = s.pool.Conn(ctx); err == nil {
		err = s.QueryRowContext(ctx, "SELECT CONNECTION_ID()").Scan(&s.id)
	}
	if err != nil {
		return s.failed(err)
	}
	// MySQL 8 would show old AUTO_INCREMENT counters. Other servers skip the comment.
	return s.exec(ctx, append([]string{"SET @sproc = NULL /*!80003 , information_schema_stats_expiry = 0 */"}, s.setup...)...)
}

// close ends the session, which rolls back its transaction. An error would only mean that it had ended already.
func (s *side) close() {
	if s.session != nil {
		_ = s.session.Close()
	} else if s.Conn != nil {
		_ = s.Raw(func(any) error { return sqldriver.ErrBadConn }) // this keeps it out of the pool
	}
	s.Conn, s.session = nil, nil
}

func (s *side) exec(ctx context.Context, statements ...string) error {
	for _, text := range statements {
		if _, err := s.ExecContext(ctx, text); err != nil {
			return s.failed(err)
		}
	}
	return nil
}

// each calls visit with every row of a query, and returns its columns.
func each(ctx context.Context, db transfer.Database, query string, visit func(rowset.Row)) ([]rowset.Column, error) {
	rows, err := db.QueryContext(ctx, query)
	if err != nil {
		return nil, err
	}
	columns, err := rowset.Scan(rows, visit)
	return columns, cmp.Or(err, rows.Err(), rows.Close())
}

// firstRow returns the first row of a query, or nil.
func firstRow(ctx context.Context, db transfer.Database, query string) (first rowset.Row, err error) {
	_, err = each(ctx, db, query, func(row rowset.Row) {
		if first == nil {
			first = row
		}
	})
	return first, err
}

// A failure is an error of a statement, after which the session goes on.
type failure struct {
	number  uint16
	message string
}

func (f failure) String() string {
	if f.number == 0 {
		return "none"
	}
	return fmt.Sprintf("%d: %s", f.number, f.message)
}

// failureOf returns the failure that err is, and false if it is nil or has ended the session.
func failureOf(err error) (failure, bool) {
	if e := sqlerr.As(err); e != nil {
		message := e.Message
		if len(e.Stack) > 0 && e.Stack[0].Routine != "" {
			message += " (at " + e.Stack[0].String() + ")"
		}
		return failure{e.Number, message}, !sqlerr.Fatal(e)
	}
	if e, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return failure{e.Number, e.Message}, true
	}
	return failure{}, false
}

// The limits of what an outcome keeps. The rest is only summed up.
const (
	mostSets     = 1000
	roomForRows  = 16 << 20
	killPatience = time.Minute
)

// An outcome is what one statement gave on one side.
type outcome struct {
	sets     []*rowset.Set
	setCount int
	// later sums up the result sets beyond mostSets.
	later   uint64
	failure failure
	took    time.Duration
	late    bool // it was stopped at the time limit, and the session must be opened again
}

// run runs a statement on db, which is the session or a transaction on it. It returns an error
// only if the verification cannot go on.
func (s *side) run(ctx context.Context, db transfer.Database, text string, limit time.Duration) (*outcome, error) {
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	o, start := new(outcome), time.Now()
	rows, err := db.QueryContext(limited, text)
	if err == nil {
		err = cmp.Or(s.collect(rows, o), rows.Err(), rows.Close())
	}
	o.took = time.Since(start)
	if err != nil && limited.Err() != nil {
		o.late = true
		return o, cmp.Or(s.stop(ctx), ctx.Err())
	}
	var survivable bool
	if o.failure, survivable = failureOf(err); err != nil && !survivable {
		return nil, s.failed(fmt.Errorf("%s: %w", text, err))
	}
	return o, nil
}

func (s *side) collect(rows *sql.Rows, o *outcome) (err error) {
	room := roomForRows
	for more := true; more; more = rows.NextResultSet() {
		set := new(rowset.Set)
		if set.Columns, err = rowset.Scan(rows, func(row rowset.Row) { set.Add(row, &room) }); err != nil {
			return err
		}
		// A server may send some rows of a query that then fails. sproc sends none.
		if len(set.Columns) == 0 || s.pool != nil && rows.Err() != nil {
			break
		}
		if o.setCount++; o.setCount <= mostSets {
			o.sets = append(o.sets, set)
		} else {
			o.later = o.later*31 + set.Fingerprint()
		}
	}
	return nil
}

// stop ends the source's session on the server, which would otherwise go on with a statement that
// the client has given up. It waits until the server has undone the session's transaction.
func (s *side) stop(ctx context.Context) error {
	if s.pool == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), killPatience)
	defer cancel()
	_, _ = s.pool.ExecContext(ctx, fmt.Sprint("KILL ", s.id)) // it may have ended by itself, which the loop finds out
	for {
		row, err := firstRow(ctx, s.pool, fmt.Sprint("SELECT 1 FROM information_schema.PROCESSLIST WHERE ID = ", s.id))
		if err != nil {
			return s.failed(fmt.Errorf("stopping connection %d: %w", s.id, err))
		} else if row == nil {
			return nil
		}
		time.Sleep(10 * time.Millisecond)
	}
}
