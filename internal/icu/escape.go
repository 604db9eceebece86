package icu

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/sproc/sproc/internal/sqlerr"
)

// escapedCharacter reads what follows a backslash, if that stands for one character by its code.
func (p *parser) escapedCharacter() token {
	const letters, controls = "aefnrt", "\a\x1b\f\n\r\t"
	r, ok := p.raw(), true
	switch {
	case r == end:
		r, ok = '\\', false
	case strings.ContainsRune(letters, r):
		r = rune(controls[strings.IndexRune(letters, r)])
	case r == 'c' && p.at < len(p.source):
		r = p.raw() & 0x1F
	case r == '0':
		if r, ok = p.code(8, 1, 3); r > 0xFF {
			r, p.at = r>>3, p.at-1
		}
	case r == 'x' && p.acceptRaw("{"):
		r, ok = p.code(16, 1, 8)
		ok = ok && p.acceptRaw("}")
	case r == 'x':
		r, ok = p.code(16, 1, 2)
	case r == 'u':
		r, ok = p.code(16, 4, 4)
	case r == 'U':
		r, ok = p.code(16, 8, 8)
	default:
		p.at--
		return token{r: '\\'}
	}
	if !ok {
		p.fail(sqlerr.RegexpEscape.New())
	}
	return token{r, true}
}

// code reads the digits of a code point.
func (p *parser) code(base, least, most int) (r rune, ok bool) {
	n := 0
	for ; n < most && p.at < len(p.source) && r <= unicode.MaxRune; n, p.at = n+1, p.at+1 {
		digit, err := strconv.ParseUint(string(p.source[p.at]), base, 8)
		if err != nil {
			break
		}
		r = r*rune(base) + rune(digit)
	}
	return r, n >= least && r <= unicode.MaxRune
}

// escape reads what follows any other backslash outside a class. Its results are those of atom.
func (p *parser) escape() (n *node, literal rune, repeatable bool) {
	r := p.raw()
	if characters, ok := p.escapedSet(r); ok {
		return oneOf(characters), 0, true
	}
	switch r {
	case 'A':
		return &node{op: opStart}, 0, false
	case 'z':
		return &node{op: opEnd}, 0, false
	case 'Z':
		return dollar(0), 0, false
	case 'b', 'B':
		return &node{op: opBoundary, negated: r == 'B'}, 0, false
	case 'G':
		return &node{op: opPrevious}, 0, false
	case 'R':
		return withCRLF(lineEndings), 0, true
	case 'X':
		return &node{op: opCluster}, 0, true
	case 'k':
		group := 0
		if p.accept('<') {
			group = p.names[p.name()]
		}
		if group == 0 {
			p.fail(sqlerr.RegexpGroupName.New())
		}
		return p.reference(group), 0, true
	}
	if r < '1' || r > '9' {
		return nil, r, true
	}
	group := int(r - '0') // it takes only as many digits as there are groups so far
	for group < p.groups && p.peek().isAny(digits) {
		group = 10*group + int(p.next().r-'0')
	}
	return p.reference(group), 0, true
}

func (p *parser) reference(group int) *node {
	p.greatestReference = max(p.greatestReference, group)
	p.foldsReference = p.foldsReference || p.flags&IgnoreCase != 0
	return &node{op: opReference, group: group, ignoresCase: p.flags&IgnoreCase != 0}
}

// escapedSet returns the characters that a backslash and r stand for, if that is a class.
func (p *parser) escapedSet(r rune) (characters set, ok bool) {
	switch r {
	case 'd', 'D':
		characters = named("digit")
	case 'h', 'H':
		characters = named("blank")
	case 's', 'S':
		characters = named("space")
	case 'v', 'V':
		characters = lineEndings
	case 'w', 'W':
		characters = named("word")
	case 'p', 'P':
		name, closed := "", false
		if p.acceptRaw("{") {
			name, closed = p.until('}')
		}
		if !closed {
			p.fail(sqlerr.RegexpArgument.New())
		}
		characters = p.property(name)
	case 'N':
		p.unsupported(`\N`)
	default:
		return nil, false
	}
	if unicode.IsUpper(r) {
		characters = characters.complement()
	}
	return characters, true
}

