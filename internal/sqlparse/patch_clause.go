package sqlparse

import (
	"math"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// clause respells a clause that starts with a word, if it needs that.
func (p *patcher) clause(ended bool) bool {
	switch g := p.group(); {
	case p.Accept("exclude", "no", "others"): // which is what a window's frame does anyway
	case p.foreignClause(ended), p.windowOptions():
	case p.atLateral():
		p.emit(p.Next().Text)
	case p.atColumnNames():
		p.columnNames()
	case p.At("json_table", "(") && p.startsSource(p.pos):
		p.jsonTable()
	case ended && p.atMemberOf():
		p.memberOf()
	case g.function.Is("cast") && ended && p.Accept("at", "time", "zone"):
		p.inUTC()
	case g.cast != nil && p.At("as"), g.cast != nil && p.At("using"):
		p.castClause()
	case g.aggregate != nil && p.Accept("separator"):
		g.aggregate.Separator = p.separator()
	case g.aggregate != nil && p.Accept("limit"):
		g.aggregate.Limit = p.Limit()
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
		if p.emit("||"); p.bracketPattern() {
			p.emit("(")
		}
	default:
		return p.queryClause()
	}
	return true
}

func afterAs(tokens []scan.Token, i int) bool { return skim.At(tokens, i-1).Is("as") }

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
	case p.atLockingClause():
		p.locking()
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
	"match": {"match"}, "partition": {"partition ("},
	"weight_string": {"weight_string ("}, "column_get": {"column_get ("}, "column_create": {"column_create ("},
	"nextval": {"nextval ("}, "lastval": {"lastval ("}, "setval": {"setval ("},
	"next": {"next value for"}, "previous": {"previous value for"}, "within": {"within group"},
	"procedure": {"procedure analyse"}, "rows": {"rows examined"},
	"into": {"into outfile", "into dumpfile"}, "exclude": {"exclude current", "exclude group", "exclude ties"}, "limit": {"limit rows examined"},
	"for": {"for system_time", "for portion"},
}

// foreignClause fails as unsupported at a construct that the tree cannot hold.
func (p *patcher) foreignClause(ended bool) bool {
	t, previous := p.Peek(), skim.At(p.tokens, p.pos-1)
	if t.Kind != scan.Word {
		return false
	}
	construct := p.AcceptOne(foreignPhrases[strings.ToLower(t.Text)]...)
	switch {
	case construct != "":
		construct = strings.ToUpper(strings.TrimSuffix(construct, " ("))
	case t.Is("returning") && ended && !previous.Is("as") && p.Ahead(1).Kind != scan.EOF && !p.Ahead(1).IsAny(",", "from"):
		construct = "RETURNING"
	case t.Is("limit") && p.group().aggregate != nil && p.group().aggregate.Name != "group_concat":
		construct = "LIMIT in " + strings.ToUpper(p.group().aggregate.Name)
	case t.IsAny("preceding", "following") && previous.Kind == scan.Number && strings.Trim(previous.Text, "0123456789") != "":
		construct = "a fraction in a window's frame"
	case t.IsAny("preceding", "following") && previous.Kind == scan.Placeholder:
		construct = string(errFrameBound)
	case t.Is("values") && !p.Ahead(1).Is("row") && p.tableValues(previous):
		construct = "VALUES as a query, without ROW"
	default:
		return false
	}
	p.FailAt(t.Offset, foreignError(construct))
	return true
}

// tableValues tells a table value constructor from INSERT's list of rows and
// from the function VALUES.
func (p *patcher) tableValues(previous scan.Token) bool {
	return p.pos == 0 || previous.IsAny("union", "all", "except", "intersect") || previous.Is("(") && !p.open[0].updating
}

// bracketUpdated comes after the word UPDATE, and returns what must follow it. TiDB
// allows ORDER BY and LIMIT only if brackets make one table of a list.
func (p *patcher) bracketUpdated() string {
	set := p.Find(func(t scan.Token) bool { return t.Is("set") })
	if p.Find(func(t scan.Token) bool { return t.Is(",") }) >= set {
		return ""
	}
	p.closeBefore = append(p.closeBefore, p.pos+set)
	p.Accept("low_priority")
	if p.Accept("ignore") {
		return " IGNORE ("
	}
	return " ("
}
