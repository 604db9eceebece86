package query

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// sql returns text that is printed as it is.
func sql(text string) skim.Tokens {
	return skim.Tokens{{Space: " ", Token: scan.Token{Kind: scan.Punct, Text: text}}}
}

// keyword is sql for text that starts with a keyword.
func keyword(text string) skim.Tokens {
	word, rest, _ := strings.Cut(text, " ")
	return append(skim.Tokens{{Space: " ", Token: scan.Token{Kind: scan.Word, Text: word}}}, sql(rest)...)
}

// hole returns an expression as tokens.
func hole(e tree.Expr) skim.Tokens {
	if raw, ok := e.(*tree.Native); ok {
		return raw.Parts
	}
	return skim.Tokens{{Space: " ", Expr: e}}
}

// concat joins stretches, with space between them.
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
