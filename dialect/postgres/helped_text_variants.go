package postgres

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/postgres/internal/pattern"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/icu"
	"github.com/sproc/sproc/internal/value"
)

// helpedTextVariants are the functions of strings as MySQL 8 has them.
var helpedTextVariants = map[string]helpedSpelling{
	"regexp:icu":         helpICU(2, "ss", "$1 ~ $2"),
	"regexp_instr:icu":   helpICU(5, "sskkk", "sproc_icu_instr($1, $2, $3, $4, $5)", "1", "1", "0"),
	"regexp_substr:icu":  helpICU(4, "sskk", "sproc_icu_substr($1, $2, $3, $4)", "1", "1"),
	"regexp_replace:icu": helpICU(5, "ssskk", "sproc_icu_replace($1, $2, $3, $4, $5)", "1", "0"),

	"unhex:warnings":       helpComplaining("string"),
	"inet_aton:warnings":   helpComplaining("string"),
	"inet_ntoa:warnings":   helpComplaining("integer"),
	"inet6_aton:warnings":  helpComplaining("string"),
	"inet6_ntoa:warnings":  helpComplaining("string"),
	"from_base64:warnings": helped("a", "sproc_from_base64($1, false)"),
	"random_bytes:range":   helped("k", "sproc_checked_random_bytes($1)"),
	"locate:end":           helpAround("ssk", "CASE WHEN $2 = '' AND $4 = length($3) + 1 THEN $4 ELSE $1 END"),
	"lpad:empty":           helpAround("sks", "COALESCE($1, CASE WHEN $4 = '' AND $3 > 0 THEN left($2, 0) END)"),
	"rpad:empty":           helpAround("sks", "COALESCE($1, CASE WHEN $4 = '' AND $3 > 0 THEN left($2, 0) END)"),
	"is_ipv4:null":         helpUnlessNull, "is_ipv6:null": helpUnlessNull,
	"is_ipv4_mapped:null": helpUnlessNull, "is_ipv4_compat:null": helpUnlessNull,
	"format_bytes":     helped("f", "sproc_in_units($1, 4, 'bytes', '{KiB,MiB,GiB,TiB,PiB,EiB}', ARRAY[2 ^ 10, 2 ^ 20, 2 ^ 30, 2 ^ 40, 2 ^ 50, 2 ^ 60])"),
	"format_pico_time": helped("f", "sproc_in_units($1, 3, 'ps', '{ns,us,ms,s,min,h,d}', '{1e3,1e6,1e9,1e12,60e12,3600e12,86400e12}')"),
}

// plainCall spells the function that a variant stands for.
func (s helpedSpeller) plainCall(c dialect.FuncCall) (dialect.Operand, bool) {
	c.Name = builtin.PlainName(c.Name)
	return s.Call(c)
}

// helpAround spells a variant by a form in which $1 is the plain function, and its arguments follow.
func helpAround(params, form string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		plain, spelled := s.plainCall(c)
		args, ok := s.parameters(params, c.Args)
		return dialect.Operand{SQL: "(" + s.fill(form, append([]string{plain.SQL}, args...)...) + ")"}, ok && spelled && !slices.ContainsFunc(c.Args, isBytes)
	}
}

func helpUnlessNull(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
	plain, ok := s.plainCall(c)
	return dialect.Operand{Cond: "(CASE WHEN " + c.Args[0].SQL + " IS NOT NULL THEN " + plain.Cond + " END)"}, ok
}

func helpComplaining(argument string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		x, ok := s.plainCall(c)
		if s.failsOnWarning() {
			given, _ := s.ascii(c.Args[0])
			x.SQL = s.fill("sproc_complaining($1, $2, $3, $4)", x.SQL, given, stringLiteral(argument), stringLiteral(builtin.PlainName(c.Name)))
		}
		return x, ok
	}
}

// helpICU is [helped] for a function whose pattern, template and match type are constants.
func helpICU(matchType int, params, form string, defaults ...string) helpedSpelling {
	return func(s helpedSpeller, c dialect.FuncCall) (dialect.Operand, bool) {
		p, ok := s.readICU(c, matchType)
		if !ok || !s.letters.hasUnicode() {
			return dialect.Operand{}, false
		}
		spelled, ok := p.Spell(icu.Postgres)
		text := func(s string) dialect.Operand { return dialect.Operand{SQL: stringLiteral(s), Type: value.StringType} }
		c.Args = slices.Clone(c.Args[:min(matchType, len(c.Args))])
		c.Args[1] = text("(" + spelled + ")")
		needed := pattern.Extent
		switch {
		case c.Name == "regexp:icu", c.Name == "regexp_instr:icu" && len(c.Args) <= 3:
			needed = pattern.Existence
		case c.Name == "regexp_replace:icu":
			template, valid := p.WithBackslashes(c.Args[2].Value.Text())
			if ok = ok && valid && isConstantText(c.Args[2]); groupReference.MatchString(template) {
				needed = pattern.Groups
			}
			c.Args[2] = text(template)
		}
		if !ok || needed > pattern.Existence && pattern.AgreementOf(p) < needed {
			return dialect.Operand{}, false
		}
		return helped(params, form, defaults...)(s, c)
	}
}

func isConstantText(x dialect.Operand) bool { return x.Const && !x.Value.IsNull() && !isBytes(x) }

func (s speller) readICU(c dialect.FuncCall, matchType int) (*icu.Pattern, bool) {
	flags, ok := icu.Flags(0), isConstantText(c.Args[1]) && !isBytes(c.Args[0])
	if s.ignoresCase(c) {
		flags = icu.IgnoreCase
	}
	if ok && len(c.Args) > matchType {
		flags, ok = flags.With(c.Args[matchType].Value.Text()) // no letter of NULL is one
	}
	p, err := icu.Parse(c.Args[1].Value.Text(), flags)
	return p, ok && err == nil
}
