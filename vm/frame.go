package vm

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
)

const (
	// maxFrames is how deep calls may nest, unless max_sp_recursion_depth is set.
	maxFrames = 10_000
	// maxNesting bounds the Go stack, on which functions nest: it is the sum of
	// the depths of the expressions that may be waiting for one.
	maxNesting = 500_000
	// A statement that waits for a function or trigger holds the backend's stack
	// too, and dynamic statements can recurse without any routine.
	statementNesting = maxNesting / 500
	dynamicNesting   = maxNesting / (2 * maxFrames)

	maxSpare = 64
)

// A frame is one running program.
type frame struct {
	eval.Env
	program *program
	pc      int
	caller  *frame
	cursors []cursor
	// handlers are those that are running, and atomics the blocks that are
	// open, both innermost last.
	handlers []activation
	atomics  []atomicBlock
	// effects is open from an instruction's first call of a function that
	// writes until the instruction ends.
	effects     *scope
	diagnostics area
	result      value.Value
	returned    bool
	lastLine    int  // of the RETURN that ended it
	traced      bool // the tracer has seen it start

	args      []Arg              // behind the placeholders of an anonymous program
	executing *preparedStatement // the statement that it is, if it is one

	depth, nesting int
	// within is the kind of the innermost function or trigger on the stack.
	within syntax.Kind
	// guarded is set if a caller's handler could catch an error of this frame.
	guarded bool
	saved   callerState
}

// callerState is what a routine may change without its caller noticing.
type callerState struct {
	schema          string
	mode            value.Mode
	storing, ignore bool
	clock           time.Time
}

// at returns the instruction that is running.
func (f *frame) at() *instr { return &f.program.code[min(f.pc, len(f.program.code)-1)] }

// catches reports whether a handler could catch an error raised now.
func (f *frame) catches() bool {
	return f.guarded || len(f.program.code) > 0 && f.at().Scope.CatchesErrors
}

func (f *frame) setArgs(args []Arg) {
	f.args, f.Args = args, f.Args[:0]
	for _, arg := range args {
		f.Args = append(f.Args, arg.Value)
	}
}

// push starts a frame, in which every variable is NULL.
func (s *Session) push(p *program, schema string) (*frame, error) {
	if err := s.checkDepth(p); err != nil {
		return nil, err
	}
	saved := callerState{s.schema, s.values.Mode, s.values.Storing, s.values.Ignore, s.clock}
	if err := s.use(schema); err != nil {
		return nil, err
	}
	f := s.newFrame(p)
	f.saved, f.caller = saved, s.top
	f.diagnostics.inherit(&s.diagnostics)
	if c := f.caller; c != nil {
		f.depth, f.nesting, f.within, f.guarded = c.depth, c.nesting, c.within, c.catches()
		f.diagnostics.inherit(&c.diagnostics)
	}
	if d := p.Definition; d != nil {
		f.depth++
		s.values.Mode = p.Mode
		if d.Kind == syntax.Function || d.Kind == syntax.Trigger {
			f.within = d.Kind
			f.nesting += p.nesting
		}
	} else {
		f.nesting += dynamicNesting
	}
	s.values.Storing, s.values.Ignore = false, false
	s.top = f
	return f, nil
}

func (s *Session) checkDepth(p *program) error {
	if s.top == nil {
		return nil
	}
	if s.top.depth >= maxFrames || s.top.nesting > maxNesting {
		return sqlerr.RecursionLimit.New(s.top.depth, cmp.Or(p.name, "EXECUTE"))
	}
	if limit := s.settings.recursion; limit >= 0 && p.Definition != nil {
		active := 0
		for f := s.top; f != nil; f = f.caller {
			if f.program == p {
				active++
			}
		}
		if active > limit {
			return sqlerr.RecursionLimit.New(limit, p.name)
		}
	}
	return nil
}

func (s *Session) newFrame(p *program) *frame {
	var f *frame
	if last := len(s.spare) - 1; last >= 0 {
		f, s.spare = s.spare[last], s.spare[:last]
	} else {
		f = &frame{Env: eval.Env{Context: &s.values, Host: exprHost{s}}}
	}
	f.program = p
	f.Slots = resized(f.Slots, len(p.Variables))
	f.cursors = resized(f.cursors, len(p.Cursors))
	if p.shaped {
		f.Shapes = resized(f.Shapes, len(p.Variables))
		for slot, v := range p.Variables {
			if v.Type.Shape == syntax.RowOfFields {
				f.Shapes[slot].Row = eval.NewRecord(fieldColumns(v.Type.Fields))
			}
		}
	}
	return f
}

// resized returns n zero elements. [Session.release] has cleared list.
func resized[T any](list []T, n int) []T { return slices.Grow(list[:0], n)[:n] }

// pop ends the top frame, which failed if failure is set, and returns how it
// ended. The frame can be read until it is released.
func (s *Session) pop(failure error) error {
	f := s.top
	err := failure
	if len(f.atomics) > 0 {
		err = s.closeAtomics(f, 0, failure)
	}
	for i := range f.cursors {
		if closeErr := f.cursors[i].close(); err == nil {
			err = closeErr
		}
	}
	if f.executing != nil {
		f.executing.running = false
	}
	s.values.Storing, s.values.Ignore = f.saved.storing, f.saved.ignore
	if f.program.Definition != nil {
		s.traceReturn(f, err)
		s.values.Mode, s.clock = f.saved.mode, f.saved.clock
		if s.schema != f.saved.schema {
			err = errors.Join(err, s.cleaning(func() error { return s.use(f.saved.schema) }))
		}
	}
	s.top = f.caller
	s.passDiagnostics(f, err)
	return err
}

// release keeps a finished frame's memory for the next call.
func (s *Session) release(f *frame) {
	if len(s.spare) == maxSpare {
		return
	}
	clear(f.Slots)
	clear(f.Shapes)
	clear(f.Args)
	f.Shapes = f.Shapes[:0]
	*f = frame{Env: f.Env, cursors: f.cursors, handlers: f.handlers[:0]}
	s.spare = append(s.spare, f)
}

// use makes a schema the default one.
func (s *Session) use(schema string) error {
	if schema == s.schema {
		return nil
	}
	if err := s.sync(); err != nil {
		return err
	}
	if err := s.conn.Use(s.ctx, schema); err != nil {
		return err
	}
	info, err := s.conn.Session(s.ctx)
	if err == nil {
		s.schema = info.Schema
	}
	return err
}
