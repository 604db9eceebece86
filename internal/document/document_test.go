package document

import (
	"bytes"
	"cmp"
	"errors"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/sqlerr"
)

const noLimit = 1 << 30

func parsed(t *testing.T, text string) Node {
	t.Helper()
	n, err := Parse(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return n
}

func printed(t *testing.T, n Node) string {
	t.Helper()
	text, _, err := n.Print(noLimit)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestNormalises(t *testing.T) {
	for text, want := range map[string]string{
		` { "bb" : 1 , "c":2,"ab":[ ],"c":{}} `:                            `{"c": {}, "ab": [], "bb": 1}`,
		`[1.0,1.50,1E2,-0,-0.0,1e14,1e15,1e-15,1e-16]`:                     `[1.0, 1.5, 100.0, 0, -0.0, 100000000000000.0, 1e15, 0.000000000000001, 1e-16]`,
		`[18446744073709551615,18446744073709551616,-9223372036854775809]`: `[18446744073709551615, 1.8446744073709552e19, -9.223372036854776e18]`,
		`"\u0041\/\u001F\u0000\t\ud83d\ude00"`:                             `"A/\u001f\u0000\t😀"`,
	} {
		if got := printed(t, parsed(t, text)); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestSyntaxErrors(t *testing.T) {
	for text, want := range map[string]string{
		" ":          `"The document is empty." at position 1`,
		"[1,]":       `"Invalid value." at position 3`,
		"nothing":    `"Invalid value." at position 1`,
		"01":         `"The document root must not be followed by other values." at position 1`,
		"[1 2]":      `"Missing a comma or ']' after an array element." at position 3`,
		`{"a" 1}`:    `"Missing a colon after a name of object member." at position 5`,
		`{"a":1,}`:   `"Missing a name for object member." at position 7`,
		`{"a":1`:     `"Missing a comma or '}' after an object member." at position 6`,
		`"a`:         `"Missing a closing quotation mark in string." at position 2`,
		`"a\`:        `"Invalid escape character in string." at position 2`,
		`"\u12"`:     `"Incorrect hex digit after \u escape in string." at position 1`,
		`"\ud83d"`:   `"The surrogate pair in string is invalid." at position 1`,
		"\"\n\"":     `"Invalid encoding in string." at position 1`,
		"1.":         `"Miss fraction part in number." at position 2`,
		"[1e+]":      `"Miss exponent in number." at position 4`,
		"[-1.0e999]": `"Number too big to be stored in double." at position 1`,
	} {
		if _, err := Parse(text); err == nil || err.Error() != want {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	deepest := parsed(t, strings.Repeat("[", MaxDepth)+strings.Repeat("]", MaxDepth))
	if _, _, err := ArrayOf(deepest).Print(noLimit); !errors.Is(err, ErrTooDeep) {
		t.Errorf("printing one more level: %v", err)
	}
	if _, err := Parse(strings.Repeat(`{"a":`, 1<<20)); !errors.Is(err, ErrTooDeep) {
		t.Errorf("parsing a million levels: %v", err)
	}
	huge := Text("x")
	for range 60 {
		huge = ArrayOf(huge, huge)
	}
	if _, _, err := huge.Print(1000); !errors.Is(err, ErrTooLarge) {
		t.Errorf("printing beyond the limit: %v", err)
	}
}

func TestRestoresKinds(t *testing.T) {
	n := ArrayOf(Node{Kind: Decimal, Text: "1.25"}, Float(1.25), Node{Kind: Decimal, Text: "1.50"}, Node{Kind: Unsigned, Text: "1"},
		Node{Kind: Date, Text: "2024-01-31"}, Text("2024-01-31"))
	text, hints, err := n.Print(noLimit)
	if err != nil {
		t.Fatal(err)
	}
	for hints, want := range map[string]string{
		hints: "DECIMAL,DOUBLE,DECIMAL,UNSIGNED INTEGER,DATE,STRING,",
		"":    "DOUBLE,DOUBLE,DECIMAL,INTEGER,STRING,STRING,",
	} {
		restored, err := Restore(text, hints)
		var kinds strings.Builder
		for _, item := range restored.Items {
			kinds.WriteString(item.Kind.String() + ",")
		}
		if err != nil || kinds.String() != want || printed(t, restored) != text {
			t.Errorf("with the hints %q: got %s of %s (%v), want %s of %s", hints, &kinds, printed(t, restored), err, want, text)
		}
	}
}

func TestOrder(t *testing.T) {
	// The values of a group are equal, and less than those of the next.
	var groups [][]Node
	for _, group := range []string{
		`[null]`, `[-1e300]`, `[-10.5]`, `[-10, -1e1]`, `[-0.001]`, `[0, -0.0]`, `[1e-300]`, `[0.1]`, `[1, 1.0]`, `[1.5]`, `[9]`, `[10]`,
		`[9007199254740992, 9007199254740992.0]`, `[9007199254740993]`, `[1e20]`, `[""]`, `["A"]`, `["a"]`, `["a\u0000"]`, `["a "]`, `["é"]`,
		`[{}]`, `[{"z": 1}, {"z": 1.0}]`, `[{"a": 1, "b": 1}]`, `[[]]`, `[[null]]`, `[[1, 2, 3]]`, `[[2]]`, `[false]`, `[true]`,
	} {
		groups = append(groups, parsed(t, group).Items)
	}
	for _, n := range []Node{
		{Kind: Date, Text: "2024-01-31"}, {Kind: Time, Text: "-02:00:00.000000"}, {Kind: Time, Text: "99:00:00.000000"},
		{Kind: Time, Text: "100:00:00.000000"}, {Kind: DateTime, Text: "1999-01-01 00:00:00.000000"},
	} {
		groups = append(groups, []Node{n})
	}
	for i, left := range groups {
		for j, right := range groups {
			a, b := left[0], right[len(right)-1]
			if got, want := Compare(a, b), cmp.Compare(i, j); got != want || a.Equal(b) != (want == 0) {
				t.Errorf("%s against %s: got %d and equal %t, want %d", printed(t, a), printed(t, b), got, a.Equal(b), want)
			}
		}
	}
	if bytes.Compare(parsed(t, `[2]`).AppendSortKey(nil), parsed(t, `[1, 2]`).AppendSortKey(nil)) >= 0 {
		t.Error("the shorter array does not sort first")
	}
}

func TestPaths(t *testing.T) {
	root := parsed(t, `{"a": [1, {"a": 2, "": 3}, [4]], "é$": 5}`)
	for text, want := range map[string]string{
		` $ . é$ `: "5", `$.a[1].""`: "3", `$.a[ last - 2 ]`: "1", `$.a[last-3]`: "", `$[last].a[0][0]`: "1", `$.a[last-9 to 0]`: "1",
		`$.a[2 to last]`: "[4]", `$.a[*][*]`: "4", `$.a[0][1 to 2]`: "", `$.*[0]`: "1 5", `$**.a[0]`: "1 2", `$**[*]**[*]`: "4",
	} {
		path, err := ParsePath(text)
		var found []string
		for _, n := range path.Find(&root) {
			found = append(found, printed(t, *n))
		}
		if got := strings.Join(found, " "); err != nil || got != want {
			t.Errorf("%s: got %s (%v), want %s", text, got, err, want)
		}
	}
	for _, text := range []string{"", "a", "$a", "$.", "$.1", "$.a-b", `$."a`, "$[", "$[1", "$[-1]", "$[1to 2]", "$[last to last-1]", "$[4294967296]", "$*", "$**", "$***.a"} {
		if _, err := ParsePath(text); !sqlerr.InvalidJSONPath.Is(err) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestEditsLeaveTheOriginal(t *testing.T) {
	const text = `{"a": [1, 2], "b": {"c": 3}}`
	root, v := parsed(t, text), Text("v")
	for _, written := range []string{"$.a", "$.a[0]", "$.a[5]", "$.b.c", "$.b.d", "$.b[1]"} {
		p, err := ParsePath(written)
		if err != nil {
			t.Fatal(err)
		}
		root.Set(p, v).Append(p, v)
		root.Append(p, v).Remove(p)
		root.Remove(p).Merge(root).Patch(root)
		if got := printed(t, root); got != text {
			t.Fatalf("after changes at %s: %s", written, got)
		}
	}
}

func TestSchemaViolations(t *testing.T) {
	for _, c := range []struct{ schema, doc, want string }{
		{`{"required": ["z"], "properties": {"bb": {"type": "null"}, "c": {"maximum": 1}}}`, `{"bb": 1, "c": 2}`, "#/properties/c #/c maximum"},
		{`{"properties": {"a": {}}, "additionalProperties": false}`, `{"a": 1, "x/y z": 2}`, "# #/x~1y%20z additionalProperties"},
		{`{"items": {"$ref": "#/$defs/n"}, "$defs": {"n": {"type": "integer"}}}`, `[1, 2.0]`, "#/$defs/n #/1 type"},
		{`{"minimum": 1, "exclusiveMinimum": true}`, `1`, "# # minimum"},
		{`{"anyOf": [{"type": "string"}, {"not": {}}]}`, `1`, "# # anyOf"},
		{`{"dependencies": {"a": ["b"]}}`, `{"a": 1}`, "# # dependencies"},
		{`{"$schema": "https://json-schema.org/draft/2020-12/schema", "exclusiveMinimum": 5, "required": [], "const": 2}`, `1`, ""},
	} {
		schema, err := CompileSchema(parsed(t, c.schema))
		if err != nil {
			t.Fatalf("%s: %v", c.schema, err)
		}
		got := ""
		if v := schema.Validate(parsed(t, c.doc)); v != nil {
			got = v.Schema + " " + v.Document + " " + v.Keyword
		}
		if got != c.want {
			t.Errorf("%s in %s: got %q, want %q", c.doc, c.schema, got, c.want)
		}
	}
}

func TestSchemaLoadsNothing(t *testing.T) {
	for _, text := range []string{`{"$ref": "file:///schema.json"}`, `{"not": {"$ref": "sibling.json#/a"}}`, `{"$ref": "#/missing"}`, `{"pattern": "(?=a)"}`} {
		if _, err := CompileSchema(parsed(t, text)); !sqlerr.NotSupported.Is(err) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
