package sqlparse

import (
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Holes says which names in native SQL are ours, and so become holes. Any field
// may be nil.
type Holes struct {
	// Function reports whether a call becomes a tree.RoutineCall.
	Function func(name tree.Name) bool
	// UserVar reports whether @name, in lower case, becomes a tree.UserVar.
	UserVar func(name string) bool
	// Local returns the variable name, or name.field, or nil if there is none.
	Local func(name, field string) *tree.Local
}

var everyUserVar = Holes{UserVar: func(string) bool { return true }}

// Native scans text as native SQL, which cannot fail. Placeholders always become
// holes. Space and comments after the last token are dropped.
func Native(text string, flavour scan.Flavour, mode value.Mode, holes Holes) *tree.Native {
	r := &Reader{source: &source{text: text, scanner: scan.New(text, flavour, mode)}}
	var tokens []scan.Token
	for t := r.scanner.Next(); t.Kind != scan.EOF; t = r.scanner.Next() {
		if t.Kind == scan.Placeholder && t.Text[0] == '@' && holes.UserVar != nil && holes.UserVar(strings.ToLower(t.Text[1:])) {
			t.Kind = scan.UserVar
		}
		tokens = append(tokens, t)
	}
	native := r.parts(tokens)
	if len(tokens) > 0 {
		native.Parts[0].Space = text[:tokens[0].Offset]
	}
	return Cut(native, flavour, holes)
}

// nativeNode returns some of r's tokens as native SQL with holes.
func (r *Reader) nativeNode(tokens []scan.Token, holes Holes) *tree.Native {
	for _, t := range tokens {
		if t.Kind == scan.Invalid {
			r.UnexpectedAt(t.Offset)
		}
	}
	return Cut(r.parts(tokens), r.scanner.Flavour(), holes)
}

// parts returns tokens as native SQL in which only the placeholders are holes.
func (r *Reader) parts(tokens []scan.Token) *tree.Native {
	native := &tree.Native{Parts: make([]tree.Part, len(tokens))}
	for i, t := range tokens {
		part := tree.Part{Token: t}
		if i > 0 {
			part.Space = r.between(tokens[i-1], t)
		}
		if t.Kind == scan.Placeholder {
			part.Expr = r.placeholder(t)
		}
		native.Parts[i] = part
	}
	return native
}

// between returns the space and comments between two tokens. If an INTO clause was
// removed there, it returns a single space.
func (r *Reader) between(a, b scan.Token) string {
	space := r.text[a.End():b.Offset]
	if len(space) > len("into") {
		s := r.scanner
		if s.Resume(a.End(), s.Flavour()); s.Next().Offset < b.Offset {
			return " "
		}
	}
	return space
}

// placeholders assigns indexes to the placeholders of a text, in order of
// appearance. One that is read twice, or repeats a name, keeps its index.
type placeholders struct {
	count    int
	byOffset map[int]int
	byName   map[string]int
}

// maxPlaceholder is the greatest number that any backend allows a placeholder.
const maxPlaceholder = 1 << 16

func (r *Reader) placeholder(t scan.Token) tree.Expr {
	if r.Stored {
		r.UnexpectedAt(t.Offset)
	}
	ps := &r.placeholders
	if ps.byOffset == nil {
		ps.byOffset, ps.byName = map[int]int{}, map[string]int{}
	}
	hole := &tree.Placeholder{Index: ps.count, Name: t.Text[1:]}
	if n, err := strconv.Atoi(hole.Name); err == nil && 0 < n && n <= maxPlaceholder && t.Text[0] != ':' && t.Text[0] != '@' {
		hole.Index, hole.Name = n-1, ""
	} else if i, ok := ps.byOffset[t.Offset]; ok {
		hole.Index = i
	} else if i, ok := ps.byName[t.Text]; ok && hole.Name != "" {
		hole.Index = i
	}
	ps.byOffset[t.Offset], ps.byName[t.Text] = hole.Index, hole.Index
	ps.count = max(ps.count, hole.Index+1)
	return hole
}
