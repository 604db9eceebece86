package syntax

import (
	"math"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// declarations reads {DECLARE … ";"}: variables and conditions, then cursors,
// then handlers.
func (p *parser) declarations() []Stmt {
	var list []Stmt
	cursors, handlers := false, false
	for p.At("declare") {
		d := p.spanned(p.declaration)
		switch d.(type) {
		case *DeclareHandler:
			handlers = true
		case *DeclareCursor:
			if cursors = true; handlers {
				p.FailAt(d.Extent().Start, sqlerr.CursorAfterHandler.New())
			}
		default:
			if cursors || handlers {
				p.FailAt(d.Extent().Start, sqlerr.VariableAfterCursor.New())
			}
		}
		p.Expect(";")
		list = append(list, d)
	}
	return list
}

var handlerKinds = map[string]HandlerKind{"continue": Continue, "exit": Exit, "undo": Undo}

func (p *parser) declaration() Stmt {
	p.Expect("declare")
	if kind := p.AcceptOne("continue", "exit", "undo"); kind != "" {
		p.Expect("handler", "for")
		return &DeclareHandler{Kind: handlerKinds[kind], Conditions: sqlparse.List(p.Reader, p.handled), Body: p.statement()}
	}
	name := p.ShortName()
	switch {
	case p.Accept("condition", "for"):
		return &DeclareCondition{Name: name, Value: p.conditionValue()}
	case p.Peek().IsAny("cursor", "scroll", "insensitive", "asensitive", "sensitive") && !p.Ahead(1).IsAny("%", "."), p.At("no", "scroll"):
		return p.declareCursor(name)
	}
	d := &DeclareVariables{Names: []string{name}}
	for p.Accept(",") {
		d.Names = append(d.Names, p.ShortName())
	}
	if d.Type = p.variableType(); p.Accept("default") {
		d.Default = p.Expr()
	}
	return d
}

// handled reads one of the conditions of a handler.
func (p *parser) handled() Condition {
	switch {
	case p.Accept("sqlexception"):
		return Condition{Class: Exception}
	case p.Accept("sqlwarning"):
		return Condition{Class: Warning}
	case p.Accept("not", "found"):
		return Condition{Class: NotFound}
	case sqlparse.IsIdentifier(p.Peek()):
		return Condition{Name: p.Name()}
	default:
		return p.conditionValue()
	}
}

// conditionValue reads number | SQLSTATE [VALUE] string.
func (p *parser) conditionValue() Condition {
	at := p.Offset()
	if !p.Accept("sqlstate") {
		number := p.Integer()
		if number == 0 {
			p.FailAt(at, sqlerr.BadLiteral.New("CONDITION", "0"))
		}
		return Condition{Number: uint16(min(number, math.MaxUint16))}
	}
	p.Accept("value")
	state := p.Text()
	if len(state) != len("00000") || strings.HasPrefix(state, "00") || strings.Trim(state, "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" {
		p.FailAt(at, sqlerr.BadSQLState.New(state))
	}
	return Condition{State: state}
}

// cursorKind reads [INSENSITIVE|ASENSITIVE] [[NO] SCROLL] CURSOR, and reports
// whether the cursor scrolls.
func (p *parser) cursorKind() bool {
	if p.At("sensitive") {
		p.FailAt(p.Offset(), sqlerr.NotSupported.New("SENSITIVE cursors"))
	}
	p.AcceptOne("insensitive", "asensitive")
	scroll := p.AcceptOne("scroll", "no scroll") == "scroll"
	p.Expect("cursor")
	return scroll
}

func (p *parser) declareCursor(name string) Stmt {
	d := &DeclareCursor{Name: name, Scroll: p.cursorKind()}
	if p.At("(") {
		d.Params = sqlparse.Parenthesised(p.Reader, func() Param {
			p.Accept("in")
			return p.field()
		})
	}
	if p.Expect("for"); sqlparse.IsIdentifier(p.Peek()) && p.Ahead(1).Is(";") {
		d.Prepared = p.Name()
	} else {
		d.Query = p.cursorQuery()
	}
	return d
}

// cursorQuery reads a query or a SHOW statement, up to a stop word.
func (p *parser) cursorQuery(stops ...string) Stmt {
	return p.spanned(func() Stmt {
		mark, at := p.Mark(), p.Offset()
		if p.Accept("show") {
			if show := p.show(); show != nil {
				return show
			}
			p.Rewind(mark)
		}
		if !p.Peek().IsAny("select", "with", "(", "values", "table", "show") && !p.Native() {
			p.Unexpected()
		}
		s := p.sql(stops...)
		switch s.Stmt.(type) {
		case *tree.Update, *tree.Delete:
			p.FailAt(at, sqlerr.CursorNotSelect.New())
		}
		if s.Into != nil {
			p.FailAt(at, sqlerr.CursorWithInto.New())
		}
		return s
	})
}

// field reads name type.
func (p *parser) field() Param { return Param{Name: p.ShortName(), Type: p.variableType()} }

// variableType reads the type of a variable or parameter.
func (p *parser) variableType() Type {
	start := p.Offset()
	var t Type
	switch {
	case p.Accept("row", "type", "of"):
		t = p.rowOf(p.anchor())
	case p.Accept("type", "of"):
		t = p.like(p.anchor())
	case p.At("row", "("):
		t = p.rowOfFields()
	case p.Ahead(1).IsAny("%", "."):
		path := p.anchor()
		p.Accept(".")
		if p.ExpectOne("% rowtype", "% type") == "% type" {
			t = p.like(path)
		} else {
			t = p.rowOf(path)
		}
	case p.atUserType():
		t = Type{Shape: named, Of: tree.Name{Name: p.Name()}}
	default:
		t.Scalar = p.scalarType()
	}
	t.Text = p.Since(start)
	return t
}

// scalarType reads the scalar type of a variable, a parameter or a function's result.
func (p *parser) scalarType() value.Type {
	t, inherits := p.InheritingType()
	if inherits {
		t.Collation = p.collation
	}
	return t.Under(p.Mode()).InVariable()
}

// atUserType reports whether a name comes next that is no type of MySQL's.
func (p *parser) atUserType() bool {
	t := p.Peek()
	if !sqlparse.IsIdentifier(t) || !p.Ahead(1).IsAny(";", "default") {
		return false
	}
	_, err := value.ParseType(t.Text)
	return t.Kind == scan.QuotedName || sqlerr.UnknownType.Is(err)
}

func (p *parser) rowOfFields() Type {
	p.Expect("row", "(")
	seen := map[string]bool{}
	fields := sqlparse.List(p.Reader, func() Param {
		at, name := p.Offset(), p.ShortName()
		if seen[strings.ToLower(name)] {
			p.FailAt(at, sqlerr.DuplicateColumn.New(name))
		}
		seen[strings.ToLower(name)] = true
		if p.At("row", "(") || p.At("row", "type") {
			p.Unexpected()
		}
		t := p.variableType()
		if t.Shape != Scalar {
			p.UnexpectedAt(at)
		}
		return Param{Name: name, Type: t}
	})
	p.Expect(")")
	return Type{Shape: RowOfFields, Fields: fields}
}

// anchor reads name {"." name}: the variable, column, table or cursor that TYPE OF
// refers to.
func (p *parser) anchor() []string {
	path := []string{p.ShortName()}
	for p.At(".") && !p.Ahead(1).Is("%") {
		p.Next()
		path = append(path, p.ShortName())
	}
	return path
}

func (p *parser) rowOf(path []string) Type {
	t := Type{Shape: RowOfTable, Of: tree.Name{Name: path[len(path)-1]}}
	if len(path) > 2 {
		p.Unexpected()
	} else if len(path) == 2 {
		t.Of.Schema = path[0]
	}
	return t
}

func (p *parser) like(path []string) Type {
	last := len(path) - 1
	if last == 0 {
		return Type{Shape: likeVariable, Column: path[0]}
	}
	return Type{Shape: LikeColumn, Of: p.rowOf(path[:last]).Of, Column: path[last]}
}

// open reads cursor [args] [USING expr {"," expr}].
func (p *parser) open() Stmt { return &Open{Cursor: p.Name(), Args: p.arguments(), Using: p.using()} }

func (p *parser) using() []tree.Expr {
	if !p.Accept("using") {
		return nil
	}
	return sqlparse.List(p.Reader, p.expr)
}

var orientations = map[string]Orientation{"prior": Prior, "first": First, "last": Last, "absolute": Absolute, "relative": Relative}

// fetch reads [[orientation] FROM] cursor, then INTO targets or USING a descriptor.
func (p *parser) fetch() Stmt {
	s := &Fetch{}
	if p.At("group", "next", "row") {
		p.FailAt(p.Offset(), sqlerr.NotSupported.New("stored aggregate functions"))
	}
	if !p.Ahead(1).IsAny("into", "using") { // else the word is the cursor's name
		s.Orientation = orientations[p.AcceptOne("next", "prior", "first", "last", "absolute", "relative")]
	}
	if s.Orientation == Absolute || s.Orientation == Relative {
		s.Offset = p.Expr("from")
	}
	p.Accept("from")
	s.Cursor = p.Name()
	if p.ExpectOne("into", "using") == "using" || p.At("sql", "descriptor") {
		s.Descriptor = p.descriptorName()
	} else {
		s.Into = sqlparse.List(p.Reader, p.Target)
	}
	return s
}

// descriptorName reads [SQL] [DESCRIPTOR] name.
func (p *parser) descriptorName() string {
	if p.Accept("sql"); p.Ahead(1).IsName() || p.Ahead(1).Kind == scan.String {
		p.Accept("descriptor")
	}
	return p.NameOrText()
}
