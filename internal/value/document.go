package value

import (
	"cmp"
	"encoding/base64"
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/internal/document"
	"github.com/sproc/sproc/internal/sqlerr"
)

// A value with the attribute Document is the text that MySQL prints for it. Its s is that
// text and then its hints, and its n is the complement of their length.

// DocumentType is JSON as Oracle's MySQL has it.
var DocumentType = JSONType.With(Document)

// IsDocument reports whether t has the attribute [Document].
func (t Type) IsDocument() bool { return t.Attribute == Document }

// IsDocument reports whether v has the attribute [Document].
func (v Value) IsDocument() bool { return v.n < 0 && v.IsJSON() }

// Under returns the type that a column of type t has for a statement. A table says only
// that the column is JSON, and the statement's rules say what that means.
func (t Type) Under(m Mode) Type {
	switch {
	case t.Base != TypeJSON:
		return t
	case m.Rules().Documents:
		return DocumentType
	case t.IsDocument():
		return JSONType
	default:
		return t
	}
}

// Under returns v as a value of the type that [Type.Under] gives.
func (v Value) Under(m Mode) Value {
	if !v.IsJSON() || v.IsDocument() == m.Rules().Documents {
		return v
	}
	return Coerce(v, JSONType.Under(m))
}

// AsText returns a document as plain text, and any other value as it is.
func (v Value) AsText() Value {
	if v.IsDocument() {
		return v.StripAttributes()
	}
	return v
}

func (v Value) textAndHints() (text, hints string) {
	end := len(v.s)
	if v.IsDocument() {
		end -= int(^v.n)
	}
	return v.s[:end], v.s[end:]
}

// FromNode returns a JSON value as a document.
func FromNode(n document.Node) (Value, error) {
	text, hints, err := n.Print(MaxSize)
	if err != nil {
		return Null, DocumentError(err)
	}
	v := JSONType.document(text + hints)
	v.n = ^int64(len(hints))
	return v, nil
}

// DocumentError gives MySQL's number to an error about the depth or size of a document.
func DocumentError(err error) error {
	switch {
	case errors.Is(err, document.ErrTooDeep):
		return sqlerr.DocumentTooDeep.New()
	case errors.Is(err, document.ErrTooLarge):
		return sqlerr.ResultTooLarge.New("json", MaxSize)
	default:
		return err
	}
}

// restored returns a backend's text as a document, or as it is if it is not one.
func restored(v Value) Value {
	if v.IsDocument() {
		return v
	}
	if n, err := document.Restore(v.Text(), ""); err == nil {
		if v, err := FromNode(n); err == nil {
			return v
		}
	}
	return JSONType.document(v.Text())
}

// Node returns v as it goes into a document: text is a string, and NULL is null.
func (v Value) Node() document.Node {
	switch v.kind {
	case KindNull:
		return document.Node{}
	case KindInt:
		if v.IsBool() {
			return document.Bool(v.n != 0)
		}
		return document.Node{Kind: document.Integer, Text: v.Text()}
	case KindUint:
		return document.Node{Kind: document.Unsigned, Text: strconv.FormatUint(v.Uint64(), 10)}
	case KindDecimal:
		return document.Node{Kind: document.Decimal, Text: v.StripAttributes().Text()}
	case KindDouble:
		return document.Float(v.Float64())
	case KindBytes:
		return v.opaque()
	case KindDate:
		return document.Node{Kind: document.Date, Text: v.Text()}
	case KindTime:
		v.scale = MaxFraction
		return document.Node{Kind: document.Time, Text: v.Text()}
	case KindDateTime:
		v.scale = MaxFraction
		return document.Node{Kind: document.DateTime, Text: v.Text()}
	}
	if v.IsJSON() {
		if n, err := document.Restore(v.textAndHints()); err == nil {
			return n
		}
	}
	return document.Text(v.s)
}

