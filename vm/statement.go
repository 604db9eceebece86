package vm

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/query"
)

// maxReplans bounds how often one run of a statement is planned again because
// its tables changed.
const maxReplans = 8

// counts are what ROW_COUNT(), FOUND_ROWS() and LAST_INSERT_ID() give.
type counts struct {
	rows, found int64
	insertID    uint64
	// passed is the result of a later statement of the application, which is
	// only asked when it matters.
	passed interface{ LastInsertId() (int64, error) }
	// diverged is set if a MySQL server has another LAST_INSERT_ID() than ours.
	diverged bool
}

// restore hides what a function or trigger did from the statement around it.
func (c *counts) restore(before counts) {
	before.diverged = c.diverged || c.insertID != before.insertID
	*c = before
}

func (s *Session) affected(rows int64) {
	s.counts.rows = rows
	if s.top.within == "" {
		s.result.RowsAffected = max(rows, 0)
	}
}

func (s *Session) record(o query.Outcome) {
	s.affected(o.Affected)
	if o.Affected < 0 {
		s.counts.found = o.Found
	}
	if o.Generated {
		s.counts.insertID, s.counts.passed = uint64(o.InsertID), nil
	}
	if o.InsertID != 0 && s.top.within == "" {
		s.result.LastInsertID = o.InsertID
	}
}

// sql runs a SQL statement of a program.
func (s *Session) sql(f *frame, in *instr) error {
	p, err := s.planOf(f, in.sql)
	if err != nil {
		return err
	}
	switch {
	case p.locksTables && !s.Syntax.Verbatim:
		err = s.skipLock(f, in)
	case len(in.Targets) > 0:
		err = s.selectInto(f, in, p)
	case !p.givesRows:
		err = s.runPlan(f, p, nil, true)
	case f.within != "" && !p.isQuery:
		err = s.runPlan(f, p, new(header), true)
	default:
		err = s.toClient(f, func(rows dialect.Sink) error { return s.runPlan(f, p, rows, true) })
	}
	if err != nil {
		return err
	}
	return s.watchWarnings(f)
}

// skipLock stands in for LOCK TABLES and UNLOCK TABLES, which every dump has.
// Other backends hold locks only within a transaction, while these span several.
func (s *Session) skipLock(f *frame, in *instr) error {
	f.diagnostics.clear()
	s.affected(0)
	wasLocked := s.tablesLocked
	if s.tablesLocked = in.SQL.(*tree.Foreign).Text.Parts[0].Token.Is("LOCK"); s.tablesLocked {
		s.warn(value.LevelWarning, sqlerr.NotSupported.New("LOCK TABLES on "+s.Syntax.Name+": nothing is locked"))
	} else if !wasLocked {
		return nil
	}
	return s.commitImplicitly(f)
}

// watchWarnings asks the server for its warnings if a handler could want them.
func (s *Session) watchWarnings(f *frame) error {
	if !f.diagnostics.onServer || !f.at().Scope.CatchesWarnings {
		return nil
	}
	return s.watchAllWarnings(f)
}

func (s *Session) watchAllWarnings(f *frame) error {
	a := &f.diagnostics
	before := a.total
	err := s.fetchWarnings(a)
	a.raised = a.raised || a.total > before
	return err
}

func (s *Session) subquery(q tree.Query) ([]value.Value, error) {
	result := firstRow{tooMany: sqlerr.SubqueryRows}
	if err := s.statement(s.top, q, &result); err != nil {
		return nil, err
	}
	if len(result.columns) > 0 {
		s.top.Answered = result.columns[0].Type
	}
	if !result.found {
		return make([]value.Value, max(len(result.columns), 1)), nil
	}
	return result.row, nil
}

// statement runs SQL that is part of another statement, and so has no row count.
func (s *Session) statement(f *frame, stmt tree.Stmt, rows dialect.Sink) error {
	p, err := s.planOf(f, stmt)
	if err != nil {
		return err
	}
	return s.runPlan(f, p, rows, false)
}

