package document

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sproc/sproc/internal/sqlerr"
)

// A Path selects parts of a document. The empty one selects the whole.
type Path []Leg

// A Leg is one step of a [Path].
type Leg struct {
	Kind LegKind
	// Name is that of a Member.
	Name string
	// From and To are the positions of a Range, or both that of a Cell. The last element
	// is -1, and the one before it -2.
	From, To int
}

// A LegKind says what a [Leg] selects.
type LegKind uint8

// The kinds of leg. Those from Range on can select several values.
const (
	Member      LegKind = iota // .name
	Cell                       // [1]
	Range                      // [1 to 3]
	AllMembers                 // .*
	AllCells                   // [*]
	Descendants                // **
)

// IsWild reports whether p can select several values.
func (p Path) IsWild() bool {
	return slices.ContainsFunc(p, func(l Leg) bool { return l.Kind >= Range })
}

// ParsePath reads "$" {"." name | "[" index ["to" index] "]" | "**"}, where a name or an
// index may be "*".
func ParsePath(text string) (Path, error) {
	r := pathReader{parser{text: text}}
	path, ok := Path{}, r.accept('$')
	if !ok {
		r.at = min(r.at+1, len(text))
	}
	for ; ok && r.more(); ok = ok && len(path) <= MaxDepth {
		var leg Leg
		switch {
		case r.accept('.'):
			leg, ok = r.member()
		case r.accept('['):
			leg, ok = r.cells()
		default:
			first := r.skip("*")
			leg.Kind, ok = Descendants, first && r.skip("*") && r.more() && r.peek() != '*'
		}
		path = append(path, leg)
	}
	if !ok {
		return nil, sqlerr.InvalidJSONPath.New(r.at)
	}
	return path, nil
}

type pathReader struct{ parser }

func (r *pathReader) more() bool {
	r.peek()
	return r.at < len(r.text)
}

func (r *pathReader) member() (Leg, bool) {
	if r.accept('*') {
		return Leg{Kind: AllMembers}, true
	}
	if r.peek() == '"' {
		return Leg{Name: r.quoted()}, r.err == nil
	}
	rest := r.text[r.at:]
	end := strings.IndexAny(rest+".", ".[* \t\r\n")
	r.at += end
	name, err := Parse(`"` + rest[:end] + `"`) // it may have escapes
	return Leg{Name: name.Text}, err == nil && isIdentifier(name.Text)
}

// isIdentifier reports whether a name needs no quotes in a path, by ECMAScript's rules.
func isIdentifier(name string) bool {
	const nonJoiner, joiner = 0x200c, 0x200d
	for i, r := range name {
		starts := r == '$' || r == '_' || unicode.In(r, unicode.L, unicode.Nl)
		if !starts && (i == 0 || r != nonJoiner && r != joiner && !unicode.In(r, unicode.Nd, unicode.Mn, unicode.Mc, unicode.Pc)) {
			return false
		}
	}
	return name != ""
}

func (r *pathReader) cells() (Leg, bool) {
	if r.accept('*') {
		return Leg{Kind: AllCells}, r.accept(']')
	}
	from, ok := r.index()
	leg := Leg{Kind: Cell, From: from, To: from}
	if ok && r.peek() == 't' && r.text[r.at-1] <= ' ' && r.keyword("to") {
		if leg.Kind, ok = Range, r.skip(" \t\r\n"); ok {
			leg.To, ok = r.index()
		}
		// One that no array could satisfy is an error.
		ok = ok && (leg.From <= leg.To || (leg.From < 0) != (leg.To < 0))
	}
	return leg, ok && r.accept(']')
}

func (r *pathReader) keyword(word string) bool {
	r.peek()
	found := strings.HasPrefix(r.text[r.at:], word)
	if found {
		r.at += len(word)
	}
	return found
}

// index reads n, last or last-n.
func (r *pathReader) index() (int, bool) {
	fromEnd := r.keyword("last")
	if fromEnd && !r.accept('-') {
		return -1, true
	}
	r.peek()
	start := r.at
	r.digits("")
	n, err := strconv.ParseUint(r.text[start:r.at], 10, 32)
	if fromEnd {
		return -1 - int(n), err == nil
	}
	return int(n), err == nil
}

// position returns an index as a position among length elements. It may be outside them.
func position(index, length int) int {
	if index < 0 {
		return index + length
	}
	return index
}

// span returns the positions that a Cell or a Range selects among length elements.
func (l Leg) span(length int) (from, end int) {
	from = min(max(position(l.From, length), 0), length)
	return from, min(max(position(l.To, length)+1, from), length)
}

// Wraps reports whether l selects a value that is no array, as if it were an array's only element.
func (l Leg) Wraps() bool {
	from, end := l.span(1)
	return (l.Kind == Cell || l.Kind == Range) && from < end
}

// Find returns the values that p selects in root, each once, in MySQL's order.
func (p Path) Find(root *Node) []*Node {
	found := []*Node{root}
	var seen map[*Node]bool // once a value can be reached in several ways
	for _, leg := range p {
		if leg.Kind == Descendants || seen != nil {
			seen = map[*Node]bool{}
		}
		var next []*Node
		for _, n := range found {
			leg.visit(n, func(hit *Node) bool {
				if seen[hit] {
					return false
				}
				if next = append(next, hit); seen != nil {
					seen[hit] = true
				}
				return true
			})
		}
		found = next
	}
	return found
}

// visit calls add with what l selects in n. It reports whether the value is a new one.
func (l Leg) visit(n *Node, add func(*Node) bool) {
	var items []Node
	switch {
	case l.Kind == Descendants:
		if add(n) {
			for i := range n.Items {
				l.visit(&n.Items[i], add)
			}
		}
	case l.Kind == AllMembers && n.Kind == Object, l.Kind == AllCells && n.Kind == Array:
		items = n.Items
	case l.Kind == Member && n.Kind == Object:
		if i, ok := n.search(l.Name); ok {
			items = n.Items[i : i+1]
		}
	case (l.Kind == Cell || l.Kind == Range) && n.Kind == Array:
		from, end := l.span(len(n.Items))
		items = n.Items[from:end]
	case l.Wraps():
		add(n)
	}
	for i := range items {
		add(&items[i])
	}
}

// Search returns the paths of the strings that match, within some parts of root. Those
// of each part come in the order of the document.
func Search(root *Node, parts []*Node, matches func(string) bool) []string {
	paths := map[*Node]string{}
	var locate func(n *Node, at []byte)
	locate = func(n *Node, at []byte) {
		if n.Kind == String && matches(n.Text) {
			paths[n] = string(at)
		}
		for i := range n.Items {
			switch item := &n.Items[i]; {
			case n.Kind == Array:
				locate(item, append(strconv.AppendInt(append(at, '['), int64(i), 10), ']'))
			case isIdentifier(item.Name):
				locate(item, append(append(at, '.'), item.Name...))
			default:
				locate(item, appendQuoted(append(at, '.'), item.Name))
			}
		}
	}
	locate(root, []byte{'$'})
	var found []string
	for _, part := range parts {
		Leg{Kind: Descendants}.visit(part, func(n *Node) bool {
			if path, ok := paths[n]; ok {
				found = append(found, path)
				delete(paths, n)
			}
			return true
		})
	}
	return found
}
