package builtin

import (
	"slices"
	"strings"

	"github.com/dlclark/regexp2/v2"
	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/sproc/sproc/internal/icu"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

func hasICU(r *value.Rules) bool { return r.ICURegexps }

func likeFirstTwo(args []Arg) value.Type { return likeAll(args[:2]) }

var regexpVariants = []variant{
	{Func: row("regexp:icu", 2, 3, isBool, icuLike), inForce: hasICU},
	{Func: row("regexp_instr:icu", 2, 6, isInt, icuInstr), inForce: hasICU},
	{Func: row("regexp_substr:icu", 2, 5, likeFirstTwo, icuSubstr), inForce: hasICU},
	{Func: row("regexp_replace:icu", 3, 6, likeFirstTwo, icuReplace), inForce: hasICU},
}

type icuKey struct {
	source string
	flags  icu.Flags
}

type icuPattern struct {
	*icu.Pattern
	re *regexp2.Regexp
}

// icuPatterns holds compiled patterns for all sessions. New fails only for a size below one.
var icuPatterns, _ = lru.New[icuKey, icuPattern](patternsKept)

func compileICU(key icuKey) (p icuPattern, err error) {
	if p, ok := icuPatterns.Get(key); ok {
		return p, nil
	}
	if p.Pattern, err = icu.Parse(key.source, key.flags); err != nil {
		return p, err
	}
	source, fits := p.Spell(icu.Regexp2)
	if !fits {
		return p, sqlerr.RegexpTooBig.New()
	}
	if p.re, err = regexp2.Compile(source); err != nil {
		return p, sqlerr.Caused(sqlerr.NotSupported.New("the regular expression '"+key.source+"'"), err)
	}
	p.re.MatchTimeout = longestMatch
	icuPatterns.Add(key, p)
	return p, nil
}

// icuSearch applies the pattern a[1] to a[0], for a function whose first few arguments are
// text. The optional argument matchType holds flags.
func (c *Context) icuSearch(function string, a []value.Value, texts, matchType int) (search, *icu.Pattern) {
	s := search{Context: c, style: c.style(a[0], a[1]), timeout: sqlerr.RegexpTimeout.New}
	c.checkCharsets(function, a[:texts])
	flags := icu.IgnoreCase
	if s.style.Under(c.Mode).HeedsCase() {
		flags = 0
	}
	flags, valid := flags.With(textOr(a, matchType, ""))
	if !valid {
		c.fail(sqlerr.WrongArguments.New(function))
	}
	p, err := compileICU(icuKey{string(s.characters(a[1].Text())), flags})
	if c.fail(err); c.err == nil {
		s.re, s.subject = p.re, s.characters(a[0].Text())
		c.fail(p.CheckSubject(a[0].Text()))
	}
	return s, p.Pattern
}

// checkCharsets refuses a mix of text and a VARBINARY. MySQL lets a BLOB pass.
func (c *Context) checkCharsets(function string, a []value.Value) {
	binary := slices.IndexFunc(a, func(v value.Value) bool {
		return v.Kind() == value.KindBytes && (v.IsNumbered() || v == value.Binary(v.Text()))
	})
	text := slices.IndexFunc(a, func(v value.Value) bool { return v.Kind() == value.KindString })
	if binary < 0 || text < 0 {
		return
	}
	names := []string{"binary", a[text].Collation().Under(c.Mode).String()}
	if text < binary {
		slices.Reverse(names)
	}
	c.fail(sqlerr.CharsetMismatch.New(names[0], names[1], function))
}

// next returns the match after m, or nil.
func (s search) next(m *regexp2.Match) *regexp2.Match {
	return s.from(m.RuneIndex + max(m.RuneLength, 1))
}

// nth returns a match from an offset on, counting from 1, or nil.
func (s search) nth(offset, n int) *regexp2.Match {
	m := s.from(offset)
	for ; n > 1 && m != nil; n-- {
		m = s.next(m)
	}
	return m
}

// offset returns that of the optional position i, which may be just past the end.
func (s search) offset(function string, a []value.Value, i int) int {
	position := s.countOr(a, i, 1)
	if position < 1 {
		s.fail(sqlerr.BuiltinArguments.New(function))
	} else if position > len(s.subject)+1 {
		s.fail(sqlerr.RegexpIndex.New())
	}
	return position - 1
}

func icuLike(c *Context, a []value.Value) value.Value {
	s, _ := c.icuSearch("regexp_like", a, 2, 2)
	return value.Bool(s.from(0) != nil)
}

// icuInstr differs from the others in that the pattern does not see the text before the position.
func icuInstr(c *Context, a []value.Value) value.Value {
	position, after := c.countOr(a, 2, 1), c.countOr(a, 4, 0)
	if after != 0 && after != 1 {
		return c.fail(sqlerr.WrongArguments.New("regexp_instr: return_option must be 1 or 0."))
	}
	s, _ := c.icuSearch("regexp_instr", a, 2, 5)
	if position < 1 || position > len(s.subject) && len(s.subject) > 0 {
		return c.fail(sqlerr.RegexpIndex.New())
	}
	s.subject = s.subject[min(position-1, len(s.subject)):]
	if m := s.nth(0, c.countOr(a, 3, 1)); m != nil {
		return integer(position + m.RuneIndex + after*m.RuneLength)
	}
	return value.Int(0)
}

func icuSubstr(c *Context, a []value.Value) value.Value {
	s, _ := c.icuSearch("regexp_substr", a, 2, 4)
	if m := s.nth(s.offset("regexp_substr", a, 2), c.countOr(a, 3, 1)); m != nil {
		return value.StyleOf(a[:2]...).Text(s.text(m.Runes()))
	}
	return value.Null
}

// icuReplace leaves empty text as it is, and reads the template only once there is a match, as MySQL does.
func icuReplace(c *Context, a []value.Value) value.Value {
	s, pattern := c.icuSearch("regexp_replace", a, 3, 5)
	style, only := value.StyleOf(a[:2]...), c.countOr(a, 4, 0)
	m := s.nth(s.offset("regexp_replace", a, 3), only)
	if m == nil || len(s.subject) == 0 {
		return style.Text(a[0].Text())
	}
	template, err := pattern.Template(string(s.characters(a[2].Text())))
	c.fail(err)
	out, done := replacement{search: s}, 0
	for ; m != nil; m = s.next(m) {
		out.add(s.text(s.subject[done:m.RuneIndex]))
		for _, piece := range template {
			if piece.Group == icu.NoGroup {
				out.add(s.text([]rune(piece.Text)))
			} else {
				out.add(s.text(m.GroupByNumber(piece.Group).Runes()))
			}
		}
		if done = m.RuneIndex + m.RuneLength; only != 0 {
			break
		}
	}
	out.add(s.text(s.subject[done:]))
	return style.Text(strings.Join(append(out.pieces, string(out.last)), ""))
}
