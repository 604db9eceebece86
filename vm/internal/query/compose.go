package query

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// sql returns native SQL that is printed as it is. It counts as a single token, so
// skimming finds no keywords or brackets inside it unless they are the whole text.
func sql(text string) skim.Tokens {
	return skim.Tokens{{Space: " ", Token: scan.Token{Kind: scan.Punct, Text: text}}}
}

// keyword is like sql, but makes the first word a token that skimming can find.
func keyword(text string) skim.Tokens {
	word, rest, _ := strings.Cut(text, " ")
	return append(skim.Tokens{{Space: " ", Token: scan.Token{Kind: scan.Word, Text: word}}}, sql(rest)...)
}

// hole returns tokens that stand for an expression: its own if it is native SQL,
// and otherwise one hole.
func hole(e tree.Expr) skim.Tokens {
	if native, ok := e.(*tree.Native); ok {
		return native.Parts
	}
	return skim.Tokens{{Space: " ", Expr: e}}
}

// concat joins pieces of native SQL, and makes sure that space separates them.
func concat(stretches ...skim.Tokens) skim.Tokens {
	var all skim.Tokens
	for _, t := range stretches {
		start := len(all)
		if all = append(all, t...); len(t) > 0 && t[0].Space == "" {
			all[start].Space = " "
		}
	}
	return all
}

func commas(items []skim.Tokens) skim.Tokens {
	var list []skim.Tokens
	for i, item := range items {
		if i > 0 {
			list = append(list, sql(","))
		}
		list = append(list, item)
	}
	return concat(list...)
}

func parenthesised(t skim.Tokens) skim.Tokens { return concat(sql("("), t, sql(")")) }

// quoted returns a name as a quoted identifier.
func (p *planner) quoted(name string) skim.Tokens {
	return skim.Tokens{{Space: " ", Token: scan.Token{Kind: scan.QuotedName, Text: p.env.Syntax.Quote(name)}}}
}
