// Package pattern translates MySQL's regular expressions into PostgreSQL's.
//
// The two read many of the same characters differently, and PostgreSQL takes case and
// classes such as \w from the database's locale. So a pattern is parsed, and printed
// with every set of characters spelled out.
package pattern

import (
	"fmt"
	"regexp"
	"regexp/syntax"
	"strconv"
	"strings"
	"unicode"

	"github.com/sproc/sproc/internal/icu"
)

// A Pattern is one of MySQL's regular expressions that PostgreSQL can match.
type Pattern struct{ tree *syntax.Regexp }

// maxRepeat is the greatest count that PostgreSQL takes between braces.
const maxRepeat = 255

// The contents of the classes whose meaning in MySQL goes beyond ASCII.
const (
	digit = `\p{Nd}`
	word  = `\p{L}\p{Mn}\p{Nd}\p{Pc}`
	space = `\t-\r\x{85}\p{Z}`
)

var classes = map[string]string{
	`\d`: digit, `\w`: word, `\s`: space,
	"[:alpha:]": `\p{L}`, "[:alnum:]": `\p{L}\p{N}`, "[:digit:]": digit, "[:xdigit:]": `0-9A-Fa-f`, "[:word:]": word,
	"[:upper:]": `\p{Lu}`, "[:lower:]": `\p{Ll}`, "[:space:]": space, "[:blank:]": `\t\p{Zs}`, "[:cntrl:]": `\p{Cc}`,
	"[:punct:]": "$+<=>^`|~\\p{P}", "[:ascii:]": `\x00-\x7F`,
	"[:graph:]": `\p{L}\p{M}\p{N}\p{P}\p{S}`, "[:print:]": `\p{L}\p{M}\p{N}\p{P}\p{S}\p{Zs}`,
}

var (
	// outside matches the next piece of a pattern, and inside that of a class.
	outside = regexp.MustCompile(`(?s)^(\[\[:[<>]:\]\]|\[\^?\]?|\\.|.)`)
	inside  = regexp.MustCompile(`(?s)^(\[:\^?[a-z]+:\]|\\.|.)`)
	// misread matches the escapes that package syntax would take for something else.
	misread = regexp.MustCompile(`^(\\[vQC1-9]|\[:.*|\[\[:.:\]\])$`)
)

// respell rewrites a pattern for package syntax, and reports whether it can.
func respell(source string) (string, bool) {
	var b strings.Builder
	for inClass := false; source != ""; {
		piece := outside.FindString(source)
		if inClass {
			piece = inside.FindString(source)
		}
		source = source[len(piece):]
		contents, complement := classes[piece], classes[strings.ToLower(piece)]
		switch {
		case contents != "" && inClass:
			b.WriteString(contents)
		case contents != "":
			b.WriteString("[" + contents + "]")
		case complement != "" && !inClass:
			b.WriteString("[^" + complement + "]")
		case complement != "" || misread.MatchString(piece) || piece == "":
			return "", false
		default:
			b.WriteString(piece)
			inClass = inClass && piece != "]" || !inClass && piece[0] == '['
		}
	}
	return b.String(), true
}

// Parse reads a pattern under flags such as (?i). It fails if the pattern is not valid,
// or has a back reference, a look-around or something else that it cannot translate.
func Parse(flags, source string) (Pattern, bool) {
	respelled, ok := respell(source)
	tree, err := syntax.Parse(flags+respelled, syntax.Perl)
	if !ok || err != nil {
		return Pattern{}, false
	}
	return Pattern{tree}, !contains(tree, func(re *syntax.Regexp) bool { return max(re.Min, re.Max) > maxRepeat })
}

func contains(re *syntax.Regexp, test func(*syntax.Regexp) bool) bool {
	for _, sub := range re.Sub {
		if contains(sub, test) {
			return true
		}
	}
	return test(re)
}

// String returns the pattern for PostgreSQL, as one group.
func (p Pattern) String() string { return "(" + spell(p.tree) + ")" }

