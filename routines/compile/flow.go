package compile

import (
	"slices"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// A label is what LEAVE and ITERATE need to know of a block or loop.
type label struct {
	isLoop    bool
	end, next jumpTarget
	// blocks is the number of open blocks, up to and including the labelled one. A
	// jump to the label cleans up those inside it.
	blocks       int
	handlerDepth int
}

// A cleanup lists what must be ended when control leaves a block: its handlers,
// its cursors and, for an ATOMIC block, its subtransaction.
type cleanup struct {
	handlers             int
	firstCursor, cursors int
	atomic               bool
}

// enter starts a block or loop. It opens a scope and declares the label, if there
// is one.
func (c *compiler) enter(name string, isLoop bool, ends cleanup) *label {
	c.enterNames()
	c.blocks = append(c.blocks, ends)
	l := &label{isLoop: isLoop, blocks: len(c.blocks), handlerDepth: c.scope.HandlerDepth}
	if name != "" {
		if c.findLabel(name) != nil {
			c.fail(sqlerr.LabelRedefined.New(name))
		}
		c.labels.declare(name, l, c.level)
	}
	return l
}

// leave ends the block or loop that enter started.
func (c *compiler) leave(l *label) {
	c.backpatch(&l.end)
	last := len(c.blocks) - 1
	c.clean(c.blocks[last])
	c.blocks = c.blocks[:last]
	c.leaveNames()
}

func (c *compiler) clean(ends cleanup) {
	if ends.handlers > 0 {
		c.emit(Instr{Op: OpPopHandlers, Count: ends.handlers})
	}
	if ends.cursors > 0 {
		c.emit(Instr{Op: OpPopCursors, Index: ends.firstCursor, Count: ends.cursors})
	}
	if ends.atomic {
		c.emit(Instr{Op: OpEndAtomic})
	}
}

// findLabel returns a label, or nil. The body of a handler sees none outside itself.
func (c *compiler) findLabel(name string) *label {
	if l, ok := c.labels.lookup(name); ok && l.handlerDepth == c.scope.HandlerDepth {
		return l
	}
	return nil
}

func (c *compiler) jump(s *syntax.Jump) {
	l := c.findLabel(s.Label)
	if l == nil || s.Iterate && !l.isLoop {
		verb := "LEAVE"
		if s.Iterate {
			verb = "ITERATE"
		}
		c.failOn(s.Label, sqlerr.NoSuchLabel.New(verb, s.Label))
		return
	}
	for _, ends := range slices.Backward(c.blocks[l.blocks:]) {
		c.clean(ends)
	}
	if pc := c.emit(Instr{Op: OpJump}); s.Iterate {
		l.next.jumpFrom(pc)
	} else {
		l.end.jumpFrom(pc)
	}
}

func (c *compiler) block(b *syntax.Block) {
	outer := c.scope
	var after jumpTarget
	if b.Atomic {
		after.resumeFrom(c.emit(Instr{Op: OpBeginAtomic}))
		c.scope = outer.nested()
		c.scope.AtomicDepth++
	}
	l := c.enter(b.Label, false, cleanup{firstCursor: len(c.Cursors), atomic: b.Atomic})
	// The block's handlers apply only to what follows all of them.
	guarded := c.scope.nested()
	if c.Mode.Rules().DeclarationsEscapeHandlers {
		c.scope = c.scope.nested()
		c.scope.pending = guarded
	}
	for _, s := range b.Body {
		switch s := s.(type) {
		case *syntax.DeclareHandler:
			c.declareHandler(s, b, guarded, l)
			c.blocks[l.blocks-1].handlers++
			continue
		case *syntax.DeclareCursor:
			c.blocks[l.blocks-1].cursors++
		case *syntax.DeclareVariables, *syntax.DeclareCondition:
		default:
			c.scope = guarded
		}
		c.statement(s)
	}
	c.scope, c.at = guarded.parent, endOf(b.Span)
	c.leave(l)
	c.scope = outer
	c.backpatch(&after)
}

// endOf returns the empty span at the end of s.
func endOf(s syntax.Span) syntax.Span { return syntax.Span{Start: s.End, End: s.End} }

func (c *compiler) declareHandler(d *syntax.DeclareHandler, b *syntax.Block, guarded *Scope, l *label) {
	c.at = d.Span
	if d.Kind == syntax.Undo && !b.Atomic {
		c.fail(sqlerr.Syntax.Saying("An UNDO handler can only be declared in a BEGIN ATOMIC block"))
	}
	h := &Handler{Kind: d.Kind, Entry: len(c.Code) + 1, Scope: guarded}
	for _, condition := range d.Conditions {
		if !guarded.catch(c.condition(condition), h) {
			c.fail(sqlerr.DuplicateHandler.New())
		}
	}
	visible := len(c.variables.stack)
	push := c.emit(Instr{Op: OpPushHandler, Handler: h, Count: visible})
	c.scope = guarded.handlerBody()
	c.enterNames()
	c.statement(d.Body)
	c.leaveNames()
	c.at = endOf(d.Span)
	if pc := c.emit(Instr{Op: OpHandlerReturn, Handler: h, Count: visible}); d.Kind != syntax.Continue {
		l.end.jumpFrom(pc)
	}
	c.scope = guarded.parent
	c.Code[push].Dest = len(c.Code)
}

// test emits the jump that is taken unless cond holds.
func (c *compiler) test(cond tree.Expr, otherwise, resume *jumpTarget) {
	pc := c.emit(Instr{Op: OpJumpIfNot, Expr: cond})
	otherwise.jumpFrom(pc)
	resume.resumeFrom(pc)
}

// branches compiles the branches of an IF or CASE, each of which continues at end.
// If there is an operand, each condition is a value to compare it with.
func (c *compiler) branches(list []syntax.Branch, otherwise []syntax.Stmt, operand tree.Expr, end *jumpTarget) {
	for _, b := range list {
		var next jumpTarget
		c.at = b.Span
		cond := c.expr(b.Cond)
		if operand != nil {
			cond = call("=", operand, cond)
		}
		c.test(cond, &next, end)
		c.statements(b.Body)
		c.at = endOf(*b.Body[len(b.Body)-1].Extent())
		end.jumpFrom(c.emit(Instr{Op: OpJump}))
		c.backpatch(&next)
	}
	c.statements(otherwise)
}

func call(name string, args ...tree.Expr) tree.Expr { return &tree.Call{Name: name, Args: args} }

func (c *compiler) ifStatement(s *syntax.If) {
	var end jumpTarget
	c.branches(s.Branches, s.Else, nil, &end)
	c.backpatch(&end)
}

// A caseOperand is the temporary variable that holds the operand of a simple CASE.
// It gets its slot after all declared variables, so that their slots are numbered
// as in MySQL's listings.
type caseOperand struct {
	local *tree.Local
	set   int // the position of its OpSetCase
}

func (c *compiler) caseStatement(s *syntax.Case) {
	var end jumpTarget
	var operand tree.Expr
	if s.Operand != nil {
		c.at.End = s.Branches[0].Start
		temporary := caseOperand{&tree.Local{Name: "case_expr"}, c.emit(Instr{Op: OpSetCase, Expr: c.expr(s.Operand)})}
		c.caseOperands = append(c.caseOperands, temporary)
		end.resumeFrom(temporary.set)
		operand = temporary.local
	}
	c.branches(s.Branches, s.Else, operand, &end)
	if s.Else == nil {
		c.at = s.Span
		c.emit(Instr{Op: OpCaseNotFound})
	}
	c.backpatch(&end)
}

func (c *compiler) placeCaseOperands() {
	c.declared = len(c.Variables)
	for _, operand := range c.caseOperands {
		slot := c.newVariable(operand.local.Name, syntax.Type{}).Slot
		operand.local.Slot, c.Code[operand.set].Index = slot, slot
	}
}

func (c *compiler) loop(s *syntax.Loop) {
	l, top := c.enter(s.Label, true, cleanup{}), len(c.Code)
	if s.While != nil {
		c.at = s.While.Span
		c.test(c.expr(s.While.Cond), &l.end, &l.end)
	}
	c.statements(s.Body)
	if c.at = endOf(s.Span); s.Until != nil {
		c.at = s.Until.Span
		c.test(c.expr(s.Until.Cond), &l.next, &l.end)
	} else {
		l.next.jumpFrom(c.emit(Instr{Op: OpJump}))
	}
	for _, pc := range l.next.dests {
		c.Code[pc].Dest = top
	}
	c.leave(l)
}

func (c *compiler) forLoop(s *syntax.For) {
	c.at.End = s.Body[0].Extent().Start
	if s.From != nil {
		c.rangeLoop(s)
	} else {
		c.cursorLoop(s)
	}
}

// rangeLoop compiles a FOR loop over integers. The loop evaluates its bounds only
// once. It tests for the end before it steps, so that a range may end at the
// greatest BIGINT without overflow.
func (c *compiler) rangeLoop(s *syntax.For) {
	first, last, within, before, step := c.expr(s.From), c.expr(s.To), "<=", "<", "+"
	if s.Reverse {
		first, last, within, before, step = last, first, ">=", ">", "-"
	}
	l, heading := c.enter(s.Label, true, cleanup{}), c.at
	integer := syntax.Type{Scalar: value.IntType, Text: "BIGINT"}
	counter, bound := c.declare(s.Variable, integer, sqlerr.DuplicateVariable), c.newVariable("[target_bound]", integer)
	l.end.resumeFrom(c.assign(counter, first))
	l.end.resumeFrom(c.assign(bound, last))
	c.refuseNull(counter, first, s.Variable)
	c.refuseNull(bound, last, "[target_bound]")
	c.at = heading
	c.test(call(within, counter, bound), &l.end, &l.end)
	top := len(c.Code)
	c.statements(s.Body)
	c.backpatch(&l.next)
	c.at = heading
	c.test(call(before, counter, bound), &l.end, &l.end)
	c.assign(counter, call(step, counter, &tree.Literal{Value: value.Int(1)}))
	c.emit(Instr{Op: OpJump, Dest: top})
	c.leave(l)
}

// refuseNull emits code that raises error 1048 if limit, a bound of a range that
// was just assigned from e, is NULL.
func (c *compiler) refuseNull(limit, e tree.Expr, name string) {
	if literal, ok := e.(*tree.Literal); ok && !literal.Value.IsNull() {
		return
	}
	var known jumpTarget
	c.test(call("isnull", limit), &known, &known)
	bad := sqlerr.BadNull.New(name)
	signal := &syntax.Signal{Condition: syntax.Condition{State: bad.SQLState}, Items: []syntax.Item{
		{Name: "MYSQL_ERRNO", Expr: &tree.Literal{Value: value.Int(int64(bad.Number))}},
		{Name: "MESSAGE_TEXT", Expr: &tree.Literal{Value: value.String(bad.Message)}},
	}}
	signal.Span = c.at
	c.statements([]syntax.Stmt{signal})
	c.backpatch(&known)
}

func (c *compiler) cursorLoop(s *syntax.For) {
	c.enterNames()
	defer c.leaveNames()
	cursor := len(c.Cursors)
	if s.Query != nil {
		c.declareCursor(&syntax.DeclareCursor{Name: s.Cursor, Query: s.Query})
	} else {
		cursor = c.cursor(s.Cursor)
	}
	if c.err != nil {
		return
	}
	var after jumpTarget
	after.resumeFrom(c.open(cursor, s.Args, nil))
	l := c.enter(s.Label, true, cleanup{firstCursor: cursor, cursors: 1})
	row := c.declare(s.Variable, syntax.Type{Shape: syntax.RowOfCursor, Cursor: cursor}, sqlerr.DuplicateVariable)
	top := c.emit(Instr{Op: OpFetchOrJump, Index: cursor, Targets: []tree.Expr{row}})
	l.end.jumpFrom(top)
	l.end.resumeFrom(top)
	outer := c.loops
	if s.Standard {
		c.loops = append(c.loops, standardLoop{row, s.Query})
	}
	c.statements(s.Body)
	c.loops = outer
	c.backpatch(&l.next)
	c.at = endOf(s.Span)
	c.emit(Instr{Op: OpJump, Dest: top})
	c.leave(l)
	c.backpatch(&after)
}
