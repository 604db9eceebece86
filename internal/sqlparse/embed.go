package sqlparse

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// Expr reads an expression. It ends before a comma, semicolon, ".." or closing
// parenthesis of the grammar around it, or before one of the stop words.
func (r *Reader) Expr(stops ...string) tree.Expr {
	return r.ExprUntil(func(t scan.Token) bool { return t.IsAny(stops...) })
}

// ExprUntil is [Reader.Expr] with a predicate for the stop words.
func (r *Reader) ExprUntil(stop func(scan.Token) bool) tree.Expr {
	start, depth, cases := r.pos, 0, 0
	for ; !r.AtEnd(); r.pos++ {
		t, i := r.Peek(), r.pos-start
		if depth += skim.Nesting(t); depth < 0 {
			break
		}
		if depth > 0 || skim.AfterDot(r.tokens[start:], i) {
			continue
		}
		ended := afterOperand(r.tokens[start:], i)
		if t.IsAny(",", "..") || cases == 0 && stop(t) && (ended || reserved.Has(t)) {
			break
		}
		if t.Is("case") {
			cases++
		} else if t.Is("end") && ended && cases > 0 {
			cases--
		}
	}
	return r.exprSince(start)
}

// Operand reads a literal, a variable, a call or an expression in parentheses.
func (r *Reader) Operand() tree.Expr {
	start := r.pos
	r.AcceptOne("-", "+")
	if !r.At("(") && !r.AtEnd() {
		first := r.Next()
		if first.Kind == scan.Word && first.Text[0] == '_' && r.Peek().Kind == scan.Number {
			r.Next()
		}
		for r.Peek().Kind == scan.String {
			r.Next()
		}
		for r.Accept(".") {
			r.Next()
		}
	}
	if r.At("(") {
		r.skipParentheses()
	}
	return r.exprSince(start)
}

// skipParentheses passes "(" and all up to its ")".
func (r *Reader) skipParentheses() {
	r.Expect("(")
	for depth := 1; depth > 0 && !r.Failed(); {
		if r.AtEnd() {
			r.Unexpected()
		}
		depth += skim.Nesting(r.Next())
	}
}

// exprSince parses the tokens passed since start. A native expression that is
// not MySQL is left to the backend.
func (r *Reader) exprSince(start int) tree.Expr {
	if r.pos == start {
		r.Unexpected()
	}
	if r.Skim || r.Failed() {
		return nil
	}
	tokens := r.tokens[start:r.pos]
	part := r.over(tokens)
	e := part.parseExpr()
	if part.Failed() && r.native {
		return r.nativeNode(tokens, everyUserVar)
	}
	r.FailAt(part.errAt, part.err)
	return e
}

// Target reads what can be assigned to: @name, name, name.field or name.[n].
func (r *Reader) Target() tree.Expr {
	if r.Peek().Kind == scan.UserVar {
		return r.variable(r.Next())
	}
	name := r.Name()
	if !r.Accept(".") {
		return &tree.Column{Name: name}
	}
	if r.At("[") {
		return &tree.Column{Table: name, Name: r.ordinal()}
	}
	return &tree.Column{Table: name, Name: r.Name()}
}

// ordinal reads "[" n "]", and returns it as the name of a column.
func (r *Reader) ordinal() string {
	r.Expect("[")
	n := r.Integer()
	r.Expect("]")
	return "[" + strconv.FormatUint(n, 10) + "]"
}

// variable returns the user or system variable that t names.
func (r *Reader) variable(t scan.Token) tree.Expr {
	name := strings.ToLower(r.Value(t))
	if t.Kind == scan.UserVar {
		return &tree.UserVar{Name: name}
	}
	switch scope, rest, _ := strings.Cut(name, "."); {
	case rest != "" && (scope == "session" || scope == "local" || scope == "global"):
		return &tree.SysVar{Name: rest, Global: scope == "global"}
	default:
		return &tree.SysVar{Name: name}
	}
}

// Limit reads what follows LIMIT: count, offset "," count, or count OFFSET offset.
func (r *Reader) Limit() *tree.Limit {
	limit := &tree.Limit{Count: r.rowCount()}
	if r.Accept(",") {
		limit.Offset, limit.Count = limit.Count, r.rowCount()
	} else if r.Accept("offset") {
		limit.Offset = r.rowCount()
	}
	return limit
}

// rowCount reads an integer, a placeholder or the name of a variable.
func (r *Reader) rowCount() tree.Expr {
	switch t := r.Peek(); {
	case t.Kind == scan.Placeholder:
		return r.placeholder(r.Next())
	case t.IsName():
		return r.Target()
	default:
		r.Integer()
		return r.number(t)
	}
}

// rest passes the remaining tokens of the statement and returns them.
func (r *Reader) rest() []scan.Token {
	start := r.pos
	for !r.AtEnd() {
		r.pos++
	}
	return r.tokens[start:r.pos]
}

