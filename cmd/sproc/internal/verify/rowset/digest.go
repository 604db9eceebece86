package rowset

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/internal/value"
)

// Hash returns a hash of r that is the same in every process.
func (r Row) Hash() uint64 {
	var h uint64
	for _, c := range r {
		h = c.extend(h)
	}
	return h
}

// extend returns the hash of a sequence whose hash was h, with c added.
func (c Cell) extend(h uint64) uint64 {
	if c.Null {
		return mix(^h)
	}
	text := c.Text
	for h = mix(h + uint64(len(text)) + 1); len(text) >= 8; text = text[8:] {
		h = mix(h ^ binary.LittleEndian.Uint64([]byte(text[:8])))
	}
	var tail [8]byte
	copy(tail[:], text)
	return mix(h ^ binary.LittleEndian.Uint64(tail[:]))
}

// mix is the step of SplitMix64. No two arguments give the same result.
func mix(h uint64) uint64 {
	h += 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}

// Parts is the number of parts into which a [Digest] divides its rows.
const Parts = 256

// A Digest sums up rows in any order. It keeps a sum for each part of them, so that two
// digests tell in which parts their rows differ.
type Digest struct {
	Count int
	Sums  [Parts]uint64
}

// Add counts a row in the part that the hash of its key chooses.
func (d *Digest) Add(key uint64, row Row) {
	d.Count++
	d.Sums[key%Parts] += row.Hash()
}

// Minus returns what d has more than e. That stays the same when the rows of both change alike.
func (d Digest) Minus(e Digest) Digest {
	d.Count -= e.Count
	for i := range d.Sums {
		d.Sums[i] -= e.Sums[i]
	}
	return d
}

// A Sample keeps a few of the rows that it is offered. Which ones depends on the seed
// and on their keys, and not on the order in which they come.
type Sample struct {
	Size int
	Seed uint64
	Rows []Row

	ranks []uint64 // of Rows, ascending
}

// Offer gives the sample a row, with the hash of its key.
func (s *Sample) Offer(key uint64, row Row) {
	rank := mix(key ^ mix(s.Seed))
	if i, _ := slices.BinarySearch(s.ranks, rank); i < s.Size {
		n := min(len(s.ranks)+1, s.Size)
		s.ranks, s.Rows = slices.Insert(s.ranks, i, rank)[:n], slices.Insert(s.Rows, i, row)[:n]
	}
}

// Surplus returns the rows of a that b lacks. A row that a has more often counts that many times.
func Surplus(a, b []Row) (surplus []Row) {
	counts := make(map[uint64]int, len(b))
	for _, row := range b {
		counts[row.Hash()]++
	}
	for _, row := range a {
		if h := row.Hash(); counts[h] > 0 {
			counts[h]--
		} else {
			surplus = append(surplus, row)
		}
	}
	return surplus
}

// A Set sums up a result set, so that it can be compared with or without its order.
type Set struct {
	Columns []Column
	Count   int
	// Rows has the first rows, as many as there was room for.
	Rows []Row

	sum uint64
	// exact has, for each column, the hash of its values in their order. folded is the same
	// for a collation that ignores case, accents and trailing spaces.
	exact, folded []uint64
}

// Add takes the next row. It keeps the row if that fits in room, which it then reduces.
func (s *Set) Add(row Row, room *int) {
	if s.exact == nil {
		s.exact, s.folded = make([]uint64, len(row)), make([]uint64, len(row))
	}
	for i, c := range row {
		s.exact[i] = c.extend(s.exact[i])
		if utf8.ValidString(c.Text) {
			c.Text = value.GeneralCI.Weights(strings.TrimRight(c.Text, " "))
		}
		s.folded[i] = c.extend(s.folded[i])
	}
	if size := row.Size(); s.IsWhole() && size <= *room {
		s.Rows, *room = append(s.Rows, row), *room-size
	}
	s.Count++
	s.sum += row.Hash()
}

// IsWhole reports whether Rows has every row.
func (s *Set) IsWhole() bool { return len(s.Rows) == s.Count }

// SameRows reports whether two sets have the same rows, in any order.
func (s *Set) SameRows(t *Set) bool { return s.Count == t.Count && s.sum == t.sum }

// SameSequence reports whether two sets have the same rows in the same order.
func (s *Set) SameSequence(t *Set) bool { return slices.Equal(s.exact, t.exact) }

// SameColumn reports whether a column has the same values in the same order, in two sets of
// the same size. Unless exact is set, texts that sort as equals count as the same.
func (s *Set) SameColumn(t *Set, column int, exact bool) bool {
	return s.Count == 0 || s.exact[column] == t.exact[column] || !exact && s.folded[column] == t.folded[column]
}

// Fingerprint returns a hash of the columns' names and of the rows in any order.
func (s *Set) Fingerprint() uint64 {
	h := s.sum
	for _, c := range s.Columns {
		h = Cell{Text: c.Name}.extend(h)
	}
	return h
}

// WithSortedLists returns a whole set with the items of some columns sorted. The map has the
// separator of each such column.
func (s *Set) WithSortedLists(separators map[int]string) *Set {
	sorted, room := &Set{Columns: s.Columns}, math.MaxInt
	for _, row := range s.Rows {
		row = slices.Clone(row)
		for i, separator := range separators {
			row[i].Text = strings.Join(slices.Sorted(strings.SplitSeq(row[i].Text, separator)), separator)
		}
		sorted.Add(row, &room)
	}
	return sorted
}
