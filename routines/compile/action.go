package compile

import (
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// action returns the one instruction for a SQL statement or a command.
func (c *compiler) action(stmt syntax.Stmt) Instr {
	in := Instr{Op: OpCommand, Command: stmt}
	switch s := stmt.(type) {
	case *syntax.SQL:
		in = Instr{Op: OpSQL, SQL: resolve(c, s.Stmt), Targets: c.targets(s.Into)}
		c.noteStatement(in.SQL)
	case *syntax.Create:
		c.schedule(s.Schedule)
		in.Body = c.body(s)
		c.commits()
	case *syntax.Alter:
		if c.schedule(s.Schedule); s.Body != nil {
			in.Body = c.body(&syntax.Create{Span: s.Span, Kind: s.Kind, Name: s.Name, Characteristics: s.Characteristics, Body: s.Body, BodyText: s.BodyText})
		}
		c.commits()
	case *syntax.Drop, *syntax.Grant:
		c.commits()
	case *syntax.Transaction:
		if s.Action == syntax.Begin || s.Action == syntax.Commit || s.Action == syntax.Rollback {
			c.commits()
		}
	case *syntax.Use:
		if c.kind() == syntax.Function || c.kind() == syntax.Trigger {
			c.fail(sqlerr.NotInRoutine.New("USE"))
		}
	default:
		c.command(stmt)
	}
	return in
}

// body compiles the program that a statement defines.
func (c *compiler) body(d *syntax.Create) *Program {
	program, err := newCompiler(c.text, c.opts).routine(d)
	if c.err == nil {
		c.err = err
	}
	return program
}

func (c *compiler) schedule(s *syntax.Schedule) {
	if s != nil {
		s.At, s.Every, s.Starts, s.Ends = c.expr(s.At), c.expr(s.Every), c.expr(s.Starts), c.expr(s.Ends)
	}
}

// command resolves the names in a command.
func (c *compiler) command(stmt syntax.Stmt) {
	switch s := stmt.(type) {
	case *syntax.Call:
		c.callProcedure(s)
	case *syntax.Do:
		s.Exprs = c.exprs(s.Exprs)
	case *syntax.Signal:
		c.signal(s)
	case *syntax.GetDiagnostics:
		s.Condition = c.expr(s.Condition)
		resolveItems(s.Items, c.target)
	case *syntax.GetDescriptor:
		s.Value = c.expr(s.Value)
		resolveItems(s.Items, c.target)
	case *syntax.DescribeOutput:
		s.Cursor = -1
		if index, ok := c.findCursor(s.Source); ok {
			s.Cursor = index
		}
	case *syntax.Prepare:
		s.Text = c.expr(s.Text)
		c.dynamic()
	case *syntax.Execute:
		s.Immediate, s.Using = c.expr(s.Immediate), c.exprs(s.Using)
		c.dynamic()
	case *syntax.Deallocate:
		c.dynamic()
	case *syntax.ShowConditions:
		if s.Limit != nil {
			s.Limit.Count, s.Limit.Offset = c.expr(s.Limit.Count), c.expr(s.Limit.Offset)
			c.checkLimit(s.Limit)
		}
	case *syntax.Show:
		if s.Like, s.Where = c.expr(s.Like), resolve(c, s.Where); s.Foreign != nil {
			s.Foreign = resolve(c, s.Foreign)
		}
	}
}

func resolveItems(items []syntax.Item, resolve func(tree.Expr) tree.Expr) {
	for i := range items {
		items[i].Expr = resolve(items[i].Expr)
	}
}

func (c *compiler) callProcedure(s *syntax.Call) {
	c.list(&c.Procedures, s.Name)
	s.Args = c.exprs(s.Args)
	for _, arg := range s.Args {
		switch arg := arg.(type) {
		case *tree.UserVar:
			c.SetsUserVars = true
		case *tree.Local:
			if c.isTriggerRow(arg.Slot) && c.writable(arg.Slot) == nil {
				c.noteTriggerField(arg, true)
			}
		}
	}
}

func (c *compiler) signal(s *syntax.Signal) {
	s.Condition = c.condition(s.Condition)
	if s.Condition.Name != "" && s.Condition.State == "" {
		c.failOn(s.Condition.Name, sqlerr.SignalNeedsState.New())
	}
	resolveItems(s.Items, c.expr)
}

// set compiles SET. In a stored program each assignment is a statement of its
// own; outside, all values are computed before any is assigned.
func (c *compiler) set(s *syntax.Set) {
	together := len(s.Assignments) > 1 && (c.outermost == s || s.NextTransaction)
	all := Instr{Op: OpSetAll, Command: s}
	for i := range s.Assignments {
		a := &s.Assignments[i]
		if i > 0 && !together {
			c.at = a.Span
		} else if !together {
			c.at.End = a.End
		}
		if c.assignment(a); together {
			all.Targets, all.Args = append(all.Targets, a.Target), append(all.Args, a.Value)
		} else if pc := c.assign(a.Target, a.Value); s.NextTransaction {
			c.Code[pc].Command = s
		}
	}
	if together {
		c.emit(all)
	}
}

// assignment resolves a target, which may be a system variable, and its value.
func (c *compiler) assignment(a *syntax.Assignment) {
	if name, ok := a.Target.(*tree.Column); ok && !c.namesTriggerRow(name) && c.variable(name) == nil {
		a.Target = c.systemVariable(name, a.Global)
	}
	a.Target, a.Value = c.target(a.Target), resolve(c, a.Value)
	switch target := a.Target.(type) {
	case *tree.SysVar:
		if word, ok := a.Value.(*tree.Column); ok && word.Table == "" {
			a.Value = &tree.Literal{Value: value.String(word.Name)}
		}
		if target.Name == "autocommit" {
			c.Commits = true
			c.restrict(noAutocommit, "")
		}
	case *tree.Local:
		if d, ok := a.Value.(*tree.Default); ok && d.Column == "" {
			if isField(target) {
				c.failOn("default", sqlerr.NotSupported.New("DEFAULT as the value of a field"))
			}
			a.Value = orNull(c.Variables[target.Slot].initial)
		}
		c.checkDeclared(a.Value)
	}
}

func (c *compiler) systemVariable(name *tree.Column, global bool) tree.Expr {
	lower := strings.ToLower(name.Name)
	switch {
	case name.Table != "":
		c.failOn(name.Table, sqlerr.UnknownStructure.New(name.Table))
	case !global && !sessionVariables[lower]:
		c.failOn(name.Name, sqlerr.UnknownSystemVariable.New(name.Name))
	}
	return &tree.SysVar{Name: lower, Global: global}
}
