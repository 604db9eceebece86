package syntax

import (
	"slices"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
)

// command reads what follows the verb of a command, or returns nil.
func (p *parser) command(verb string) Stmt {
	switch verb {
	case "call":
		return &Call{Name: p.QualifiedName(), Args: p.arguments()}
	case "do":
		if t := p.Peek(); t.Kind == scan.String && t.Text[0] == '$' {
			return nil // PostgreSQL's anonymous block
		}
		return &Do{Exprs: sqlparse.List(p.Reader, p.expr)}
	case "use":
		return &Use{Schema: p.ShortName()}
	case "signal", "resignal":
		return p.signal(verb == "resignal")
	case "get":
		return p.get()
	case "prepare":
		s := &Prepare{Name: p.ShortName()}
		p.Expect("from")
		s.Text = p.Expr()
		return s
	case "execute":
		return p.execute()
	case "allocate":
		return p.allocate()
	case "deallocate":
		if p.Accept("prepare") {
			return &Deallocate{Name: p.Name()}
		}
		return p.descriptor(true)
	default:
		return p.transaction(verb)
	}
}

// execute reads IMMEDIATE expr | name, then [USING …].
func (p *parser) execute() Stmt {
	s := &Execute{}
	if next := p.Ahead(1); next.Kind != scan.EOF && !next.IsAny(";", "using") && p.Accept("immediate") {
		s.Immediate = p.Expr("using")
	} else {
		s.Name = p.Name()
	}
	s.Using = p.using()
	return s
}

// allocate reads [SQL] DESCRIPTOR name | name CURSOR FOR prepared.
func (p *parser) allocate() Stmt {
	if p.At("sql") || p.At("descriptor") && !p.Ahead(1).Is("cursor") {
		return p.descriptor(false)
	}
	s := &AllocateCursor{Name: p.ShortName(), Scroll: p.cursorKind()}
	p.Expect("for")
	s.Prepared = p.Name()
	return s
}

func (p *parser) descriptor(deallocate bool) Stmt {
	p.ExpectOne("sql descriptor", "descriptor")
	s := &Descriptor{Name: p.NameOrText(), Deallocate: deallocate}
	if !deallocate && p.Accept("with", "max") {
		p.Integer() // a descriptor grows as needed
	}
	return s
}

// transaction reads what follows the verb of a transaction statement, or returns nil.
func (p *parser) transaction(verb string) Stmt {
	switch {
	case verb == "begin":
		p.Accept("work")
		return &Transaction{Action: Begin}
	case verb == "start" && p.Accept("transaction"):
		return p.startTransaction()
	case verb == "savepoint":
		return &Transaction{Action: Savepoint, Savepoint: p.Name()}
	case verb == "release":
		p.Expect("savepoint")
		return &Transaction{Action: Release, Savepoint: p.Name()}
	case verb == "commit":
		p.Accept("work")
		return p.endTransaction(Commit)
	case verb == "rollback":
		if p.Accept("work"); !p.Accept("to") {
			return p.endTransaction(Rollback)
		}
		if p.Ahead(1).IsName() {
			p.Accept("savepoint")
		}
		return &Transaction{Action: RollbackTo, Savepoint: p.Name()}
	default:
		return nil
	}
}

func (p *parser) startTransaction() Stmt {
	s := &Transaction{Action: Begin}
	for more := !p.AtEnd(); more; more = p.Accept(",") {
		switch p.ExpectOne("read only", "read write", "with consistent snapshot") {
		case "read only":
			s.ReadOnly = true
		case "read write":
			s.ReadWrite = true
		default:
			s.Snapshot = true
		}
	}
	if s.ReadOnly && s.ReadWrite {
		p.Unexpected()
	}
	return s
}

func (p *parser) endTransaction(action TxAction) Stmt {
	s := &Transaction{Action: action, Chain: p.AcceptOne("and chain", "and no chain") == "and chain"}
	if s.Disconnect = p.AcceptOne("release", "no release") == "release"; s.Chain && s.Disconnect {
		p.Unexpected()
	}
	return s
}

// The items that SIGNAL can set, and those that GET can read.
var (
	signalItems = []string{"CLASS_ORIGIN", "SUBCLASS_ORIGIN", "CONSTRAINT_CATALOG", "CONSTRAINT_SCHEMA", "CONSTRAINT_NAME",
		"CATALOG_NAME", "SCHEMA_NAME", "TABLE_NAME", "COLUMN_NAME", "CURSOR_NAME", "MESSAGE_TEXT", "MYSQL_ERRNO", "ROW_NUMBER"}
	conditionItems = append([]string{"RETURNED_SQLSTATE"}, signalItems...)
	statementItems = []string{"NUMBER", "ROW_COUNT"}
	columnItems    = []string{"NAME", "TYPE", "LENGTH", "PRECISION", "SCALE", "NULLABLE", "DATA"}
)

// signal reads [SQLSTATE … | name] [SET item = value {"," …}].
func (p *parser) signal(resignal bool) Stmt {
	s := &Signal{Resignal: resignal}
	if p.At("sqlstate") {
		s.Condition = p.conditionValue()
	} else if !resignal || !p.AtEnd() && !p.At("set") {
		s.Condition.Name = p.Name()
	}
	for more := p.Accept("set"); more; more = p.Accept(",") {
		at, name := p.Offset(), p.ExpectOne(signalItems...)
		if slices.ContainsFunc(s.Items, func(item Item) bool { return item.Name == name }) {
			p.FailAt(at, sqlerr.DuplicateSignalItem.New(name))
		}
		p.Expect("=")
		s.Items = append(s.Items, Item{name, p.simpleValue()})
	}
	// MySQL computes them in its own order, which decides whose error is raised.
	slices.SortFunc(s.Items, func(a, b Item) int { return slices.Index(signalItems, a.Name) - slices.Index(signalItems, b.Name) })
	return s
}

// simpleValue reads a literal or a variable.
func (p *parser) simpleValue() tree.Expr {
	at, e := p.Offset(), p.Operand()
	switch e.(type) {
	case nil, *tree.Literal, *tree.Column, *tree.UserVar, *tree.SysVar, *tree.Placeholder:
	default:
		p.UnexpectedAt(at)
	}
	return e
}

// get reads what follows GET: DIAGNOSTICS or DESCRIPTOR.
func (p *parser) get() Stmt {
	if p.AcceptOne("sql descriptor", "descriptor") != "" {
		return p.getDescriptor()
	}
	s := &GetDiagnostics{Stacked: p.AcceptOne("current", "stacked") == "stacked"}
	if p.Expect("diagnostics"); p.Accept("condition") {
		s.Condition, s.Items = p.simpleValue(), p.items(conditionItems...)
	} else {
		s.Items = p.items(statementItems...)
	}
	return s
}

func (p *parser) getDescriptor() Stmt {
	s := &GetDescriptor{Name: p.NameOrText()}
	if !p.Ahead(1).Is("=") && p.Accept("value") {
		s.Value, s.Items = p.Operand(), p.items(columnItems...)
		return s
	}
	s.Items = p.items("COUNT", "CARDINALITY")
	for i := range s.Items {
		s.Items[i].Name = "COUNT"
	}
	return s
}

// items reads target "=" name {"," …}.
func (p *parser) items(names ...string) []Item {
	return sqlparse.List(p.Reader, func() Item {
		target := p.Target()
		p.Expect("=")
		return Item{p.ExpectOne(names...), target}
	})
}
