package compile

import (
	"math"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/syntax"
)

// names holds the declarations that are in scope at the current position.
// Variables, cursors, types, conditions and labels may share a name without
// conflict.
type names struct {
	variables  symbols[int] // slots
	cursors    symbols[int]
	types      symbols[int] // the cursors that they come from
	conditions symbols[syntax.Condition]
	labels     symbols[*label]
	// allocated are the cursors that ALLOCATE makes, which outlive their block.
	allocated map[string]int
	loops     []standardLoop
	// level is the depth of the current scope.
	level int
}

// enterNames opens a scope, whose declarations may hide those of outer scopes.
func (c *compiler) enterNames() { c.level++ }

// untilEnd is the value of Variable.to while the variable's scope is still open.
const untilEnd = math.MaxInt

func (c *compiler) leaveNames() {
	n := &c.names
	for _, v := range slices.Backward(n.variables.stack) {
		if v.level != n.level {
			break
		}
		c.Variables[v.meaning].to = len(c.Code)
	}
	n.variables.forget(n.level)
	n.cursors.forget(n.level)
	n.types.forget(n.level)
	n.conditions.forget(n.level)
	n.labels.forget(n.level)
	n.level--
}

// symbols is a stack of declarations, with an index of those that are not hidden.
type symbols[T any] struct {
	stack   []symbol[T]
	visible map[string]int // the place on the stack, from 1
}

type symbol[T any] struct {
	key     string
	meaning T
	level   int
	hides   int
}

// declare adds a declaration to the scope at a level. It reports false if that
// scope already has the name.
func (s *symbols[T]) declare(name string, meaning T, level int) bool {
	key := strings.ToLower(name)
	hides := s.visible[key]
	if hides > 0 && s.stack[hides-1].level == level {
		return false
	}
	if s.visible == nil {
		s.visible = map[string]int{}
	}
	s.stack = append(s.stack, symbol[T]{key, meaning, level, hides})
	s.visible[key] = len(s.stack)
	return true
}

func (s *symbols[T]) lookup(name string) (meaning T, ok bool) {
	if len(s.stack) == 0 {
		return meaning, false
	}
	if place := s.visible[strings.ToLower(name)]; place > 0 {
		return s.stack[place-1].meaning, true
	}
	return meaning, false
}

func (s *symbols[T]) forget(level int) {
	for last := len(s.stack) - 1; last >= 0 && s.stack[last].level == level; last-- {
		s.visible[s.stack[last].key] = s.stack[last].hides
		s.stack = s.stack[:last]
	}
}

// newVariable allocates the next slot for a variable, but does not declare its
// name.
func (c *compiler) newVariable(name string, t syntax.Type) *tree.Local {
	c.Variables = append(c.Variables, Variable{Name: name, Type: t})
	return &tree.Local{Name: name, Slot: len(c.Variables) - 1}
}

// declare declares a variable, or fails with the error duplicate if the current
// scope already has its name.
func (c *compiler) declare(name string, t syntax.Type, duplicate sqlerr.Code) *tree.Local {
	v := c.newVariable(name, t)
	c.Variables[v.Slot].from, c.Variables[v.Slot].to = len(c.Code), untilEnd
	if !c.variables.declare(name, v.Slot, c.level) {
		c.failOn(name, duplicate.New(name))
	}
	return v
}

// parameters declares the parameters of a routine or cursor, and returns their
// slots.
func (c *compiler) parameters(params []syntax.Param) []int {
	slots := make([]int, len(params))
	for i := range params {
		p := &params[i]
		p.Type = c.resolveType(p.Type)
		slots[i] = c.declare(p.Name, p.Type, sqlerr.DuplicateParameter).Slot
	}
	return slots
}

// resolveType looks up the variable, cursor or type that t may refer to.
func (c *compiler) resolveType(t syntax.Type) syntax.Type {
	switch {
	case t.Variable() != "":
		if slot, ok := c.variables.lookup(t.Variable()); ok {
			return c.Variables[slot].Type
		}
		c.failOn(t.Variable(), sqlerr.UndeclaredVariable.New(t.Variable()))
	case t.UserType() != "":
		if cursor, ok := c.types.lookup(t.UserType()); ok {
			return syntax.Type{Shape: syntax.RowOfCursor, Cursor: cursor, Text: t.Text}
		}
		c.failOn(t.UserType(), sqlerr.UnknownType.New(t.UserType()))
	case t.Shape == syntax.RowOfTable && t.Of.Schema == "":
		if cursor, ok := c.findCursor(t.Of.Name); ok {
			return syntax.Type{Shape: syntax.RowOfCursor, Cursor: cursor, Text: t.Text}
		}
	}
	return t
}

func (c *compiler) declareVariables(d *syntax.DeclareVariables) {
	t, declared := c.resolveType(d.Type), c.expr(d.Default)
	initial := orNull(declared)
	for _, name := range d.Names {
		v := c.declare(name, t, sqlerr.DuplicateVariable)
		if t.Shape != syntax.Scalar && t.Shape != syntax.RowOfFields {
			c.emit(Instr{Op: OpShape, Index: v.Slot})
		}
		c.Variables[v.Slot].initial = declared
		c.assign(v, initial)
		if _, isConstant := initial.(*tree.Literal); !isConstant {
			initial = v // the expression is evaluated once
		}
	}
}

func orNull(e tree.Expr) tree.Expr {
	if e == nil {
		return &tree.Literal{}
	}
	return e
}

func (c *compiler) declareCondition(d *syntax.DeclareCondition) {
	if !c.conditions.declare(d.Name, d.Value, c.level) {
		c.failOn(d.Name, sqlerr.DuplicateCondition.New(d.Name))
	}
}

// condition fills in the number or state of a condition that is named.
func (c *compiler) condition(condition syntax.Condition) syntax.Condition {
	name := condition.Name
	if name == "" {
		return condition
	}
	condition, ok := c.conditions.lookup(name)
	if !ok {
		c.failOn(name, sqlerr.UndefinedCondition.New(name))
	}
	condition.Name = name
	return condition
}
