package builtin

import (
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/value"
)

// TestCalls runs the lines of testdata/*.test, at the time of [testdb.Now] in UTC.
// Each is
//
//	call => kind text [warnings]    or    call => error number
//
// A call is name(argument, …), operators included. An argument is a call, a
// number, 'text', 0xBYTES, null, true or false. Besides the functions there are
// cast(x, 'type'), exact(x) for a binary collation, and store(x, 'type') and
// lax(x, 'type') for assignment in strict mode and outside it.
//
// The answers are MariaDB's, and [TestReference] records them, except after one
// of these markers. A marker holds to the end of its paragraph.
//
//	#! reference mysql8   The answers are MySQL 8's. No server has confirmed them.
//	#! unrecorded WHY     The answers are no server's.
func TestCalls(t *testing.T) {
	if *record {
		t.Skip("the answers are being recorded")
	}
	for _, file := range readDataFiles(t) {
		for _, c := range file.calls {
			if got := answer(parseCall(c.source)); got != c.want {
				t.Errorf("%s:%d: %s\n got %s\nwant %s", file.path, c.line, c.source, got, c.want)
			}
		}
	}
}

// A dataFile is a file of testdata.
type dataFile struct {
	path  string
	lines []string
	calls []dataLine
}

// A dataLine is a call and the answer that it must give.
type dataLine struct {
	line         int // counted from 1
	source, want string
	reference    string // the server whose answer it is, or "" for none
}

// The servers that answers are taken from.
const (
	mariaDB = "mariadb"
	mySQL8  = "mysql8"
)

// arrow stands between a call and its answer.
const arrow = " => "

func readDataFiles(t *testing.T) []dataFile {
	t.Helper()
	paths, err := filepath.Glob("testdata/*.test")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no data files: %v", err)
	}
	var files []dataFile
	for _, path := range paths {
		data, err := os.ReadFile(path)
		testdb.Must(t, err)
		file, reference := dataFile{path: path, lines: strings.Split(string(data), "\n")}, mariaDB
		for i, line := range file.lines {
			switch {
			case line == "":
				reference = mariaDB
			case line == "#! reference "+mySQL8:
				reference = mySQL8
			case strings.HasPrefix(line, "#! unrecorded "):
				reference = ""
			case strings.HasPrefix(line, "#!"):
				t.Fatalf("%s:%d: unknown marker %q", path, i+1, line)
			case line[0] != '#':
				source, want, _ := strings.Cut(line, arrow)
				file.calls = append(file.calls, dataLine{i + 1, source, want, reference})
			}
		}
		files = append(files, file)
	}
	return files
}

// A term is a literal or, if it has arguments or empty parentheses, a call.
type term struct {
	token  string
	isCall bool
	args   []term
}

var tokenPattern = regexp.MustCompile(`'(?:[^']|'')*'|[(),]|[^(),\s]+`)

func parseCall(source string) term {
	t, _ := parseTerm(tokenPattern.FindAllString(source, -1))
	return t
}

func parseTerm(tokens []string) (t term, rest []string) {
	t, rest = term{token: tokens[0]}, tokens[1:]
	if len(rest) == 0 || rest[0] != "(" {
		return t, rest
	}
	t.isCall = true
	if rest[1] == ")" {
		return t, rest[2:]
	}
	for rest[0] != ")" {
		var arg term
		arg, rest = parseTerm(rest[1:])
		t.args = append(t.args, arg)
	}
	return t, rest[1:]
}

func (t term) literal() (value.Value, error) {
	switch s := t.token; {
	case s == "null":
		return value.Null, nil
	case s == "true" || s == "false":
		return value.Bool(s == "true"), nil
	case s[0] == '\'':
		return value.String(tokenText(s)), nil
	case strings.HasPrefix(s, "0x"):
		b, err := hex.DecodeString(s[2:])
		return value.Hex(b), err
	default:
		return value.ParseNumber(s)
	}
}

// tokenText returns the text of a quoted token, and any other token as it is.
func tokenText(token string) string {
	if token[0] != '\'' {
		return token
	}
	return strings.ReplaceAll(token[1:len(token)-1], "''", "'")
}

func (t term) eval(c *Context) (Arg, error) {
	if !t.isCall {
		v, err := t.literal()
		return Literal(v), err
	}
	args, values := make([]Arg, len(t.args)), make([]value.Value, len(t.args))
	for i, arg := range t.args {
		var err error
		if args[i], err = arg.eval(c); err != nil {
			return Arg{}, err
		}
		values[i] = args[i].Value
	}
	f := Lookup(t.token)
	if f == nil {
		return convert(c, t.token, values)
	}
	result := f.Type(args)
	v, err := f.Call(c, result, values)
	if err == nil && !v.IsNull() && (v.Kind() != result.Kind() || !v.Kind().IsText() && v.Scale() != result.Scale) {
		err = fmt.Errorf("%s gives the %s %s, but its type is %s", f.Name, v.Kind(), v, result)
	}
	return Arg{Type: result, Value: v}, err
}

func convert(c *Context, how string, a []value.Value) (Arg, error) {
	if how == "exact" {
		return Literal(value.Collate(a[0], value.Exact)), nil
	}
	t, err := value.ParseType(a[1].Text())
	if err != nil {
		return Arg{}, err
	}
	result, assignment := Arg{Type: t}, c.Context
	switch how {
	case "cast":
		result.Value, err = value.Cast(&c.Context, a[0], t)
		return result, err
	case "lax":
		assignment.Mode = 0
	}
	result.Value, err = value.Convert(&assignment, a[0], t, "x", 1)
	return result, err
}

// answer returns what t gives, as the data files spell it.
func answer(t term) string {
	var warnings []uint16
	c := newContext(new(fakeSession))
	c.Sink = func(level value.Level, e *sqlerr.Error) {
		if level == value.LevelWarning {
			warnings = append(warnings, e.Number)
		}
	}
	result, err := t.eval(c)
	if e := sqlerr.As(err); e != nil {
		return fmt.Sprint("error ", e.Number)
	} else if err != nil {
		return err.Error()
	}
	return spellAnswer(result.Value.Kind(), result.Value.Text(), warnings)
}

func spellAnswer(kind value.Kind, text string, warnings []uint16) string {
	s := kind.String()
	switch {
	case kind.IsText():
		s += " " + strconv.Quote(text)
	case kind != value.KindNull:
		s += " " + text
	}
	if slices.Sort(warnings); len(warnings) > 0 {
		s += fmt.Sprint(" ", slices.Compact(warnings))
	}
	return s
}
