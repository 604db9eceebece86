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
	begin        = "BEGIN"
	commit       = "COMMIT"
	rollback     = "ROLLBACK"
	guard        = "SAVEPOINT sproc_guard"
	releaseGuard = "RELEASE sproc_guard"
	undo         = "ROLLBACK TO sproc_guard; " + releaseGuard
)

// cleanupTimeout bounds the statements that must run even after cancellation.
const cleanupTimeout = 10 * time.Second

// A batch holds the requests of one round trip. They share one Sync message, so
// the server skips every statement that follows a failure.
type batch struct {
	requests  []*dialect.Request
	summaries []wire.Summary
	checked   []*wire.Description
	steps     []step
	sharing   sharing

	pipeline *pgconn.Pipeline
	params   params
	row      []value.Value
}

// A step is one statement of a batch: a request, a statement that wraps one, or
// the check of a table's version.
type step struct {
	index     int // of the first request that has not succeeded if this step fails
	request   *dialect.Request
	isRequest bool              // it is the request itself, not its wrapping
	table     *wire.Description // the table whose version it checks, if any
	undo      string            // the SQL that makes the transaction usable if the step fails
	parsing   *statement        // the statement that it must prepare first, if any
	settles   bool              // it checks that the request's locks are those of the round before
	reused    bool              // it was prepared earlier
	// shared is set if its undo also takes back the requests from first on.
	shared bool
	first  int
}

// A failure is the first error of a batch.
type failure struct {
	step   step
	err    error
	mapped bool   // err is ours or a sink's, and needs no mapping
	undo   string // the SQL that makes the transaction usable again
}

func (b *batch) reset() {
	clear(b.requests)
	clear(b.steps)
	clear(b.row)
	b.sharing = sharing{locked: b.sharing.locked[:0]}
	b.requests, b.summaries, b.checked, b.steps = b.requests[:0], b.summaries[:0], b.checked[:0], b.steps[:0]
}

// flush sends the batch and reads its answers. pgconn reads in the background
// while a long write blocks, so a batch of any size is safe from deadlock.
func (c *conn) flush(ctx context.Context) failure {
	b := &c.batch
	if len(b.summaries) == 1 && len(b.checked) == 0 && b.summaries[0].Needless(c.state()) {
		return failure{} // such as the COMMIT that comes before DDL
	}
	b.pipeline = c.pg.StartPipeline(ctx)
	closed := len(c.statements.closing)
	for _, name := range c.statements.closing {
		b.pipeline.SendDeallocate(name)
	}
	c.statements.closing = c.statements.closing[:0]

	state := c.state()
	if len(b.checked) > 0 {
		c.queueGuarded(step{request: b.requests[0]}, state == dialect.Open, c.queueChecks)
	}
	for i, summary := range b.summaries {
		c.queueRequest(i, state)
		state = summary.After(state)
	}
	c.endSharing()
	result := c.receive(closed)
	for _, s := range b.steps {
		if s.parsing != nil && s.parsing.description == nil {
			c.statements.Remove(s.parsing.source)
		}
	}
	return result
}

// queueChecks adds the checks that the batch's tables are as described. Outside a
// transaction they join the implicit one of the first request, which costs the server less.
func (c *conn) queueChecks(s step) {
	pins := c.encodingPins()
	c.queuePins(s, pins)
	for _, d := range c.batch.checked {
		check := s
		check.table = d
		c.batch.params.set(nil, "")
		c.queue(check, source{sql: d.VersionQuery, expected: d.Version + c.watch.identity}, false)
	}
	c.queueUnpins(s, pins)
}

func (c *conn) queueRequest(i int, state dialect.TxState) {
	b := &c.batch
	r, summary := b.requests[i], b.summaries[i]
	r.Result = dialect.Result{}
	s := step{index: i, request: r}
	var before, after, modes string
	if !c.share(&s, state) {
		before, after = wrapping(r, summary, state, i == len(b.requests)-1)
	}
	if summary.Needless(state) {
		return
	}
	if state == dialect.Idle && summary.Verb != wire.Transact && r.Expect == "" {
		if modes = c.startOptions(dialect.TxOptions{}).Modes(); modes != "" {
			before, after = begin, commit
		}
	}
	if state == dialect.Open {
		c.queueAnalysis(s, summary, state)
		c.queueLocks(s, summary, state)
	}
	if before != "" {
		c.queuePlain(s, before+modes)
	}
	switch before {
	case guard:
		s.undo = undo
	case begin:
		s.undo = rollback
	}
	if c.pooled && summary.Verb != wire.Transact && state != dialect.Failed {
		c.queueSettings(s)
	}
	if state == dialect.Idle {
		c.queueAnalysis(s, summary, state)
		c.queueLocks(s, summary, state)
	}
	var pins []pin
	if state != dialect.Failed {
		if pins = c.pinsFor(r, summary); c.optimised && isHarmedByJIT(r, summary.Verb) {
			pins = append(pins, withoutJIT)
		}
	}
	c.queuePins(s, pins)
	request, text := s, source{sql: r.SQL}
	request.isRequest = true
	if r.Control != dialect.NoControl {
		text.sql = summary.Standard(quote)
	} else if r.Expect != "" {
		text.expected = r.Expect + c.watch.identity
	}
	b.params.set(r.Args, "")
	c.queue(request, text, r.Unprepared || summary.Verb == wire.Other)
	if state != dialect.Idle || r.Expect != "" { // any other request ends its own transaction
		c.queueUnpins(s, pins)
	}
	if summary.Options.Snapshot {
		after = "SELECT" // a transaction's first query takes its snapshot
	}
	if after != "" {
		c.queuePlain(s, after)
	}
}

