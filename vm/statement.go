package vm

import (
	"cmp"
	"errors"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/prefetch"
	"github.com/sproc/sproc/vm/internal/query"
)

// maxReplans bounds how often one run of a statement is translated again because
// its tables changed.
const maxReplans = 8

// A role says whether SQL is a whole statement of the program or a part of one.
type role bool

const (
	// wholeStatement sets ROW_COUNT() and its kin, and may wait in the batch.
	wholeStatement role = true
	// partOfStatement is a subquery or a cursor's query.
	partOfStatement role = false
)

// sql runs a SQL statement of a program.
func (ip *interpreter) sql(f *frame, in *link.Instr) error {
	return ip.throughViews(in.SQL, func() error { return ip.trySQL(f, in) })
}

func (ip *interpreter) trySQL(f *frame, in *link.Instr) error {
	p, err := ip.planner.Plan(ip.ctx, &f.Instance, in.SQL, intoUse(in))
	if err != nil {
		return err
	}
	switch {
	case p.Locks != nil && !ip.Syntax.ForeignStatements:
		err = ip.lockTables(f, in.SQL, p.Locks)
	case p.Upkeep != "":
		err = ip.skipUpkeep(f, p.Upkeep)
	case len(in.Targets) > 0:
		err = ip.selectInto(f, in, p)
	case !p.GivesRows:
		err = ip.runPlan(f, p, nil, wholeStatement)
	case f.within != "" && !p.IsQuery:
		err = ip.runPlan(f, p, new(header), wholeStatement)
	default:
		err = ip.toClient(f, func(rows dialect.Sink) error {
			if f.depth == 0 && p.IsQuery && !p.CallsWriter {
				return ip.conn.Settings.InTime(ip.ctx, func() error { return ip.runPlan(f, p, rows, wholeStatement) })
			}
			return ip.runPlan(f, p, rows, wholeStatement)
		})
	}
	if err != nil || ip.warnsUnheard(f, p) {
		return err
	}
	return ip.watchWarnings(f)
}

// warnsUnheard reports whether p is a write that can raise no warning which f has a handler for.
func (ip *interpreter) warnsUnheard(f *frame, p *plan.Plan) bool {
	return p.Writes != nil && !p.Ignore && !p.IsNative() && ip.conn.Values.Mode.Strict() && !f.at().Scope.CatchesStrictWarnings && ip.optimised()
}

// skipUpkeep stands in for a statement that looks after a MySQL server. All that
// a program can see of it there is that it commits.
func (ip *interpreter) skipUpkeep(f *frame, construct string) error {
	f.diagnostics.clear()
	if err := ip.conn.Tx.CommitImplicitly(ip.ctx, f.origin()); err != nil {
		return err
	}
	ip.affected(0)
	ip.conn.WarnSkipped(construct)
	return nil
}

func (ip *interpreter) subquery(q tree.Query) ([]value.Value, error) {
	var result firstRow
	earlier := ip.top.diagnostics
	ip.beforeSubquery = earlier
	err := ip.throughViews(q, func() error {
		result = firstRow{tooMany: sqlerr.SubqueryRows}
		return ip.statement(ip.top, q, ip.subqueryUse(q), &result)
	})
	if err != nil {
		return nil, err
	}
	ip.top.diagnostics.restore(earlier)
	if err := ip.checkComplete(); err != nil {
		return nil, err
	}
	if len(result.columns) > 0 {
		ip.top.Answered = result.columns[0].Type.Passed()
	}
	if !result.found {
		return make([]value.Value, max(len(result.columns), 1)), nil
	}
	for i, v := range result.row {
		if t := result.columns[i].Type; t.Passed() != t && t.Attribute != value.Unrounded {
			result.row[i] = value.Coerce(v, t.Passed())
		}
	}
	return result.row, nil
}

// subqueryType returns the type of a subquery that is not run.
func (ip *interpreter) subqueryType(q tree.Query) (value.Type, error) {
	p, err := ip.planner.Plan(ip.ctx, &ip.top.Instance, q, ip.subqueryUse(q))
	if err != nil {
		return value.Type{}, err
	}
	columns, err := ip.planner.Describe(ip.ctx, &ip.top.Instance, p)
	if len(columns) != 1 {
		return value.Type{}, err
	}
	return columns[0].Type.Passed(), nil
}

// checkComplete keeps strict mode from storing the value of a subquery in which a
// recursive WITH was cut short. The warning then becomes the error, as in MariaDB.
func (ip *interpreter) checkComplete() error {
	if a := &ip.top.diagnostics; a.raised && ip.conn.Values.Storing && ip.conn.Values.Mode.Strict() {
		for _, c := range a.conditions {
			if c.Number == sqlerr.TooManyRounds.Number {
				return c.Error
			}
		}
	}
	return nil
}

