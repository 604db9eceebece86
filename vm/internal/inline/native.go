package inline

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// Native SQL is not parsed, so the type of an argument is known only if that is a
// constant, a parameter or a column, in a query of one block over plain tables.

// resolveNative returns a query in which those arguments are read, and notes what the
// columns mean. Their tokens are kept, for the backend to resolve in its own way.
func (x *expansion) resolveNative(q *tree.Native) tree.Query {
	x.native = true
	all := skim.Tokens(q.Parts).TrimEnd()
	block := all.Block()
	probe := &tree.Select{Fields: []tree.Field{{Expr: integer(1)}}}
	labels := map[string]string{} // as written, by what they mean
	for _, ref := range block.From.Tables() {
		name, _ := ref.Name.Name(x.identifier)
		table := &tree.Table{Name: name, Alias: x.identifier(ref.Label)}
		if labels[table.Alias] = ref.Label.Text; probe.From == nil {
			probe.From = table
		} else {
			probe.From = &tree.Join{Left: probe.From, Right: table}
		}
	}
	var aliases []string
	for _, item := range block.Fields {
		if _, alias, ok := item.SplitAlias(); ok {
			aliases = append(aliases, strings.ToLower(x.identifier(alias)))
		}
	}
	written := map[*tree.Column]string{}
	var read func(n tree.Node) tree.Node
	read = func(n tree.Node) tree.Node {
		call, ok := n.(*tree.HostCall)
		if !ok || x.functions[call.Func] == nil {
			return nil
		}
		return tree.RewriteChildren(call, func(n tree.Node) tree.Node {
			arg, ok := n.(*tree.Native)
			if !ok {
				return cmp.Or(read(n), n)
			}
			e := x.nativeArgument(arg.Parts)
			if c, ok := e.(*tree.Column); ok {
				if c.Table == "" && slices.Contains(aliases, strings.ToLower(c.Name)) {
					x.refuse("an argument that may be an alias")
				}
				probe.Fields, written[c] = append(probe.Fields, tree.Field{Expr: c}), arg.Parts[len(arg.Parts)-1].Token.Text
			}
			return cmp.Or(read(e), tree.Node(e))
		})
	}
	q = tree.Rewrite(q, read)
	x.resolveNames(probe)
	for c, name := range written {
		m := x.names[c]
		if m.Column == nil || m.Column.Special {
			x.refuse("a column of one of the backend's own types")
		}
		c.Table, c.Name = labels[m.Label], name
	}
	return q
}

// nativeArgument reads an argument. A column is new, and not yet shared.
func (x *expansion) nativeArgument(arg skim.Tokens) tree.Expr {
	if e := arg.Hole(); e != nil {
		return e
	}
	if literal := arg.Literal(x.env.Syntax.Flavour, x.env.Mode); literal != nil {
		return literal
	}
	if name, ok := arg.Name(x.identifier); ok && len(arg) == 0 {
		return &tree.Column{Table: name.Schema, Name: name.Name}
	}
	return x.refuse("an expression in native SQL").expr
}

// nativeColumn returns a column whose names are as they were written.
func nativeColumn(c *tree.Column) tree.Expr {
	n := &tree.Native{}
	n.AppendText(c.Table + "." + c.Name)
	return n
}

func (x *expansion) identifier(t scan.Token) string {
	if t.Kind == scan.Word && x.env.Syntax.Flavour.FoldsNames() {
		return strings.ToLower(t.Text)
	}
	return scan.Unquote(t, x.env.Syntax.Flavour, x.env.Mode)
}

// beforeParentheses are the words that an opening parenthesis may follow without being
// a call.
var beforeParentheses = strings.Fields("SELECT DISTINCT FROM JOIN ON USING WHERE BY HAVING AND OR NOT IN BETWEEN CASE WHEN THEN ELSE CAST ANY ALL FILTER")

// isRepeatableNative is [IsRepeatable] for one block of native SQL.
func isRepeatableNative(t skim.Tokens) bool {
	if !t.Starts("SELECT") || t[1:].Mentions("SELECT", "TABLE", "VALUES", "INTO", "FOR", "NEXTVAL", ":=", "ROLLUP", "CUBE", "GROUPING", "LATERAL", "PROCEDURE") {
		return false
	}
	for i := range t {
		if !t.IsName(i) || !t.Is(i+1, "(") || t.Is(i, beforeParentheses...) {
			continue
		}
		f := builtin.Lookup(t.At(i).Text)
		if t.Is(i-1, ".") || !skim.IsAggregate(t.At(i)) && (f == nil || f.Volatility == builtin.Volatile) {
			return false
		}
	}
	return true
}
