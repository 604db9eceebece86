package script

import (
	"errors"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// statements returns each statement after its place, and then the error if any.
func statements(text string) string {
	var list []string
	for r := NewReader("f", strings.NewReader(text), syntax.Options{Mode: value.ModeStrictAllTables}); ; {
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
		{"go commands", `DO '\g'\G DO 2\gDO 3`, `f:1:1 DO '\g' | f:1:11 DO 2 | f:1:17 DO 3`},
		{"USE needs no delimiter", "use shop\nDO 2; USE a; DO 3", "f:1:1 use shop | f:2:1 DO 2 | f:2:7 USE a | f:2:14 DO 3"},
		{"a label is no command", "BEGIN NOT ATOMIC DO 1;\nsource : LOOP\nDO 1; END LOOP; END; DO 2", "END LOOP; END | f:3:22 DO 2"},
		{"a stray byte outside strict mode", "SET sql_mode = ''; INSERT INTO t VALUES ('\xe9')", "VALUES ( _binary'\xe9')"},
		{"columns named as keywords", "CREATE PROCEDURE p() BEGIN DO 1; SELECT begin, CASE WHEN a THEN IF(b, 1, 2) END, end FROM t; END; DO 2", "FROM t; END | f:1:99 DO 2"},
		{"a body without BEGIN", "CREATE PROCEDURE p() IF 1 THEN DO 1; DO IF(1, 2, 3); IF 2 THEN DO 2; END IF; END IF; DO 2", "END IF; END IF | f:1:86 DO 2"},
		{"ELSE IF", "CREATE PROCEDURE p() BEGIN DO 1; IF 1 THEN DO 1; ELSE IF 2 THEN DO 2; END IF; END; DO 2", "END IF; END | f:1:84 DO 2"},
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

// Each END that nesting cannot match makes the reader parse the whole routine again.
func TestNestingMatchesInnerBlocks(t *testing.T) {
	const blocks = `IF a THEN IF b THEN SET x = CASE WHEN c THEN IF(d, 1, 2) ELSE 3 END; END IF; ELSEIF e THEN BEGIN END; ELSE l: LOOP LEAVE l; END LOOP l; END IF;
		WHILE a DO REPEAT DO 1; UNTIL CASE a WHEN 1 THEN 2 END END REPEAT; END WHILE; CASE a WHEN 1 THEN DO 1; WHEN 2 THEN FOR i IN 1 .. 2 DO DO i; END FOR; END CASE;
		b: BEGIN DECLARE EXIT HANDLER FOR 1062 BEGIN DO 1; END; DECLARE EXIT HANDLER FOR 1 SELECT begin FROM t; SELECT end FROM t; END b`
	var n nesting
	for piece := range strings.SplitSeq(blocks, ";") {
		if n.mayEnd(piece, 0) {
			t.Errorf("%q seems to end the routine", piece)
		}
	}
	if len(n.open) > 0 || !n.mayEnd("END", 0) {
		t.Errorf("the routine's END is taken for that of %q", n.open)
	}
}
