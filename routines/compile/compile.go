package compile

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/syntax"
)

// Routine compiles the text of a CREATE PROCEDURE, FUNCTION, TRIGGER or EVENT
// to the program that it defines.
func Routine(source string, opts Options) (*Program, error) {
	unit, err := syntax.Parse(source, opts)
	if err != nil {
		return nil, err
	}
	definition, ok := unit.Stmt.(*syntax.Create)
	if !ok {
		return nil, sqlerr.Syntax.Saying("The text is not the definition of a stored program")
	}
	opts.Mode = unit.Mode
	return newCompiler(unit.Text, opts).routine(definition)
}

// Statement compiles any one statement to an anonymous program.
func Statement(text string, opts Options) (*Program, error) {
	unit, err := syntax.Parse(text, opts)
	if err != nil {
		return nil, err
	}
	opts.Mode = unit.Mode
	c := newCompiler(unit.Text, opts)
	c.Placeholders = unit.Placeholders
	c.outermost = unit.Stmt
	c.statement(unit.Stmt)
	return c.finish()
}

// A compiler compiles one program in one pass. It owns the syntax tree, and
// resolves names in it in place. It keeps its first error and ignores later ones.
type compiler struct {
	*Program
	opts  Options
	text  string
	lines *scan.Lines
	err   error

	outermost syntax.Stmt // of an anonymous program
	at        syntax.Span // the statement or clause being compiled
	scope     *Scope
	names
	blocks []cleanup // of the blocks around the position

	caseOperands []caseOperand
	listed       map[listKey]int
	restricted   [restrictions]*restriction
	returns      bool
}

func newCompiler(text string, opts Options) *compiler {
	return &compiler{Program: &Program{Mode: opts.Mode}, opts: opts, text: text, lines: scan.NewLines(text), scope: &Scope{}}
}

// routine compiles the body of a definition.
func (c *compiler) routine(d *syntax.Create) (*Program, error) {
	c.Definition, c.at = d, d.Span
	if d.Trigger != nil {
		row := syntax.Type{Shape: syntax.RowOfTable, Of: d.Trigger.Table}
		c.Variables = []Variable{OldSlot: {Name: "OLD", Type: row, to: untilEnd}, NewSlot: {Name: "NEW", Type: row, to: untilEnd}}
	}
	c.parameters(d.Params)
	if d.Body != nil {
		c.statement(d.Body)
	}
	if d.Kind == syntax.Function || d.Kind == syntax.Trigger {
		c.enforceRestrictions(d.Kind)
	}
	if d.Kind == syntax.Function && d.Body != nil && !c.returns {
		c.failAt(d.Start, sqlerr.MissingReturn.New(d.Name))
	}
	return c.finish()
}

func (c *compiler) finish() (*Program, error) {
	if c.err != nil {
		return nil, c.err
	}
	c.placeCaseOperands()
	c.optimise()
	return c.Program, nil
}

func (c *compiler) kind() syntax.Kind {
	if c.Definition == nil {
		return ""
	}
	return c.Definition.Kind
}

func (c *compiler) failAt(offset int, e *sqlerr.Error) {
	if c.err == nil {
		line, column := c.lines.Position(offset)
		c.err = sqlerr.At(e, sqlerr.Frame{Line: line, Column: column})
	}
}

// fail records an error in the current statement.
func (c *compiler) fail(e *sqlerr.Error) { c.failAt(c.at.Start, e) }

// failOn records an error at the first mention of a name in the current statement.
func (c *compiler) failOn(name string, e *sqlerr.Error) {
	if c.err != nil {
		return
	}
	s := scan.New(c.text[c.at.Start:c.at.End], scan.MySQL, c.Mode)
	for t := s.Next(); t.Kind != scan.EOF; t = s.Next() {
		if t.IsName() && strings.EqualFold(s.Value(t), name) {
			c.failAt(c.at.Start+t.Offset, e)
		}
	}
	c.fail(e)
}

// located returns in with the position and scope of the current statement.
func (c *compiler) located(in Instr) Instr {
	in.Line, in.Column = c.lines.Position(c.at.Start)
	in.Text, in.Scope = c.text[c.at.Start:c.at.End], c.scope
	return in
}

// emit appends an instruction and returns its position.
func (c *compiler) emit(in Instr) int {
	pc := len(c.Code)
	in.Cont = pc + 1
	c.Code = append(c.Code, c.located(in))
	return pc
}

// A jumpTarget is a position in the code that is not known yet. It lists the
// instructions whose Dest or Cont must be set to it.
type jumpTarget struct{ dests, conts []int }

func (f *jumpTarget) jumpFrom(pc int)   { f.dests = append(f.dests, pc) }
func (f *jumpTarget) resumeFrom(pc int) { f.conts = append(f.conts, pc) }

// backpatch makes the instructions that wait for f refer to the next instruction
// to be emitted.
func (c *compiler) backpatch(f *jumpTarget) {
	for _, pc := range f.dests {
		c.Code[pc].Dest = len(c.Code)
	}
	for _, pc := range f.conts {
		c.Code[pc].Cont = len(c.Code)
	}
}

func (c *compiler) statements(list []syntax.Stmt) {
	for _, s := range list {
		c.statement(s)
	}
}

func (c *compiler) statement(stmt syntax.Stmt) {
	outer := c.at
	c.at = *stmt.Extent()
	switch s := stmt.(type) {
	case *syntax.Block:
		c.block(s)
	case *syntax.DeclareVariables:
		c.declareVariables(s)
	case *syntax.DeclareCondition:
		c.declareCondition(s)
	case *syntax.DeclareCursor:
		c.declareCursor(s)
	case *syntax.If:
		c.ifStatement(s)
	case *syntax.Case:
		c.caseStatement(s)
	case *syntax.Loop:
		c.loop(s)
	case *syntax.For:
		c.forLoop(s)
	case *syntax.Jump:
		c.jump(s)
	case *syntax.Return:
		c.returnStatement(s)
	case *syntax.Set:
		c.set(s)
	default:
		c.cursorStatement(stmt)
	}
	c.at = outer
}

func (c *compiler) returnStatement(s *syntax.Return) {
	if c.kind() != syntax.Function {
		c.fail(sqlerr.ReturnOutsideFunction.New())
	}
	c.returns = true
	c.emit(Instr{Op: OpReturn, Expr: c.expr(s.Value)})
}

func (c *compiler) assign(target, value tree.Expr) int {
	return c.emit(Instr{Op: OpSet, Targets: []tree.Expr{target}, Expr: value})
}
