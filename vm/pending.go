package vm

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/batch"
	"github.com/sproc/sproc/vm/internal/query"
)

// A pending is one run of a statement, from the binding of its parameters until
// its outcome is known. If it waits in the batch, it also holds a copy of the
// frame, to which the program returns should the statement fail. All that is in
// the batch belongs to the top frame.
type pending struct {
	ip      *interpreter
	direct  query.Direct
	params  []value.Value
	inBatch bool

	pc          int
	values      []value.Value // the slots, then the fields of ROW variables
	positions   []int         // of the cursors
	diagnostics area
}

func (ip *interpreter) newPending() *pending {
	last := len(ip.sparePending) - 1
	if last < 0 {
		return &pending{ip: ip}
	}
	p := ip.sparePending[last]
	ip.sparePending = ip.sparePending[:last]
	return p
}

// release keeps p's memory for another statement, unless the batch still needs it.
func (p *pending) release() {
	if p.inBatch {
		return
	}
	clear(p.params)
	clear(p.values)
	*p = pending{ip: p.ip, params: p.params[:0], values: p.values[:0], positions: p.positions[:0]}
	p.ip.sparePending = append(p.ip.sparePending, p)
}

// mayBatch reports whether f's instruction may leave its statement in the batch.
// A lone statement has nothing to wait for.
func (ip *interpreter) mayBatch(f *frame) bool {
	return ip.conn.Batch.Enabled() && f.effects == nil && len(f.Program.Instrs) > 1
}

func (p *pending) addToBatch(f *frame) error {
	if err := p.ip.conn.Batch.Add(p.ip.ctx, p); err != nil {
		return err
	}
	p.inBatch, p.pc, p.diagnostics = true, f.pc, f.diagnostics
	p.values = append(p.values, f.Slots...)
	for _, shape := range f.Shapes {
		if shape.Row != nil {
			p.values = append(p.values, shape.Row.Values...)
		}
	}
	for _, c := range f.cursors {
		p.positions = append(p.positions, c.position)
	}
	return nil
}

// Request implements batch.Entry.
func (p *pending) Request() *dialect.Request { return &p.direct.Request }

// Finish implements batch.Entry.
func (p *pending) Finish(outcome batch.Outcome) {
	switch {
	case outcome == batch.Failed:
		p.rewind(p.ip.top)
	case outcome == batch.Skipped:
	case p.direct.Request.Control == dialect.NoControl:
		p.ip.record(p.direct.Outcome())
	default:
		p.ip.affected(0)
	}
	p.inBatch = false
	p.release()
}

// rewind puts f back as it was when p joined the batch.
func (p *pending) rewind(f *frame) {
	f.pc, f.diagnostics = p.pc, p.diagnostics
	rest := p.values[copy(f.Slots, p.values):]
	for _, shape := range f.Shapes {
		if shape.Row != nil {
			rest = rest[copy(shape.Row.Values, rest):]
		}
	}
	for i, position := range p.positions {
		f.cursors[i].position = position
	}
}
