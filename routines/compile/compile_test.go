package compile_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
)

func routine(tb testing.TB, source string) *compile.Program {
	tb.Helper()
	p, err := compile.Routine(source, compile.Options{Flavour: scan.Postgres})
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

// at returns the position of the first instruction whose source is text.
func at(t *testing.T, p *compile.Program, text string) int {
	t.Helper()
	pc := slices.IndexFunc(p.Code, func(in compile.Instr) bool { return in.Text == text })
	if pc < 0 {
		t.Fatalf("no instruction for %s", text)
	}
	return pc
}

func TestHandlers(t *testing.T) {
	p := routine(t, procedure+`BEGIN
		DECLARE EXIT HANDLER FOR 1062 DO 'outer number';
		DECLARE EXIT HANDLER FOR SQLWARNING DO 'outer warning';
		BEGIN
			DECLARE v INT DEFAULT 1;
			DECLARE CONTINUE HANDLER FOR SQLEXCEPTION DO 'class';
			DECLARE CONTINUE HANDLER FOR 1048 DO 'number';
			DECLARE CONTINUE HANDLER FOR SQLSTATE '23000' DO 'state';
			DO 'body';
		END;
	END`)
	for _, test := range []struct {
		in     string
		number uint16
		state  string
		level  compile.Level
		want   string
	}{
		{"DO 'body'", 1048, "23000", compile.Error, "DO 'number'"},
		{"DO 'body'", 1062, "23000", compile.Error, "DO 'state'"},
		{"DO 'body'", 1146, "42S02", compile.Error, "DO 'class'"},
		{"DO 'body'", 1292, "22007", compile.Warning, "DO 'outer warning'"},
		{"DO 'body'", 1329, "02000", compile.Warning, "DO 'outer warning'"},
		{"DO 'body'", 1329, "02000", compile.Error, ""},
		{"DO 'state'", 1062, "23000", compile.Error, "DO 'outer number'"},
		{"DO 'body'", 1051, "42S02", compile.Note, ""},
		{"DO 'state'", 1048, "23000", compile.Error, ""},
		{"DECLARE v INT DEFAULT 1", 1062, "23000", compile.Error, "DO 'outer number'"},
		{"DO 'outer warning'", 1062, "23000", compile.Error, ""},
	} {
		got := ""
		if h := p.Code[at(t, p, test.in)].Scope.Find(test.number, test.state, test.level); h != nil {
			got = p.Code[h.Entry].Text
		}
		if got != test.want {
			t.Errorf("%d in %s goes to %q, want %q", test.number, test.in, got, test.want)
		}
	}
	body, handler, outer := p.Code[at(t, p, "DO 'body'")].Scope, p.Code[at(t, p, "DO 'state'")].Scope, p.Code[at(t, p, "DO 'outer number'")].Scope
	if !handler.Within(body) || outer.Within(body) || handler.HandlerDepth != 1 || !body.CatchesErrors || outer.CatchesWarnings {
		t.Errorf("scopes: body %+v, handler %+v, outer handler %+v", body, handler, outer)
	}
}

func TestEffects(t *testing.T) {
	for body, want := range map[string]compile.Effects{
		"SET a = a + 1":                       {},
		"SET a = RAND() + d.f(g())":           {Volatile: true, Functions: []tree.Name{{Schema: "d", Name: "f"}, {Name: "g"}}},
		"SELECT k INTO @v FROM t":             {UsesSQL: true, SetsUserVars: true},
		"BEGIN CALL q; CALL q(); COMMIT; END": {Commits: true, Procedures: []tree.Name{{Name: "q"}}},
		"UPDATE s JOIN t x SET x.k = 1":       {UsesSQL: true, Writes: []tree.Name{{Name: "t"}}},
		"EXECUTE IMMEDIATE a":                 {UsesSQL: true, Dynamic: true},
		"DIALECT NATIVE SELECT 1::text":       {UsesSQL: true, Opaque: true, ResultSets: true},
	} {
		if got := routine(t, procedure+body).Effects; fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s\n got %+v\nwant %+v", body, got, want)
		}
	}
	fields := routine(t, "CREATE TRIGGER g BEFORE UPDATE ON t FOR EACH ROW SET NEW.a = OLD.a + NEW.A + NEW.b").TriggerFields
	if got, want := fmt.Sprint(fields), "[{1 a true} {0 a false} {1 b false}]"; got != want {
		t.Errorf("fields %s, want %s", got, want)
	}
}

