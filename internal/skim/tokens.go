package skim

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
)

// Tokens is a statement in native SQL, or a piece of one. A hole (see
// [tree.Part]) counts as one operand, and never matches a word.
//
// A "word" in the methods' arguments is a keyword or punctuation, in any case.
// The methods with a pointer receiver consume tokens from the front. None
// changes the tokens themselves.
type Tokens []tree.Part

// Native returns t as a node of the syntax tree.
func (t Tokens) Native() *tree.Native { return &tree.Native{Parts: t} }

// At returns token i. It returns an EOF token for a hole, or if i is out of range.
func (t Tokens) At(i int) scan.Token {
	if 0 <= i && i < len(t) && t[i].Expr == nil {
		return t[i].Token
	}
	return scan.Token{}
}

// Is reports whether token i is one of the words.
func (t Tokens) Is(i int, words ...string) bool { return t.At(i).IsAny(words...) }

// IsName reports whether token i is a keyword or an identifier, quoted or not.
func (t Tokens) IsName(i int) bool { return t.At(i).IsName() }

// Starts reports whether t begins with the words, in that order.
func (t Tokens) Starts(words ...string) bool {
	for i, word := range words {
		if !t.At(i).Is(word) {
			return false
		}
	}
	return true
}

// Accept consumes the words if t begins with them all, and reports whether it did.
func (t *Tokens) Accept(words ...string) bool {
	if !t.Starts(words...) {
		return false
	}
	*t = (*t)[len(words):]
	return true
}

// Index returns the position of the first top-level token that is one of the
// words, or -1. It finds a closing bracket only if that was opened before t.
func (t Tokens) Index(words ...string) int {
	depth := 0
	for i := range t {
		if depth == 0 && t.Is(i, words...) && !t.insideOperand(i) {
			return i
		}
		depth += Nesting(t.At(i))
	}
	return -1
}

// insideOperand reports whether token i only looks like the keyword of a clause,
// as in t.order, IS DISTINCT FROM and WITHIN GROUP.
func (t Tokens) insideOperand(i int) bool {
	return t.At(i).Kind == scan.Word && t.Is(i-1, ".") ||
		t.Is(i, "FROM") && t.Is(i-1, "DISTINCT") && t.Is(i-2, "IS", "NOT") ||
		t.Is(i, "GROUP") && t.Is(i-1, "WITHIN")
}

// Has reports whether a top-level token is one of the words.
func (t Tokens) Has(words ...string) bool { return t.Index(words...) >= 0 }

// Until splits t before the first top-level token that is one of the words. If
// there is none, rest is empty.
func (t Tokens) Until(words ...string) (before, rest Tokens) {
	if i := t.Index(words...); i >= 0 {
		return t[:i:i], t[i:]
	}
	return t, nil
}

// Clause consumes a clause that starts with keyword and runs up to one of ends,
// and returns it without the keyword. It returns nil if t starts otherwise.
func (t *Tokens) Clause(keyword string, ends ...string) (body Tokens) {
	if t.Accept(keyword) {
		body, *t = t.Until(ends...)
	}
	return body
}

// Group consumes a pair of parentheses and returns what is between them.
func (t *Tokens) Group() (inner Tokens, ok bool) {
	if !t.Starts("(") {
		return nil, false
	}
	inner, rest := (*t)[1:].Until(")")
	if !rest.Accept(")") {
		return nil, false
	}
	*t = rest
	return inner, true
}

// Split returns the items of a list, which top-level commas separate.
func (t Tokens) Split() []Tokens {
	var items []Tokens
	for more := len(t) > 0; more; more = t.Accept(",") {
		var item Tokens
		item, t = t.Until(",")
		items = append(items, item)
	}
	return items
}

// Name consumes [[catalog "."] schema "."] name and returns it, with each
// identifier spelled by spell. It reports false if t does not start with a name.
func (t *Tokens) Name(spell func(scan.Token) string) (name tree.Name, ok bool) {
	for t.IsName(0) {
		name, ok, *t = tree.Name{Schema: name.Name, Name: spell(t.At(0))}, true, (*t)[1:]
		if !t.IsName(1) || !t.Accept(".") {
			break
		}
	}
	return name, ok
}

// Hole returns the expression of the hole that is all of t, or nil.
func (t Tokens) Hole() tree.Expr {
	if len(t) != 1 {
		return nil
	}
	return t[0].Expr
}

// Text returns t as it was written, except that each hole is shortened to its
// first token.
func (t Tokens) Text() string {
	var b strings.Builder
	for _, part := range t {
		b.WriteString(part.Space)
		b.WriteString(part.Token.Text)
	}
	return b.String()
}
