package icu

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// A Syntax is that of another matcher.
type Syntax uint8

// The syntaxes.
const (
	// Regexp2 can spell every pattern.
	Regexp2 Syntax = iota
	// PCRE is MariaDB's. It looks behind only for text of a fixed length.
	PCRE
	// Postgres has no atomic groups or references, looks behind by at most [FarthestBehind]
	// characters, and has every quantifier greedy. So it finds where a match starts, but perhaps another end.
	Postgres
	// Outline is for analysis by package regexp/syntax. It has an anchor in place of each
	// different assertion, which says nothing of where that holds.
	Outline
)

// FarthestBehind is how many characters before a match [Postgres] may need.
const FarthestBehind = 32

// longestSpelling bounds what a pattern may grow to, once its sets are listed.
const longestSpelling = 8 << 20

// Spell returns the pattern in another syntax, with the same numbers for its groups. It
// reports false if the syntax lacks something.
func (p *Pattern) Spell(syntax Syntax) (string, bool) {
	s := speller{syntax: syntax, ok: true}
	s.spell(p.root)
	if syntax != PCRE {
		return s.String(), s.ok
	}
	definitions := ""
	for i, class := range s.shared {
		definitions += fmt.Sprintf("(?<set%d>%s)", i, class)
	}
	if definitions != "" {
		definitions = "(?(DEFINE)" + definitions + ")"
	}
	return "(?-imsx)" + s.String() + definitions, s.ok
}

// MayBeEmpty reports whether the pattern can match without taking a character.
func (p *Pattern) MayBeEmpty() bool { return p.root.mayBeEmpty() }

type speller struct {
	strings.Builder
	syntax  Syntax
	ok      bool
	looking bool     // inside an assertion
	shared  []string // PCRE's large classes, or the outline's assertions
}

// only notes that just some syntaxes have a construct.
func (s *speller) only(syntaxes ...Syntax) { s.ok = s.ok && slices.Contains(syntaxes, s.syntax) }

func (s *speller) group(opener string, subs ...*node) {
	s.WriteString("(" + opener)
	for i, sub := range subs {
		if i > 0 {
			s.WriteByte('|')
		}
		s.spell(sub)
	}
	s.WriteByte(')')
}

func (s *speller) spell(n *node) {
	if s.ok = s.ok && s.Len() <= longestSpelling; !s.ok {
		return
	}
	switch n.op {
	case opSequence:
		for _, sub := range n.subs {
			s.spell(sub)
		}
	case opEither:
		s.group("?:", n.subs...)
	case opSet:
		s.characters(n.set)
	case opRepeat:
		s.repeat(n)
	case opCapture:
		if s.looking {
			s.only(Regexp2, PCRE)
		}
		s.group("", n.subs...)
	case opAtomic:
		s.only(Regexp2, PCRE)
		s.group("?>", n.subs...)
	case opPrevious:
		s.only(Regexp2)
		s.WriteString(`\G`)
	case opCluster:
		s.only(Regexp2, PCRE)
		s.WriteString(`\X`)
	case opReference:
		if s.only(Regexp2, PCRE); n.ignoresCase { // see CheckSubject
			s.only(Regexp2)
		}
		form := map[Syntax]string{Regexp2: `(?%s:\k<%d>)`, PCRE: `(?%s:\g{%d})`}[s.syntax]
		fmt.Fprintf(&s.Builder, form, map[bool]string{true: "i"}[n.ignoresCase], n.group)
	default:
		s.assertion(n)
	}
}

func (s *speller) assertion(n *node) {
	switch {
	case s.syntax == Outline:
		anchors := []string{`\A`, `\z`, `(?m:^)`, `(?m:$)`, `\b`, `\B`}
		exact, _ := (&Pattern{root: n}).Spell(Regexp2)
		i := s.share(exact)
		s.ok = s.ok && i < len(anchors)
		s.WriteString(anchors[i%len(anchors)])
	case n.op == opStart:
		s.WriteString(map[bool]string{true: "^", false: `\A`}[s.syntax == Postgres])
	case n.op == opEnd:
		s.WriteString(map[bool]string{true: "$", false: `\z`}[s.syntax == Postgres])
	case n.op == opBoundary && n.negated:
		s.spell(look("?!", wordBoundary()))
	case n.op == opBoundary:
		s.spell(wordBoundary())
	default:
		if body := n.subs[0]; strings.HasPrefix(n.opener, "?<") {
			s.ok = s.ok && (s.syntax != Postgres || body.longest() <= FarthestBehind/2) && (s.syntax != PCRE || body.isFixed())
		}
		outer := s.looking
		s.looking = true
		s.group(n.opener, n.subs...)
		s.looking = outer
	}
}

// isFixed reports whether n plainly matches text of just one length.
func (n *node) isFixed() bool {
	return n.op == opSet || n.op == opStart || n.op == opSequence && !slices.ContainsFunc(n.subs, func(sub *node) bool { return !sub.isFixed() })
}

// share returns the position of text among the shared ones.
func (s *speller) share(text string) int {
	if !slices.Contains(s.shared, text) {
		s.shared = append(s.shared, text)
	}
	return slices.Index(s.shared, text)
}

func (s *speller) repeat(n *node) {
	greatest := [...]int{Regexp2: greatestCount, PCRE: 1<<16 - 1, Postgres: 255, Outline: 1000}[s.syntax]
	s.ok = s.ok && n.least <= greatest && (n.most <= greatest || n.most == unbounded)
	if sub := n.subs[0]; sub.op == opSet {
		s.spell(sub)
	} else {
		s.group("?:", sub)
	}
	if n.most == unbounded {
		fmt.Fprintf(&s.Builder, "{%d,}", n.least)
	} else {
		fmt.Fprintf(&s.Builder, "{%d,%d}", n.least, n.most)
	}
	if n.lazy && s.syntax != Postgres {
		s.WriteByte('?')
	}
}

func (s *speller) characters(characters set) {
	const large = 40 // PCRE's patterns have little room, so it is given such a class once
	opener, surrogates := "[", set{{0xD800, 0xDFFF}}
	if characters = characters.without(surrogates); len(characters) == 0 {
		opener, characters = "[^", anything
	}
	var b strings.Builder
	for _, bounds := range characters {
		if b.WriteString(s.character(bounds[0])); bounds[1] > bounds[0] {
			b.WriteString("-" + s.character(bounds[1]))
		}
	}
	if class := opener + b.String() + "]"; s.syntax == PCRE && len(characters) > large {
		fmt.Fprintf(&s.Builder, "(?&set%d)", s.share(class))
	} else {
		s.WriteString(class)
	}
}

func (s *speller) character(r rune) string {
	switch {
	case r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)):
		return string(r)
	case s.syntax == Postgres && r > 0xFFFF:
		return fmt.Sprintf(`\U%08X`, r)
	case s.syntax == Postgres:
		return fmt.Sprintf(`\u%04X`, r)
	default:
		return fmt.Sprintf(`\x{%X}`, r)
	}
}
