package value

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
)

// synonyms maps the other spellings of a type to one that starts with the
// name of a base type.
var synonyms = map[string]string{
	"bool": "tinyint(1)", "boolean": "tinyint(1)", "serial": "bigint unsigned",
	"int1": "tinyint", "int2": "smallint", "int3": "mediumint", "middleint": "mediumint",
	"int4": "int", "integer": "int", "int8": "bigint",
	"dec": "decimal", "numeric": "decimal", "fixed": "decimal",
	"float4": "float", "float8": "double", "real": "double", "double precision": "double",
	"character": "char", "nchar": "char", "national char": "char", "national character": "char",
	"char varying": "varchar", "character varying": "varchar", "varcharacter": "varchar",
	"nvarchar": "varchar", "nchar varchar": "varchar", "nchar varying": "varchar", "nchar varcharacter": "varchar",
	"national varchar": "varchar", "national varcharacter": "varchar",
	"national char varying": "varchar", "national character varying": "varchar",
	"long": "mediumtext", "long varchar": "mediumtext", "long varcharacter": "mediumtext",
	"long char varying": "mediumtext", "long character varying": "mediumtext", "long varbinary": "mediumblob",
	"sql_tsi_year": "year", "uuid": "char(36)", "inet4": "varchar(15)", "inet6": "varchar(39)",
	"point": "geometry", "linestring": "geometry", "polygon": "geometry", "multipoint": "geometry",
	"multilinestring": "geometry", "multipolygon": "geometry",
	"geometrycollection": "geometry", "geomcollection": "geometry",
}

// longestSynonym is the most words that the name of a type has.
const longestSynonym = 3

// Limits on what a type may declare.
const (
	maxWidth      = 255
	maxVarLength  = 65535
	maxFloatScale = 30
	maxBits       = 64
	floatBits     = 24
	doubleBits    = 53
)

// ParseType reads a data type as DECLARE and CREATE TABLE spell it.
func ParseType(s string) (Type, error) {
	p := typeParser{source: s, tokens: tokenize(s)}
	base, err := p.name()
	if err != nil {
		return Type{}, err
	}
	t := Type{Base: base}
	arguments, err := p.arguments()
	if err != nil {
		return Type{}, err
	}
	if err := p.attributes(&t); err != nil {
		return Type{}, err
	}
	if t.Base == TypeEnum || t.Base == TypeSet {
		err = p.setMembers(&t, arguments)
	} else {
		err = p.setSize(&t, arguments)
	}
	if err != nil {
		return Type{}, err
	}
	if p.charset == "binary" {
		t = t.binary()
	}
	return t, nil
}

// tokenize splits s into lower-case words, single punctuation characters and
// strings. A string is a quote followed by its unescaped contents.
func tokenize(s string) []string {
	var tokens []string
	for s = strings.TrimSpace(s); s != ""; s = strings.TrimSpace(s) {
		var token string
		switch end := strings.IndexAny(s, whiteSpace+"(),'\"`"); {
		case end < 0:
			token, s = strings.ToLower(s), ""
		case end > 0:
			token, s = strings.ToLower(s[:end]), s[end:]
		case s[0] == '\'' || s[0] == '"' || s[0] == '`':
			token, s = cutString(s)
		default:
			token, s = s[:1], s[1:]
		}
		tokens = append(tokens, token)
	}
	return tokens
}

func cutString(s string) (token, rest string) {
	const escapes, meanings = "0bnrtZ", "\x00\b\n\r\t\x1a"
	text := []byte{'\''}
	for i := 1; i < len(s); i++ {
		c, more := s[i], i+1 < len(s)
		switch {
		case c == s[0] && (!more || s[i+1] != c):
			return string(text), s[i+1:]
		case c == s[0]:
			i++
		case c == '\\' && more:
			i++
			c = s[i]
			if j := strings.IndexByte(escapes, c); j >= 0 {
				c = meanings[j]
			}
		}
		text = append(text, c)
	}
	return "?", "" // no rule accepts this
}

type typeParser struct {
	source  string
	tokens  []string
	charset string
}

func (p *typeParser) syntaxError() error { return sqlerr.Syntax.New(p.source) }

func (p *typeParser) accept(words ...string) bool {
	if len(p.tokens) < len(words) || !slices.Equal(p.tokens[:len(words)], words) {
		return false
	}
	p.tokens = p.tokens[len(words):]
	return true
}

