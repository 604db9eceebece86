package mysql

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// charsets are the character sets of a connection, besides UTF-8, that the client
// can convert.
var charsets = map[string]encoding.Encoding{
	"latin1": charmap.Windows1252, "latin2": charmap.ISO8859_2, "latin5": charmap.ISO8859_9, "latin7": charmap.ISO8859_13,
	"greek": charmap.ISO8859_7, "hebrew": charmap.ISO8859_8, "koi8r": charmap.KOI8R, "cp850": charmap.CodePage850,
	"cp852": charmap.CodePage852, "cp866": charmap.CodePage866, "cp1250": charmap.Windows1250, "cp1251": charmap.Windows1251,
	"cp1256": charmap.Windows1256, "cp1257": charmap.Windows1257, "macroman": charmap.Macintosh,
	"gbk": simplifiedchinese.GBK, "gb18030": simplifiedchinese.GB18030, "big5": traditionalchinese.Big5,
	"cp932": japanese.ShiftJIS, "eucjpms": japanese.EUCJP, "euckr": korean.EUCKR,
}

// isUnconverted reports whether text in a character set is taken as it is.
func isUnconverted(charset string) bool {
	return charset == unicode || charset == "binary" || charset == ""
}

func isShortUTF8(charset string) bool { return charset == "utf8" || charset == "utf8mb3" }

// isControl reports whether r is one of the C1 controls, by which MySQL fills the
// gaps of a single-byte character set. Any bytes survive a trip through latin1.
func isControl(r rune) bool { return 0x80 <= r && r < 0xa0 }

// decode converts text in a character set to UTF-8.
func decode(text, charset string) (string, error) {
	if isUnconverted(charset) || isShortUTF8(charset) || value.IsASCII(text) {
		return text, nil
	}
	switch set := charsets[charset].(type) {
	case nil:
		return "", errCharset(charset)
	case *charmap.Charmap:
		var b strings.Builder
		for _, c := range []byte(text) {
			r := set.DecodeByte(c)
			if r == utf8.RuneError && isControl(rune(c)) {
				r = rune(c)
			}
			b.WriteRune(r)
		}
		return b.String(), nil
	default:
		return set.NewDecoder().String(text)
	}
}

// encode converts UTF-8 to a character set. As on the server, a character that
// the set lacks becomes a question mark.
func encode(text, charset string) (string, error) {
	if isUnconverted(charset) || value.IsASCII(text) {
		return text, nil
	}
	set := charsets[charset]
	if set == nil && !isShortUTF8(charset) && charset != "ascii" {
		return "", errCharset(charset)
	}
	var b []byte
	for _, r := range text {
		b = appendRune(b, r, charset, set)
	}
	return string(b), nil
}

func appendRune(b []byte, r rune, charset string, set encoding.Encoding) []byte {
	const lastShort = 0xffff
	if r < utf8.RuneSelf || isShortUTF8(charset) && r <= lastShort {
		return utf8.AppendRune(b, r)
	}
	switch set := set.(type) {
	case nil:
	case *charmap.Charmap:
		if c, ok := set.EncodeRune(r); ok {
			return append(b, c)
		} else if isControl(r) && set.DecodeByte(byte(r)) == utf8.RuneError {
			return append(b, byte(r))
		}
	default:
		if encoded, err := set.NewEncoder().String(string(r)); err == nil {
			return append(b, encoded...)
		}
	}
	return append(b, '?')
}

func errCharset(charset string) error {
	return sqlerr.NotSupported.New("text outside ASCII on a connection with the character set " + charset)
}