// statement runs SQL that is part of another statement.
func (ip *interpreter) statement(f *frame, stmt tree.Stmt, use plan.Use, rows dialect.Sink) error {
	p, err := ip.planner.Plan(ip.ctx, &f.Instance, stmt, use)
	if err != nil {
		return err
	}
	return ip.runPlan(f, p, rows, partOfStatement)
}

func (ip *interpreter) runPlan(f *frame, p *plan.Plan, rows dialect.Sink, as role) error {
	if p.ExpandsViews && f.isReentered() {
		return sqlerr.NoRecursion.New()
	}
	if !p.RunsAhead {
		if err := ip.catchUp(f, p.Proviso); err != nil {
			return err
		}
	}
	if ip.mayInline(f, p) {
		return ip.runInlined(f, p, rows, as)
	}
	if p.Called.Count > 0 || p.Reads.Locking {
		return ip.asOneStatement(f, p, func() error { return ip.runPlanned(f, p, rows, as) })
	}
	return ip.runPlanned(f, p, rows, as)
}

func (ip *interpreter) runPlanned(f *frame, p *plan.Plan, rows dialect.Sink, as role) error {
	if p.Local != nil {
		return ip.runLocal(f, p.Local, rows, as)
	}
	if err := ip.beforeStatement(f, p); err != nil {
		return err
	}
	values := &ip.conn.Values
	storing, ignore := values.Storing, values.Ignore
	values.Storing, values.Ignore = p.Storing, p.Ignore
	outcome, batched, err := ip.send(f, p, rows, as)
	values.Storing, values.Ignore = storing, ignore
	if ip.cautious = nil; err != nil {
		ip.keys.forget()
	} else if len(ip.keys.series) > 0 {
		ip.keys.afterWrite(p, f.within != "")
	}
	if err == nil && !batched {
		err = ip.checkRecursion(p)
	}
	addDetails(err, p)
	if ddl, ok := p.Stmt.(tree.DDL); ok && (err == nil || sqlerr.UnknownTable.Is(err)) {
		// DROP TABLE drops the tables that it finds even if it misses others.
		err = cmp.Or(ip.afterDDL(f, ddl), err)
	} else if err == nil {
		// The server's last warnings may be those of a function or trigger.
		f.diagnostics.onServer = ip.Syntax.ServerWarnings && len(p.Calls) == 0 && !outcome.Fires && !outcome.Early
	}
	if err == nil && as == wholeStatement && !batched {
		ip.record(outcome)
	}
	return err
}

func (ip *interpreter) runLocal(f *frame, q *plan.LocalQuery, sink dialect.Sink, as role) error {
	columns, rows, err := q.Run(&f.Instance)
	if err != nil {
		return err
	}
	if as == wholeStatement {
		ip.record(query.Outcome{Affected: -1, Found: int64(len(rows))})
	}
	return send(sink, columns, rows...)
}

// beforeStatement puts the connection in the state that a statement expects.
func (ip *interpreter) beforeStatement(f *frame, p *plan.Plan) error {
	f.diagnostics.clear()
	for _, table := range p.Writes {
		if slices.ContainsFunc(ip.inUse, table.Same) {
			return sqlerr.TableInUse.New(table.Name)
		}
	}
	if err := ip.conn.Settings.SendMode(ip.ctx); err != nil {
		return err
	}
	if ip.conn.Settings.SafeUpdates() {
		if err := ip.planner.CheckSafe(ip.ctx, p); err != nil {
			return err
		}
	}
	if p.Opaque {
		ip.conn.NoteOpaque(f.origin())
	}
	if !p.Commits {
		return ip.enterTransaction(f, p)
	}
	if err := ip.admin.CheckMoves(ip.ctx, p.Stmt); err != nil {
		return err
	}
	return ip.conn.Tx.CommitImplicitly(ip.ctx, f.origin())
}

func (ip *interpreter) afterDDL(f *frame, ddl tree.DDL) error {
	if f.diagnostics.onServer = true; !ip.Syntax.ServerWarnings { // so that fetching them is free
		if err := ip.watchAllWarnings(f); err != nil {
			return err
		}
	}
	return ip.admin.FollowDDL(ip.ctx, ddl)
}

// send computes a statement's parameters and gives it to the backend, or to the
// batch. It translates the statement again if its tables have changed.
func (ip *interpreter) send(f *frame, p *plan.Plan, rows dialect.Sink, as role) (outcome query.Outcome, batched bool, err error) {
	run := ip.newPending()
	defer run.release()
	if p, run.params, err = ip.planner.Bind(ip.ctx, &f.Instance, p, run.params); err != nil {
		return outcome, false, err
	}
	diagnostics := f.diagnostics
	for attempt := 0; ; attempt++ {
		outcome, batched, err = ip.attempt(f, p, run, rows, as)
		if err == nil && p.Defines && !p.Commits {
			err = ip.conn.NoteTemporary(ip.ctx, p.Typed(&f.Instance, run.params).(tree.DDL), run.params, f.origin())
		}
		if !errors.Is(err, dialect.ErrStale) || attempt == maxReplans {
			return outcome, batched, err
		}
		p.DropTranslations()
		f.diagnostics = diagnostics
	}
}

