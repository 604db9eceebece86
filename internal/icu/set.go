package icu

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// A set is ranges of characters, each as its first and last. They are in order, and no two
// touch. No method changes one.
type set [][2]rune

func setOf(characters ...rune) (s set) {
	for _, r := range characters {
		s = append(s, [2]rune{r, r})
	}
	return s.with()
}

func tabled(tables ...*unicode.RangeTable) (s set) {
	add := func(first, last, stride rune) {
		if stride == 1 {
			s = append(s, [2]rune{first, last})
			return
		}
		for r := first; r <= last; r += stride {
			s = append(s, [2]rune{r, r})
		}
	}
	for _, t := range tables {
		for _, r := range t.R16 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
		for _, r := range t.R32 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
	}
	return s.with()
}

// with returns the union of sets, which may be out of order.
func (s set) with(others ...set) (union set) {
	all := slices.Concat(append([]set{s}, others...)...)
	slices.SortFunc(all, func(a, b [2]rune) int { return cmp.Compare(a[0], b[0]) })
	for _, r := range all {
		if last := len(union) - 1; last >= 0 && r[0] <= union[last][1]+1 {
			union[last][1] = max(union[last][1], r[1])
		} else {
			union = append(union, r)
		}
	}
	return union
}

func (s set) complement() (others set) {
	next := rune(0)
	for _, r := range s {
		if r[0] > next {
			others = append(others, [2]rune{next, r[0] - 1})
		}
		next = r[1] + 1
	}
	if next <= unicode.MaxRune {
		others = append(others, [2]rune{next, unicode.MaxRune})
	}
	return others
}

func (s set) without(other set) set { return s.complement().with(other).complement() }

func (s set) has(r rune) bool {
	i, _ := slices.BinarySearchFunc(s, r, func(bounds [2]rune, r rune) int { return cmp.Compare(bounds[1], r) })
	return i < len(s) && s[i][0] <= r
}

// cased lists the characters that have another case.
var cased = sync.OnceValue(func() (list []rune) {
	for _, bounds := range tabled(unicode.Lu, unicode.Ll, unicode.Lt, unicode.Other_Lowercase, unicode.Other_Uppercase) {
		for r := bounds[0]; r <= bounds[1]; r++ {
			if unicode.SimpleFold(r) != r {
				list = append(list, r)
			}
		}
	}
	return list
})

// withCases adds every case of each character.
func (s set) withCases() set {
	var others []rune
	for _, bounds := range s {
		i, _ := slices.BinarySearch(cased(), bounds[0])
		for _, r := range cased()[i:] {
			if r > bounds[1] {
				break
			}
			for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
				others = append(others, other)
			}
		}
	}
	return s.with(setOf(others...))
}

var (
	anything    = set{{0, unicode.MaxRune}}
	lineEndings = set{{'\n', '\r'}, {0x85, 0x85}, {0x2028, 0x2029}}
)

// properties has the sets of characters by the loose form of their names.
var properties = sync.OnceValue(func() map[string]func() set {
	m := map[string]func() set{}
	add := func(names string, compute func() set) {
		once := sync.OnceValue(compute)
		for name := range strings.FieldsSeq(names) {
			m[loose(name)] = once
		}
	}
	of := func(tables ...*unicode.RangeTable) func() set { return func() set { return tabled(tables...) } }
	for name, table := range unicode.Properties {
		add(name, of(table))
	}
	for name, table := range unicode.Scripts {
		add(name+" sc="+name+" script="+name, of(table))
	}
	for name, table := range unicode.Categories {
		add(name+" gc="+name+" generalcategory="+name, of(table))
	}
	for alias, name := range unicode.CategoryAliases {
		add(alias+" gc="+alias+" generalcategory="+alias, of(unicode.Categories[name]))
	}
	letters := []*unicode.RangeTable{unicode.L, unicode.Nl, unicode.Other_Alphabetic, unicode.Other_Lowercase, unicode.Other_Uppercase}
	graphic := func() set { return tabled(unicode.White_Space, unicode.Cc, unicode.Cs, unicode.Cn).complement() }
	add("alpha alphabetic", of(letters...))
	add("alnum", func() set { return tabled(letters...).with(tabled(unicode.Nd)) })
	add("word", func() set {
		return tabled(letters...).with(tabled(unicode.M, unicode.Nd, unicode.Pc, unicode.Join_Control))
	})
	add("lower lowercase", of(unicode.Ll, unicode.Other_Lowercase))
	add("upper uppercase", of(unicode.Lu, unicode.Other_Uppercase))
	add("xdigit", of(unicode.Nd, unicode.Hex_Digit))
	add("space wspace", of(unicode.White_Space))
	add("blank", func() set { return tabled(unicode.Zs).with(setOf('\t')) })
	add("graph", graphic)
	add("print", func() set { return graphic().with(tabled(unicode.Zs)) })
	add("graphemeextend", of(unicode.Me, unicode.Mn, unicode.Other_Grapheme_Extend))
	add("ascii inbasiclatin", func() set { return set{{0, unicode.MaxASCII}} })
	add("any all", func() set { return anything })
	add("assigned", func() set { return tabled(unicode.Cn).complement() })
	return m
})

var loosener = strings.NewReplacer(" ", "", "_", "", "-", "")

func loose(name string) string { return loosener.Replace(strings.ToLower(name)) }

// named returns the characters that have a property, or nil if we know of none by that name.
func named(name string) set {
	for _, key := range []string{loose(name), loose(strings.TrimPrefix(name, "Is"))} {
		if compute := properties()[key]; compute != nil {
			return compute()
		}
	}
	return nil
}

// mayBeProperty reports whether ICU may know a name that we do not: that of a block, of a
// value, of a script in four letters, or of one of the rarer properties.
func mayBeProperty(name string) bool {
	const scriptCode = 4
	return strings.Contains(name, "=") || strings.HasPrefix(name, "In") || len(name) == scriptCode ||
		slices.ContainsFunc(strings.Fields("emoji extended case changes default grapheme id xid math java bidi"), func(start string) bool {
			return strings.HasPrefix(loose(name), start)
		})
}