// Statement reads a SQL statement, up to a semicolon, the end or one of the stop
// words. It returns the targets of an INTO clause apart.
func (r *Reader) Statement(stops ...string) (stmt tree.Stmt, into []tree.Expr) {
	n := r.Find(func(t scan.Token) bool { return t.IsAny(stops...) })
	if n == 0 {
		r.Unexpected()
	}
	tokens := r.tokens[r.pos : r.pos+n]
	r.pos += n
	if r.Skim || r.Failed() {
		return nil, nil
	}
	if tokens, into = r.cutInto(tokens); r.native {
		if q := r.tableFree(tokens); q != nil {
			return q, into
		}
		return r.nativeNode(tokens, everyUserVar), into
	}
	part := r.over(tokens)
	stmt = part.statement()
	if construct, ok := errors.AsType[foreignError](part.err); ok {
		return r.foreign(string(construct), tokens), into
	}
	r.FailAt(part.errAt, part.err)
	return stmt, into
}

// tableFree parses a native SELECT without tables, which the client can compute
// alone. That is possible only if the native SQL is MySQL. It returns nil for any
// other statement.
func (r *Reader) tableFree(tokens []scan.Token) *tree.Select {
	if r.backend != scan.MySQL || !tokens[0].Is("select") {
		return nil
	}
	part := r.over(tokens)
	q, _ := part.statement().(*tree.Select)
	if part.Failed() || q == nil || q.From != nil || tree.Contains[*tree.Native](q) || tree.Contains[*tree.Aggregate](q) {
		return nil
	}
	return q
}

// checkLastSelect takes the tokens from INTO on. Only the last SELECT of a UNION can have that clause.
func (r *Reader) checkLastSelect(tokens []scan.Token) {
	depth, outermost := 0, 0
	for i, t := range tokens {
		depth += skim.Nesting(t)
		if outermost = min(outermost, depth); depth == outermost && t.Is("union") && !skim.AfterDot(tokens, i) {
			r.UnexpectedAt(t.Offset)
		}
	}
}

// cutInto removes the INTO clause from a query or from a write with RETURNING. It
// returns the remaining tokens and the clause's targets.
func (r *Reader) cutInto(tokens []scan.Token) ([]scan.Token, []tree.Expr) {
	if !returnsRows.Has(tokens[0]) && !tokens[0].Is("(") {
		return tokens, nil
	}
	depth, verb := 0, ""
	for i, t := range tokens {
		switch depth += skim.Nesting(t); {
		case t.Kind != scan.Word || skim.AfterDot(tokens, i) || depth > 0 && !tokens[0].Is("("):
		case t.Is("into") && slices.Contains([]string{"select", "table", "values", "returning"}, verb):
			if skim.At(tokens, i+1).IsAny("outfile", "dumpfile") && skim.At(tokens, i+2).Kind == scan.String {
				return tokens, nil
			}
			clause := r.over(tokens[i:])
			clause.Next()
			into := List(clause, clause.Target)
			r.FailAt(clause.errAt, clause.err)
			if !r.native {
				r.checkLastSelect(tokens[i:])
			}
			return slices.Concat(tokens[:i], tokens[i+clause.pos:]), into
		case verb == "" && returnsRows.Has(t) && !t.Is("with"), t.Is("returning"):
			verb = strings.ToLower(t.Text)
		}
	}
	return tokens, nil
}

// returnsRows are the words that a statement which may give rows starts with.
var returnsRows = scan.Words(`select table values with insert replace update delete merge`)

// serverVerbs start the statements that only a MySQL server can run.
var serverVerbs = scan.Words(`analyze backup binlog cache change check checksum desc describe explain flush grant
	handler help import install kill load lock optimize purge repair reset restart revoke set show shutdown start stop
	uninstall unlock xa`)

// statement parses all of r's tokens as one statement.
func (r *Reader) statement() tree.Stmt {
	switch verb := r.Peek(); {
	case verb.IsAny("create", "alter", "drop", "rename", "truncate"):
		stmt := r.ddl()
		r.expectEnd()
		return stmt
	case returnsRows.Has(verb) || verb.Is("("):
		return r.parseStatement()
	case serverVerbs.Has(verb) && (len(r.tokens) > 1 || verb.IsAny("shutdown", "restart")):
		construct := verb.Text
		if next := r.Ahead(1); next.Kind == scan.Word && !verb.IsAny("handler", "desc", "describe", "kill", "help") {
			construct += " " + next.Text
		}
		r.unsupported(strings.ToUpper(construct))
	default:
		r.Unexpected()
	}
	return nil
}

// Foreign returns the tokens read since a mark as a statement that only a MySQL
// server can run.
func (r *Reader) Foreign(construct string, mark int) *tree.Foreign {
	if r.Skim || r.Failed() {
		return nil
	}
	return r.foreign(construct, r.tokens[mark:r.pos])
}

func (r *Reader) foreign(construct string, tokens []scan.Token) *tree.Foreign {
	holes := everyUserVar
	if tokens[0].IsAny("load", "alter", "grant", "revoke", "set") { // their @names are not values
		holes = Holes{}
	}
	n := &tree.Foreign{Construct: construct, Text: r.nativeNode(tokens, holes), Locks: r.tableLocks(tokens), Upkeep: r.isUpkeep(tokens)}
	n.OnlyMySQL8 = slices.Contains(onlyMySQL8, foreignError(construct)) || n.Upkeep && slices.ContainsFunc(tokens, upkeepOfMySQL8.Has)
	return n
}
