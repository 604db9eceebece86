package vm

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/sproc/sproc/cache"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/nativerows"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/compile"
)

const (
	maxStatements = 256     // compiled top-level statements kept by a session
	maxPlans      = 1024    // planned SQL statements kept by a session
	maxCachedText = 8 << 10 // longer statements are rarely seen twice

	// cleanupTime bounds what must be sent even after a cancellation.
	cleanupTime = 5 * time.Second
)

// A Session runs statements on one connection.
type Session struct {
	*Machine
	conn       dialect.Conn
	catalog    *cache.Cache[*program]
	statements *simplelru.LRU[statementKey, *program]
	plans      *simplelru.LRU[tree.Stmt, *plan]

	// What MySQL keeps for a connection.
	values       builtin.Context
	settings     settings
	userVars     userVars
	tx           transaction
	prepared     map[string]*preparedStatement
	descriptors  map[string]*descriptor
	diagnostics  area // of the last top-level statement
	counts       counts
	schema       string
	views        views
	tablesLocked bool  // by LOCK TABLES, as far as the application knows
	broken       error // set once the connection's state is unknown

	// The top-level statement that is running.
	ctx       context.Context
	top       *frame
	spare     []*frame
	request   Request
	result    Result
	pipe      pipeline
	callees   map[calleeKey]*callee
	inUse     []tree.Name // tables of the statements that a function or trigger interrupts
	hostCalls []hostFunc  // of the innermost such statement
	clock     time.Time   // zero until the present statement asks for it
}

type statementKey struct {
	text string
	mode value.Mode
}

// NewSession returns the session of a connection. It sends nothing.
func (m *Machine) NewSession(conn dialect.Conn) *Session {
	s := &Session{Machine: m, conn: conn, callees: map[calleeKey]*callee{}}
	store := m.Store
	if store == nil {
		store = s.tables()
	}
	s.catalog = cache.New(m.programs, store)
	// NewLRU fails only for a size that is not positive.
	s.statements, _ = simplelru.NewLRU[statementKey, *program](maxStatements, nil)
	s.plans, _ = simplelru.NewLRU[tree.Stmt, *plan](maxPlans, nil)
	s.values.Session = builtinHost{s}
	s.values.Mode = value.DefaultMode
	s.values.Sink = s.warn
	s.values.Today = builtinHost{s}.Now
	s.settings = newSettings()
	s.counts.rows = -1
	if pipeliner, ok := conn.(dialect.Batcher); ok && m.optimised() {
		s.pipe.conn = pipeliner
	}
	if caller, ok := conn.(dialect.HostCaller); ok {
		caller.HandleCalls(s.hostCall)
	}
	return s
}

func (s *Session) tables() catalog.Tables { return catalog.Tables{DB: catalogDB{s, s.conn}} }

// An Arg is an argument of a statement.
type Arg struct {
	Name  string
	Value value.Value
	// Out says that the statement may assign to it, and Assigned that it did.
	Out, Assigned bool
}

// A Request is one top-level statement.
type Request struct {
	Text string
	// Native is set if Text is the backend's SQL, with our functions or variables
	// in it or triggers on its table. It keeps the wrapped driver's own values.
	Native *nativerows.Codec
	Args   []Arg
	// Output receives the result sets. If it is nil they are discarded.
	Output *Results
	// BackendSaid is the backend's error, if it has been offered the statement.
	BackendSaid error
	// Deploy makes CREATE of a stored program replace one that differs, and
	// leave alone one that does not.
	Deploy bool
}

// A Result is what a statement reports besides rows.
type Result struct{ RowsAffected, LastInsertID int64 }

// Exec runs a statement. Its error is a *sqlerr.Error.
func (s *Session) Exec(ctx context.Context, r *Request) (Result, error) {
	s.request, s.result = *r, Result{}
	err := s.topLevel(ctx, func() error {
		p, err := s.compile(r)
		if err != nil {
			return s.refused(err)
		}
		if r.Native == nil {
			s.assumeCatalog(p)
		}
		return s.runAnonymous(p, r.Args)
	})
	s.request = Request{}
	return s.result, err
}

