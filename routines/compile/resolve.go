package compile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// resolve returns root with each name of a variable replaced by a tree.Local. A
// variable hides a column of the same name. It also records the effects of the
// nodes that it visits.
func resolve[N tree.Node](c *compiler, root N) N {
	if root = tree.Rewrite(root, c.resolveNode); len(c.loops) > 0 {
		return tree.Rewrite(root, c.loopColumn)
	}
	return root
}

// expr resolves an expression, or nil, that stands outside any SQL statement.
func (c *compiler) expr(e tree.Expr) tree.Expr {
	e = resolve(c, e)
	c.checkDeclared(e)
	return e
}

// checkDeclared fails if a resolved expression in a compound statement still has a
// name that is neither a variable nor a possible column. Native SQL is exempt,
// because the name may be one of the backend's keywords.
func (c *compiler) checkDeclared(e tree.Expr) {
	if c.Definition == nil && c.level == 0 || c.opts.AllNative || c.Definition != nil && c.Definition.Native || c.opts.Mode.Rules().LateNames {
		return
	}
	tree.Walk(e, func(node tree.Node) bool {
		switch n := node.(type) {
		case *tree.Column:
			c.undeclared(n)
		case *tree.Select:
			if n.From == nil {
				for _, f := range n.Fields {
					c.checkDeclared(f.Expr)
				}
				c.checkDeclared(n.Where)
			}
			return false
		case *tree.SetOp:
			c.checkDeclared(&tree.Subquery{Query: n.Left})
			c.checkDeclared(&tree.Subquery{Query: n.Right})
			return false
		}
		return true
	})
}

func (c *compiler) exprs(list []tree.Expr) []tree.Expr {
	for i, e := range list {
		list[i] = c.expr(e)
	}
	return list
}

func (c *compiler) resolveNode(node tree.Node) tree.Node {
	c.noteNode(node)
	switch n := node.(type) {
	case *tree.Column:
		if local := c.variable(n); local != nil {
			return local
		}
	case *tree.Inserted:
		if n.Name == nil {
			break
		}
		if local := c.variable(n.Name); local != nil {
			return local
		}
	case *tree.Select:
		return c.resolveSelect(n)
	case *tree.SetOp:
		n = tree.RewriteChildren(n, c.resolveNode)
		c.checkLimit(n.Limit)
		return n
	case *tree.Update:
		n = tree.RewriteChildren(n, c.resolveNode)
		c.checkLimit(n.Limit)
		return n
	case *tree.Delete:
		n = tree.RewriteChildren(n, c.resolveNode)
		c.checkLimit(n.Limit)
		return n
	case *tree.Foreign:
		foreign := *n
		foreign.Text = c.cut(n.Text, scan.MySQL)
		return &foreign
	case *tree.Native:
		return c.cut(n, c.opts.Flavour)
	}
	return nil
}

func (c *compiler) resolveSelect(s *tree.Select) tree.Node {
	s = tree.RewriteChildren(s, c.resolveNode)
	for i, f := range s.Fields {
		if local, ok := f.Expr.(*tree.Local); ok && !f.Aliased && isField(local) {
			s.Fields[i].Name = local.Name + "." + f.Name
		}
	}
	c.checkLimit(s.Limit)
	return s
}

func isField(v *tree.Local) bool { return v.Field != "" || v.Ordinal > 0 }

// cut turns the variables in native SQL into holes.
func (c *compiler) cut(native *tree.Native, flavour scan.Flavour) *tree.Native {
	return sqlparse.Cut(native, flavour, sqlparse.Holes{Local: func(name, field string) *tree.Local {
		if field == "" {
			return c.variable(&tree.Column{Name: name})
		}
		return c.variable(&tree.Column{Table: name, Name: field})
	}})
}

// checkLimit fails unless the variables in a resolved LIMIT are declared integers.
func (c *compiler) checkLimit(limit *tree.Limit) {
	if limit == nil {
		return
	}
	for _, operand := range []tree.Expr{limit.Offset, limit.Count} {
		switch v := operand.(type) {
		case *tree.Column:
			c.undeclared(v)
		case *tree.Local:
			if t := c.typeOf(v); t.IsRow() || t.Scalar.Base != value.TypeUnknown && !t.Scalar.Kind().IsInteger() && t.Scalar.Base != value.TypeBit {
				c.failOn(v.Name, sqlerr.LimitNotInteger.New())
			}
		}
	}
}