// until reads the text before a character, and that character.
func (p *parser) until(last rune) (text string, found bool) {
	start := p.at
	r := p.raw()
	for r != last && r != end {
		r = p.raw()
	}
	return strings.TrimSuffix(string(p.source[start:p.at]), string(last)), r == last
}

func (p *parser) property(name string) set {
	characters := named(name)
	switch {
	case characters == nil && mayBeProperty(name):
		p.unsupported("the property " + name)
	case characters == nil:
		p.fail(sqlerr.RegexpArgument.New())
	}
	return p.closed(characters)
}

// closed adds the other cases of characters, where case is ignored.
func (p *parser) closed(characters set) set {
	if p.flags&IgnoreCase == 0 {
		return characters
	}
	return characters.withCases()
}

// class reads what follows "[": a POSIX name, or ["^"] members {("&&" | "--") members} "]".
func (p *parser) class() set {
	if characters, ok := p.posixClass(); ok {
		return characters
	}
	if p.depth++; p.depth > deepestGroup {
		p.fail(sqlerr.RegexpTooBig.New())
	}
	negated := p.accept('^')
	characters := p.members(true)
	for t := p.next(); !t.is(']') && p.err == nil; t = p.next() {
		if t.r == end {
			p.fail(sqlerr.RegexpBracket.New())
		}
		if p.next(); p.peek().isAny("]&-") {
			p.next()
			p.unexpected()
		}
		characters = combine(t.r, characters, p.members(false))
	}
	if p.depth--; negated {
		return characters.complement()
	}
	return characters
}

func combine(operator rune, a, b set) set {
	if operator == '&' {
		b = b.complement()
	}
	return a.without(b)
}

// posixClass reads ":" ["^"] name ":]", if that comes next.
func (p *parser) posixClass() (characters set, ok bool) {
	ahead := *p
	if !ahead.acceptRaw(":") {
		return nil, false
	}
	negated := ahead.acceptRaw("^")
	name, found := ahead.until(':')
	if !found || name == "" || !ahead.acceptRaw("]") {
		return nil, false
	}
	p.at = ahead.at
	if characters = p.property(name); negated {
		characters = characters.complement()
	}
	return characters, true
}

// atOperator reports whether "&&" or "--" comes next.
func (p *parser) atOperator() bool {
	ahead := *p
	t := ahead.next()
	return t.isAny("&-") && ahead.next() == t
}

// members reads characters, ranges and classes. At the start of a class, "]" is a character.
func (p *parser) members(atStart bool) set {
	var literals, classes set
	afterClass := false
	for ; p.peek().r != end && (atStart || !p.peek().is(']') && !p.atOperator()); atStart = false {
		if p.atOperator() {
			p.next()
			p.next()
			p.next()
			p.unexpected()
		}
		t, wasClass := p.next(), afterClass
		if afterClass = t.is('['); afterClass {
			classes = classes.with(p.class())
			continue
		}
		if t.isAny("&-") && wasClass && p.accept('[') { // between two classes, one sign is enough
			literals, classes, afterClass = nil, combine(t.r, classes.with(p.closed(literals)), p.class()), true
			continue
		}
		if t.is('\\') {
			t.r = p.raw()
			if characters, ok := p.escapedSet(t.r); ok {
				classes, afterClass = classes.with(characters), t.r == 'p' || t.r == 'P'
				continue
			}
		}
		literals = literals.with(set{{t.r, p.rangeEnd(t.r)}})
	}
	return classes.with(p.closed(literals))
}

// rangeEnd reads "-" character, if that comes next, and otherwise returns first.
func (p *parser) rangeEnd(first rune) rune {
	ahead := *p
	if !ahead.next().is('-') || ahead.peek().isAny("-[]") {
		return first
	}
	p.next()
	last := p.next()
	if last.is('\\') {
		if last.r = p.raw(); strings.ContainsRune("dDsSwW", last.r) {
			p.unexpected()
		}
	}
	if last.r < first {
		p.fail(sqlerr.RegexpRange.New())
	}
	return last.r
}
