package inline

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A rule describes a built-in function that raises no warning if it is given
// arguments of the right kinds.
type rule struct {
	// params has a letter for each argument, of which the last may repeat:
	//
	//	n  a number             e  an exact number       i  an integer
	//	c  a constant integer   k  constant text         s  text
	//	d  a date               p  what prints alike everywhere
	//	=  one of the operands that are compared         a  one of the alternatives
	//	*  anything
	params string
	// size is that of the result. If it is nil, the result's type decides.
	size func(args []term) int
}

var rules = index(map[string]rule{
	"+ -":                   {"n", func(a []term) int { return largest(a) + 1 }},
	"*":                     {"n", func(a []term) int { return a[0].size + a[1].size }},
	"/ sqrt":                {"n", nil},
	"div":                   {"e", func(a []term) int { return a[0].size + a[1].typ.Scale }},
	"%":                     {"i", func(a []term) int { return min(a[0].size, a[1].size) }},
	"& | ^":                 {"i", nil},
	"neg abs":               {"n", likeFirst},
	"floor ceiling":         {"e", func(a []term) int { return a[0].size + 1 }},
	"round truncate":        {"ec", func(a []term) int { return a[0].size + 1 }},
	"sign":                  {"n", atMost(1)},
	"and or xor":            {"n", nil},
	"not istrue isfalse":    {"n", nil},
	"isnull":                {"*", nil},
	"= <> < <= > >= <=>":    {"=", nil},
	"in between":            {"=", nil},
	"if":                    {"na", func(a []term) int { return largest(a[1:]) }},
	"ifnull coalesce":       {"a", largest},
	"nullif":                {"a", likeFirst},
	"greatest least":        {"a", largest},
	"concat":                {"p", joinedSize},
	"concat_ws":             {"sp", func(a []term) int { return joinedSize(a[1:]) + len(a)*a[0].size }},
	"lower upper reverse":   {"s", likeFirst},
	"trim ltrim rtrim":      {"s", likeFirst},
	"left right substring":  {"pi", func(a []term) int { return a[0].printedSize() }},
	"substring_index":       {"ssi", likeFirst},
	"replace":               {"s", func(a []term) int { return a[0].size * max(a[2].size, 1) }},
	"lpad rpad":             {"pcs", func(a []term) int { return countOf(a[1]) }},
	"repeat":                {"sc", func(a []term) int { return a[0].size * countOf(a[1]) }},
	"elt":                   {"is", func(a []term) int { return largest(a[1:]) }},
	"field":                 {"s", atMost(9)},
	"format":                {"ec", func(a []term) int { return 2*a[0].printedSize() + min(countOf(a[1]), value.MaxScale) }},
	"md5":                   {"s", atMost(32)},
	"length char_length":    {"p", atMost(9)},
	"ascii":                 {"s", atMost(3)},
	"locate":                {"ssi", atMost(9)},
	"instr find_in_set":     {"s", atMost(9)},
	"like":                  {"ssk", nil},
	"date last_day":         {"d", nil},
	"year dayofyear":        {"d", atMost(4)},
	"quarter month":         {"d", atMost(2)},
	"dayofmonth dayofweek":  {"d", atMost(2)},
	"weekday hour minute":   {"d", atMost(2)},
	"second":                {"d", atMost(2)},
	"week yearweek":         {"dc", atMost(6)},
	"to_days datediff":      {"d", atMost(7)},
	"dayname monthname":     {"d", atMost(len("September"))},
	"date_format":           {"dk", func(a []term) int { return a[1].size * len("12:00:00 AM") / len("%r") }},
	"timestampdiff extract": {"kd", atMost(18)},
	"date_add date_sub":     {"dik", nil},
})

func index(groups map[string]rule) map[string]rule {
	byName := map[string]rule{}
	for names, r := range groups {
		for name := range strings.FieldsSeq(names) {
			byName[name] = r
		}
	}
	return byName
}

func atMost(n int) func([]term) int { return func([]term) int { return n } }

func likeFirst(args []term) int { return args[0].size }

func largest(args []term) (size int) {
	for _, v := range args {
		size = max(size, v.size)
	}
	return size
}

func joinedSize(args []term) (size int) {
	for _, v := range args {
		size += v.printedSize()
	}
	return size
}

func countOf(v term) int {
	c, _ := v.constant()
	return int(min(c.Uint64(), unbounded))
}

// clocks are the functions that differ between statements, and have the same value in
// a function as in the statement that calls it.
var clocks = strings.Fields("now curdate curtime utc_date utc_time utc_timestamp unix_timestamp from_unixtime")

