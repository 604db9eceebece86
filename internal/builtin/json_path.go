package builtin

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
)

// A step is one part of a JSON path.
type step struct {
	kind     stepKind
	name     string
	from, to int  // positions in an array; negative ones count from its end
	wild     bool // it can select several values
}

type stepKind uint8

const (
	stepMember stepKind = iota
	stepElement
	stepAnyDepth
)

type path []step

func (p path) isWild() bool { return slices.ContainsFunc(p, func(s step) bool { return s.wild }) }

// parsePath reads "$" { "." name | "[" index ["to" index] "]" | "**" }, where a name or index may be "*".
func parsePath(s string) (path, bool) {
	s = strings.TrimSpace(strings.TrimPrefix(strings.TrimPrefix(strings.TrimSpace(s), "lax"), "strict"))
	s, ok := strings.CutPrefix(s, "$")
	p := path{}
	for s = strings.TrimSpace(s); ok && s != ""; s = strings.TrimSpace(s) {
		var next step
		switch {
		case strings.HasPrefix(s, "**"):
			next, s = step{kind: stepAnyDepth, wild: true}, s[2:]
			ok = s != ""
		case s[0] == '.':
			next, s, ok = parseMember(s[1:])
		case s[0] == '[':
			next, s, ok = parseElement(s[1:])
		default:
			ok = false
		}
		p = append(p, next)
	}
	return p, ok && len(p) < maxJSONDepth
}

func parseMember(s string) (next step, rest string, ok bool) {
	if rest, ok := strings.CutPrefix(s, "*"); ok {
		return step{wild: true}, rest, true
	}
	if end := quotedLength(s); end > len(s) {
		return step{}, "", false
	} else if end > 0 {
		return step{name: unquote(s[:end])}, s[end:], true
	}
	end := strings.IndexAny(s+".", ".[*")
	return step{name: s[:end]}, s[end:], end > 0
}

func parseElement(s string) (next step, rest string, ok bool) {
	inside, rest, closed := strings.Cut(s, "]")
	if strings.TrimSpace(inside) == "*" {
		return step{kind: stepElement, to: -1, wild: true}, rest, closed
	}
	first, last, isRange := strings.Cut(inside, " to ")
	if !isRange {
		last = first
	}
	from, okFrom := parseIndex(first)
	to, okTo := parseIndex(last)
	return step{kind: stepElement, from: from, to: to, wild: isRange}, rest, closed && okFrom && okTo
}

// parseIndex reads n, -n, last or last-n.
func parseIndex(s string) (int, bool) {
	s, fromLast := strings.CutPrefix(strings.ReplaceAll(s, " ", ""), "last")
	if fromLast && s == "" {
		return -1, true
	}
	n, err := strconv.ParseInt(s, 10, 32)
	if fromLast {
		return int(n) - 1, err == nil && n <= 0
	}
	return int(n), err == nil
}

// position returns an index as a position among length elements.
func position(index, length int) int {
	if index < 0 {
		return index + length
	}
	return index
}

// selects reports whether s leads from parent to its item i.
func (s step) selects(parent *node, i int) bool {
	if s.kind == stepMember {
		return parent.isObject() && (s.wild || unquote(parent.items[i].key) == s.name)
	}
	return parent.isArray() && position(s.from, len(parent.items)) <= i && i <= position(s.to, len(parent.items))
}

// stays reports whether s selects n itself: [0] does, of a value that is not an array.
func (s step) stays(n *node) bool {
	return s.kind == stepElement && !s.wild && !n.isArray() && position(s.from, 1) == 0
}

// find returns the values that p selects in root, in the order of the document.
func (p path) find(root *node) []*node {
	var found []*node
	p.walk(root, 1, &found)
	return found
}

// walk visits n in all states at once, so that no path takes more than one
// pass. Bit i of states is set if the first i steps can lead to n.
func (p path) walk(n *node, states uint64, found *[]*node) {
	for i, s := range p {
		if states>>i&1 != 0 && (s.kind == stepAnyDepth || s.stays(n)) {
			states |= 2 << i
		}
	}
	if states>>len(p) != 0 {
		*found = append(*found, n)
	}
	for at, item := range n.items {
		var next uint64
		for i, s := range p {
			switch {
			case states>>i&1 == 0:
			case s.kind == stepAnyDepth:
				next |= 1 << i
			case s.selects(n, at):
				next |= 2 << i
			}
		}
		if next != 0 {
			p.walk(item, next, found)
		}
	}
}

// first returns the first value that p selects, or nil.
func (p path) first(root *node) *node {
	if found := p.find(root); len(found) > 0 {
		return found[0]
	}
	return nil
}

// path returns argument i as a path, or nil if it is NULL or, with a warning, not one.
func (j jsonCall) path(i int) path {
	if j.args[i].IsNull() {
		return nil
	}
	p, ok := parsePath(j.args[i].Text())
	if !ok {
		j.warn(sqlerr.JSONPathSyntax.New(i+1, j.name))
		return nil
	}
	return p
}

// exactPath is path for a function that takes no wildcards.
func (j jsonCall) exactPath(i int) path {
	p := j.path(i)
	if p.isWild() {
		j.warn(sqlerr.JSONPathWildcard.New(i+1, j.name))
		return nil
	}
	return p
}

// target returns the part of the document that the optional path after it selects, or nil.
func (j jsonCall) target() *node {
	root := j.document(0)
	if root == nil || len(j.args) == 1 {
		return root
	}
	if p := j.exactPath(1); p != nil {
		return p.first(root)
	}
	return nil
}

// findAll returns the document and, for each path from argument first on,
// what it selects. The document is nil if any argument is not valid.
func (j jsonCall) findAll(first int) (root *node, found [][]*node, wild bool) {
	root = j.document(0)
	for i := first; i < len(j.args) && root != nil; i++ {
		p := j.path(i)
		if p == nil {
			return nil, nil, false
		}
		found, wild = append(found, p.find(root)), wild || p.isWild()
	}
	return root, found, wild
}
