package sqlparse_test

import (
	"flag"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

var update = flag.Bool("update", false, "rewrite the expected trees in testdata")

// dump writes a tree on one line, without the fields that are zero.
func dump(v reflect.Value) string {
	switch n := v.Interface().(type) {
	case *tree.Literal:
		return fmt.Sprintf("%s:%q", n.Value.Kind(), n.Value.Text())
	case *tree.Column:
		return strings.TrimLeft(n.Schema+"."+n.Table+"."+n.Name, ".")
	case *tree.Call:
		return n.Name + dump(reflect.ValueOf(n.Args))
	case *tree.Native:
		return dumpNative(n)
	case tree.Text:
		return "…"
	case fmt.Stringer:
		return n.String()
	}
	var items []string
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		return dump(v.Elem())
	case reflect.Slice:
		for _, item := range v.Seq2() {
			items = append(items, dump(item))
		}
		return "(" + strings.Join(items, ", ") + ")"
	case reflect.Struct:
		for field, item := range v.Fields() {
			if field.IsExported() && !item.IsZero() && field.Name != "Text" || field.Type == reflect.TypeFor[*tree.Native]() {
				items = append(items, field.Name+"="+dump(item))
			}
		}
		return v.Type().Name() + "{" + strings.Join(items, " ") + "}"
	default:
		return fmt.Sprint(v)
	}
}

func dumpNative(native *tree.Native) string {
	var b strings.Builder
	for _, part := range native.Parts {
		if b.WriteString(part.Space); part.Expr == nil {
			b.WriteString(part.Token.Text)
		} else {
			b.WriteString("<" + dump(reflect.ValueOf(part.Expr)) + ">")
		}
	}
	return "«" + b.String() + "»"
}

func outcome(node tree.Node, err error) string {
	if err != nil {
		return err.Error()
	}
	return dump(reflect.ValueOf(node))
}

// runCases checks a file of blocks of two lines: an input and its outcome. An
// input may start with a setting in brackets.
func runCases(t *testing.T, name string, run func(setting, text string) string) {
	t.Helper()
	path := "testdata/" + name + ".txt"
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	blocks := strings.Split(strings.TrimSpace(string(data)), "\n\n")
	for i, block := range blocks {
		input, want, _ := strings.Cut(block, "\n")
		setting, text := "", input
		if rest, ok := strings.CutPrefix(input, "["); ok {
			setting, text, _ = strings.Cut(rest, "] ")
		}
		got := run(setting, text)
		if blocks[i] = input + "\n" + got; got != want && !*update {
			t.Errorf("%s:%d: %s\n got %s\nwant %s", path, 3*i+1, input, got, want)
		}
	}
	if *update {
		if err := os.WriteFile(path, []byte(strings.Join(blocks, "\n\n")+"\n"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func mode(t *testing.T, names string) value.Mode {
	t.Helper()
	m, err := value.ParseMode(names)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestExpr(t *testing.T) {
	runCases(t, "expressions", func(setting, text string) string { return outcome(sqlparse.Expr(text, mode(t, setting))) })
}

func TestStatement(t *testing.T) {
	for _, name := range []string{"statements", "ddl"} {
		runCases(t, name, func(setting, text string) string { return outcome(sqlparse.Statement(text, mode(t, setting))) })
	}
}

var testHoles = sqlparse.Holes{
	Function: func(name tree.Name) bool { return name.Name == "f" },
	UserVar:  func(name string) bool { return name == "u" },
	Local: func(name, field string) *tree.Local {
		if name == "v" && field == "" || name == "r" && field != "" {
			return &tree.Local{Name: name, Field: field}
		}
		return nil
	},
}

func TestNative(t *testing.T) {
	flavours := map[string]scan.Flavour{"postgres": scan.Postgres, "sqlite": scan.SQLite}
	runCases(t, "native", func(setting, text string) string {
		return dumpNative(sqlparse.Native(text, flavours[setting], 0, testHoles))
	})
}

func TestCutKeepsTextWithoutNewHoles(t *testing.T) {
	native := sqlparse.Native("SELECT f(g(1)), w", scan.Postgres, 0, testHoles)
	if sqlparse.Cut(native, scan.Postgres, testHoles) != native {
		t.Error("the text was copied")
	}
	cut := sqlparse.Cut(native, scan.Postgres, sqlparse.Holes{Function: func(name tree.Name) bool { return name.Name == "g" }})
	if got, want := dumpNative(cut), `«SELECT <RoutineCall{Name=f Args=(«<RoutineCall{Name=g Args=(«1»)}>»)}>, w»`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestNestingIsLimited(t *testing.T) {
	const n = 200_000
	for name, text := range map[string]string{
		"parentheses": strings.Repeat("(", n) + "1" + strings.Repeat(")", n),
		"signs":       strings.Repeat("- ", n) + "1",
		"sums":        "1" + strings.Repeat("+1", n/10),
		"unions":      "(SELECT 1" + strings.Repeat(" UNION SELECT 1", n/10) + ")",
	} {
		if _, err := sqlparse.Expr(text, 0); !sqlerr.TooDeep.Is(err) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestErrorFarFromTheEnd(t *testing.T) {
	_, err := sqlparse.Statement("SELECT 1,\n  FROM t WHERE a IN (0"+strings.Repeat(", 1", 2000)+")", 0)
	if e := sqlerr.As(err); e == nil || e.Stack[0] != (sqlerr.Frame{Line: 2, Column: 3}) {
		t.Errorf("got %v", err)
	}
}

func FuzzStatement(f *testing.F) {
	for _, name := range []string{"statements", "ddl", "native"} {
		data, err := os.ReadFile("testdata/" + name + ".txt")
		if err != nil {
			f.Fatal(err)
		}
		for block := range strings.SplitSeq(string(data), "\n\n") {
			input, _, _ := strings.Cut(block, "\n")
			f.Add(input)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		sqlparse.Native(text, scan.Flavour(len(text)%4), 0, testHoles)
		stmt, err := sqlparse.Statement(text, 0)
		if err == nil {
			tree.Walk(stmt, func(tree.Node) bool { return true })
		} else if e := sqlerr.As(err); e == nil || len(e.Stack) != 1 {
			t.Errorf("error without a position: %v", err)
		}
	})
}