func TestNativeBody(t *testing.T) {
	p := routine(t, procedure+`DIALECT NATIVE BEGIN
		INSERT INTO t (a) VALUES (a) RETURNING id INTO a;
		SET a = a + (SELECT max(k)::int FROM t WHERE k < a), @b = a::text;
	END`)
	var got []string
	for _, in := range p.Code {
		for _, root := range []tree.Node{in.SQL, in.Expr} {
			tree.Walk(root, func(n tree.Node) bool {
				got = append(got, strings.TrimPrefix(fmt.Sprintf("%T", n), "*tree."))
				return true
			})
		}
	}
	if got, want := strings.Join(got, " "), "Native Local Call Local Subquery Native Local Native Local"; got != want || len(p.Code[0].Targets) != 1 {
		t.Errorf("got %s into %v, want %s into a", got, p.Code[0].Targets, want)
	}
}

func TestPositionsAndVariables(t *testing.T) {
	p := routine(t, procedure+"BEGIN\n  BEGIN DECLARE b INT; DO 1; END;\n  DO 2;\nEND")
	first, second := at(t, p, "DO 1"), at(t, p, "DO 2")
	got := fmt.Sprint(p.Code[first].Line, p.Code[first].Column, p.VariablesAt(first), p.VariablesAt(second))
	if want := "3 24 [0 1] [0]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestStatement(t *testing.T) {
	p, err := compile.Statement("SET @a = ?, sql_mode = ANSI;", compile.Options{})
	if err != nil || len(p.Code) != 1 || p.Code[0].Op != compile.OpSetAll || p.Placeholders != 1 {
		t.Errorf("got %+v, %v", p, err)
	}
	if _, err := compile.Statement(" -- nothing", compile.Options{}); !sqlerr.EmptyQuery.Is(err) {
		t.Errorf("empty text: %v", err)
	}
	if _, err := compile.Routine("DO 1", compile.Options{}); !sqlerr.Syntax.Is(err) {
		t.Errorf("no definition: %v", err)
	}
}

func BenchmarkRoutine(b *testing.B) {
	for _, n := range []int{100, 10000} {
		source := procedure + "BEGIN " + strings.Repeat("l: BEGIN DECLARE b INT; IF a > b THEN LEAVE l; END IF; UPDATE t SET k = b; END; ", n) + "END"
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.SetBytes(int64(len(source)))
			for b.Loop() {
				if got := len(routine(b, source).Code); got != 4*n {
					b.Fatalf("%d instructions", got)
				}
			}
		})
	}
}

func FuzzStatement(f *testing.F) {
	for _, test := range listings {
		f.Add(test.source, uint8(0))
	}
	for i, test := range mistakes {
		f.Add(strings.ReplaceAll(test.source, "‸", ""), uint8(i))
	}
	f.Fuzz(func(t *testing.T, text string, options uint8) {
		p, err := compile.Statement(text, compile.Options{Flavour: scan.Flavour(options % 4), AllNative: options&4 != 0})
		if err != nil {
			if sqlerr.As(err) == nil {
				t.Errorf("not one of MySQL's errors: %v", err)
			}
			return
		}
		if len(p.Code) == 1 && p.Code[0].Body != nil {
			p = p.Code[0].Body
		}
		for pc, line := range p.Listing() {
			if in := p.Code[pc]; in.Dest > len(p.Code) || in.Cont > len(p.Code) || in.Scope == nil {
				t.Errorf("%d: %s: %+v", pc, line, in)
			}
		}
	})
}
