package script

import (
	"errors"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/sproc/sproc/routines/syntax"
)

// statements returns each statement after its place, and then the error if any.
func statements(text string) string {
	var list []string
	for r := NewReader("f", strings.NewReader(text), syntax.Options{}); ; {
		s, err := r.Next()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				list = append(list, err.Error())
			}
			return strings.Join(list, " | ")
		}
		list = append(list, s.Place(1, 1)+" "+s.Text)
	}
}

func utf16Of(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

func TestFormsOfOneScript(t *testing.T) {
	const text, want = "-- é\nDO 'é😀\n'; DO\n2;\n", "f:2:1 DO 'é😀\n' | f:3:4 DO\n2"
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	for name, form := range map[string]string{
		"UTF-8": text, "mark": byteOrderMark + text, "CRLF": crlf, "CR": strings.ReplaceAll(text, "\n", "\r"), "DOS": crlf + endOfFileMark,
		"LE": utf16Of(crlf, unicode.LittleEndian, unicode.UseBOM), "bare LE": utf16Of(text, unicode.LittleEndian, unicode.IgnoreBOM),
		"BE": utf16Of(text, unicode.BigEndian, unicode.UseBOM), "bare BE": utf16Of(text, unicode.BigEndian, unicode.IgnoreBOM),
	} {
		if got := statements(form); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestReader(t *testing.T) {
	for _, test := range []struct{ name, text, ends string }{
		{"Latin-1", "SET NAMES latin1; DO '\xe9\x80\x81', _binary '\xe9'", "DO 'é€\u0081', _binary '\xe9'"},
		{"declared in a dump", "/*!40101 SET NAMES cp1251 */;\nDO '\xc4'", "DO 'Д'"},
		{"restored", "SET NAMES latin1; SET @old = @@character_set_client; SET character_set_client = utf8; SET character_set_client = @old; DO '\xe9'", "DO 'é'"},
		{"the mark outranks SET NAMES", byteOrderMark + "SET NAMES latin1; DO 'é'", "DO 'é'"},
		{"MySQL's BLOB", "DO _binary '\xff'", "DO _binary '\xff'"},
		{"MariaDB's BLOB", "SET NAMES utf8mb4; INSERT INTO t VALUES ('é','\xff')", "VALUES ('é', _binary'\xff')"},
		{"undeclared", "DO 1;\nINSERT INTO t\nVALUES ('\xe9')", "f:3:10: byte 0xE9 is not valid in the script's encoding, UTF-8: save the file as UTF-8, or declare its encoding as in SET NAMES latin1"},
		{"unknown", "SET NAMES sjis; DO 'é'", "f:1:21: sproc cannot read the character set sjis: convert the file to UTF-8"},
		{"cut UTF-16", "\xff\xfe1\x00\n\x00x", "f:2: " + errUTF16.Error()},
		{"lone surrogate", "\xff\xfe1\x00\x00\xd8x\x00", "f:1: " + errUTF16.Error()},
		{"UTF-32", "\xff\xfe\x00\x00", "f:1: " + errUTF32.Error()},
		{"gzip", "\x1f\x8b\x08\x00", "f:1: " + errCompressed.Error()},
		{"no DELIMITER", "CREATE PROCEDURE p() BEGIN\n-- a;\nIF 1 THEN DO 1; END IF; END; BEGIN; DO 2", "f:1:1 CREATE PROCEDURE p() BEGIN\n-- a;\nIF 1 THEN DO 1; END IF; END | f:3:30 BEGIN | f:3:37 DO 2"},
		{"malformed", "CREATE PROCEDURE p() BEGIN x; IF 1 THEN DO 1; END IF; DROP TABLE t; END; DO 2", "END IF; DROP TABLE t; END | f:1:74 DO 2"},
		{"unfinished DDL", "CREATE VIEW v AS;\nCREATE TABLE t (;\nDO 2", "f:3:1 DO 2"},
		{"semicolons under a delimiter", "DELIMITER //\n DO 1; DO 2;\nDO 3//", "f:2:2 DO 1 | f:2:8 DO 2 | f:3:1 DO 3"},
		{"a backslash ends a line", "CREATE PROCEDURE p() BEGIN DO 1 + \\\n2; DO '\\\n'; END; DO 3", "BEGIN DO 1 +  \n2; DO '\\\n'; END | f:3:9 DO 3"},
		{"sql_mode", "SET sql_mode = 'NO_BACKSLASH_ESCAPES'; DO '\\'; DO 2", "DO '\\' | f:1:48 DO 2"},
	} {
		if got := statements(test.text); !strings.HasSuffix(got, test.ends) {
			t.Errorf("%s: got %q, want it to end with %q", test.name, got, test.ends)
		}
	}
}

func TestReaderHoldsLittle(t *testing.T) {
	const line = "INSERT INTO t VALUES (1);\n"
	r := NewLineReader("f", func() (string, error) { return line, nil }, syntax.Options{})
	for range 1000 {
		if _, err := r.Next(); err != nil || len(r.window.text) > len(line) {
			t.Fatalf("holds %d bytes, with the error %v", len(r.window.text), err)
		}
	}
}

func TestExcerptShowsHiddenCharacters(t *testing.T) {
	s := Statement{Text: "DO\u00a01,\tx", File: "f", Line: 7}
	if got, want := s.Excerpt(1, 7), "    7 | DO<U+00A0>1,    x\n      |                 ^\n"; got != want {
		t.Errorf("got:\n%swant:\n%s", got, want)
	}
}
