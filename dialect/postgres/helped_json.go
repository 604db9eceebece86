package postgres

import (
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/value"
)

// wholeDocument is the path $.
const wholeDocument = "CAST('[]' AS jsonb)"

var helpedJSON = map[string]helpedSpelling{
	"json_valid":    helped("a", "sproc_json_fault($1) = 0"),
	"json_extract":  helpedAny(helped("jp", "sproc_json_loose(sproc_json_extract($1, $2))"), helpWithPaths("j", "sproc_json_loose(sproc_json_all($1, $2))")),
	"json_value":    helped("jq", "sproc_json_scalar(sproc_json_first($1, $2, '^[^[{]'))"),
	"json_query":    helped("jp", "sproc_json_first($1, $2, '^[[{]')"),
	"json_unquote":  helped("s", "sproc_json_unquote($1, $storing)"),
	"json_type":     helped("j", "sproc_json_type($1)"),
	"json_depth":    helped("j", "sproc_json_depth($1)"),
	"json_length":   helpedAny(helped("j", "sproc_json_length($1)"), helped("jq", "sproc_json_length(sproc_json_first($1, $2, ''))")),
	"json_keys":     helpedAny(helped("j", "sproc_json_keys($1)"), helped("jq", "sproc_json_keys(sproc_json_first($1, $2, ''))")),
	"json_exists":   helped("jp", "sproc_json_contains_path($1, false, ARRAY[$2])"),
	"json_contains": helped("jjq", "sproc_json_contains($1, $2, $3)", wholeDocument),
	"json_overlaps": helped("jj", "sproc_json_overlaps($1, $2)"),
	"json_equals":   helped("jj", "sproc_json_relates($1, 'equals', $2)"),
	"json_search":   helpJSONSearch,

	"json_contains_path": helpWithPaths("js", "sproc_json_contains_path($1, sproc_json_wants_all($2, $storing), $3)"),

	"json_array":          helpJSONArray,
	"json_object":         helpJSONObject,
	"json_quote":          helpJSONQuote,
	"json_set":            helpJSONEdit("qv", "sproc_json_set($1, $2, sproc_json_compact($3), true, true)"),
	"json_insert":         helpJSONEdit("qv", "sproc_json_set($1, $2, sproc_json_compact($3), true, false)"),
	"json_replace":        helpJSONEdit("qv", "sproc_json_set($1, $2, sproc_json_compact($3), false, true)"),
	"json_array_append":   helpJSONEdit("qv", "sproc_json_array_append($1, $2, sproc_json_compact($3))"),
	"json_array_insert":   helpJSONEdit("qv", "sproc_json_array_insert($1, $2, sproc_json_compact($3))"),
	"json_remove":         helpJSONEdit("q", "sproc_json_remove($1, $2)"),
	"json_merge_preserve": helpJSONEdit("j", "sproc_json_merge($1, sproc_json_compact($2), false)"),
	"json_merge_patch":    helpJSONEdit("j", "sproc_json_patch($1, sproc_json_compact($2))"),
	"json_compact":        helped("j", "sproc_json_compact($1)"),
	"json_loose":          helped("j", "sproc_json_loose($1)"),
	"json_detailed":       helped("j", "sproc_json_detailed(sproc_json_compact($1))"),

	builtin.PackedRows: helpPackedRows,
	dialect.Contents:   helped("s", "sproc_json_contents($1)"),
}

// jsonParameter is [helpedSpeller.parameter] for the letters of JSON.
func (s helpedSpeller) jsonParameter(letter byte, x dialect.Operand) (string, bool) {
	text, ok := s.parameter('s', x)
	switch letter {
	case 'p':
		return s.fill("sproc_json_path($1, true, $storing)", text), ok
	case 'q':
		return s.fill("sproc_json_path($1, false, $storing)", text), ok
	case 'j':
		return s.fill("sproc_json_document($1, $storing)", text), ok
	}
	if x.Type.Base == value.TypeJSON || x.Cond != "" {
		return s.spellJSON(x)
	}
	if !x.Type.Kind().IsNumber() {
		text = s.fill("sproc_json_quote($1)", text)
	}
	return "COALESCE(" + text + ", 'null')", ok && x.Type.Base != value.TypeUnknown
}

