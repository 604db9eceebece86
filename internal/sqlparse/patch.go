package sqlparse

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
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

// A mark holds something that TiDB's parser would refuse or misread. The patched
// text has the mark's index in its place, as a string literal, and the converter
// puts the original back. All literals but small integers become marks.
type mark struct {
	role role
	expr tree.Expr
}

// A role says how the converter combines a mark with the expression around it.
// Each comment shows the patched text, in which 'n' is the mark.
type role uint8

const (
	operand   role = iota // 'n' is expr
	aggregate             // GROUP_CONCAT('n', args) fills in the *tree.Aggregate
	cast                  // f('n', args) fills in the *tree.Cast
	collate               // a || 'n' fills in the *tree.Collate
	escape                // a LIKE b || 'n' || c has the escape c
	sounds                // a LIKE 'n' || b is a SOUNDS LIKE b
	subquery              // (SELECT 'n') is the *tree.Native
	returning             // JSON_VALUE(a, b, 'n') fills in the *tree.Call
	member                // a IN ('n', b) is a MEMBER OF (b)
)

// A patcher rewrites tokens as text that TiDB's parser reads correctly.
type patcher struct {
	*Reader
	out    []byte
	starts []int // for each token, where its spelling starts in out
	marks  []mark
	open   []group // the parentheses; the first is the whole text
	// run is the sum of the open groups' runs. It bounds the depth of the tree.
	run int
	// cases counts the open CASE expressions, whose WHEN ends a run.
	cases int
	// closeBefore lists the tokens before which the patcher must close a
	// parenthesis that it added.
	closeBefore []int
	implied     int // how many pairs bracketLeftOperand has added

	jsonTables map[string]*tree.JSONTable // by the names that stand for them
	derived    map[string]tree.Derived    // the aliases that have lists of columns, likewise
	lockings   [][]lockingClause

	// An INSERT's row alias, with the aliases of its columns.
	rowAlias   string
	rowColumns []string
}

// A group is the patcher's state within one pair of parentheses.
type group struct {
	function  scan.Token // the name before it, if it is a plain call
	aggregate *tree.Aggregate
	cast      *tree.Cast
	query     bool // it has a SELECT
	escaped   bool // it is in braces
	updating  bool // it has come to ON DUPLICATE KEY
	run       int  // tokens since the last comma
	from      bool // it is in a FROM clause
	chain     int  // UNIONs, and commas between tables, each of which deepens the tree
	// assigning is set in a list of assignments, and assignment is the offset of the latest one's =.
	assigning  bool
	assignment int
}

// patch respells all of r's tokens, after a prefix.
func (r *Reader) patch(prefix string) *patcher {
	expected := min(len(r.tokens), maxRun) // text that is too deep is refused before it needs more
	p := &patcher{Reader: r, open: make([]group, 1, 4), starts: make([]int, 0, expected)}
	p.out = append(make([]byte, 0, len(prefix)+8*expected), prefix...)
	for p.Peek().Kind != scan.EOF {
		p.checkDepth()
		p.noteAssignment()
		p.bracketLeftOperand()
		start := len(p.out)
		p.step()
		for last := len(p.closeBefore) - 1; last >= 0 && p.closeBefore[last] <= p.pos; last-- {
			p.emit(")")
			p.closeBefore = p.closeBefore[:last]
		}
		for len(p.starts) < p.pos {
			p.starts = append(p.starts, start)
		}
	}
	return p
}

func (p *patcher) group() *group { return &p.open[len(p.open)-1] }

// afterFrom are the words that end a FROM clause and may start another list.
var afterFrom = scan.Words(`select group order limit window update`)

