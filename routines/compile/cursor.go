package compile

import (
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/syntax"
)

func (c *compiler) declareCursor(d *syntax.DeclareCursor) {
	cursor := Cursor{Name: d.Name, Scroll: d.Scroll, Prepared: d.Prepared}
	c.enterNames()
	cursor.Params = c.parameters(d.Params)
	if declaration := c.at; d.Query != nil {
		c.at = *d.Query.Extent()
		cursor.Query = new(c.located(c.action(d.Query)))
		c.at = declaration
	} else {
		c.dynamic()
	}
	c.leaveNames()
	if !c.cursors.declare(d.Name, len(c.Cursors), c.level) {
		c.failOn(d.Name, sqlerr.DuplicateCursor.New(d.Name))
	}
	c.pushCursor(cursor)
}

func (c *compiler) pushCursor(cursor Cursor) {
	c.emit(Instr{Op: OpPushCursor, Index: len(c.Cursors)})
	c.Cursors = append(c.Cursors, cursor)
}

func (c *compiler) findCursor(name string) (int, bool) {
	if index, ok := c.cursors.lookup(name); ok {
		return index, true
	}
	index, ok := c.allocated[strings.ToLower(name)]
	return index, ok
}

// cursor returns the index of a cursor, or fails.
func (c *compiler) cursor(name string) int {
	index, ok := c.findCursor(name)
	if !ok {
		c.failOn(name, sqlerr.UndefinedCursor.New(name))
	}
	return index
}

// cursorStatement compiles a statement about a cursor, or else an action.
func (c *compiler) cursorStatement(stmt syntax.Stmt) {
	switch s := stmt.(type) {
	case *syntax.Open:
		c.open(c.cursor(s.Cursor), s.Args, s.Using)
	case *syntax.Fetch:
		c.fetch(s)
	case *syntax.Close:
		c.emit(Instr{Op: OpClose, Index: c.cursor(s.Cursor)})
	case *syntax.AllocateCursor:
		c.allocateCursor(s)
	case *syntax.CreateType:
		if !c.types.declare(s.Name, c.cursor(s.Cursor), c.level) {
			c.failOn(s.Name, sqlerr.Unknown.New("Duplicate type: "+s.Name))
		}
	default:
		in := c.action(stmt)
		if sendsRows(&in) {
			c.ResultSets = true
			c.restrict(noResultSets, "")
		}
		c.emit(in)
	}
}

func (c *compiler) allocateCursor(s *syntax.AllocateCursor) {
	if _, taken := c.findCursor(s.Name); taken {
		c.failOn(s.Name, sqlerr.DuplicateCursor.New(s.Name))
	}
	if c.allocated == nil {
		c.allocated = map[string]int{}
	}
	c.allocated[strings.ToLower(s.Name)] = len(c.Cursors)
	c.dynamic()
	c.pushCursor(Cursor{Name: s.Name, Scroll: s.Scroll, Prepared: s.Prepared})
}

// open emits the opening of a cursor, and returns its position.
func (c *compiler) open(index int, args, using []tree.Expr) int {
	args = c.exprs(append(args, using...))
	if c.err == nil {
		if cursor := c.Cursors[index]; cursor.Query != nil && len(args) != len(cursor.Params) {
			c.fail(sqlerr.CursorArgumentCount.New(cursor.Name))
		}
	}
	return c.emit(Instr{Op: OpOpen, Index: index, Args: args})
}

func (c *compiler) fetch(s *syntax.Fetch) {
	index := c.cursor(s.Cursor)
	if c.err == nil && s.Orientation != syntax.Next && !c.Cursors[index].Scroll {
		c.fail(sqlerr.WrongUsage.New("a FETCH that is not NEXT", "a cursor without SCROLL"))
	}
	s.Offset, s.Into = c.expr(s.Offset), c.targets(s.Into)
	c.emit(Instr{Op: OpFetch, Index: index, Command: s, Expr: s.Offset, Targets: s.Into})
}
