package syntax

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// set reads what follows SET, or returns nil for the forms that assign to no variable.
func (p *parser) set() Stmt {
	if p.atServerSet() {
		return nil
	}
	s, global := &Set{}, false
	for more := true; more; more = p.Accept(",") {
		start, first := p.Offset(), len(s.Assignments)
		scope := ""
		if p.Ahead(1).IsName() {
			scope = p.AcceptOne("global", "session", "local")
		}
		global = scope == "global" || global && scope == ""
		switch assigns := p.Ahead(1).IsAny("=", ":=", "."); {
		case !assigns && first == 0 && p.Accept("transaction"):
			s.NextTransaction, s.Assignments = scope == "", p.transactionModes(global)
		case !assigns && p.Peek().IsAny("names", "charset", "character", "char"):
			s.Assignments = append(s.Assignments, p.characterSet()...)
		default:
			s.Assignments = append(s.Assignments, p.assignment(scope != "", global))
		}
		for i := first; i < len(s.Assignments); i++ {
			s.Assignments[i].Span = p.span(start)
		}
	}
	return s
}

func (p *parser) atServerSet() bool {
	next := p.Ahead(1)
	if next.IsAny("=", ":=", ".") {
		return p.At("password") && !p.inBody()
	}
	backendForm := next.Is("to") || p.Ahead(2).Is("to") || p.Peek().IsAny("time", "constraints", "local")
	return p.Peek().IsAny("password", "role", "default", "statement", "persist", "persist_only", "resource") || p.Native() && backendForm
}

// assignment reads target ("=" | ":=") value.
func (p *parser) assignment(scoped, global bool) Assignment {
	a := Assignment{Global: global}
	switch {
	case scoped:
		a.Target = &tree.SysVar{Name: strings.ToLower(strings.Join(p.anchor(), ".")), Global: global}
	case p.Peek().Kind == scan.SysVar:
		a.Target = p.Operand()
	default:
		a.Target = p.Target()
	}
	p.ExpectOne("=", ":=")
	_, isUserVar := a.Target.(*tree.UserVar)
	switch alone := p.Ahead(1).Kind == scan.EOF || p.Ahead(1).IsAny(",", ";"); {
	case alone && !isUserVar && p.Accept("default"):
		a.Value = &tree.Default{}
	case alone && !isUserVar && p.Peek().IsAny("on", "all", "binary"):
		a.Value = &tree.Column{Name: strings.ToUpper(p.Next().Text)}
	default:
		a.Value = p.Expr()
	}
	return a
}

func setting(name string, global bool, v tree.Expr) Assignment {
	return Assignment{Target: &tree.SysVar{Name: name, Global: global}, Value: v}
}

func text(s string) tree.Expr { return &tree.Literal{Value: value.String(s)} }

// characterSet reads NAMES name [COLLATE name] | CHARACTER SET name.
func (p *parser) characterSet() []Assignment {
	names := p.ExpectOne("names", "charset", "character set", "char set") == "names"
	charset := p.settingName("charset")
	list := []Assignment{setting("character_set_client", false, charset), setting("character_set_results", false, charset)}
	if names {
		list = append(list, setting("character_set_connection", false, charset))
		if p.Accept("collate") {
			list = append(list, setting("collation_connection", false, p.settingName("collate")))
		}
		return list
	}
	return append(list, setting("collation_connection", false, &tree.SysVar{Name: "collation_database"}))
}

// settingName reads DEFAULT, or a name that a text type takes after an attribute.
func (p *parser) settingName(attribute string) tree.Expr {
	if p.Accept("default") {
		return &tree.Default{}
	}
	at, name := p.Offset(), strings.ToLower(p.NameOrText())
	_, err := value.ParseType("text " + attribute + " '" + strings.ReplaceAll(name, "'", "''") + "'")
	p.FailAt(at, err)
	return text(name)
}

// transactionModes reads ISOLATION LEVEL … and READ ONLY|WRITE, separated by commas.
func (p *parser) transactionModes(global bool) []Assignment {
	var list []Assignment
	for more := true; more; more = p.Accept(",") {
		if p.Accept("isolation", "level") {
			level := p.ExpectOne("READ UNCOMMITTED", "READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE")
			list = append(list, setting("tx_isolation", global, text(strings.ReplaceAll(level, " ", "-"))))
		} else {
			readOnly := p.ExpectOne("read only", "read write") == "read only"
			list = append(list, setting("tx_read_only", global, &tree.Literal{Value: value.Bool(readOnly)}))
		}
	}
	return list
}
