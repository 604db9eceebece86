package translate

import (
	"context"
	"encoding/hex"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A verbatim is the printer for a backend that reads MySQL. It prints the tree
// as it is, resolving no names and inferring no types. What it prints means the
// same in every sql_mode.
type verbatim struct {
	output
	server dialect.Server
	types  *inferrer
	// rules are the statement's, which may not be those of the server.
	rules *value.Rules
	// inDocument is set within the arguments of a JSON function, where a document
	// and a truth value differ from text and a number.
	inDocument bool
	inTable    bool // it prints a part of a table's definition
	noEscapes  bool // the mode has NO_BACKSLASH_ESCAPES
	// readAs is that of the statement's inference, if it needs one.
	readAs map[*tree.Param]value.Type
	// times has the literals and parameters that the client converts or checks, because they are times.
	times map[tree.Expr]conversion
	// documents is set if the statement has some, and the server has no such type.
	documents *documents
	// operands has what is known of each expression, if documents may reach the client.
	operands map[tree.Expr]operand
}

func newVerbatim(ctx context.Context, env dialect.Env, persistent bool) *verbatim {
	v := &verbatim{output: output{syntax: env.Syntax, persistent: persistent}, server: env.Server, types: newInferrer(ctx, env), rules: env.Mode.Rules()}
	v.out.bind = value.Value.StripAttributes
	v.out.collation, v.noEscapes = env.Server.LiteralCollation(env.Mode), env.Mode.Has(value.ModeNoBackslashEscapes)
	v.spell = func(x value.Value) (string, bool) { return v.literal(x), true }
	return v
}

// need refuses the statement if the server lacks c.
func (v *verbatim) need(c dialect.Capability) { v.fail(v.server.Need(c)) }

func (v *verbatim) exprs(list []tree.Expr) string { return commas(mapped(list, v.expr)) }

func (v *verbatim) expr(e tree.Expr) string {
	if v.documents != nil {
		if sql, ok := v.documentExpr(e); ok {
			return sql
		}
	}
	switch n := e.(type) {
	case *tree.Literal:
		if convert := v.times[n]; convert != nil {
			return v.marker(binding{param: noParam, literal: n.Value, convert: convert})
		}
		return v.literal(n.Value)
	case *tree.Param:
		return v.param(n)
	case *tree.Column:
		return v.column(n.Schema, n.Table, n.Name)
	case *tree.Call:
		return v.call(n)
	case *tree.RoutineCall:
		if n.Schema == "" && strings.HasPrefix(strings.ToLower(n.Name), "json_storage_") && builtin.Lacks(n.Name) && v.rules.Documents {
			v.need(dialect.JSONType)
		}
		return v.routineName(n) + "(" + commas(mapped(n.Args, func(arg tree.Expr) string {
			defer v.spliceIf(n.Schema == "" && isXPath(n.Name, n.Args, arg))()
			return v.expr(arg)
		})) + ")"
	case *tree.HostCall:
		sql := v.spellHostCall(n, mapped(n.Args, v.operand), v.param)
		if n.Type.IsDocument() && v.server.Has(dialect.JSONType) {
			return "CAST(" + sql + " AS JSON)"
		}
		return sql
	case *tree.UserVar:
		return "@" + v.syntax.Quote(n.Name)
	case *tree.SetUserVar:
		return "(@" + v.syntax.Quote(n.Name) + " := " + v.expr(n.Value) + ")"
	case *tree.Case:
		return v.caseExpr(n)
	case *tree.Cast:
		return v.withCollation(mysqlCast(v.expr(n.Expr), castType(n)), n.Type)
	case *tree.Collate:
		return v.collate(n)
	case *tree.Row:
		return "(" + v.exprs(n.Items) + ")"
	case *tree.Aggregate:
		return v.aggregate(n)
	case *tree.Subquery:
		return "(" + v.statement(n.Query) + ")"
	case *tree.Exists:
		return "(EXISTS (" + v.statement(n.Query) + "))"
	case *tree.Quantified:
		return "(" + v.expr(n.Left) + " " + quantifier(n) + " (" + v.statement(n.Query) + "))"
	case *tree.Default:
		if n.Column == "" {
			return "DEFAULT"
		}
		return "DEFAULT(" + v.column("", n.Table, n.Column) + ")"
	case *tree.Inserted:
		return "VALUES(" + v.syntax.Quote(n.Column) + ")"
	case *tree.Native:
		return "(" + v.native(n) + ")"
	default:
		v.refuse("a variable here")
		return ""
	}
}

// operand prints an argument of a host call, with its type where the tree states it.
func (v *verbatim) operand(e tree.Expr) dialect.Operand {
	x := dialect.Operand{SQL: v.expr(e)}
	switch n := e.(type) {
	case *tree.Literal:
		x.Type = n.Value.Type()
	case *tree.Param:
		x.Type = n.Type
	case *tree.HostCall:
		x.Type = n.Type
	case *tree.Cast:
		x.Type = n.Type
	}
	// The server would not report these, or not what a document shows of them.
	if t := v.operands[e].Type; t.IsDocument() || x.Type.Base == value.TypeUnknown && t.Kind() == value.KindBytes && t.Base != value.TypeBit {
		x.Type = t
	}
	return x
}

func (v *verbatim) column(schema, table, name string) string {
	return qualified(&tree.Column{Schema: v.quoteIf(schema), Table: v.quoteIf(table), Name: v.syntax.Quote(name)})
}

func quantifier(n *tree.Quantified) string {
	switch {
	case n.Op == "=" && !n.All:
		return "IN"
	case n.Op == "<>" && n.All:
		return "NOT IN"
	case n.All:
		return n.Op + " ALL"
	default:
		return n.Op + " ANY"
	}
}

func mysqlLiteral(v value.Value) string {
	text := v.Text()
	switch kind := v.Kind(); {
	case v.IsBool() && v.Int64() != 0:
		return "TRUE"
	case v.IsBool():
		return "FALSE"
	case kind == value.KindString && !utf8.ValidString(text): // as dumps spell a BLOB
		return "_binary " + hexLiteral(text)
	case kind == value.KindString && v.Collation() == value.Exact:
		return "(_utf8mb4 " + hexLiteral(text) + " COLLATE utf8mb4_bin)"
	case kind == value.KindString:
		return mysqlString(text, "_utf8mb4 ")
	case kind == value.KindBytes && v.IsNumbered() && text != "":
		return "0x" + hex.EncodeToString([]byte(text))
	case kind == value.KindBytes:
		return "_binary " + hexLiteral(text)
	case kind == value.KindDateTime:
		return "TIMESTAMP '" + text + "'"
	case kind.IsTemporal():
		return strings.ToUpper(kind.String()) + " '" + text + "'"
	case kind == value.KindDouble:
		text = strconv.FormatFloat(v.Float64(), 'e', -1, 64)
	}
	if text[0] == '-' {
		return "(" + text + ")"
	}
	return text
}

// mysqlString quotes text or, if the sql_mode could change its meaning,
// spells it in hexadecimal after an introducer.
func mysqlString(text, introducer string) string {
	if strings.ContainsAny(text, "\\\x00") || !utf8.ValidString(text) {
		return introducer + hexLiteral(text)
	}
	return "'" + strings.ReplaceAll(text, "'", "''") + "'"
}

func hexLiteral(s string) string { return "X'" + hex.EncodeToString([]byte(s)) + "'" }

func mysqlCast(sql string, t value.Type) string {
	length := ""
	if t.Length >= 0 {
		length = "(" + strconv.Itoa(t.Length) + ")"
	}
	var name string
	switch kind := t.Kind(); {
	case t.IsDocument():
		name = "JSON"
	case t.Base == value.TypeJSON:
		return "JSON_EXTRACT(" + sql + ", '$')"
	case kind == value.KindInt:
		name = "SIGNED"
	case kind == value.KindUint:
		name = "UNSIGNED"
	case kind == value.KindBytes:
		name = "BINARY" + length
	case kind == value.KindString && t.Collation == value.Exact:
		return "(CAST(" + sql + " AS CHAR" + length + " CHARACTER SET utf8mb4) COLLATE utf8mb4_bin)"
	case kind == value.KindString:
		name = "CHAR" + length
	case kind == value.KindDateTime:
		name = value.Type{Base: value.TypeDateTime, Scale: t.Scale}.String()
	default:
		name = value.Type{Base: t.Base, Length: t.Length, Scale: t.Scale}.String()
	}
	return "CAST(" + sql + " AS " + strings.ToUpper(name) + ")"
}

func (v *verbatim) caseExpr(n *tree.Case) string {
	words := []string{"(CASE"}
	if n.Operand != nil {
		words = append(words, v.comparand(n.Operand))
	}
	for _, w := range n.Whens {
		words = append(words, "WHEN", v.expr(w.Cond), "THEN", v.alternative(w.Result))
	}
	if n.Else != nil {
		words = append(words, "ELSE", v.alternative(n.Else))
	}
	return strings.Join(append(words, "END)"), " ")
}

// mysqlForms gives the calls that have a syntax of their own, by name and
// number of arguments. $n is an argument, and #n one that is a keyword.
var mysqlForms = map[string]string{
	"neg/1": "(-$1)", "~/1": "(~$1)", "not/1": "(NOT $1)",
	"isnull/1": "($1 IS NULL)", "istrue/1": "($1 IS TRUE)", "isfalse/1": "($1 IS FALSE)",
	"between/3": "($1 BETWEEN $2 AND $3)", "like/3": "($1 LIKE $2 ESCAPE $3)",
	"date_add/3": "DATE_ADD($1, INTERVAL $2 #3)", "date_sub/3": "DATE_SUB($1, INTERVAL $2 #3)",
	"timestampdiff/3": "TIMESTAMPDIFF(#1, $2, $3)", "extract/2": "EXTRACT(#1 FROM $2)", "get_format/2": "GET_FORMAT(#1, $2)",
	"trim/2": "TRIM(BOTH $2 FROM $1)", "ltrim/2": "TRIM(LEADING $2 FROM $1)", "rtrim/2": "TRIM(TRAILING $2 FROM $1)",
	"json_detailed/1": "JSON_PRETTY($1)", builtin.MemberOf + "/2": "($1 MEMBER OF ($2))",
}

const mysqlOperators = " + - * / div % & | ^ << >> = <> < <= > >= <=> and or xor like regexp "

func (v *verbatim) call(n *tree.Call) string {
	if respelled := inPCRE(v.server, v.rules, n); respelled != nil {
		return v.expr(respelled)
	}
	defer v.enter(n.Name)()
	if n.Name == builtin.JSONValue {
		return v.jsonValue(n)
	}
	args := mapped(n.Args, func(e tree.Expr) string {
		defer v.spliceIf(isXPath(n.Name, n.Args, e))()
		switch {
		case builtin.IsComparison(n.Name):
			return v.comparand(e)
		case builtin.IsChoice(n.Name):
			return v.alternative(e)
		}
		return v.expr(e)
	})
	name := strings.ToUpper(n.Name)
	switch form := mysqlForms[n.Name+"/"+strconv.Itoa(len(args))]; {
	case form != "":
		var pairs []string
		for i, arg := range args {
			number := strconv.Itoa(i + 1)
			pairs = append(pairs, "$"+number, arg, "#"+number, strings.Trim(arg, "'"))
		}
		return strings.NewReplacer(pairs...).Replace(form)
	case n.Name == "any_value" && !v.server.Has(dialect.AnyValue):
		return "COALESCE(" + args[0] + ")"
	case n.Name == "in":
		return "(" + args[0] + " IN (" + commas(args[1:]) + "))"
	case n.Name == "%":
		return v.remainder("(" + args[0] + " % " + args[1] + ")")
	case strings.Contains(mysqlOperators, " "+n.Name+" "):
		return "(" + strings.Join(args, " "+name+" ") + ")"
	default:
		return name + "(" + commas(args) + ")"
	}
}

// enter notes that the arguments of a function are being printed, until its
// result is called. One that only chooses among them changes nothing.
func (v *verbatim) enter(function string) (leave func()) {
	outer := v.inDocument
	v.inDocument = builtin.BuildsDocument(function) || outer && builtin.IsChoice(function)
	return func() { v.inDocument = outer }
}

func (v *verbatim) aggregate(n *tree.Aggregate) string {
	if choice := v.withoutDefault(n); choice != nil {
		return v.expr(choice)
	}
	defer v.enter(n.Name)()
	args := v.exprs(n.Args)
	switch {
	case n.Name == "count" && args == "":
		args = "*"
	case n.Distinct:
		args = "DISTINCT " + args
	}
	args += v.orders("ORDER BY", v.sortedBy(n.OrderBy, nil))
	if n.Name == "group_concat" {
		args += " SEPARATOR " + mysqlString(n.Separator, "") + v.tail(nil, n.Limit)
	}
	return strings.ToUpper(n.Name) + "(" + args + ")" + v.over(n)
}

// native prints native SQL as it was written. A parameter of LIMIT or OFFSET
// gets no cast, because the server takes no expression there.
func (v *verbatim) native(n *tree.Native) string {
	counts := func(i int) bool { return i >= 0 && (n.Parts[i].Token.Is("LIMIT") || n.Parts[i].Token.Is("OFFSET")) }
	return printNative(n, func(i int) string {
		if table := tableIn(n.Parts[i].Expr); table != nil {
			return "(SELECT * FROM " + v.source(table) + ")"
		}
		param, ok := n.Parts[i].Expr.(*tree.Param)
		if ok && (counts(i-1) || counts(i-3) && n.Parts[i-1].Token.Is(",")) {
			return v.marker(binding{param: param.Index})
		}
		return v.expr(n.Parts[i].Expr)
	})
}
