package skim_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// tokens scans PostgreSQL text, and makes a hole of each placeholder.
func tokens(text string) skim.Tokens {
	var all skim.Tokens
	for c := skim.NewCursor(text, scan.Postgres); !c.AtEOF(); c.Next() {
		part := tree.Part{Space: text[c.Previous.End():c.Token.Offset], Token: c.Token}
		if c.Token.Kind == scan.Placeholder {
			part.Expr = &tree.Placeholder{}
		}
		all = append(all, part)
	}
	return all
}

func show(pieces ...skim.Tokens) string {
	texts := make([]string, len(pieces))
	for i, piece := range pieces {
		texts[i] = strings.TrimSpace(piece.Text())
	}
	return strings.Join(texts, " | ")
}

// check compares what f makes of each text with the expected result.
func check(t *testing.T, cases map[string]string, f func(text string) string) {
	t.Helper()
	for text, want := range cases {
		if got := f(text); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestVerb(t *testing.T) {
	cases := map[string]string{
		"":                       "",
		"/* why */ select 1":     "SELECT",
		"((SELECT 1)) UNION ALL": "SELECT",
		"VALUES (1)":             "SELECT",
		"TABLE t":                "SELECT",
		"replace t VALUES (1)":   "REPLACE",
		"CREATE TABLE t (a INT)": "",
		"'select'":               "",
		"WITH":                   "",

		"WITH a AS (SELECT 1) DELETE FROM t":                             "DELETE",
		"WITH a (x) AS (DELETE FROM t RETURNING x) SELECT 1":             "SELECT",
		"WITH merge AS (SELECT 1) UPDATE t":                              "UPDATE",
		"WITH a AS (SELECT 1) (SELECT * FROM a)":                         "SELECT",
		"WITH a AS (SELECT (1)), b AS MATERIALIZED (TABLE a) MERGE INTO": "MERGE",
	}
	check(t, cases, func(text string) string { return tokens(text).Verb().String() })
	check(t, cases, func(text string) string {
		c := skim.NewCursor(text, scan.Postgres)
		return c.Verb().String()
	})
}

func TestMayGiveRows(t *testing.T) {
	check(t, map[string]string{
		"SHOW search_path":                "true",
		"DELETE FROM t RETURNING a":       "true",
		"WITH a AS (TABLE t) (TABLE a)":   "true",
		"INSERT INTO t SELECT 1":          "false",
		"UPDATE t SET a = t.returning":    "false",
		"CREATE TABLE t AS SELECT 1 AS a": "false",

		"WITH a AS (DELETE FROM t RETURNING x) INSERT INTO u TABLE a": "false",
	}, func(text string) string { return fmt.Sprint(tokens(text).MayGiveRows()) })
}

func TestName(t *testing.T) {
	cases := map[string]string{"a b": "a b", `s."B c" (`: "s.B c (", "db.s.t, u": "s.t ,", "(a)": " ("}
	check(t, cases, func(text string) string {
		c := skim.NewCursor(text, scan.Postgres)
		name := c.Name()
		return name.String() + " " + c.Token.Text
	})
	cases["t.*"] = "t ."
	check(t, cases, func(text string) string {
		rest := tokens(text)
		name, _ := rest.Name(func(t scan.Token) string { return scan.Unquote(t, scan.Postgres, 0) })
		return name.String() + " " + rest.At(0).Text
	})
}

func TestDepth(t *testing.T) {
	check(t, map[string]string{"a (b [c] ')') d": "001121100", ") (a": "001"}, func(text string) (depths string) {
		for c := skim.NewCursor(text, scan.Postgres); !c.AtEOF(); c.Next() {
			depths += fmt.Sprint(c.Depth())
		}
		return depths
	})
}

func TestMatchingBrackets(t *testing.T) {
	cases := map[string]string{"(a, (b), c[1]) d": "(a, (b), c[1])", "a (b)": "a", "(a (b) -- open": "(a (b)"}
	check(t, cases, func(text string) string {
		c := skim.NewCursor(text, scan.Postgres)
		c.SkipBrackets()
		return text[:c.Token.End()]
	})
	check(t, cases, func(text string) string {
		var list []scan.Token
		for _, part := range tokens(text) {
			list = append(list, part.Token)
		}
		return text[:list[min(skim.Closing(list, 0), len(list)-1)].End()]
	})
	check(t, map[string]string{"(a, (b)) c": "a, (b) | c", "(a": " | (a", "a (b)": " | a (b)"}, func(text string) string {
		rest := tokens(text)
		inner, _ := rest.Group()
		return show(inner, rest)
	})
}

func TestUntil(t *testing.T) {
	check(t, map[string]string{
		"a FROM t":                            "a | FROM t",
		"(SELECT 1 FROM t), 'from'":           "(SELECT 1 FROM t), 'from' | ",
		"t.from, a IS DISTINCT FROM b FROM t": "t.from, a IS DISTINCT FROM b | FROM t",
		"f() WITHIN GROUP (a) group by 1":     "f() WITHIN GROUP (a) | group by 1",
	}, func(text string) string { return show(tokens(text).Until("FROM", "GROUP")) })
}

func TestSelectList(t *testing.T) {
	check(t, map[string]string{
		"SELECT a, f(b, c), ARRAY[1, 2] FROM t;": "SELECT | a | f(b, c) | ARRAY[1, 2] | FROM t",
		"SELECT DISTINCT ON (a, b) $1, c":        "SELECT DISTINCT ON (a, b) | $1 | c | ",
		"WITH a AS (SELECT 1) SELECT 2 LIMIT 1":  "WITH a AS (SELECT 1) SELECT | 2 | LIMIT 1",
		"VALUES (1), (2);;":                      "VALUES (1), (2) | ",
	}, func(text string) string {
		head, fields, tail := tokens(text).TrimEnd().SelectList()
		return show(slices.Concat([]skim.Tokens{head}, fields, []skim.Tokens{tail})...)
	})
}

func TestSplitAlias(t *testing.T) {
	check(t, map[string]string{
		"a AS b": "a=b", "f(a) b": "f(a)=b", "$1 'b'": "$1='b'", "1 b": "1=b",
		"a": "a=", "t.a": "t.a=", "a + b": "a + b=", "NOT a": "NOT a=", "DATE '2000-01-01'": "DATE '2000-01-01'=",
		"INTERVAL 1 DAY": "INTERVAL 1 DAY=", "CASE WHEN a THEN b END": "CASE WHEN a THEN b END=",
	}, func(text string) string {
		expr, alias, _ := tokens(text).SplitAlias()
		return show(expr) + "=" + alias.Text
	})
}

func TestAHoleIsNoWord(t *testing.T) {
	variable := skim.Tokens{{Token: scan.Token{Kind: scan.Word, Text: "values"}, Expr: &tree.Local{Name: "values"}}}
	if variable.Has("VALUES") || variable.IsName(0) || variable.Verb() != skim.Other || variable.Hole() == nil {
		t.Error("a hole was read as the token that it replaces")
	}
}

func TestIsScript(t *testing.T) {
	check(t, map[string]string{"a": "false", "a;": "false", "a; -- b": "false", "';' a": "false", "a; b": "true"},
		func(text string) string { return fmt.Sprint(skim.IsScript(text, scan.Postgres)) })
}

func TestCursorDoesNotAllocate(t *testing.T) {
	n := testing.AllocsPerRun(10, func() {
		c := skim.NewCursor("WITH a AS (SELECT 1) DELETE FROM s.t", scan.Postgres)
		c.Verb()
		c.SkipAny("DELETE", "FROM")
		c.Name()
	})
	if n != 0 {
		t.Errorf("got %v allocations", n)
	}
}

func FuzzSkim(f *testing.F) {
	f.Add("WITH a (x) AS (SELECT 1) SELECT DISTINCT ON (x) x y, $1 FROM a;")
	f.Fuzz(func(_ *testing.T, text string) {
		all := tokens(text).TrimEnd()
		all.MayGiveRows()
		_, fields, _ := all.SelectList()
		for _, field := range fields {
			field.SplitAlias()
		}
		c := skim.NewCursor(text, scan.Postgres)
		c.Verb()
		c.SkipBrackets()
	})
}
