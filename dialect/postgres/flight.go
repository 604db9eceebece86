package postgres

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// The statements that wrap a request.
const (
	begin    = "BEGIN"
	commit   = "COMMIT"
	rollback = "ROLLBACK"
	guard    = "SAVEPOINT sproc_guard"
	unguard  = "RELEASE sproc_guard"
	undo     = "ROLLBACK TO sproc_guard; " + unguard
)

// cleanupTimeout bounds the statements that must run even after cancellation.
const cleanupTimeout = 10 * time.Second

// A flight is the statements of one round trip. They share one Sync message,
// so that the server skips all that follow a failure.
type flight struct {
	requests []*dialect.Request
	gists    []wire.Gist
	checked  []*wire.Description
	steps    []step

	pipeline *pgconn.Pipeline
	params   params
	row      []value.Value
}

// A step is one statement of a flight.
type step struct {
	index   int // of the request that has not run if this fails
	request *dialect.Request
	own     bool              // it is the request itself, not its wrapping
	table   *wire.Description // what it checks
	undo    string            // what mends the transaction if it fails
	parsing *statement        // what it prepares first
	reused  bool              // it was prepared earlier
}

// A failure is the first error of a flight.
type failure struct {
	step  step
	err   error
	final bool   // err needs no mapping
	undo  string // what mends the transaction
}

func (f *flight) reset() {
	clear(f.requests)
	clear(f.steps)
	clear(f.row)
	f.requests, f.gists, f.checked, f.steps = f.requests[:0], f.gists[:0], f.checked[:0], f.steps[:0]
}

// send writes the flight and reads its answers. pgconn reads in the background
// while a long write blocks, so no size of flight can deadlock.
func (c *conn) send(ctx context.Context) failure {
	f := &c.flight
	f.pipeline = c.pg.StartPipeline(ctx)
	closed := len(c.statements.closing)
	for _, name := range c.statements.closing {
		f.pipeline.SendDeallocate(name)
	}
	c.statements.closing = c.statements.closing[:0]

	state := c.state()
	for _, d := range f.checked {
		c.queueCheck(d, state)
	}
	for i, g := range f.gists {
		c.queueRequest(i, state)
		state = g.After(state)
	}
	result := c.receive(closed)
	for _, s := range f.steps {
		if s.parsing != nil && s.parsing.description == nil {
			c.statements.Remove(s.parsing.source)
		}
	}
	return result
}

// queueCheck adds the check that a table is as described. Outside a transaction
// it joins the implicit one of the first request, which costs the server less.
func (c *conn) queueCheck(d *wire.Description, state dialect.TxState) {
	s := step{request: c.flight.requests[0], table: d}
	if state == dialect.Open {
		c.queueWord(s, guard)
		s.undo = undo
	}
	c.flight.params.set(nil, d.Stamp)
	c.queue(s, source{d.Probe, 1}, false)
	if state == dialect.Open {
		c.queueWord(s, unguard)
	}
}

func (c *conn) queueRequest(i int, state dialect.TxState) {
	f := &c.flight
	r, g := f.requests[i], f.gists[i]
	r.Result = dialect.Result{}
	s := step{index: i, request: r}
	if g.Needless(state) {
		return
	}
	before, after := wrapping(r, g, state, i == len(f.requests)-1)
	if before != "" {
		c.queueWord(s, before)
	}
	if s.undo = rollback; before == guard {
		s.undo = undo
	} else if before != begin {
		s.undo = ""
	}
	if c.pooled && g.Verb != wire.Transact && state != dialect.Failed {
		c.queueSettings(s)
	}
	own, text := s, source{sql: r.SQL}
	own.own = true
	if r.Control != dialect.NoControl {
		text.sql = g.Standard(quote)
	} else if r.Expect != "" {
		text.expected = len(r.Args) + 1
	}
	f.params.set(r.Args, r.Expect)
	c.queue(own, text, r.Unprepared || g.Verb == wire.Other)
	if after != "" {
		c.queueWord(s, after)
	}
}

// wrapping returns the statements that go before and after a request.
func wrapping(r *dialect.Request, g wire.Gist, state dialect.TxState, last bool) (before, after string) {
	guarded := state == dialect.Open && (r.Guard || r.Expect != "")
	switch {
	case g.Starts() && state != dialect.Idle:
		return commit, ""
	case guarded && (g.Control == dialect.RollbackTo || g.Control == dialect.Release):
		return guard, "" // success removes the later savepoint too
	case g.Verb == wire.Transact:
		return "", ""
	case guarded:
		return guard, unguard
	case state == dialect.Idle && !last && r.Expect == "":
		return begin, commit // the last is committed by Sync
	default:
		return "", ""
	}
}