func (p *patcher) checkDepth() {
	g := p.group()
	switch t := p.Peek(); {
	case t.IsAny(",", "when", "union"):
		p.run -= g.run
		g.run = 0
		if t.Is("union") || g.from && t.Is(",") {
			g.chain++
		}
	case t.Kind != scan.Word || skim.AfterDot(p.tokens, p.pos):
	case t.Is("case"):
		p.cases++
	case t.Is("end"):
		p.cases = max(p.cases-1, 0)
	case (t.Is("from") || afterFrom.Has(t)):
		g.from = g.query && t.Is("from")
	}
	if g.chain > maxRun {
		p.FailAt(p.Offset(), sqlerr.TooDeep.New("A query", maxDepth))
	}
	g.run++
	if p.run++; p.run > maxRun || p.cases > maxDepth {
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

func (p *patcher) emitName(name string) { p.emit(scan.QuoteName(name)) }

// mark returns the index of a new mark.
func (p *patcher) mark(role role, e tree.Expr) string {
	p.marks = append(p.marks, mark{role, e})
	return strconv.Itoa(len(p.marks) - 1)
}

func (p *patcher) emitMark(role role, e tree.Expr) { p.emit("'" + p.mark(role, e) + "'") }

// step respells the next token, with those that belong to it.
func (p *patcher) step() {
	t := p.Peek()
	ended, previous := afterOperand(p.tokens, p.pos), skim.At(p.tokens, p.pos-1)
	switch {
	case t.Kind == scan.Punct:
		p.punct(t)
	case t.IsName() && (previous.Is(".") || p.Ahead(1).Is(".") && (!reserved.Has(t) || p.Ahead(1).Offset == t.End())):
		p.emitName(p.ShortName())
	case IsIdentifier(t) && p.atInsertTarget(): // which its columns would make look like a call
		p.emitName(p.ShortName())
	case t.Kind == scan.String && (ended || previous.Is("as")):
		p.emitName(aliasPrefix + p.Text())
	case t.Kind == scan.UserVar && p.Ahead(1).Is(":="):
		p.emit("@v" + p.mark(operand, p.variable(p.Next())))
	case ended && p.atValueClauses():
		p.valueClauses()
	case t.Kind == scan.Number && len(t.Text) < 19 && strings.Trim(t.Text, "0123456789") == "", t.IsAny("null", "true", "false"):
		p.emit(p.Next().Text)
	default:
		p.operandOrName(t, ended || previous.Is("as"))
	}
}

// insertWords can stand before the table of an INSERT or REPLACE.
var insertWords = scan.Words(`insert replace low_priority delayed high_priority ignore into`)

func (p *patcher) atInsertTarget() bool {
	return p.pos > 0 && !slices.ContainsFunc(p.tokens[:p.pos], func(t scan.Token) bool { return !insertWords.Has(t) })
}

// dual stands for the table DUAL, after which TiDB allows too few clauses.
const dual = "\x02"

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

// keywords are the unreserved words that must stay unquoted in the patched text,
// because TiDB's parser may need to read them as keywords.
var keywords = scan.Words(`any some value end unknown rollup duplicate quick
	preceding following unbounded current date time datetime timestamp`)

func (p *patcher) keyword(t scan.Token) {
	switch g := p.group(); {
	case t.IsAny("select", "with", "table"):
		g.query = true
	case t.Is("dual") && skim.At(p.tokens, p.pos-2).Is("from") && p.group().query && p.Peek().IsAny("where", "group", "having"):
		t.Text = scan.QuoteName(dual)
	case t.Is("update") && len(p.open) == 1 && !g.updating:
		t.Text += p.bracketUpdated()
	case t.Is("natural"):
		p.Accept("inner")
	case t.Is("interval") && p.At("(") && !p.hasComma():
		t.Text += " +" // lest TiDB take it for the function INTERVAL
	case t.IsAny("like", "rlike", "regexp") && p.bracketPattern():
		t.Text += " ("
	case t.Is("duplicate") && p.At("key"):
		g.updating = true
	case t.Is("value") && p.At("(") && (p.open[0].updating || len(p.open) > 1 || !p.tokens[0].IsAny("insert", "replace")):
		t.Text = "VALUES"
	case t.Is("current") && p.Accept("row"):
		t.Text = "CURRENT ROW"
	}
	p.emit(t.Text)
}

// hasComma reports whether the parentheses that come next hold a list.
func (p *patcher) hasComma() bool {
	inside := p.over(p.tokens[p.pos+1 : skim.Closing(p.tokens, p.pos)])
	return !inside.atQuery() && inside.Ahead(inside.Find(func(t scan.Token) bool { return t.Is(",") })).Is(",")
}

func (p *patcher) punct(t scan.Token) {
	switch g := p.group(); {
	case t.Is("(") && p.native && p.Ahead(1).IsAny("select", "with", "values"):
		start := p.pos + 1
		if p.skipParentheses(); !p.Failed() {
			p.emit("(", "SELECT")
			p.emitMark(subquery, p.nativeNode(p.tokens[start:p.pos-1], everyUserVar))
			p.emit(")")
		}
	case t.Is("("):
		p.enter(group{})
	case t.Is(")") && len(p.open) > 1 && !g.escaped:
		p.leave()
	case t.Is(",") && g.cast != nil && g.function.Is("convert"):
		p.Next()
		p.endCast(p.castType())
	case t.Is("[") && skim.AfterDot(p.tokens, p.pos):
		p.emitName(p.ordinal())
	case t.Is("||") && !p.mode.Has(value.ModePipesAsConcat) && (!p.native || p.backend == scan.MySQL):
		p.Next()
		p.emit("OR")
	case t.Is("{"):
		p.escape()
	case t.Is("}") && g.escaped:
		p.leave()
	case t.IsAny(")", "?", "@", "#", "\\", "\"", "`", "\x00"):
		p.Unexpected()
	default:
		p.emit(p.Next().Text)
	}
}

// enter passes an opening parenthesis.
func (p *patcher) enter(g group) {
	p.open = append(p.open, g)
	p.Next()
	p.emit("(")
}

// leave passes a closing parenthesis.
func (p *patcher) leave() {
	p.run -= p.group().run
	p.open = p.open[:len(p.open)-1]
	p.Next()
	p.emit(")")
}

// escapedKinds are the kinds of the literals that ODBC's escapes introduce.
var escapedKinds = map[string]value.Kind{"d": value.KindDate, "t": value.KindTime, "ts": value.KindDateTime}

// escape starts ODBC's {word …}. Unless it is a literal, it means the same as parentheses.
func (p *patcher) escape() {
	p.enter(group{escaped: true})
	kind, isTemporal := escapedKinds[strings.ToLower(p.Name())]
	if !isTemporal || p.Peek().Kind != scan.String || !p.Ahead(1).Is("}") {
		return
	}
	if v, err := value.ParseTemporal(p.Value(p.Peek()), kind); err == nil {
		p.Next()
		p.emitMark(operand, &tree.Literal{Value: v})
	}
}