// helpWithPaths is [helped] for a function whose last arguments, paths, go in one array.
func helpWithPaths(params, form string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		args, ok := s.parameters(params, c.Args[:len(params)])
		paths, arePaths := s.parameters("p", c.Args[len(params):])
		return s.result(s.fill(form, append(args, "ARRAY["+strings.Join(paths, ", ")+"]")...), c.Type), ok && arePaths
	}
}

// helpJSONEdit spells a function that applies a step to its document for each group of
// the other arguments.
func helpJSONEdit(params, step string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		doc, ok := s.edited(c, 'j', params, step)
		return dialect.Operand{SQL: s.fill("sproc_json_loose($1)", doc)}, ok
	}
}

// edited spells the compact text that those steps leave. The letter says how the document is read.
func (s helpedSpeller) edited(c dialect.FuncCall, letter byte, params, step string) (string, bool) {
	doc, isDocument := s.parameter(letter, c.Args[0])
	args, ok := s.parameters(params, c.Args[1:])
	doc = s.fill("sproc_json_compact($1)", doc)
	for ; len(args) >= len(params); args = args[len(params):] {
		doc = s.fill(step, append([]string{doc}, args[:len(params)]...)...)
	}
	return doc, ok && isDocument && len(args) == 0
}

// enclosed spells a container of items.
func enclosed(brackets string, items []string) dialect.Operand {
	if len(items) == 0 {
		return dialect.Operand{SQL: spellCast(stringLiteral(brackets), "text")}
	}
	return dialect.Operand{SQL: "('" + brackets[:1] + "' || " + strings.Join(items, " || ', ' || ") + " || '" + brackets[1:] + "')"}
}

func helpJSONArray(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	items, ok := s.parameters("v", c.Args)
	return enclosed("[]", items), ok
}

func helpJSONObject(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	args, ok := s.parameters("sv", c.Args)
	var members []string
	for ; len(args) >= 2; args = args[2:] {
		members = append(members, s.fill("sproc_json_quote(COALESCE($1, '')) || ': ' || $2", args[:2]...))
	}
	return enclosed("{}", members), ok && len(args) == 0
}

func helpJSONQuote(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	if !c.Args[0].Type.Kind().IsText() {
		return dialect.Operand{SQL: s.Typed("NULL", c.Type)}, c.Args[0].Type.Base != value.TypeUnknown
	}
	return helped("s", "sproc_json_quote($1)")(s, c)
}

// helpJSONSearch serves a document that compares exactly, as a JSON column does.
func helpJSONSearch(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	const escapeArg, firstPath = 3, 4
	args, ok := s.parameters("jss", c.Args[:escapeArg])
	escape, paths := `\`, []string{wholeDocument}
	if len(c.Args) > escapeArg {
		given := c.Args[escapeArg]
		if ok = ok && given.Const; !given.Value.IsNull() && given.Value.Text() != "" {
			escape = given.Value.Text()
		}
	}
	if len(c.Args) > firstPath {
		var arePaths bool
		paths, arePaths = s.parameters("p", c.Args[firstPath:])
		ok = ok && arePaths
	}
	exact := c.Args[0].Type.Collation == value.Exact || c.Args[2].Type.Collation == value.Exact
	args = append(args, stringLiteral(escape), strings.Join(paths, ", "))
	sql := s.fill("sproc_json_search($1, sproc_json_wants_all($2, $storing), $3, $4, ARRAY[$5])", args...)
	return dialect.Operand{SQL: sql}, ok && exact && len(escape) == 1 && escape != "%"
}
