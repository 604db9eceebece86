package value

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/uca"
)

// A Collation says how text compares.
type Collation uint8

// The collations that all of MySQL's are reduced to. Where two meet, the later one wins.
// Their numbers are never stored.
const (
	// DefaultCollation is that of a literal, and of other text that was given none. It
	// stands for [Mode.Collation], and in a definition for [Rules.Collation].
	DefaultCollation Collation = iota
	GeneralCI                  // utf8mb4_general_ci, which also ignores accents
	unicodeCI
	unicode520CI
	uca0900CI
	uca0900Accents
	uca0900CS
	germanCI
	esperantoCI
	esperantoCS
	polishCI
	polishCS
	romanianCI
	spanishCI
	spanishCS
	Exact0900 // utf8mb4_0900_bin, in which trailing spaces count
	Exact     // utf8mb4_bin
)

// The rules of languages, as [uca.Collator.Tailoring] takes them.
const (
	germanPhoneBook = "ae=ä oe=ö ue=ü"
	esperanto       = "c<ĉ g<ĝ h<ĥ j<ĵ s<ŝ u<ŭ"
	polish          = "a<ą c<ć e<ę l<ł n<ń o<ó s<ś z<ź<ż"
	romanian        = "a<ă<â i<î s<ş=ș t<ţ=ț"
	spanish         = "n<ñ"
)

// collations has each one's name in MySQL and, if MariaDB lacks that, the name of its
// equal there. Both follow "utf8mb4_".
var collations = [...]struct {
	name, inMariaDB string
	uca             *uca.Collator
}{
	DefaultCollation: {name: "general_ci"},
	GeneralCI:        {name: "general_ci"},
	unicodeCI:        {name: "unicode_ci", uca: &uca.Collator{Version: uca.V400, Padded: true}},
	unicode520CI:     {name: "unicode_520_ci", uca: &uca.Collator{Version: uca.V520, Padded: true}},
	uca0900CI:        {"0900_ai_ci", "uca1400_nopad_ai_ci", uca0900(uca.Primary, "")},
	uca0900Accents:   {"0900_as_ci", "uca1400_nopad_as_ci", uca0900(uca.Secondary, "")},
	uca0900CS:        {"0900_as_cs", "uca1400_nopad_as_cs", uca0900(uca.Tertiary, "")},
	germanCI:         {"de_pb_0900_ai_ci", "uca1400_german2_nopad_ai_ci", uca0900(uca.Primary, germanPhoneBook)},
	esperantoCI:      {"eo_0900_ai_ci", "uca1400_esperanto_nopad_ai_ci", uca0900(uca.Primary, esperanto)},
	esperantoCS:      {"eo_0900_as_cs", "uca1400_esperanto_nopad_as_cs", uca0900(uca.Tertiary, esperanto)},
	polishCI:         {"pl_0900_ai_ci", "uca1400_polish_nopad_ai_ci", uca0900(uca.Primary, polish)},
	polishCS:         {"pl_0900_as_cs", "uca1400_polish_nopad_as_cs", uca0900(uca.Tertiary, polish)},
	romanianCI:       {"ro_0900_ai_ci", "uca1400_romanian_nopad_ai_ci", uca0900(uca.Primary, romanian)},
	spanishCI:        {"es_0900_ai_ci", "uca1400_spanish_nopad_ai_ci", uca0900(uca.Primary, spanish)},
	spanishCS:        {"es_0900_as_cs", "uca1400_spanish_nopad_as_cs", uca0900(uca.Tertiary, spanish)},
	Exact0900:        {name: "0900_bin", inMariaDB: "nopad_bin"},
	Exact:            {name: "bin"},
}

func uca0900(strength uca.Level, tailoring string) *uca.Collator {
	return &uca.Collator{Version: uca.V900, Strength: strength, Tailoring: tailoring}
}

// Collations returns all but [DefaultCollation].
func Collations() (all []Collation) {
	for c := GeneralCI; c <= Exact; c++ {
		all = append(all, c)
	}
	return all
}

var (
	charsets = strings.Fields(`armscii8 ascii big5 binary cp1250 cp1251 cp1256 cp1257 cp850 cp852 cp866 cp932 dec8
		eucjpms euckr gb18030 gb2312 gbk geostd8 greek hebrew hp8 keybcs2 koi8r koi8u latin1 latin2 latin5 latin7
		macce macroman sjis swe7 tis620 ucs2 ujis utf16 utf16le utf32 utf8 utf8mb3 utf8mb4`)
	// languages0900 are those for which MySQL has collations of that family.
	languages0900 = strings.Fields(`bg bs cs da de_pb eo es es_trad et gl hr hu is ja la lt lv mn_cyrl nb nn pl ro ru
		sk sl sr_latn sv tr vi zh`)
)

