package translate

import (
	"reflect"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A server also computes by itself what the typed printer spells out, so a statement
// for one needs more adjustments. See [adjuster].

// adjusted returns a statement that the server computes by the statement's rules. It reads
// no table's description unless it may have to change something.
func (v *verbatim) adjusted(env dialect.Env, stmt tree.Stmt) tree.Stmt {
	q := readsOf(stmt)
	if v.syntax.Printer != dialect.PrintVerbatim || q == nil {
		return stmt
	}
	a := &serverAdjuster{adjuster: newAdjuster(env.Mode, v.server.Rules()), verbatim: v, grouped: map[tree.Expr]bool{}}
	a.dropsSignOfZero = a.want.SignedZeroText && !a.have.SignedZeroText
	a.cutsFail = a.want.StrictCuts && !a.have.StrictCuts && (v.inTable || env.Mode.Strict() && isStrictWrite(stmt))
	reads := a.differs() || hasNumericChoice(q) && (a.want.ExtremesAsText != a.have.ExtremesAsText || hasEnumParam(q))
	collates := a.mayLoseCollation(q)
	if !reads && !collates {
		return stmt
	}
	in, err := v.types.of(stmt) // what it learns before a complaint holds
	if sqlerr.Fatal(err) {
		v.fail(err)
	}
	a.typings = in.typings
	if reads {
		tree.Walk(stmt, func(n tree.Node) bool { return a.visit(n) && a.visitForServer(n) })
	}
	if collates {
		tree.Walk(stmt, a.keepCollations)
	}
	if len(a.wrappers) == 0 {
		return stmt
	}
	v.out.Tables = append(v.out.Tables, in.tables...)
	return tree.Rewrite(stmt, a.wrapped)
}

func hasEnumParam(root tree.Node) (found bool) {
	tree.Walk(root, func(n tree.Node) bool {
		param, ok := n.(*tree.Param)
		found = found || ok && len(param.Type.Members()) > 0
		return !found
	})
	return found
}

type serverAdjuster struct {
	*adjuster
	verbatim *verbatim
	grouped  map[tree.Expr]bool // the texts that keepCollations has met
	cutsFail bool               // a cast that cuts text short must fail, and would not
}

func isStrictWrite(stmt tree.Stmt) bool {
	switch n := stmt.(type) {
	case *tree.Insert:
		return !n.Ignore
	case *tree.Update:
		return !n.Ignore
	}
	return false
}

// failIfCut makes a cast to a limited length fail for text that is longer.
func (a *serverAdjuster) failIfCut(n *tree.Cast) {
	x := a.typings[n.Expr]
	if !a.cutsFail || n.Fits || !n.Type.Kind().IsText() || n.Type.Base == value.TypeJSON || n.Type.Length < 0 || !x.Type.Kind().IsText() || x.volatile || isAdjusted(n.Expr) {
		return
	}
	length := "char_length"
	if n.Type.Kind() == value.KindBytes {
		length = "length"
	}
	a.wrap(n.Expr, func(e tree.Expr) tree.Expr {
		return callOf("if", callOf("and", callOf(">", callOf(length, e), integer(n.Type.Length)), markedOne), failing(dialect.TextCut, e), e)
	})
}

func (a *serverAdjuster) visitForServer(n tree.Node) bool {
	var name string
	switch n := n.(type) {
	case *tree.Call:
		name = n.Name
	case *tree.Aggregate:
		name = n.Name
	case *tree.Cast:
		a.failIfCut(n)
		return true
	default:
		return true
	}
	e := n.(tree.Expr)
	operands := builtin.Operands(e)
	for i, x := range operands {
		t := a.typings[x].Type
		_, exact := builtin.PositionType(name, t, false, a.have)
		switch _, isAggregate := e.(*tree.Aggregate); {
		case len(t.Members()) > 0:
			if (exact || isAggregate && a.have.ExactPositions && builtin.ReadingOf(e, i, nil) == builtin.AsNumber) && !a.want.ExactPositions && !isAsDouble(e) {
				a.wrap(x, asDouble)
			}
		case t.Kind() != value.KindString || !isStoredText(x):
		case a.want.ZoneOffsets && !a.have.ZoneOffsets && builtin.IsComparison(name) && hasRoomForOffset(t) && slices.ContainsFunc(operands, a.hasDate):
			a.wrap(x, withoutOffset)
		case a.want.ZeroDateIsNoText && !a.have.ZeroDateIsNoText && a.mode.Has(value.ModeNoZeroDate) && !hasRoomForOffset(t) && takesZeroDate(e, i):
			a.wrap(x, withoutZeroDate)
		}
	}
	if t := a.typings[e].Type; t.Base == value.TypeDecimal && t.Scale == a.want.MaxScale && t.Scale < a.have.MaxScale &&
		slices.Contains([]string{"*", "/", "avg", "round", "truncate"}, name) {
		a.wrap(e, func(x tree.Expr) tree.Expr { return callOf("*", callOf("round", x, integer(t.Scale)), markedOne) })
	}
	return true
}

// keepSignOfZero makes text of e, and reports that, if it may be a negative zero that has a sign there.
func (a *adjuster) keepSignOfZero(e tree.Expr) bool {
	x := a.typings[e]
	if _, handsOn := builtin.HandsOn(e, x.Type, builtin.AsText, a.want); handsOn || !a.dropsSignOfZero {
		return false
	}
	if x.Type.Kind() != value.KindDouble || x.volatile || !a.mayBeNegativeZero(e) || !isPure(e) {
		return false
	}
	a.wrap(e, func(x tree.Expr) tree.Expr {
		isNegative := callOf("<", callOf("atan", x, integer(-1)), integer(0))
		signed := callOf("concat", textLiteral("-"), callOf("abs", x))
		return callOf("if", callOf("and", callOf("and", callOf(">=", x, integer(0)), isNegative), markedOne), signed, asConcatenated(x))
	})
	return true
}

func (a *adjuster) mayBeNegativeZero(e tree.Expr) bool {
	x := a.typings[e]
	if x.Const {
		return a.want.WithSign(x.Value) != x.Value
	}
	switch n := e.(type) {
	case *tree.Aggregate:
		return builtin.ReadingOf(n, 0, nil) != builtin.AsNumber // a sum starts from zero
	case *tree.Call:
		switch n.Name {
		case "+":
			return all(n.Args, a.mayBeNegativeZero)
		case "-":
			return a.mayBeNegativeZero(n.Args[0])
		case "abs", "exp":
			return false
		}
	}
	return x.Type.Kind() == value.KindDouble || x.Type.Kind().IsText()
}

// isAsDouble reports whether e is what [asDouble] makes.
func isAsDouble(e tree.Expr) bool {
	call, ok := e.(*tree.Call)
	return ok && call.Name == "+" && reflect.DeepEqual(e, asDouble(call.Args[0]))
}

func (a *serverAdjuster) hasDate(e tree.Expr) bool {
	kind := a.typings[e].Type.Kind()
	return kind == value.KindDate || kind == value.KindDateTime
}

// withoutOffset refuses the text of a time if it ends in an offset, which the server would ignore.
func withoutOffset(e tree.Expr) tree.Expr {
	zoned := callOf("or", callOf("like", e, textLiteral("%:%+__:__")), callOf("like", e, textLiteral("%:%-__:__")))
	return callOf("if", callOf("and", zoned, markedOne), failing(dialect.Refusal("comparing a time with stored text that has an offset"), e), e)
}

// takesZeroDate reports whether the ith argument of a call is a date, of which MariaDB
// gives parts even if it is the zero date.
func takesZeroDate(e tree.Expr, i int) bool {
	call, ok := e.(*tree.Call)
	if ok && call.Name == "extract" {
		unit, _ := call.Args[0].(*tree.Literal)
		return i == 1 && unit != nil && slices.Contains([]string{"YEAR", "QUARTER", "MONTH", "DAY", "YEAR_MONTH"}, unit.Value.Text())
	}
	return ok && i == 0 && slices.Contains([]string{"year", "quarter", "month", "day", "dayofmonth", "date", "date_format"}, call.Name)
}

// withoutZeroDate makes the text of the zero date into text that is no date at all.
func withoutZeroDate(e tree.Expr) tree.Expr {
	rest := e
	for _, filler := range "0-/:. " {
		rest = callOf("replace", rest, textLiteral(string(filler)), textLiteral(""))
	}
	return callOf("if", callOf("=", callOf("length", rest), markedZero), callOf("concat", textLiteral("?"), e), e)
}

// A parameter has the collation of the connection, as a literal does, and so yields to a
// column's without hindering its index. Where it meets no column, it must be given its own.

// lostCollation returns the collation of a variable or of a function's result, if the
// server would take that for the connection's.
func (a *serverAdjuster) lostCollation(n tree.Node) (c value.Collation, lost bool) {
	var t value.Type
	switch n := n.(type) {
	case *tree.Param:
		if t = n.Type; t.Collation.Is0900() && (a.verbatim.server.Has(dialect.CastCollation) || t.Collation.HeedsAccents()) {
			return t.Collation, false // see [verbatim.withCollation]
		}
	case *tree.HostCall:
		t = n.Type
	}
	c = t.Collation
	return c, t.Kind() == value.KindString && t.Base != value.TypeJSON && c != value.DefaultCollation && c != value.Exact && c != a.verbatim.out.collation &&
		(!c.Is0900() || a.verbatim.server.Has(dialect.Collations0900))
}

func (a *serverAdjuster) mayLoseCollation(q tree.Query) (found bool) {
	isLost := func(e tree.Expr) bool {
		_, lost := a.lostCollation(e)
		return lost
	}
	tree.Walk(q, func(n tree.Node) bool {
		found = found || slices.ContainsFunc(meetings(n, q), func(list []tree.Expr) bool { return slices.ContainsFunc(list, isLost) })
		return !found
	})
	return found
}

// meetings returns the lists of expressions whose texts n brings under one collation.
func meetings(n, root tree.Node) [][]tree.Expr {
	switch n := n.(type) {
	case *tree.Select:
		if n != root {
			return mapped(n.Fields, func(f tree.Field) []tree.Expr { return []tree.Expr{f.Expr} })
		}
	case *tree.Case:
		return [][]tree.Expr{n.Results(), append(mapped(n.Whens, func(w tree.When) tree.Expr { return w.Cond }), n.Operand)}
	case *tree.Quantified:
		if q, ok := n.Query.(*tree.Select); ok && q.Fields[0].Expr != nil {
			return [][]tree.Expr{append(mapped(q.Fields, func(f tree.Field) tree.Expr { return f.Expr }), n.Left)}
		}
	case *tree.Call, *tree.Aggregate:
		return [][]tree.Expr{builtin.Operands(n.(tree.Expr))}
	case *tree.Row:
		return [][]tree.Expr{n.Items}
	}
	return nil
}

func (a *serverAdjuster) keepCollations(n tree.Node) bool {
	for _, list := range meetings(n, nil) {
		texts := a.textsOf(list)
		lead := value.DefaultCollation
		for _, e := range texts {
			c, _ := a.lostCollation(e)
			lead = max(lead, c)
		}
		if !all(texts, func(e tree.Expr) bool { return isBindable(e) || isHostCall(e) }) {
			continue
		}
		for _, e := range texts {
			if c, lost := a.lostCollation(e); lost && c == lead {
				a.wrap(e, func(x tree.Expr) tree.Expr { return &tree.Collate{Expr: x, Name: c.String()} })
			}
		}
	}
	_, collated := n.(*tree.Collate)
	return !collated
}

func isHostCall(e tree.Expr) bool {
	_, ok := e.(*tree.HostCall)
	return ok
}

// textsOf returns the operands from which the texts in a list take their collations,
// apart from those that it has returned before.
func (a *serverAdjuster) textsOf(list []tree.Expr) (texts []tree.Expr) {
	for _, e := range list {
		t := a.typings[e].Type
		_, isCast := e.(*tree.Cast)
		switch {
		case e == nil || isCast || a.grouped[e]:
		case itemsOf(e) != nil:
			texts = append(texts, a.textsOf(itemsOf(e))...)
		case t.Base != value.TypeUnknown && !t.Kind().IsText():
		case builtin.Operands(e) != nil:
			texts = append(texts, a.textsOf(builtin.Operands(e))...)
		default:
			a.grouped[e], texts = true, append(texts, e)
		}
	}
	return texts
}
