package translate

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A need is what the place of an expression asks of its SQL.
type need struct {
	// strict says that a warning is an error, in strict mode.
	strict bool
	// shallow says that strict does not extend to the arguments of aggregates.
	shallow bool
	// lazy says that a constant which cannot be converted must not fail the
	// statement unless a row gets as far as that conversion.
	lazy bool
	// carried is [dialect.Setting.Carried].
	carried bool
}

// meet prints under another need until its result is called.
func (p *printer) meet(d need) (restore func()) {
	outer, speller := p.need, p.speller
	if p.need = d; d.strict != outer.strict || d.carried != outer.carried {
		p.speller = p.newSpeller(d)
	}
	return func() { p.need, p.speller = outer, speller }
}

// needWithin returns the need under which e and its operands are printed.
func (p *printer) needWithin(e tree.Expr) need {
	d, isField := p.fieldNeeds[e]
	if !isField {
		d = p.need
	}
	switch n := e.(type) {
	case *tree.Aggregate:
		d.strict, d.lazy = d.strict && !d.shallow, false
	case *tree.HostCall:
		d.carried = d.carried || n.Name == ":="
	case *tree.Call:
		// The digits of a quotient follow from those that its operands carry.
		d.carried = d.carried || n.Name == "/" && !p.persistent
	}
	return d
}

// nested is the need of a subquery of an expression that is printed under d.
func (d need) nested() need { return need{strict: d.strict, carried: d.carried} }

// usedQuery prints the query that is the whole statement, for its use.
func (p *printer) usedQuery(q tree.Query) *block {
	n, _ := q.(*tree.Select)
	if n != nil {
		p.noteFieldNeeds(n)
	}
	b := p.query(&namespace{}, q)
	for i := range b.fields {
		x := &b.fields[i].x
		kind, _ := p.purpose.Column(i, len(b.fields))
		exact := kind >= dialect.Assigned && n != nil && !isStoredFirst(n, x.node)
		if exact || x.SignedZero {
			*x = x.withUnroundedSQL()
		}
	}
	return b
}

func (p *printer) noteFieldNeeds(n *tree.Select) {
	if p.purpose.Kind < dialect.Assigned {
		return
	}
	p.fieldNeeds = map[tree.Expr]need{}
	starred := slices.ContainsFunc(n.Fields, func(f tree.Field) bool { return f.Expr == nil })
	for i, f := range n.Fields {
		if f.Expr == nil || isStoredFirst(n, f.Expr) {
			continue
		}
		_, target := p.purpose.Column(i, len(n.Fields))
		strict := p.purpose.Strict != dialect.Lenient
		p.fieldNeeds[f.Expr] = need{
			strict: strict, lazy: strict, shallow: p.purpose.Strict == dialect.StrictFields,
			carried: starred || !target.Kind().IsNumber(),
		}
	}
}

// isStoredFirst reports whether MySQL keeps the value of a field, whose expression
// may be unknown, before it sends any row. The value is then rounded to its type,
// and its warnings are those of a query.
func isStoredFirst(n *tree.Select, field tree.Expr) bool {
	grouped := len(n.GroupBy) > 0 || hasAggregate(n, false)
	return n.Distinct || grouped && field != nil && !tree.Contains[*tree.Aggregate](field) && tree.Contains[*tree.Column](field)
}

// mayWarn reports whether converting a value from one type to another can raise a
// warning.
func mayWarn(from, to value.Type) bool {
	return from.Kind().IsText() && !to.Kind().IsText() && len(from.Members()) == 0 || from.Kind().IsNumber() && to.Kind().IsTemporal()
}

// strictly makes a conversion raise its warnings as errors, in strict mode.
func strictly(convert conversion) conversion {
	return func(c *value.Context, v value.Value) (value.Value, error) {
		strict := *c
		strict.Storing = true
		return convert(&strict, v)
	}
}

// orRowwise leaves a write to be done row by row if a conversion fails, so that
// only a row which needs the value raises the error.
func orRowwise(convert conversion) conversion {
	return func(c *value.Context, v value.Value) (value.Value, error) {
		v, err := convert(c, v)
		if err != nil {
			return v, ErrRowwise
		}
		return v, nil
	}
}

// guardedByNull returns cond, which compares l with r, such that r is not converted
// if l is NULL. MySQL does not read it then, and so raises nothing for bad text.
func (p *printer) guardedByNull(cond string, l, r operand) string {
	readsText := mayWarn(r.Type, l.Type) && l.Type.Base != value.TypeUnknown
	if !p.need.strict || !readsText || l.notNull || p.persistent || !p.isRepeatable(l) {
		return cond
	}
	return "(CASE WHEN " + l.stored() + " IS NOT NULL THEN " + cond + " END)"
}

// shortCircuited returns cond, the AND or OR of some terms, such that none that may
// fail is computed after the one that decides.
func (p *printer) shortCircuited(cond, operator string, terms []operand) string {
	eager, ok := p.speller.(dialect.EagerSpeller)
	last := len(terms) - 1
	for ok && last > 0 && !eager.MayFail(p.truth(terms[last])) {
		last--
	}
	if !ok || last == 0 || p.persistent || slices.ContainsFunc(terms[:last], func(x operand) bool { return !p.isRepeatable(x) }) {
		return cond
	}
	decisive, test := "TRUE", ""
	if operator == "and" {
		decisive, test = "FALSE", "NOT "
	}
	sql := "(CASE"
	for _, x := range terms[:last] {
		sql += " WHEN " + test + p.truth(x) + " THEN " + decisive
	}
	return sql + " ELSE " + cond + " END)"
}

// afterComputing returns cond, a condition on some operands, such that one of them is
// computed even if the others decide. MySQL raises the errors of its arithmetic.
func (p *printer) afterComputing(x operand, cond string, operands []operand) string {
	_, isCall := x.node.(*tree.Call)
	if !isCall || x.constant != nil || !x.Type.Kind().IsNumber() || p.persistent || slices.ContainsFunc(operands, func(x operand) bool { return !p.isRepeatable(x) }) {
		return cond
	}
	return "(CASE WHEN " + x.SQL + " IS NULL THEN " + cond + " ELSE " + cond + " END)"
}
