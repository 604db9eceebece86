package sqlparse

import (
	"math"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// secondWords continue the name of a type, as in DOUBLE PRECISION.
var secondWords = scan.Words(`precision varying varchar varcharacter varbinary char character`)

// Type reads a data type with its attributes.
func (r *Reader) Type() value.Type {
	t := r.spelledType()
	if (t.Base == value.TypeVarChar || t.Base == value.TypeVarBinary) && t.Length == value.AnyLength && !r.native {
		r.Unexpected()
	}
	return t
}

// InheritingType is Type. It also reports whether the type is text that names no
// character set or collation, and so takes that of its table or database.
func (r *Reader) InheritingType() (t value.Type, inherits bool) {
	start := r.pos
	t = r.Type()
	if t.Kind() != value.KindString || t.Base == value.TypeJSON {
		return t, false
	}
	written := r.tokens[start:r.pos]
	return t, !written[0].IsAny("national", "nchar", "nvarchar") && !slices.ContainsFunc(written[1:], func(t scan.Token) bool {
		return t.IsAny("charset", "set", "collate", "binary", "ascii", "unicode")
	})
}

// spelledType finds the tokens of a type, and has package value parse them.
func (r *Reader) spelledType() value.Type {
	start := r.pos
	if r.Peek().Kind != scan.Word {
		r.Unexpected()
	}
	r.Next()
	for secondWords.Has(r.Peek()) && !r.Ahead(1).Is("set") {
		r.Next()
	}
	if r.At("(") {
		r.skipParentheses()
	}
	tokens := slices.Clone(r.tokens[start:r.pos])
	if r.Accept("compressed") && r.Accept("=") { // it changes only how values are stored
		r.Next()
	}
	attributes := r.pos
	for r.typeAttribute() {
	}
	if r.Skim || r.Failed() {
		return value.Type{}
	}
	t, err := value.ParseType(r.spell(append(tokens, r.tokens[attributes:r.pos]...)))
	if most := r.mode.Rules().MaxScale; err == nil && t.Scale > most {
		err = sqlerr.ScaleTooBig.New(t.Base.String(), most)
	}
	r.FailAt(r.tokens[start].Offset, err)
	return t
}

func (r *Reader) typeAttribute() bool {
	if r.AcceptOne("character set", "char set", "charset", "collate") != "" {
		r.NameOrText()
		return true
	}
	return r.AcceptOne("unsigned", "signed", "zerofill", "binary", "byte", "ascii", "unicode") != ""
}

var stringQuoter = strings.NewReplacer(`'`, `''`, `\`, `\\`)

// spell writes the tokens of a type as the default sql_mode would.
func (r *Reader) spell(tokens []scan.Token) string {
	var b strings.Builder
	for i, t := range tokens {
		if i > 0 && t.Kind != scan.Punct && !tokens[i-1].IsAny("(", ",") {
			b.WriteByte(' ')
		}
		switch {
		case t.Kind == scan.String || t.Kind == scan.QuotedName:
			b.WriteString("'" + stringQuoter.Replace(r.Value(t)) + "'")
		case t.Is("real") && r.mode.Has(value.ModeRealAsFloat):
			b.WriteString("float")
		default:
			b.WriteString(t.Text)
		}
	}
	return b.String()
}

// castType reads the type of CAST and CONVERT.
func (r *Reader) castType() value.Type {
	switch name := r.AcceptOne("signed", "int", "integer", "unsigned", "binary",
		"char", "character", "nchar", "national char", "varchar"); name {
	case "":
	case "signed", "int", "integer", "unsigned":
		r.AcceptOne("int", "integer")
		t := value.IntType
		t.Unsigned = name == "unsigned"
		return t
	case "binary":
		if length := r.length(); length != value.AnyLength {
			return value.Type{Base: value.TypeBinary, Length: length}
		}
		return value.BytesType
	default:
		return r.castText()
	}
	if r.Peek().IsAny("interval", "uuid", "inet4", "inet6", "point", "polygon", "linestring") {
		r.unsupported("CAST AS " + strings.ToUpper(r.Peek().Text))
	}
	if !r.Peek().IsAny("decimal", "dec", "double", "float", "real", "date", "time", "datetime", "year", "json") {
		r.Unexpected()
	}
	return r.spelledType().Under(r.mode)
}

// length reads ["(" n ")"].
func (r *Reader) length() int {
	if !r.Accept("(") {
		return value.AnyLength
	}
	length := min(r.Integer(), math.MaxInt32)
	r.Expect(")")
	return int(length)
}

// castText reads what follows CHAR in a cast.
func (r *Reader) castText() value.Type {
	length, start := r.length(), r.pos
	for r.typeAttribute() {
		r.checkEncoding(r.Value(skim.At(r.tokens, r.pos-1)))
	}
	t, err := value.ParseType("varchar " + r.spell(r.tokens[start:r.pos]))
	r.FailAt(r.Offset(), err)
	if t.Length = length; t.Base == value.TypeVarBinary && length != value.AnyLength {
		t.Base = value.TypeBinary
	}
	return t
}

// textIn returns the type of unlimited text in a character set.
func textIn(charset string) (value.Type, error) {
	return value.ParseType("varchar charset '" + stringQuoter.Replace(charset) + "'")
}
