// Package icu reads the regular expressions of ICU, which are MySQL 8's, and spells them
// for other matchers.
//
// No matcher that we can use has ICU's syntax, its sets of characters, its line endings or
// its folding of case. So a pattern is reduced to the few constructs that all matchers
// read alike, with every set of characters listed.
package icu

import (
	"slices"
	"strings"
	"unicode"

	"github.com/sproc/sproc/internal/sqlerr"
)

// Flags are the modes of matching.
type Flags uint8

// The flags.
const (
	IgnoreCase Flags = 1 << iota
	Multiline        // ^ and $ also match at line endings
	DotAll           // the dot also matches a line ending
	UnixLines        // only a line feed ends a line
	comments         // white space and # comments are skipped
)

// With returns f as MySQL's match_type changes it, and whether that is valid.
func (f Flags) With(matchType string) (Flags, bool) {
	for _, letter := range matchType {
		flag, ok := map[rune]Flags{'c': 0, 'i': IgnoreCase, 'm': Multiline, 'n': DotAll, 'u': UnixLines}[letter]
		if !ok {
			return f, false
		}
		if f |= flag; letter == 'c' {
			f &^= IgnoreCase
		}
	}
	return f, true
}

// A Pattern is a regular expression that has been read. It is immutable.
type Pattern struct {
	root   *node
	groups int
	names  map[string]int
	// foldsReference is set if a back reference ignores case.
	foldsReference bool
}

// Limits on a pattern.
const (
	longestPattern = 1 << 16
	deepestGroup   = 100
	greatestCount  = 1<<24 - 1
)

// Parse reads a pattern. Its errors are MySQL's, or 1235 for what we lack.
func Parse(source string, flags Flags) (*Pattern, error) {
	switch {
	case source == "":
		return nil, sqlerr.RegexpArgument.New()
	case len(source) > longestPattern:
		return nil, sqlerr.RegexpTooBig.New()
	}
	p := parser{Pattern: &Pattern{names: map[string]int{}}, source: []rune(source), flags: flags}
	if p.root = p.alternatives(); p.peek().is(')') {
		p.fail(sqlerr.RegexpParentheses.New())
	}
	if p.greatestReference > p.groups {
		p.fail(sqlerr.RegexpBackReference.New())
	}
	return p.Pattern, p.err
}

type parser struct {
	*Pattern
	source            []rune
	at                int
	quoting           bool // between \Q and \E
	flags             Flags
	depth             int
	greatestReference int
	err               error // the first; after it, the pattern seems to end
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
	p.at = len(p.source)
}

// unexpected fails at the character that was read last.
func (p *parser) unexpected() {
	before := string(p.source[:p.at])
	p.fail(sqlerr.RegexpSyntax.New(1+strings.Count(before, "\n"), len([]rune(before[strings.LastIndex(before, "\n")+1:]))))
}

func (p *parser) unsupported(construct string) {
	p.fail(sqlerr.NotSupported.New(construct + " in a regular expression"))
}

// A token is a character of the pattern. A quoted one stands for itself.
type token struct {
	r      rune
	quoted bool
}

const end = -1

func (t token) is(r rune) bool { return t.r == r && !t.quoted }

func (t token) isAny(characters string) bool {
	return !t.quoted && t.r != end && strings.ContainsRune(characters, t.r)
}

// raw reads a character as it is.
func (p *parser) raw() rune {
	if p.at == len(p.source) {
		return end
	}
	p.at++
	return p.source[p.at-1]
}

func (p *parser) acceptRaw(text string) bool {
	wanted := []rune(text)
	found := slices.Equal(p.source[p.at:min(p.at+len(wanted), len(p.source))], wanted)
	if found {
		p.at += len(wanted)
	}
	return found
}

// next reads a token. It resolves the escapes that stand for one character, and leaves any
// other as a backslash, with its letter still to be read.
func (p *parser) next() token {
	for {
		switch {
		case p.quoting && p.acceptRaw(`\E`), !p.quoting && p.acceptRaw(`\Q`):
			p.quoting = !p.quoting
			continue
		case p.quoting:
			return token{p.raw(), true}
		}
		switch r := p.raw(); {
		case r == '\\':
			return p.escapedCharacter()
		case p.flags&comments == 0 || r != '#' && !unicode.Is(unicode.Pattern_White_Space, r):
			return token{r: r}
		case r == '#':
			for r != end && !lineEndings.has(r) {
				r = p.raw()
			}
		}
	}
}

func (p *parser) peek() token {
	ahead := *p
	return ahead.next()
}

func (p *parser) accept(r rune) bool {
	found := p.peek().is(r)
	if found {
		p.next()
	}
	return found
}

// alternatives reads sequence {"|" sequence}.
func (p *parser) alternatives() *node {
	branches := []*node{p.sequence()}
	for p.accept('|') {
		branches = append(branches, p.sequence())
	}
	return either(branches...)
}

// sequence reads terms. Characters in a row fold their case together, so that ss matches ß.
func (p *parser) sequence() *node {
	var terms []*node
	var run []rune
	for t := p.peek(); t.r != end && !t.isAny("|)"); t = p.peek() {
		flags := p.flags
		term, literal, repeatable := p.atom()
		quantified := p.peek().isAny("*+?{")
		if term == nil && !quantified {
			run = append(run, literal)
			continue
		}
		if term == nil {
			term = p.text([]rune{literal}, flags)
		}
		if quantified && repeatable {
			term = p.quantified(term)
		}
		terms, run = append(terms, p.text(run, flags), term), nil
	}
	return inOrder(append(terms, p.text(run, p.flags))...)
}

