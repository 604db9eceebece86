package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Both printers spell MariaDB's conversions, in which an operand has one value however it is
// read. Where the rules ask for another, or a [builtin.Reading] is handed on, the tree is first
// adjusted: some operands are wrapped in calls that give the wanted result under any rules.
// Adjusting takes the types of the operands, and changes nothing the second time.

// A typing is what adjusting needs to know of an expression.
type typing struct {
	builtin.Arg
	isColumn, isBound, volatile bool
	// isKey is set for an expression of GROUP BY outside that clause, which must keep its form.
	isKey bool
}

type typings map[tree.Expr]typing

func (t typings) note(e tree.Expr, x operand) {
	if t != nil && e != nil {
		t[e] = typing{x.arg(), x.column != nil, x.constant != nil, x.volatile, t[e].isKey}
	}
}

// noteKeyTypings is called for an expression that GROUP BY lists. Its parts must be adjusted as they are there.
func (p *printer) noteKeyTypings(ns *namespace, e tree.Expr) {
	if p.typings[e] = (typing{isKey: true}); p.gaps == nil { // otherwise they have just been printed
		inner := *ns
		inner.group = nil
		p.ungrouped(&inner, e)
	}
}

// printAdjusted has a new typed printer print root. If the types which that finds call for
// adjustments, it prints the adjusted tree with another, and returns those.
func printAdjusted[N tree.Node, T any](root N, start func() *printer, run func(*printer, N) T) (*printer, N, T) {
	p := start()
	a := newAdjuster(p.mode, value.MariaDB.Rules())
	if a.differs() || hasNumericChoice(root) {
		p.typings = typings{}
	}
	printed := run(p, root)
	if a.typings = p.typings; a.typings == nil || sqlerr.Fatal(p.err) || sqlerr.TooDeep.Is(p.err) {
		return p, root, printed
	}
	if tree.Walk(root, a.visit); len(a.wrappers) == 0 {
		return p, root, printed
	}
	p, root = start(), tree.Rewrite(root, a.wrapped)
	return p, root, run(p, root)
}

// hasNumericChoice reports whether a tree has a choice that hands on the reading of a number under MariaDB's rules.
func hasNumericChoice(root tree.Node) (found bool) {
	tree.Walk(root, func(n tree.Node) bool {
		if call, ok := n.(*tree.Call); ok && !found {
			_, found = builtin.HandsOn(call, value.Type{}, builtin.AsNumber, value.MariaDB.Rules())
		}
		return !found
	})
	return found
}

// A wrapper returns what takes the place of an expression.
type wrapper func(tree.Expr) tree.Expr

type adjuster struct {
	typings typings
	mode    value.Mode
	// want are the statement's rules, and have those by which it would be computed as it is.
	want, have *value.Rules
	// dropsSignOfZero is set if the text of a DOUBLE would lack a sign that the rules give it.
	dropsSignOfZero bool
	wrappers        map[tree.Node][]wrapper // outermost first
}

func newAdjuster(mode value.Mode, have *value.Rules) *adjuster {
	return &adjuster{mode: mode, want: mode.Rules(), have: have, wrappers: map[tree.Node][]wrapper{}}
}

// differs reports whether almost any statement may need adjusting.
func (a *adjuster) differs() bool { return a.want.TextIsDouble && !a.have.TextIsDouble }

func (a *adjuster) wrap(e tree.Expr, w wrapper) { a.wrappers[e] = append(a.wrappers[e], w) }

// wrapped is the tree rewrite that applies the wrappers.
func (a *adjuster) wrapped(n tree.Node) tree.Node {
	if a.wrappers[n] == nil {
		return nil
	}
	e := tree.RewriteChildren(n, a.wrapped).(tree.Expr)
	for _, w := range slices.Backward(a.wrappers[n]) {
		e = w(e)
	}
	return e
}

// These literals stand in the wrappers that would otherwise be applied again.
var (
	markedOne  = &tree.Literal{Value: value.Int(1)}
	markedZero = builtin.AllBits
)

