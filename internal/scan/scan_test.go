package scan_test

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

// spell returns each token as a letter for its kind, followed by its value.
func spell(text string, flavour scan.Flavour, mode value.Mode) string {
	var tokens []string
	s := scan.New(text, flavour, mode)
	for t := s.Next(); t.Kind != scan.EOF; t = s.Next() {
		tokens = append(tokens, string(" wqsnuvhpX"[t.Kind])+":"+s.Value(t))
	}
	return strings.Join(tokens, " ")
}

func TestTokens(t *testing.T) {
	for _, test := range []struct {
		flavour    scan.Flavour
		mode       value.Mode
		text, want string
	}{
		{scan.MySQL, 0, "\xef\xbb\xbfa `b``c` \"d\" N'e'", "w:a q:b`c s:d s:e"},
		{scan.MySQL, 0, `'it''s\t\'\%\q'`, "s:it's\t'\\%q"},
		{scan.MySQL, value.ModeNoBackslashEscapes, `'a\' b`, `s:a\ w:b`},
		{scan.MySQL, value.ModeANSIQuotes, `"a\" 'b'`, `q:a\ s:b`},
		{scan.MySQL, 0, "1 1.5 .5 1e-3 1. 0x1F x'1F' 0b10 1st 0xg", "n:1 n:1.5 n:.5 n:1e-3 n:1. n:0x1F n:x'1F' n:0b10 w:1st w:0xg"},
		{scan.MySQL, 0, "1..9 a..b t.1e", "n:1 p:.. n:9 w:a p:.. w:b w:t p:. w:1e"},
		{scan.MySQL, 0, "@a.b @'c d' @@global.e @@`f` ? $1", "u:a.b u:c d v:global.e v:f h: w:$1"},
		{scan.MySQL, 0, "a<=>b->>c:=d", "w:a p:<=> w:b p:->> w:c p::= w:d"},
		{scan.MySQL, 0, "1--1 -- x\n# y\n/* z */2", "n:1 p:- p:- n:1 n:2"},
		{scan.MySQL, 0, "/*!40101 a*/ /*!50700 b*/ /*M!50700 c*/ /*!100100 d*/ /*M!999999 e*/ /*!f*/ /*!12 */", "w:a w:c w:d w:f n:12"},
		{scan.MySQL, 0, "a 'b", "w:a X:'b"},
		{scan.MySQL, 0, "a /* b", "w:a X:/* b"},
		{scan.Postgres, 0, `$1 $$a;'$$ $t$ $$ $t$ E'\n' '\' "x" ?`, "h:1 s:a;' s: $$  s:\n s:\\ q:x p:?"},
		{scan.Postgres, 0, "a::b --c\n/* /* d */ */ # <@e @f", "w:a p::: w:b p:# p:< p:@ w:e u:f"},
		{scan.SQLite, 0, "? ?2 :a @b $c [d e] l:loop", "h: h:2 h:a h:b h:c q:d e w:l p:: w:loop"},
		{scan.Standard, 0, `? $2 "a" /*!1*/`, "h: h:2 q:a"},
	} {
		if got := spell(test.text, test.flavour, test.mode); got != test.want {
			t.Errorf("%s\n got %s\nwant %s", test.text, got, test.want)
		}
	}
}

func TestScanningAllocatesNothing(t *testing.T) {
	words := scan.Words("select from")
	allocations := testing.AllocsPerRun(10, func() {
		s := scan.New("SELECT 'a''b', /*!50001 @x + 1.5 */ FROM `t` -- end", scan.MySQL, 0)
		for token := s.Next(); token.Kind != scan.EOF; token = s.Next() {
			words.Has(token)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestUnwrap(t *testing.T) {
	for text, want := range map[string]string{
		"/*!50003 CREATE*/ /*!50017 DEFINER=a*/ /*!50003 TRIGGER t\nx */": "CREATE DEFINER=a TRIGGER t\nx ",
		"a/*!b*/c '/*!d*/' /*!80000 e*/":                                  "a b c '/*!d*/' /*!80000 e*/",
	} {
		if got := scan.Unwrap(text, 0); got != want {
			t.Errorf("Unwrap(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestLines(t *testing.T) {
	lines := scan.NewLines("ab\nçé x\n\ny")
	for _, test := range [][3]int{{0, 1, 1}, {8, 2, 4}, {5, 2, 2}, {11, 4, 1}, {1, 1, 2}, {99, 4, 2}} {
		if line, column := lines.Position(test[0]); line != test[1] || column != test[2] {
			t.Errorf("offset %d is at %d:%d, want %d:%d", test[0], line, column, test[1], test[2])
		}
	}
}

func split(t *testing.T, r io.Reader) []string {
	t.Helper()
	var statements []string
	for s := scan.NewSplitter(r); ; {
		statement, err := s.Next()
		if errors.Is(err, io.EOF) {
			return statements
		} else if err != nil {
			t.Fatal(err)
		}
		statements = append(statements, fmt.Sprint(statement.Line, ":", statement.Text))
	}
}

var scripts = map[string][]string{
	"\xef\xbb\xbfa; b\r\nc;;\r\n d":                         {"1:a", "1:b\nc", "3:d"},
	"-- x;\n/* y;\n*/ a ';' \"\\\";\" `;` # ;\n/* ; */ b;":  {"3:a ';' \"\\\";\" `;` # ;\n/* ; */ b"},
	"DELIMITER $$\nBEGIN a; END$$\nb;\n$$ delimiter ;\nc;":  {"2:BEGIN a; END", "3:b;", "5:c"},
	"delimiter //\n/*!50003 a; b *///\ndelimiter ';;'\nc;;": {"2:/*!50003 a; b */", "4:c"},
	"SELECT\ndelimiter x;":                                  {"1:SELECT\ndelimiter x"},
	"a 'never; closed":                                      {"1:a 'never; closed"},
	"# nothing\n":                                           nil,
}

func TestSplitter(t *testing.T) {
	for script, want := range scripts {
		if got := split(t, iotest.OneByteReader(strings.NewReader(script))); !slices.Equal(got, want) {
			t.Errorf("%q\n got %q\nwant %q", script, got, want)
		}
	}
}

func TestSplitterReportsReadErrors(t *testing.T) {
	if _, err := scan.NewSplitter(iotest.ErrReader(io.ErrClosedPipe)).Next(); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func FuzzScanner(f *testing.F) {
	f.Add("a `b` 'c\\'' /*!50001 @d */ $t$ e $t$ [f] 1.e3 @@g.`h` x'0", uint8(0))
	f.Fuzz(func(t *testing.T, text string, flavour uint8) {
		s, end := scan.New(text, scan.Flavour(flavour%4), 0), 0
		for token := s.Next(); token.Kind != scan.EOF; token = s.Next() {
			if token.Text == "" || token.Offset < end || text[token.Offset:token.End()] != token.Text {
				t.Fatalf("token %+v after offset %d", token, end)
			}
			end = token.End()
			s.Value(token)
		}
		if unwrapped := scan.Unwrap(text, 0); strings.Count(unwrapped, "\n") != strings.Count(text, "\n") {
			t.Errorf("Unwrap changed the lines: %q", unwrapped)
		}
	})
}

func FuzzSplitter(f *testing.F) {
	for script := range scripts {
		f.Add(script)
	}
	f.Fuzz(func(t *testing.T, script string) {
		if statements := split(t, strings.NewReader(script)); len(statements) > len(script) {
			t.Errorf("%d statements", len(statements))
		}
	})
}
