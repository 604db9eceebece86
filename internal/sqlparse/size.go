package sqlparse

// This file holds a reader to the limit on tokens, in such a way that text which
// exceeds it is refused before its tokens fill the memory.

import (
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
)

const (
	maxTokens = 1 << 22
	// manyTokens is how many a reader keeps before it counts those that are to come.
	manyTokens = 1 << 14
)

// keep adds a token that has just been scanned.
func (r *Reader) keep(t scan.Token) {
	if n := len(r.tokens); n == cap(r.tokens) && n >= manyTokens && !t.Is(";") {
		r.makeRoom()
	}
	if r.dropped+len(r.tokens) == maxTokens {
		r.FailAt(t.Offset, sqlerr.StatementTooLarge.New(maxTokens))
	}
	r.tokens = append(r.tokens, t)
}

// makeRoom counts the tokens that r is sure to read, and either fails or allocates
// for all of them at once. A reader that skims may be at the start of a script, so
// it can be sure of nothing beyond the next semicolon.
func (r *Reader) makeRoom() {
	ahead, coming := r.scanner, 1
	for t := ahead.Next(); t.Kind != scan.EOF && (!r.Skim || !t.Is(";")); t = ahead.Next() {
		if coming++; r.dropped+len(r.tokens)+coming > maxTokens {
			r.FailAt(t.Offset, sqlerr.StatementTooLarge.New(maxTokens))
			return
		}
	}
	// Not slices.Grow, which allocates twice under the race detector.
	r.tokens = append(make([]scan.Token, 0, len(r.tokens)+max(coming+1, len(r.tokens)/4)), r.tokens...)
}

// Drop lets a reader that skims forget the tokens that it has passed, all but the
// last. They still count towards the limit. Earlier marks become invalid.
func (r *Reader) Drop() {
	if passed := r.pos - 1; r.Skim && passed > 0 {
		r.tokens = r.tokens[:copy(r.tokens, r.tokens[passed:])]
		r.dropped, r.pos = r.dropped+passed, 1
	}
}
