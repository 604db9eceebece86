package probe

import (
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// A Sequence describes a probe of calls that have effects. It has a row for each row
// or group of a block, in order. Its last columns are the key of that row, the key of
// each call or NULL if the row does not make it, and 1 if the row passes WHERE.
//
// Such a call may give another answer each time, so its key also has what tells its
// row from the others. The query is confined to the rows whose own keys are answered.
type Sequence struct {
	// Rows is the function whose keys are rows. It follows those that [Parse] was told of.
	Rows  int
	Calls []Call
	// Wanted is how many rows that pass end the sequence, or -1.
	Wanted int64
	// Nested is set in a subquery, which may turn out to need the query around it.
	Nested bool
}

// A Call is a column of a [Sequence].
type Call struct {
	Function int
	// Decides is set if the later columns depend on its answer.
	Decides bool
}

func refuse(where string) error { return sqlerr.NotSupported.New("a function with effects " + where) }

// ErrCorrelated refuses a [Sequence] whose probe needs an enclosing query.
var ErrCorrelated = refuse("in this kind of subquery")

// isPerGroup reports whether a call is made for each group, and not for each row.
func (q *Query) isPerGroup(s *site) bool {
	b := s.block
	if s.clause < inField || q.pathTo(s.expr, s.at).aggregated || len(b.group) == 0 && (!b.isGrouped() || hasWindow(b.tokens)) {
		return false
	}
	field := slices.IndexFunc(b.fields, func(f skim.Tokens) bool { return holds(f, s.at) })
	return !callsFunction(b.group, s.function) && (field < 0 || !q.isListed(b, field, b.group))
}

func callsFunction(t skim.Tokens, function int) bool {
	for i := range t {
		if t.Is(i, string(Lookup), string(Peek)) && number(t[i+2:]) == function {
			return true
		}
	}
	return false
}

// identity returns expressions that tell the rows of a step apart, as far as any do.
func (q *Query) identity(s step) (exprs []skim.Tokens) {
	b := s.sites[0].block
	if !q.isPerGroup(s.sites[0]) {
		return q.rowIdentity(b)
	}
	list, _ := b.group.Until("WITH")
	for _, item := range list.Split() {
		item, _ = item.Until("ASC", "DESC")
		for i, field := range b.fields {
			if len(item) == 1 && !field.IsStar() && q.isListed(b, i, item) {
				item, _, _ = field.SplitAlias()
			}
		}
		if !hasCalls(item) && !item.Is(0, "ROLLUP", "CUBE", "GROUPING") {
			exprs = append(exprs, item)
		}
	}
	return exprs
}

func (q *Query) rowIdentity(b *block) (exprs []skim.Tokens) {
	for _, s := range b.from {
		var names []string
		switch table := q.describe(b, s); {
		case s.nested != nil:
			exprs = append(exprs, q.rowIdentity(s.nested)...)
		case table != nil && table.PrimaryKey() != nil:
			for _, i := range table.PrimaryKey() {
				names = append(names, table.Columns[i].SQL)
			}
		case table != nil && table.RowID != nil:
			names = append(names, table.RowID.SQL)
		case table != nil:
			for _, c := range table.Columns {
				names = append(names, c.SQL)
			}
		case !s.renames:
			_, fields, _ := s.query.SelectList()
			for _, field := range fields {
				if q.fieldName(field) != "" && field.IsName(len(field)-1) && !field.Is(len(field)-1, "END", "NULL", "TRUE", "FALSE") && !hasCalls(field) {
					names = append(names, field.At(len(field)-1).Text)
				}
			}
		}
		for _, name := range names {
			exprs = append(exprs, skim.Tokens{{Space: " ", Token: scan.Token{Kind: s.label.Kind, Text: s.label.Text}}, sql(".")[0],
				{Token: scan.Token{Kind: scan.Word, Text: name}}})
		}
	}
	return exprs
}

// identified returns the outline with each row's identity among the arguments of the
// calls that have effects.
func (q *Query) identified() skim.Tokens {
	e := edits{}
	for _, s := range q.steps {
		if s.rows == 0 {
			continue
		}
		identity := clause(",", joined(q.identity(s), ","))
		for _, site := range s.sites {
			e.wrap(site.call[len(site.call)-1:], identity, nil)
		}
	}
	return e.apply(q.tokens)
}

// sequence adds the probe of a step whose calls have effects.
func (w *writer) sequence(s step) error {
	b, perGroup := s.sites[0].block, w.isPerGroup(s.sites[0])
	if err := w.checkSequence(s, perGroup); err != nil {
		return err
	}
	row := call(Key, s.rows, w.identity(s)...)
	seq := &Sequence{Rows: s.rows, Wanted: -1, Nested: b.outer != nil}
	clauses, tests := cat(b.grouping(), clause("HAVING", b.having)), []skim.Tokens(nil)
	if !perGroup {
		var where []skim.Tokens
		for _, cond := range w.conjuncts(b.where) {
			if w.isReady(cond) {
				where = append(where, cond)
			} else {
				tests = append(tests, cond)
			}
		}
		clauses = cat(clause("FROM", b.tables), clause("WHERE", allOf(where)))
		w.confine(s, where, tests)
	}
	columns := []skim.Tokens{row}
	for _, site := range s.sites {
		if slices.ContainsFunc(seq.Calls, func(c Call) bool { return c.Function == site.function }) {
			continue // the translator has repeated it
		}
		guards := w.pathTo(site.expr, site.at).guards
		earlier := tests
		if i := slices.IndexFunc(tests, func(t skim.Tokens) bool { return holds(t, site.at) }); i >= 0 {
			earlier = tests[:i]
		}
		if len(earlier) > 0 {
			guards = slices.Insert(guards, 0, guard{start: when(allOf(earlier))})
		}
		seq.Calls = append(seq.Calls, Call{Function: site.function})
		columns = append(columns, w.unaliased(site.place, guarded(guards, call(Key, site.function, site.args...))))
	}
	passes := sql("1")
	order, limited := w.sequenceOrder(s, perGroup)
	if count, offset, ok := w.limitOf(b); limited && (!ok || offset > 0) {
		return refuse("under this kind of LIMIT")
	} else if limited && tests != nil {
		seq.Wanted, passes = count, cat(when(allOf(tests)), sql("1 END"))
	} else if limited {
		order = cat(order, sql("LIMIT "+strconv.FormatInt(count, 10)))
	}
	columns = append(columns, passes)
	for i := range seq.Calls {
		seq.Calls[i].Decides = callsFunction(joined(columns[i+2:], ","), seq.Calls[i].Function)
	}
	for i := range columns {
		columns[i] = cat(columns[i], sql("AS sproc_keys"+strconv.Itoa(i)))
	}
	lists := []skim.Tokens{order}
	if perGroup {
		lists = append(lists, b.group, b.having)
	}
	query := cat(sql("SELECT"), joined(append(w.fieldsFor(b, lists...), columns...), ","), clauses, clause("WINDOW", b.window), order, b.lock)
	if w.volatility(query) != dialect.Steady {
		return refuse("for rows that a volatile function of the server's chooses")
	}
	if w.isCorrelated(b, query) {
		return ErrCorrelated
	}
	w.probes = append(w.probes, Probe{Sequence: seq, Texts: []Text{{tokens: cat(w.prefix, peeking(w.under(b.with, query)))}}})
	return nil
}

// checkSequence refuses calls of which it depends on the server how often they are made.
func (w *writer) checkSequence(s step, perGroup bool) error {
	b := s.sites[0].block
	for _, site := range s.sites {
		switch {
		case site.clause <= inOn:
			return refuse("in FROM or in this kind of join")
		case site.clause == inHaving && !w.pathTo(site.expr, site.at).aggregated, perGroup && !w.isReady(cat(w.fieldsFor(b, b.having)...)):
			return refuse("in HAVING")
		}
	}
	if b.recursion != "" && b.recursive {
		return refuse("in a recursive WITH")
	}
	for p := b.outer; p != nil; p = p.block.outer {
		at := slices.IndexFunc(p.expr, func(part tree.Part) bool { return part.Token.Offset == p.at })
		if p.expr.Is(at-1, "EXISTS") || w.pathTo(p.expr, p.at).guards != nil {
			return ErrCorrelated
		}
	}
	return nil
}

// sequenceOrder returns the ORDER BY clause in whose order the calls of a step are made,
// and whether the block's LIMIT ends them.
func (w *writer) sequenceOrder(s step, perGroup bool) (order skim.Tokens, limited bool) {
	b := s.sites[0].block
	if w.sortsByCall(b) || !perGroup && !b.isPlain() || b.head.Has("DISTINCT", "DISTINCTROW") {
		return nil, false
	}
	return clause("ORDER BY", b.order), len(b.limit) > 0
}

// confine has the query make the calls of a step for just the rows of their probe.
// tests are the conjuncts of WHERE that have such calls, and where are the others.
func (w *writer) confine(s step, where, tests []skim.Tokens) {
	b := s.sites[0].block
	if len(b.from) == 0 {
		return
	}
	has := call(Has, s.rows, w.identity(s)...)
	for _, site := range s.sites {
		conds := []skim.Tokens{has}
		if i := slices.IndexFunc(tests, func(t skim.Tokens) bool { return holds(t, site.at) }); i >= 0 {
			conds = slices.Concat(conds, where, tests[:i])
		} else {
			conds = slices.Concat(conds, where, tests)
		}
		w.final.wrap(site.call, when(peeking(allOf(conds))), sql("END"))
	}
	b.require(w.final, has)
}
