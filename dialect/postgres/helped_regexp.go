package postgres

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/postgres/internal/pattern"
	"github.com/sproc/sproc/internal/value"
)

var matchTypes = map[rune]string{'c': "(?-i)", 'i': "(?i)", 'm': "(?m)", 'n': "(?s)", 'u': ""}

// readPattern reads the constant pattern of a call, whose arguments after the first
// few are its match type.
func (s helpedSpeller) readPattern(c dialect.FuncCall, others int) (pattern.Pattern, bool) {
	subject, source, flags := c.Args[0], c.Args[1], ""
	ok := source.Const && !source.Value.IsNull() && !isBytes(subject) && !isBytes(source) && s.letters.hasUnicode()
	if s.ignoresCase(c) {
		flags = matchTypes['i']
	}
	for _, matchType := range c.Args[min(others, len(c.Args)):] {
		for _, letter := range matchType.Value.Text() { // no letter of NULL is one
			flag, known := matchTypes[letter]
			flags, ok = flags+flag, ok && known
		}
	}
	p, parsed := pattern.Parse(flags, source.Value.Text())
	return p, ok && parsed
}

func helpRegexpLike(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	p, ok := s.readPattern(c, 2)
	if !ok {
		return helpPlainRegexp(s, c)
	}
	subject, ok := s.as(c.Args[0], value.StringType)
	return s.result(subject+" ~ "+stringLiteral(p.String()), c.Type), ok
}

// helpPlainRegexp serves a pattern that varies or that looks around, by translating it on the server.
func helpPlainRegexp(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	subject, source := c.Args[0], c.Args[1]
	args, ok := s.parameters("s", c.Args)
	if !ok || len(args) > 2 || isBytes(subject) || isBytes(source) || source.Const && !pattern.IsPlain(source.Value.Text()) {
		return dialect.Operand{}, false
	}
	sql := s.fill("sproc_regexp_like($1, $2, $3, $4)", args[0], args[1], strconv.FormatBool(s.ignoresCase(c)), stringLiteral(pattern.Plain))
	return s.result(sql, c.Type), s.letters.hasUnicode()
}

func (s speller) ignoresCase(c dialect.FuncCall) bool {
	return !c.Args[0].Type.Collation.HeedsCase() && !c.Args[1].Type.Collation.HeedsCase() && !s.collationOf(c.Args[:2]).HeedsCase()
}

var groupReference = regexp.MustCompile(`\\[1-9]`)

// helpRegexp is [helped] for a function that needs to know where a match ends.
func helpRegexp(params, form string, defaults ...string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		needed := pattern.Extent
		if c.Name == "regexp_replace" && (!c.Args[2].Const || groupReference.MatchString(c.Args[2].Value.Text())) {
			needed = pattern.Groups
		} else if c.Name == "regexp_instr" && len(c.Args) <= 3 {
			needed = pattern.Existence
		}
		p, ok := s.readPattern(c, len(params))
		if !ok || p.Agreement() < needed {
			return dialect.Operand{}, false
		}
		c.Args = slices.Clone(c.Args[:min(len(params), len(c.Args))])
		c.Args[1] = dialect.Operand{SQL: stringLiteral(p.String()), Type: value.StringType}
		return helped(params, form, defaults...)(s, c)
	}
}
