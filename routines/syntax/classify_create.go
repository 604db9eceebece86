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
		return c.noteUses()
	}
	p.Accept("if", "not", "exists")
	name := p.QualifiedName()
	switch {
	case kind == Trigger:
		return c.trigger(text, name, temporary)
	case kind == Function && p.At("returns") && p.Ahead(2).Is("soname"):
		return c.noteUses()
	case kind != Event && c.flavour.HasPostgresRoutines() && c.postgresRoutine():
		c.result.DDL = true
		return c.Token.Offset
	}
	c.claim(Ours, kind, name)
	return len(text)
}

var (
	// postgresWords occur in the header of a PostgreSQL routine, and never in
	// MySQL's.
	postgresWords = scan.Words(`immutable stable volatile strict leakproof parallel called cost support transform setof variadic`)
	// mysqlWords occur in the header of a MySQL routine, and never in PostgreSQL's.
	mysqlWords = scan.Words(`definer deterministic contains reads modifies comment dialect`)
	// bodyVerbs start the body of a routine, and so end its header.
	bodyVerbs = scan.Words(`begin return select insert update delete replace call if case loop while repeat for signal do`)
)

// postgresRoutine reports whether a CREATE PROCEDURE or FUNCTION is in
// PostgreSQL's syntax. If so, it leaves the cursor at the end of the statement.
func (c *classifier) postgresRoutine() bool {
	postgres, languageSQL, mysql := false, false, false
	for ; !c.AtEnd() && !postgres; c.Next() {
		t, previous := c.Token, c.Previous
		if c.Depth() == 0 && bodyVerbs.Has(t) && !previous.IsAny("or", ".", "procedure", "function") {
			break
		}
		switch {
		case t.IsAny("(", ")"):
		case c.Depth() > 0:
			postgres = t.IsAny("default", "=", "[") && !previous.Is("collate") ||
				t.Kind == scan.Word && previous.IsAny("(", ",") && c.Peek().IsAny(",", ")") // a parameter without a name
		case previous.Is("language"):
			languageSQL, postgres = t.Is("sql"), !t.IsAny("sql", "go")
		case previous.Is("returns"):
			postgres = t.IsAny("trigger", "event_trigger", "void", "record", "table", "setof")
		case !previous.IsAny("procedure", "function", "."):
			mysql = mysql || mysqlWords.Has(t) && !previous.Is("security")
			postgres = previous.Is("as") && t.Kind == scan.String || postgresWords.Has(t) && !c.Peek().IsAny(":", "=", ":=")
		}
	}
	if mysql {
		return false
	}
	returns := c.Token.Is("return")
	for ; !c.AtEnd(); c.Next() {
		postgres = postgres || returns && (c.Token.Is("::") || c.Token.Kind == scan.Placeholder && c.Token.Text[0] == '$')
		if c.Token.Is("begin") && c.Peek().Is("atomic") && (postgres || languageSQL) {
			c.skipBody(func() {})
			return true
		}
		if !postgres && !returns {
			break
		}
	}
	return postgres
}

// skipBody advances past a native body of the form BEGIN statements END, which
// cannot have nested blocks. It calls visit at each token.
func (c *classifier) skipBody(visit func()) {
	for !c.AtEOF() && (!c.Token.Is("end") || !c.Previous.IsAny(";", "atomic")) {
		visit()
		c.Next()
	}
	c.SkipToEnd()
}

// trigger classifies a CREATE TRIGGER, as [classifier.statement] does.
func (c *classifier) trigger(text string, name tree.Name, temporary bool) int {
	c.result.DDL = true
	owner := Ours
	var end int
	switch c.flavour.TriggerBody() {
	case scan.ProgramBody:
		owner, end = OursIfItCallsOurs, statementLength(text, Options{})
		for ; c.Token.Offset < end && !c.AtEOF(); c.Next() {
			c.noteName()
		}
	case scan.StatementList:
		owner = c.sqliteTrigger(temporary)
		end = c.Token.Offset
	case scan.FunctionCall:
		for ; !c.AtEnd(); c.Next() {
			if c.Previous.Is("execute") && c.Token.IsAny("function", "procedure") {
				owner = Backend
			}
		}
		end = c.Token.Offset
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

// sqliteTrigger advances past a CREATE TRIGGER on SQLite and returns its owner:
// the backend if it uses syntax that only SQLite has, and us if it uses syntax
// that only MySQL has. A trigger that is valid in both is ours if it calls our
// routines.
func (c *classifier) sqliteTrigger(temporary bool) Owner {
	eachRow, onlySQLite := false, temporary
	for ; !c.AtEnd() && !c.Token.Is("begin"); c.Next() {
		if eachRow && !onlySQLite && !c.Token.Is("when") {
			return Ours
		}
		onlySQLite = onlySQLite || c.Token.IsAny("when", "of")
		eachRow = eachRow || c.Previous.Is("each") && c.Token.Is("row")
	}
	onlyMySQL := c.Peek().Is("end")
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
	t, previous := c.Token, c.Previous
	switch {
	case previous.IsAny("begin", ";"):
		c.inserting = t.IsAny("insert", "replace")
		return !t.IsAny("insert", "replace", "update", "delete", "select", "with")
	case t.IsAny("select", "values"):
		c.inserting = false
		return false
	case t.Kind == scan.Word && c.Peek().Is("(") && !previous.IsAny("into", "as"):
		return sqlparse.Builtin(t.Text) != nil && !sqliteFunctions.Has(t) && !sqlparse.Reserved(t) || t.IsAny("left", "right")
	default:
		return t.Kind == scan.Placeholder || t.Kind == scan.SysVar || t.IsAny("#", "<=>", "div", "interval", "duplicate") ||
			t.Is("ignore") && previous.IsAny("insert", "update", "delete") || t.Is("set") && c.inserting ||
			t.Is("into") && !c.inserting
	}
}