func spell(re *syntax.Regexp) string {
	subs := make([]string, len(re.Sub))
	for i, sub := range re.Sub {
		subs[i] = spell(sub)
	}
	switch re.Op {
	case syntax.OpLiteral:
		return spellLiteral(re)
	case syntax.OpCharClass:
		return spellClass(re.Rune)
	case syntax.OpCapture:
		return "(" + subs[0] + ")"
	case syntax.OpConcat:
		return strings.Join(subs, "")
	case syntax.OpAlternate:
		return "(?:" + strings.Join(subs, "|") + ")"
	case syntax.OpStar, syntax.OpPlus, syntax.OpQuest, syntax.OpRepeat:
		return "(?:" + subs[0] + ")" + quantifier(re)
	default:
		return spellLeaf(re)
	}
}

// quantifier is greedy even for a lazy one, which makes no difference to whether text matches.
func quantifier(re *syntax.Regexp) string {
	switch {
	case re.Op == syntax.OpStar:
		return "*"
	case re.Op == syntax.OpPlus:
		return "+"
	case re.Op == syntax.OpQuest:
		return "?"
	case re.Max < 0:
		return "{" + strconv.Itoa(re.Min) + ",}"
	default:
		return "{" + strconv.Itoa(re.Min) + "," + strconv.Itoa(re.Max) + "}"
	}
}

func spellLeaf(re *syntax.Regexp) string {
	switch re.Op {
	case syntax.OpNoMatch:
		return "(?!)"
	case syntax.OpAnyCharNotNL:
		return `[^\n]`
	case syntax.OpAnyChar:
		return "."
	case syntax.OpBeginLine:
		return `(?<![^\n])`
	case syntax.OpEndLine:
		return `(?![^\n])`
	case syntax.OpBeginText:
		return "^"
	case syntax.OpEndText:
		if re.Flags&syntax.WasDollar != 0 {
			return `(?=\n?$)`
		}
		return "$"
	case syntax.OpWordBoundary:
		return strings.ReplaceAll("(?:(?<=w)(?!w)|(?<!w)(?=w))", "w", wordClass())
	case syntax.OpNoWordBoundary:
		return strings.ReplaceAll("(?:(?<=w)(?=w)|(?<!w)(?!w))", "w", wordClass())
	default:
		return ""
	}
}

func wordClass() string {
	class, _ := syntax.Parse("["+word+"]", syntax.Perl) // it is valid
	return spellClass(class.Rune)
}

func spellLiteral(re *syntax.Regexp) string {
	var b strings.Builder
	for _, r := range re.Rune {
		b.WriteString(spellClass(rangesOf(r, re.Flags)))
	}
	return b.String()
}

// rangesOf returns the characters that a literal one matches, as the first and last of each range.
func rangesOf(r rune, flags syntax.Flags) []rune {
	ranges := []rune{r, r}
	for other := unicode.SimpleFold(r); flags&syntax.FoldCase != 0 && other != r; other = unicode.SimpleFold(other) {
		ranges = append(ranges, other, other)
	}
	return ranges
}

func spellClass(ranges []rune) string {
	switch {
	case len(ranges) == 0:
		return "(?!)"
	case len(ranges) == 2 && ranges[0] == ranges[1]:
		return spellRune(ranges[0])
	}
	var b strings.Builder
	for ; len(ranges) > 0; ranges = ranges[2:] {
		if b.WriteString(spellRune(ranges[0])); ranges[1] > ranges[0] {
			b.WriteString("-" + spellRune(ranges[1]))
		}
	}
	return "[" + b.String() + "]"
}

func spellRune(r rune) string {
	switch {
	case r > 0xFFFF:
		return fmt.Sprintf(`\U%08X`, r)
	case r < ' ' || r > '~':
		return fmt.Sprintf(`\u%04X`, r)
	case strings.ContainsRune(`\^$.|?*+()[]{}-`, r):
		return `\` + string(r)
	default:
		return string(r)
	}
}

// AgreementOf is [Pattern.Agreement] for one of ICU's patterns.
func AgreementOf(p *icu.Pattern) Agreement {
	outline, ok := p.Spell(icu.Outline)
	tree, err := syntax.Parse(outline, syntax.Perl)
	if !ok || err != nil {
		return Existence
	}
	return Pattern{tree}.Agreement()
}
