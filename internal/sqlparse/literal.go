package sqlparse

import (
	"encoding/hex"
	"math/big"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// temporalKinds are the kinds of the literals that a keyword introduces.
var temporalKinds = map[string]value.Kind{"date": value.KindDate, "time": value.KindTime, "timestamp": value.KindDateTime}

// atom reads a literal, a variable or a placeholder. It returns nil, and passes
// nothing, if none comes next.
func (r *Reader) atom() tree.Expr {
	switch t := r.Peek(); t.Kind {
	case scan.Number:
		return r.number(r.Next())
	case scan.String:
		return &tree.Literal{Value: r.stringValue(r.adjacentStrings())}
	case scan.UserVar, scan.SysVar:
		return r.variable(r.Next())
	case scan.Placeholder:
		return r.placeholder(r.Next())
	case scan.Word:
		return r.keywordLiteral(t)
	default:
		return nil
	}
}

// stringValue returns the value of a string that has no introducer.
func (r *Reader) stringValue(text string) value.Value {
	switch {
	case text == "" && r.mode.Has(value.ModeEmptyStringIsNull):
		return value.Null
	case !utf8.ValidString(text): // as dumps write binary columns
		return value.Binary(text)
	default:
		return value.String(text)
	}
}

func (r *Reader) keywordLiteral(t scan.Token) tree.Expr {
	switch next := r.Ahead(1); {
	case t.IsAny("true", "false"):
		return &tree.Literal{Value: value.Bool(r.Next().Is("true"))}
	case r.Accept("null"):
		return &tree.Literal{}
	case next.Kind == scan.String && t.IsAny("date", "time", "timestamp"):
		kind := temporalKinds[strings.ToLower(r.Next().Text)]
		text := value.String(r.Text())
		if zoned, ok := value.ZonedType(text); ok && kind == value.KindDateTime && r.mode.Rules().ZoneOffsets {
			return &tree.Cast{Expr: &tree.Literal{Value: text}, Type: zoned} // its value depends on the session's zone
		}
		v, err := value.ParseTemporal(text.Text(), kind)
		r.FailAt(t.Offset, err)
		return &tree.Literal{Value: v}
	case t.Text[0] == '_' && (next.Kind == scan.String || next.Kind == scan.Number):
		return r.introduced(strings.ToLower(t.Text[1:]))
	default:
		return nil
	}
}

func (r *Reader) adjacentStrings() string {
	text := r.Text()
	if r.Peek().Kind != scan.String {
		return text
	}
	parts := []string{text}
	for r.Peek().Kind == scan.String {
		parts = append(parts, r.Text())
	}
	return strings.Join(parts, "")
}

// introduced reads _charset followed by a string or by bytes.
func (r *Reader) introduced(charset string) tree.Expr {
	t, err := textIn(charset)
	if err != nil {
		return nil
	}
	r.checkEncoding(charset)
	r.Next()
	var text string
	if r.Peek().Kind == scan.String {
		text = r.adjacentStrings()
	} else {
		text = r.number(r.Next()).Value.Text()
	}
	switch {
	case t.Kind() == value.KindBytes:
		return &tree.Literal{Value: value.Binary(text)}
	case charset == "latin1":
		text, err = charmap.Windows1252.NewDecoder().String(text)
		r.FailAt(r.Offset(), err)
	}
	return &tree.Literal{Value: value.String(text)}
}

// checkEncoding refuses the character sets in which not even ASCII has the
// bytes that it has in UTF-8.
func (r *Reader) checkEncoding(charset string) {
	switch charset = strings.ToLower(charset); charset {
	case "ucs2", "utf16", "utf16le", "utf32":
		r.unsupported("the character set " + charset)
	}
}

// number returns the value of a token of the kind Number.
func (r *Reader) number(t scan.Token) *tree.Literal {
	if r.Failed() {
		return &tree.Literal{}
	}
	cut := min(2, len(t.Text)) // lower case may have another length
	prefix, digits := strings.ToLower(t.Text[:cut]), strings.TrimSuffix(t.Text[cut:], "'")
	switch prefix {
	case "0x", "x'":
		if prefix == "0x" && len(digits)%2 == 1 {
			digits = "0" + digits
		}
		bytes, err := hex.DecodeString(digits)
		if err != nil {
			r.UnexpectedAt(t.Offset)
		}
		if prefix == "x'" && !r.mode.Rules().QuotedHexIsNumber {
			return &tree.Literal{Value: value.Bytes(bytes)}
		}
		return &tree.Literal{Value: value.Hex(bytes)}
	case "0b", "b'":
		bytes := make([]byte, (len(digits)+7)/8)
		if n, ok := new(big.Int).SetString("0"+digits, 2); ok {
			n.FillBytes(bytes)
		} else {
			r.UnexpectedAt(t.Offset)
		}
		return &tree.Literal{Value: value.Hex(bytes)}
	default:
		v, err := value.ParseNumber(t.Text)
		r.FailAt(t.Offset, err)
		return &tree.Literal{Value: v}
	}
}
