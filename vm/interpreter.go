package vm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/admin"
	"github.com/sproc/sproc/vm/internal/batch"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/merge"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/prefetch"
	"github.com/sproc/sproc/vm/internal/query"
	"github.com/sproc/sproc/vm/internal/registry"
	"github.com/sproc/sproc/vm/internal/state"
)

// An interpreter runs programs on one connection. It holds the call stack, and
// leaves the rest to the packages under internal.
type interpreter struct {
	*Machine
	conn       *state.Connection
	registry   *registry.Registry
	planner    *plan.Planner
	admin      *admin.Admin
	statements statementCache
	reserver   dialect.WriteReserver // nil unless the backend is one

	// These last from one top-level statement to the next.
	prepared     map[string]*preparedStatement
	descriptors  map[string]*descriptor
	diagnostics  area
	spare        []*frame
	sparePending []*pending
	memory       budget
	fired        firedTable // the last one whose triggers ran

	// These belong to the top-level statement that is running.
	ctx     context.Context
	request Request
	result  Result
	top     *frame
	lead
	foresight
	guards int // how many of its requests have called for one
	// tentative undoes what has been done ahead of the check of the catalog.
	tentative []func()
	// inUse lists the tables of the statements that are waiting for a function or
	// trigger, which may not write to them. hostCalls are those of the innermost.
	inUse     []tree.Name
	hostCalls []plan.HostFunc
}

func (ip *interpreter) init(m *Machine, backend dialect.Conn) {
	conn := state.New(backend, state.Config{
		Syntax: m.Syntax, MySQL: m.MySQL, Compat: m.Compat, Batching: m.optimised(), Irreplaceable: m.Store != nil, Rounds: m.MaxRounds,
	})
	conn.Values.Session, conn.Values.Sink = builtinHost{ip}, ip.warn
	programs := registry.New(conn, m.programs, m.Store)
	*ip = interpreter{
		Machine: m, conn: conn, registry: programs, statements: newStatementCache(m),
		planner: plan.NewPlanner(conn, programs, planHost{ip}, m.optimised()), admin: admin.New(conn, programs),
	}
	if m.Syntax.MergesWrites && m.optimised() {
		conn.Batch.MergeWith(merge.New(conn, ip.planner.Footprints))
	}
	if m.optimised() {
		ip.prefetcher = prefetch.New(conn, programs, ip.planner)
	}
	ip.reserver, _ = backend.(dialect.WriteReserver)
	if caller, ok := backend.(dialect.HostCaller); ok {
		caller.HandleCalls(ip.hostCall)
	}
}

// topLevel runs f as one top-level statement. If the catalog proves not to be
// what f assumed, nothing has happened yet, and f runs again.
func (ip *interpreter) topLevel(ctx context.Context, f func() error) (err error) {
	if err := ip.conn.Broken(); err != nil {
		return err
	}
	ip.ctx = ctx
	defer func() {
		if p := recover(); p != nil {
			ip.top, err = nil, sqlerr.Unknown.New(fmt.Sprint("sproc failed, and gives up the connection: ", p))
			ip.conn.Break(err)
		}
		if ip.ctx = nil; ip.memory.exceeded != nil {
			ip.memory = budget{}
		}
	}()
	for {
		if err = ip.begin(); err == nil {
			err = f()
		}
		if ip.refusal = nil; ip.prefetcher != nil {
			ip.prefetcher.EndStatement()
		}
		if ip.settleTentative(batch.CheckFailed(err)); !errors.Is(err, batch.ErrOutdated) {
			break
		}
	}
	if err = cmp.Or(err, ip.end(err)); err == nil {
		return nil
	}
	if sqlerr.ConnectionLost.Is(err) {
		ip.conn.Break(err)
	}
	return ip.restate(sqlerr.From(err))
}

func (ip *interpreter) begin() error {
	if err := ip.interrupted(); err != nil {
		return err
	}
	ip.guards = 0
	ip.registry.BeginStatement()
	return ip.conn.BeginStatement(ip.ctx)
}

// end follows a top-level statement, even one that was cancelled.
func (ip *interpreter) end(failure error) error {
	ip.conn.Batch.EndStatement()
	if sqlerr.ConnectionLost.Is(failure) {
		return nil
	}
	ctx, cancel := state.Cleanup(ip.ctx)
	defer cancel()
	return errors.Join(ip.conn.EndStatement(ctx, failure), ip.registry.AfterStatement(ctx))
}

func (ip *interpreter) interrupted() error {
	if err := ip.ctx.Err(); err != nil {
		return sqlerr.Caused(sqlerr.Interrupted.New(err), err)
	}
	return nil
}

func (ip *interpreter) flush() error { return ip.conn.Batch.Flush(ip.ctx) }

// runRequest runs the request as an anonymous program, and reports its OUT
// arguments in the request's.
func (ip *interpreter) runRequest() error {
	if p := ip.compileLiterals(); p != nil {
		if err := ip.runCompiled(p); !errors.Is(err, query.ErrLongWay) {
			return err
		}
	}
	p, err := ip.compileRequest()
	if err != nil {
		return ip.refused(err)
	}
	return ip.runCompiled(p)
}

func (ip *interpreter) runCompiled(p *link.Program) error {
	args := ip.request.Args
	if len(p.Procedures) > 0 {
		ip.registry.CheckInBatch(ip.ctx)
	}
	if err := ip.checkSession(p); err != nil {
		return err
	}
	if ip.conn.Tx.InSQLTx() {
		if ends, err := ip.registry.MayEndTransaction(ip.ctx, p); err != nil {
			return err
		} else if ends {
			ip.conn.Tx.Borrow()
		}
	}
	order, err := arrange(p, args)
	if err != nil {
		return ip.refused(err)
	}
	f, err := ip.push(p, ip.conn.Schema())
	if err != nil {
		return err
	}
	arranged := args
	if order != nil {
		arranged = make([]Arg, len(args))
		for i, from := range order {
			arranged[i] = args[from]
		}
	}
	f.setArgs(arranged)
	err = ip.run()
	for i, from := range order {
		args[from] = arranged[i]
	}
	ip.release(f)
	return err
}

func (ip *interpreter) compileRequest() (*link.Program, error) {
	r, mode := &ip.request, ip.conn.Values.Mode
	if r.Native == nil {
		return ip.statements.mySQL(mode, r.Text)
	}
	return ip.statements.native(mode, r.Text, func(name string) bool {
		return ip.conn.UserVars.Has(name) && !slices.ContainsFunc(r.Args, func(a Arg) bool { return strings.EqualFold(a.Name, name) })
	}), nil
}

// refused records the error of a statement that never ran.
func (ip *interpreter) refused(err error) error {
	ip.diagnostics = area{}
	ip.diagnostics.raise(compile.Error, ip.restate(sqlerr.From(err)))
	ip.conn.Counts.Rows = -1
	return err
}

// missing returns the error for a routine that neither we nor the backend have.
func (ip *interpreter) missing(kind syntax.Kind, name tree.Name) *sqlerr.Error {
	return sqlerr.Caused(sqlerr.DoesNotExist.New(kind, ip.conn.Qualify(name).String()), ip.request.Rejection)
}
