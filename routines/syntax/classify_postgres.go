package syntax

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// postgresRoutine classifies a CREATE PROCEDURE or FUNCTION on PostgreSQL, as
// [classifier.statement] does, by reading it with both grammars.
func (c *classifier) postgresRoutine(text string, kind Kind, name tree.Name) int {
	h := postgresHeading{Cursor: c.Cursor}
	if !h.read() {
		c.claim(Ours, kind, name)
		return len(text)
	}
	c.Cursor, c.result.DDL = h.Cursor, true
	atomic := c.Token.Is("begin")
	if atomic {
		c.skipBody(func() {})
	}
	c.SkipToEnd()
	if h.foreign {
		return c.Token.Offset
	}
	// A plain RETURN with no LANGUAGE is the usual form in MySQL, and a rare one in
	// PostgreSQL. BEGIN ATOMIC is the reverse.
	leansToPostgres := h.languageSQL || atomic
	end, readable := readsAsMySQL(text)
	switch {
	case readable && leansToPostgres && !hasVersionComment(text[:end]):
		c.claim(OursIfRefused, kind, name)
		return end
	case readable:
		c.claim(Ours, kind, name)
		return end
	case !leansToPostgres:
		c.claim(OursIfUnparsed, kind, name)
	}
	return c.Token.Offset
}

// hasVersionComment reports whether text has a comment that MySQL runs, and that
// any other backend would skip.
func hasVersionComment(text string) bool {
	return strings.Contains(text, "/*") && scan.Unwrap(text, 0) != text
}

// A postgresHeading reads a routine's definition by PostgreSQL's grammar, as far as
// its body. Types, parameters and the body itself are left for the server to judge.
type postgresHeading struct {
	skim.Cursor
	languageSQL bool
	// foreign is set once the text has an option that MySQL's grammar lacks.
	foreign bool
}

// read reads
//
//	CREATE [OR REPLACE] {FUNCTION|PROCEDURE} name "(" … ")" [RETURNS type] {option} [body]
//
// and reports whether the text has that form. The body is RETURN or BEGIN ATOMIC,
// unless an option has given it as a string.
func (h *postgresHeading) read() bool {
	if !h.accept("create") {
		return false
	}
	h.accept("or", "replace")
	if !h.accept("function") && !h.accept("procedure") || h.Name().Name == "" || !h.group() {
		return false
	}
	if !h.at("returns", "null") && h.accept("returns") {
		h.resultType()
	}
	for !h.AtEnd() {
		switch {
		case h.Token.Is("return"), h.at("begin", "atomic"):
			return true
		case h.accept("language"):
			language := strings.ToLower(h.Name().Name)
			if h.languageSQL = language == "sql"; !h.languageSQL && language != "go" {
				h.foreign = true
				return true
			}
		case h.accept("as"):
			h.foreign = h.Token.Kind == scan.String || h.Token.IsAny("u", "e")
			return h.foreign
		case h.option():
			h.foreign = true
		default:
			return false
		}
	}
	return false
}

// resultType reads TABLE "(" … ")" or [SETOF] a type, which may have several words.
func (h *postgresHeading) resultType() {
	h.accept("setof")
	h.Name()
	for h.group() || h.accept("%", "type") || h.Token.Kind == scan.Number && h.Previous.Is("[") && h.skip() ||
		h.Token.IsAny("[", "]", "array", "precision", "varying", "character", "char", "with", "without", "time", "zone",
			"year", "month", "day", "hour", "minute", "second", "to") && h.skip() {
	}
}

// postgresOptions are the options of a routine that have no value.
var postgresOptions = [][]string{
	{"immutable"}, {"stable"}, {"volatile"}, {"strict"}, {"window"}, {"leakproof"}, {"not", "leakproof"},
	{"called", "on", "null", "input"}, {"returns", "null", "on", "null", "input"},
	{"security", "definer"}, {"security", "invoker"}, {"external", "security", "definer"}, {"external", "security", "invoker"},
}

// option reads any option but LANGUAGE and AS.
func (h *postgresHeading) option() bool {
	for _, words := range postgresOptions {
		if h.accept(words...) {
			return true
		}
	}
	switch {
	case h.accept("cost"), h.accept("rows"):
		return h.Token.Kind == scan.Number && h.skip()
	case h.accept("parallel"), h.accept("support"):
		return h.Name().Name != ""
	case h.accept("transform"):
		for h.accept("for", "type") {
			h.resultType()
			h.accept(",")
		}
		return h.Previous.IsName()
	case h.accept("set"):
		return h.setting()
	}
	return false
}

// setting reads name {FROM CURRENT | [TO|"="] value {"," value}}. The name may be
// TIME ZONE.
func (h *postgresHeading) setting() bool {
	if !h.accept("time", "zone") && h.Name().Name == "" {
		return false
	}
	if h.accept("from", "current") {
		return true
	}
	_ = h.accept("to") || h.accept("=")
	for more := true; more; more = h.accept(",") {
		if h.SkipAny("-", "+"); !h.Token.IsName() && h.Token.Kind != scan.String && h.Token.Kind != scan.Number {
			return false
		}
		h.Next()
	}
	return true
}

func (h *postgresHeading) at(words ...string) bool {
	ahead := h.Cursor
	for _, word := range words {
		if !ahead.Token.Is(word) {
			return false
		}
		ahead.Next()
	}
	return true
}

func (h *postgresHeading) accept(words ...string) bool {
	if !h.at(words...) {
		return false
	}
	for range words {
		h.Next()
	}
	return true
}

// skip advances by one token, and reports true so that it can end a condition.
func (h *postgresHeading) skip() bool {
	h.Next()
	return true
}

// group advances past a pair of parentheses, if one comes next.
func (h *postgresHeading) group() bool {
	if !h.Token.Is("(") {
		return false
	}
	h.SkipBrackets()
	return h.skip()
}