// topLevel runs f as one top-level statement.
func (s *Session) topLevel(ctx context.Context, f func() error) (err error) {
	if s.broken != nil {
		return s.broken
	}
	s.ctx = ctx
	defer func() {
		if p := recover(); p != nil {
			s.broken = sqlerr.Unknown.New(fmt.Sprint("sproc failed, and gives up the connection: ", p))
			s.top, err = nil, s.broken
		}
		s.ctx = nil
	}()
	wasNested := s.tx.nested
	for {
		if err = s.begin(); err == nil {
			err = f()
		}
		if !errors.Is(err, errOutdated) {
			break
		}
	}
	if endErr := s.end(err, wasNested); err == nil {
		err = endErr
	}
	if err == nil {
		return nil
	}
	if sqlerr.ConnectionLost.Is(err) {
		s.broken = err
	}
	return condition(err)
}

func (s *Session) begin() error {
	if err := s.interrupted(); err != nil {
		return err
	}
	s.catalog.Begin()
	s.conn.ExpireTables()
	s.clock = time.Time{}
	clear(s.callees)
	s.userVars.begin(s.serverHoldsVars())
	info, err := s.conn.Session(s.ctx)
	if err != nil {
		return err
	}
	s.schema = info.Schema
	return s.loadSettings(info)
}

// end leaves the connection as the application expects to find it.
func (s *Session) end(failure error, wasNested bool) error {
	if s.pipe.check.Expect != "" {
		s.pipe.check = dialect.Request{}
		s.catalog.Forget()
	}
	if sqlerr.ConnectionLost.Is(failure) {
		return nil
	}
	return s.cleaning(func() error {
		return errors.Join(s.endStatement(failure, wasNested), s.sendMode(), s.sendUserVars())
	})
}

// cleaning runs f with a context that the caller's cancellation has not ended.
func (s *Session) cleaning(f func() error) error {
	ctx := s.ctx
	if ctx.Err() == nil {
		return f()
	}
	fresh, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTime)
	defer cancel()
	s.ctx = fresh
	err := f()
	s.ctx = ctx
	return err
}

func (s *Session) interrupted() error {
	if err := s.ctx.Err(); err != nil {
		return sqlerr.Caused(sqlerr.Interrupted.New(err), err)
	}
	return nil
}

// condition gives any error the form of a MySQL condition.
func condition(err error) *sqlerr.Error {
	if e := sqlerr.As(err); e != nil {
		return e
	}
	return sqlerr.Caused(sqlerr.Unknown.New(err.Error()), err)
}

// refused records the error of a statement that never ran.
func (s *Session) refused(err error) error {
	s.diagnostics = area{}
	s.diagnostics.raise(compile.Error, condition(err))
	s.counts.rows = -1
	return err
}

func (s *Session) compile(r *Request) (*program, error) {
	if r.Native != nil {
		return s.compileNative(r)
	}
	return s.compileText(r.Text)
}

func (s *Session) compileText(text string) (*program, error) {
	return s.cachedProgram(statementKey{text, s.values.Mode}, func() (*compile.Program, error) {
		return compile.Statement(text, s.Options(s.values.Mode))
	})
}

func (s *Session) cachedProgram(key statementKey, build func() (*compile.Program, error)) (*program, error) {
	if p, ok := s.statements.Get(key); ok {
		return p, nil
	}
	compiled, err := build()
	if err != nil {
		return nil, err
	}
	p := s.link(compiled, "")
	if len(key.text) <= maxCachedText {
		s.statements.Add(key, p)
	} else {
		p.once = true
	}
	return p, nil
}

// runAnonymous runs a top-level program, and reports its OUT arguments in args.
func (s *Session) runAnonymous(p *program, args []Arg) error {
	order, err := p.arrange(args)
	if err != nil {
		return s.refused(err)
	}
	f, err := s.push(p, s.schema)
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
	err = s.run()
	for i, from := range order {
		args[from] = arranged[i]
	}
	s.release(f)
	return err
}