// call returns the term for a built-in function or an operator.
func (x *expansion) call(name string, args []term) term {
	f := builtin.Lookup(name)
	if x.err != nil || f == nil || len(args) < f.MinArgs || len(args) > f.MaxArgs ||
		f.Volatility != builtin.Pure && !slices.Contains(clocks, f.Name) {
		return x.refuse("the function " + name)
	}
	name, modeRules := f.Name, x.env.Mode.Rules()
	t := modeRules.Computed(f.Under(modeRules, argsOf(args)).Type(argsOf(args)))
	// A DECIMAL would lose the digits that it carries on its way to the server.
	if t.Base != value.TypeDecimal && !slices.ContainsFunc(args, func(v term) bool { return !v.isKnown() }) {
		return x.onClient(Param{Type: t, source: call(name, exprsOf(args)...)}, f.Volatility == builtin.Pure)
	}
	r, ok := rules[name]
	if !ok || !isExact(t) || !x.accepts(r.params, args) {
		return x.refuse("the function " + name + " with these arguments")
	}
	if name == "/" || name == "div" || name == "%" {
		if c, ok := args[1].constant(); !ok || !c.IsNull() && c.Sign() == 0 {
			args[1] = args[1].behind(trap(call("=", args[1].expr, integer(0))))
		}
	}
	size := unbounded
	if r.size != nil {
		size = r.size(args)
	}
	return x.complete(name, x.result(call(name, exprsOf(args)...), t, size, args), args)
}

// result returns the term for what is computed from some operands, and has at most
// some size.
func (x *expansion) result(e tree.Expr, t value.Type, size int, operands []term) term {
	const longestText, bigintDigits = 1 << 18, 18
	v := ofType(e, t)
	v.traits = traitsOf(t, operands)
	if v.class() == texts {
		if x.out.ComputesText = true; size > longestText && size > largest(operands) {
			return x.refuse("text that may exceed max_allowed_packet")
		}
		v.size = size
		return v
	}
	v.size = min(v.size, size)
	v.fallible = v.fallible || t.Base == value.TypeDouble || t.Kind().IsInteger() && (t.Unsigned || v.size > bigintDigits)
	return v
}

// complete gives the result of a call the traits and the guards that are its function's own.
func (x *expansion) complete(name string, v term, args []term) term {
	switch name {
	case "/":
		v.carries = v.typ.Base == value.TypeDecimal
	case "round", "truncate", "floor", "ceiling":
		v.carries = false
	case "date_add", "date_sub":
		if unit, _ := args[2].constant(); strings.Contains(unit.Text(), "_") {
			return x.refuse("an interval of several units")
		}
		return v.behind(calendarGuard(v.expr, args[0], args[1]))
	}
	return v
}

// accepts reports whether arguments are as [rule.params] wants them. It puts a guard
// before each date that needs one.
func (x *expansion) accepts(params string, args []term) bool {
	var compared, alternatives []term
	for i, v := range args {
		var ok bool
		letter := params[min(i, len(params)-1)]
		if v.dubious && (letter == 'd' || letter == 'a') {
			args[i] = v.behind(calendarGuard(v.expr, v))
			args[i].dubious = false
		}
		switch class := v.class(); letter {
		case 'n':
			ok = class == numbers
		case 'e':
			ok = class == numbers && v.typ.Base != value.TypeDouble
		case 'i':
			ok = class == numbers && v.typ.Kind().IsInteger()
		case 'c':
			ok = v.typ.Kind().IsInteger() && v.isConstant()
		case 'k':
			ok = class == texts && v.isConstant()
		case 's':
			ok = class == texts
		case 'p':
			ok = class != unsupported && class != binaries && v.typ.Base != value.TypeDouble
		case 'd':
			ok = class == dates || x.spellsDate(v)
		case '=':
			ok, compared = true, append(compared, v)
		case 'a':
			ok, alternatives = true, append(alternatives, v)
		default:
			ok = class != unsupported
		}
		if !ok && !v.isNull() {
			return false
		}
	}
	return x.areAlike(compared, true) && x.areAlike(alternatives, false) && !mixesCollations(args)
}

// areAlike reports whether terms are of one class. If they are compared, text may
// spell a date.
func (x *expansion) areAlike(terms []term, compared bool) bool {
	common := nulls
	readsDates := compared && slices.ContainsFunc(terms, func(v term) bool { return v.class() == dates })
	for _, v := range terms {
		class := v.class()
		if readsDates && x.spellsDate(v) {
			class = dates
		}
		if common == nulls {
			common = class
		}
		if class == unsupported || class != common && class != nulls {
			return false
		}
	}
	return !mixesCollations(terms)
}

// mixesCollations reports whether foreign text meets text that the interpreter would
// have sent as a parameter.
func mixesCollations(terms []term) bool {
	return slices.ContainsFunc(terms, func(v term) bool { return v.foreign }) &&
		slices.ContainsFunc(terms, func(v term) bool { return v.class() == texts && !v.foreign && !v.isKnown() })
}

// spellsDate reports whether v is constant text that is a date of the calendar.
func (x *expansion) spellsDate(v term) bool {
	c, ok := v.constant()
	if !ok || c.Kind() != value.KindString {
		return false
	}
	exact := Param{Type: value.Type{Base: value.TypeDateTime, Scale: value.MaxFraction}, source: v.expr, stored: true, loud: true}
	_, ok = builtin.Fold(x.env.Mode, func(c *builtin.Context) (value.Value, error) { return exact.Compute(c, nil) })
	return ok
}
