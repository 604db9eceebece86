package probe

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// A Form is the name of a function that stands in a [Text] for what the dialect
// spells. Its first argument is the number of a host function.
type Form string

// The forms.
const (
	// Lookup gives the answer for some arguments, or else stops the query.
	Lookup Form = "sproc_call"
	// Peek gives the answer, or else NULL.
	Peek Form = "sproc_peek"
	// Has is the condition that there is an answer.
	Has Form = "sproc_has"
	// Key gives the key of some arguments.
	Key Form = "sproc_key"
	// Gather is an aggregate that joins the distinct values of its argument, a key.
	Gather Form = "sproc_gather"
)

var forms = []Form{Lookup, Peek, Has, Key, Gather}

// Outline spells a call for [Parse].
func Outline(function int, args []string) string {
	return string(Lookup) + "(" + strings.Join(slices.Insert(args, 0, strconv.Itoa(function)), ", ") + ")"
}

// A Text is SQL in which the forms and the parameters have yet to be spelled.
type Text struct {
	tokens skim.Tokens
	// Volatility is the greatest among what it has the server compute.
	Volatility dialect.Volatility
}

// Gathers reports whether t has the form [Gather].
func (t Text) Gathers() bool { return t.tokens.Mentions(string(Gather)) }

// A Speller spells what a [Text] leaves open.
type Speller interface {
	// Form spells a form whose arguments have been spelled.
	Form(form Form, function int, args []string) string
	// Param spells a parameter of the outline, which is numbered from 0.
	Param(index int) string
}

// Print returns the SQL.
func (t Text) Print(s Speller) string { return print(t.tokens, s) }

func print(t skim.Tokens, s Speller) string {
	var b strings.Builder
	for len(t) > 0 {
		part := t[0]
		b.WriteString(part.Space)
		t = t[1:]
		if param, ok := part.Expr.(*tree.Placeholder); ok {
			b.WriteString(s.Param(param.Index))
		} else if form := Form(part.Token.Text); slices.Contains(forms, form) && t.Starts("(") {
			inner, _ := t.Group()
			var args []string
			for _, arg := range inner.Split()[1:] {
				args = append(args, print(arg, s))
			}
			b.WriteString(s.Form(form, number(inner), args))
		} else {
			b.WriteString(part.Token.Text)
		}
	}
	return b.String()
}

// number reads the number with which the arguments of a form start.
func number(args skim.Tokens) int {
	n, _ := strconv.Atoi(args.At(0).Text) // Outline has spelled it
	return n
}

// Each token of an outline has its position, from 1, for an Offset. A piece thus
// says where it came from after it has been put together with others. The tokens
// that this package adds have none.
func numbered(t skim.Tokens) skim.Tokens {
	for i := range t {
		t[i].Token.Offset = i + 1
	}
	return t
}

func first(t skim.Tokens) int { return t[0].Token.Offset }
func last(t skim.Tokens) int  { return t[len(t)-1].Token.Offset }

// holds reports whether t has the token at a position.
func holds(t skim.Tokens, at int) bool {
	return slices.ContainsFunc(t, func(p tree.Part) bool { return p.Token.Offset == at })
}

// sql returns words and punctuation, which spaces must separate, as tokens.
func sql(text string) (t skim.Tokens) {
	for word := range strings.FieldsSeq(text) {
		part := tree.Part{Space: " ", Token: scan.Token{Kind: scan.Word, Text: word}}
		if strings.Contains("(),.*=", word) {
			part.Token.Kind = scan.Punct
		} else if '0' <= word[0] && word[0] <= '9' {
			part.Token.Kind = scan.Number
		}
		t = append(t, part)
	}
	return t
}

// cat puts pieces together, with space between them.
func cat(pieces ...skim.Tokens) (all skim.Tokens) {
	for _, t := range pieces {
		start := len(all)
		if all = append(all, t...); len(t) > 0 && t[0].Space == "" {
			all[start].Space = " "
		}
	}
	return all
}

func enclosed(t skim.Tokens) skim.Tokens { return cat(sql("("), t, sql(")")) }

func joined(items []skim.Tokens, separator string) (all skim.Tokens) {
	for i, item := range items {
		if i > 0 {
			all = cat(all, sql(separator))
		}
		all = cat(all, item)
	}
	return all
}

// allOf returns the conjunction of some conditions, which is empty if there are none.
func allOf(conds []skim.Tokens) skim.Tokens {
	items := make([]skim.Tokens, len(conds))
	for i, cond := range conds {
		items[i] = enclosed(cond)
	}
	return joined(items, "AND")
}

// clause returns a clause with its keyword, or nothing if it has no body.
func clause(keyword string, body skim.Tokens) skim.Tokens {
	if len(body) == 0 {
		return nil
	}
	return cat(sql(keyword), body)
}

// call returns a form with its arguments.
func call(form Form, function int, args ...skim.Tokens) skim.Tokens {
	return cat(sql(string(form)), enclosed(joined(slices.Insert(args, 0, sql(strconv.Itoa(function))), ",")))
}

// peeking returns t with a [Peek] for each [Lookup].
func peeking(t skim.Tokens) skim.Tokens {
	t = slices.Clone(t)
	for i := range t {
		if t.Is(i, string(Lookup)) {
			t[i].Token.Text = string(Peek)
		}
	}
	return t
}

// edits are insertions, by the positions of the tokens that they adjoin.
type edits map[int]insertion

type insertion struct{ before, after skim.Tokens }

// wrap puts tokens around a piece, outside any that are there already.
func (e edits) wrap(piece, before, after skim.Tokens) {
	in := e[first(piece)]
	in.before = cat(before, in.before)
	e[first(piece)] = in
	in = e[last(piece)]
	in.after = cat(in.after, after)
	e[last(piece)] = in
}

func (e edits) apply(t skim.Tokens) skim.Tokens {
	out := make(skim.Tokens, 0, len(t))
	for i := range t {
		if in, ok := e[t[i].Token.Offset]; ok {
			out = append(out, cat(in.before, t[i:i+1], in.after)...)
		} else {
			out = append(out, t[i])
		}
	}
	return out
}

// isLock reports whether a locking clause starts at token i.
func isLock(t skim.Tokens, i int) bool {
	return t.Is(i, "FOR") && t.Is(i+1, "UPDATE", "SHARE", "NO", "KEY") || t.Is(i, "LOCK") && t.Is(i+1, "IN")
}

// unlocked returns t without its locking clauses, at any depth.
func unlocked(t skim.Tokens) (out skim.Tokens) {
	for len(t) > 0 {
		if isLock(t, 0) {
			_, t = t.Until(")", "LIMIT", "OFFSET", "FETCH", "UNION", "INTERSECT", "EXCEPT")
		} else {
			out, t = append(out, t[0]), t[1:]
		}
	}
	return out
}
