package sqlite

import (
	"database/sql/driver"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A signature is the first argument of our SQL functions. It says what to
// compute, and gives the MySQL types that SQLite's values lack.
//
// Its text is a list of words: the name with its options, the result's type,
// and the type of each parameter. Views store that text, so its form must not
// change.
type signature struct {
	name   string
	column string // for storeName, the column that the value is stored in
	number int    // for storeName, the row's number; for a host call, its Func
	result value.Type
	params []parameter

	// compat is the choice under which the call was written, which a view or table keeps.
	compat value.Compat

	storing  bool // strict mode makes warnings errors
	boxed    bool // the result is encoded, for another of our functions
	distinct bool
	windowed bool

	eval   translate.Builtin // computes a built-in function
	impure bool              // the built-in function needs a session
}

// storeName is the function that converts a value for a column.
const storeName = "store"

// A parameter describes one argument.
type parameter struct {
	t      value.Type
	passed passing
}

// A passing is the form that an argument takes.
type passing string

const (
	boxed passing = "b" // a BLOB that holds the encoded value
	truth passing = "t" // the value of a condition
)

func flag(letter string, set bool) string {
	if set {
		return letter
	}
	return ""
}

func (s signature) String() string {
	options := flag("s", s.storing) + flag("b", s.boxed) + flag("d", s.distinct) + flag("w", s.windowed) +
		flag("m", s.compat == value.MySQL8)
	words := []string{fields(s.name, options, strconv.Itoa(s.number), s.column), parameter{t: s.result}.String()}
	for _, p := range s.params {
		words = append(words, p.String())
	}
	return strings.Join(words, " ")
}

func (p parameter) String() string {
	t := p.t
	options := string(p.passed) + flag("u", t.Unsigned) + flag("z", t.Zerofill) + flag("x", t.Collation == value.Exact) +
		flag("h", t.Attribute == value.Hexadecimal) + flag("c", t.Attribute == value.Dated) +
		flag("j", t.IsDocument()) + flag("d", t.Base == value.TypeJSON && t.Attribute != value.Extracted)
	name := t.Base.String()
	if t.Collation > value.GeneralCI && t.Collation != value.Exact {
		name += ":" + t.Collation.String()
	}
	return fields(append([]string{name, options, strconv.Itoa(t.Length), strconv.Itoa(t.Scale)}, t.Members()...)...)
}

func fields(list ...string) string {
	for i, field := range list {
		list[i] = url.PathEscape(field)
	}
	return strings.Join(list, ",")
}

// splitFields undoes fields, for a word of at least four.
func splitFields(word string) ([]string, error) {
	list := strings.Split(word, ",")
	if len(list) < 4 {
		return nil, strconv.ErrSyntax
	}
	for i, field := range list {
		var err error
		if list[i], err = url.PathUnescape(field); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func parseParameter(word string) (parameter, error) {
	list, err := splitFields(word)
	if err != nil {
		return parameter{}, err
	}
	has := func(letter string) bool { return strings.Contains(list[1], letter) }
	t := value.Type{Unsigned: has("u"), Zerofill: has("z")}.WithMembers(list[4:]...)
	base, collation, named := strings.Cut(list[0], ":")
	if named {
		if t.Collation, err = value.ParseCollation(collation); err != nil {
			return parameter{}, err
		}
	}
	for t.Base < value.TypeGeometry && t.Base.String() != base {
		t.Base++
	}
	if t.Base == value.TypeJSON && !has("d") { // the views of earlier versions have no such letter
		t.Attribute = value.Extracted
	}
	if t.Kind() == value.KindString { // whatever the mode of the statement that reads a view
		t.Collation = max(t.Collation, value.GeneralCI)
	}
	if has("x") {
		t.Collation = value.Exact
	}
	if has("h") {
		t.Attribute = value.Hexadecimal
	} else if has("j") {
		t.Attribute = value.Document
	} else if has("c") {
		t.Attribute = value.Dated
	}
	_, err = fmt.Sscan(list[2]+" "+list[3], &t.Length, &t.Scale)
	if t.Scale < 0 || t.Scale > value.MaxScale || t.Kind().IsTemporal() && t.Scale > value.MaxFraction {
		err = strconv.ErrRange
	}
	return parameter{t, passing(strings.TrimRight(list[1], "uzxhcdj"))}, err
}

func parseSignature(text string) (*signature, error) {
	words := strings.Split(text, " ")
	head, err := splitFields(words[0])
	if err != nil || len(words) < 2 {
		return nil, strconv.ErrSyntax
	}
	has := func(letter string) bool { return strings.Contains(head[1], letter) }
	s := &signature{name: head[0], column: head[3], storing: has("s"), boxed: has("b"), distinct: has("d"), windowed: has("w")}
	if has("m") {
		s.compat = value.MySQL8
	}
	for _, word := range words[1:] {
		p, err := parseParameter(word)
		if err != nil {
			return nil, err
		}
		s.params = append(s.params, p)
	}
	s.result, s.params = s.params[0].t, s.params[1:]
	s.number, err = strconv.Atoi(head[2])
	s.resolve()
	return s, err
}

// resolve finds the built-in function that s names, if it takes that many arguments.
func (s *signature) resolve() {
	least, most := 1, 1
	if f := builtin.Lookup(s.name); f != nil {
		least, most, s.impure = f.MinArgs, f.MaxArgs, f.Volatility != builtin.Pure
	} else if s.name == dialect.Store || s.name == dialect.Cut {
		least, most = 2, 2
	}
	switch {
	case len(s.params) < least || len(s.params) > most:
	case s.name == storeName:
		s.eval = s.store
	default:
		s.eval = translate.Implementation(s.name, s.result)
	}
}

func (s *signature) store(c *builtin.Context, args []value.Value) (value.Value, error) {
	v, err := translate.Store(&c.Context, args[0], s.result, s.column, s.number)
	if err != nil {
		return v, err
	}
	return v, checkStorable(s.column, v)
}

// maxSignatures is how many parsed signatures the process keeps, and each connection.
const maxSignatures = 1 << 12

var signatures, _ = lru.New[string, *signature](maxSignatures) // it fails only on a size below one

var errSignature = sqlerr.Unknown.New("a function of sproc was called with a malformed signature")

// signature returns what a signature's text says, or nil if that is malformed. It does not keep
// the text. The connection, which is nil if it is not ours, has a cache that needs no lock.
func (c *conn) signature(text string) *signature {
	if c != nil {
		if s := c.signatures[text]; s != nil {
			return s
		}
	}
	text = strings.Clone(text)
	s, ok := signatures.Get(text)
	if !ok {
		var err error
		if s, err = parseSignature(text); err != nil {
			return nil
		}
		signatures.Add(text, s)
	}
	if c != nil {
		if len(c.signatures) == maxSignatures {
			clear(c.signatures)
		}
		c.signatures[text] = s
	}
	return s
}

// readCall returns the signature and the values in the arguments of one of our SQL functions.
func readCall(c *conn, args []driver.Value) (*signature, []value.Value, error) {
	if len(args) == 0 {
		return nil, nil, errSignature
	}
	text, _ := args[0].(string)
	s := c.signature(text)
	if s == nil || len(s.params) != len(args)-1 {
		return nil, nil, errSignature
	}
	values := make([]value.Value, len(s.params))
	for i, p := range s.params {
		var err error
		if values[i], err = p.read(args[i+1]); err != nil {
			return nil, nil, errSignature
		}
	}
	return s, values, nil
}

func (p parameter) read(x driver.Value) (value.Value, error) {
	switch encoded, isBlob := x.([]byte); {
	case x == nil:
		return value.Null, nil
	case p.passed == boxed && isBlob:
		v, _, err := value.Decode(encoded)
		if p.t.Base == value.TypeDecimal {
			v = value.Widen(v, p.t)
		}
		return v, err
	case p.passed == truth:
		return value.Bool(x != int64(0)), nil
	default:
		return fromDriver(x, p.t), nil
	}
}

// write returns v as the result of a call.
func (s *signature) write(v value.Value) driver.Value {
	switch {
	case v.IsNull():
		return nil
	case s.boxed:
		return v.AppendEncode(nil)
	case s.result.Base == value.TypeBit:
		n, _ := new(value.Context).Bits(v) // only strict mode makes it fail
		v = value.Uint(n)
	case s.result.Kind().IsTemporal() || s.result.Kind().IsText():
		v = value.Coerce(v, s.result)
	}
	return toDriver(speller{}.Bind(v))
}
