package translate

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Indexed prints an expression that is part of an index, and returns its type.
func Indexed(env dialect.Env, table *dialect.Table, e tree.Expr) (string, value.Type, error) {
	p, x := printInTable(env, dialect.Setting{Owner: table, Storing: true, Generated: true}, "functional index", e)
	return p.speller.Typed(x.SQL, typeIfConstant(x)), x.Type, p.err
}

// ForServer prints a check, default or generated value of a table on a MySQL server.
func ForServer(ctx context.Context, env dialect.Env, table *dialect.Table, e tree.Expr) (string, error) {
	if !env.Server.Has(dialect.BinaryUUIDs) {
		e = withoutBinaryUUIDs(table, e)
	}
	row := &tree.Inline{Alias: table.Name.Name, Columns: mapped(table.Columns, func(c dialect.Column) value.Column {
		return value.Column{Name: c.Name, Type: c.Type.Under(env.Mode)}
	})}
	env.Mode = env.Mode.Collating(value.DefaultCollation)
	v := newVerbatim(ctx, env, true)
	v.inTable = true
	q := v.adjusted(env, &tree.Select{Fields: []tree.Field{{Expr: e}}, From: row}).(*tree.Select)
	v.fail(v.checkServerGaps(env, q))
	v.noteDocuments(ctx, env, q)
	return v.expr(q.Fields[0].Expr), v.err
}

// withoutBinaryUUIDs respells the calls of UUID_TO_BIN and BIN_TO_UUID that cannot fail:
// those of UUID(), and of a BINARY(16) column.
func withoutBinaryUUIDs(table *dialect.Table, e tree.Expr) tree.Expr {
	text := func(s string) tree.Expr { return &tree.Literal{Value: value.String(s)} }
	regroup := func(e tree.Expr, pattern, groups string) tree.Expr { // by the server's own rules
		return &tree.RoutineCall{Name: "REGEXP_REPLACE", Args: []tree.Expr{e, text(pattern), text(groups)}}
	}
	return tree.Rewrite(e, func(n tree.Node) tree.Node {
		call, ok := n.(*tree.Call)
		if !ok || call.Name != "uuid_to_bin" && call.Name != "bin_to_uuid" || len(call.Args) > 1 && !isInteger(call.Args[1]) {
			return nil
		}
		swapped := len(call.Args) > 1 && isPositive(call.Args[1])
		switch arg := call.Args[0].(type) {
		case *tree.Call:
			if arg.Name == "uuid" && call.Name == "uuid_to_bin" && swapped {
				return callOf("unhex", regroup(arg, "(.+)-(.+)-(.+)-(.+)-(.+)", `\3\2\1\4\5`))
			} else if arg.Name == "uuid" && call.Name == "uuid_to_bin" {
				return callOf("unhex", callOf("replace", arg, text("-"), text("")))
			}
		case *tree.Column:
			if i := table.Column(arg.Name); i < 0 || call.Name != "bin_to_uuid" || table.Columns[i].Type != (value.Type{Base: value.TypeBinary, Length: 16}) {
				return nil
			}
			digits := callOf("lower", callOf("hex", arg))
			if swapped {
				return regroup(digits, "(.{4})(.{4})(.{8})(.{4})", `\3-\2-\1-\4-`)
			}
			return regroup(digits, "(.{8})(.{4})(.{4})(.{4})", `\1-\2-\3-\4-`)
		}
		return nil
	})
}

func isInteger(e tree.Expr) bool {
	n, ok := e.(*tree.Literal)
	return ok && n.Value.Kind().IsInteger()
}
