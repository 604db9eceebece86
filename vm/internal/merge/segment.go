package merge

import (
	"math"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// maxRuns is the most in one statement.
const maxRuns = 512

// A segment is a range of items in which only the order within each group matters, and
// that of a parent's group and its child's. It has both ends of a subtransaction, or neither.
type segment struct {
	start, end int
	groups     []*group // in the order of their first items
}

// A group is the runs of one statement in a segment.
type group struct {
	*form
	runs []*item
	// positions are those of the runs in the batch.
	positions []int
	bytes     int
	// generates is set if the server gives the rows their keys.
	generates bool
	// firstKey is the one that the first must get for the guesses to be right, or 0 if there are none.
	firstKey int64
	// repeats is set if two runs may find the same row. Until then, sought has what they look for.
	repeats bool
	sought  map[string]bool
	// rowsOf is set if the table has other groups. All their runs must be rows of that statement.
	rowsOf uint64
	// parents has, for each foreign key, the group that inserts its parents, or nil.
	parents []*group
}

// saves reports whether merging the segment could take fewer round trips than it has items.
func (s *segment) saves() bool { return len(s.groups) > 0 && s.end-s.start > len(s.groups)+1 }

// segment returns the longest that starts a range, which may be empty.
func (f *flush) segment(from, to int) (*segment, error) {
	if err := f.readLimits(); err != nil {
		return nil, err
	}
	s := &segment{start: from, end: from}
	open := false
	at := from
	for ; at < to; at++ {
		it := &f.items[at]
		if it.Bracket == Closes && !open || it.Checks != nil && it.checked < from {
			break
		}
		if it.Bracket != NoBracket {
			open = it.Bracket == Opens
		} else if added, err := f.add(s, at); err != nil {
			return nil, err
		} else if !added {
			break
		}
		if !open {
			s.end = at + 1
		}
	}
	if end := min(s.end, s.firstOrphan()); end < at && len(s.groups) > 0 {
		return f.segment(from, end)
	}
	return s, nil
}

// add adds an item to its group, unless it reports false.
func (f *flush) add(s *segment, at int) (bool, error) {
	it := &f.items[at]
	if it.Checks != nil { // its insert's group sees to it
		return true, nil
	}
	form, err := f.formOf(it)
	if form == nil {
		return false, err
	}
	generates, known := form.generates(it.Params)
	// A row that is not inserted uses up its key if it is alone, and leaves it to the next if it is not.
	if !known || generates && !form.insert.plain {
		return false, nil
	}
	if form.insert != nil && it.RowOf == 0 && !it.Mode.Strict() && !form.fits(it.Params) {
		return false, nil
	}
	if i := slices.IndexFunc(s.groups, func(g *group) bool { return g.form == form }); i >= 0 {
		return s.groups[i].generates == generates && s.groups[i].add(it, at, f.limits), nil
	}
	g := &group{form: form, generates: generates, sought: map[string]bool{}}
	for _, earlier := range s.groups {
		if independent, err := f.areIndependent(earlier, g, it); !independent {
			return false, err
		}
	}
	if !g.add(it, at, f.limits) {
		return false, nil
	}
	s.groups = append(s.groups, g)
	for _, key := range g.table.ForeignKeys {
		var parent *group
		if i := slices.IndexFunc(s.groups, func(p *group) bool { return p.insert != nil && key.Parent.Same(p.table.Name) }); i >= 0 && g.checks(key) {
			parent = s.groups[i]
		}
		g.parents = append(g.parents, parent)
	}
	return true, nil
}

func (g *group) add(it *item, at int, l *limits) bool {
	bytes := len(it.request.SQL) + 48*len(it.Params)
	for _, v := range it.request.Args {
		bytes += len(v.Held())
	}
	if len(g.runs) > 0 {
		first := g.runs[0]
		if len(g.runs) == maxRuns || g.rowsOf != 0 && it.RowOf != g.rowsOf || g.bytes+bytes > l.bytes || (len(g.runs)+1)*len(it.request.Args) > g.env.Syntax.MaxParameters ||
			slices.ContainsFunc(g.shared, func(i int) bool { return it.Params[i] != first.Params[i] }) {
			return false
		}
	}
	if it.guess != 0 {
		first := it.guess - int64(len(g.runs))
		if !g.generates || first < 1 || g.firstKey != 0 && g.firstKey != first {
			return false
		}
		g.firstKey = first
	}
	if c := g.change; c != nil && g.assigned != nil {
		key := identity(pick(it.Params, c.sought))
		repeats := g.repeats || g.sought[key] && (it.RowOf == 0 || it.RowOf != g.runs[0].RowOf)
		if (repeats || c.joined == nil) && c.inTurn == nil {
			return false
		}
		g.repeats, g.sought[key] = repeats, true
	}
	g.runs, g.positions, g.bytes = append(g.runs, it), append(g.positions, at), g.bytes+bytes
	return true
}

func pick(values []value.Value, positions []int) []value.Value {
	picked := make([]value.Value, len(positions))
	for i, at := range positions {
		picked[i] = values[at]
	}
	return picked
}

// identity returns text that is the same for two keys if they are spelled the same.
func identity(key []value.Value) string {
	var b []byte
	for _, v := range key {
		b = append(append(b, v.Text()...), 0)
	}
	return string(b)
}

func (g *group) hasKnownKeys() bool { return !g.generates || g.firstKey != 0 }

// checks reports whether the server may look for a parent when g writes a row.
func (g *group) checks(key dialect.ForeignKey) bool {
	return g.insert != nil || slices.ContainsFunc(referring(g.table, key), func(i int) bool { return i < 0 || g.changes(i) })
}

// areIndependent reports whether the runs of a new group, of which it is the first, can go
// after all those of an earlier one. [segment.firstOrphan] sees to the parents that are inserted.
func (f *flush) areIndependent(earlier, g *group, it *item) (bool, error) {
	if earlier.table.Name.Same(g.table.Name) {
		// The rows of one UPDATE are all different, but its triggers may set other columns in each.
		if it.RowOf == 0 || earlier.runs[0].RowOf != it.RowOf || earlier.runs[len(earlier.runs)-1].RowOf != it.RowOf ||
			earlier.change == nil || g.change == nil || earlier.removes || g.table.SelfReferences() != nil {
			return false, nil
		}
		earlier.rowsOf, g.rowsOf = it.RowOf, it.RowOf
		return true, nil
	}
	isParent := func(key dialect.ForeignKey) bool { return key.Parent.Same(g.table.Name) && earlier.checks(key) }
	if g.insert != nil && slices.ContainsFunc(earlier.table.ForeignKeys, isParent) { // the next segment will have it first
		return false, nil
	}
	if reaches, err := f.reaches(earlier, g); reaches || err != nil {
		return false, err
	}
	reaches, err := f.reaches(g, earlier)
	return !reaches && err == nil, err
}

// reaches reports whether the keys that one group changes or removes may matter to another,
// through foreign keys. The server does not say which tables refer to a table, so this looks
// upwards from the other.
func (f *flush) reaches(g, other *group) (bool, error) {
	if g.removes && other.removes { // they may have a child in common
		return true, nil
	}
	indexed := slices.ContainsFunc(g.table.Keys, func(k dialect.Key) bool { return slices.ContainsFunc(k.Columns, g.changes) })
	for _, key := range other.table.ForeignKeys {
		switch {
		case key.Parent.Same(g.table.Name):
			if g.removes || slices.ContainsFunc(positions(g.table, key.ParentColumns), func(i int) bool { return i < 0 || g.changes(i) }) {
				return true, nil
			}
		case g.removes || indexed:
			parent, err := f.current(key.Parent, false)
			if parent == nil || slices.ContainsFunc(parent.ForeignKeys, dialect.ForeignKey.Acts) {
				return true, err
			}
		}
	}
	return false, nil
}

// firstOrphan returns the position of the first run that inserts a parent after a child that may
// be its own, if the parents' group goes first. The child would find it too early.
func (s *segment) firstOrphan() int {
	first := math.MaxInt
	for _, g := range s.groups {
		for i, parent := range g.parents {
			if parent == nil || parent == g || parent.generates { // rows that are given keys go last
				continue
			}
			if at := slices.Index(g.supplied(i), false); at >= 0 {
				if next, _ := slices.BinarySearch(parent.positions, g.positions[at]); next < len(parent.positions) {
					first = min(first, parent.positions[next])
				}
			}
		}
	}
	return first
}

// supplied reports for each run whether its ith foreign key is NULL, or is known to
// refer to a row that the segment has inserted by then.
func (g *group) supplied(i int) []bool {
	supplied := make([]bool, len(g.runs))
	if g.insert == nil {
		return supplied
	}
	key, parent := g.table.ForeignKeys[i], g.parents[i]
	columns, inserted, next := referring(g.table, key), map[string]bool{}, 0
	var referred []int
	if parent != nil && parent.insert.plain && parent.hasKnownKeys() {
		referred = positions(parent.table, key.ParentColumns)
	}
	for run, it := range g.runs {
		for ; referred != nil && next < len(parent.runs) && parent.positions[next] <= g.positions[run]; next++ {
			if parent.generates && slices.Equal(referred, []int{parent.insert.auto}) {
				inserted[identity([]value.Value{value.Int(parent.firstKey + int64(next))})] = true
			} else if values, _ := parent.key(referred, parent.runs[next].Params); values != nil {
				inserted[identity(values)] = true
			}
		}
		values, known := g.key(columns, it.Params)
		supplied[run] = known && (values == nil || inserted[identity(values)])
	}
	return supplied
}
