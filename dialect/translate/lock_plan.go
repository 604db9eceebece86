package translate

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// How often the locking queries of a statement are repeated. The row at the end
// of an index is a new one after each holder, so a query for it must go on until
// it has that row. A range keeps most of its rows, and may never stop growing.
const (
	rangeRounds = 2
	limitRounds = 1000
)

// A locker writes the queries that lock, ahead of a statement, the rows that
// InnoDB would lock while it ran that statement: see [dialect.Locks].
//
// InnoDB locks the rows that it reads, not those that it returns. So the locker
// divides each SELECT into scans of one table each, and keeps of the conditions
// only those that an index would serve. It prints with a printer of its own, in a
// separate pass over the tree, and changes nothing in the statement.
type locker struct {
	*printer
	// reads is the lock of a SELECT that has no locking clause.
	reads   tree.Lock
	queries []*lockQuery
	rounds  int
	// visiting has the WITH queries that are being visited, to end a recursion.
	visiting []tree.Query
}

// A lockQuery is a [dialect.LockQuery] whose parameters are not bound yet.
type lockQuery struct {
	locking  *Translation
	waiting  *Translation // may be nil
	implicit bool
	// needed, if set, says whether a run with these parameters needs the query.
	needed func(params []value.Value) bool
}

// A lockContext is what a SELECT can refer to besides its own tables.
type lockContext struct {
	ns    *namespace
	scans []*tableScan // of the enclosing queries, in the order of reading
	with  []string     // the WITH clauses, outermost first
	ctes  []namedQuery
	// impure is set if a WITH query calls something that must not run again.
	impure bool
}

// A namedQuery is a query of WITH, and the context in which it was defined.
type namedQuery struct {
	tree.CTE
	context *lockContext
}

// A demand is what the user of a query's rows tells it, so that it reads fewer.
type demand struct {
	// one is set if a single row is enough.
	one bool
	// equal has, by their positions, the values that some fields must have.
	equal map[int]operand
}

// needsLocker reports whether a statement may need locks that its own clauses do not take.
func needsLocker(env dialect.Env, stmt tree.Stmt) bool {
	if !env.Syntax.RowLocks {
		return false
	}
	found := env.LockReads || hasLockedTable(stmt)
	tree.Walk(stmt, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Select:
			found = found || isLocking(n.Lock)
		case *tree.Update, *tree.Delete:
			found = true
		}
		return !found
	})
	return found
}

// hasLockedTable reports whether a table in n has a lock of its own.
func hasLockedTable(n tree.Node) (found bool) {
	tree.Walk(n, func(n tree.Node) bool {
		table, ok := n.(*tree.Table)
		found = found || ok && isLocking(table.Lock)
		return !found
	})
	return found
}

// addLocks gives t, the translation of stmt, its locking queries.
func (l *locker) addLocks(t *Translation, stmt tree.Stmt) error {
	c := &lockContext{ns: &namespace{}}
	switch n := stmt.(type) {
	case tree.Query:
		l.query(c, n, demand{})
	case *tree.Insert:
		l.subqueries(c, n)
	case *tree.Update:
		l.write(c, &tree.Select{With: n.With, From: n.From, Where: n.Where}, n.Set)
	case *tree.Delete:
		l.write(c, &tree.Select{With: n.With, From: n.From, Where: n.Where}, nil)
	}
	if len(l.queries) > 1 {
		l.rounds = max(l.rounds, rangeRounds) // the rows of one may decide those of the next
	}
	if t.locks, t.lockRounds = l.queries, l.rounds; len(l.queries) > 0 {
		for _, table := range l.out.Tables {
			if !slices.Contains(t.Tables, table) {
				t.Tables = append(t.Tables, table)
			}
		}
	}
	return l.err
}

// write locks for an UPDATE or DELETE that the backend runs as one statement.
// Rows is the query that finds its rows, and set is nil for a DELETE.
func (l *locker) write(c *lockContext, rows *tree.Select, set []tree.Assignment) {
	rows.Lock = tree.Lock{Update: true, Write: true, Delete: set == nil}
	for _, a := range set {
		rows.Fields = append(rows.Fields, tree.Field{Expr: a.Value})
	}
	b := l.newBlock(l.enter(c, rows.With), rows, demand{})
	b.lockedByStatement = true
	if set != nil && len(b.scans) == 1 {
		b.skipsUnchanged, b.neededIf = l.skipsUnchanged(b.ns, b.scans[0].source, set)
	}
	l.lockBlock(b)
}

