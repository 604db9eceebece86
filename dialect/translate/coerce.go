package translate

import (
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// comparisonKind returns the kind in which MySQL compares l and r.
func comparisonKind(l, r operand) value.Kind {
	isBits := func(x operand) bool { return x.Type.Base == value.TypeBit || x.Const && x.Value.IsNumbered() }
	isField := func(x operand) bool { return x.Type.Base == value.TypeBit && x.constant == nil }
	switch kind := value.CompareAs(l.Type, r.Type); {
	case isBits(l) && isBits(r) && (dialect.IsWhole(l.Type) || dialect.IsWhole(r.Type)):
		return value.KindUint
	case kind == value.KindBytes && (isField(l) || isField(r)):
		return value.KindDecimal
	default:
		return kind
	}
}

// comparands returns the two expressions that the backend must compare to get
// the result of MySQL's comparison of l and r. Ordered is set for < and >.
func (p *printer) comparands(l, r operand, ordered bool) (left, right string) {
	if !ordered && sameBackendType(l, r) {
		return l.Stored, r.Stored
	}
	if l.Type.Base == value.TypeUnknown || r.Type.Base == value.TypeUnknown {
		return p.untypedComparand(l, r), p.untypedComparand(r, l)
	}
	l, r = p.coerced(l, r)
	if l.Type.Kind().IsNumber() {
		return p.speller.Comparands(l.Operand, r.Operand)
	}
	if !ordered {
		if member, ok := p.asMember(r, l); ok {
			return l.SQL, member.SQL
		}
	}
	if lead, ok := collationSource([]operand{l, r}); ok {
		if l.explicit == r.explicit {
			p.fail(value.Clash(l.Type.Collation, r.Type.Collation, l.explicit))
		}
		if lead.Collation == "" && lead.column == nil && (l.hasOwnCollation() || r.hasOwnCollation()) {
			lead.Collation = dialect.OwnCollation(lead.Type.Collation) // it leads by being exact
		}
		l, r = lead.applyCollation(l), lead.applyCollation(r)
	}
	l.Stored, r.Stored, l.Raw, r.Raw = "", "", "", ""
	if matcher, ok := p.speller.(dialect.LiteralMatcher); ok && !ordered && r.Const && r.Value.Kind() == value.KindString {
		if match, ok := matcher.MatchLiteral(l.Operand, r.Value.Text()); ok {
			return match, "1"
		}
	}
	left, _ = p.speller.Key(l.Operand, ordered)
	right, _ = p.speller.Key(r.Operand, ordered)
	return left, right
}

// untypedComparand prints one side of a comparison in which a type is unknown.
// A text parameter gets no cast, so that the backend infers its type from the
// other side.
func (p *printer) untypedComparand(x, other operand) string {
	if x.constant != nil && !x.Const && x.Type.Kind() == value.KindString && other.constant == nil {
		return p.newMarker(*x.constant)
	}
	return x.SQL
}

// coerced converts two operands to the kind in which MySQL compares them.
func (p *printer) coerced(l, r operand) (operand, operand) {
	var t value.Type
	switch kind := comparisonKind(l, r); kind {
	case value.KindNull:
		if t = value.Unify(l.Type, r.Type); t.Base == value.TypeNull {
			t = value.IntType
		}
	case value.KindInt, value.KindUint:
		l, r, t = p.fullYear(l, r), p.fullYear(r, l), value.UintType
	case value.KindDecimal:
		return p.decimalComparand(l), p.decimalComparand(r)
	case value.KindDouble:
		t = value.DoubleType
	case value.KindString:
		return p.trimForChar(p.asText(l), r), p.trimForChar(p.asText(r), l)
	case value.KindBytes:
		t = value.BytesType
	default:
		l, r = p.withDigitsOf(l, r), p.withDigitsOf(r, l)
		return p.temporalComparand(l, r, kind), p.temporalComparand(r, l, kind)
	}
	return p.convert(l, t), p.convert(r, t)
}

// trimForChar drops the trailing spaces of a constant that is compared with a
// CHAR, ENUM or SET, whose values never end in a space.
func (p *printer) trimForChar(x, other operand) operand {
	if lead, _ := collationSource([]operand{x, other}); x.constant == nil || !hasNoPadding(other.Type) || !p.pads(lead) {
		return x
	}
	return p.trimmed(x)
}

func hasNoPadding(t value.Type) bool {
	return t.Base == value.TypeChar || t.Base == value.TypeEnum || t.Base == value.TypeSet
}

func trimSpaces(_ *value.Context, v value.Value) (value.Value, error) {
	if v.IsNull() {
		return v, nil
	}
	return value.String(strings.TrimRight(v.Text(), " ")), nil
}

// trimBoth drops the trailing spaces of two texts, which MySQL ignores and a
// backend's own collations do not. No index can serve the result, so it is not used
// for the comparisons by which a filter searches.
func (p *printer) trimBoth(l, r operand) (operand, operand) {
	lead, _ := collationSource([]operand{l, r})
	if lead.Collation == "" || lead.hasOwnCollation() || !p.pads(lead) || l.Type.Kind() != value.KindString || r.Type.Kind() != value.KindString {
		return l, r
	}
	return p.trimmed(l), p.trimmed(r)
}

func (p *printer) trimmed(x operand) operand {
	switch {
	case x.constant != nil:
		return p.convertConstant(x, x.Type, trimSpaces)
	case hasNoPadding(x.Type):
		return x
	}
	y := x.referencedAs("rtrim(" + x.SQL + ")")
	y.AppliedCollation, y.explicit = "", x.explicit
	return y
}

// bareLiteral returns x without its trailing spaces, if x is a literal that has
// some and other has a collation of the backend's. A filter then searches for
// both forms, which an index can serve.
func (p *printer) bareLiteral(x, other operand) (operand, bool) {
	if !x.Const || x.Value.Kind() != value.KindString || !strings.HasSuffix(x.Value.Text(), " ") || other.Collation == "" || other.hasOwnCollation() || !p.pads(other) {
		return x, false
	}
	return p.trimmed(x), true
}

// unquoted is [value.Comparands] for the two sides of a comparison operator.
func (p *printer) unquoted(l, r operand, ordered bool) (operand, operand) {
	switch {
	case l.isDocument() || r.isDocument():
		keys := p.documentKeys([]operand{l, r}, ordered)
		return keys[0], keys[1]
	case l.isExtraction() && r.Type.Kind().IsText():
		return p.contents(l), r
	case r.isExtraction() && l.Type.Kind().IsText():
		return l, p.contents(r)
	default:
		return l, r
	}
}

// isExtraction reports whether x is a call of JSON_EXTRACT, wherever that is
// computed. The column of a derived table that selects one is not.
func (x operand) isExtraction() bool {
	_, isColumn := x.node.(*tree.Column)
	return x.Type.Attribute == value.Extracted && x.node != nil && !isColumn
}

// contents removes the quotes from a JSON document that is a string.
func (p *printer) contents(x operand) operand {
	t := value.StringType
	t.Collation = x.Type.Collation
	if x.constant != nil {
		return p.convertConstant(x, t, func(_ *value.Context, v value.Value) (value.Value, error) {
			v, _ = value.Comparands(value.Coerce(v, x.Type), value.String(""))
			return value.Coerce(v, t), nil
		})
	}
	y := p.apply(funcCall{Name: dialect.Contents, Args: []operand{x}, Type: t}, nil)
	y.node = x.node
	return y
}

// decimalComparand converts x for a comparison of exact numbers.
func (p *printer) decimalComparand(x operand) operand {
	switch {
	case dialect.IsWhole(x.Type):
		return x
	case x.constant != nil && x.Type.Base != value.TypeDecimal:
		return p.convertConstant(x, anyDecimal, func(c *value.Context, v value.Value) (value.Value, error) {
			if v.IsNull() {
				return v, nil
			}
			return c.Decimal(v)
		})
	default:
		return p.convert(x, anyDecimal)
	}
}

// fullYear reads a constant of two digits as a year, if it is compared with one.
func (p *printer) fullYear(x, other operand) operand {
	if other.Type.Base != value.TypeYear || x.constant == nil || x.Type.Kind() != value.KindInt {
		return x
	}
	return p.convertConstant(x, value.IntType, func(_ *value.Context, v value.Value) (value.Value, error) {
		if n := v.Int64(); 0 < n && n < 100 {
			return value.Int(int64(value.FullYear(int(n)))), nil
		}
		return v, nil
	})
}

// temporalComparand converts x for a comparison with other as a date or a time. A
// constant takes the form of the other side where that loses nothing, so that
// the two also compare rightly as text.
func (p *printer) temporalComparand(x, other operand, kind value.Kind) operand {
	widest := value.Type{Base: value.TypeDateTime, Scale: value.MaxFraction}
	if kind == value.KindTime {
		widest.Base = value.TypeTime
	}
	isAlready := func(x operand) bool {
		return x.Type.Kind().IsTemporal() && (x.Type.Base == value.TypeTime) == (kind == value.KindTime)
	}
	switch {
	case isAlready(x) && (sameRepresentation(x.Type, other.Type) || x.constant == nil && other.constant != nil):
		return x
	case x.constant == nil:
		if isAlready(x) && isAlready(other) {
			widest.Scale = max(x.Type.Scale, other.Type.Scale)
		}
		return p.convert(x, widest)
	}
	form := widest
	if isAlready(other) && other.constant == nil {
		form = other.Type
	}
	return p.convertConstant(x, widest, func(c *value.Context, v value.Value) (value.Value, error) {
		exact, err := convertForComparison(c, v, widest)
		if narrow := value.Coerce(exact, form); value.Coerce(narrow, widest) == exact {
			return narrow, err
		}
		return exact, err
	})
}

// convertForComparison computes a [dialect.Conversion] on the client.
func convertForComparison(c *value.Context, v value.Value, t value.Type) (value.Value, error) {
	converted, err := value.Cast(c, v, t)
	if converted.IsNull() && !v.IsNull() {
		converted = value.Coerce(value.Int(0), t)
	}
	return converted, err
}
