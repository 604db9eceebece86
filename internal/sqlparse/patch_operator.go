package sqlparse

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// MariaDB lets predicates and truth tests follow one another without brackets, and
// takes any arithmetic for a pattern. TiDB's grammar does neither, so the patcher
// adds the brackets that MariaDB implies. From the tightest to the loosest:
//
//	arithmetic  operands joined by + - * / and their kin
//	predicate   predicate [NOT] (IN | LIKE | REGEXP | SOUNDS LIKE | BETWEEN) …, from the left
//	test        test (comparison predicate | IS [NOT] value), from the left

// An operatorSet holds words and punctuation.
type operatorSet []string

// Has reports whether t is one of the operators.
func (set operatorSet) Has(t scan.Token) bool { return t.IsAny(set...) }

var (
	arithmeticOperators = operatorSet(strings.Fields(`+ - * / % div mod | & ^ << >> . collate escape`))
	prefixOperators     = operatorSet(strings.Fields(`+ - ~ ! binary interval exists date time timestamp`))
	predicateOperators  = scan.Words(`in like rlike regexp`)
	comparisons         = operatorSet(strings.Fields(`= <> != < <= > >= <=>`))
)

// bracketLeftOperand comes before an operator. If that applies to the whole of a
// predicate or truth test, it puts brackets around what has been written of that.
func (p *patcher) bracketLeftOperand() {
	start, t := -1, p.Peek()
	if t.IsAny("not", "sounds") {
		t = p.Ahead(1)
	}
	isPredicate := predicateOperators.Has(t) || t.Is("between")
	switch {
	case p.At("and"):
		start = p.lowerBoundStart()
	case !isPredicate && !skim.At(p.tokens, p.pos-1).IsAny("true", "false", "unknown"): // the usual case
	case !afterOperand(p.tokens, p.pos) || skim.At(p.tokens, p.pos-1).Is("sounds"):
	case isPredicate:
		operand := p.arithmeticStart(p.pos)
		if p.operatorStart(operand, predicateOperators.Has) == operand {
			break
		}
		if p.At("not") && !p.tokens[operand-1].Is("in") {
			// MariaDB applies a negated predicate to the pattern alone, and MySQL refuses it.
			p.unsupported("NOT " + strings.ToUpper(t.Text) + " after a pattern, without brackets")
			return
		}
		start = p.chainStart(p.pos, predicateOperators.Has)
	case comparisons.Has(p.Peek()) || p.At("is"):
		if last := p.pos - 1; p.operatorStart(last, isIs) < last {
			start = p.chainStart(p.pos, p.joinsTest)
		}
	}
	if start < 0 {
		return
	}
	// Each added pair nests deeper, and finding its start takes longer.
	if p.implied++; p.implied > maxParentheses {
		p.FailAt(p.Offset(), sqlerr.TooDeep.New("An expression", maxParentheses))
	}
	p.out = append(slices.Insert(p.out, p.starts[start], '('), ") "...)
	for i := start + 1; i < len(p.starts); i++ {
		p.starts[i]++
	}
}

// lowerBoundStart comes before AND. If that ends the lower bound of a BETWEEN, and the
// bound is a predicate, it returns where the bound starts. Otherwise it returns -1.
func (p *patcher) lowerBoundStart() int {
	start := p.chainStart(p.pos, predicateOperators.Has)
	if !skim.At(p.tokens, start-1).Is("between") || start == p.arithmeticStart(p.pos) {
		return -1
	}
	return start
}

func isIs(t scan.Token) bool { return t.Is("is") }

// joinsTest reports whether an operator continues a test. The = of an assignment does not.
func (p *patcher) joinsTest(t scan.Token) bool {
	return predicateOperators.Has(t) || t.IsAny("is", "between") || comparisons.Has(t) && t.Offset != p.group().assignment
}

// noteAssignment remembers the = that follows a column in SET or ON DUPLICATE KEY UPDATE.
func (p *patcher) noteAssignment() {
	g := p.group()
	switch t := p.Peek(); {
	case t.Is("set") || t.Is("update") && g.updating:
		g.assigning, g.assignment = true, 0
	case t.IsAny("where", "order"):
		g.assigning = false
	case g.assigning && t.Is(","):
		g.assignment = 0
	case g.assigning && g.assignment == 0 && t.Is("="):
		g.assignment = t.Offset
	}
}

