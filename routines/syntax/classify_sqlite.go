package syntax

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
)

var (
	// sqliteFunctions are those of MySQL's built-in functions that SQLite has too.
	sqliteFunctions = scan.Words(`abs acos asin atan atan2 ceil ceiling char coalesce concat concat_ws cos date degrees
		exp floor format hex if ifnull instr json_array json_extract json_insert json_object json_quote json_remove
		json_replace json_set json_type json_valid length ln log log10 log2 lower ltrim mod nullif octet_length pi pow power
		quote radians replace round rtrim sign sin soundex sqrt substr substring tan time timediff trim unhex upper`)
	// equalCalls are the functions, and the keywords before a parenthesis, that mean
	// the same in SQLite as in MySQL.
	equalCalls = scan.Words(`abs coalesce count exists if ifnull max min nullif sign sum
		and as between by case distinct else from in join not on or select then using values when where`)
	// sqliteWords are the names and operators that only SQLite has.
	sqliteWords = scan.Words(`rowid _rowid_ glob nocase isnull notnull`)
)

// sqliteTrigger advances past a CREATE TRIGGER on SQLite and returns its owner. A
// trigger that only one of the two can run belongs to that one. One that both can
// run is left to SQLite, where it fires for every client, if it means the same there.
func (c *classifier) sqliteTrigger(text string, temporary bool) Owner {
	eachRow, onUpdate, onlySQLite := false, false, temporary
	var body sqliteBody
	for ; !c.AtEnd() && !c.Token.Is("begin"); c.Next() {
		if eachRow && !onlySQLite && !c.Token.Is("when") {
			return Ours
		}
		if ahead := c.Cursor; c.Previous.Is("on") && body.table.Name == "" {
			body.table = ahead.Name()
		}
		onlySQLite = onlySQLite || c.Token.IsAny("when", "of")
		onUpdate = onUpdate || c.Token.Is("update")
		eachRow = eachRow || c.Previous.Is("each") && c.Token.Is("row")
	}
	body.onlyMySQL = c.Peek().Is("end")
	// A long body that SQLite cannot run is not studied further. That could only
	// change whose error it gets.
	const longBody = 64 << 10
	settled := false
	c.skipBody(func() {
		if settled = body.onlyMySQL && eachRow && !onlySQLite && c.Token.Offset > longBody; settled {
			return
		}
		body.Cursor = c.Cursor
		body.visit()
		c.noteName()
	})
	if onlySQLite || !eachRow {
		return Backend
	}
	if settled {
		return Ours
	}
	_, readable := readsAsMySQL(text)
	switch {
	case body.onlyMySQL && (readable || !body.onlySQLite):
		return Ours
	case !readable || body.onlySQLite || len(c.result.Calls) > 0:
		// A function that is neither MySQL's nor ours is SQLite's or the application's.
		return OursIfItCallsOurs
	}
	c.result.Differs, c.result.Operands, c.result.Quoted = body.differs, body.placed(body.operands), body.placed(body.quoted)
	if onUpdate {
		c.result.Updated = body.table
	}
	return OursIfItCallsOurs
}

// placed gives all the body's tables to each operand that has none.
func (b *sqliteBody) placed(operands []Operand) []Operand {
	for i := range operands {
		if operands[i].Tables == nil {
			operands[i].Tables = b.tables
		}
	}
	return operands
}

// A sqliteBody gathers what the tokens of a trigger's body say about its dialect.
type sqliteBody struct {
	skim.Cursor
	table tree.Name // the trigger's own

	// onlyMySQL and onlySQLite are set by what the other would refuse, and differs
	// by what the two compute differently.
	onlyMySQL, onlySQLite, differs bool
	tables                         []tree.Name // those that the body names
	operands, quoted               []Operand

	inValues  bool   // in rows that can name no column
	inserting bool   // before the rows of an INSERT
	clause    string // SET or WHERE, while in that clause
	// assigned are the columns that the present UPDATE has set, the last of them in
	// the present assignment.
	assigned []string
	before   scan.Token // the token before the previous one, or before its qualifier
	// These are offsets: of the "=" of the present assignment, and of the ends of the
	// last list of compared values and of the last call that is used in arithmetic.
	assignment, listEnd, arithmeticEnd int
}

func (b *sqliteBody) visit() {
	t, previous := b.Token, b.Previous
	switch {
	case t.Is(";"):
		b.clause, b.assigned, b.inValues = "", nil, false
	case t.IsAny("values", "select"):
		b.inValues = t.Is("values")
	case t.IsAny("set", "where") && b.Depth() == 0:
		b.clause = strings.ToUpper(t.Text)
	case previous.IsAny("into", "update", "from", "join") && t.IsName():
		ahead := b.Cursor
		name := ahead.Name()
		b.tables = append(b.tables, name)
		// MySQL lets no trigger write to its own table.
		writes := previous.IsAny("into", "update") || b.before.Is("delete")
		b.onlySQLite = b.onlySQLite || writes && strings.EqualFold(name.Name, b.table.Name)
	}
	b.onlyMySQL = b.notSQLite() || b.onlyMySQL
	b.onlySQLite = b.onlySQLite || b.notMySQL()
	b.differs = b.differs || b.meansOtherwise()
	if !t.Is(".") && !previous.Is(".") {
		b.before = previous
		b.noteColumn()
	}
}

