package document

import "slices"

// The methods in this file return a changed copy, and take paths without wildcards.

// update replaces what p selects in n, if anything, by what change makes of it. Wraps says
// whether a value that is no array passes for an array of one.
func (n Node) update(p Path, wraps bool, change func(Node) Node) Node {
	if len(p) == 0 {
		return change(n).Named(n.Name)
	}
	if i, ok := n.locate(p[0]); ok {
		n.Items = slices.Clone(n.Items)
		n.Items[i] = n.Items[i].update(p[1:], wraps, change)
	} else if wraps && n.Kind != Array && p[0].Wraps() {
		return n.update(p[1:], wraps, change)
	}
	return n
}

// locate returns the position of the item that a leg names, or else where it would go.
func (n Node) locate(l Leg) (int, bool) {
	switch {
	case l.Kind == Member && n.Kind == Object:
		return n.search(l.Name)
	case l.Kind == Cell && n.Kind == Array:
		from, end := l.span(len(n.Items))
		return from, from < end
	default:
		return 0, false
	}
}

func (n Node) withItem(at int, item Node) Node {
	n.Items = slices.Concat(n.Items[:at], []Node{item}, n.Items[at:])
	return n
}

// Replace is JSON_REPLACE.
func (n Node) Replace(p Path, v Node) Node { return n.update(p, true, func(Node) Node { return v }) }

// Insert is JSON_INSERT.
func (n Node) Insert(p Path, v Node) Node {
	if len(p.Find(&n)) > 0 {
		return n
	}
	last := p[len(p)-1]
	return n.update(p[:len(p)-1], true, func(parent Node) Node {
		if last.Kind == Cell {
			parent = ArrayOf(parent.Elements()...)
		} else if parent.Kind != Object {
			return parent
		}
		at, _ := parent.locate(last)
		return parent.withItem(at, v.Named(last.Name))
	})
}

// Set is JSON_SET.
func (n Node) Set(p Path, v Node) Node {
	if len(p.Find(&n)) > 0 {
		return n.Replace(p, v)
	}
	return n.Insert(p, v)
}

// Append is JSON_ARRAY_APPEND.
func (n Node) Append(p Path, v Node) Node {
	return n.update(p, true, func(old Node) Node { return ArrayOf(append(slices.Clip(old.Elements()), v)...) })
}

// InsertElement is JSON_ARRAY_INSERT. The path must end in a Cell.
func (n Node) InsertElement(p Path, v Node) Node {
	return n.update(p[:len(p)-1], false, func(parent Node) Node {
		if parent.Kind != Array {
			return parent
		}
		at, _ := parent.locate(p[len(p)-1])
		return parent.withItem(at, v)
	})
}

// Remove is JSON_REMOVE. The path must not be empty.
func (n Node) Remove(p Path) Node {
	return n.update(p[:len(p)-1], true, func(parent Node) Node {
		if at, ok := parent.locate(p[len(p)-1]); ok {
			parent.Items = slices.Concat(parent.Items[:at], parent.Items[at+1:])
		}
		return parent
	})
}

// Merge is JSON_MERGE_PRESERVE.
func (n Node) Merge(other Node) Node {
	if n.Kind != Object || other.Kind != Object {
		return ArrayOf(slices.Concat(n.Elements(), other.Elements())...)
	}
	members := slices.Clone(n.Items)
	for _, member := range other.Items {
		if own, ok := n.Member(member.Name); ok {
			member = own.Merge(member).Named(member.Name)
		}
		members = append(members, member)
	}
	return ObjectOf(members...)
}

// Patch is JSON_MERGE_PATCH, which RFC 7396 defines.
func (n Node) Patch(patch Node) Node {
	if patch.Kind != Object {
		return patch
	}
	var members []Node
	for _, member := range n.Items {
		if _, patched := patch.Member(member.Name); !patched && n.Kind == Object {
			members = append(members, member)
		}
	}
	for _, member := range patch.Items {
		if own, _ := n.Member(member.Name); member.Kind != Null {
			members = append(members, own.Patch(member).Named(member.Name))
		}
	}
	return ObjectOf(members...)
}