// isAdjusted reports whether n is such a wrapper, or an IF whose condition is one.
func isAdjusted(n tree.Node) bool {
	call, ok := n.(*tree.Call)
	if !ok || len(call.Args) == 0 {
		return false
	}
	last := call.Args[len(call.Args)-1]
	return last == tree.Expr(markedOne) || last == tree.Expr(markedZero) || call.Name == "if" && isAdjusted(call.Args[0])
}

func (a *adjuster) visit(n tree.Node) bool {
	e, ok := n.(tree.Expr)
	if !ok || isAdjusted(n) {
		return !ok
	}
	operands := builtin.Operands(e)
	types := mapped(operands, func(x tree.Expr) value.Type { return a.typings[x].Type })
	if a.differs() {
		a.compareAsDoubles(e)
	}
	for i, x := range operands {
		if r := builtin.ReadingOf(e, i, types); r != builtin.AsItIs && !isAdjusted(x) && !isFitted(e) {
			a.read(x, r)
		}
	}
	return true
}

// read adjusts an operand that is taken in some form.
func (a *adjuster) read(e tree.Expr, r builtin.Reading) {
	t := a.typings[e].Type
	switch kind := t.Kind(); {
	case r == builtin.AsText:
		a.keepSignOfZero(e)
	case r < builtin.AsBits || !a.want.ReadsBigints || a.have.ReadsBigints:
	case kind == value.KindDouble && builtin.IsComputed(e):
		a.wrap(e, func(x tree.Expr) tree.Expr { return bitsFor(r, withinBigint(asSigned(x))) })
	case kind == value.KindDouble && r != builtin.AsSigned:
		a.wrap(e, func(x tree.Expr) tree.Expr { return bitsFor(r, asSigned(x)) })
	case r == builtin.AsBits && builtin.MayExceedBigint(t):
		a.wrap(e, asSigned)
	case kind == value.KindDecimal && r == builtin.AsUnsigned && !t.Unsigned:
		a.wrap(e, func(x tree.Expr) tree.Expr { return bitsFor(r, x) })
	case kind == value.KindString && r == builtin.AsBits && len(t.Members()) == 0 && t.Attribute == 0:
		a.wrap(e, func(x tree.Expr) tree.Expr { return &tree.Cast{Expr: x, Type: value.UintType} })
	}
	if _, unwanted := builtin.HandsOn(e, t, r, a.have); !a.handOn(e, r) && unwanted && r != builtin.AsText && t.Base != value.TypeUnknown {
		a.wrap(e, asConcatenated)
	}
}

// handOn adjusts the branches of e, and reports whether it is a choice that hands r on to them.
func (a *adjuster) handOn(e tree.Expr, r builtin.Reading) bool {
	x := a.typings[e]
	if choice := builtin.AsChoice(e); choice != e && builtin.AsText < r && r < builtin.AsSigned && a.want.ChoicesShowBranch && !x.isKey {
		if len(a.typings[builtin.Operands(e)[0]].Type.Members()) > 0 {
			a.wrap(e, func(e tree.Expr) tree.Expr {
				parts := builtin.Operands(builtin.AsChoice(e))
				return callOf("if", parts[0], parts[1], asDouble(parts[2]))
			})
		}
		return true
	}
	first, ok := builtin.HandsOn(e, x.Type, r, a.want)
	if !ok || x.isKey || x.Type.Base == value.TypeUnknown {
		return ok
	}
	for _, branch := range builtin.Operands(e)[first:] {
		t := a.typings[branch].Type
		if builtin.ComparesAsNumbers(e) && t.Kind() == value.KindString || r != builtin.AsText && len(t.Members()) > 0 {
			a.wrap(branch, asDouble)
		}
		if !a.handOn(branch, r) && r == builtin.AsText && (t.Kind() == value.KindDecimal || t.Kind() == value.KindDouble) && !a.keepSignOfZero(branch) {
			a.wrap(branch, asConcatenated)
		}
	}
	return true
}

