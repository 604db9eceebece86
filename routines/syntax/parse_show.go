package syntax

import (
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlparse"
)

// show reads what follows SHOW, or returns nil if only a server can answer.
func (p *parser) show() Stmt {
	mark := p.Mark() - 1
	count := p.Accept("count", "(", "*", ")")
	if what := p.AcceptOne("warnings", "errors"); what != "" {
		s := &ShowConditions{ErrorsOnly: what == "errors", Count: count}
		if !count && p.Accept("limit") {
			s.Limit = p.Limit()
		}
		return s
	}
	if p.Accept("create", "table") {
		return &Show{Subject: ShowCreateTable, Name: p.QualifiedName(), Foreign: p.Foreign("SHOW", mark)}
	}
	if s := p.showProgram(); s != nil {
		return s
	}
	p.Rewind(mark + 1)
	s := p.showListing()
	if s == nil {
		return nil
	}
	if p.Accept("like") {
		s.Like = p.simpleValue()
	} else if p.Accept("where") {
		s.Where = p.Expr("do")
	}
	if s.Subject >= ShowTables {
		s.Foreign = p.Foreign("SHOW", mark)
	}
	return s
}

// showProgram reads the forms of SHOW that name one stored program, or returns nil.
func (p *parser) showProgram() *Show {
	var s Show
	switch {
	case p.Accept("create"):
		s = Show{Subject: ShowCreate, Kind: p.kind()}
	case p.Accept("grants", "on"):
		s = Show{Subject: ShowGrants, Kind: p.routineKind()}
	case p.Ahead(1).Is("code"):
		s = Show{Subject: ShowCode, Kind: p.routineKind()}
		p.Next()
	}
	if s.Kind == "" {
		return nil
	}
	s.Name = p.QualifiedName()
	return &s
}

// showListing reads the forms of SHOW that take LIKE or WHERE, or returns nil.
func (p *parser) showListing() *Show {
	s := &Show{Full: p.Accept("full"), Global: p.AcceptOne("global", "session", "local") == "global"}
	switch what := p.AcceptOne("procedure status", "function status", "triggers", "events", "tables", "columns", "fields",
		"index", "indexes", "keys", "databases", "schemas", "variables"); what {
	case "procedure status":
		s.Subject, s.Kind = ShowStatus, Procedure
	case "function status":
		s.Subject, s.Kind = ShowStatus, Function
	case "triggers":
		s.Subject, s.Kind = ShowStatus, Trigger
	case "events":
		s.Subject, s.Kind = ShowStatus, Event
	case "tables":
		s.Subject = ShowTables
	case "columns", "fields", "index", "indexes", "keys":
		if s.Subject = ShowIndex; what == "columns" || what == "fields" {
			s.Subject = ShowColumns
		}
		p.ExpectOne("from", "in")
		s.Name = p.QualifiedName()
	case "databases", "schemas":
		s.Subject = ShowDatabases
	case "variables":
		s.Subject = ShowVariables
	default:
		return nil
	}
	if s.Subject < ShowDatabases && p.AcceptOne("from", "in") != "" {
		s.Name.Schema = p.Name()
	}
	return s
}

// describe reads what follows DESCRIBE: OUTPUT …, or table [column]. It returns
// nil for the explanation of a statement.
func (p *parser) describe() Stmt {
	mark := p.Mark() - 1
	if p.At("output") && p.Ahead(1).IsName() && p.Ahead(2).IsName() {
		p.AcceptOne("output cursor", "output")
		s := &DescribeOutput{Source: p.Name()}
		p.ExpectOne("using", "into")
		s.Descriptor = p.descriptorName()
		return s
	}
	if !sqlparse.IsIdentifier(p.Peek()) {
		return nil
	}
	s := &Show{Subject: ShowColumns, Name: p.QualifiedName()}
	if t := p.Peek(); t.Kind == scan.String || sqlparse.IsIdentifier(t) {
		s.Like = text(p.NameOrText())
	}
	if !p.AtEnd() {
		return nil
	}
	s.Foreign = p.Foreign("DESCRIBE", mark)
	return s
}