// fieldTypes are the numbers by which MySQL tells the types of bytes apart in a document.
var fieldTypes = map[Base]int{TypeBit: 16, TypeTinyBlob: 249, TypeMediumBlob: 250, TypeLongBlob: 251, TypeBlob: 252, TypeBinary: 254}

// bytes returns s as a value of t. Its n is the type, which only a document shows.
func (t Type) bytes(s string) Value {
	v := Binary(s)
	if t.Base != TypeVarBinary {
		v.n = int64(t.Base)
	}
	return v
}

func (v Value) opaque() document.Node {
	const varBinary, lineLength = 15, 76
	kind, base := document.Blob, TypeVarBinary
	if v.flags&flagBit != 0 {
		kind, base = document.Bit, TypeBit
	} else if !v.IsNumbered() {
		base = Base(v.n)
	}
	var text strings.Builder
	text.WriteString("base64:type" + strconv.Itoa(cmp.Or(fieldTypes[base], varBinary)) + ":")
	digits := base64.StdEncoding.EncodeToString([]byte(v.s))
	for ; len(digits) > lineLength; digits = digits[lineLength:] {
		text.WriteString(digits[:lineLength] + "\n")
	}
	return document.Node{Kind: kind, Text: text.String() + digits}
}

// ParseNode returns v where a function wants a document, and so reads text as JSON. The
// function and the argument's number, from 1, are for the message.
func ParseNode(v Value, function string, argument int) (document.Node, error) {
	switch {
	case v.kind == KindBytes:
		return document.Node{}, sqlerr.BinaryJSON.New()
	case v.kind != KindString:
		return document.Node{}, sqlerr.NotJSON.New(argument, function)
	}
	n, err := v.parse()
	if syntax, ok := errors.AsType[*document.SyntaxError](err); ok {
		return n, sqlerr.InvalidJSONArg.New(argument, function, syntax)
	}
	return n, DocumentError(err)
}

func (v Value) parse() (document.Node, error) {
	switch {
	case v.IsJSON():
		return document.Restore(v.textAndHints())
	case !utf8.ValidString(v.s):
		return document.Node{}, &document.SyntaxError{Reason: "Invalid encoding in string.", Offset: validPrefix(v.s)}
	default:
		return document.Parse(v.s)
	}
}

// castToDocument is CAST(v AS JSON).
func castToDocument(v Value) (Value, error) {
	switch {
	case v.IsDocument():
		return v, nil
	case v.kind != KindString:
		return FromNode(v.Node())
	}
	n, err := ParseNode(v, "cast_as_json", 1)
	if err != nil {
		return Null, err
	}
	return FromNode(n)
}

// storeDocument is [Convert] to JSON, whose errors no mode makes warnings.
func storeDocument(v Value, name string) (Value, error) {
	switch {
	case v.IsDocument():
		return v, nil
	case v.kind == KindBytes:
		return Null, sqlerr.BinaryJSON.New()
	case v.kind != KindString:
		return Null, sqlerr.InvalidJSONText.New(&document.SyntaxError{Reason: "not a JSON text, may need CAST"}, name)
	}
	n, err := v.parse()
	if syntax, ok := errors.AsType[*document.SyntaxError](err); ok {
		return Null, sqlerr.InvalidJSONText.New(syntax, name)
	} else if err != nil {
		return Null, DocumentError(err)
	}
	return FromNode(n)
}

// convertDocument is [Convert] from JSON to another type.
func (c *Context) convertDocument(v Value, t Type, name string, row int) (Value, error) {
	if t.Kind().IsText() {
		return Convert(c, v.Under(c.Mode).StripAttributes(), t, name, row)
	}
	scalar, problem := Scalar(v.Node(), t.Kind(), c.Mode)
	if problem != nil {
		if err := c.reject(problem); err != nil {
			return Null, err
		}
	}
	return Convert(c, scalar, t, name, row)
}

// scalar returns a document as a number or a time of some kind, after any warning.
func (c *Context) scalar(v Value, kind Kind) (Value, error) {
	v, problem := Scalar(v.Node(), kind, c.Mode)
	if problem != nil {
		return v, c.Warn(problem)
	}
	return v, nil
}

