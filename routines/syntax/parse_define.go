package syntax

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
)

// kind reads the keyword of a kind of stored program, or returns "".
func (p *parser) kind() Kind {
	return Kind(p.AcceptOne(string(Procedure), string(Function), string(Trigger), string(Event)))
}

// routineKind reads PROCEDURE or FUNCTION, or returns "".
func (p *parser) routineKind() Kind { return Kind(p.AcceptOne(string(Procedure), string(Function))) }

// definer reads [DEFINER "=" account].
func (p *parser) definer() string {
	user, host := p.Definer()
	return Account{user, host}.String()
}

// programName reads the name that a stored program is to have.
func (p *parser) programName() tree.Name {
	at, name := p.Offset(), p.QualifiedName()
	if name.Name == "" || strings.HasSuffix(name.Name, " ") {
		p.FailAt(at, sqlerr.BadRoutineName.New(name.Name))
	}
	return name
}

// create reads what follows the CREATE at start, or returns nil if it makes no
// stored program or type.
func (p *parser) create(start int) Stmt {
	if p.At("type") && p.Ahead(2).Is("from") {
		p.Next()
		s := &CreateType{Name: p.ShortName()}
		p.Next()
		s.Cursor = p.Name()
		return s
	}
	s := &Create{Compat: p.compat, OrReplace: p.Accept("or", "replace"), Definer: p.definer()}
	aggregate := p.Accept("aggregate")
	if s.Kind = p.kind(); s.Kind == "" {
		return nil
	}
	s.IfNotExists, s.Name = p.Accept("if", "not", "exists"), p.programName()
	switch {
	case s.Kind == Function && p.At("returns") && p.Ahead(2).Is("soname"):
		return nil
	case p.inBody() && s.Kind == Event:
		p.FailAt(start, sqlerr.NestedEvent.New())
	case p.inBody():
		p.FailAt(start, sqlerr.NestedCreate.New(s.Kind))
	case aggregate:
		p.FailAt(start, sqlerr.NotSupported.New("stored aggregate functions"))
	case s.OrReplace && s.IfNotExists:
		p.FailAt(start, sqlerr.WrongUsage.New("OR REPLACE", "IF NOT EXISTS"))
	}
	p.Stored = true
	p.heading(s)
	if s.External == "" {
		s.Body, s.BodyText = p.body(s.Native)
	}
	s.Source = p.Since(start)
	return s
}

// heading reads what stands between a stored program's name and its body.
func (p *parser) heading(s *Create) {
	switch s.Kind {
	case Trigger:
		s.Trigger = p.trigger()
		s.Native = p.Accept("dialect", "native")
	case Event:
		p.Expect("on", "schedule")
		s.Schedule, s.OnCompletion, s.Status = p.schedule(), p.onCompletion(), p.eventStatus()
		s.Comment, s.Native = p.comment(), p.Accept("dialect", "native")
		p.Expect("do")
	default:
		start := p.Peek().End()
		s.Params = sqlparse.Parenthesised(p.Reader, p.parameter)
		s.ParamText = strings.TrimSuffix(p.Since(start), ")")
		if s.Kind == Function {
			p.Expect("returns")
			start := p.Offset()
			s.Returns = Type{Scalar: p.scalarType(), Text: p.Since(start)}
		}
		s.Characteristics = p.characteristics(true)
	}
}

func (p *parser) body(native bool) (Stmt, string) {
	if p.Stored = true; native || p.allNative {
		p.GoNative()
	}
	start := p.Offset()
	return p.statement(), p.Since(start)
}

var directions = map[string]Direction{"out": Out, "inout": InOut}

// parameter reads [IN|OUT|INOUT] name type.
func (p *parser) parameter() Param {
	direction := directions[p.AcceptOne("in", "out", "inout")]
	param := p.field()
	param.Direction = direction
	return param
}

func (p *parser) comment() *string {
	if p.atLabel() || !p.Accept("comment") {
		return nil
	}
	return new(p.Text())
}

// characteristics reads those of CREATE or, if creating is false, of ALTER.
func (p *parser) characteristics(creating bool) Characteristics {
	var c Characteristics
	inGo := false
	for {
		if comment := p.comment(); comment != nil {
			c.Comment = comment
		} else if access := p.AcceptOne("CONTAINS SQL", "NO SQL", "READS SQL DATA", "MODIFIES SQL DATA"); access != "" {
			c.DataAccess = access
		} else if p.Accept("sql", "security") {
			c.Security = p.ExpectOne("DEFINER", "INVOKER")
		} else if !p.atLabel() && p.Accept("language") {
			if inGo = creating && p.Accept("go"); !inGo {
				p.Expect("sql")
			}
		} else if !creating || !p.fixedCharacteristic(&c) {
			break
		}
	}
	if inGo != (c.External != "") {
		p.Unexpected()
	}
	return c
}

// fixedCharacteristic reads a characteristic that ALTER cannot change.
func (p *parser) fixedCharacteristic(c *Characteristics) bool {
	switch phrase := p.AcceptOne("deterministic", "not deterministic", "dialect native", "dialect mysql", "external name"); phrase {
	case "":
		return false
	case "dialect native", "dialect mysql":
		c.Native = phrase == "dialect native"
	case "external name":
		at := p.Offset()
		if c.External = p.NameOrText(); c.External == "" {
			p.UnexpectedAt(at)
		}
	default:
		c.Deterministic = phrase == "deterministic"
	}
	return true
}

