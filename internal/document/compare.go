package document

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
)

// Compare returns -1, 0 or 1 as a is less than, equal to or greater than b.
func Compare(a, b Node) int {
	var x, y [64]byte
	return bytes.Compare(a.AppendKey(x[:0]), b.AppendKey(y[:0]))
}

// Equal reports whether two values are the same, whatever the kinds of their numbers.
func (n Node) Equal(other Node) bool {
	switch {
	case n.Kind.IsNumber() && other.Kind.IsNumber():
		return n.Text == other.Text || Compare(n, other) == 0
	case n.Kind != other.Kind || n.Text != other.Text:
		return false
	default:
		return slices.EqualFunc(n.Items, other.Items, func(a, b Node) bool { return (n.Kind == Array || a.Name == b.Name) && a.Equal(b) })
	}
}

// AppendKey appends bytes that compare as n does. No key is a prefix of another.
func (n Node) AppendKey(b []byte) []byte {
	const endOfArray, firstRank = 0, 1
	if n.Kind.IsNumber() {
		return appendNumberKey(append(b, firstRank+byte(Integer)), n.Text)
	}
	switch b = append(b, firstRank+byte(n.Kind)); n.Kind {
	case Array:
		for _, item := range n.Items {
			b = item.AppendKey(b)
		}
		return append(b, endOfArray)
	case Object:
		b = binary.BigEndian.AppendUint32(b, uint32(len(n.Items)))
		for _, member := range n.Items {
			b = member.AppendKey(appendTextKey(b, member.Name))
		}
		return b
	case Time:
		return appendNumberKey(b, strings.ReplaceAll(n.Text, ":", ""))
	default:
		return appendTextKey(b, n.Text)
	}
}

// AppendSortKey is [Node.AppendKey] for ORDER BY, which puts shorter arrays first.
func (n Node) AppendSortKey(b []byte) []byte {
	start := len(b)
	if b = n.AppendKey(b); n.Kind == Array {
		b = slices.Insert(b, start+1, binary.BigEndian.AppendUint32(nil, uint32(len(n.Items)))...)
	}
	return b
}

func appendTextKey(b []byte, s string) []byte {
	return append(append(b, strings.ReplaceAll(s, "\x00", "\x00\xff")...), 0, 0)
}

// appendNumberKey appends the sign, the place of the first significant digit, and those digits.
func appendNumberKey(b []byte, number string) []byte {
	const negative, zero, positive = 0, 1, 2
	number, isNegative := strings.CutPrefix(number, "-")
	mantissa, exponent, _ := strings.Cut(number, "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	digits := strings.TrimLeft(whole+fraction, "0")
	if digits == "" {
		return append(b, zero)
	}
	shift, _ := strconv.Atoi(exponent) // none is 0
	start := len(b)
	b = binary.BigEndian.AppendUint16(append(b, positive), uint16(1<<15+shift+len(digits)-len(fraction)))
	if b = append(append(b, strings.TrimRight(digits, "0")...), 0); isNegative {
		for i := range b[start:] {
			b[start+i] ^= 0xff
		}
		b[start] = negative
	}
	return b
}

// Contains is JSON_CONTAINS.
func (n Node) Contains(other Node) bool {
	switch n.Kind {
	case Object:
		return other.Kind == Object && every(other.Items, n.hasMember(Node.Contains))
	case Array:
		return every(other.Elements(), func(wanted Node) bool {
			return slices.ContainsFunc(n.Items, func(item Node) bool { return item.Contains(wanted) })
		})
	default:
		return n.Equal(other)
	}
}

// Overlaps is JSON_OVERLAPS.
func (n Node) Overlaps(other Node) bool {
	if n.Kind == Object && other.Kind == Object {
		return slices.ContainsFunc(other.Items, n.hasMember(Node.Equal))
	}
	return slices.ContainsFunc(n.Elements(), func(item Node) bool { return item.IsMemberOf(other) })
}

// IsMemberOf is MEMBER OF.
func (n Node) IsMemberOf(array Node) bool { return slices.ContainsFunc(array.Elements(), n.Equal) }

func every(nodes []Node, test func(Node) bool) bool {
	return !slices.ContainsFunc(nodes, func(n Node) bool { return !test(n) })
}

// hasMember returns a test of whether n has a member's name, with a value related to the member's.
func (n Node) hasMember(related func(own, other Node) bool) func(Node) bool {
	return func(member Node) bool {
		own, ok := n.Member(member.Name)
		return ok && related(own, member)
	}
}
