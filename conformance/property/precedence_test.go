package property

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

// precedence lists MariaDB's operators, those that bind most loosely first.
var precedence = [][]string{
	{"OR"},
	{"XOR"},
	{"AND"},
	{"NOT"},
	{"=", "<>", "<", "<=", ">", ">=", "<=>", "IS"},
	{"BETWEEN"},
	{"IN", "NOT IN", "LIKE", "REGEXP"},
	{"|"},
	{"&"},
	{"<<", ">>"},
	{"+", "-"},
	{"*", "/", "%", "DIV"},
	{"^"},
	{unaryMinus, "~"},
}

// unaryMinus is the token for a minus sign that follows an opening bracket.
const unaryMinus = "(-"

// level returns the precedence of an operator, from 1 up, and 0 for any other token.
func level(token string) int {
	return 1 + slices.IndexFunc(precedence, func(operators []string) bool { return slices.Contains(operators, token) })
}

var token = regexp.MustCompile(`'[^']*'|NOT IN\b|[$\w.]+|\(-|[<=>]+|\S`)

// outerLevel returns the precedence of the operator that a phrase applies last,
// or 0 if the phrase is not an operation in brackets.
func (p phrase) outerLevel() int {
	if p.isChoice() {
		return p.parts[0].outerLevel()
	}
	if !strings.HasPrefix(p.texts[0], "(") || strings.HasPrefix(p.texts[0], "(SELECT") {
		return 0
	}
	depth := 0
	for _, t := range token.FindAllString(p.bracketed(), -1) {
		switch t {
		case "(", unaryMinus:
			if depth++; depth > 1 {
				continue
			}
		case ")":
			if depth--; depth == 0 {
				return 0
			}
		}
		if depth == 1 && level(t) > 0 {
			return level(t)
		}
	}
	return 0
}

// needsBrackets reports whether the ith part of a phrase would lose an operand to
// an operator beside it if its brackets were left out. Operators group from the left.
func (p phrase) needsBrackets(i int) bool {
	var before, after string
	for j, part := range p.parts {
		if j <= i {
			before += p.texts[j]
		}
		if j < i {
			before += part.bracketed()
		}
		if j > i {
			after += part.bracketed()
		}
		if j >= i {
			after += p.texts[j+1]
		}
	}
	var left, right int
	if tokens := token.FindAllString(before, -1); tokens != nil {
		left = level(tokens[len(tokens)-1])
	}
	right = level(token.FindString(after))
	if slices.Contains(p.texts, " BETWEEN ") { // its AND is not the logical one
		left, right = level("BETWEEN"), 0
	}
	own := p.parts[i].outerLevel()
	return own <= left || own < right
}

func TestOnlyNeedlessBracketsAreLeftOut(t *testing.T) {
	bare := func(form string, parts ...phrase) phrase {
		p := fill("", form, parts...)
		p.bare = true
		return p
	}
	sum, product, equal := bare("(a + b)"), bare("(a * b)"), bare("(a = b)")
	for want, p := range map[string]phrase{
		"(a + b - (a + b))":                   bare("({} - {})", sum, sum),
		"((a + b) * (a * b))":                 bare("({} * {})", sum, product),
		"(a * b + a * b)":                     bare("({} + {})", bare("{}", product), product),
		"((a + b) ^ -a)":                      bare("({} ^ {})", bare("{}", sum), bare("(-a)")),
		"(-(a * b))":                          bare("(-{})", product),
		"(NOT a = b)":                         bare("(NOT {})", equal),
		"((NOT a) = a + b)":                   bare("({} {} {})", bare("(NOT a)"), bare("="), sum),
		"(a + b BETWEEN (a = b) AND (a = b))": bare("({} BETWEEN {} AND {})", sum, equal, equal),
		"IF(a = b, (SELECT 1 + 2), (a + b))":  bare("IF({}, {}, {})", equal, bare("(SELECT 1 + 2)"), fill("", "(a + b)")),
	} {
		if got := p.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
