package translate

import (
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// withBytes rewrites the aggregates and casts of binary strings, for a server that
// treats those otherwise than MySQL 8 does.
func (v *verbatim) withBytes(stmt tree.Stmt) tree.Stmt {
	q, have := readsOf(stmt), v.server.Rules()
	if q == nil {
		return stmt
	}
	aggregates, casts := false, false
	tree.Walk(q, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Aggregate:
			aggregates = aggregates || isBitAggregate(n.Name) && v.rules.BitsOfBytes && !have.BitsOfBytes
		case *tree.Cast:
			casts = casts || n.Type.Kind() == value.KindString && v.rules.MySQLStrings && !have.MySQLStrings
		}
		return true
	})
	if !aggregates && !casts || !aggregates && tree.Contains[*tree.Native](q) {
		return stmt
	}
	in, err := v.types.of(stmt)
	if aggregates || sqlerr.Fatal(err) {
		v.fail(err)
	}
	changed := false
	var rewrite func(tree.Node) tree.Node
	rewrite = func(n tree.Node) tree.Node {
		switch n := n.(type) {
		case *tree.Aggregate:
			if width, found := in.bytewise[n]; found && aggregates {
				if changed = true; !isPure(n.Args[0]) {
					v.fail(v.server.Refuse(strings.ToUpper(n.Name) + " of binary strings that have side effects"))
				}
				return inWords(tree.RewriteChildren(n, rewrite), width)
			}
		case *tree.Cast:
			if c, typed := in.call(n); casts && typed && readsBytesAsText(c) && isPure(n.Expr) {
				changed = true
				return unlessMalformed(tree.RewriteChildren(n, rewrite))
			}
		}
		return nil
	}
	if rewritten := tree.Rewrite(stmt, rewrite); changed {
		v.out.Tables = append(v.out.Tables, in.tables...)
		return rewritten
	}
	return stmt
}

func readsBytesAsText(cast funcCall) bool {
	from := cast.Args[0].Type
	return from.Kind() == value.KindBytes && from.Base != value.TypeBit && cast.Type.Kind() == value.KindString && cast.Type.Base != value.TypeJSON
}

// unlessMalformed makes a cast NULL where the server would put ? for what is not UTF-8.
func unlessMalformed(n *tree.Cast) tree.Expr {
	again := &tree.Cast{Expr: &tree.Cast{Expr: n.Expr, Type: value.StringType}, Type: value.BytesType}
	return &tree.Case{Whens: []tree.When{{Cond: &tree.Call{Name: "=", Args: []tree.Expr{again, n.Expr}}, Result: n}}}
}

// inWords computes an aggregate of binary strings by one for every eight bytes.
func inWords(a *tree.Aggregate, width int) tree.Expr {
	const word = 8
	call := func(name string, args ...tree.Expr) tree.Expr { return &tree.Call{Name: name, Args: args} }
	literal := func(v value.Value) tree.Expr { return &tree.Literal{Value: v} }
	number := func(n int) tree.Expr { return literal(value.Int(int64(n))) }
	aggregate := func(name string, x tree.Expr) tree.Expr {
		other := *a
		other.Name, other.Args = name, []tree.Expr{x}
		return &other
	}
	words := []tree.Expr{literal(value.Binary(""))}
	for at := 0; at < width; at += word {
		bytes := call("rpad", call("substring", a.Args[0], number(at+1), number(word)), number(word), literal(value.Binary("\x00")))
		bits := &tree.Cast{Expr: call("conv", call("hex", bytes), number(16), number(10)), Type: value.UintType}
		words = append(words, call("unhex", call("lpad", call("hex", aggregate(a.Name, bits)), number(2*word), literal(value.String("0")))))
	}
	shortest, longest := aggregate("min", call("length", a.Args[0])), aggregate("max", call("length", a.Args[0]))
	failure := failing(dialect.UnequalBytes, longest)
	return call("left", call("concat", words...), call("if", call("<>", shortest, longest), failure, call("coalesce", longest, number(width))))
}

// failing returns an expression that overflows when it is computed, unless row is NULL. The
// server quotes it in its error, where the connection finds the marker. Row keeps it from
// being computed beforehand.
func failing(marker string, row tree.Expr) tree.Expr {
	return callOf("+", callOf("length", callOf("concat", textLiteral(marker), row)), callOf("~", integer(0)))
}

func textLiteral(text string) *tree.Literal { return &tree.Literal{Value: value.String(text)} }
