package syntax

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/value"
)

// maxNesting is how deeply statements may stand inside one another.
const maxNesting = 500

// A Unit is one parsed statement.
type Unit struct {
	Stmt Stmt
	// Text is the statement without the marks of version comments. Spans are
	// offsets in it.
	Text         string
	Placeholders int
	// Mode is the one under which it was read. See [ModeOf].
	Mode value.Mode
}

// Parse reads one statement of any kind, which may end with a semicolon.
func Parse(text string, opts Options) (_ *Unit, err error) {
	if opts.Mode, err = ModeOf(text, opts.Mode); err != nil {
		return nil, err
	}
	text = scan.Unwrap(text, opts.Mode)
	p := newParser(text, opts)
	if p.AtEnd() {
		return nil, sqlerr.EmptyQuery.New()
	}
	stmt := p.statement()
	for p.Accept(";") {
	}
	if err := p.Finish(); err != nil {
		return nil, err
	}
	return &Unit{stmt, text, p.Placeholders(), opts.Mode}, nil
}

// A parser reads by recursive descent. After a failure its reader is at the end
// of the text, so every rule returns soon, with a result that is not used.
type parser struct {
	*sqlparse.Reader
	compat    value.Compat
	collation value.Collation // as in Options
	allNative bool
	depth     int  // of the statement being read; 1 outside any other
	sawElseIf bool // an IF has directly followed an ELSE
}

func newParser(text string, opts Options) *parser {
	return &parser{Reader: sqlparse.NewReader(text, opts.Mode, opts.Flavour), compat: opts.Mode.Compat(), collation: opts.Collation, allNative: opts.AllNative}
}

// inBody reports whether the statement being read is part of another.
func (p *parser) inBody() bool { return p.depth > 1 }

// statement reads any statement but a declaration.
func (p *parser) statement() Stmt {
	p.depth++
	defer func() { p.depth-- }()
	if p.depth > maxNesting {
		p.FailAt(p.Offset(), sqlerr.TooDeep.New("A statement", maxNesting))
	}
	return p.spanned(func() Stmt {
		if p.atCompound() {
			p.chooseSQL()
			return p.compound()
		}
		mark := p.Mark()
		if stmt := p.simple(); stmt != nil {
			return stmt
		}
		p.Rewind(mark)
		return p.sql()
	})
}

// spanned reads a statement by a rule, and records where it stands.
func (p *parser) spanned(rule func() Stmt) Stmt {
	start := p.Offset()
	stmt := rule()
	*stmt.Extent() = p.span(start)
	return stmt
}

func (p *parser) span(start int) Span { return Span{start, max(start, p.End())} }

// chooseSQL switches to native SQL if the option AllNative is set. It is called
// wherever SQL statements may follow.
func (p *parser) chooseSQL() {
	if p.allNative {
		p.GoNative()
	}
}

// sql reads a statement for the backend.
func (p *parser) sql(stops ...string) *SQL {
	p.chooseSQL()
	if p.At("declare") {
		p.failWithHint("DECLARE must come at the start of a BEGIN … END block, before any other statement")
	}
	if p.Peek().IsAny("end", "else", "elseif", "when", "until") {
		p.Unexpected()
	}
	s := &SQL{}
	s.Stmt, s.Into = p.Statement(stops...)
	return s
}

// failWithHint fails with a syntax error at the next token, for a mistake that is often made.
func (p *parser) failWithHint(hint string) {
	p.FailAt(p.Offset(), sqlerr.Syntax.Saying("You have an error in your SQL syntax: "+hint))
}

// simple reads any statement but a compound one. It returns nil if the statement
// turns out to be SQL for the backend.
func (p *parser) simple() Stmt {
	verb := p.Next()
	if verb.Kind != scan.Word {
		return nil
	}
	switch word := strings.ToLower(verb.Text); word {
	case "set":
		return p.set()
	case "leave", "iterate":
		return &Jump{Label: p.Name(), Iterate: word == "iterate"}
	case "return":
		return &Return{Value: p.Expr()}
	case "open":
		return p.open()
	case "fetch":
		return p.fetch()
	case "close":
		return &Close{Cursor: p.Name()}
	case "create":
		return p.create(verb.Offset)
	case "alter":
		return p.alter()
	case "drop":
		return p.drop()
	case "grant", "revoke":
		return p.grant(word == "revoke")
	case "show":
		return p.show()
	case "describe", "desc", "explain":
		return p.describe()
	default:
		return p.command(word)
	}
}
