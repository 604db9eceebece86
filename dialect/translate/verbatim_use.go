package translate

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A MySQL server has the right values, but its result set hides some of what it
// knows, and it cannot be told that a query's rows will be stored. This file adapts
// a query whose rows the client uses, with the help of an inference.

// WarningCount is the name of a column that has the number of warnings so far. A
// strict query on a MySQL server has one at its end and, if only its select list is
// strict, one before that. If the count has risen, the query must fail.
const WarningCount = "sproc_warnings"

// CountsWarnings reports whether the result has columns named [WarningCount].
func (t *Translation) CountsWarnings() bool { return value.FindColumn(t.Columns, WarningCount) >= 0 }

// ChecksWarnings reports whether a warning may have to fail the query, in either way.
func (t *Translation) ChecksWarnings() bool { return t.ReadsWarnings || t.CountsWarnings() }

// adapt returns q as it must be sent for its use, and notes how to read its result.
func (v *verbatim) adapt(ctx context.Context, env dialect.Env, q tree.Query) tree.Query {
	widened, inlined := v.hasWidenedFloat(q), hasInlined(q)
	if env.Use.Kind == dialect.Shown && env.Use.Inputs == 0 && !widened && !inlined && v.documents == nil {
		return q
	}
	in, err := v.types.tried(q)
	if inlined && err == nil {
		v.relyOn(in)
	}
	if v.fail(err); in == nil {
		in = guess(q, env.Use)
	}
	if in == nil {
		return q
	}
	columns, known := make([]value.Column, len(in.columns)), false
	for i, c := range in.columns {
		if kind, target := env.Use.Column(i, len(columns)); isHidden(c.Type, kind, target) || widened && c.Type.Base == value.TypeFloat ||
			inlined && in.isInlined(q, i) {
			columns[i], known = c, true
			if c.Type.Kind().IsText() { // another client may alter it, which the result would not show
				v.out.Tables = in.tables
			}
		}
	}
	if n, ok := q.(*tree.Select); ok {
		q = unrounded(n, columns, env.Use)
	}
	switch {
	case !in.mayWarn || !env.Mode.Strict():
	case v.server.Has(dialect.LiveWarningCount):
		q, columns = countingWarnings(q, columns, env.Use.Strict)
		known = true
	default:
		v.readWarnings(ctx, env, q)
	}
	if known {
		v.out.Columns = columns
	}
	return q
}

// readWarnings notes that the warnings of a strict query must be read after it. MySQL's
// @@warning_count is that of the statement before.
func (v *verbatim) readWarnings(ctx context.Context, env dialect.Env, q tree.Query) {
	n, isSelect := q.(*tree.Select)
	v.out.ReadsWarnings = isSelect || env.Use.Strict == dialect.StrictQuery
	if !isSelect || env.Use.Strict != dialect.StrictFields || n.From == nil && n.Where == nil {
		return
	}
	rest := &tree.Select{With: n.With, Fields: []tree.Field{{Expr: aggregateOf("count"), Name: "found"}}, From: n.From, Where: n.Where, Lock: n.Lock}
	for _, f := range n.Fields { // what is aggregated is not yet assigned
		tree.Walk(f.Expr, func(e tree.Node) bool {
			if a, ok := e.(*tree.Aggregate); ok && a.Over == nil {
				rest.Fields = append(rest.Fields, tree.Field{Expr: a, Name: "aggregated"})
			}
			_, isQuery := e.(tree.Query)
			return !isQuery
		})
	}
	if n.Limit != nil { // counting would lock rows that the query does not reach
		rest.Lock, env.LockReads = tree.Lock{}, false
	}
	if !tree.Contains[*tree.HostCall](rest) {
		var err error
		env.Use = dialect.Use{}
		v.out.Lenient, err = Statement(ctx, env, rest)
		v.fail(err)
	}
}

// guess stands in for the inference of a query that has something which only the
// server knows, such as MATCH. It returns nil if not even the columns can be counted.
func guess(q tree.Query, use dialect.Use) *inference {
	n, ok := q.(*tree.Select)
	if !ok || slices.ContainsFunc(n.Fields, func(f tree.Field) bool { return f.Expr == nil }) {
		return nil
	}
	in := &inference{columns: make([]value.Column, len(n.Fields)), mayWarn: use.Strict != dialect.Lenient}
	for i, f := range n.Fields {
		call, _ := f.Expr.(*tree.Call)
		aggregate, _ := f.Expr.(*tree.Aggregate)
		divides := call != nil && call.Name == "/" || aggregate != nil && aggregate.Name == "avg"
		if kind, _ := use.Column(i, len(n.Fields)); divides && kind == dialect.Assigned && !isStoredFirst(n, f.Expr) {
			in.columns[i] = value.Column{Name: f.Name, Type: value.Type{Attribute: value.Unrounded}}
		}
	}
	return in
}

