package vm

import (
	"math"
	"slices"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/trace"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
)

// A program is a compiled program whose expressions are bound to Go code. It
// is immutable.
type program struct {
	*compile.Program
	name    string // empty for an anonymous program
	code    []instr
	exprs   eval.Compiler
	shaped  bool // some variable's type is only known at run time
	nesting int  // the depth of its deepest expression
	once    bool // it will not run again, so its plans are not worth keeping
	info    *trace.Routine
}

// A shortcut is an instruction's specialised form, which the dispatch loop
// tries before the general one.
type shortcut uint8

const (
	noShortcut shortcut = iota
	shortJump
	shortTest    // jump_if_not on an integer condition
	shortSetInt  // set of a signed variable to an integer expression
	shortSetUint // likewise, unsigned
	shortSet     // set of any variable of a static type to a quiet expression
)

type instr struct {
	shortcut shortcut
	// quiet is set if the instruction neither reads nor changes anything that a
	// queued statement could affect, so that it may run ahead of the queue.
	quiet bool
	slot  int
	// next and dest are where a shortcut goes on, past any plain jump.
	next, dest int
	integer    func([]value.Value) (int64, bool)
	lo, hi     int64 // the range of the variable in slot

	*compile.Instr
	sql  tree.Stmt // SQL, as it is sent
	expr *eval.Expr
	// watchesDivisors is set if sql has a last column that is none of the targets'.
	watchesDivisors bool
	args            []*eval.Expr
}

func (m *Machine) link(compiled *compile.Program, name string) *program {
	p := &program{Program: compiled, name: name, code: make([]instr, len(compiled.Code))}
	p.exprs = eval.Compiler{Types: make([]value.Type, len(compiled.Variables)), Mode: compiled.Mode, Plain: m.Plain}
	for slot, v := range compiled.Variables {
		p.exprs.Types[slot] = v.Type.Scalar
		p.shaped = p.shaped || v.Type.Scalar.Base == value.TypeUnknown
	}
	for pc := range compiled.Code {
		in := &p.code[pc]
		p.bind(in, &compiled.Code[pc])
		if m.optimised() {
			p.specialise(in)
			if in.next = pc + 1; in.next < len(p.Code) && p.Code[in.next].Op == compile.OpJump {
				in.next = p.Code[in.next].Dest
			}
		}
	}
	if compiled.Definition != nil {
		p.info = Describe(compiled)
		p.info.Name = name // an event may have been renamed
	}
	return p
}

func (p *program) bind(in *instr, source *compile.Instr) {
	*in = instr{Instr: source, dest: source.Dest, sql: source.SQL}
	expr := source.Expr
	if sub, ok := expr.(*tree.Subquery); ok && source.Op == compile.OpSet && allLocal(source.Targets) {
		expr = &tree.Subquery{Query: p.keepDigits(sub.Query, source.Targets).(tree.Query)}
	} else if source.SQL != nil && len(source.Targets) > 0 && allLocal(source.Targets) {
		p.bindInto(in)
	}
	args := operands(source)
	in.args = p.exprs.CompileAll(args)
	if expr != nil {
		in.expr = p.exprs.Compile(expr)
		args = append(slices.Clip(args), expr)
	}
	in.quiet = staysInFrame(source)
	for _, x := range args {
		in.quiet = in.quiet && isQuiet(x)
		p.nesting = max(p.nesting, depthOf(x))
	}
	if source.SQL != nil {
		p.nesting = max(p.nesting, depthOf(source.SQL))
	}
}

// operands returns the list of expressions that an instruction has, if any.
func operands(in *compile.Instr) []tree.Expr {
	switch command := in.Command.(type) {
	case *syntax.Call:
		return command.Args
	case *syntax.Do:
		return command.Exprs
	case *syntax.Execute:
		return command.Using
	}
	return in.Args
}

// staysInFrame reports whether an instruction, its expressions apart, changes
// only its frame or else sends the queue by itself when it must.
func staysInFrame(in *compile.Instr) bool {
	switch in.Op {
	case compile.OpJump, compile.OpJumpIfNot, compile.OpSetCase, compile.OpPushHandler, compile.OpPopHandlers,
		compile.OpPushCursor, compile.OpSQL, compile.OpFetchOrJump:
		return true
	case compile.OpSet:
		return allLocal(in.Targets)
	case compile.OpFetch:
		return len(in.Targets) > 0 && allLocal(in.Targets)
	case compile.OpCommand:
		switch in.Command.(type) {
		case *syntax.Call, *syntax.Transaction:
			return true
		}
	}
	return false
}

func allLocal(targets []tree.Expr) bool {
	return !slices.ContainsFunc(targets, func(t tree.Expr) bool { _, local := t.(*tree.Local); return !local })
}

// outcomeFunctions read what the last statements did.
var outcomeFunctions = []string{"row_count", "found_rows", "last_insert_id", "is_used_lock", "is_free_lock"}

// isQuiet reports whether an expression has no effect, and a value that no
// queued statement can change.
func isQuiet(x tree.Expr) bool {
	quiet := true
	tree.Walk(x, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Literal, *tree.Local, *tree.Placeholder, *tree.UserVar, *tree.Case, *tree.Cast, *tree.Collate, *tree.Row:
		case *tree.Call:
			quiet = quiet && !builtin.IsVolatile(n) && !slices.Contains(outcomeFunctions, n.Name)
		default:
			quiet = false
		}
		return quiet
	})
	return quiet
}

func depthOf(root tree.Node) int {
	deepest := 0
	tree.Walk(root, func(n tree.Node) bool {
		if n != root {
			deepest = max(deepest, depthOf(n))
		}
		return n == root
	})
	return deepest + 1
}

func (p *program) specialise(in *instr) {
	switch in.Op {
	case compile.OpJump, compile.OpPushHandler:
		in.shortcut = shortJump
	case compile.OpJumpIfNot:
		if in.integer = in.expr.Int; in.integer != nil {
			in.shortcut = shortTest
		}
	case compile.OpSet:
		if target, ok := in.Targets[0].(*tree.Local); ok && !target.IsField() {
			p.specialiseSet(in, target.Slot)
		}
	}
}

func (p *program) specialiseSet(in *instr, slot int) {
	t := p.exprs.Types[slot]
	in.slot = slot
	switch {
	case in.expr.Int != nil && t.Kind().IsInteger() && t.Base != value.TypeYear && !t.Zerofill:
		lo, hi := t.Range()
		in.integer, in.lo, in.hi = in.expr.Int, lo, int64(min(hi, math.MaxInt64))
		if in.shortcut = shortSetInt; t.Unsigned {
			in.shortcut = shortSetUint
		}
	case t.Base != value.TypeUnknown && in.quiet && !tree.Contains[*tree.Row](in.Expr) && in.expr.Type.Base != value.TypeUnknown:
		in.shortcut = shortSet
	}
}
