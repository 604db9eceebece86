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
	"github.com/sproc/sproc/internal/value"
)

// TestCalls runs the lines of testdata/*.test, whose answers are MariaDB's
// except in extensions.test. Each is
//
//	call => kind text [warnings]    or    call => error number
//
// A call is name(argument, …), operators included. An argument is a call, a
// number, 'text', 0xBYTES, null, true or false. Besides the functions there are
// cast(x, 'type'), exact(x) for a binary collation, and store(x, 'type') and
// lax(x, 'type') for assignment in strict mode and outside it.
func TestCalls(t *testing.T) {
	files, err := filepath.Glob("testdata/*.test")
	if err != nil || len(files) == 0 {
		t.Fatalf("no data files: %v", err)
	}
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for i, line := range strings.Split(string(data), "\n") {
			if line == "" || line[0] == '#' {
				continue
			}
			source, want, _ := strings.Cut(line, " => ")
			if got := answer(parseCall(source)); got != want {
				t.Errorf("%s:%d: %s\n got %s\nwant %s", file, i+1, source, got, want)
			}
		}
	}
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
		return value.String(strings.ReplaceAll(s[1:len(s)-1], "''", "'")), nil
	case strings.HasPrefix(s, "0x"):
		b, err := hex.DecodeString(s[2:])
		return value.Hex(b), err
	default:
		return value.ParseNumber(s)
	}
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
