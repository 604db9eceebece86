package translate

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Values reach the backend as parameters, except where it cannot take them so:
// in a statement that has more than its protocol allows, and in an argument that
// it must know when it prepares. There they are spliced in, spelled as the
// printer spells a literal.

// lastBound is how many parameters stay bound at the end of a statement that has
// too many. In ORDER BY and LIMIT, which come last, a literal can mean
// something else than a parameter.
const lastBound = 1024

// A splicer holds a statement that is printed anew for each list of values.
type splicer struct {
	texts       []string // the SQL before each use of a value, and after the last
	uses        []int    // the position among the arguments of each value used
	firstBound  int      // the uses before this one are spliced in
	literal     func(value.Value) (string, bool)
	placeholder func(n int) string
	limit       int
}

// splicerFor returns nil if all of args can be parameters. pieces has a
// statement's texts and placeholders in turn.
func (o *output) splicerFor(args []binding, pieces []string, uses []int) *splicer {
	limit := o.syntax.MaxParameters
	tooMany := limit > 0 && len(args) > limit
	if !tooMany && !slices.ContainsFunc(args, func(b binding) bool { return b.spliced }) {
		return nil
	}
	s := &splicer{uses: uses, literal: o.spell, placeholder: o.syntax.Placeholder, limit: limit}
	if tooMany {
		s.firstBound = len(uses) - lastBound
	}
	for i := 0; i < len(pieces); i += 2 {
		s.texts = append(s.texts, pieces[i])
	}
	return s
}

// print returns the SQL for the given values of bindings, and those of them that
// are still parameters.
func (s *splicer) print(bindings []binding, values []value.Value) (string, []value.Value, error) {
	var sql strings.Builder
	var args []value.Value
	for i, n := range s.uses {
		text, spelled := "", false
		if spell := bindings[n].spell; spell != nil {
			text, spelled = spell(values[n]), true
		} else if i < s.firstBound || bindings[n].spliced {
			text, spelled = s.literal(values[n])
		}
		if !spelled {
			args = append(args, values[n])
			text = s.placeholder(len(args))
		}
		sql.WriteString(s.texts[i])
		sql.WriteString(text)
	}
	if s.limit > 0 && len(args) > s.limit {
		return "", nil, unsupported("more than " + strconv.Itoa(s.limit) + " values that can only be sent as parameters")
	}
	return sql.String() + s.texts[len(s.uses)], args, nil
}

// spliceIf has the parameters that are printed from now on spliced in, if wanted
// is set. It returns the function that ends that.
func (o *output) spliceIf(wanted bool) (end func()) {
	outer := o.splicing
	o.splicing = outer || wanted
	return func() { o.splicing = outer }
}

// isXPath reports whether arg, one of a function's args, is a path into XML,
// which a MySQL server compiles when it prepares the statement.
func isXPath(function string, args []tree.Expr, arg tree.Expr) bool {
	return len(args) > 1 && arg == args[1] && (strings.EqualFold(function, "extractvalue") || strings.EqualFold(function, "updatexml"))
}
