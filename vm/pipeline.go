package vm

import (
	"errors"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/query"
)

// The most that is queued: statements, and bytes of their parameters' text.
const (
	maxQueued     = 512
	maxQueuedText = 4 << 20
)

// errOutdated says that the catalog is not what the top-level statement
// assumed. Nothing has happened yet, so the statement starts again.
var errOutdated = errors.New("the catalog has changed")

// rewound is the error of a queued statement. The top frame is back at it.
type rewound struct{ err error }

func (r rewound) Error() string { return r.err.Error() }

// A pipeline is what the session has yet to send. All of it belongs to the top
// frame, except for the check.
type pipeline struct {
	conn dialect.Batcher // nil if nothing is ever held back
	// check, if it expects anything, goes before everything else and verifies
	// the catalog's token.
	check  dialect.Request
	queue  []*queued
	text   int
	free   []*queued
	flight []*dialect.Request
}

// A queued is one run of a statement, and the frame as it was before it.
type queued struct {
	direct query.Direct
	params []value.Value
	held   bool // it is in the queue

	pc          int
	values      []value.Value // the slots, then the fields of ROW variables
	positions   []int         // of the cursors
	diagnostics area
}

func (p *pipeline) reserve() *queued {
	last := len(p.free) - 1
	if last < 0 {
		return new(queued)
	}
	q := p.free[last]
	p.free = p.free[:last]
	return q
}

func (p *pipeline) unreserve(q *queued) {
	if q.held {
		return
	}
	clear(q.params)
	clear(q.values)
	*q = queued{params: q.params[:0], values: q.values[:0], positions: q.positions[:0]}
	p.free = append(p.free, q)
}

// accepts reports whether f's instruction may leave its statement in the queue.
func (p *pipeline) accepts(f *frame) bool {
	return p.conn != nil && f.effects == nil && len(f.program.code) > 1
}

// assumeCatalog lets the catalog's check travel with the first statement that p sends.
func (s *Session) assumeCatalog(p *program) {
	if s.pipe.conn == nil || s.Store != nil || len(p.Procedures) == 0 {
		return
	}
	sql, err := s.tables().TokenQuery(s.ctx, s.schema)
	if err != nil {
		return // the ordinary check will report it
	}
	if snapshot := s.catalog.Assume(s.schema); snapshot != nil {
		s.pipe.check = dialect.Request{SQL: sql, Expect: snapshot.Token}
	}
}

func (s *Session) enqueue(f *frame, q *queued) error {
	p := &s.pipe
	if len(p.queue) == maxQueued || p.text > maxQueuedText {
		if err := s.sync(); err != nil {
			return err
		}
	}
	q.held, q.pc, q.diagnostics = true, f.pc, f.diagnostics
	q.values = append(q.values, f.Slots...)
	for _, shape := range f.Shapes {
		if shape.Row != nil {
			q.values = append(q.values, shape.Row.Values...)
		}
	}
	for _, c := range f.cursors {
		q.positions = append(q.positions, c.position)
	}
	for _, v := range q.params {
		if v.Kind().IsText() {
			p.text += len(v.Text())
		}
	}
	p.queue = append(p.queue, q)
	return nil
}

// rewind puts f back as it was when q was queued.
func (q *queued) rewind(f *frame) {
	f.pc, f.diagnostics = q.pc, q.diagnostics
	rest := q.values[copy(f.Slots, q.values):]
	for _, shape := range f.Shapes {
		if shape.Row != nil {
			rest = rest[copy(shape.Row.Values, rest):]
		}
	}
	for i, position := range q.positions {
		f.cursors[i].position = position
	}
}

// sync sends all that is held back. It precedes whatever could be observed, or
// could observe the backend.
func (s *Session) sync() error {
	if len(s.pipe.queue) == 0 && s.pipe.check.Expect == "" {
		return nil
	}
	return s.fly(nil)
}

// syncQueue is sync that lets a lone check wait.
func (s *Session) syncQueue() error {
	if len(s.pipe.queue) == 0 {
		return nil
	}
	return s.fly(nil)
}

// syncWith runs a request, in the same flight as all that is held back.
func (s *Session) syncWith(last *dialect.Request) error {
	if len(s.pipe.queue) == 0 && s.pipe.check.Expect == "" {
		return s.conn.Run(s.ctx, last)
	}
	return s.fly(last)
}

func (s *Session) fly(last *dialect.Request) error {
	p := &s.pipe
	flight, checks := p.flight[:0], 0
	if p.check.Expect != "" {
		flight, checks = append(flight, &p.check), 1
	}
	for _, q := range p.queue {
		flight = append(flight, &q.direct.Request)
	}
	if last != nil {
		flight = append(flight, last)
	}
	done, err := p.conn.RunBatch(s.ctx, flight)
	done -= checks
	switch {
	case err != nil && done < 0:
		s.catalog.Forget()
		if errors.Is(err, dialect.ErrUnexpected) {
			err = errOutdated
		} else {
			err = unchecked{err}
		}
	case err != nil && done < len(p.queue):
		p.queue[done].rewind(s.top)
		err = rewound{err}
	}
	for i, q := range p.queue {
		if i < done && q.direct.Request.Control == dialect.NoControl {
			s.record(q.direct.Outcome())
		} else if i < done {
			s.affected(0)
		}
		q.held = false
		p.unreserve(q)
	}
	p.flight, p.queue, p.text, p.check = flight[:0], p.queue[:0], 0, dialect.Request{}
	return err
}

// unchecked is the error of the catalog's check. It comes before the program,
// so no handler catches it.
type unchecked struct{ error }

func (u unchecked) Unwrap() error { return u.error }
