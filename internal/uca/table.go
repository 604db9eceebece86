package uca

import (
	_ "embed"
	"strconv"
	"strings"
	"sync"
	"unicode"
)

// A table has a line for each character, or for a run of characters whose first primary
// weight rises by one. After the code points come the collation elements, each as
// primary.secondary.tertiary in hexadecimal, or as just the primary weight if the others
// are 20 and 2. Stored indexes are ordered by these weights, so they must never change.
var (
	//go:embed 400.txt
	table400 string
	//go:embed 520.txt
	table520 string
	//go:embed 900.txt
	table900 string
)

// A Version is an edition of the algorithm, as MySQL implements it.
type Version struct {
	// Blocks are the characters that sort by their code points unless the table has them.
	// The first block that holds a character counts.
	Blocks []Block
	// Last is the last character that is told from others. Later ones weigh [Replacement].
	Last rune
	// Hangul is set if a syllable weighs as much as its letters.
	Hangul bool

	table func() table
}

// A Block is a range of characters. Each has two primary weights: Lead, and itself.
type Block struct{ First, Last, Lead rune }

// Replacement is the weight of U+FFFD in version 9.0.0, and the greatest there.
const Replacement = 0xFFFD

// The leading weights of the blocks.
const (
	tangut     = 0xFB00
	commonHan  = 0xFB40
	rareHan    = 0xFB80
	unassigned = 0xFBC0
)

var earlyBlocks = []Block{{0x4E00, 0x9FA5, commonHan}, {0x3400, 0x4DB5, rareHan}, {0, unicode.MaxRune, unassigned}}

// The versions.
var (
	V400 = &Version{Blocks: earlyBlocks, Last: 0xFFFF, table: load(table400)}
	V520 = &Version{Blocks: earlyBlocks, Last: unicode.MaxRune, table: load(table520)}
	V900 = &Version{Last: unicode.MaxRune, Hangul: true, table: load(table900), Blocks: []Block{
		{0x4E00, 0x9FD5, commonHan}, {0xFA0E, 0xFA29, commonHan},
		{0x3400, 0x4DB5, rareHan}, {0x20000, 0x2A6D6, rareHan}, {0x2A700, 0x2B734, rareHan},
		{0x2B740, 0x2B81D, rareHan}, {0x2B820, 0x2CEA1, rareHan},
		{0x17000, 0x18AFF, tangut}, {0, unicode.MaxRune, unassigned},
	}}
)

// The syllables of Hangul, which are every combination of three kinds of letter.
const (
	FirstSyllable = 0xAC00
	LastSyllable  = 0xD7A3

	firstInitial, firstVowel, firstFinal = 0x1100, 0x1161, 0x11A8
	vowels, finals                       = 21, 28 // the first final is none
)

// A table has the weights of characters at all levels, in one string each.
type table map[rune]string

func load(source string) func() table {
	return sync.OnceValue(func() table {
		t := make(table, strings.Count(source, "\n")*3)
		for line := range strings.Lines(source) {
			if line[0] != '#' {
				t.add(strings.Fields(line))
			}
		}
		return t
	})
}

func (t table) add(fields []string) {
	var weights []rune
	for _, element := range fields[1:] {
		primary, rest, found := strings.Cut(element, ".")
		if !found {
			rest = "20.2"
		}
		secondary, tertiary, _ := strings.Cut(rest, ".")
		for level, w := range [...]rune{hexadecimal(primary), hexadecimal(secondary), hexadecimal(tertiary)} {
			if w != 0 {
				weights = append(weights, w+offsets[level])
			}
		}
	}
	first, last, _ := strings.Cut(fields[0], "-")
	for r, end := hexadecimal(first), max(hexadecimal(first), hexadecimal(last)); r <= end; r++ {
		if t[r] = string(weights); len(weights) > 0 {
			weights[0]++
		}
	}
}

func hexadecimal(digits string) rune {
	n, _ := strconv.ParseInt(digits, 16, 32) // the tables are well formed, and no digits are 0
	return rune(n)
}

// weights returns those of a character at all levels.
func (v *Version) weights(r rune) string {
	t := v.table()
	if weights, ok := t[r]; ok {
		return weights
	}
	if n := r - FirstSyllable; v.Hangul && n >= 0 && r <= LastSyllable {
		weights := t[firstInitial+n/finals/vowels] + t[firstVowel+n/finals%vowels]
		if n%finals > 0 {
			weights += t[firstFinal+n%finals-1]
		}
		return weights
	}
	for _, b := range v.Blocks {
		if b.First <= r && r <= min(b.Last, v.Last) {
			return string(b.Lead) + Plain + string(r)
		}
	}
	return string(rune(Replacement)) + Plain
}