// notMySQL reports whether the present token shows that a trigger was written for SQLite.
func (b *sqliteBody) notMySQL() bool {
	t, previous, next := b.Token, b.Previous, b.Peek()
	switch {
	case t.Is("select"):
		return previous.IsAny("begin", ";") // MySQL lets no trigger return rows
	case t.Is("||"):
		// It joins text in SQLite. MySQL's OR has no text for an operand, and belongs
		// in a condition.
		return b.clause != "WHERE" || previous.Kind == scan.String && !isComparison(b.before) || next.Kind == scan.String
	case t.Kind == scan.String:
		return previous.Is("(") && b.before.IsAny("date", "time") && strings.EqualFold(b.Value(t), "now")
	case t.Kind == scan.QuotedName:
		return t.Text[0] == '[' || t.Text[0] == '"' && (previous.Is(".") || next.Is("."))
	case t.Is("or"):
		return previous.IsAny("insert", "update")
	}
	return t.Is("==") || t.Is("conflict") && previous.Is("on") || t.Is("raise") && next.Is("(") || sqliteWords.Has(t) && !next.Is("(")
}

// meansOtherwise reports whether the present token means something else to SQLite
// than to MySQL, whatever the types of the columns.
func (b *sqliteBody) meansOtherwise() bool {
	t, previous, next := b.Token, b.Previous, b.Peek()
	switch {
	case t.Kind == scan.String, t.Kind == scan.QuotedName && t.Text[0] == '"':
		// MySQL ignores case and trailing spaces, and has escapes.
		compared := isComparison(previous) && !b.atAssigned() || isComparison(next) || previous.Is("when") || b.inList()
		return compared || strings.Contains(t.Text, `\`) || isArithmetic(previous) || isArithmetic(next)
	case t.Kind == scan.Number:
		inexact := strings.Contains(t.Text, ".") && (isArithmetic(previous) && !b.before.IsAny("(", ",", "=") || isArithmetic(next))
		return inexact || strings.HasPrefix(t.Text, "0x")
	case t.Kind == scan.Word && next.Is("(") && !previous.IsAny("into", "as"):
		return !equalCalls.Has(t)
	}
	return t.IsAny("/", "%", "||", "<<", ">>", "~", "&", "|", "->", "->>", "like", "regexp")
}

// atAssigned reports whether the present token follows the "=" of an assignment.
func (b *sqliteBody) atAssigned() bool {
	return b.clause == "SET" && b.Depth() == 0 && b.Previous.Is("=") && b.Previous.Offset == b.assignment
}

// inList reports whether the present token is among the operands of IN or NULLIF.
func (b *sqliteBody) inList() bool { return b.Token.Offset < b.listEnd }

// noteColumn looks at the column, if any, that starts at the present token.
func (b *sqliteBody) noteColumn() {
	ahead := b.Cursor
	if b.Token.IsAny("in", "nullif") && b.Peek().Is("(") {
		if ahead.Next(); !ahead.Peek().Is("select") {
			ahead.SkipBrackets()
			b.listEnd = ahead.Token.Offset
		}
		return
	}
	if !b.Token.IsName() {
		return
	}
	if b.Token.Text[0] == '"' && !b.inValues {
		b.quoted = append(b.quoted, Operand{Column: b.Value(b.Token)})
	}
	name := ahead.Name()
	column, next := strings.ToLower(name.Name), ahead.Token
	operand := Operand{Column: column}
	if qualifier := strings.ToLower(name.Schema); qualifier == "new" || qualifier == "old" {
		operand.Tables = []tree.Name{b.table}
	}
	switch {
	case next.Is("("):
		// The operands of a call are in arithmetic if the call is.
		if ahead.SkipBrackets(); b.Token.Is("sum") || isArithmetic(b.Previous) || isArithmetic(ahead.Peek()) {
			b.arithmeticEnd = max(b.arithmeticEnd, ahead.Token.Offset)
		}
		return
	case b.clause == "SET" && b.Depth() == 0 && b.Previous.IsAny("set", ",") && next.Is("="):
		b.assigned, b.assignment = append(b.assigned, column), next.Offset
		return
	case b.clause == "SET" && operand.Tables == nil && slices.Contains(b.assigned[:max(len(b.assigned), 1)-1], column):
		b.differs = true // MySQL reads the value that was just assigned, and SQLite the old one
	}
	if isArithmetic(b.Previous) || isArithmetic(next) || b.Token.Offset < b.arithmeticEnd {
		b.operands = append(b.operands, operand)
	} else if operand.Tables != nil && isComparison(next) && ahead.Peek().IsAny("new", "old") {
		// A comparison with a stored column follows that column's collation in both.
		operand.Compared = true
		b.operands = append(b.operands, operand)
	}
}

func isArithmetic(t scan.Token) bool { return t.IsAny("+", "-", "*") }

func isComparison(t scan.Token) bool {
	return t.IsAny("=", "<>", "!=", "<", "<=", ">", ">=", "between")
}

// notSQLite reports whether SQLite would refuse the present token in a trigger.
func (b *sqliteBody) notSQLite() bool {
	t, previous := b.Token, b.Previous
	switch {
	case previous.IsAny("begin", ";"):
		b.inserting = t.IsAny("insert", "replace")
		return !t.IsAny("insert", "replace", "update", "delete", "select", "with")
	case t.IsAny("select", "values"):
		b.inserting = false
		return false
	case t.Kind == scan.Word && b.Peek().Is("(") && !previous.IsAny("into", "as"):
		return sqlparse.Builtin(t.Text) != nil && !sqliteFunctions.Has(t) && !sqlparse.Reserved(t) || t.IsAny("left", "right")
	default:
		return t.Kind == scan.Placeholder || t.Kind == scan.SysVar || t.IsAny("#", "<=>", "div", "interval", "duplicate") ||
			t.Is("ignore") && previous.IsAny("insert", "update", "delete") || t.Is("set") && b.inserting ||
			t.Is("into") && !b.inserting
	}
}