// typeOf returns what is known at compile time of the type of a variable or field.
func (c *compiler) typeOf(v *tree.Local) syntax.Type {
	t := c.Variables[v.Slot].Type
	if !isField(v) {
		return t
	}
	if i := fieldIndex(t, v); i >= 0 {
		return t.Fields[i].Type
	}
	return syntax.Type{}
}

// fieldIndex returns which of the declared fields of t is v, or -1.
func fieldIndex(t syntax.Type, v *tree.Local) int {
	if 0 < v.Ordinal && v.Ordinal <= len(t.Fields) {
		return v.Ordinal - 1
	}
	return slices.IndexFunc(t.Fields, func(f syntax.Param) bool { return strings.EqualFold(f.Name, v.Field) })
}

func (c *compiler) undeclared(name *tree.Column) {
	variable := cmp.Or(name.Schema, name.Table, name.Name)
	c.failOn(variable, sqlerr.UndeclaredVariable.New(variable))
}

// variable returns the variable or field that a name means, or nil.
func (c *compiler) variable(name *tree.Column) *tree.Local {
	if name.Schema != "" {
		return nil
	}
	if name.Table == "" {
		if slot, ok := c.variables.lookup(name.Name); ok {
			return &tree.Local{Name: c.Variables[slot].Name, Slot: slot}
		}
		return nil
	}
	slot, ok := c.variables.lookup(name.Table)
	if !ok || !c.Variables[slot].Type.IsRow() {
		return c.triggerField(name)
	}
	row := c.Variables[slot]
	v := &tree.Local{Name: row.Name, Slot: slot, Field: name.Name}
	if n, err := strconv.Atoi(strings.Trim(name.Name, "[]")); err == nil && n > 0 && name.Name[0] == '[' {
		v.Field, v.Ordinal = "", n
	}
	if row.Type.Shape == syntax.RowOfFields && fieldIndex(row.Type, v) < 0 {
		c.failOn(row.Name, sqlerr.UnknownRowField.New(row.Name, name.Name))
	}
	return v
}

// triggerField returns the field of OLD or NEW that a name means, or nil.
func (c *compiler) triggerField(name *tree.Column) *tree.Local {
	v := &tree.Local{Name: strings.ToUpper(name.Table), Field: name.Name}
	missingIn := tree.OnInsert
	switch {
	case !c.namesTriggerRow(name):
		return nil
	case v.Name == "NEW":
		v.Slot, missingIn = NewSlot, tree.OnDelete
	}
	if c.Definition.Trigger.Write == missingIn {
		c.failOn(v.Name, sqlerr.NoSuchTriggerRow.New(v.Name, missingIn))
	}
	c.noteTriggerField(v, false)
	return v
}

func (c *compiler) namesTriggerRow(name *tree.Column) bool {
	return c.kind() == syntax.Trigger && (strings.EqualFold(name.Table, "old") || strings.EqualFold(name.Table, "new"))
}

func (c *compiler) isTriggerRow(slot int) bool { return c.kind() == syntax.Trigger && slot <= NewSlot }

// writable returns the error for an assignment to a trigger's row, or nil.
func (c *compiler) writable(slot int) *sqlerr.Error {
	switch {
	case slot == OldSlot:
		return sqlerr.RowNotWritable.New("OLD", "")
	case c.Definition.Trigger.Timing == tree.After:
		return sqlerr.RowNotWritable.New("NEW", "after ")
	default:
		return nil
	}
}

// target resolves what is assigned to.
func (c *compiler) target(e tree.Expr) tree.Expr {
	switch e := e.(type) {
	case *tree.UserVar:
		c.SetsUserVars = true
	case *tree.Column:
		if c.kind() == syntax.Trigger && strings.EqualFold(e.Table, "old") {
			c.failOn(e.Table, c.writable(OldSlot))
		}
		v := c.variable(e)
		if v == nil {
			c.undeclared(e)
			return e
		}
		if c.isTriggerRow(v.Slot) {
			if err := c.writable(v.Slot); err != nil {
				c.failOn(v.Name, err)
			}
			c.noteTriggerField(v, true)
		}
		return v
	}
	return e
}

func (c *compiler) targets(list []tree.Expr) []tree.Expr {
	for i, e := range list {
		list[i] = c.target(e)
	}
	return list
}
