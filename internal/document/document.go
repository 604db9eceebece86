// Package document is the JSON type of Oracle's MySQL: how its text is read and
// printed, how two values compare, and how a path selects and changes their parts.
//
// MariaDB's JSON is only text, and package builtin deals with that.
package document

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Kind is the type of a JSON value.
type Kind uint8

// The kinds, in the order in which MySQL compares values of different kinds. All
// numbers compare by value. Text cannot spell Decimal or the kinds from Date on, which
// come from SQL values.
const (
	Null Kind = iota
	Integer
	Unsigned
	Double
	Decimal
	String
	Object
	Array
	Boolean
	Date
	Time
	DateTime
	Bit
	Blob
)

var kindNames = [...]string{
	"NULL", "INTEGER", "UNSIGNED INTEGER", "DOUBLE", "DECIMAL", "STRING", "OBJECT", "ARRAY", "BOOLEAN",
	"DATE", "TIME", "DATETIME", "BIT", "BLOB",
}

// String returns what JSON_TYPE calls k.
func (k Kind) String() string { return kindNames[k] }

// IsNumber reports whether k is one of the four kinds of number.
func (k Kind) IsNumber() bool { return Integer <= k && k <= Decimal }

// IsScalar reports whether k is neither Object nor Array.
func (k Kind) IsScalar() bool { return k != Object && k != Array }

// isQuoted reports whether values of k print as strings.
func (k Kind) isQuoted() bool { return k == String || k >= Date }

// MaxDepth is how deeply arrays and objects may nest.
const MaxDepth = 100

// A Node is a JSON value. Nodes share their items, so nothing may change those. The
// zero Node is null.
type Node struct {
	Kind Kind
	// Text is a scalar other than null as MySQL prints it, without quotes or escapes.
	Text string
	// Items are the elements of an array, or the members of an object in the order
	// of their names.
	Items []Node
	// Name is that of a member. It means nothing in any other node.
	Name string
}

// Bool returns true or false.
func Bool(b bool) Node { return Node{Kind: Boolean, Text: strconv.FormatBool(b)} }

// Text returns a string.
func Text(s string) Node { return Node{Kind: String, Text: s} }

// Float returns a DOUBLE, which prints with a point or an exponent.
func Float(f float64) Node {
	if size := math.Abs(f); size != 0 && (size < 1e-15 || size >= 1e15 && f == math.Trunc(f)) {
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'e', -1, 64), "e")
		return Node{Kind: Double, Text: mantissa + "e" + strings.TrimPrefix(exponent, "+")}
	}
	text := strconv.FormatFloat(f, 'f', -1, 64)
	if f == math.Trunc(f) {
		text += ".0"
	}
	return Node{Kind: Double, Text: text}
}

// ArrayOf returns an array, which takes over items.
func ArrayOf(items ...Node) Node { return Node{Kind: Array, Items: items} }

// ObjectOf returns an object, which takes over members. Of those that have the same
// name, the last counts.
func ObjectOf(members ...Node) Node {
	slices.SortStableFunc(members, func(a, b Node) int { return CompareNames(a.Name, b.Name) })
	kept := members[:0]
	for i, m := range members {
		if i+1 == len(members) || members[i+1].Name != m.Name {
			kept = append(kept, m)
		}
	}
	return Node{Kind: Object, Items: kept}
}

// CompareNames orders the members of an object: shorter names come first.
func CompareNames(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b)) }

// Named returns n as a member.
func (n Node) Named(name string) Node {
	n.Name = name
	return n
}

// search returns where an object has or would have a member.
func (n Node) search(name string) (int, bool) {
	return slices.BinarySearchFunc(n.Items, name, func(m Node, name string) int { return CompareNames(m.Name, name) })
}

// Member returns the member with a name, if n is an object that has one.
func (n Node) Member(name string) (Node, bool) {
	if n.Kind == Object {
		if i, ok := n.search(name); ok {
			return n.Items[i], true
		}
	}
	return Node{}, false
}

// Elements returns the items of an array, or any other value as the only one.
func (n Node) Elements() []Node {
	if n.Kind == Array {
		return n.Items
	}
	return []Node{n}
}

// Depth is JSON_DEPTH.
func (n Node) Depth() int {
	deepest := 0
	for _, item := range n.Items {
		deepest = max(deepest, item.Depth())
	}
	return deepest + 1
}

// Length is JSON_LENGTH.
func (n Node) Length() int {
	if n.Kind.IsScalar() {
		return 1
	}
	return len(n.Items)
}
