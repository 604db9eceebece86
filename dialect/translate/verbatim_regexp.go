package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/icu"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// MariaDB's regular expressions are PCRE's. Where ICU's are wanted, a call whose pattern
// is a literal is respelled, so that views and checks can have it. The client computes any other.

// icuOptions has the position of each function's match type, and the values of the arguments
// before that which MariaDB's function does without.
var icuOptions = map[string]struct {
	matchType int
	defaults  []int64
}{
	"regexp": {2, nil}, "regexp_instr": {5, []int64{1, 1, 0}}, "regexp_substr": {4, []int64{1, 1}}, "regexp_replace": {5, []int64{1, 0}},
}

// inPCRE returns an expression with which a server that has PCRE gives what a call does
// by ICU's rules, or nil.
func inPCRE(server dialect.Server, want *value.Rules, n *tree.Call) tree.Expr {
	options, isRegexp := icuOptions[n.Name]
	if !isRegexp || !want.ICURegexps || server.Rules().ICURegexps || !server.Has(dialect.RegexpFunctions) || !isPure(n.Args[0]) {
		return nil
	}
	texts := make([]string, options.matchType+1)
	for i, arg := range n.Args[1:] {
		literal, ok := arg.(*tree.Literal)
		if at := i + 1 - options.matchType + len(options.defaults); !ok || literal.Value.IsNull() || literal.Value.Kind() == value.KindBytes ||
			at >= 0 && at < len(options.defaults) && literal.Value != value.Int(options.defaults[at]) {
			return nil
		}
		texts[i+1] = literal.Value.Text()
	}
	under := func(flags icu.Flags) tree.Expr {
		flags, valid := flags.With(texts[options.matchType])
		pattern, err := icu.Parse(texts[1], flags)
		if !valid || err != nil {
			return nil
		}
		return pcreCall(n, pattern, texts[2])
	}
	caseless, exact := under(icu.IgnoreCase), under(0)
	if caseless == nil || exact == nil {
		return nil
	}
	if strings.ContainsAny(texts[options.matchType], "ci") {
		return exact
	}
	// The subject's collation decides, which only the server may know.
	return filled("IF(CONCAT(LEFT(?, 0), 'a') = 'A', ?, ?)", n.Args[0], caseless, exact)
}

// pcreCall spells a call with one reading of its pattern, or returns nil.
func pcreCall(n *tree.Call, pattern *icu.Pattern, template string) tree.Expr {
	source, ok := pattern.Spell(icu.PCRE)
	if !ok {
		return nil
	}
	text := func(s string) tree.Expr { return &tree.Literal{Value: value.String(s)} }
	subject, spelled := n.Args[0], text(source)
	switch n.Name {
	case "regexp":
		return filled("? REGEXP ?", subject, spelled)
	case "regexp_instr":
		return filled("REGEXP_INSTR(?, ?)", subject, spelled)
	case "regexp_substr":
		return filled("IF(? REGEXP ?, REGEXP_SUBSTR(?, ?), NULL)", subject, spelled, subject, spelled)
	}
	if template, ok = pattern.WithBackslashes(template); !ok || pattern.MayBeEmpty() { // MariaDB stops at an empty match
		return nil
	}
	return filled("REGEXP_REPLACE(?, ?, ?)", subject, spelled, text(template))
}

// isRespelled reports whether the server can be left a call, whose types c has if they are known.
func isRespelled(env dialect.Env, e tree.Expr, c funcCall) bool {
	call, ok := e.(*tree.Call)
	return ok && inPCRE(env.Server, env.Mode.Rules(), call) != nil && !slices.ContainsFunc(c.Args, func(x operand) bool { return x.Type.Kind() == value.KindBytes })
}

// filled returns SQL with an expression in place of each question mark.
func filled(form string, operands ...tree.Expr) tree.Expr {
	n := &tree.Native{}
	for i, text := range strings.Split(form, "?") {
		if n.AppendText(text); i < len(operands) {
			n.AppendExpr(operands[i])
		}
	}
	return n
}
