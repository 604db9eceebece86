package icu

import (
	"math"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/cases"

	"github.com/sproc/sproc/internal/sqlerr"
)

type op uint8

const (
	opSequence  op = iota
	opEither       // the first of subs that leads to a match
	opSet          // one character
	opRepeat       // from least to most times
	opCapture      // a numbered group
	opAtomic       // it gives nothing back
	opLook         // a look ahead or behind, of the kind that opener spells
	opStart        // of the text
	opEnd          // of the text
	opBoundary     // of a word
	opPrevious     // the end of the previous match
	opCluster      // a character with its marks
	opReference    // the text of a group
)

// A node is a part of a pattern.
type node struct {
	op                         op
	subs                       []*node
	set                        set
	least, most, group         int
	lazy, negated, ignoresCase bool
	opener                     string
}

const unbounded = math.MaxInt32

func inOrder(subs ...*node) *node { return &node{op: opSequence, subs: subs} }

func either(subs ...*node) *node {
	if len(subs) == 1 {
		return subs[0]
	}
	return &node{op: opEither, subs: subs}
}

func oneOf(characters set) *node { return &node{op: opSet, set: characters} }

func look(opener string, subs ...*node) *node {
	return &node{op: opLook, opener: opener, subs: []*node{inOrder(subs...)}}
}

// longest returns the most characters that n can match, or look at ahead.
func (n *node) longest() (length int) {
	for _, sub := range n.subs {
		if n.op == opEither {
			length = max(length, sub.longest())
		} else {
			length = int(min(int64(length)+int64(sub.longest()), unbounded))
		}
	}
	switch n.op {
	case opSet:
		return 1
	case opCluster, opReference:
		return unbounded
	case opRepeat:
		return int(min(int64(length)*int64(n.most), unbounded))
	default:
		return length
	}
}

// mayBeEmpty reports whether n can match without taking a character.
func (n *node) mayBeEmpty() bool {
	switch n.op {
	case opSet, opCluster:
		return false
	case opEither:
		return slices.ContainsFunc(n.subs, (*node).mayBeEmpty)
	case opSequence, opCapture, opAtomic, opRepeat:
		return n.op == opRepeat && n.least == 0 || !slices.ContainsFunc(n.subs, func(sub *node) bool { return !sub.mayBeEmpty() })
	default:
		return true
	}
}

var (
	cr, lf = oneOf(setOf('\r')), oneOf(setOf('\n'))
	// outsideCRLF holds everywhere but between the two characters of that line ending.
	outsideCRLF = look("?!", look("?<=", cr), lf)
)

// withCRLF matches one of some characters, among which a CRLF counts as one.
func withCRLF(characters set) *node {
	return either(oneOf(characters.without(cr.set)), inOrder(cr, either(lf, look("?!", lf))))
}

func dot(f Flags) *node {
	switch {
	case f&DotAll != 0:
		return withCRLF(anything)
	case f&UnixLines != 0:
		return oneOf(lf.set.complement())
	default:
		return oneOf(lineEndings.complement())
	}
}

func caret(f Flags) *node {
	switch {
	case f&Multiline == 0:
		return &node{op: opStart}
	case f&UnixLines != 0:
		return look("?<!", oneOf(lf.set.complement()))
	default:
		return look("?=", either(&node{op: opStart}, inOrder(look("?<=", oneOf(lineEndings)), outsideCRLF, oneOf(anything))))
	}
}

func dollar(f Flags) *node {
	last := &node{op: opEnd}
	switch f & (Multiline | UnixLines) {
	case Multiline | UnixLines:
		return look("?!", oneOf(lf.set.complement()))
	case Multiline:
		return look("?=", either(last, inOrder(outsideCRLF, oneOf(lineEndings))))
	case UnixLines:
		return look("?=", either(last, inOrder(lf, last)))
	default:
		return look("?=", either(last, inOrder(outsideCRLF, either(inOrder(cr, lf), oneOf(lineEndings)), last)))
	}
}

// wordBoundary looks past marks and formatting characters. It takes a third one in a row
// for part of a word, since some matchers can look behind only so far.
var wordBoundary = sync.OnceValue(func() *node {
	skipped := named("graphemeextend").with(named("cf"))
	word, mark := oneOf(named("word").without(skipped)), oneOf(skipped)
	after := either(look("?<=", word), look("?<=", word, mark), look("?<=", word, mark, mark), look("?<=", mark, mark, mark))
	return inOrder(look("?!", mark), either(inOrder(after, look("?!", word)), inOrder(look("?!", after), look("?=", word))))
})

// longFolds has the characters whose case folds to several, by those several.
var longFolds = sync.OnceValue(func() map[string][]rune {
	folds, folder := map[string][]rune{}, cases.Fold()
	for _, bounds := range (set{{0xDF, 0x587}, {0x1E96, 0x1FFC}, {0xFB00, 0xFB17}}) {
		for r := bounds[0]; r <= bounds[1]; r++ {
			if folded := folder.String(string(r)); len([]rune(folded)) > 1 {
				folds[folded] = append(folds[folded], r)
			}
		}
	}
	return folds
})

// longestFold is the most characters that one folds to.
const longestFold = 3

// text matches characters in a row.
func (p *parser) text(run []rune, flags Flags) *node {
	n := inOrder()
	if flags&IgnoreCase == 0 {
		for _, r := range run {
			n.subs = append(n.subs, oneOf(setOf(r)))
		}
		return n
	}
	// It is cut wherever no long fold reaches across, as the ways to match a piece multiply.
	const longestPiece = 12
	folded := []rune(cases.Fold().String(strings.ToValidUTF8(string(run), "")))
	for start, i, reach := 0, 0, 0; i < len(folded); i++ {
		for size := 1; size <= longestFold && i+size <= len(folded); size++ {
			if size == 1 || longFolds()[string(folded[i:i+size])] != nil {
				reach = max(reach, i+size)
			}
		}
		if reach-start > longestPiece {
			p.unsupported("ignoring the case of '" + string(folded[start:reach]) + "'")
			break
		}
		if reach == i+1 {
			n.subs, start = append(n.subs, anyCase(folded[start:reach])), reach
		}
	}
	return n
}

// anyCase matches all text that folds to some.
func anyCase(folded []rune) *node {
	if len(folded) == 0 {
		return inOrder()
	}
	ways := []*node{inOrder(oneOf(setOf(folded[0]).withCases()), anyCase(folded[1:]))}
	for size := 2; size <= min(longestFold, len(folded)); size++ {
		if whole := longFolds()[string(folded[:size])]; whole != nil {
			ways = append(ways, inOrder(oneOf(setOf(whole...)), anyCase(folded[size:])))
		}
	}
	return either(ways...)
}

// CheckSubject returns error 1235 if another matcher might misjudge some text. ICU lets a
// back reference to ß match ss, while those fold one character at a time.
func (p *Pattern) CheckSubject(text string) error {
	if p.foldsReference && utf8.RuneCountInString(cases.Fold().String(text)) != utf8.RuneCountInString(text) {
		return sqlerr.NotSupported.New("a back reference that ignores case, in text with a letter such as ß")
	}
	return nil
}
