package vm

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/plan"
)

// A Rehearsal asks what would keep a statement or a stored program from running.
type Rehearsal struct {
	// Target is the backend to translate for. If it is not the session's own, the
	// session's tables stand in for the target's, and no server sees the result.
	Target *dialect.Syntax
	// Text is the statement. If it is empty, Kind and Name are those of a stored program.
	Text string
	Kind syntax.Kind
	Name tree.Name
}

// ErrNoProgram says that the stored program of a [Rehearsal] does not exist.
var ErrNoProgram = errors.New("there is no such stored program")

// Rehearse plans and translates each piece of SQL in a program without running it, and
// returns the errors that would arise whatever the data is. It creates the program's
// temporary tables for that, without rows, and drops them again.
func (s *Session) Rehearse(ctx context.Context, r Rehearsal) ([]*sqlerr.Error, error) {
	ip := &s.ip
	var run *rehearser
	err := ip.topLevel(ctx, func() error {
		run = nil
		p, schema, err := ip.programOf(r)
		if p == nil {
			return err
		}
		f, err := ip.push(p, schema)
		if err != nil {
			return err
		}
		defer ip.release(f)
		run = &rehearser{interpreter: ip, f: f, target: r.Target}
		return ip.pop(cmp.Or(run.program(), run.dropTemporary()))
	})
	switch {
	case err != nil:
		return nil, err
	case run == nil:
		return nil, ErrNoProgram
	}
	return run.found, nil
}

func (ip *interpreter) programOf(r Rehearsal) (p *link.Program, schema string, err error) {
	if r.Text != "" {
		p, err = ip.statements.mySQL(ip.conn.Values.Mode, r.Text)
		return p, ip.conn.Schema(), err
	}
	c, err := ip.registry.Find(ip.ctx, r.Kind, r.Name)
	if c == nil {
		return nil, "", err
	}
	return c.Program, c.Schema, nil
}

// A rehearser is one rehearsal, in a frame whose variables are all NULL.
type rehearser struct {
	*interpreter
	f         *frame
	target    *dialect.Syntax
	found     []*sqlerr.Error
	temporary []tree.Name
}

// note records the error of an instruction. It returns one that must end the rehearsal.
func (r *rehearser) note(in *compile.Instr, err error) error {
	if err == nil || sqlerr.Fatal(err) {
		return err
	}
	e := *sqlerr.From(err)
	e.Stack = []sqlerr.Frame{{Line: in.Line, Column: in.Column}}
	r.found = append(r.found, &e)
	return nil
}

func (r *rehearser) program() error {
	f, p := r.f, r.f.Program
	f.Args = make([]value.Value, p.Placeholders)
	if d := p.Definition; d != nil {
		given := len(d.Params)
		if d.Trigger != nil {
			given = compile.NewSlot + 1
		}
		for slot := range given {
			if err := r.shape(f, slot); err != nil {
				return r.note(&compile.Instr{Line: 1, Column: 1}, err)
			}
		}
	}
	for f.pc = 0; f.pc < len(p.Instrs); f.pc++ {
		in := f.at()
		if err := r.shapeVariable(in); err != nil {
			return r.note(in.Instr, err) // what follows has no meaning without the variable's type
		}
		sql := in.Instr
		if in.Op == compile.OpOpen && p.Cursors[in.Index].Query != nil {
			sql = p.Cursors[in.Index].Query
		}
		if err := r.note(sql, r.instruction(sql, intoUse(in))); err != nil {
			return err
		}
	}
	return nil
}

func (r *rehearser) shapeVariable(in *link.Instr) error {
	switch in.Op {
	case compile.OpShape:
		return r.shape(r.f, in.Index)
	case compile.OpOpen:
		for _, slot := range r.f.Program.Cursors[in.Index].Params {
			if err := r.shape(r.f, slot); err != nil {
				return err
			}
		}
	case compile.OpFetchOrJump:
		columns, err := r.describeCursor(r.f, in.Index)
		r.f.Shapes[in.Targets[0].(*tree.Local).Slot].Row = r.newRecord(columns)
		return err
	}
	return nil
}

