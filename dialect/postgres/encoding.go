package postgres

// The client computes with UTF-8 and with standard strings. This file converts the
// text of an application whose session has chosen otherwise.

import (
	"context"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.Transcoder = (*conn)(nil)

// The encodings in which the server converts nothing, or nothing that concerns us.
const (
	unicodeEncoding = "UTF8"
	noEncoding      = "SQL_ASCII"
)

// encodings holds PostgreSQL's encodings by name. Text in one that is missing here
// reaches the server unconverted, which refuses it unless it is ASCII.
var encodings = map[string]encoding.Encoding{
	"LATIN1": charmap.ISO8859_1, "LATIN2": charmap.ISO8859_2, "LATIN3": charmap.ISO8859_3, "LATIN4": charmap.ISO8859_4,
	"LATIN5": charmap.ISO8859_9, "LATIN6": charmap.ISO8859_10, "LATIN7": charmap.ISO8859_13, "LATIN8": charmap.ISO8859_14,
	"LATIN9": charmap.ISO8859_15, "LATIN10": charmap.ISO8859_16, "ISO_8859_5": charmap.ISO8859_5, "ISO_8859_6": charmap.ISO8859_6,
	"ISO_8859_7": charmap.ISO8859_7, "ISO_8859_8": charmap.ISO8859_8, "KOI8R": charmap.KOI8R, "KOI8U": charmap.KOI8U,
	"WIN866": charmap.CodePage866, "WIN874": charmap.Windows874, "WIN1250": charmap.Windows1250, "WIN1251": charmap.Windows1251,
	"WIN1252": charmap.Windows1252, "WIN1253": charmap.Windows1253, "WIN1254": charmap.Windows1254, "WIN1255": charmap.Windows1255,
	"WIN1256": charmap.Windows1256, "WIN1257": charmap.Windows1257, "WIN1258": charmap.Windows1258,
	"EUC_JP": japanese.EUCJP, "SJIS": japanese.ShiftJIS, "EUC_KR": korean.EUCKR, "UHC": korean.EUCKR, "BIG5": traditionalchinese.Big5,
	"EUC_CN": simplifiedchinese.GBK, "GBK": simplifiedchinese.GBK, "GB18030": simplifiedchinese.GB18030,
}

func (c *conn) serverEncoding() string {
	if c.storesUTF8 {
		return noEncoding
	}
	return c.pg.ParameterStatus("server_encoding")
}

// detectStoredUTF8 looks for format 1's text in a database that is not in UTF-8.
// Unless the session asked for a conversion, that format stored the bytes of UTF-8,
// whatever the server took them for. They must go on passing as they are.
func (c *conn) detectStoredUTF8(ctx context.Context) error {
	if c.clientEncoding() != c.serverEncoding() {
		return nil
	}
	found := c.pg.ExecParams(ctx, "SELECT FROM pg_collation WHERE starts_with(collname, '"+formerCollation+"')", nil, nil, nil, nil).Read()
	c.storesUTF8 = len(found.Rows) > 0
	return found.Err
}

// clientEncoding names the encoding of the application's text. It is empty for
// UTF-8, and if the database does not know the encoding of its own text.
func (c *conn) clientEncoding() string {
	name := c.pg.ParameterStatus(clientEncoding)
	if name == noEncoding {
		name = c.serverEncoding()
	}
	if name == unicodeEncoding || c.serverEncoding() == noEncoding {
		return ""
	}
	return name
}

// FromClient implements [dialect.Transcoder].
func (c *conn) FromClient(text string) string {
	if e := encodings[c.clientEncoding()]; e != nil {
		text, _ = e.NewDecoder().String(text) // a decoder replaces what it cannot read
	}
	return text
}

// ToClient implements [dialect.Transcoder].
func (c *conn) ToClient() func(string) string {
	e := encodings[c.clientEncoding()]
	if e == nil {
		return nil
	}
	return func(text string) string {
		encoder := e.NewEncoder()
		if encoded, err := encoder.String(text); err == nil {
			return encoded
		}
		// As in MySQL, a character that the client's encoding lacks becomes "?".
		var b strings.Builder
		for _, r := range text {
			encoded, err := encoder.String(string(r))
			if err != nil || r == utf8.RuneError {
				encoded = "?"
			}
			b.WriteString(encoded)
		}
		return b.String()
	}
}

// inClientEncoding converts text that is sent without pins.
func (c *conn) inClientEncoding(text string) string {
	if convert := c.ToClient(); convert != nil {
		return convert(text)
	}
	return text
}

// ReadStatement implements [dialect.Transcoder]. Without standard_conforming_strings
// a backslash escapes in every string of a query or write, so each string that has
// one gets the prefix that says so.
func (c *conn) ReadStatement(sql string) string {
	if !value.IsASCII(sql) {
		sql = c.FromClient(sql)
	}
	if !strings.Contains(sql, `\`) || c.pg.ParameterStatus(standardStrings) != "off" {
		return sql
	}
	s := scan.New(sql, scan.Postgres, 0)
	if !s.Next().IsAny("SELECT", "INSERT", "UPDATE", "DELETE", "MERGE", "WITH", "VALUES", "(") {
		return sql
	}
	var b strings.Builder
	copied := 0
	for t := s.Next(); t.Kind != scan.EOF && !t.Is(";"); t = s.Next() {
		if t.Text[0] != '\'' || !strings.Contains(t.Text, `\`) {
			continue
		}
		end := escapedStringEnd(sql, t.Offset)
		b.WriteString(sql[copied:t.Offset] + " E" + sql[t.Offset:end])
		copied = end
		s.Resume(end, scan.Postgres)
	}
	return b.String() + sql[copied:]
}

// escapedStringEnd returns the offset after the string that starts at an offset,
// and in which a backslash escapes.
func escapedStringEnd(sql string, start int) int {
	for i := start + 1; i < len(sql); i++ {
		if sql[i] == '\\' || strings.HasPrefix(sql[i:], "''") {
			i++
		} else if sql[i] == '\'' {
			return i + 1
		}
	}
	return len(sql)
}

// withEscapedStrings respells SQL that has standard strings, so that it means the
// same whatever standard_conforming_strings says.
func withEscapedStrings(sql string) string {
	var b strings.Builder
	s, copied := scan.New(sql, scan.Postgres, 0), 0
	for t := s.Next(); t.Kind != scan.EOF; t = s.Next() {
		if t.Text[0] == '\'' && strings.Contains(t.Text, `\`) {
			b.WriteString(sql[copied:t.Offset] + stringLiteral(s.Value(t)))
			copied = t.End()
		}
	}
	return b.String() + sql[copied:]
}