// queueSettings applies our settings for the length of the transaction.
func (c *conn) queueSettings(s step) {
	for name, setting := range c.settings {
		c.flight.params.set([]value.Value{value.String(name), value.String(setting)}, "true")
		c.queue(s, source{sql: setConfig}, true)
	}
}

func (c *conn) queueWord(s step, sql string) {
	c.flight.params.set(nil, "")
	c.queue(s, source{sql: sql}, false)
}

// queue adds a statement with the flight's current parameters.
func (c *conn) queue(s step, from source, once bool) {
	f := &c.flight
	values, formats := f.params.values, f.params.formats
	if once || c.pooled {
		f.pipeline.SendQueryParams(from.text(), values, nil, formats, nil)
		f.steps = append(f.steps, s)
		return
	}
	prepared, ok := c.statements.Get(from)
	if !ok {
		prepared = c.statements.add(from)
		f.pipeline.SendPrepare(prepared.name, from.text(), nil)
		s.parsing = prepared
	}
	if s.reused = prepared.description != nil; s.reused {
		f.pipeline.SendQueryStatement(prepared.description, values, formats, nil)
	} else {
		f.pipeline.SendQueryPrepared(prepared.name, values, formats, nil)
	}
	f.steps = append(f.steps, s)
}

// receive sends what is queued and reads the answers, the first of which
// confirm the closing of statements.
func (c *conn) receive(closed int) (first failure) {
	f := &c.flight
	err := f.pipeline.Sync()
	for ; closed > 0 && err == nil; closed-- {
		_, err = f.pipeline.GetResults()
	}
	at := step{request: f.requests[0]}
	for i := 0; i < len(f.steps) && err == nil; i++ {
		var refused error
		at = f.steps[i]
		if refused, err = f.receiveStep(at); refused != nil && first.err == nil {
			first = failure{step: at, err: refused, final: true}
		}
	}
	if closeErr := f.pipeline.Close(); err == nil && closeErr != nil {
		at, err = step{index: at.index, request: at.request}, closeErr // the commit at Sync failed
	}
	if err != nil {
		if first.err == nil {
			first = failure{step: at, err: err}
		}
		first.undo = at.undo
	}
	return first
}

// receiveStep reads one answer. It returns the client's objection to it, if
// any, apart from the server's error.
func (f *flight) receiveStep(s step) (refused, err error) {
	answer, err := f.pipeline.GetResults()
	if description, ok := answer.(*pgconn.StatementDescription); ok && s.parsing != nil {
		description.Name = s.parsing.name
		s.parsing.description = description
		answer, err = f.pipeline.GetResults()
	}
	reader, ok := answer.(*pgconn.ResultReader)
	if !ok {
		return nil, err
	}
	if s.own && s.request.Rows != nil && s.request.Expect == "" {
		refused = f.stream(reader, s.request)
	}
	tag, err := reader.Close()
	if !s.own || err != nil {
		return refused, err
	}
	if f.gists[s.index].Control == dialect.Commit && tag.String() == rollback {
		return errRolledBack(), nil
	}
	s.request.Result.Affected = tag.RowsAffected()
	return refused, nil
}

func errRolledBack() error {
	return sqlerr.Deadlock.Saying("The transaction was rolled back because a statement in it had failed")
}

// stream passes a result to the request's sink, and returns the sink's error. A
// query that fails before its first row starts no result set.
func (f *flight) stream(reader *pgconn.ResultReader, r *dialect.Request) error {
	fields := reader.FieldDescriptions()
	if len(fields) == 0 {
		return nil
	}
	columns := wire.Columns(r.Columns, len(fields), func(i int) value.Column {
		t, _ := typeOf(fields[i].DataTypeOID, int(fields[i].TypeModifier))
		return value.Column{Name: fields[i].Name, Type: t}
	})
	more := reader.NextRow()
	if !more {
		if _, err := reader.Close(); err != nil {
			return nil //nolint:nilerr // the caller gets it from Close too
		}
	}
	err := r.Rows.Start(columns)
	for ; more && err == nil; more = reader.NextRow() {
		f.row = f.row[:0]
		for i, text := range reader.Values() {
			f.row = append(f.row, value.Coerce(decode(text, fields[i].DataTypeOID), columns[i].Type))
		}
		err = r.Rows.Row(f.row)
	}
	return err
}
