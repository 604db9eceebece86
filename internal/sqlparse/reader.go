package sqlparse

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Limits on the text.
const (
	maxNameLength = 64
	nearLength    = 80 // of the text that a syntax error quotes
)

// A Reader is a position in the tokens of a text. It remembers its first error.
// After that it behaves as if it were at the end of the text, and the results of
// its methods have no meaning, so callers need to check only once.
type Reader struct {
	// Skim makes the reader find the ends of expressions and statements without
	// parsing them.
	Skim bool
	// Stored forbids placeholders, as the body of a stored program does.
	Stored bool

	*source
	tokens []scan.Token
	pos    int
	// dropped counts the tokens that came before tokens.
	dropped int
	// sealed is set if the reader covers only the given tokens, and scans no more.
	sealed bool
	err    error
	errAt  int
}

// A source is what the readers of one text share.
type source struct {
	text         string
	mode         value.Mode
	backend      scan.Flavour
	native       bool
	scanner      scan.Scanner
	placeholders placeholders
}

// NewReader returns a reader of MySQL text, which also accepts the
// placeholders of the backend's flavour.
func NewReader(text string, mode value.Mode, backend scan.Flavour) *Reader {
	return &Reader{source: &source{text: text, mode: mode, backend: backend, scanner: scan.New(text, scan.MySQL, mode)}}
}

// Mode returns the one under which the text is read.
func (r *Reader) Mode() value.Mode { return r.mode }

// over returns a reader of some of r's tokens.
func (r *Reader) over(tokens []scan.Token) *Reader {
	return &Reader{Stored: r.Stored, source: r.source, tokens: tokens, sealed: true}
}

// GoNative makes r read the rest of the text as native SQL.
func (r *Reader) GoNative() {
	if r.native || r.err != nil {
		return
	}
	r.native = true
	if r.backend != scan.MySQL {
		r.scanner.Resume(r.Offset(), r.backend)
		r.tokens = r.tokens[:r.pos]
	}
}

// Placeholders returns the number of arguments that the text read so far takes.
func (r *Reader) Placeholders() int { return r.placeholders.count }

// Peek returns the next token without passing it.
func (r *Reader) Peek() scan.Token { return r.Ahead(0) }

// Ahead returns the token n places after the next.
func (r *Reader) Ahead(n int) scan.Token {
	for r.pos+n >= len(r.tokens) && !r.sealed && r.err == nil {
		t := r.scan()
		if t.Kind == scan.EOF {
			break
		}
		r.keep(t)
	}
	switch {
	case r.err == nil && r.pos+n < len(r.tokens):
		return r.tokens[r.pos+n]
	case r.sealed && len(r.tokens) > 0:
		return scan.Token{Offset: r.tokens[len(r.tokens)-1].End()}
	default:
		return scan.Token{Offset: len(r.text)}
	}
}

// scan takes a token from the text. In our statements @name is always a user
// variable, and a placeholder may be the backend's.
func (r *Reader) scan() scan.Token {
	before := r.scanner
	t := r.scanner.Next()
	switch {
	case t.Kind == scan.EOF:
	case t.Kind == scan.Placeholder && t.Text[0] == '@':
		t.Kind = scan.UserVar
	case !r.native && !r.Stored && r.backend != scan.MySQL && strings.IndexByte("$:?", t.Text[0]) >= 0:
		before.Resume(t.Offset, r.backend)
		if marker := before.Next(); marker.Kind == scan.Placeholder {
			r.scanner.Resume(marker.End(), scan.MySQL)
			return marker
		}
	}
	return t
}

// Next passes the next token and returns it.
func (r *Reader) Next() scan.Token {
	t := r.Peek()
	if t.Kind != scan.EOF {
		r.pos++
	}
	return t
}

// Offset returns where the next token starts.
func (r *Reader) Offset() int { return r.Peek().Offset }

// End returns where the last token that r passed ends.
func (r *Reader) End() int { return skim.At(r.tokens, r.pos-1).End() }

// Since returns the text from an offset to [Reader.End].
func (r *Reader) Since(offset int) string { return r.text[offset:max(offset, r.End())] }

// Mark returns the position, for [Reader.Rewind] and [Reader.Foreign].
func (r *Reader) Mark() int { return r.pos }

// Rewind goes back to a mark. It does not undo a failure.
func (r *Reader) Rewind(mark int) { r.pos = mark }

// Native reports whether r reads native SQL.
func (r *Reader) Native() bool { return r.native }

// Find returns the distance to the first token outside brackets for which match is
// true. If there is none, it returns the distance to the end of the statement.
func (r *Reader) Find(match func(scan.Token) bool) int {
	for n, depth := 0, 0; ; n++ {
		t := r.Ahead(n)
		if t.Kind == scan.EOF || t.Is(";") || depth == 0 && !skim.AfterDot(r.tokens, r.pos+n) && match(t) {
			return n
		}
		depth += skim.Nesting(t)
	}
}

// Value returns what a token stands for, without its quotes or sign.
func (r *Reader) Value(t scan.Token) string { return r.scanner.Value(t) }

// At reports whether the next tokens are the given keywords or punctuation.
func (r *Reader) At(words ...string) bool {
	for i, word := range words {
		if !r.Ahead(i).Is(word) {
			return false
		}
	}
	return true
}

// AtEnd reports whether the statement has no more tokens.
func (r *Reader) AtEnd() bool { return r.Peek().Kind == scan.EOF || r.At(";") }

// Accept passes the given keywords or punctuation, if they all come next.
func (r *Reader) Accept(words ...string) bool {
	if !r.At(words...) {
		return false
	}
	r.pos += len(words)
	return true
}

