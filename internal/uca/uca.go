// Package uca compares text by the Unicode Collation Algorithm, as MySQL's collations do:
// no character is skipped for being punctuation, text is not normalised, and each
// character is weighed by itself, without contractions.
//
// It has tables of its own, because a library follows each new version of Unicode, while
// MySQL's collations and the indexes that we store must keep their order for good.
//
// A weight is a character, so that a sort key is valid UTF-8 which a backend can compute
// and store as text. Each level has its own range of characters.
package uca

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// A Level is a kind of difference between texts. A later one counts only if there is none
// of an earlier one.
type Level int

// The levels.
const (
	Primary   Level = iota // letters
	Secondary              // accents
	Tertiary               // case and width
)

// Range returns the least and the greatest weight of a level.
func (l Level) Range() (least, greatest rune) {
	r := [...][2]rune{{0x200, unicode.MaxRune}, {0x50, 0x1FF}, {0x24, 0x4F}}[l]
	return r[0], r[1]
}

// offsets move the weights of the tables into the range of their level.
var offsets = [...]rune{Primary: 0, Secondary: 0x30, Tertiary: 0x22}

const (
	// Plain is the secondary and tertiary weight of a small letter without an accent.
	Plain = "P$"
	// Separator stands between the levels of a key, and sorts before every weight.
	Separator = "!"
)

// A Collator is one collation. Its exported fields must not change once it is in use.
type Collator struct {
	*Version
	// Strength is the last level that counts.
	Strength Level
	// Padded is set if the shorter text counts as padded with spaces. Such a collator has
	// only the primary level. In its keys, a space weighs ' ' and what sorts before it less.
	Padded bool
	// Tailoring has a language's rules, between spaces. "n<ñ" makes a letter of ñ, which
	// follows every word that begins with n, and "ae=ä" weighs ä as those letters. A rule
	// can go on, as in "z<ź<ż", and holds for capitals too.
	Tailoring string

	once     sync.Once
	tailored table
	space    rune                  // the primary weight
	ascii    [utf8.RuneSelf]string // the weights that are needed most

	groupOnce sync.Once
	groups    map[string][]rune // see Equals
}

func (c *Collator) prepare() {
	const afterAllLetters = 0x7F00
	c.space, _ = utf8.DecodeRuneInString(c.weights(' '))
	c.tailored = table{}
	for rule := range strings.FieldsSeq(c.Tailoring + " " + strings.ToUpper(c.Tailoring)) {
		var base, suffix string
		at, place := strings.IndexAny(rule, "<="), rune(afterAllLetters)
		for _, r := range rule[:at] {
			base += c.weights(r)
		}
		for _, r := range rule[at:] {
			if r == '<' {
				suffix, place = string(place)+Plain, place+1
			} else if r != '=' {
				c.tailored[r] = base + suffix
			}
		}
	}
	for r := range c.ascii {
		c.ascii[r] = c.allWeights(rune(r))
	}
}

func (c *Collator) allWeights(r rune) string {
	if weights, ok := c.tailored[r]; ok {
		return weights
	}
	return c.weights(r)
}

// kept returns those of some weights that count.
func (c *Collator) kept(weights string) string {
	least, _ := c.Strength.Range()
	return strings.Map(func(w rune) rune {
		if w < least {
			return -1
		}
		return c.inKey(w)
	}, weights)
}

func (c *Collator) inKey(w rune) rune {
	if c.Padded && w <= c.space {
		return w - c.space + ' '
	}
	return w
}

// Weights returns those of a character, of all the levels that count, mixed.
func (c *Collator) Weights(r rune) string {
	c.once.Do(c.prepare)
	return c.kept(c.allWeights(r))
}

// Listed returns in order the characters whose weights do not follow from the rules of [Version].
func (c *Collator) Listed() iter.Seq[rune] {
	return slices.Values(slices.Sorted(maps.Keys(c.table())))
}

