package verify

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/analysis"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/report"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/rowset"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// A difference is one that a trial has found, with what could explain it.
type difference struct {
	report.Difference
	depth depth
	// beyondKeys is set if it is known to be in more than a table's integers.
	beyondKeys bool
	// open says why SQL allows it, if its own query does.
	open string
	// query shows it, after the call.
	query string
}

// A depth says how much must be left to the server's choice to explain a difference.
type depth uint8

const (
	inValues depth = iota // the order of some rows
	inCounts              // which rows are used
	inShape               // nothing can: errors, names and the number of result sets
)

func differ(d depth, what, source, target string) difference {
	return difference{Difference: report.Difference{What: what, Source: source, Target: target}, depth: d}
}

// mayComeFrom reports whether a doubt can explain the difference.
func (d difference) mayComeFrom(doubt analysis.Doubt) bool {
	return d.depth == inValues && (!doubt.OnlyKeys || !d.beyondKeys) || d.depth == inCounts && doubt.Chooses
}

// judge compares what the call gave and wrote, and reaches the verdict.
func (t *trial) judge(ctx context.Context, ofSource, ofTarget []*outcome) error {
	judge := &analysis.Judge{Database: t.ofSource, Distinct: func(columns []*schema.Column) bool { return t.isDistinct(ctx, columns) }}
	var found []difference
	for i := range ofSource {
		found = append(found, t.compareOutcomes(judge, i, ofSource[i], ofTarget[i])...)
		if t.result.Error == 0 {
			t.result.Error = ofSource[i].failure.number
		}
		if !t.AllowWrites && (ofSource[i].failure.number == readOnly || ofTarget[i].failure.number == readOnly) {
			t.result.Error = 0
			t.skip("a server's read-only mode refused it, so it needs --allow-writes")
			return nil
		}
	}
	inTables, err := t.compareWritten(ctx)
	if err != nil {
		return err
	}
	if reason := cmp.Or(t.chance(), t.unknownInput(), t.result.Reason); reason != "" {
		t.result.Error = 0
		t.skip(reason)
		return nil
	}
	if found = append(found, inTables...); found == nil {
		t.result.Verdict = report.Agreeing
		return nil
	}
	t.result.Verdict, t.result.Error = report.Differing, 0
	for _, d := range found {
		if t.result.Differences = append(t.result.Differences, d.Difference); d.query != "" {
			t.result.Statement += "\n" + d.query + ";"
		}
	}
	t.explain(judge, found)
	return nil
}

// readOnly is the error of a write in a read-only transaction.
const readOnly = 1792

// explain looks for a reason why the differences need not be the target's fault.
func (t *trial) explain(judge *analysis.Judge, found []difference) {
	for _, name := range slices.Concat(t.effects.Writes.Sorted(), t.effects.Reads.Sorted()) {
		switch state := t.tables[name]; {
		case state == nil:
		case state.astray:
			t.skip("an earlier call left the table " + name + " different on the two sides")
			return
		case state.differed:
			t.result.Reason = "it uses the table " + name + ", which differed before any call"
		}
	}
	if t.isChanged() { // what SQL leaves open must not hide that
		return
	}
	var doubts []analysis.Doubt
	for _, s := range t.reached() {
		doubts = append(doubts, judge.Doubts(s)...)
	}
	var reason string
	for _, d := range found {
		if i := slices.IndexFunc(doubts, d.mayComeFrom); i >= 0 {
			d.open = cmp.Or(d.open, doubts[i].Reason)
		}
		if reason = cmp.Or(reason, d.open); d.open == "" {
			return
		}
	}
	t.skip(reason)
}

// isDistinct reports whether no two rows of a table agree in some columns. It cannot tell that
// for a table which the call itself may change.
func (t *trial) isDistinct(ctx context.Context, columns []*schema.Column) bool {
	table := columns[0].Table
	if t.effects.Writes[table.Name] || t.tables[table.Name] == nil || t.tables[table.Name].moved {
		return false
	}
	query := "SELECT 1 FROM " + table.SQL() + " GROUP BY " + schema.Join(columns, ", ", (*schema.Column).SQL) + " HAVING COUNT(*) > 1 LIMIT 1"
	if _, asked := t.distinct[query]; !asked {
		tie, err := firstRow(ctx, t.source.pool, query)
		t.distinct[query] = err == nil && tie == nil
	}
	return t.distinct[query]
}

// compareOutcomes compares what one statement of the call gave.
func (t *trial) compareOutcomes(judge *analysis.Judge, statement int, source, target *outcome) (found []difference) {
	of := ""
	if len(t.statements) > 1 {
		of = fmt.Sprintf(" of statement %d", statement+1)
	}
	switch {
	case source.failure.number != target.failure.number:
		return []difference{differ(inShape, "the error"+of, source.failure.String(), target.failure.String())}
	case source.setCount != target.setCount:
		return []difference{differ(inShape, "the number of result sets"+of, strconv.Itoa(source.setCount), strconv.Itoa(target.setCount))}
	case source.later != target.later:
		found = append(found, differ(inCounts, fmt.Sprintf("the result sets after the first %d%s", mostSets, of), "some rows", "other rows"))
	}
	var origins []*send
	if statement < len(t.trace.sends) {
		origins = t.trace.origins(statement, len(target.sets), target.failure.number != 0)
	}
	for i, set := range source.sets {
		name := "the result" + of
		if statement > 0 && isCall(t.codes[statement-1]) {
			name = "the OUT values"
		} else if source.setCount > 1 {
			name = fmt.Sprintf("result set %d%s", i+1, of)
		}
		order := func() analysis.Order {
			if origins == nil || t.queryOf(origins[i]) == nil {
				return analysis.Order{Hidden: true}
			}
			return judge.Order(t.queryOf(origins[i]), names(set))
		}
		const mostPerStatement = 3
		if d, differs := compareSets(name, set, target.sets[i], order); differs && (len(found) < mostPerStatement || d.open == "" && found[len(found)-1].open != "") {
			found = append(found, d)
		}
	}
	return found
}