// AcceptOne passes the first of the phrases that comes next, and returns it,
// or "". A phrase is keywords with one space between them.
func (r *Reader) AcceptOne(phrases ...string) string {
next:
	for _, phrase := range phrases {
		n := 0
		for word := range strings.SplitSeq(phrase, " ") {
			if !r.Ahead(n).Is(word) {
				continue next
			}
			n++
		}
		r.pos += n
		return phrase
	}
	return ""
}

// Expect passes the given keywords or punctuation, or fails.
func (r *Reader) Expect(words ...string) {
	for _, word := range words {
		if !r.Accept(word) {
			r.Unexpected()
		}
	}
}

// ExpectOne is [Reader.AcceptOne] that fails if none of the phrases comes next.
func (r *Reader) ExpectOne(phrases ...string) string {
	phrase := r.AcceptOne(phrases...)
	if phrase == "" {
		r.Unexpected()
	}
	return phrase
}

// List reads item {"," item}.
func List[T any](r *Reader, item func() T) []T {
	list := []T{item()}
	for r.Accept(",") {
		list = append(list, item())
	}
	return list
}

// Parenthesised reads "(" [item {"," item}] ")".
func Parenthesised[T any](r *Reader, item func() T) (list []T) {
	r.Expect("(")
	if !r.At(")") {
		list = List(r, item)
	}
	r.Expect(")")
	return list
}

// Name reads an identifier.
func (r *Reader) Name() string {
	if t := r.Peek(); !t.IsName() || reserved.Has(t) && !skim.AfterDot(r.tokens, r.pos) && !r.Ahead(1).Is(".") {
		r.Unexpected()
	}
	return r.Value(r.Next())
}

// ShortName reads an identifier that must be no longer than MySQL allows.
func (r *Reader) ShortName() string {
	at, name := r.Offset(), r.Name()
	if utf8.RuneCountInString(name) > maxNameLength {
		r.FailAt(at, sqlerr.NameTooLong.New(name))
	}
	return name
}

// QualifiedName reads [schema "."] name.
func (r *Reader) QualifiedName() tree.Name {
	if !r.Ahead(1).Is(".") {
		return tree.Name{Name: r.ShortName()}
	}
	at, schema := r.Offset(), r.Name()
	if schema == "" || strings.HasSuffix(schema, " ") || utf8.RuneCountInString(schema) > maxNameLength {
		r.FailAt(at, sqlerr.BadDatabaseName.New(schema))
	}
	r.Next()
	return tree.Name{Schema: schema, Name: r.ShortName()}
}

// Text reads a string literal.
func (r *Reader) Text() string {
	if r.Peek().Kind != scan.String {
		r.Unexpected()
	}
	return r.Value(r.Next())
}

// NameOrText reads a word, a quoted name or a string.
func (r *Reader) NameOrText() string {
	if r.Peek().IsName() {
		return r.Value(r.Next())
	}
	return r.Text()
}

// Integer reads a number without sign or fraction.
func (r *Reader) Integer() uint64 {
	v, err := value.ParseNumber(r.Peek().Text)
	if r.Peek().Kind != scan.Number || err != nil || !v.Kind().IsInteger() {
		r.Unexpected()
	}
	r.Next()
	return v.Uint64()
}

// Failed reports whether r has failed.
func (r *Reader) Failed() bool { return r.err != nil }

// Unexpected fails with a syntax error at the next token.
func (r *Reader) Unexpected() { r.UnexpectedAt(r.Offset()) }

// UnexpectedAt fails with a syntax error at an offset.
func (r *Reader) UnexpectedAt(offset int) {
	if r.err != nil {
		return
	}
	near := strings.TrimSpace(r.text[offset:min(offset+nearLength, len(r.text))])
	r.FailAt(offset, sqlerr.Syntax.New(strings.ToValidUTF8(near, "")))
}

// FailAt records an error at an offset, unless err is nil or r has failed before.
func (r *Reader) FailAt(offset int, err error) {
	if r.err == nil {
		r.err, r.errAt = err, offset
	}
}

// A foreignError names a valid MySQL construct for which package tree has no
// nodes.
type foreignError string

func (e foreignError) Error() string { return string(e) }

// The constructs of that kind that only MySQL 8 has.
const (
	errUniqueArrayIndex foreignError = "a unique multi-valued index"
	errLateralOnLeft    foreignError = "LATERAL on the left of a RIGHT JOIN"
	errAliasInSubquery  foreignError = "the unqualified alias of an inserted column in a subquery"
	errFrameBound       foreignError = "this bound of a window's frame"
	errFrameInMonths    foreignError = "an INTERVAL of months or years in a window's frame"
)

var onlyMySQL8 = []foreignError{errUniqueArrayIndex, errLateralOnLeft, errAliasInSubquery, errFrameBound, errFrameInMonths}

func (r *Reader) unsupported(construct string) { r.FailAt(r.Offset(), foreignError(construct)) }

// Err returns the failure, with its line and column, or nil.
func (r *Reader) Err() error {
	if r.err == nil {
		return nil
	}
	e := sqlerr.As(r.err)
	if construct, ok := errors.AsType[foreignError](r.err); ok {
		e = sqlerr.NotSupported.New(construct)
	} else if e == nil {
		e = sqlerr.Unknown.New(r.err)
	}
	line, column := scan.NewLines(r.text).Position(r.errAt)
	return sqlerr.At(e, sqlerr.Frame{Line: line, Column: column})
}

// Finish fails unless r is at the end of the text, and returns [Reader.Err].
func (r *Reader) Finish() error {
	r.expectEnd()
	return r.Err()
}

func (r *Reader) expectEnd() {
	if r.Peek().Kind != scan.EOF {
		r.Unexpected()
	}
}
