package sqlparse

import (
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Holes says which names in a backend's SQL are ours. Any field may be nil.
type Holes struct {
	// Function reports whether a call becomes a tree.RoutineCall.
	Function func(name tree.Name) bool
	// UserVar reports whether @name, in lower case, becomes a tree.UserVar.
	UserVar func(name string) bool
	// Local returns the variable name, or name.field, or nil if there is none.
	Local func(name, field string) *tree.Local
}

var everyUserVar = Holes{UserVar: func(string) bool { return true }}

// Native reads text as a backend's own SQL, which never fails. Its placeholders
// always become holes. Space and comments after the last token are dropped.
func Native(text string, flavour scan.Flavour, mode value.Mode, holes Holes) *tree.Native {
	r := &Reader{source: &source{text: text, scanner: scan.New(text, flavour, mode)}}
	var tokens []scan.Token
	for t := r.scanner.Next(); t.Kind != scan.EOF; t = r.scanner.Next() {
		if t.Kind == scan.Placeholder && t.Text[0] == '@' && holes.UserVar != nil && holes.UserVar(strings.ToLower(t.Text[1:])) {
			t.Kind = scan.UserVar
		}
		tokens = append(tokens, t)
	}
	raw := r.parts(tokens)
	if len(tokens) > 0 {
		raw.Parts[0].Space = text[:tokens[0].Offset]
	}
	return Cut(raw, flavour, holes)
}

// raw returns tokens as they are written, with holes.
func (r *Reader) raw(tokens []scan.Token, holes Holes) *tree.Native {
	for _, t := range tokens {
		if t.Kind == scan.Invalid {
			r.UnexpectedAt(t.Offset)
		}
	}
	return Cut(r.parts(tokens), r.scanner.Flavour(), holes)
}

// parts returns tokens as a Native in which only the placeholders are holes.
func (r *Reader) parts(tokens []scan.Token) *tree.Native {
	raw := &tree.Native{Parts: make([]tree.Part, len(tokens))}
	for i, t := range tokens {
		part := tree.Part{Token: t}
		if i > 0 {
			part.Space = r.between(tokens[i-1], t)
		}
		if t.Kind == scan.Placeholder {
			part.Expr = r.placeholder(t)
		}
		raw.Parts[i] = part
	}
	return raw
}

// between returns the space and comments between two tokens, or one space if a
// clause has been taken out there.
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

// placeholders numbers the placeholders of a text, which it meets in order.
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
