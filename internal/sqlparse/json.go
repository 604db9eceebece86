package sqlparse

import (
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// atValueClauses reports whether a clause of JSON_VALUE comes next, after an operand.
func (p *patcher) atValueClauses() bool {
	g := p.group()
	return g.function.Is("json_value") && !g.query && p.Peek().IsAny("returning", "null", "error", "default")
}

// valueClauses reads [RETURNING type] [fallback ON EMPTY] [fallback ON ERROR], and spells
// them as one more argument: the call that they make, without its document and path.
func (p *patcher) valueClauses() {
	at, clauses := p.Offset(), builtin.ValueClauses{Returning: builtin.DefaultReturning}
	if p.Accept("returning") {
		start := p.pos
		clauses.Returning = p.castType()
		named := slices.ContainsFunc(p.tokens[start:p.pos], func(t scan.Token) bool { return t.IsAny("set", "charset", "collate") })
		if clauses.Returning.Kind() == value.KindString && !named {
			clauses.Returning.Collation = builtin.DefaultReturning.Collation
		}
	}
	for last := ""; last != "on error" && !p.Failed() && !p.At(")"); {
		fallback := p.valueFallback()
		if last == "" && p.Accept("on", "empty") {
			clauses.OnEmpty, last = fallback, "on empty"
		} else {
			p.Expect("on", "error")
			clauses.OnError, last = fallback, "on error"
		}
	}
	if !p.At(")") {
		p.Unexpected()
	}
	call, err := clauses.Call(nil, nil, p.mode)
	p.FailAt(at, err)
	p.emit(",")
	p.emitMark(returning, call)
}

// valueFallback reads NULL | ERROR | DEFAULT literal.
func (p *patcher) valueFallback() tree.JSONFallback {
	if word := p.ExpectOne("null", "error", "default"); word != "default" {
		return tree.JSONFallback{Error: word == "error"}
	}
	negative := p.AcceptOne("-", "+") == "-"
	literal, ok := p.atom().(*tree.Literal)
	if !ok || literal.Value.IsNull() || negative && !literal.Value.Kind().IsNumber() {
		p.Unexpected()
		return tree.JSONFallback{}
	}
	v := literal.Value
	if negative {
		var err error
		v, err = value.Neg(new(value.Context), v)
		p.FailAt(p.Offset(), err)
	}
	return tree.JSONFallback{Default: v}
}

// jsonValue converts JSON_VALUE with clauses, or returns nil.
func (c *converter) jsonValue(n *ast.FuncCallExpr) tree.Expr {
	if len(n.Args) == 0 {
		return nil
	}
	e, ok := c.marked(n.Args[len(n.Args)-1], returning)
	if !ok {
		return nil
	}
	call, isCall := e.(*tree.Call)
	if len(n.Args) != 3 || !isCall {
		c.malformed()
		return e
	}
	copy(call.Args, c.exprs(n.Args[:2]))
	return call
}

// atMemberOf reports whether MEMBER [OF] "(" comes next, after an operand. Without OF it
// could be the alias of a derived table, which has a list of names.
func (p *patcher) atMemberOf() bool {
	return p.At("member", "of") || p.At("member", "(") && !p.group().from && !afterAs(p.tokens, p.pos) && !p.atInsertTarget()
}

// memberOf spells a MEMBER [OF] (b) as a IN ('n', b).
func (p *patcher) memberOf() {
	p.Expect("member")
	p.Accept("of")
	if p.emit("IN"); !p.At("(") {
		p.Unexpected()
	}
	p.enter(group{})
	p.emitMark(member, nil)
	p.emit(",")
}

// memberOfCall converts the IN that stands for MEMBER OF, or returns nil.
func (c *converter) memberOfCall(n *ast.PatternInExpr) tree.Expr {
	if len(n.List) == 0 {
		return nil
	}
	if _, ok := c.marked(n.List[0], member); !ok {
		return nil
	}
	if len(n.List) != 2 {
		c.malformed()
	}
	return call(builtin.MemberOf, c.expr(n.Expr), c.expr(n.List[len(n.List)-1]))
}

// withPatternCollation returns the arguments of JSON_SEARCH with the collation of the
// pattern spelled out. That of a document is exact, and yields only to that of a column, a
// variable or a COLLATE clause.
func withPatternCollation(args []tree.Expr) []tree.Expr {
	const pattern = 2
	yields := true
	tree.Walk(args[pattern], func(n tree.Node) bool {
		switch n.(type) {
		case *tree.Literal, *tree.Placeholder, *tree.Call:
		default:
			yields = false
		}
		return yields
	})
	if yields {
		args[pattern] = &tree.Cast{Expr: args[pattern], Type: value.Type{Base: value.TypeVarChar, Length: value.AnyLength, Collation: value.Exact}}
	}
	return args
}
