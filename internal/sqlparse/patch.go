package sqlparse

import (
	"math"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Limits that keep TiDB's parser, and every later walk of the tree, from
// overflowing the stack.
const (
	maxParentheses = 1000
	maxDepth       = 10000        // of the tree
	maxRun         = 8 * maxDepth // tokens with no comma between them
)

// A mark stands in the patched text, as its index in quotes, for something that
// TiDB would refuse or misread. So TiDB sees no literal but small integers.
type mark struct {
	role role
	expr tree.Expr
}

// A role says what a mark is to the expression around it.
type role uint8

const (
	operand   role = iota // 'n' is expr
	aggregate             // GROUP_CONCAT('n', args) fills in the *tree.Aggregate
	cast                  // f('n', args) fills in the *tree.Cast
	collate               // a || 'n' fills in the *tree.Collate
	escape                // a LIKE b || 'n' || c has the escape c
	sounds                // a LIKE 'n' || b is a SOUNDS LIKE b
	subquery              // (SELECT 'n') is the *tree.Raw
)

// A patcher respells tokens for TiDB's parser.
type patcher struct {
	*Reader
	out    []byte
	starts []int // for each token, where its spelling starts in out
	marks  []mark
	open   []group // the parentheses; the first is the whole text
	run    int     // the sum of the groups' runs

	// An INSERT's row alias, with the aliases of its columns.
	rowAlias   string
	rowColumns []string
}

// A group is what stands between a pair of parentheses.
type group struct {
	function  scan.Token // the name before it, if it is a plain call
	aggregate *tree.Aggregate
	cast      *tree.Cast
	query     bool // it has a SELECT
	updating  bool // it has come to ON DUPLICATE KEY
	run       int  // tokens since the last comma
}

// patch respells all of r's tokens, after a prefix.
func (r *Reader) patch(prefix string) *patcher {
	p := &patcher{Reader: r, open: make([]group, 1, 4), starts: make([]int, 0, len(r.tokens))}
	p.out = append(make([]byte, 0, len(prefix)+8*len(r.tokens)), prefix...)
	for p.Peek().Kind != scan.EOF {
		start := len(p.out)
		p.checkDepth()
		p.step()
		for len(p.starts) < p.pos {
			p.starts = append(p.starts, start)
		}
	}
	return p
}

func (p *patcher) group() *group { return &p.open[len(p.open)-1] }

func (p *patcher) checkDepth() {
	g := p.group()
	if p.Peek().IsAny(",", "when", "union") {
		p.run -= g.run
		g.run = 0
	}
	g.run++
	if p.run++; p.run > maxRun {
		p.FailAt(p.Offset(), sqlerr.TooDeep.New("An expression", maxDepth))
	}
	if len(p.open) > maxParentheses {
		p.FailAt(p.Offset(), sqlerr.TooDeep.New("An expression", maxParentheses))
	}
}

func (p *patcher) emit(words ...string) {
	for _, word := range words {
		p.out = append(append(p.out, word...), ' ')
	}
}

func (p *patcher) emitName(name string) { p.emit(quoteName(name)) }

// mark returns the index of a new mark.
func (p *patcher) mark(role role, e tree.Expr) string {
	p.marks = append(p.marks, mark{role, e})
	return strconv.Itoa(len(p.marks) - 1)
}

func (p *patcher) emitMark(role role, e tree.Expr) { p.emit("'" + p.mark(role, e) + "'") }

// step respells the next token, with those that belong to it.
func (p *patcher) step() {
	t := p.Peek()
	ended, previous := afterOperand(p.tokens, p.pos), tokenAt(p.tokens, p.pos-1)
	switch {
	case t.Kind == scan.Punct:
		p.punct(t)
	case t.IsName() && previous.Is("."), t.IsName() && p.Ahead(1).Is("."):
		p.emitName(p.Value(p.Next()))
	case t.Kind == scan.String && (ended || previous.Is("as")):
		p.emitName(aliasPrefix + p.Text())
	case t.Kind == scan.UserVar && p.Ahead(1).Is(":="):
		p.emit("@v" + p.mark(operand, p.variable(p.Next())))
	case t.Kind == scan.Number && len(t.Text) < 19 && strings.Trim(t.Text, "0123456789") == "", t.IsAny("null", "true", "false"):
		p.emit(p.Next().Text)
	default:
		p.operandOrName(t, ended || previous.Is("as"))
	}
}

// aliasPrefix starts an alias written as a string, which may be empty.
const aliasPrefix = "\x01"

func (p *patcher) operandOrName(t scan.Token, ended bool) {
	if t.Kind != scan.Word || !ended {
		if e := p.atom(); e != nil {
			p.emitMark(operand, e)
			return
		}
	}
	switch {
	case !t.IsName():
		p.Unexpected()
	case p.clause(ended):
	case p.Ahead(1).Is("(") && p.call(t):
	case reserved.Has(t) || keywords.Has(t) || Units.Has(t) || selectOptions.Has(t):
		p.keyword(p.Next())
	default:
		p.emitName(p.Value(p.Next()))
	}
}

// keywords are the words that TiDB needs bare, yet also takes as names.
var keywords = scan.Words(`any some value end unknown rollup share mode nowait wait skip locked duplicate quick
	preceding following unbounded current date time datetime timestamp`)

func (p *patcher) keyword(t scan.Token) {
	switch g := p.group(); {
	case t.Is("select"):
		g.query = true
	case t.Is("duplicate") && p.At("key"):
		g.updating = true
	case t.Is("value") && p.At("(") && p.open[0].updating:
		t.Text = "VALUES"
	case t.Is("current") && p.Accept("row"):
		t.Text = "CURRENT ROW"
	}
	p.emit(t.Text)
}

func (p *patcher) punct(t scan.Token) {
	switch g := p.group(); {
	case t.Is("(") && p.native && p.Ahead(1).IsAny("select", "with", "values"):
		start := p.pos + 1
		if p.skipParentheses(); !p.Failed() {
			p.emit("(", "SELECT")
			p.emitMark(subquery, p.raw(p.tokens[start:p.pos-1], everyUserVar))
			p.emit(")")
		}
	case t.Is("("):
		p.enter(group{})
	case t.Is(")") && len(p.open) > 1:
		p.run -= g.run
		p.open = p.open[:len(p.open)-1]
		p.emit(p.Next().Text)
	case t.Is(",") && g.cast != nil && g.function.Is("convert"):
		p.Next()
		p.endCast(p.castType())
	case t.Is("[") && afterDot(p.tokens, p.pos):
		p.emitName(p.ordinal())
	case t.Is("||") && !p.mode.Has(value.ModePipesAsConcat) && (!p.native || p.backend == scan.MySQL):
		p.Next()
		p.emit("OR")
	case t.Is("{"):
		p.unsupported("ODBC escapes")
	case t.IsAny(")", "?", "@", "#", "\\", "\"", "`", "\x00"):
		p.Unexpected()
	default:
		p.emit(p.Next().Text)
	}
}

// enter passes an opening parenthesis.
func (p *patcher) enter(g group) {
	p.open = append(p.open, g)
	p.emit(p.Next().Text)
}

// clause respells a clause that starts with a word, if it needs that.
func (p *patcher) clause(ended bool) bool {
	switch g := p.group(); {
	case p.foreignClause(ended):
	case g.cast != nil && p.At("as"), g.cast != nil && p.At("using"):
		p.castClause()
	case g.aggregate != nil && p.Accept("separator"):
		g.aggregate.Separator = p.separator()
	case g.function.IsName() && !g.query && p.At("as"):
		p.FailAt(g.function.Offset, namedArgumentError(p.Value(g.function)))
	case p.Accept("collate"):
		at, name := p.Offset(), strings.ToLower(p.NameOrText())
		_, err := value.ParseCollation(name)
		p.FailAt(at, err)
		p.emit("||")
		p.emitMark(collate, &tree.Collate{Name: name})
	case ended && p.At("escape") && !afterAs(p.tokens, p.pos) && startsOperand(p.Ahead(1)):
		p.Next()
		p.emit("||")
		p.emitMark(escape, nil)
		p.emit("||")
	case ended && p.Accept("sounds", "like"):
		p.emit("LIKE")
		p.emitMark(sounds, nil)
		p.emit("||")
	default:
		return p.queryClause()
	}
	return true
}

func afterAs(tokens []scan.Token, i int) bool { return tokenAt(tokens, i-1).Is("as") }

func startsOperand(t scan.Token) bool {
	return t.Kind != scan.EOF && (t.Kind != scan.Punct || t.Is("(")) && (!reserved.Has(t) || t.IsAny("char", "null", "if"))
}

func (p *patcher) separator() string {
	if p.Peek().Kind == scan.Number {
		return p.number(p.Next()).Value.Text()
	}
	return p.Text()
}

func (p *patcher) queryClause() bool {
	switch g := p.group(); {
	case p.Accept("limit"):
		p.emitLimit(p.Limit())
	case p.At("offset") && p.Ahead(2).IsAny("row", "rows"), p.At("fetch"):
		p.emitLimit(p.standardLimit())
	case p.Accept("lock", "in", "share", "mode"):
		p.emit("FOR SHARE")
	case p.At("window") && p.Ahead(2).Is("as") && p.Ahead(3).Is("("):
		p.emit(p.Next().Text)
	case len(p.open) == 1 && !g.query && p.tokens[0].Is("insert") && p.Accept("as"):
		if p.rowAlias = p.Name(); p.At("(") {
			p.rowColumns = Parenthesised(p.Reader, p.Name)
		}
	default:
		return false
	}
	return true
}

// standardLimit reads [OFFSET n ROWS] [FETCH FIRST [n] ROWS ONLY].
func (p *patcher) standardLimit() *tree.Limit {
	limit := &tree.Limit{Count: &tree.Literal{Value: value.Int(math.MaxInt64)}}
	if p.Accept("offset") {
		limit.Offset = p.rowCount()
		p.ExpectOne("row", "rows")
	}
	if p.Accept("fetch") {
		p.ExpectOne("first", "next")
		if limit.Count = (&tree.Literal{Value: value.Int(1)}); !p.Peek().IsAny("row", "rows") {
			limit.Count = p.rowCount()
		}
		if p.ExpectOne("row", "rows"); p.At("with", "ties") {
			p.unsupported("WITH TIES")
		}
		p.Expect("only")
	}
	return limit
}

// emitLimit writes a LIMIT whose numbers are the indexes of marks.
func (p *patcher) emitLimit(limit *tree.Limit) {
	p.emit("LIMIT", p.mark(operand, limit.Count))
	if limit.Offset != nil {
		p.emit("OFFSET", p.mark(operand, limit.Offset))
	}
}

// foreignPhrases are constructs that the tree cannot hold, by their first word.
var foreignPhrases = map[string][]string{
	"match": {"match"}, "json_table": {"json_table ("}, "lateral": {"lateral ("}, "partition": {"partition ("},
	"weight_string": {"weight_string ("}, "column_get": {"column_get ("}, "column_create": {"column_create ("},
	"nextval": {"nextval ("}, "lastval": {"lastval ("}, "setval": {"setval ("},
	"next": {"next value for"}, "previous": {"previous value for"}, "within": {"within group"},
	"member": {"member of"}, "procedure": {"procedure analyse"}, "rows": {"rows examined"},
	"into": {"into outfile", "into dumpfile"}, "limit": {"limit rows examined"},
	"for": {"for system_time", "for portion", "for update of", "for share of"},
}

// foreignClause fails as unsupported at a construct that the tree cannot hold.
func (p *patcher) foreignClause(ended bool) bool {
	t, previous := p.Peek(), tokenAt(p.tokens, p.pos-1)
	if t.Kind != scan.Word {
		return false
	}
	construct := p.AcceptOne(foreignPhrases[strings.ToLower(t.Text)]...)
	switch {
	case construct != "":
		construct = strings.ToUpper(strings.TrimSuffix(construct, " ("))
	case t.Is("returning") && ended && !previous.Is("as") && p.Ahead(1).Kind != scan.EOF && !p.Ahead(1).IsAny(",", "from"):
		construct = "RETURNING"
	case t.Is("limit") && p.group().aggregate != nil:
		construct = "LIMIT in an aggregate function"
	case t.Is("values") && p.tableValues(previous):
		construct = "VALUES as a query"
	case previous.Is("as") && tokenAt(p.tokens, p.pos-2).Is(")") && p.Ahead(1).Is("(") && p.group().query:
		construct = "a list of columns after a derived table"
	default:
		return false
	}
	p.FailAt(t.Offset, foreignError(construct))
	return true
}

// tableValues tells a table value constructor from INSERT's list of rows and
// from the function VALUES.
func (p *patcher) tableValues(previous scan.Token) bool {
	return previous.IsAny("union", "all", "except", "intersect") || previous.Is("(") && !p.open[0].updating
}

// call respells the start of a call, unless TiDB's grammar has it as a keyword.
func (p *patcher) call(name scan.Token) bool {
	lower := strings.ToLower(name.Text)
	switch arity, isAggregate := aggregates[lower]; {
	case isAggregate && (!arity.window || tokenAt(p.tokens, closing(p.tokens, p.pos+1)+1).IsAny("over", "respect", "ignore")):
		p.aggregateCall(lower)
	case name.IsAny("cast", "convert", "char"):
		p.castCall()
	case specialCalls.Has(name):
		p.out = append(p.out, p.Next().Text...) // TiDB allows no space here
		p.enter(group{})
	case reserved.Has(name) || keywords.Has(name) && !name.IsAny("date", "time", "timestamp"):
		return false
	default:
		p.emitName(p.Value(p.Next()))
		p.enter(group{function: name})
	}
	return true
}

// specialCalls are the functions whose arguments have a grammar of their own.
var specialCalls = scan.Words(`adddate subdate date_add date_sub extract get_format position substr substring mid
	timestampadd timestampdiff trim row`)

// aggregateCall spells every aggregate and window function as GROUP_CONCAT,
// whose grammar covers them all.
func (p *patcher) aggregateCall(name string) {
	a := &tree.Aggregate{Name: name}
	if name == "group_concat" {
		a.Separator = ","
	}
	p.Next()
	p.out = append(p.out, "GROUP_CONCAT"...)
	p.enter(group{aggregate: a})
	a.Distinct = strings.HasPrefix(p.AcceptOne("distinctrow", "distinct", "all"), "distinct")
	p.emitMark(aggregate, a)
	star := name == "count" && !a.Distinct && p.Accept("*")
	if !star && (!p.At(")") || name == "count") {
		p.emit(",")
	}
}

// castCall starts CAST, CONVERT or CHAR, whose type comes at the end.
func (p *patcher) castCall() {
	name, c := p.Next(), &tree.Cast{}
	if name.Is("char") {
		c.Expr = &tree.Call{Name: "char"}
	}
	p.emitName(name.Text)
	p.enter(group{function: name, cast: c})
	p.emitMark(cast, c)
	p.emit(",")
}

// castClause reads AS type or USING charset.
func (p *patcher) castClause() {
	isCast := p.group().function.Is("cast")
	if isCast {
		p.Expect("as")
		p.endCast(p.castType())
		return
	}
	p.Expect("using")
	at, charset := p.Offset(), p.NameOrText()
	t, err := textIn(charset)
	p.FailAt(at, err)
	p.checkEncoding(charset)
	p.endCast(t)
}

func (p *patcher) endCast(t value.Type) {
	if p.group().cast.Type = t; !p.At(")") {
		p.Unexpected()
	}
}