// runPlan runs a statement. One that is whole has its outcome recorded, and
// may be queued.
func (s *Session) runPlan(f *frame, p *plan, rows dialect.Sink, whole bool) error {
	if !p.quiet || !s.tx.autocommit() {
		if err := s.sync(); err != nil {
			return err
		}
	}
	if p.local != nil {
		return s.runLocal(f, p.local, rows, whole)
	}
	if err := s.beforeStatement(f, p); err != nil {
		return err
	}
	storing, ignore := s.values.Storing, s.values.Ignore
	s.values.Storing, s.values.Ignore = p.storing, p.ignore
	outcome, queued, err := s.send(f, p, rows, whole)
	s.values.Storing, s.values.Ignore = storing, ignore
	if ddl, ok := p.stmt.(tree.DDL); ok && (err == nil || sqlerr.UnknownTable.Is(err)) {
		// DROP TABLE drops the tables that it finds even if it misses others.
		err = cmp.Or(s.afterDefinition(f, ddl), err)
	} else if err == nil {
		f.diagnostics.onServer = s.Syntax.Verbatim && len(p.calls) == 0 // else they are a function's
	}
	if err == nil && whole && !queued {
		s.record(outcome)
	}
	return err
}

// beforeStatement puts the connection in the state that a statement expects.
func (s *Session) beforeStatement(f *frame, p *plan) error {
	f.diagnostics.clear()
	for _, table := range p.writes {
		if slices.ContainsFunc(s.inUse, func(used tree.Name) bool { return sameTable(used, table) }) {
			return sqlerr.TableInUse.New(table.Name)
		}
	}
	if err := s.sendMode(); err != nil {
		return err
	}
	if p.commits {
		if err := s.checkMoves(p.stmt); err != nil {
			return err
		}
		return s.commitImplicitly(f)
	}
	return s.startImplicitly()
}

func sameTable(a, b tree.Name) bool { return a.Schema == b.Schema && strings.EqualFold(a.Name, b.Name) }

// send computes a statement's parameters and gives it to the backend.
func (s *Session) send(f *frame, p *plan, rows dialect.Sink, whole bool) (outcome query.Outcome, queued bool, err error) {
	slot := s.pipe.reserve()
	defer s.pipe.unreserve(slot)
	if p, err = s.bind(f, p, slot); err != nil {
		return outcome, false, err
	}
	diagnostics := f.diagnostics
	for attempt := 0; ; attempt++ {
		outcome, queued, err = s.attempt(f, p, slot, rows, whole)
		if err == nil && !queued {
			err = s.noteTemporary(p, slot.params)
		}
		if _, earlier := err.(rewound); earlier || !errors.Is(err, dialect.ErrStale) || attempt == maxReplans { //nolint:errorlint // never wrapped
			return outcome, queued, err
		}
		p.variants, f.diagnostics = nil, diagnostics
	}
}

// attempt is one try of send, which may find its translation stale.
func (s *Session) attempt(f *frame, p *plan, slot *queued, rows dialect.Sink, whole bool) (outcome query.Outcome, queued bool, err error) {
	reused := p.variants != nil
	prepared, err := s.variant(f, p, slot.params)
	if err != nil {
		return outcome, false, err
	}
	direct, err := prepared.Direct(&slot.direct, &s.values, slot.params, rows)
	request := &slot.direct.Request
	request.Guard, request.Unprepared = s.guarded(), request.Unprepared || !p.reusable
	switch {
	case err != nil && reused:
		// A value does not fit a column as it was, and nothing has been sent that
		// would tell whether it still is.
		return outcome, false, dialect.ErrStale
	case err != nil:
		return outcome, false, err
	case !direct || len(p.calls) > 0:
		outcome, err = s.runInSteps(p, prepared, slot.params, rows)
		return outcome, false, err
	case whole && rows == nil && p.quiet && s.pipe.accepts(f):
		return outcome, true, s.enqueue(f, slot)
	}
	if err := s.syncWith(request); err != nil {
		return outcome, false, err
	}
	return slot.direct.Outcome(), false, nil
}

// runInSteps runs a statement that takes the client's help.
func (s *Session) runInSteps(p *plan, prepared *query.Plan, params []value.Value, rows dialect.Sink) (query.Outcome, error) {
	if err := s.sync(); err != nil {
		return query.Outcome{}, err
	}
	calls, inUse := s.hostCalls, len(s.inUse)
	s.hostCalls, s.inUse = p.calls, append(s.inUse, p.uses...)
	f := s.top
	f.nesting += statementNesting
	outcome, err := prepared.Run(s.ctx, queryHost{s}, params, rows)
	f.nesting -= statementNesting
	s.hostCalls, s.inUse = calls, s.inUse[:inUse]
	return outcome, err
}

// guarded reports whether a failure must leave the transaction usable. It
// must where a handler could go on with it, and always for a client that
// expects MySQL.
func (s *Session) guarded() bool { return s.MySQL || s.top != nil && s.top.catches() }
