// Package link prepares a compiled program for running. It binds each
// expression to Go code, gives the commonest instructions a specialised form,
// and marks those that may run while statements wait in a batch.
//
// Linking needs no connection, and its result is immutable, so all the
// connections of a pool share it.
package link

import (
	"slices"

	"github.com/sproc/sproc/internal/trace"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
)

// A Program is a compiled program whose expressions are bound to Go code.
type Program struct {
	*compile.Program
	// Name is the stored program's name. It is empty for an anonymous program.
	Name string
	// Instrs parallels the compiled Code.
	Instrs []Instr
	// Exprs compiles further expressions over the program's variables.
	Exprs eval.Compiler
	// Shaped is set if some variable's type is only known at run time.
	Shaped bool
	// Nesting is the depth of the deepest expression, which bounds how much of
	// the Go stack the program can hold while it waits for a function.
	Nesting int
	// SingleUse is set if the program will not run again, so that its plans are
	// not worth keeping.
	SingleUse bool
	// Insists is that of a stored program's environment in the catalog.
	Insists bool
	// Recovers is set if it has a handler that could catch a statement's failure, or an ATOMIC block.
	Recovers bool
	// Reads is what its own statements and expressions read.
	Reads Reads
	// written has the tables that its own statements write or read FOR UPDATE.
	written []tableUse
	// Info describes a stored program to a tracer.
	Info *trace.Routine
}

// An Instr is a compiled instruction with its expressions bound.
type Instr struct {
	// Shortcut is the specialised form, if there is one. The fields from Slot to
	// Max are its operands, and come first to share a cache line.
	Shortcut Shortcut
	// RunsAhead is set if the instruction neither reads nor changes anything
	// that a statement in the batch could affect, so the batch need not be
	// flushed before it.
	RunsAhead bool
	// Proviso is set if it can do so on a condition.
	Proviso *Proviso
	// Repeats is set if it is in a loop.
	Repeats  bool
	Clearing Clearing
	Noise    Noise
	// Slot is the variable that a shortcut assigns.
	Slot int
	// Next and Jump are where a shortcut goes on, and where it jumps to.
	Next, Jump int
	// Integer computes the expression without building a value. It gives false
	// if the general path must decide, as for NULL or an overflow.
	Integer func(slots []value.Value) (int64, bool)
	// Min and Max are the range of the variable in Slot. For text, Max is its length.
	Min, Max int64
	// Loop is set at the head of a loop that can go round without the dispatch loop.
	Loop *eval.Loop
	// ASCII is the like of Integer for short ASCII text, which the variable holds in Style.
	ASCII func(slots []value.Value) (string, bool)
	Style value.Style

	*compile.Instr
	// Receivers have the types in which the values of its queries end up.
	Receivers []tree.Expr
	// Value is the compiled Expr, and Operands are those that [Operands] lists.
	Value    *eval.Expr
	Operands []*eval.Expr
	// Sharing says when the tables that the instruction reads get shared locks.
	Sharing Sharing
	// Reads is what its expressions read, and Calls are the functions that they
	// call. Neither covers SQL.
	Reads Reads
	Calls []tree.Name
}

// Options choose the optimisations.
type Options struct {
	// Shortcuts lets instructions skip the general path.
	Shortcuts bool
	// Plain turns off the specialisation of expressions by type.
	Plain bool
}

// New links a program. The name is empty for an anonymous one.
func New(compiled *compile.Program, name string, options Options) *Program {
	p := &Program{Program: compiled, Name: name, Instrs: make([]Instr, len(compiled.Code))}
	p.Exprs = eval.Compiler{Types: make([]value.Type, len(compiled.Variables)), Mode: compiled.Mode, Plain: options.Plain}
	for slot, v := range compiled.Variables {
		p.Exprs.Types[slot] = v.Type.Scalar
		p.Shaped = p.Shaped || v.Type.Scalar.Base == value.TypeUnknown
	}
	for pc := range compiled.Code {
		p.bind(&p.Instrs[pc], &compiled.Code[pc])
		if options.Shortcuts {
			p.specialise(pc)
		}
	}
	p.compileLoops()
	p.noteReads()
	p.noteLightHandlers()
	p.noteFlow()
	if compiled.Definition != nil {
		p.Info = Describe(compiled)
		p.Info.Name = name // an event may have been renamed
	}
	return p
}

// Is reports whether p is a stored program of a kind.
func (p *Program) Is(kind syntax.Kind) bool { return p.Definition != nil && p.Definition.Kind == kind }

func (p *Program) bind(in *Instr, source *compile.Instr) {
	*in = Instr{Instr: source, Jump: source.Dest, Receivers: p.receivers(source), Clearing: p.clearing(source), Noise: p.noiseOf(source)}
	expr := source.Expr
	operands := Operands(source)
	in.Operands = p.Exprs.CompileAll(operands)
	if expr != nil {
		in.Value = p.Exprs.Compile(expr)
		operands = append(slices.Clip(operands), expr)
	}
	in.RunsAhead = staysInFrame(source)
	for _, x := range operands {
		in.RunsAhead = in.RunsAhead && (RunsAhead(x) || source.Op != compile.OpCommand && queriesAhead(x))
		p.Nesting = max(p.Nesting, depthOf(x))
	}
	if source.SQL != nil {
		p.Nesting = max(p.Nesting, depthOf(source.SQL))
	}
}

// Operands returns the list of expressions that an instruction has, if any.
func Operands(in *compile.Instr) []tree.Expr {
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

// Walk is [tree.Walk] over an instruction's statement and all its expressions.
func Walk(in *compile.Instr, visit func(tree.Node) bool) {
	tree.Walk(in.SQL, visit)
	tree.Walk(in.Expr, visit)
	for _, x := range Operands(in) {
		tree.Walk(x, visit)
	}
}

// AllLocal reports whether every target of an assignment is a local variable.
func AllLocal(targets []tree.Expr) bool {
	return !slices.ContainsFunc(targets, func(t tree.Expr) bool { _, local := t.(*tree.Local); return !local })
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
