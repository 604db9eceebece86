package value

// Numeric returns the type that t's values have in arithmetic.
func (t Type) Numeric() Type {
	switch kind := t.Kind(); {
	case t.Base == TypeUnknown || kind.IsNumber():
		return t.Plain()
	case t.Base == TypeBit:
		return UintType
	case kind.IsTemporal() && t.Scale > 0:
		return DecimalType(t.Precision(), t.Scale)
	case kind.IsTemporal():
		return IntType
	default:
		return DoubleType
	}
}

// Unify returns the type that holds the values of all the types: that of a
// CASE, a COALESCE or a column of a UNION. It is unknown if any of them is.
func Unify(types ...Type) Type {
	result := Type{Base: TypeNull}
	for _, t := range types {
		result = unify(result, t.Passed())
	}
	return result
}

func unify(a, b Type) Type {
	switch {
	case a.Base == TypeUnknown || b.Base == TypeUnknown:
		return Type{}
	case a == b || b.Base == TypeNull:
		return a
	case a.Base == TypeNull:
		return b
	case a.Attribute == Logical && b.Attribute == Logical:
		return unifyNumbers(a, b).With(Logical)
	case a.Base == TypeJSON && b.Base == TypeJSON:
		return Type{Base: TypeJSON, Collation: max(a.Collation, b.Collation)}
	case a.Base == TypeBit && b.Base == TypeBit:
		return Type{Base: TypeBit, Length: max(a.Length, b.Length)}
	case a.isQuantity() && b.isQuantity():
		return unifyNumbers(a.Numeric(), b.Numeric())
	case a.Kind().IsTemporal() && b.Kind().IsTemporal():
		if a.Base != b.Base {
			a.Base = TypeDateTime
		}
		return Type{Base: a.Base, Scale: max(a.Scale, b.Scale)}
	default:
		return unifyText(a, b)
	}
}

func (t Type) isQuantity() bool { return t.Kind().IsNumber() || t.Base == TypeBit }

func unifyNumbers(a, b Type) Type {
	if a.Base > b.Base {
		a, b = b, a
	}
	scale := max(a.Scale, b.Scale)
	switch x, y := a.Kind(), b.Kind(); {
	case b.Base == TypeYear:
		return unifyNumbers(a.withoutYear(), b.withoutYear())
	case b.Base == TypeFloat && (a.Base <= TypeMediumInt || a.Base == TypeFloat):
		return Type{Base: TypeFloat}
	case y == KindDouble && b.Length > 0 && (x != KindDouble || a.Length > 0):
		return FixedDoubleType(scale)
	case y == KindDouble:
		return DoubleType
	case y == KindDecimal:
		return DecimalType(max(a.Precision()-a.Scale, b.Precision()-b.Scale)+scale, scale)
	case x == y || y == KindInt && a.Base < b.Base:
		return Type{Base: b.Base, Unsigned: b.Unsigned}
	case b.Base < TypeBigInt:
		return Type{Base: b.Base + 1}
	default:
		return DecimalType(UintType.Precision(), 0)
	}
}

func (t Type) withoutYear() Type {
	if t.Base == TypeYear {
		return Type{Base: TypeSmallInt, Unsigned: true}
	}
	return t
}

func unifyText(a, b Type) Type {
	t := StringType
	if a.Kind() == KindBytes || b.Kind() == KindBytes {
		t = BytesType
	} else {
		t.Collation = max(a.Collation, b.Collation)
	}
	if a.hasLength() && b.hasLength() {
		t.Length = max(a.Length, b.Length)
	}
	return t
}

// hasLength reports whether t is a string type with a declared length.
func (t Type) hasLength() bool {
	switch t.Base {
	case TypeChar, TypeVarChar, TypeBinary, TypeVarBinary:
		return t.Length != AnyLength
	default:
		return false
	}
}

// Widen returns the value of one branch of a CASE or the like as a value of t,
// the type of the whole. A DECIMAL shows t's digits, but carries its own.
func Widen(v Value, t Type) Value {
	if t.Base == TypeDecimal {
		t.Attribute = Unrounded
	}
	return Coerce(v, t)
}

// Coerce returns v as a value of type t without complaint, as when it is a
// backend's loosely typed result. A value that is not of that type at all stays
// as it is.
func Coerce(v Value, t Type) Value {
	kind := t.Kind()
	switch {
	case v.IsNull() || kind == KindNull:
		return v
	case t.Attribute == Logical && v.kind.IsInteger():
		return Bool(v.n != 0)
	case v.IsDocument() && !t.IsDocument():
		return Coerce(v.AsText(), t)
	case v.kind == KindInt && kind == KindInt:
		return Int(v.n)
	case kind.IsNumber():
		return coerceNumber(v, t)
	case kind.IsTemporal():
		if r := read(v, kind == KindTime, ModeAllowInvalidDates); !r.v.IsNull() {
			v, _ = new(Context).as(r.v, t) // it does not round
		}
		return v
	case t.isNumbered():
		if stored, problem := new(Context).convert(v, t); problem == fits {
			return stored
		}
	}
	return coerceText(v, t)
}

func coerceText(v Value, t Type) Value {
	switch {
	case t.Attribute == Hexadecimal:
		return Hex([]byte(v.Text()))
	case t.Attribute == Dated:
		return DatedText(v)
	case t.Kind() == KindBytes:
		return t.bytes(v.Text())
	case t.IsDocument():
		return restored(v)
	case t.Base == TypeJSON:
		return t.document(v.Text())
	case v.flags&flagExplicit != 0:
		return v
	default:
		return t.Collation.text(v.Text())
	}
}

func coerceNumber(v Value, t Type) Value {
	if v.isSpelled() {
		n, err := ParseNumber(v.s)
		if err != nil {
			return v
		}
		if n.kind == KindDecimal && n.Sign() == 0 && v.s[0] == '-' || v.s == negativeZero {
			n = NegativeZero(n.Scale())
		}
		v = n
	}
	v = v.number()
	switch t.Kind() {
	case KindDouble:
		return t.double(v.float())
	case KindDecimal:
		return coerceDecimal(v, t)
	}
	if n, ok := v.rounded().integer(t.Kind() == KindUint); ok {
		return t.integer(n)
	}
	return v
}

func coerceDecimal(v Value, t Type) Value {
	v, _ = new(Context).Decimal(v) // only strict mode makes it fail
	switch {
	case t.Length == 0:
		return v.StripAttributes()
	case v.extra != 0 || t.Attribute == Unrounded:
		return v.showing(t.Scale)
	default:
		return t.zeroFilled(v.withScale(t.Scale))
	}
}