// query locks for a query and for all that is nested in it.
func (l *locker) query(c *lockContext, q tree.Query, d demand) {
	switch n := q.(type) {
	case *tree.Select:
		b := l.newBlock(l.enter(c, n.With), n, d)
		b.lockedByStatement = isLocking(n.Lock) && isPlain(n) && l.deletable(n.Lock, b.ns.sources) == nil
		l.lockBlock(b)
	case *tree.SetOp:
		if c = l.enter(c, n.With); n.Limit != nil || n.Op != "UNION" {
			d = demand{}
		}
		l.query(c, n.Left, d)
		l.query(c, n.Right, d)
	}
}

// enter returns the context inside a query that has a WITH clause, which may be empty.
func (l *locker) enter(outer *lockContext, list []tree.CTE) *lockContext {
	c := *outer
	c.ns = &namespace{outer: outer.ns}
	var with string
	if len(list) == 0 || !l.attempt(func() { with = l.with(c.ns, list) }) {
		return &c
	}
	c.with = append(slices.Clip(c.with), with)
	c.impure = c.impure || !isPure(&tree.Select{With: list})
	for i, cte := range list {
		defined := c
		if !cte.Recursive {
			defined.ns = &namespace{outer: outer.ns, ctes: c.ns.ctes[:i]}
		}
		if c.ctes = append(slices.Clip(c.ctes), namedQuery{cte, &defined}); cte.Recursive {
			defined.ctes = c.ctes
		}
	}
	return &c
}

// subqueries locks for the queries in the expressions of n.
func (l *locker) subqueries(c *lockContext, n tree.Node) {
	tree.Walk(n, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Exists:
			l.query(c, n.Query, demand{one: true})
		case *tree.Quantified:
			l.subqueries(c, n.Left)
			var d demand
			if n.All == (n.Op == "<>") && (n.Op == "=" || n.Op == "<>") && isPure(n.Left) {
				var left operand
				if l.attempt(func() { left = l.expr(c.ns, n.Left) }) {
					d.equal = map[int]operand{0: left}
				}
			}
			l.query(c, n.Query, d)
		case tree.Query:
			l.query(c, n, demand{})
		default:
			return true
		}
		return false
	})
}

// attempt calls print, and reports whether it met no error. An error is dropped:
// the statement has been printed already, so it only means that this piece cannot
// stand outside its place, as the alias of a select list cannot.
func (l *locker) attempt(print func()) bool {
	before := l.err
	l.err = nil
	print()
	ok := l.err == nil
	l.err = before
	return ok
}

// isPure reports whether the backend can compute n once more with nobody able to tell.
func isPure(n tree.Node) bool {
	pure := true
	tree.Walk(n, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.HostCall, *tree.RoutineCall, *tree.Native:
			pure = false
		case *tree.Call:
			pure = pure && !builtin.IsVolatile(n)
		}
		return pure
	})
	return pure
}

// emit adds a locking query, and returns it.
func (l *locker) emit(c *lockContext, sql string, explicit bool) *lockQuery {
	q := &lockQuery{locking: l.complete(c, sql), implicit: !explicit}
	l.queries = append(l.queries, q)
	return q
}

// complete puts a query inside the WITH clauses of its context, and numbers its placeholders.
func (l *locker) complete(c *lockContext, sql string) *Translation {
	for i, with := range slices.Backward(c.with) {
		if sql = with + sql; i > 0 {
			sql = "SELECT * FROM (" + sql + ") AS " + l.alias("")
		}
	}
	t, err := l.finish(sql)
	l.fail(err)
	return t
}

// boundLocks returns the locking queries for one run, or nil.
func (t *Translation) boundLocks(c *value.Context, params []value.Value) (*dialect.Locks, error) {
	var locks *dialect.Locks
	for _, q := range t.locks {
		if q.needed != nil && !q.needed(params) {
			continue
		}
		quiet := *c
		quiet.Sink = nil // the statement itself gives the warnings of its parameters
		bound := dialect.LockQuery{Implicit: q.implicit}
		var err error
		if bound.SQL, bound.Args, err = q.locking.bound(&quiet, params); err == nil && q.waiting != nil && q.waiting.splicer == nil {
			bound.WaitingSQL = q.waiting.SQL
		}
		if err != nil {
			return nil, err
		}
		if locks == nil {
			locks = &dialect.Locks{Rounds: t.lockRounds, MustSettle: t.lockRounds == limitRounds}
		}
		locks.Queries = append(locks.Queries, bound)
	}
	return locks, nil
}
