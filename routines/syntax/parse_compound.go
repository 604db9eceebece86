package syntax

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
)

// compoundVerbs start a compound statement wherever they stand. BEGIN alone
// does so only inside another statement.
var compoundVerbs = scan.Words(`if case loop while repeat for`)

func (p *parser) atLabel() bool { return sqlparse.IsIdentifier(p.Peek()) && p.Ahead(1).Is(":") }

func (p *parser) atCompound() bool {
	if p.At("begin") && (p.inBody() || p.Ahead(1).IsAny("not", "atomic")) {
		return true
	}
	return compoundVerbs.Has(p.Peek()) || p.atLabel()
}

// compound reads IF, CASE, or [label ":"] block or loop [label].
func (p *parser) compound() Stmt {
	switch {
	case p.At("if"):
		return p.ifStatement()
	case p.Accept("case"):
		return p.caseStatement()
	}
	label := ""
	if p.atLabel() {
		label = p.ShortName()
		p.Next()
	}
	var stmt Stmt
	switch {
	case p.Accept("begin"):
		stmt = p.block(label)
	case p.Accept("for"):
		stmt = p.forLoop(label)
	default:
		stmt = p.loop(label)
	}
	if at := p.Offset(); label != "" && sqlparse.IsIdentifier(p.Peek()) {
		if name := p.Name(); !strings.EqualFold(name, label) {
			p.FailAt(at, sqlerr.LabelMismatch.New(name))
		}
	}
	return stmt
}

// statements reads statement ";" {statement ";"}, up to one of the given words.
func (p *parser) statements(until ...string) []Stmt {
	var list []Stmt
	for more := true; more; more = !p.Failed() && (!p.Peek().IsAny(until...) || p.atLabel()) {
		if stmt := p.statement(); !p.Skim {
			list = append(list, stmt)
		}
		p.Expect(";")
		p.Drop()
	}
	return list
}

// block reads [[NOT] ATOMIC] {declaration ";"} {statement ";"} END.
func (p *parser) block(label string) Stmt {
	b := &Block{Label: label}
	if !p.atLabel() {
		b.Atomic = p.AcceptOne("not atomic", "atomic") == "atomic"
	}
	b.Body = p.declarations()
	if !p.At("end") || p.atLabel() {
		b.Body = append(b.Body, p.statements("end")...)
	}
	p.Expect("end")
	return b
}

// condition reads a keyword and the expression after it, up to a word.
func (p *parser) condition(until string) Branch {
	start := p.Next().Offset
	b := Branch{Cond: p.Expr(until)}
	b.Span = p.span(start)
	p.Expect(until)
	return b
}

// branches reads one or more of keyword expr THEN statements, then [ELSE
// statements] END. The keyword of all but the first is next.
func (p *parser) branches(next string) (branches []Branch, otherwise []Stmt) {
	for more := true; more; more = p.At(next) {
		b := p.condition("then")
		b.Body = p.statements(next, "else", "end")
		branches = append(branches, b)
	}
	if p.Accept("else") {
		p.sawElseIf = p.sawElseIf || p.At("if")
		otherwise = p.statements("end")
	}
	p.Expect("end")
	return branches, otherwise
}

func (p *parser) ifStatement() Stmt {
	s := &If{}
	s.Branches, s.Else = p.branches("elseif")
	if p.sawElseIf && !p.At("if") {
		p.failWithHint("an END IF is missing. ELSE IF starts another IF, which needs its own; ELSEIF, in one word, does not")
	}
	p.Expect("if")
	return s
}

func (p *parser) caseStatement() Stmt {
	s := &Case{}
	if !p.At("when") {
		s.Operand = p.Expr("when")
	}
	if !p.At("when") {
		p.Unexpected()
	}
	s.Branches, s.Else = p.branches("when")
	p.Expect("case")
	return s
}

// loop reads LOOP … END LOOP, WHILE expr DO … END WHILE or REPEAT … UNTIL expr END REPEAT.
func (p *parser) loop(label string) Stmt {
	s := &Loop{Label: label}
	switch {
	case p.At("while"):
		s.While = new(p.condition("do"))
		s.Body = p.statements("end")
		p.Expect("end", "while")
	case p.Accept("repeat"):
		s.Body = p.statements("until")
		s.Until = new(p.condition("end"))
		p.Expect("repeat")
	default:
		p.Expect("loop")
		s.Body = p.statements("end")
		p.Expect("end", "loop")
	}
	return s
}

// forLoop reads what follows FOR:
//
//	name AS [cursor CURSOR FOR] query
//	name IN [REVERSE] expr ".." expr | cursor [args] | "(" query ")"
//
// and then DO statements END FOR.
func (p *parser) forLoop(label string) Stmt {
	s := &For{Label: label, Variable: p.ShortName()}
	s.Standard = p.ExpectOne("as", "in") == "as"
	switch end := p.Find(func(t scan.Token) bool { return t.IsAny("do", "..") }); {
	case s.Standard:
		if p.Ahead(1).IsAny("cursor", "insensitive", "asensitive") {
			s.Cursor = p.ShortName()
			p.cursorKind()
			p.Expect("for")
		}
		s.Query = p.cursorQuery("do")
	case p.Ahead(end).Is(".."):
		s.Reverse, s.From = p.Accept("reverse"), p.Expr()
		p.Expect("..")
		s.To = p.Expr("do")
	case p.At("("):
		s.Query = p.cursorQuery("do")
	default:
		s.Cursor, s.Args = p.Name(), p.arguments()
	}
	p.Expect("do")
	s.Body = p.statements("end")
	p.Expect("end", "for")
	return s
}

func (p *parser) expr() tree.Expr { return p.Expr() }

// arguments reads ["(" [expr {"," expr}] ")"].
func (p *parser) arguments() []tree.Expr {
	if !p.At("(") {
		return nil
	}
	return sqlparse.Parenthesised(p.Reader, p.expr)
}