// atom reads what a quantifier may follow. For a single character it returns no node.
func (p *parser) atom() (n *node, literal rune, repeatable bool) {
	switch t := p.next(); {
	case t.isAny("*+?{}"):
		p.unexpected()
		return inOrder(), 0, false
	case t.is('('):
		n, repeatable = p.group()
		return n, 0, repeatable
	case t.is('['):
		return oneOf(p.class()), 0, true
	case t.is('.'):
		return dot(p.flags), 0, true
	case t.is('^'):
		return caret(p.flags), 0, true
	case t.is('$'):
		return dollar(p.flags), 0, true
	case t.is('\\'):
		return p.escape()
	default:
		return nil, t.r, true
	}
}

// quantified reads ("*" | "+" | "?" | "{" n ["," [m]] "}") ["?" | "+"].
func (p *parser) quantified(term *node) *node {
	n := &node{op: opRepeat, subs: []*node{term}, most: unbounded}
	switch p.next().r {
	case '+':
		n.least = 1
	case '?':
		n.most = 1
	case '{':
		if n.least = p.count(); !p.accept(',') {
			n.most = n.least
		} else if !p.peek().is('}') {
			n.most = p.count()
		}
		if !p.accept('}') {
			p.fail(sqlerr.RegexpInterval.New())
		} else if n.most < n.least {
			p.fail(sqlerr.RegexpMaxBelowMin.New())
		}
	}
	if n.lazy = p.accept('?'); !n.lazy && p.accept('+') {
		return &node{op: opAtomic, subs: []*node{n}}
	}
	return n
}

const digits = "0123456789"

func (p *parser) count() (n int) {
	if !p.peek().isAny(digits) {
		p.fail(sqlerr.RegexpInterval.New())
	}
	for p.peek().isAny(digits) {
		if n = 10*n + int(p.next().r-'0'); n > greatestCount {
			p.fail(sqlerr.RegexpNumberTooBig.New())
		}
	}
	return n
}

// group reads what follows "(".
func (p *parser) group() (n *node, repeatable bool) {
	if !p.accept('?') {
		return p.capture(), true
	}
	switch t := p.next(); {
	case t.is(':'):
		return p.body(p.flags), true
	case t.is('>'):
		return &node{op: opAtomic, subs: []*node{p.body(p.flags)}}, true
	case t.isAny("=!"):
		return look("?"+string(t.r), p.body(p.flags)), false
	case t.is('<') && p.peek().isAny("=!"):
		kind := "?<" + string(p.next().r)
		body := p.body(p.flags)
		if body.longest() == unbounded {
			p.fail(sqlerr.RegexpLookBehind.New())
		}
		return look(kind, body), false
	case t.is('<') && isNameStart(p.peek().r):
		name := p.name()
		if p.names[name] > 0 {
			p.fail(sqlerr.RegexpGroupName.New())
		}
		p.names[name] = p.groups + 1
		return p.capture(), true
	case t.is('<'):
		p.next()
	case t.is('#'):
		for t = p.next(); !t.is(')') && p.err == nil; t = p.next() {
			if t.r == end {
				p.fail(sqlerr.RegexpParentheses.New())
			}
		}
		return inOrder(), false
	case t.isAny("idmsuwx-"):
		return p.flagged(t)
	case t.isAny("({"):
		p.fail(sqlerr.RegexpUnimplemented.New())
	}
	p.unexpected()
	return inOrder(), false
}

func (p *parser) capture() *node {
	p.groups++
	return &node{op: opCapture, subs: []*node{p.body(p.flags)}}
}

// body reads alternatives ")" under flags of their own.
func (p *parser) body(flags Flags) *node {
	outer := p.flags
	if p.flags, p.depth = flags, p.depth+1; p.depth > deepestGroup {
		p.fail(sqlerr.RegexpTooBig.New())
	}
	n := p.alternatives()
	if !p.accept(')') {
		p.fail(sqlerr.RegexpParentheses.New())
	}
	p.flags, p.depth = outer, p.depth-1
	return n
}

// flagged reads the rest of "(?" letters ["-" letters] (")" | ":" body), of which t is the first.
func (p *parser) flagged(t token) (n *node, repeatable bool) {
	flags, on := p.flags, true
	for ; t.isAny("idmsuwx-"); t = p.next() {
		switch flag := map[rune]Flags{'i': IgnoreCase, 'd': UnixLines, 'm': Multiline, 's': DotAll, 'x': comments}[t.r]; {
		case t.r == '-':
			on = false
		case t.r == 'w' && on:
			p.unsupported("the flag w")
		case on:
			flags |= flag
		default:
			flags &^= flag
		}
	}
	if t.is(':') {
		return p.body(flags), true
	}
	if p.flags = flags; !t.is(')') {
		p.fail(sqlerr.RegexpFlag.New())
	}
	return inOrder(), false
}

func isNameStart(r rune) bool { return r < unicode.MaxASCII && unicode.IsLetter(r) }

// name reads the name of a group, and the ">" after it.
func (p *parser) name() string {
	var name []rune
	for t := p.peek(); isNameStart(t.r) || t.isAny(digits); t = p.peek() {
		name = append(name, p.next().r)
	}
	if !p.accept('>') {
		p.fail(sqlerr.RegexpGroupName.New())
	}
	return string(name)
}