// attempt is one try of send, which may find its translation stale.
func (ip *interpreter) attempt(f *frame, p *plan.Plan, run *pending, rows dialect.Sink, as role) (outcome query.Outcome, batched bool, err error) {
	reused := p.Translated()
	locks, err := ip.readLocks(f, p)
	if err != nil {
		return outcome, false, err
	}
	prepared, err := ip.planner.Translate(ip.ctx, &f.Instance, p, run.params, locks)
	if err != nil {
		return outcome, false, err
	}
	if ip.prefetcher != nil {
		q := prefetch.Query{Plan: p, Prepared: prepared, Params: run.params, Locks: locks}
		if outcome, rows, err = ip.answer(f, q, rows, as); err != nil || outcome.Early {
			return outcome, false, err
		}
	}
	direct, err := prepared.Direct(&run.direct, &ip.conn.Values, run.params, rows)
	request := run.Request()
	if request.Unprepared = request.Unprepared || !p.Reusable; direct {
		err = ip.guard(p, request)
	}
	if !direct && err == nil && ip.mayDoubt(f, p) && prepared.Doubtful(&run.direct, &ip.conn.Values, run.params) {
		direct, run.site.doubt, request.Guard = true, doubtfulWrite, true
	}
	switch {
	case err != nil && reused:
		// A value does not fit its column as that was last described. The column
		// may have changed since, and only a fresh translation will tell.
		return outcome, false, dialect.ErrStale
	case err != nil:
		return outcome, false, err
	case !direct || len(p.Calls) > 0 || p.WritesRows() && f.keepsRows():
		return ip.runInSteps(p, prepared, run.params, rows)
	case as == wholeStatement && rows == nil && p.MayWait() && !p.Recursive && ip.mayBatch(f):
		err = run.addToBatch(f, p)
		f.diagnostics.late = run.direct.Late
		return outcome, true, err
	}
	if err := ip.runNow(p, request, reused); err != nil {
		return outcome, false, err
	}
	f.diagnostics.late = run.direct.Late
	return run.direct.Outcome(), false, nil
}

// runNow sends the one request of a statement, after all that waits in the batch. Only a
// plan that has been used before is worth the descriptions that a footprint needs.
func (ip *interpreter) runNow(p *plan.Plan, request *dialect.Request, reused bool) error {
	queue := ip.conn.Batch
	if !queue.SeeksCarrier() || !p.IsQuery || !reused {
		return queue.Run(ip.ctx, request)
	}
	switch f, err := ip.planner.Footprints.Statement(ip.ctx, p.Source()); {
	case err != nil:
		return err
	case f.IsInert():
		return queue.RunInert(ip.ctx, request)
	}
	return queue.Run(ip.ctx, request)
}

// runInSteps runs a statement that calls functions or fires triggers, or takes
// several requests for another reason. It reports whether those may be waiting in the batch.
func (ip *interpreter) runInSteps(p *plan.Plan, prepared *query.Plan, params []value.Value, rows dialect.Sink) (query.Outcome, bool, error) {
	var host query.Host = queryHost{ip, p}
	holder := ip.holderFor(ip.top, p, prepared, rows)
	if holder != nil {
		host = holder
	} else if err := ip.flush(); err != nil {
		return query.Outcome{}, false, err
	}
	if p.Writes != nil || p.CallsWriter {
		if err := ip.reserve(); err != nil {
			return query.Outcome{}, false, err
		}
	}
	calls, inUse := ip.hostCalls, len(ip.inUse)
	ip.hostCalls, ip.inUse = p.Calls, append(ip.inUse, p.Uses...)
	f := ip.top
	f.nesting += statementNesting
	outcome, err := prepared.Run(ip.ctx, host, params, rows)
	f.nesting -= statementNesting
	if len(p.Calls) > 0 { // it may have sent more since its functions last read
		delete(ip.announced, f)
		ip.hear(link.Loud)
	}
	ip.hostCalls, ip.inUse = calls, ip.inUse[:inUse]
	return outcome, holder != nil && holder.recorded, err
}

// guarded reports whether a failure must leave the transaction usable. It
// must where a handler could go on with it, and always for a client that
// expects MySQL.
func (ip *interpreter) guarded() bool {
	return ip.MySQL || ip.conn.Tx.HoldsTables() || ip.top != nil && ip.top.catches()
}

// enclosed reports whether the top frame's failure would be that of a write around it.
// A trigger's is, unless a handler keeps its rows.
func (ip *interpreter) enclosed() bool {
	return ip.top.within == syntax.Trigger && !ip.top.keepsRows() && ip.optimised()
}
