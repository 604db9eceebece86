package vm

import (
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/state"
)

// maxPrepared is MySQL's max_prepared_stmt_count, here for each session.
const maxPrepared = 16382

// A preparedStatement is the result of PREPARE. It sees user variables, but
// not the local ones of the routine that prepares or executes it.
type preparedStatement struct {
	program *link.Program
	running bool
	// immediate is set for EXECUTE IMMEDIATE, whose statement only its frame holds.
	immediate bool
	// unchecked is set until its first run if PREPARE has not looked for its tables.
	unchecked bool
	size      int64 // what it counts for in the limit on memory
}

func (ip *interpreter) prepare(f *frame, c *syntax.Prepare) error {
	name := strings.ToLower(c.Name)
	if err := ip.beforePreparing(name, c.Text); err != nil {
		return err
	}
	if old := ip.prepared[name]; old != nil && old.running {
		return sqlerr.RecursivePrepared.New()
	}
	delete(ip.prepared, name)
	if len(ip.prepared) >= maxPrepared {
		return sqlerr.TooManyPrepared.New(maxPrepared)
	}
	statement := new(preparedStatement)
	err := ip.compileDynamic(f, c.Text, statement)
	if err == nil {
		f.diagnostics.clear()
		if statement.unchecked = ip.isExecutedNext(f, name, statement.program); !statement.unchecked {
			err = ip.findTables(statement.program)
		}
	}
	if err != nil {
		return err
	}
	if ip.prepared == nil {
		ip.prepared = map[string]*preparedStatement{}
	}
	ip.prepared[name] = statement
	ip.memory.spend(statement.size)
	if err = ip.checkMemory(); err != nil {
		delete(ip.prepared, name)
	}
	return err
}

// compileDynamic gives a statement the program of the text that source computes.
func (ip *interpreter) compileDynamic(f *frame, source tree.Expr, statement *preparedStatement) error {
	text, err := f.Eval(source)
	if err != nil {
		return err
	}
	p, err := ip.statements.mySQL(ip.conn.Values.Mode, text.Text())
	if err != nil {
		return err
	}
	if len(p.Instrs) == 1 {
		switch p.Instrs[0].Command.(type) {
		case *syntax.Prepare, *syntax.Execute, *syntax.Deallocate:
			return sqlerr.NotPreparable.New()
		case *syntax.GetDiagnostics, *syntax.ShowConditions:
			if p.Mode.Rules().UnpreparedDiagnostics {
				return sqlerr.NotPreparable.New()
			}
		}
	}
	// The cache of statements has a bound of its own, but a prepared statement may
	// outlast its place there.
	if statement.program = p; p.SingleUse || !statement.immediate {
		statement.size = ip.compiledSize(text.Text())
	}
	return nil
}

// findTables makes PREPARE fail on a missing table, as it does in MySQL.
func (ip *interpreter) findTables(p *link.Program) error {
	if len(p.Instrs) != 1 || p.Instrs[0].SQL == nil {
		return nil
	}
	if _, defines := p.Instrs[0].SQL.(tree.DDL); defines {
		return nil
	}
	for _, name := range plan.TablesUsed(p.Instrs[0].SQL) {
		if _, err := ip.conn.Backend.Table(ip.ctx, name); sqlerr.NoSuchTable.Is(err) || state.Uncatchable(err) {
			return err
		}
	}
	return nil
}

func (ip *interpreter) findPrepared(name, command string) (*preparedStatement, error) {
	switch p := ip.prepared[strings.ToLower(name)]; {
	case p == nil:
		return nil, sqlerr.UnknownPrepared.New(name, command)
	case p.running:
		return nil, sqlerr.RecursivePrepared.New()
	default:
		return p, nil
	}
}

func (ip *interpreter) deallocate(name string) error {
	_, err := ip.findPrepared(name, "DEALLOCATE PREPARE")
	if err == nil {
		delete(ip.prepared, strings.ToLower(name))
	}
	return err
}

// executePrepared starts a dynamic statement, whose frame the dispatch loop then runs.
func (ip *interpreter) executePrepared(f *frame, in *link.Instr, c *syntax.Execute) (err error) {
	if err := ip.beforeExecuting(c); err != nil {
		return err
	}
	statement := &preparedStatement{immediate: true}
	if c.Immediate != nil {
		err = ip.compileDynamic(f, c.Immediate, statement)
	} else {
		statement, err = ip.findPrepared(c.Name, "EXECUTE")
	}
	if err != nil {
		return err
	}
	values, err := f.EvalAll(in.Operands)
	if err = ip.closeEffects(f, err); err != nil {
		return err
	}
	dynamic, err := ip.pushPrepared(statement, values)
	if err != nil {
		return err
	}
	for i, x := range in.Operands {
		dynamic.args[i].Out = f.assignable(x.Source)
	}
	return nil
}

func (ip *interpreter) pushPrepared(statement *preparedStatement, values []value.Value) (*frame, error) {
	if len(values) != statement.program.Placeholders {
		return nil, sqlerr.WrongArguments.New("EXECUTE")
	}
	f, err := ip.push(statement.program, ip.conn.Schema())
	if err != nil {
		return nil, err
	}
	args := make([]Arg, len(values))
	for i, v := range values {
		args[i].Value = v
	}
	f.setArgs(args)
	ip.memory.spend(statement.size)
	ip.memory.spendOn(values...)
	f.executing, statement.running = statement, true
	return f, nil
}

// withPreparedQuery gives use the query that a prepared statement is, in a
// frame with its arguments. Nil stands for all NULL.
func (ip *interpreter) withPreparedQuery(name string, args []value.Value, use func(*frame, *compile.Instr) error) error {
	statement, err := ip.findPrepared(name, "OPEN")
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
	f, err := ip.pushPrepared(statement, args)
	if err != nil {
		return err
	}
	err = ip.pop(ip.closeEffects(f, use(f, &code[0])))
	ip.release(f)
	return err
}

func givesRows(in *compile.Instr) bool {
	switch in.Command.(type) {
	case *syntax.Show, *syntax.ShowConditions:
		return true
	}
	return in.Op == compile.OpSQL && len(in.Targets) == 0 && plan.MayGiveRows(in.SQL)
}
