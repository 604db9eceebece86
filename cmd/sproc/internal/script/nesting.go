package script

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// A nesting follows the blocks of a compound statement that has no delimiter of its
// own, from one semicolon to the next. Only the parser can say that the statement has
// ended, but asking it after every END would take quadratic time.
//
// It may miss the start of a block, which costs one more parse. It must never invent one.
type nesting struct {
	open []string // the word after the END of each block, or "" for that of BEGIN
}

var (
	blockWords = scan.Words("if case loop while repeat for")
	// The next token after one of these starts a statement, if the word itself did.
	bodyWords = scan.Words("begin not atomic loop repeat else")
)

// mayEnd reads the text between two semicolons, and reports whether it has an END of a
// block that n has not seen start.
func (n *nesting) mayEnd(piece string, mode value.Mode) (unmatched bool) {
	list := append(tokens(piece, mode), scan.Token{})
	atStart, handler, cases := true, false, 0 // cases counts the open CASE expressions
	for i := 0; i < len(list)-1; i++ {
		t, next := list[i], list[i+1]
		switch {
		case t.Is("end") && cases > 0:
			cases--
		case t.Is("end") && blockWords.Has(next):
			unmatched, atStart = !n.close(strings.ToLower(next.Text)) || unmatched, false
			i++
		case t.Is("end") && atStart:
			unmatched, atStart = !n.close("") || unmatched, false
		case atStart && next.Is(":"):
			i++
		case t.Is("begin") && (atStart || handler):
			n.open, atStart, handler = append(n.open, ""), true, false
		case atStart && blockWords.Has(t):
			n.open, atStart = append(n.open, strings.ToLower(t.Text)), bodyWords.Has(t)
		case atStart:
			atStart = bodyWords.Has(t)
		case t.Is("case"):
			cases++
		default:
			handler = t.Is("handler") && next.Is("for") || handler && !t.IsAny("set", "select", "insert", "replace", "update", "delete", "call")
			atStart = cases == 0 && t.IsAny("then", "do")
		}
	}
	return unmatched
}

// close ends the innermost block of a kind, with any that a mistake has left open in it.
func (n *nesting) close(kind string) bool {
	for i, open := range slices.Backward(n.open) {
		if open == kind {
			n.open = n.open[:i]
			return true
		}
	}
	return false
}

var compoundStarts = scan.Words("create alter begin if case loop while repeat for")

// unfinished reports whether text is only the start of a compound statement. That
// is so if the parser accepts a semicolon after it and then runs out of text. A
// malformed compound statement also lasts up to its END, so that the rest of its
// body is not run as separate statements.
func (r *Reader) unfinished(text string) bool {
	scanner := scan.New(text, scan.MySQL, r.Options.Mode)
	first, second := scanner.Next(), scanner.Next()
	if !compoundStarts.Has(first) && !second.Is(":") || second.Is("table") {
		return false
	}
	text = withoutContinuations(text, r.Options.Mode) + "\n;\n"
	_, err := syntax.Parse(text, r.Options)
	e := sqlerr.As(err)
	return e != nil && (len(e.Stack) > 0 && e.Stack[0].Line > strings.Count(text, "\n") || openBlocks(text, r.Options.Mode) > 0)
}

// openBlocks counts the BEGIN and CASE of text that have no END.
func openBlocks(text string, mode value.Mode) (n int) {
	var previous scan.Token
	for _, t := range tokens(text, mode) {
		switch closed := previous.Is("end"); {
		case t.Is("end"):
			n--
		case closed && t.IsAny("if", "loop", "while", "repeat", "for"), !closed && t.IsAny("begin", "case"):
			n++
		}
		previous = t
	}
	return n
}

func tokens(text string, mode value.Mode) (list []scan.Token) {
	scanner := scan.New(text, scan.MySQL, mode)
	for t := scanner.Next(); t.Kind != scan.EOF; t = scanner.Next() {
		list = append(list, t)
	}
	return list
}
