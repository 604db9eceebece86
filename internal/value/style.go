package value

// Collate returns v COLLATE collation, which overrules the collation of
// whatever it is compared with.
func Collate(v Value, collation Collation) Value {
	if v.IsNull() || v.kind == KindBytes && collation == Exact {
		return v
	}
	v = collation.text(v.Text())
	v.flags |= flagExplicit
	return v
}

// IsCollated reports whether v has its collation from a COLLATE clause.
func (v Value) IsCollated() bool { return v.flags&flagExplicit != 0 }

// A Style is what text computed from other values inherits from them: being
// binary, or a collation.
type Style struct {
	Collation
	binary, explicit bool
}

// StyleOf returns the style that wins among values: a COLLATE clause, then
// binary, then the stronger collation.
func StyleOf(values ...Value) Style {
	var s Style
	for i := range values {
		switch v := &values[i]; {
		case v.IsCollated():
			return Style{Collation: v.Collation(), explicit: true}
		case v.kind == KindBytes:
			s = Style{Collation: Exact0900, binary: true}
		case v.kind == KindString && !s.binary:
			s.Collation = max(s.Collation, Collation(v.scale))
		}
	}
	return s
}

// StyleOf returns the style in which two values are compared as text.
func (c *Context) StyleOf(a, b Value) (Style, error) {
	s := StyleOf(a, b)
	if s.Collation = s.Under(c.Mode); a.scale == b.scale || a.IsCollated() != b.IsCollated() {
		return s, nil
	}
	return s, Clash(a.Collation(), b.Collation(), s.explicit)
}

func (c *Context) compareText(a, b Value) (int, error) {
	s, err := c.StyleOf(a, b)
	return s.Compare(a.s, b.s), err
}

// IsBinary reports whether the text's characters are bytes.
func (s Style) IsBinary() bool { return s.binary }

// Text returns text as a value of this style.
func (s Style) Text(text string) Value {
	if s.binary {
		return Binary(text)
	}
	v := s.text(text)
	if s.explicit {
		v.flags = flagExplicit
	}
	return v
}

// OrCollation returns v with a collation, if it is text that has none.
func (v Value) OrCollation(c Collation) Value {
	if v.kind == KindString && v.Collation() == DefaultCollation {
		v.scale = uint8(c)
	}
	return v
}