func (r *rehearser) instruction(in *compile.Instr, use plan.Use) (err error) {
	if call, ok := in.Command.(*syntax.Call); ok {
		if c, _ := r.registry.Find(r.ctx, syntax.Procedure, call.Name); c == nil {
			return r.missing(syntax.Procedure, call.Name)
		} else if err := r.registry.CheckCall(r.ctx, c, len(call.Args)); err != nil {
			return err
		}
	}
	link.Walk(in, func(n tree.Node) bool {
		if call, ok := n.(*tree.RoutineCall); ok {
			err = cmp.Or(err, r.checkCall(call))
		}
		return err == nil
	})
	if err != nil {
		return err
	}
	if create, ok := in.SQL.(*tree.CreateTable); ok && create.Temporary && r.f.Program.Definition != nil {
		return r.createTemporary(create)
	}
	if in.SQL != nil {
		return r.planner.Rehearse(r.ctx, &r.f.Instance, r.target, in.SQL, use)
	}
	return r.planner.RehearseSubqueries(r.ctx, &r.f.Instance, r.target, append(slices.Clip(link.Operands(in)), in.Expr))
}

// missingKeywordFunction is a MySQL server's error for a missing function that is named like a keyword.
const missingKeywordFunction = 1630

// checkCall fails unless we or the backend have a function.
func (r *rehearser) checkCall(call *tree.RoutineCall) error {
	name := tree.Name{Schema: call.Schema, Name: call.Name}
	c, err := r.registry.Find(r.ctx, syntax.Function, name)
	switch {
	case c != nil:
		return r.registry.CheckCall(r.ctx, c, len(call.Args))
	case err != nil:
		return err
	case r.target != r.Syntax:
		return cmp.Or(translate.CheckFunction(r.target, call), error(r.missing(syntax.Function, name)))
	}
	probe := &tree.RoutineCall{Schema: call.Schema, Name: call.Name}
	for range call.Args {
		probe.Args = append(probe.Args, &tree.Literal{})
	}
	err = r.planner.Rehearse(r.ctx, &r.f.Instance, r.target, &tree.Select{Fields: []tree.Field{{Expr: probe, Name: "probe"}}}, plan.Use{})
	switch {
	case sqlerr.DoesNotExist.Is(err) || err != nil && sqlerr.From(err).Number == missingKeywordFunction:
		return r.missing(syntax.Function, name)
	case sqlerr.Fatal(err) || sqlerr.NotSupported.Is(err):
		return err
	}
	return nil // the function exists, and may dislike NULL
}

func (r *rehearser) createTemporary(create *tree.CreateTable) error {
	empty := *create
	if create.Query != nil {
		if err := r.planner.Rehearse(r.ctx, &r.f.Instance, r.target, create.Query, plan.Use{}); err != nil {
			return err
		}
		empty.Query = withoutRows(create.Query).(tree.Query)
	}
	if slices.Contains(r.temporary, create.Name) { // another branch, or an earlier step, has made it
		if err := r.drop(create.Name); err != nil {
			return err
		}
	}
	r.temporary = append(r.temporary, create.Name)
	if err := r.statement(r.f, &empty, plan.Use{}, nil); err != nil {
		return err
	}
	return r.planner.Rehearse(r.ctx, &r.f.Instance, r.target, create, plan.Use{})
}

func (r *rehearser) drop(name tree.Name) error {
	text := tree.Text{SQL: "DROP TEMPORARY TABLE IF EXISTS " + r.Syntax.Quote(name.Name)}
	return r.statement(r.f, &tree.DropTables{Text: text, Names: []tree.Name{name}, Temporary: true, IfExists: true}, plan.Use{}, nil)
}

func (r *rehearser) dropTemporary() (err error) {
	r.f.pc = 0
	for _, name := range r.temporary {
		err = cmp.Or(err, r.drop(name))
	}
	return err
}
