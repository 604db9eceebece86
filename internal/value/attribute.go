package value

import (
	"encoding/json"
	"strings"
)

// An Attribute is the part of a type that only an expression can have. It follows
// a value wherever the expression's type does, as into a parameter of a statement,
// and is lost when the value is stored.
type Attribute uint8

// The attributes.
const (
	// Logical marks a predicate, TRUE or FALSE, which JSON spells as a word.
	Logical Attribute = iota + 1
	// Extracted marks the result of JSON_EXTRACT. If that is a string, a
	// comparison operator and arithmetic take its contents.
	Extracted
	// Unrounded marks a DECIMAL whose values come with the digits that they carry,
	// which may be more or fewer than the type shows.
	Unrounded
	// Hexadecimal marks bytes that come from literals such as 0x10, and so count as
	// the number that they are the digits of.
	Hexadecimal
	// Dated marks the text that adding to a date or time gives, if that was text or
	// a number. It counts as the number of the whole date or time.
	Dated
	// Document marks JSON as Oracle's MySQL has it: validated, normalised, and compared
	// by value. Unlike the others, a variable keeps it. See [Type.Under].
	Document
)

// With returns t with an attribute.
func (t Type) With(a Attribute) Type {
	t.Attribute = a
	return t
}

// Plain returns t without its attribute.
func (t Type) Plain() Type { return t.With(0) }

// Passed returns the type that a value of t has once another expression has
// passed it on, as COALESCE, MAX and a subquery do.
func (t Type) Passed() Type {
	switch {
	case t.Attribute == Logical, t.IsDocument():
		return t
	case t.Base == TypeEnum || t.Base == TypeSet: // it sorts and counts as text
		return unifyText(t, t)
	}
	t.Zerofill = false
	return t.Plain()
}

// InVariable returns the type of a variable, a parameter or a function's result
// that is declared as t. MariaDB knows a document by a constraint on its column,
// so anywhere else JSON is plain text. OLD and NEW are columns, not variables.
func (t Type) InVariable() Type {
	if t.IsDocument() {
		return t
	}
	return t.InUserVariable()
}

// InUserVariable returns the type that a user variable has once it is given a value
// of t. It holds JSON as text under any rules.
func (t Type) InUserVariable() Type {
	if t.Base == TypeJSON {
		t.Base = TypeLongText
	}
	return t.Plain()
}

// extractedMark is the number of a document that has the attribute Extracted.
const extractedMark = 1

// document returns text as a value of t, which is a JSON type.
func (t Type) document(text string) Value {
	v := t.Collation.text(text)
	v.flags |= flagJSON
	if t.Attribute == Extracted {
		v.n = extractedMark
	}
	return v
}

// datedMark is the number of text that has the attribute Dated.
const datedMark = 2

// DatedText returns a temporal value as text that has the attribute [Dated].
func DatedText(v Value) Value { return Value{s: v.Text(), n: datedMark, meta: meta{kind: KindString}} }

func (v Value) isDated() bool { return v.kind == KindString && v.n == datedMark && !v.IsNumbered() }

// datedDigits returns the number that [Dated] text counts as.
func (v Value) datedDigits() string {
	const sign = 1
	return v.s[:min(sign, len(v.s))] + strings.NewReplacer("-", "", ":", "", " ", "").Replace(v.s[min(sign, len(v.s)):])
}

func (v Value) isExtracted() bool { return v.IsJSON() && v.n == extractedMark }

// Comparands returns the two sides of a comparison operator as it compares them.
// Beside text, the first that is an extracted string stands for its contents. IN
// with a list, BETWEEN, CASE and sorting take the values as they are. They also
// allow no [Tolerance]. Beside a [Document], any value is compared as JSON.
func Comparands(a, b Value) (Value, Value) {
	switch {
	case a.IsDocument() || b.IsDocument():
		return documentComparands(a, b)
	case a.isExtracted() && b.kind.IsText():
		return a.contents(), b
	case b.isExtracted() && a.kind.IsText():
		return a, b.contents()
	case areClose(a, b):
		return a, a
	default:
		return a, b
	}
}

func (v Value) contents() Value {
	var text string
	if strings.HasPrefix(v.s, `"`) && json.Unmarshal([]byte(v.s), &text) == nil {
		v.s = text
	}
	return v
}

// StripAttributes returns v as a user variable holds it, without what only the
// expression that computed it knew. A DECIMAL shows just the digits that it
// carries, up to MaxScale. An ENUM, JSON, BIT or boolean value becomes a plain
// string or number, and a COLLATE clause loses its precedence.
func (v Value) StripAttributes() Value {
	switch {
	case v.kind == KindDecimal:
		return v.withScale(min(v.decimal().scale, MaxScale))
	case v.flags&flagBit != 0:
		return v.number()
	case v.kind.IsText():
		return Value{s: v.Text(), meta: meta{kind: v.kind, scale: v.scale}}
	case v.kind.IsNumber():
		v.meta = meta{kind: v.kind}
	}
	return v
}

// InVariable returns v as a variable of the type [Type.InVariable] holds it.
func (v Value) InVariable() Value {
	if v.IsJSON() && !v.IsDocument() || v.IsBool() {
		return v.StripAttributes()
	}
	return v.Shown()
}

// Shown returns v with just the digits that it shows, as a temporary table holds it.
func (v Value) Shown() Value {
	if v.extra == 0 {
		return v
	}
	return v.withScale(v.Scale())
}
