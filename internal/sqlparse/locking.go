package sqlparse

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// A lockingClause is the lock on the tables that it names or, if it names none, on all.
type lockingClause struct {
	tree.Lock
	of []tree.Name
}

func (r *Reader) atLockingClause() bool {
	return r.At("for", "update") || r.At("for", "share") || r.At("lock", "in", "share", "mode")
}

// lockingClause reads (FOR UPDATE | FOR SHARE) [OF tables] | LOCK IN SHARE MODE, and
// then [NOWAIT | SKIP LOCKED | WAIT n].
func (r *Reader) lockingClause() (c lockingClause) {
	form := r.ExpectOne("for update", "for share", "lock in share mode")
	c.Update, c.Share = form == "for update", form != "for update"
	if strings.HasPrefix(form, "for") && r.Accept("of") {
		c.of = List(r, func() tree.Name {
			if r.Ahead(1).Is(".") && !r.Ahead(2).Is("*") {
				return r.QualifiedName()
			}
			name := tree.Name{Name: r.Name()}
			r.Accept(".", "*")
			return name
		})
	}
	if c.NoWait, c.SkipLocked = r.Accept("nowait"), r.Accept("skip", "locked"); r.Accept("wait") {
		r.Integer()
	}
	return c
}

// locking reads all the locking clauses of a query, of which TiDB takes only one, and
// spells them as a lock on a table whose name is their index. TiDB also wants that
// inside the query's parentheses.
func (p *patcher) locking() {
	enclosed := !p.group().query && skim.At(p.tokens, p.pos-1).Is(")") && p.closesQuery(p.pos-1)
	var clauses []lockingClause
	for p.atLockingClause() {
		clauses = append(clauses, p.lockingClause())
	}
	if enclosed {
		p.out = bytes.TrimSuffix(p.out, []byte(") "))
		defer p.emit(")")
	}
	p.emit("FOR UPDATE OF")
	p.emitName(strconv.Itoa(len(p.lockings)))
	p.lockings = append(p.lockings, clauses)
}

// closesQuery reports whether the parenthesis tokens[i] ends a query.
func (p *patcher) closesQuery(i int) bool {
	return p.over(p.tokens[p.opening(i, "(", ")"):i]).atQuery()
}

// lock gives a query its locking clauses. Those that leave out a table, or treat two
// differently, go to the tables themselves.
func (c *converter) lock(s *tree.Select, n *ast.SelectLockInfo) {
	if n == nil || len(n.Tables) == 0 || c.Failed() {
		return
	}
	index, _ := strconv.Atoi(n.Tables[0].Name.O) // the patcher wrote it
	clauses, sources := c.lockings[index], tree.Joined(s.From)
	if len(clauses) == 1 && clauses[0].of == nil {
		s.Lock = clauses[0].Lock
		return
	}
	for _, clause := range clauses {
		for _, name := range clause.of {
			c.lockNamed(sources, name, clause.Lock)
		}
		for _, source := range sources {
			if table, ok := source.(*tree.Table); ok && clause.of == nil {
				c.lockTable(table, clause.Lock)
			}
		}
	}
	whole := clauses[0].Lock
	if slices.ContainsFunc(sources, func(source tree.Source) bool {
		table, ok := source.(*tree.Table)
		return ok && table.Lock != whole
	}) {
		return
	}
	s.Lock = whole
	for _, source := range sources {
		if table, ok := source.(*tree.Table); ok {
			table.Lock = tree.Lock{}
		}
	}
}

func (c *converter) lockNamed(sources []tree.Source, name tree.Name, lock tree.Lock) {
	var found tree.Source
	for _, source := range sources {
		table, _ := source.(*tree.Table)
		elsewhere := table != nil && name.Schema != "" && table.Name.Schema != "" && table.Name.Schema != name.Schema
		if label := tree.LabelOf(source); !elsewhere && (label == name.Name || found == nil && strings.EqualFold(label, name.Name)) {
			found = source
		}
	}
	if found == nil {
		c.fail(sqlerr.UnknownLockedTable.New(name))
	} else if table, ok := found.(*tree.Table); ok { // no clause reaches into a derived table
		c.lockTable(table, lock)
	}
}

func (c *converter) lockTable(table *tree.Table, lock tree.Lock) {
	if table.Lock != (tree.Lock{}) {
		c.fail(sqlerr.TableLockedTwice.New(table.Label()))
	}
	table.Lock = lock
}