// wrapping returns the statements to send before and after a request, so that
// it behaves in a batch as it would alone. Outside a transaction it must commit
// by itself, and inside one a guarded request needs a savepoint.
func wrapping(r *dialect.Request, summary wire.Summary, state dialect.TxState, last bool) (before, after string) {
	guarded := state == dialect.Open && (r.Guard || r.Expect != "")
	switch {
	case summary.Control == dialect.Start && state != dialect.Idle:
		return commit, ""
	case guarded && (summary.Control == dialect.RollbackTo || summary.Control == dialect.Release):
		return guard, "" // on success, the request removes our savepoint too
	case summary.Verb == wire.Transact:
		return "", ""
	case guarded:
		return guard, releaseGuard
	case state == dialect.Idle && !last && r.Expect == "":
		return begin, commit // the last is committed by Sync
	default:
		return "", ""
	}
}

// queueSettings applies our settings until the end of the transaction. Behind a
// pooler, nothing may last longer.
func (c *conn) queueSettings(s step) {
	for name, setting := range c.settings {
		c.batch.params.set([]value.Value{value.String(name), value.String(setting)}, "true")
		c.queue(s, source{sql: setConfig}, true)
	}
}

// queuePlain adds a statement that has no parameters.
func (c *conn) queuePlain(s step, sql string) {
	c.batch.params.set(nil, "")
	c.queue(s, source{sql: sql}, false)
}

// queue adds a statement with the batch's current parameters.
func (c *conn) queue(s step, from source, unprepared bool) {
	b := &c.batch
	values, formats := b.params.values, b.params.formats
	if unprepared || c.pooled {
		b.pipeline.SendQueryParams(from.text(), values, nil, formats, nil)
		b.steps = append(b.steps, s)
		return
	}
	prepared, ok := c.statements.Get(from)
	if !ok {
		prepared = c.statements.add(from)
		b.pipeline.SendPrepare(prepared.name, from.text(), nil)
		s.parsing = prepared
	}
	if s.reused = prepared.description != nil; s.reused {
		b.pipeline.SendQueryStatement(prepared.description, values, formats, nil)
	} else {
		b.pipeline.SendQueryPrepared(prepared.name, values, formats, nil)
	}
	b.steps = append(b.steps, s)
}

// receive sends what is queued and reads the answers. The first closed answers
// are those to the deallocation of prepared statements.
func (c *conn) receive(closed int) (first failure) {
	b := &c.batch
	err := b.pipeline.Sync()
	for ; closed > 0 && err == nil; closed-- {
		_, err = b.pipeline.GetResults()
	}
	at := step{request: b.requests[0]}
	for i := 0; i < len(b.steps) && err == nil; i++ {
		var refused error
		at = b.steps[i]
		if refused, err = b.receiveStep(at, c.decoderFor(at.request)); refused != nil && first.err == nil {
			first = failure{step: at, err: refused, mapped: true}
		}
	}
	if closeErr := b.pipeline.Close(); err == nil && closeErr != nil {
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

// receiveStep reads one answer. Refused is an error that arose on the client,
// from the sink or because a COMMIT rolled back, and err is the server's.
func (b *batch) receiveStep(s step, decode decoder) (refused, err error) {
	answer, err := b.pipeline.GetResults()
	if description, ok := answer.(*pgconn.StatementDescription); ok && s.parsing != nil {
		description.Name = s.parsing.name
		s.parsing.description = description
		answer, err = b.pipeline.GetResults()
	}
	reader, ok := answer.(*pgconn.ResultReader)
	if !ok {
		return nil, err
	}
	if s.isRequest && s.request.Rows != nil && s.request.Expect == "" {
		refused = b.stream(reader, s.request, decode)
	}
	tag, err := reader.Close()
	if !s.isRequest || err != nil {
		return refused, err
	}
	if b.summaries[s.index].Control == dialect.Commit && tag.String() == rollback {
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
func (b *batch) stream(reader *pgconn.ResultReader, r *dialect.Request, decode decoder) error {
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
		b.row = b.row[:0]
		for i, text := range reader.Values() {
			b.row = append(b.row, value.Coerce(decode(text, fields[i].DataTypeOID), columns[i].Type))
		}
		err = r.Rows.Row(b.row)
	}
	return err
}