// A scanner reads the weights of text at one level.
type scanner struct {
	*Collator
	text, pending   string
	least, greatest rune
}

func (c *Collator) scan(text string, level Level) scanner {
	least, greatest := level.Range()
	return scanner{Collator: c, text: text, least: least, greatest: greatest}
}

// next returns the next weight, or 0 at the end.
func (s *scanner) next() rune {
	for {
		for s.pending != "" {
			w, size := utf8.DecodeRuneInString(s.pending)
			if s.pending = s.pending[size:]; s.least <= w && w <= s.greatest {
				return s.inKey(w)
			}
		}
		if s.text == "" {
			return 0
		}
		r, size := utf8.DecodeRuneInString(s.text)
		if s.text = s.text[size:]; r < utf8.RuneSelf {
			s.pending = s.ascii[r]
		} else {
			s.pending = s.allWeights(r)
		}
	}
}

// Compare returns -1, 0 or 1 as a sorts before, with or after b.
func (c *Collator) Compare(a, b string) int {
	c.once.Do(c.prepare)
	for a != "" && b != "" && a[0] == b[0] && a[0] < utf8.RuneSelf {
		a, b = a[1:], b[1:]
	}
	for level := Primary; level <= c.Strength && a != b; level++ {
		left, right := c.scan(a, level), c.scan(b, level)
		for x, y := left.next(), right.next(); x != 0 || y != 0; x, y = left.next(), right.next() {
			if c.Padded {
				x, y = cmp.Or(x, ' '), cmp.Or(y, ' ')
			}
			if x != y {
				return cmp.Compare(x, y)
			}
		}
	}
	return 0
}

// Key returns the weights of text, level by level. Keys compare as their texts do, but
// for the padding of a padded collator.
func (c *Collator) Key(text string) string {
	c.once.Do(c.prepare)
	var key strings.Builder
	for level := Primary; level <= c.Strength; level++ {
		if level > Primary {
			key.WriteString(Separator)
		}
		s := c.scan(text, level)
		for w := s.next(); w != 0; w = s.next() {
			key.WriteRune(w)
		}
	}
	return key.String()
}

// Equals returns in order the characters that have the same key as r, which LIKE
// does not tell from it. It leaves out those after [Version.Last]. The caller must not
// change the result.
func (c *Collator) Equals(r rune) []rune {
	c.groupOnce.Do(c.group)
	if equals := c.groups[c.Key(string(r))]; equals != nil {
		return equals
	}
	return []rune{r}
}

func (c *Collator) group() {
	c.groups = map[string][]rune{}
	add := func(r rune) {
		key := c.Key(string(r))
		if at, found := slices.BinarySearch(c.groups[key], r); !found {
			c.groups[key] = slices.Insert(c.groups[key], at, r)
		}
	}
	for r := range c.Listed() {
		add(r)
		// It may be a variant of an ideograph, which is then its last weight.
		if last, size := utf8.DecodeLastRuneInString(c.Weights(r)); size > 0 && c.Key(string(last)) == c.Key(string(r)) {
			add(last)
		}
	}
	for r := rune(FirstSyllable); c.Hangul && r <= LastSyllable; r++ {
		if c.groups[c.Key(string(r))] != nil {
			add(r)
		}
	}
}

// Text returns some text that has the primary weights of a key, for a message.
func (c *Collator) Text(key string) string {
	c.once.Do(c.prepare)
	letters := map[rune]rune{}
	for r := range c.Listed() {
		s := c.scan(string(r), Primary)
		if w := s.next(); s.next() == 0 && letters[w] == 0 {
			letters[w] = r
		}
	}
	primaries, _, _ := strings.Cut(key, Separator)
	inBlock := false
	return strings.Map(func(w rune) rune {
		if inBlock {
			inBlock = false
			return w
		}
		if inBlock = tangut <= w && w <= unassigned; inBlock {
			return -1
		}
		return cmp.Or(letters[w], w)
	}, primaries)
}
