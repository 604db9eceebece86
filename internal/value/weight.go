package value

import (
	_ "embed"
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