// trigger reads timing write ON table FOR EACH ROW [FOLLOWS|PRECEDES name].
func (p *parser) trigger() *TriggerSpec {
	t := &TriggerSpec{}
	t.Timing = tree.Timing(p.ExpectOne(string(tree.Before), string(tree.After)))
	t.Write = tree.Write(p.ExpectOne(string(tree.OnInsert), string(tree.OnUpdate), string(tree.OnDelete)))
	p.Expect("on")
	t.Table = p.QualifiedName()
	p.Expect("for", "each", "row")
	switch {
	case p.atLabel():
	case p.Accept("follows"):
		t.Follows = p.NameOrText()
	case p.Accept("precedes"):
		t.Precedes = p.NameOrText()
	}
	return t
}

// afterMoment are the words that can follow a point in time of a schedule.
var afterMoment = []string{"starts", "ends", "on", "rename", "enable", "disable", "comment", "dialect", "do"}

// schedule reads AT expr | EVERY expr unit [STARTS expr] [ENDS expr].
func (p *parser) schedule() *Schedule {
	if p.ExpectOne("at", "every") == "at" {
		return &Schedule{At: p.Expr(afterMoment...)}
	}
	s := &Schedule{Every: p.ExprUntil(sqlparse.Units.Has)}
	if !sqlparse.Units.Has(p.Peek()) {
		p.Unexpected()
	}
	s.Unit = strings.TrimPrefix(strings.ToUpper(p.Next().Text), "SQL_TSI_")
	if p.Accept("starts") {
		s.Starts = p.Expr(afterMoment...)
	}
	if p.Accept("ends") {
		s.Ends = p.Expr(afterMoment...)
	}
	return s
}

func (p *parser) onCompletion() string {
	if !p.Accept("on", "completion") {
		return ""
	}
	return p.ExpectOne("PRESERVE", "NOT PRESERVE")
}

var eventStatuses = map[string]string{
	"enable": "ENABLED", "disable": "DISABLED",
	"disable on slave": "SLAVESIDE_DISABLED", "disable on replica": "SLAVESIDE_DISABLED",
}

func (p *parser) eventStatus() string {
	return eventStatuses[p.AcceptOne("enable", "disable on slave", "disable on replica", "disable")]
}

// alter reads what follows ALTER, or returns nil if it is no stored program.
func (p *parser) alter() Stmt {
	start := p.Offset()
	s := &Alter{Definer: p.definer(), Kind: p.kind()}
	switch s.Kind {
	case Event:
		s.Name = p.QualifiedName()
		p.alterEvent(s)
	case Procedure, Function:
		p.refuseInBody(start, s.Kind)
		s.Name, s.Characteristics = p.QualifiedName(), p.characteristics(false)
	default:
		return nil
	}
	return s
}

func (p *parser) refuseInBody(at int, kind Kind) {
	if p.inBody() {
		p.FailAt(at, sqlerr.NestedDrop.New(kind))
	}
}

func (p *parser) alterEvent(s *Alter) {
	if p.AtEnd() {
		p.Unexpected()
	}
	if p.Accept("on", "schedule") {
		s.Schedule = p.schedule()
	}
	if s.OnCompletion = p.onCompletion(); p.Accept("rename", "to") {
		s.RenameTo = new(p.programName())
	}
	s.Status, s.Comment, s.Native = p.eventStatus(), p.comment(), p.Accept("dialect", "native")
	if at := p.Offset(); p.Accept("do") {
		if p.inBody() {
			p.FailAt(at, sqlerr.NestedEvent.New())
		}
		s.Body, s.BodyText = p.body(s.Native)
	}
}

// drop reads what follows DROP, or returns nil if it is no stored program or
// prepared statement.
func (p *parser) drop() Stmt {
	if p.Accept("prepare") {
		return &Deallocate{Name: p.Name()}
	}
	start := p.Offset()
	s := &Drop{Kind: p.kind()}
	switch s.Kind {
	case "":
		return nil
	case Procedure, Function:
		p.refuseInBody(start, s.Kind)
	}
	s.IfExists, s.Name = p.Accept("if", "exists"), p.QualifiedName()
	behaviour := p.AcceptOne("restrict", "cascade")
	s.Restrict, s.Cascade = behaviour == "restrict", behaviour == "cascade"
	return s
}

// atRoutineGrant reports whether the privileges that come next are on a routine.
func (p *parser) atRoutineGrant() bool {
	on := p.Find(func(t scan.Token) bool { return t.Is("on") })
	return p.Ahead(on).Is("on") && p.Ahead(on+1).IsAny("procedure", "function") && sqlparse.IsIdentifier(p.Ahead(on+2))
}

// grant reads privileges ON kind name TO|FROM accounts, or returns nil if the
// privileges are on something else.
func (p *parser) grant(revoke bool) Stmt {
	if !p.atRoutineGrant() {
		return nil
	}
	s := &Grant{Revoke: revoke}
	for more := true; more; more = p.Accept(",") {
		switch privilege := p.AcceptOne("execute", "alter routine", "all privileges", "all", "grant option", "usage"); privilege {
		case "":
			p.FailAt(p.Offset(), sqlerr.BadGrant.New())
		case "grant option":
			s.GrantOption = true
		case "usage":
		default:
			s.Execute = s.Execute || privilege != "alter routine"
			s.AlterRoutine = s.AlterRoutine || privilege != "execute"
		}
	}
	p.Expect("on")
	s.Kind, s.Name = p.routineKind(), p.QualifiedName()
	if revoke {
		p.Expect("from")
	} else {
		p.Expect("to")
	}
	s.Grantees = sqlparse.List(p.Reader, func() Account {
		user, host := p.Account()
		return Account{user, host}
	})
	s.GrantOption = !revoke && p.Accept("with", "grant", "option") || s.GrantOption
	return s
}
