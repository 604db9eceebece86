package translate

// This file has what the typed printer does for JSON under the rule Documents. A backend
// holds a document as valid text, which need not be normalised: whatever reads it does that.

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// documentText is the type of a document where text is wanted.
var documentText = value.DocumentType.InUserVariable()

func (x operand) isDocument() bool { return x.Type.IsDocument() }

// isSpelledInFull reports whether the text of x as a document compares as x does. That of
// a date or of bytes is a string like any other.
func (x operand) isSpelledInFull() bool {
	return x.Type.Kind() == value.KindString || x.Type.Kind().IsNumber() || x.Type.Base == value.TypeNull
}

// hasKindOfItsOwn reports whether JSON_TYPE could tell x in a document from its text there.
func (x operand) hasKindOfItsOwn() bool {
	return !x.isSpelledInFull() || x.Type.Kind() == value.KindDecimal || x.Type.Kind() == value.KindUint
}

// applying returns the conversion that calls a built-in function.
func applying(name string) conversion {
	return func(c *value.Context, v value.Value) (value.Value, error) {
		return builtin.Lookup(name).Call(&builtin.Context{Context: *c}, value.Type{}, []value.Value{v})
	}
}

func callOn(name string, x operand) funcCall {
	return funcCall{Name: name, Args: []operand{x}, Type: builtin.Lookup(name).Type([]builtin.Arg{x.arg()})}
}

// through applies a built-in function to x, as convert does a conversion.
func (p *printer) through(name string, x operand) operand {
	c := callOn(name, x)
	if x.constant != nil {
		return p.convertConstant(x, c.Type, applying(name))
	}
	spelled, ok := p.speller.Call(c.forSpeller())
	if !ok || p.repeatsAny(spelled.SQL, c.Args) {
		if p.gaps == nil || x.node == nil {
			return p.invalid(unsupported("this use of JSON here"))
		}
		p.gaps.conversions[x.node], spelled.SQL = c, x.SQL
	}
	return operand{Operand: dialect.Operand{SQL: spelled.SQL, Type: c.Type}, volatile: x.volatile}
}

func (p *printer) asDocument(x operand) operand {
	if x.isDocument() {
		return x
	}
	return p.through(builtin.AsDocument, x)
}

// documentKeys returns stand-ins for some values that are compared, one of which is a
// document. The backend compares them as MySQL does the values.
func (p *printer) documentKeys(values []operand, ordered bool) []operand {
	// The key by which it sorts is enough to compare with a scalar.
	byKey := all(values, operand.isSpelledInFull) && (!ordered || all(values, p.isRepeatable) && !all(values, operand.isDocument))
	name := keyAmong(values)
	keys := mapped(values, func(x operand) operand {
		if !byKey {
			return p.through(name, x).nonConstant()
		}
		key, _ := p.speller.Key(p.asDocument(x).Operand, ordered)
		return ofType(key, value.BytesType).inherit(x)
	})
	if p.gaps != nil && slices.ContainsFunc(values, func(x operand) bool { return p.gaps.conversions[x.node].Name == name }) {
		for _, x := range values { // the next pass sees only bytes, and would leave a constant as it is
			p.gaps.conversions[x.node] = callOn(name, x)
		}
	}
	return keys
}

// keyAmong names the function that gives the keys of some values which are compared as JSON.
func keyAmong(values []operand) string {
	if slices.ContainsFunc(values, func(x operand) bool { return x.Type.Kind().IsTemporal() }) {
		return builtin.KeyBesideTime
	}
	return builtin.DocumentKey
}

func all[T any](list []T, test func(T) bool) bool {
	return !slices.ContainsFunc(list, func(item T) bool { return !test(item) })
}

// asText returns a document as its text, and any other value as it is.
func (p *printer) asText(x operand) operand {
	if x.isDocument() {
		return p.convert(x, documentText)
	}
	return x
}

// choosing is truth for the condition of IF or CASE, which reads a document as a number.
func (p *printer) choosing(x operand) string {
	if x.isDocument() {
		x = p.convert(x, value.DoubleType)
	}
	return p.truth(x)
}

// withoutTruth returns x as an integer that is neither true nor false to JSON.
func (p *printer) withoutTruth(x operand) operand {
	if x.constant != nil {
		return p.convertConstant(x, x.Type.Plain(), func(_ *value.Context, v value.Value) (value.Value, error) { return v.StripAttributes(), nil })
	}
	x.Type = x.Type.Plain()
	return x
}

// documentExtreme prints MIN or MAX of a document.
func (p *printer) documentExtreme(ns *namespace, n *tree.Aggregate, x operand) operand {
	keyed := p.aggregateOf(ns, n, []operand{p.through(builtin.Keyed, x)})
	keyed.node = n
	return p.through(builtin.Unkeyed, keyed)
}

// documentParts converts the arguments of JSON_ARRAYAGG or JSON_OBJECTAGG. The value gets
// MariaDB's type, whose text the speller embeds as it is.
func (p *printer) documentParts(args []operand) []operand {
	parts := []operand{p.asDocument(args[len(args)-1])}
	if parts[0].Type = value.JSONType; len(args) > 1 {
		parts = slices.Insert(parts, 0, p.through(builtin.MemberName, args[0]))
	}
	return parts
}

// spellFit is [dialect.Speller.Fit], to which a JSON column shows the type that it has for the statement.
func (p *printer) spellFit(x operand, c *dialect.Column, row int) (string, bool) {
	if !c.Type.Under(p.mode).IsDocument() {
		return p.speller.Fit(x.forSpeller(), c, row)
	}
	if x.isDocument() {
		if x.column == nil {
			x = p.asText(x) // for the backend's other clients
		}
		return p.speller.StripCollation(x.Operand), true
	}
	column := *c
	column.Type = value.DocumentType
	return p.speller.Fit(x.forSpeller(), &column, row)
}

// keepKinds leaves it to the client to put values in a document, if that costs nothing
// and the text which the backend would give does not show their kinds.
func (p *printer) keepKinds(e tree.Expr, x operand, name string) {
	if p.gaps == nil || !x.isDocument() || x.constant != nil || !slices.ContainsFunc(x.args, operand.hasKindOfItsOwn) {
		return
	}
	if p.projected == nil {
		p.projected = projectedNodes(p.root)
	}
	if p.projected[e] {
		p.gaps.calls[e] = funcCall{Name: name, Args: x.args, Type: x.Type, strict: p.need.strict}
	}
}

// projectedNodes returns the expressions of a statement that the client can compute from
// the rows of its result, with no further run of the query.
func projectedNodes(stmt tree.Stmt) map[tree.Node]bool {
	nodes := map[tree.Node]bool{}
	q, ok := stmt.(*tree.Select)
	if !ok || q.Distinct || len(q.GroupBy) > 0 || q.Having != nil {
		return nodes
	}
	for _, f := range q.Fields {
		if f.Expr == nil || slices.ContainsFunc(q.OrderBy, func(o tree.Order) bool { return mayName(o.Expr, f) }) {
			continue
		}
		tree.Walk(f.Expr, func(n tree.Node) bool {
			switch n.(type) {
			case tree.Query, *tree.Aggregate:
			default:
				nodes[n] = true
			}
			return nodes[n]
		})
	}
	return nodes
}

// mayName reports whether an entry of ORDER BY may refer to a field.
func mayName(e tree.Expr, f tree.Field) bool {
	_, found := e.(*tree.Literal)
	tree.Walk(e, func(n tree.Node) bool {
		c, ok := n.(*tree.Column)
		found = found || ok && strings.EqualFold(c.Name, f.Name)
		return !found
	})
	return found
}
