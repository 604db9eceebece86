package value

import (
	_ "embed"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"
)

// generalCI has a line for each weight of utf8mb4_general_ci that several characters
// share: the weight, a space, and the other characters. Stored indexes are ordered
// by these weights, so they must never change, as Unicode's own tables do.
//
//go:embed general_ci.txt
var generalCI string

// MaxWeighted is the last character that has a weight of its own. All later ones
// weigh as much as [utf8.RuneError].
const MaxWeighted = 0xFFFF

// Weight returns the character that r sorts as when case and accents are ignored.
func Weight(r rune) rune {
	switch {
	case 'a' <= r && r <= 'z':
		return r - 'a' + 'A'
	case r < utf8.RuneSelf:
		return r
	case r > MaxWeighted:
		return utf8.RuneError
	default:
		return rune(weights()[r])
	}
}

// Equals returns in order the characters up to [MaxWeighted] that have r's [Weight].
// The caller must not change the result.
func Equals(r rune) []rune {
	if equals := sharedWeights()[Weight(r)]; equals != nil {
		return equals
	}
	return []rune{Weight(r)}
}

// sharedWeights has the characters of each weight that several have.
var sharedWeights = sync.OnceValue(func() map[rune][]rune {
	groups := map[rune][]rune{}
	for r := range rune(MaxWeighted + 1) {
		if w := Weight(r); w != r {
			groups[w] = append(groups[w], r)
		}
	}
	for w, others := range groups {
		if Weight(w) == w {
			groups[w] = slices.Sorted(slices.Values(append(others, w)))
		}
	}
	return groups
})

var weights = sync.OnceValue(func() *[MaxWeighted + 1]uint16 {
	var table [MaxWeighted + 1]uint16
	for r := range table {
		table[r] = uint16(r)
	}
	for line := range strings.Lines(generalCI) {
		weight, _ := utf8.DecodeRuneInString(line)
		for _, r := range strings.Fields(line)[1] {
			table[r] = uint16(weight)
		}
	}
	return &table
})