// chainStart returns where the operands start that end before tokens[end] and are
// joined by some operators.
func (p *patcher) chainStart(end int, joins func(scan.Token) bool) int {
	for {
		start := p.arithmeticStart(end)
		if end = p.operatorStart(start, joins); end < start {
			continue
		}
		// An AND joins them only if it is that of a BETWEEN.
		if !skim.At(p.tokens, start-1).Is("and") || !joins(scan.Token{Kind: scan.Word, Text: "between"}) {
			return start
		}
		if end = p.chainStart(start-1, predicateOperators.Has); !skim.At(p.tokens, end-1).Is("between") {
			return start
		}
		end = p.operatorStart(end, joins)
	}
}

// operatorStart returns where the operator before tokens[operand] starts, with its
// NOT or SOUNDS, or operand itself if there is none that joins accepts.
func (p *patcher) operatorStart(operand int, joins func(scan.Token) bool) int {
	i := operand - 1
	if t := skim.At(p.tokens, i); t.Is("not") && skim.At(p.tokens, i-1).Is("is") || t.IsAny("any", "some", "all") {
		i--
	}
	if i < 1 || !joins(p.tokens[i]) {
		return operand
	}
	if p.tokens[i-1].IsAny("not", "sounds") {
		i--
	}
	return i
}

// arithmeticStart returns where the arithmetic starts that ends before tokens[end].
func (p *patcher) arithmeticStart(end int) int {
	for i := end - 1; i > 0; i -= 2 {
		i = p.operandStart(i)
		for i > 0 && prefixOperators.Has(p.tokens[i-1]) && !afterOperand(p.tokens, i-1) {
			i--
		}
		if i == 0 || !p.isArithmetic(i-1) {
			return i
		}
	}
	return 0
}

func (p *patcher) isArithmetic(i int) bool {
	t := p.tokens[i]
	return (arithmeticOperators.Has(t) || t.Is("||") && p.mode.Has(value.ModePipesAsConcat)) && afterOperand(p.tokens, i)
}

// operandStart returns where the operand starts whose last token is tokens[last].
func (p *patcher) operandStart(last int) int {
	switch t := p.tokens[last]; {
	case t.Is(")"):
		open := p.opening(last, "(", ")")
		switch before := skim.At(p.tokens, open-1); {
		case before.Is("over"):
			return p.operandStart(open - 2)
		case before.IsAny("any", "some"):
		case IsIdentifier(before) || reservedFunctions.Has(before) && !afterOperand(p.tokens, open-1):
			return open - 1
		}
		return open
	case t.Is("end") && p.opening(last, "case", "end") < last:
		return p.opening(last, "case", "end")
	case Units.Has(t) && afterOperand(p.tokens, last):
		return p.arithmeticStart(last)
	case t.Kind == scan.String && skim.At(p.tokens, last-1).Kind == scan.String:
		return p.operandStart(last - 1)
	case t.Kind == scan.String && strings.HasPrefix(skim.At(p.tokens, last-1).Text, "_"): // a character set's introducer
		return last - 1
	}
	return last
}

// reservedFunctions are the functions whose names are reserved words.
var reservedFunctions = scan.Words(`char convert current_date current_time current_timestamp current_user default if insert
	left localtime localtimestamp mod repeat replace right utc_date utc_time utc_timestamp values`)

// opening returns the position of the word that tokens[last] closes, or last if there is none.
func (p *patcher) opening(last int, open, closing string) int {
	for i, depth := last, 0; i >= 0; i-- {
		if p.tokens[i].Is(closing) {
			depth++
		} else if p.tokens[i].Is(open) {
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return last
}

// bracketPattern reports whether the pattern of LIKE or REGEXP that comes next has
// arithmetic. If so, it schedules the closing bracket, and the caller writes the
// opening one.
func (p *patcher) bracketPattern() bool {
	arithmetic, cases, i := false, 0, p.pos
	for ; i < len(p.tokens); i++ {
		switch t := p.tokens[i]; {
		case t.Is("("):
			i = skim.Closing(p.tokens, i)
		case t.Is("case"):
			cases++
		case t.Is("end") && cases > 0:
			cases--
		case cases > 0 || !afterOperand(p.tokens, i) || t.IsAny(".", "collate") || t.Kind == scan.String && prefixOperators.Has(p.tokens[i-1]):
		case Units.Has(t) && slices.ContainsFunc(p.tokens[p.pos:i], func(t scan.Token) bool { return t.Is("interval") }):
		case p.isArithmetic(i) && !t.Is("escape"):
			arithmetic = true
		default:
			return arithmetic && p.closeAt(i)
		}
	}
	return arithmetic && p.closeAt(len(p.tokens))
}

func (p *patcher) closeAt(i int) bool {
	p.closeBefore = append(p.closeBefore, i)
	return true
}
