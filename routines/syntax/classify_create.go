package syntax

import (
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
)

// create classifies a CREATE statement, as [classifier.statement] does.
func (c *classifier) create(p *parser, text string) int {
	p.Next()
	p.Accept("or", "replace")
	p.Definer()
	temporary := p.AcceptOne("temp", "temporary") != ""
	kind := p.kind()
	if kind == "" || kind == Event && p.At("trigger") {
		return c.survey()
	}
	p.Accept("if", "not", "exists")
	name := p.QualifiedName()
	switch {
	case kind == Trigger:
		return c.trigger(text, name, temporary)
	case kind == Function && p.At("returns") && p.Ahead(2).Is("soname"):
		return c.survey()
	case kind != Event && c.flavour != scan.MySQL && c.flavour != scan.SQLite && c.postgresRoutine():
		c.DDL = true
		return c.tok.Offset
	}
	c.claim(Ours, kind, name)
	return len(text)
}

var (
	// postgresWords stand in the heading of a PostgreSQL routine, and of none of ours.
	postgresWords = scan.Words(`immutable stable volatile strict leakproof parallel called cost support transform setof variadic`)
	// mysqlWords is the reverse.
	mysqlWords = scan.Words(`definer deterministic contains reads modifies comment dialect`)
	// bodyVerbs end the heading of a routine.
	bodyVerbs = scan.Words(`begin return select insert update delete replace call if case loop while repeat for signal do`)
)

// postgresRoutine reports whether a CREATE PROCEDURE or FUNCTION is in
// PostgreSQL's syntax, and then passes it.
func (c *classifier) postgresRoutine() bool {
	theirs, languageSQL, mysql := false, false, false
	for depth := 0; !c.atEnd() && !theirs; c.next() {
		t, previous := c.tok, c.previous
		if depth == 0 && bodyVerbs.Has(t) && !previous.IsAny("or", ".", "procedure", "function") {
			break
		}
		switch {
		case t.Is("("):
			depth++
		case t.Is(")"):
			depth--
		case depth > 0:
			theirs = t.IsAny("default", "=", "[") && !previous.Is("collate") ||
				t.Kind == scan.Word && previous.IsAny("(", ",") && c.peek().IsAny(",", ")") // a parameter without a name
		case previous.Is("language"):
			languageSQL, theirs = t.Is("sql"), !t.IsAny("sql", "go")
		case previous.Is("returns"):
			theirs = t.IsAny("trigger", "event_trigger", "void", "record", "table", "setof")
		case !previous.IsAny("procedure", "function", "."):
			mysql = mysql || mysqlWords.Has(t) && !previous.Is("security")
			theirs = previous.Is("as") && t.Kind == scan.String || postgresWords.Has(t) && !c.peek().IsAny(":", "=", ":=")
		}
	}
	if mysql {
		return false
	}
	returns := c.tok.Is("return")
	for ; !c.atEnd(); c.next() {
		theirs = theirs || returns && (c.tok.Is("::") || c.tok.Kind == scan.Placeholder && c.tok.Text[0] == '$')
		if c.tok.Is("begin") && c.peek().Is("atomic") && (theirs || languageSQL) {
			c.skipBody(func() {})
			return true
		}
		if !theirs && !returns {
			break
		}
	}
	return theirs
}

// skipBody passes BEGIN statements END in a backend's own syntax, which has no
// blocks inside. It calls visit at each token.
func (c *classifier) skipBody(visit func()) {
	for c.tok.Kind != scan.EOF && (!c.tok.Is("end") || !c.previous.IsAny(";", "atomic")) {
		visit()
		c.next()
	}
	for !c.atEnd() {
		c.next()
	}
}

// trigger classifies a CREATE TRIGGER, as [classifier.statement] does.
func (c *classifier) trigger(text string, name tree.Name, temporary bool) int {
	c.DDL = true
	owner := Ours
	var end int
	switch c.flavour {
	case scan.MySQL:
		owner, end = OursIfItCallsOurs, statementLength(text, Options{})
		for ; c.tok.Offset < end && c.tok.Kind != scan.EOF; c.next() {
			c.noteName()
		}
	case scan.SQLite:
		owner = c.sqliteTrigger(temporary)
		end = c.tok.Offset
	default:
		for ; !c.atEnd(); c.next() {
			if c.previous.Is("execute") && c.tok.IsAny("function", "procedure") {
				owner = Backend
			}
		}
		end = c.tok.Offset
	}
	if owner != Backend {
		c.claim(owner, Trigger, name)
	}
	return end
}

// sqliteFunctions are those of MySQL's built-in functions that SQLite has too.
var sqliteFunctions = scan.Words(`abs acos asin atan atan2 ceil ceiling char coalesce concat concat_ws cos date degrees
	exp floor format hex if ifnull instr json_array json_extract json_insert json_object json_quote json_remove
	json_replace json_set json_type json_valid length ln log log10 log2 lower ltrim mod nullif octet_length pi pow power
	quote radians replace round rtrim sign sin soundex sqrt substr substring tan time timediff trim unhex upper`)

// sqliteTrigger passes a CREATE TRIGGER and returns its owner.
func (c *classifier) sqliteTrigger(temporary bool) Owner {
	eachRow, onlySQLite := false, temporary
	for ; !c.atEnd() && !c.tok.Is("begin"); c.next() {
		if eachRow && !onlySQLite && !c.tok.Is("when") {
			return Ours
		}
		onlySQLite = onlySQLite || c.tok.IsAny("when", "of")
		eachRow = eachRow || c.previous.Is("each") && c.tok.Is("row")
	}
	onlyMySQL := c.peek().Is("end")
	c.skipBody(func() {
		onlyMySQL = onlyMySQL || c.notSQLite()
		c.noteName()
	})
	switch {
	case onlySQLite || !eachRow:
		return Backend
	case onlyMySQL:
		return Ours
	default:
		return OursIfItCallsOurs
	}
}

// notSQLite reports whether SQLite would refuse the present token in a trigger.
func (c *classifier) notSQLite() bool {
	t, previous := c.tok, c.previous
	switch {
	case previous.IsAny("begin", ";"):
		c.inserting = t.IsAny("insert", "replace")
		return !t.IsAny("insert", "replace", "update", "delete", "select", "with")
	case t.IsAny("select", "values"):
		c.inserting = false
		return false
	case t.Kind == scan.Word && c.peek().Is("(") && !previous.IsAny("into", "as"):
		return sqlparse.Builtin(t.Text) != nil && !sqliteFunctions.Has(t) && !sqlparse.Reserved(t) || t.IsAny("left", "right")
	default:
		return t.Kind == scan.Placeholder || t.Kind == scan.SysVar || t.IsAny("#", "<=>", "div", "interval", "duplicate") ||
			t.Is("ignore") && previous.IsAny("insert", "update", "delete") || t.Is("set") && c.inserting ||
			t.Is("into") && !c.inserting
	}
}
