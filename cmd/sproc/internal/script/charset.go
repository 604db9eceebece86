package script

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/syntax"
)

// variables holds the session's variables, as far as the text of a script shows
// their values. The keys are lower-case names with their @ or @@.
type variables map[string]string

const (
	clientCharset = "@@character_set_client"
	sqlMode       = "@@sql_mode"
)

// trackVariables records a SET statement's assignments of literals and variables.
// Dumps use those to set, save and restore their character set and sql_mode.
func (r *Reader) trackVariables(text string) {
	if scanner := scan.New(text, scan.MySQL, r.Options.Mode); !scanner.Next().Is("set") {
		return
	}
	unit, err := syntax.Parse(text, r.Options)
	if err != nil {
		return // whoever runs the statement reports it
	}
	set, ok := unit.Stmt.(*syntax.Set)
	if !ok {
		return
	}
	r.variables[sqlMode] = r.Options.Mode.String()
	for _, a := range set.Assignments {
		target := variableName(a.Target)
		if a.Global || target == "" {
			continue
		}
		switch v := a.Value.(type) {
		case *tree.Literal:
			r.variables[target] = v.Value.Text()
		case *tree.Default:
			r.variables[target] = map[string]string{sqlMode: r.Options.Mode.Rules().DefaultMode.String()}[target]
		default:
			if source := variableName(v); source != "" {
				r.variables[target] = r.variables[source]
			}
		}
	}
	if mode, err := r.Options.Mode.Compat().ParseMode(r.variables[sqlMode]); err == nil {
		r.Options.Mode = mode
	}
}

func variableName(x tree.Expr) string {
	switch x := x.(type) {
	case *tree.UserVar:
		return "@" + strings.ToLower(x.Name)
	case *tree.SysVar:
		if !x.Global {
			return "@@" + strings.ToLower(x.Name)
		}
	case *tree.Column:
		return "@@" + strings.ToLower(x.Name)
	}
	return ""
}

// codePages are the character sets that a script may declare besides UTF-8.
var codePages = map[string]*charmap.Charmap{
	"latin1": charmap.Windows1252, "latin2": charmap.ISO8859_2, "latin5": charmap.ISO8859_9, "latin7": charmap.ISO8859_13,
	"cp1250": charmap.Windows1250, "cp1251": charmap.Windows1251, "cp1256": charmap.Windows1256, "cp1257": charmap.Windows1257,
	"cp850": charmap.CodePage850, "cp852": charmap.CodePage852, "cp866": charmap.CodePage866,
	"koi8r": charmap.KOI8R, "koi8u": charmap.KOI8U,
}

var (
	unicodeCharsets = map[string]bool{"": true, "utf8": true, "utf8mb3": true, "utf8mb4": true, "binary": true}
	introducers     = scan.Words("_binary _latin1 _utf8 _utf8mb3 _utf8mb4")
)

// decode converts a statement's text to UTF-8. A string with an introducer, such
// as _binary, keeps its bytes.
func (r *Reader) decode(s *Statement) error {
	d := decoder{charset: strings.ToLower(r.variables[clientCharset])}
	if r.file == nil || r.file.unicode {
		d.charset = ""
	}
	if unicodeCharsets[d.charset] && utf8.ValidString(s.Text) {
		return nil
	}
	d.page = codePages[d.charset]
	scanner, copied := scan.New(s.Text, scan.MySQL, r.Options.Mode), 0
	previous := scanner.Next()
	// MariaDB dumps a BLOB as a plain string, in a script that declares UTF-8.
	// Outside strict mode MySQL also stores text that has stray bytes.
	stray := d.charset == "" && !r.Options.Mode.Strict()
	blobs := (d.charset != "" || stray) && unicodeCharsets[d.charset] && previous.IsAny("insert", "replace")
	for t := previous; ; previous, t = t, scanner.Next() {
		introduced := t.Kind == scan.String && introducers.Has(previous)
		blob := t.Kind == scan.String && blobs && !introduced && !utf8.ValidString(t.Text)
		if !introduced && !blob && t.Kind != scan.EOF {
			continue
		}
		if bad := d.convert(s.Text[copied:t.Offset]); bad >= 0 {
			line, column := s.position(scan.NewLines(s.Text).Position(copied + bad))
			return fmt.Errorf("%s:%d:%d: %s", s.File, line, column, d.describeBadByte(s.Text[copied+bad]))
		}
		if t.Kind == scan.EOF {
			s.Text = d.out.String()
			return nil
		}
		if blob {
			d.out.WriteString(" _binary")
		}
		if blob && stray {
			s.Warning = "a string has bytes that are not UTF-8, which become ? in a column of text: declare the file's encoding, as in SET NAMES latin1"
		}
		d.out.WriteString(t.Text)
		copied = t.End()
	}
}

// A decoder converts text from a character set, and collects the UTF-8 in out.
type decoder struct {
	charset string
	page    *charmap.Charmap
	out     strings.Builder
}

// convert adds text, and returns the offset of the first byte that it cannot read, or -1.
func (d *decoder) convert(text string) int {
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRuneInString(text[i:])
		switch {
		case r < utf8.RuneSelf:
		case d.page != nil:
			if r, size = d.page.DecodeByte(text[i]), 1; r == utf8.RuneError {
				r = rune(text[i]) // as MySQL reads the five bytes that Windows-1252 leaves out
			}
		case size == 1 || !unicodeCharsets[d.charset]:
			return i
		}
		d.out.WriteRune(r)
		i += size
	}
	return -1
}

func (d *decoder) describeBadByte(b byte) string {
	if !unicodeCharsets[d.charset] {
		return fmt.Sprintf("sproc cannot read the character set %s: convert the file to UTF-8", d.charset)
	}
	return fmt.Sprintf("byte 0x%02X is not valid in the script's encoding, %s: save the file as UTF-8, or declare its encoding as in SET NAMES latin1",
		b, cmp.Or(d.charset, "UTF-8"))
}