// next returns the next token, or "" at the end.
func (p *typeParser) next() string {
	if len(p.tokens) == 0 {
		return ""
	}
	token := p.tokens[0]
	p.tokens = p.tokens[1:]
	return token
}

// identifier returns the name of a character set or collation, quoted or not.
func (p *typeParser) identifier() string { return strings.ToLower(strings.TrimPrefix(p.next(), "'")) }

// name reads the words that name the type.
func (p *typeParser) name() (Base, error) {
	for n := min(longestSynonym, len(p.tokens)); n > 0; n-- {
		if spelling, ok := synonyms[strings.Join(p.tokens[:n], " ")]; ok {
			p.tokens = append(tokenize(spelling), p.tokens[n:]...)
			break
		}
	}
	name := p.next()
	for base := TypeTinyInt; int(base) < len(bases); base++ {
		if base.String() == name {
			return base, nil
		}
	}
	if name == "" || isPunct(name[0]) || isDigit(name[0]) {
		return 0, p.syntaxError()
	}
	return 0, sqlerr.UnknownType.New(name)
}

// arguments reads [ "(" token {"," token} ")" ].
func (p *typeParser) arguments() ([]string, error) {
	if !p.accept("(") {
		return nil, nil
	}
	arguments := []string{p.next()}
	for p.accept(",") {
		arguments = append(arguments, p.next())
	}
	if !p.accept(")") {
		return nil, p.syntaxError()
	}
	return arguments, nil
}

// attributes reads everything after the arguments.
func (p *typeParser) attributes(t *Type) error {
	for len(p.tokens) > 0 {
		var err error
		switch kind := t.Kind(); {
		case kind.IsNumber():
			err = p.numericAttribute(t)
		case kind == KindString:
			err = p.textAttribute(t)
		case !p.accept("collate") || p.identifier() != "binary":
			err = p.syntaxError()
		}
		if err != nil {
			return err
		}
	}
	switch {
	case t.Base == TypeJSON:
		t.Collation = Exact
	case t.Collation == DefaultCollation && p.charset != "" && p.charset != "utf8mb4":
		t.Collation = GeneralCI
	}
	return nil
}

// numericAttribute reads SIGNED | UNSIGNED | ZEROFILL.
func (p *typeParser) numericAttribute(t *Type) error {
	switch p.next() {
	case "signed":
	case "unsigned":
		t.Unsigned = t.Base != TypeYear
	case "zerofill":
		t.Unsigned, t.Zerofill = t.Base != TypeYear, t.Base != TypeYear
	default:
		return p.syntaxError()
	}
	return nil
}

// textAttribute reads BINARY | BYTE | ASCII | UNICODE | CHARSET name | COLLATE name.
func (p *typeParser) textAttribute(t *Type) error {
	switch {
	case p.accept("binary"):
		t.Collation = Exact
	case p.accept("byte"):
		p.charset = "binary"
	case p.accept("ascii"):
		p.charset = "latin1"
	case p.accept("unicode"):
		p.charset = "ucs2"
	case p.accept("charset"), p.accept("character", "set"), p.accept("char", "set"):
		if p.charset = p.identifier(); !slices.Contains(charsets, p.charset) {
			return sqlerr.UnknownCharset.New(p.charset)
		}
	case p.accept("collate", "default"):
	case p.accept("collate"):
		return p.collation(t)
	default:
		return p.syntaxError()
	}
	return nil
}

func (p *typeParser) collation(t *Type) (err error) {
	name := p.identifier()
	if t.Collation, err = ParseCollation(name); err != nil {
		return err
	}
	charset, _, _ := strings.Cut(name, "_")
	if p.charset != "" && charset != "uca1400" && strings.TrimSuffix(charset, "mb3") != strings.TrimSuffix(p.charset, "mb3") {
		return sqlerr.CollationMismatch.New(name, p.charset)
	}
	p.charset = charset
	return nil
}

// binary returns what a text type is in the character set "binary".
func (t Type) binary() Type {
	if TypeChar <= t.Base && t.Base <= TypeLongText {
		return Type{Base: t.Base - TypeChar + TypeBinary, Length: t.Length}
	}
	t.Collation = Exact
	return t
}