// isHidden reports whether a result set hides a part of type t that matters to a use.
func isHidden(t value.Type, kind dialect.UseKind, target value.Type) bool {
	isOperand := kind == dialect.Computed || kind == dialect.Fetched && target.Base == value.TypeUnknown
	switch {
	case t.IsDocument():
		return true
	case kind == dialect.Shown:
		return false
	case t.Attribute == value.Unrounded:
		return true
	case len(t.Members()) > 0:
		return isOperand || !target.Kind().IsText()
	default:
		return isOperand && (t.Base == value.TypeJSON || t.Collation != value.DefaultCollation || t.Attribute == value.Logical || t.Zerofill)
	}
}

// unrounded returns n with fields that give the digits which they carry, for the
// columns that are Unrounded.
func unrounded(n *tree.Select, columns []value.Column, use dialect.Use) *tree.Select {
	const mostDecimals = 30
	exact := *n
	exact.Fields = slices.Clone(n.Fields)
	for i, column := len(n.Fields)-1, len(columns)-1; i >= 0 && n.Fields[i].Expr != nil; i, column = i-1, column-1 {
		f := &exact.Fields[i]
		if columns[column].Type.Attribute != value.Unrounded {
			continue
		}
		exact.Having = inlineAlias(exact.Having, *f)
		if kind, target := use.Column(column, len(columns)); kind == dialect.Assigned && target.Kind().IsNumber() {
			f.Expr = &tree.Call{Name: "round", Args: []tree.Expr{f.Expr, &tree.Literal{Value: value.Int(mostDecimals)}}}
		} else { // only a user variable shows how many it carries
			f.Expr = nativeExpr("@sproc_value := ", f.Expr)
		}
	}
	return &exact
}

// inlineAlias replaces the name of a field in HAVING by its expression.
func inlineAlias(having tree.Expr, f tree.Field) tree.Expr {
	if having == nil || !f.Aliased {
		return having
	}
	return tree.Rewrite(having, func(n tree.Node) tree.Node {
		switch n := n.(type) {
		case *tree.Aggregate, tree.Query:
			return n
		case *tree.Column:
			if n.Table == "" && strings.EqualFold(n.Name, f.Name) {
				return f.Expr
			}
		}
		return nil
	})
}

func nativeExpr(text string, operands ...tree.Expr) *tree.Native {
	n := &tree.Native{}
	n.AppendText(text)
	for _, x := range operands {
		n.AppendExpr(x)
	}
	return n
}

// countingWarnings adds the columns named [WarningCount] to a query and to the
// description of its result. The server computes a row from left to right.
func countingWarnings(q tree.Query, columns []value.Column, strict dialect.Strictness) (tree.Query, []value.Column) {
	count := []tree.Field{{Expr: nativeExpr("@@warning_count"), Name: WarningCount, Aliased: true}}
	described := []value.Column{{Name: WarningCount, Type: value.IntType}}
	n, ok := q.(*tree.Select)
	if strict == dialect.StrictQuery && len(columns) == 1 && (!ok || n.From != nil) { // so that there is a row to count in
		n, ok = &tree.Select{Fields: []tree.Field{{Expr: &tree.Subquery{Query: q}, Name: "value"}}}, true
		if columns[0].Type.Attribute == value.Unrounded {
			n.Fields[0].Expr = nativeExpr("@sproc_value := ", n.Fields[0].Expr)
		}
	}
	if !ok || slices.ContainsFunc(n.Fields, func(f tree.Field) bool { return f.Expr == nil && f.Table == "" }) {
		return q, columns
	}
	if len(n.GroupBy) > 0 || hasAggregate(n, false) { // or else it would be read with the first row of the group
		count[0].Expr = nativeExpr("IF(COUNT(*) < 0, 0, @@warning_count)")
	}
	counting := *n
	counting.Fields, columns = slices.Concat(n.Fields, count), slices.Concat(columns, described)
	if strict == dialect.StrictFields {
		counting.Fields, columns = slices.Concat(count, counting.Fields), slices.Concat(described, columns)
		counting.GroupBy, counting.OrderBy = mapped(n.GroupBy, shifted), mapped(n.OrderBy, shifted)
	}
	return &counting, columns
}

// shifted follows a field that is named by its position when another is put first.
func shifted(o tree.Order) tree.Order {
	if n, ok := o.Expr.(*tree.Literal); ok && n.Value.Kind() == value.KindInt && !n.Value.IsBool() {
		o.Expr = &tree.Literal{Value: value.Int(n.Value.Int64() + 1)}
	}
	return o
}