func isCall(code *compile.Program) bool {
	return slices.ContainsFunc(code.Code, func(in compile.Instr) bool { _, ok := in.Command.(*syntax.Call); return ok })
}

// queryOf returns the query that gave a result set on the source, or nil if that is not known.
func (t *trial) queryOf(s *send) tree.Query {
	switch {
	case s.dynamic != nil && s.dynamic.step.Instr == nil:
		return nil
	case s.dynamic != nil:
		return s.dynamic.step.Query()
	case s.program == nil:
		return s.step.Query()
	}
	// The target's query may be the very thing that was changed, so its order proves nothing.
	senders := func(p *schema.Program) []analysis.Step {
		return slices.DeleteFunc(analysis.Steps(p.Code), func(s analysis.Step) bool { return !s.SendsRows() })
	}
	original := t.ofSource.Programs.Find(s.program.Kind, s.program.Name)
	if original != nil && original.Code != nil {
		if theirs, ours := senders(original), senders(s.program); len(theirs) == len(ours) {
			return theirs[slices.Index(ours, s.step)].Query()
		}
	}
	return s.step.Query()
}

func names(s *rowset.Set) (list []string) {
	for _, c := range s.Columns {
		list = append(list, c.Name)
	}
	return list
}

// compareSets compares two result sets. It asks for their order only if they are not the very same.
func compareSets(name string, source, target *rowset.Set, order func() analysis.Order) (difference, bool) {
	switch {
	case !slices.Equal(names(source), names(target)):
		return differ(inShape, "the columns of "+name, strings.Join(names(source), ", "), strings.Join(names(target), ", ")), true
	case source.Count != target.Count:
		return contrast(inCounts, name, source, target), true
	case source.SameSequence(target):
		return difference{}, false
	}
	o, whole := order(), source.IsWhole() && target.IsWhole()
	sorted := !slices.ContainsFunc(o.Keys, func(k analysis.Key) bool {
		return o.Lists[k.Column] == "" && !source.SameColumn(target, k.Column, k.Exact)
	})
	if o.Lists != nil && whole {
		source, target = source.WithSortedLists(o.Lists), target.WithSortedLists(o.Lists)
	}
	switch {
	case !source.SameRows(target):
		d := contrast(inValues, name, source, target)
		if o.Cut && sorted {
			d.open = name + " has a LIMIT whose ORDER BY does not fix the rows"
		} else if o.Lists != nil && sorted && (!whole || mayBeCut(source, o.Lists)) {
			d.open = name + " has a GROUP_CONCAT whose order is not fixed"
		}
		return d, true
	case source.SameSequence(target), sorted && !o.Hidden:
		return difference{}, false
	}
	d := misplaced(name, source, target, o, sorted)
	if sorted && !o.Total {
		d.open = name + " has the same rows on both sides, and its order may be that of ties, which the result does not show"
	}
	return d, true
}

// mayBeCut reports whether a list is as long as the least group_concat_max_len that a server has by default.
func mayBeCut(s *rowset.Set, lists map[int]string) bool {
	const nearLimit = 1024 - utf8.UTFMax
	return slices.ContainsFunc(s.Rows, func(row rowset.Row) bool {
		return slices.ContainsFunc(slices.Collect(maps.Keys(lists)), func(column int) bool { return len(row[column].Text) > nearLimit })
	})
}

// contrast describes two sets whose rows are not the same.
func contrast(d depth, name string, source, target *rowset.Set) difference {
	var onlySource, onlyTarget []rowset.Row
	if source.IsWhole() && target.IsWhole() {
		onlySource, onlyTarget = rowset.Surplus(source.Rows, target.Rows), rowset.Surplus(target.Rows, source.Rows)
	}
	var key []int
	if source.Count > 1 {
		key = []int{0}
	}
	a, b := rowset.Contrast(source.Columns, key, onlySource, onlyTarget)
	return differ(d, name, describeRows(source.Count, a), describeRows(target.Count, b))
}

// describeRows spells a number of rows, and one of them that the other side lacks, if there is one.
func describeRows(count int, example string) string {
	switch {
	case example == "":
		return console.Count(count, "row")
	case count == 1:
		return example
	default:
		return console.Count(count, "row") + ", one with " + example
	}
}

// misplaced describes two sets that have the same rows in different orders. Unless their
// keys are sorted alike, it shows the first place where those differ.
func misplaced(name string, source, target *rowset.Set, o analysis.Order, sorted bool) difference {
	var key []int
	for _, k := range o.Keys {
		key = append(key, k.Column)
	}
	for i := range min(len(source.Rows), len(target.Rows)) {
		if a, b := source.Rows[i], target.Rows[i]; sorted && !slices.Equal(a, b) || !slices.Equal(a.Pick(key), b.Pick(key)) {
			x, y := rowset.Contrast(source.Columns, key, []rowset.Row{a}, []rowset.Row{b})
			return differ(inValues, "the order of "+name, fmt.Sprintf("row %d has %s", i+1, x), fmt.Sprintf("row %d has %s", i+1, y))
		}
	}
	return differ(inValues, "the order of "+name, "one order", "another order")
}