func (p *typeParser) setMembers(t *Type, arguments []string) error {
	if len(arguments) == 0 {
		return p.syntaxError()
	}
	if t.Base == TypeSet && len(arguments) > maxBits {
		return sqlerr.TooManyMembers.New(p.source)
	}
	members := make([]string, len(arguments))
	seen := map[string]bool{}
	for i, argument := range arguments {
		member, quoted := strings.CutPrefix(strings.TrimRight(argument, " "), "'")
		key := t.Collation.key(member)
		switch {
		case !quoted || strings.Contains(member, memberEnd):
			return p.syntaxError()
		case t.Base == TypeSet && strings.Contains(member, ","):
			return sqlerr.IllegalValue.New("set", member)
		case seen[key]:
			return sqlerr.DuplicateMember.New(p.source, member, strings.ToUpper(t.Base.String()))
		}
		members[i], seen[key] = member, true
	}
	*t = t.WithMembers(members...)
	return nil
}

// setSize applies the length, precision or scale that the arguments give.
func (p *typeParser) setSize(t *Type, arguments []string) error {
	sizes := make([]int, len(arguments))
	for i, argument := range arguments {
		digits, rest := cutDigits(argument)
		if digits == "" || rest != "" {
			return p.syntaxError()
		}
		sizes[i] = atoi(digits)
	}
	switch kind := t.Kind(); {
	case len(sizes) == 2 && (kind == KindDecimal || kind == KindDouble):
		return p.setPrecision(t, sizes[0], sizes[1])
	case len(sizes) == 1:
		return p.setLength(t, sizes[0])
	case len(sizes) > 1:
		return p.syntaxError()
	case kind == KindDecimal:
		t.Length = 10
	case t.Base == TypeChar || t.Base == TypeBinary || t.Base == TypeBit:
		t.Length = 1
	case t.Base == TypeVarChar || t.Base == TypeVarBinary:
		t.Length = AnyLength
	}
	return nil
}

func (p *typeParser) setPrecision(t *Type, precision, scale int) error {
	isDecimal := t.Base == TypeDecimal
	switch {
	case isDecimal && scale > MaxScale:
		return sqlerr.ScaleTooBig.New(p.source, MaxScale)
	case !isDecimal && scale > maxFloatScale:
		return sqlerr.ScaleTooBig.New(p.source, maxFloatScale)
	case isDecimal && precision > MaxPrecision:
		return sqlerr.PrecisionTooBig.New(p.source, MaxPrecision)
	case precision > maxWidth:
		return sqlerr.WidthTooBig.New(p.source, maxWidth)
	case precision < scale:
		return sqlerr.ScaleAbovePrecision.New(p.source)
	case isDecimal && precision == 0:
		precision = 10
	}
	t.Length, t.Scale = precision, scale
	return nil
}

func (p *typeParser) setLength(t *Type, n int) error {
	switch t.Base {
	case TypeTinyInt, TypeSmallInt, TypeMediumInt, TypeInt, TypeBigInt:
		t.Length = n
		return p.atMost(n, maxWidth, sqlerr.WidthTooBig)
	case TypeBit:
		t.Length = max(n, 1)
		return p.atMost(n, maxBits, sqlerr.WidthTooBig)
	case TypeChar, TypeBinary:
		t.Length = n
		return p.atMost(n, maxWidth, sqlerr.LengthTooBig)
	case TypeVarChar, TypeVarBinary:
		t.Length = n
		return p.atMost(n, maxVarLength, sqlerr.LengthTooBig)
	case TypeTime, TypeDateTime, TypeTimestamp:
		t.Scale = n
		return p.atMost(n, MaxFraction, sqlerr.PrecisionTooBig)
	case TypeDecimal:
		return p.setPrecision(t, n, 0)
	case TypeFloat:
		if n > doubleBits {
			return sqlerr.BadColumnSpecifier.New(p.source)
		}
		if n > floatBits {
			t.Base = TypeDouble
		}
	case TypeText:
		t.Base = smallestHolding(TypeTinyText, 4*int64(n))
	case TypeBlob:
		t.Base = smallestHolding(TypeTinyBlob, int64(n))
	case TypeYear:
		if n == 2 { // MariaDB shows it with two digits, and takes any other width for four
			t.Length = n
		}
	default:
		return p.syntaxError()
	}
	return nil
}

func (p *typeParser) atMost(n, limit int, code sqlerr.Code) error {
	if n > limit {
		return code.New(p.source, limit)
	}
	return nil
}

// smallestHolding returns the first of the four sizes from tiny on that holds
// that many bytes, or the plain one for none.
func smallestHolding(tiny Base, bytes int64) Base {
	if bytes == 0 {
		return tiny + 1
	}
	for bases[tiny].size < bytes {
		tiny++
	}
	return tiny
}