// compareAsDoubles adjusts e if it compares an integer with text.
func (a *adjuster) compareAsDoubles(e tree.Expr) {
	switch n := e.(type) {
	case *tree.Call:
		if builtin.IsComparison(n.Name) {
			a.compareWith(n.Args[0], n.Args[1:], true)
		}
	case *tree.Case:
		if n.Operand != nil {
			a.compareWith(n.Operand, mapped(n.Whens, func(w tree.When) tree.Expr { return w.Cond }), false)
		}
	case *tree.Quantified:
		if q, ok := n.Query.(*tree.Select); ok && len(q.Fields) == 1 && a.areIntegerAndText(n.Left, q.Fields[0].Expr) {
			a.wrap(n.Left, asDouble)
		}
	}
}

// compareWith adjusts the comparisons of a subject with some others. If converts is set,
// MySQL gives constants the type of an integer column that they meet, and is then exact.
func (a *adjuster) compareWith(subject tree.Expr, others []tree.Expr, converts bool) {
	if row, ok := subject.(*tree.Row); ok {
		for _, other := range others {
			for i := 0; i < len(row.Items) && len(itemsOf(other)) == len(row.Items); i++ {
				a.compareWith(row.Items[i], itemsOf(other)[i:i+1], converts)
			}
		}
		return
	}
	differs := func(other tree.Expr) bool {
		return a.areIntegerAndText(subject, other) && (!converts || !a.isConverted(other, subject) && !a.isConverted(subject, other))
	}
	if all(others, differs) && !a.isIntegerColumn(subject) { // such a column keeps its form, for its index
		a.wrap(subject, asDouble)
		return
	}
	for _, other := range others {
		if differs(other) {
			a.wrap(other, asDouble)
		}
	}
}

func itemsOf(e tree.Expr) []tree.Expr {
	if row, ok := e.(*tree.Row); ok {
		return row.Items
	}
	return nil
}

func (a *adjuster) areIntegerAndText(x, y tree.Expr) bool {
	isInteger := func(e tree.Expr) bool {
		return a.typings[e].Type.Kind().IsInteger() && a.typings[e].Type.Base != value.TypeYear
	}
	isText := func(e tree.Expr) bool {
		t := a.typings[e].Type
		return t.Kind() == value.KindString && len(t.Members()) == 0 && t.Attribute == 0
	}
	return isInteger(x) && isText(y) || isText(x) && isInteger(y)
}

func (a *adjuster) isIntegerColumn(e tree.Expr) bool {
	_, isName := e.(*tree.Column) // that of a derived table may be merged with one
	return (isName || a.typings[e].isColumn) && a.typings[e].Type.Kind().IsInteger()
}

// isConverted reports whether text is a constant that is taken for an integer beside a column.
func (a *adjuster) isConverted(text, column tree.Expr) bool {
	x := a.typings[text]
	if !a.isIntegerColumn(column) || !x.Const {
		return a.isIntegerColumn(column) && (x.isBound || isKnownBeforehand(text) && !tree.Contains[*tree.Aggregate](text))
	}
	_, isNumber := value.ParseDecimal(x.Value.Text())
	return x.Value.IsNull() || isNumber && !strings.Contains(strings.TrimRight(strings.TrimRight(x.Value.Text(), "0"), "."), ".")
}

func asDouble(e tree.Expr) tree.Expr       { return callOf("+", e, &tree.Literal{Value: value.Double(0)}) }
func asSigned(e tree.Expr) tree.Expr       { return &tree.Cast{Expr: e, Type: value.IntType} }
func asConcatenated(e tree.Expr) tree.Expr { return callOf("concat", e) }

// withinBigint makes a cast to SIGNED overflow if it has had to give the greatest or least value.
func withinBigint(e tree.Expr) tree.Expr {
	return callOf("+", callOf("-", callOf("+", e, integer(1)), integer(2)), markedOne)
}

// bitsFor returns a number such that a cast to UNSIGNED, if that is what reads it, keeps its bits.
func bitsFor(r builtin.Reading, e tree.Expr) tree.Expr {
	if r == builtin.AsUnsigned {
		return callOf("|", e, markedZero)
	}
	return e
}
