package vm

import (
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// maxPrepared is MySQL's max_prepared_stmt_count, here for each session.
const maxPrepared = 16382

// A preparedStatement is the result of PREPARE. It sees user variables, but
// not the local ones of the routine that prepares or executes it.
type preparedStatement struct {
	program *program
	running bool
}

func (s *Session) prepare(f *frame, c *syntax.Prepare) error {
	name := strings.ToLower(c.Name)
	if old := s.prepared[name]; old != nil && old.running {
		return sqlerr.RecursivePrepared.New()
	}
	delete(s.prepared, name)
	if len(s.prepared) >= maxPrepared {
		return sqlerr.TooManyPrepared.New(maxPrepared)
	}
	p, err := s.compileDynamic(f, c.Text)
	if err == nil {
		err = s.checkTables(f, p)
	}
	if err != nil {
		return err
	}
	if s.prepared == nil {
		s.prepared = map[string]*preparedStatement{}
	}
	s.prepared[name] = &preparedStatement{program: p}
	return nil
}

func (s *Session) compileDynamic(f *frame, source tree.Expr) (*program, error) {
	text, err := s.eval(f, source)
	if err != nil {
		return nil, err
	}
	p, err := s.compileText(text.Text())
	if err != nil {
		return nil, err
	}
	if len(p.code) == 1 {
		switch p.code[0].Command.(type) {
		case *syntax.Prepare, *syntax.Execute, *syntax.Deallocate:
			return nil, sqlerr.NotPreparable.New()
		}
	}
	return p, nil
}

// checkTables makes PREPARE fail on a missing table, as it does in MySQL.
func (s *Session) checkTables(f *frame, p *program) error {
	f.diagnostics.clear()
	if len(p.code) != 1 || p.code[0].SQL == nil || s.Syntax.NativeOnly {
		return nil
	}
	if _, defines := p.code[0].SQL.(tree.DDL); defines {
		return nil
	}
	for _, name := range tablesUsed(p.code[0].SQL) {
		if _, err := s.conn.Table(s.ctx, name); sqlerr.NoSuchTable.Is(err) || uncatchable(err) {
			return err
		}
	}
	return nil
}

func (s *Session) findPrepared(name, command string) (*preparedStatement, error) {
	switch p := s.prepared[strings.ToLower(name)]; {
	case p == nil:
		return nil, sqlerr.UnknownPrepared.New(name, command)
	case p.running:
		return nil, sqlerr.RecursivePrepared.New()
	default:
		return p, nil
	}
}

func (s *Session) deallocate(name string) error {
	_, err := s.findPrepared(name, "DEALLOCATE PREPARE")
	if err == nil {
		delete(s.prepared, strings.ToLower(name))
	}
	return err
}

// executePrepared starts a dynamic statement, whose frame the dispatch loop then runs.
func (s *Session) executePrepared(f *frame, in *instr, c *syntax.Execute) (err error) {
	statement := new(preparedStatement)
	if c.Immediate != nil {
		statement.program, err = s.compileDynamic(f, c.Immediate)
	} else {
		statement, err = s.findPrepared(c.Name, "EXECUTE")
	}
	if err != nil {
		return err
	}
	values, err := s.evalAll(f, in.args)
	if err = s.settle(f, err); err != nil {
		return err
	}
	dynamic, err := s.pushPrepared(statement, values)
	if err != nil {
		return err
	}
	for i, x := range in.args {
		dynamic.args[i].Out = f.assignable(x.Source)
	}
	return nil
}

func (s *Session) pushPrepared(statement *preparedStatement, values []value.Value) (*frame, error) {
	if len(values) != statement.program.Placeholders {
		return nil, sqlerr.WrongArguments.New("EXECUTE")
	}
	f, err := s.push(statement.program, s.schema)
	if err != nil {
		return nil, err
	}
	args := make([]Arg, len(values))
	for i, v := range values {
		args[i].Value = v
	}
	f.setArgs(args)
	f.executing, statement.running = statement, true
	return f, nil
}

// withPreparedQuery gives use the query that a prepared statement is, in a
// frame with its arguments. Nil stands for all NULL.
func (s *Session) withPreparedQuery(name string, args []value.Value, use func(*frame, *compile.Instr) error) error {
	statement, err := s.findPrepared(name, "OPEN")
	if err != nil {
		return err
	}
	code := statement.program.Code
	if len(code) != 1 || !givesRows(&code[0]) {
		return sqlerr.CursorNotSelect.New()
	}
	if args == nil {
		args = make([]value.Value, statement.program.Placeholders)
	}
	f, err := s.pushPrepared(statement, args)
	if err != nil {
		return err
	}
	err = s.pop(s.settle(f, use(f, &code[0])))
	s.release(f)
	return err
}

func givesRows(in *compile.Instr) bool {
	switch in.Command.(type) {
	case *syntax.Show, *syntax.ShowConditions:
		return true
	}
	return in.Op == compile.OpSQL && len(in.Targets) == 0 && mayGiveRows(in.SQL)
}