// Scalar returns a JSON value as a number or a time of some kind, where one kind of integer or
// date is as good as the other. If it is not one, Scalar also returns MySQL's warning.
func Scalar(n document.Node, kind Kind, mode Mode) (Value, *sqlerr.Error) {
	target, v, code := "DATE/TIME/DATETIME/TIMESTAMP", Null, &sqlerr.InvalidJSONCast
	if kind.IsNumber() {
		target = map[Kind]string{KindInt: "INTEGER", KindUint: "INTEGER", KindDecimal: "DECIMAL", KindDouble: "DOUBLE"}[kind]
		v, code = nodeNumber(n, kind)
	} else if n.Kind == document.String || kind == KindTime && n.Kind == document.Time || kind != KindTime && (n.Kind == document.Date || n.Kind == document.DateTime) {
		if r := read(String(n.Text), kind == KindTime, mode); !r.v.IsNull() && !r.lost {
			v, code = r.v, nil
		}
	}
	if code != nil {
		return v, code.New(target, "json", 1)
	}
	return v, nil
}

func nodeNumber(n document.Node, kind Kind) (Value, *sqlerr.Code) {
	var code *sqlerr.Code
	number := scanNumeral(n.Text)
	switch {
	case n.Kind == document.Boolean:
		number = scanNumeral(Bool(n.Text == "true").Text())
	case n.Kind == document.String && kind.IsInteger() && number.text != "":
		if digits := strings.IndexAny(number.text, ".eE"); digits >= 0 {
			number, code = scanNumeral(number.text[:digits]), &sqlerr.InvalidJSONCast
		}
		fallthrough
	case n.Kind == document.String:
		if number.rest != "" || n.Text == "" && kind != KindDouble {
			code = &sqlerr.InvalidJSONCast
		}
	case !n.Kind.IsNumber():
		number, code = numeral{}, &sqlerr.InvalidJSONCast
	}
	f, inRange := number.float()
	v := Double(f)
	if kind != KindDouble && (n.Kind != document.Double || kind == KindDecimal) {
		var d decimal
		d, inRange = number.decimal()
		v = d.value()
	}
	if kind.IsInteger() {
		v, inRange = v.rounded().integer(v.kind != KindDouble && f >= math.MaxInt64)
	}
	if !inRange {
		code = &sqlerr.JSONOutOfRange
	}
	return v, code
}

// documentComparands is [Comparands] for when one side is a document. It returns two
// integers that are in the same order as the JSON values of the sides.
func documentComparands(a, b Value) (Value, Value) {
	if a.IsNull() || b.IsNull() {
		return a, b
	}
	order := document.Compare(a.Node(), b.Node())
	return Int(int64(order)), Int(0)
}

// printedTime matches a date or time as a document shows it.
var printedTime = regexp.MustCompile(`^"(\d{4}-\d\d-\d\d|(\d{4}-\d\d-\d\d |-?\d?)\d\d:\d\d:\d\d\.\d{6})"$`)

// CheckBesideTime returns error 1235 if v, which is compared with a date or time, is a JSON
// string that may have been one itself before a table held it as text.
func CheckBesideTime(v Value) error {
	if v.IsJSON() && printedTime.MatchString(v.Text()) && v.Node().Kind == document.String {
		return sqlerr.NotSupported.New("comparing a date or time with the JSON string " + v.Text() + ", which may have been stored as one: CAST it")
	}
	return nil
}

// Condition is [Truth] for an operand of NOT, AND, OR, XOR or IS TRUE, and for the
// condition of WHERE. There MySQL compares a document with the number 0, so false is true.
func Condition(c *Context, v Value) (bool, error) {
	if v.IsDocument() {
		c.Report(LevelWarning, sqlerr.JSONAsCondition.New())
		return !v.Node().Equal(Int(0).Node()), nil
	}
	return Truth(c, v)
}