// ParseCollation returns the collation that one of MySQL's behaves as. One of the 0900
// family that we lack is error 1235. Any other acts as [GeneralCI] or [Exact].
func ParseCollation(name string) (Collation, error) {
	charset, rest, _ := strings.Cut(strings.ToLower(name), "_")
	if charset == "uca1400" { // MariaDB takes the character set from the context
		charset, rest = "utf8mb4", charset+"_"+rest
	}
	language, variant, is0900 := strings.Cut(rest, "0900_")
	if !slices.Contains(charsets, charset) || is0900 && charset != "utf8mb4" {
		return 0, sqlerr.UnknownCollation.New(name)
	}
	for c := GeneralCI; c <= Exact; c++ {
		if rest != "" && (rest == collations[c].name || rest == collations[c].inMariaDB) {
			return c, nil
		}
	}
	switch suffix := rest[strings.LastIndex(rest, "_")+1:]; {
	case is0900:
		if slices.Contains(languages0900, strings.TrimSuffix(language, "_")) && (variant == "ai_ci" || strings.HasPrefix(variant, "as_cs")) {
			return 0, sqlerr.NotSupported.New("the collation " + name)
		}
	case suffix == "ci" || suffix == "w2":
		return GeneralCI, nil
	case suffix == "bin" || suffix == "cs" || suffix == "ks" || charset == "binary" && rest == "":
		return Exact, nil
	}
	return 0, sqlerr.UnknownCollation.New(name)
}

// String returns the name of the MySQL collation that c behaves as.
func (c Collation) String() string { return "utf8mb4_" + collations[c].name }

// InMariaDB returns the name of c's equal in MariaDB 10.10 and later.
func (c Collation) InMariaDB() string {
	return "utf8mb4_" + cmp.Or(collations[c].inMariaDB, collations[c].name)
}

// Under returns the collation that c stands for in a mode. Without this step,
// [DefaultCollation] acts as [GeneralCI].
func (c Collation) Under(m Mode) Collation {
	if c == DefaultCollation {
		return m.Collation()
	}
	return c
}

// InSchema is [Collation.Under] for a database, table or column, whose default does not
// follow the connection.
func (c Collation) InSchema(m Mode) Collation {
	if c == DefaultCollation {
		return m.Rules().Collation
	}
	return c
}

// UCA returns c's collator, or nil if it does not follow the Unicode Collation Algorithm.
func (c Collation) UCA() *uca.Collator { return collations[c].uca }

// Is0900 reports whether c is of the family that came with MySQL 8.
func (c Collation) Is0900() bool { return uca0900CI <= c && c <= Exact0900 }

// Pads reports whether the shorter of two texts counts as padded with spaces.
func (c Collation) Pads() bool { return !c.Is0900() }

// IsExact reports whether characters are equal only if they are the same.
func (c Collation) IsExact() bool { return c >= Exact0900 }

// HeedsAccents reports whether c tells é from e.
func (c Collation) HeedsAccents() bool { return c.heeds(uca.Secondary) }

// HeedsCase reports whether c tells E from e.
func (c Collation) HeedsCase() bool { return c.heeds(uca.Tertiary) }

func (c Collation) heeds(level uca.Level) bool {
	return c.IsExact() || c.UCA() != nil && c.UCA().Strength >= level
}

// Clash returns error 1267 if MySQL cannot choose between the collations of two operands,
// which either both have a COLLATE clause, or both have none. The older collations also
// stand for those of other character sets, which give way.
func Clash(a, b Collation, explicit bool) error {
	source := "IMPLICIT"
	if explicit {
		source = "EXPLICIT"
	}
	if a == b || !a.Is0900() || !b.Is0900() || !explicit && max(a, b).IsExact() {
		return nil
	}
	return sqlerr.CollationMix.New(a, source, b, source)
}

// Compare orders two texts.
func (c Collation) Compare(a, b string) int {
	switch {
	case c.UCA() != nil:
		return c.UCA().Compare(a, b)
	case !c.Pads():
		return strings.Compare(a, b)
	}
	exact := c.IsExact()
	for a != "" && b != "" {
		x, y, m, n := rune(a[0]), rune(b[0]), 1, 1
		if !exact && x|y >= utf8.RuneSelf {
			x, m = utf8.DecodeRuneInString(a)
			y, n = utf8.DecodeRuneInString(b)
		}
		if x != y && !exact {
			x, y = Weight(x), Weight(y)
		}
		if x != y {
			return cmp.Compare(x, y)
		}
		a, b = a[m:], b[n:]
	}
	return compareWithSpaces(a) - compareWithSpaces(b)
}

func compareWithSpaces(s string) int {
	for i := range len(s) {
		if s[i] != ' ' {
			return cmp.Compare(s[i], ' ')
		}
	}
	return 0
}

// Weights returns text that is the same for two texts just if they are equal without padding.
func (c Collation) Weights(text string) string {
	switch {
	case c.UCA() != nil:
		return c.UCA().Key(text)
	case c.IsExact():
		return text
	default:
		return strings.Map(Weight, text)
	}
}

// key returns text that is the same for two texts just if they are equal.
func (c Collation) key(text string) string {
	if text = c.Weights(text); c.Pads() {
		return strings.TrimRight(text, " ")
	}
	return text
}

// SameCharacter reports whether LIKE takes two characters for the same.
func (c Collation) SameCharacter(a, b string) bool {
	if a == b || c.Compare(a, b) != 0 {
		return a == b
	}
	first, _ := utf8.DecodeRuneInString(a)
	return c.UCA() == nil || !c.Pads() || first <= c.UCA().Last && c.Weights(a) == c.Weights(b)
}

func (c Collation) text(s string) Value {
	return Value{s: s, meta: meta{kind: KindString, scale: uint8(c)}}
}
