package syntax

import (
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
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
	case kind != Event && c.flavour.HasPostgresRoutines():
		return c.postgresRoutine(text, kind, name)
	}
	c.claim(Ours, kind, name)
	return len(text)
}

// readsAsMySQL reports whether our parser reads the first statement of text, and
// where that statement ends. One that it knows and refuses with error 1235 counts
// as read.
func readsAsMySQL(text string) (end int, ok bool) {
	end = statementLength(text, Options{})
	_, err := Parse(text[:end], Options{})
	return end, err == nil || sqlerr.NotSupported.Is(err)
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
		owner = c.sqliteTrigger(text, temporary)
		end = c.Token.Offset
	case scan.FunctionCall:
		for ; !c.AtEnd(); c.Next() {
			if c.Previous.Is("execute") && c.Token.IsAny("function", "procedure") {
				owner = Backend
			}
		}
		end = c.Token.Offset
		if _, ours := readsAsMySQL(text); ours {
			owner = Ours // the words stood in one of MySQL's comments or strings
		}
	}
	if owner != Backend {
		c.claim(owner, Trigger, name)
	}
	return end
}
