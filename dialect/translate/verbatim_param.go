package translate

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// isTwoFaced reports whether the number of a value of t differs from the one that its
// text spells, or the other way round. No parameter can be both, so it must be
// sent as whichever its place reads.
func isTwoFaced(t value.Type) bool {
	return len(t.Members()) > 0 || t.Zerofill || t.Attribute == value.Unrounded
}

// noteReadings finds how a statement reads its two-faced parameters.
func (v *verbatim) noteReadings(ctx context.Context, env dialect.Env, stmt tree.Stmt) {
	widened := v.hasWidenedFloat(stmt)
	wanted := widened
	tree.Walk(stmt, func(n tree.Node) bool {
		param, ok := n.(*tree.Param)
		wanted = wanted || ok && isTwoFaced(param.Type)
		return !wanted
	})
	q := readsOf(stmt)
	if !wanted || q == nil {
		return
	}
	in, err := v.types.tried(stmt)
	if v.fail(err); in != nil {
		v.readAs = maps.Clone(in.readAs)
		v.noteStores(ctx, env, stmt, in.tables)
	}
	if widened {
		v.checkFloatTexts(q, in)
	}
}

// readsOf returns a query that has all the expressions of a statement, or nil.
func readsOf(stmt tree.Stmt) tree.Query {
	q := &tree.Select{Fields: []tree.Field{{Expr: &tree.Literal{}}}}
	add := func(e tree.Expr) {
		if !isDefault(e) {
			q.Fields = append(q.Fields, tree.Field{Expr: e})
		}
	}
	var set []tree.Assignment
	switch n := stmt.(type) {
	case tree.Query:
		return n
	case *tree.Update:
		q.With, q.From, q.Where, set = n.With, n.From, n.Where, n.Set
	case *tree.Delete:
		q.With, q.From, q.Where = n.With, n.From, n.Where
	case *tree.Insert:
		if n.Query != nil {
			return n.Query
		}
		q.From, set = n.Table, n.OnDuplicate
		for _, e := range slices.Concat(n.Rows...) {
			add(e)
		}
	default:
		return nil
	}
	for _, a := range set {
		add(a.Value)
	}
	return q
}

// noteStores notes how the parameters that go straight into a column are read.
func (v *verbatim) noteStores(ctx context.Context, env dialect.Env, stmt tree.Stmt, tables []*dialect.Table) {
	store := func(e tree.Expr, column string) {
		param, ok := e.(*tree.Param)
		for _, table := range tables {
			if i := table.Column(column); ok && i >= 0 {
				v.noteStore(param, table.Columns[i].Type)
				return
			}
		}
	}
	var set []tree.Assignment
	switch n := stmt.(type) {
	case *tree.Update:
		set = n.Set
	case *tree.Insert:
		table, err := env.Tables.Table(ctx, n.Table.Name)
		if err != nil {
			return // the server will say what is wrong
		}
		tables, set = []*dialect.Table{table}, insertedValues(n, table)
	}
	for _, a := range set {
		store(a.Value, a.Column)
	}
}

func (v *verbatim) noteStore(param *tree.Param, column value.Type) {
	switch {
	case column.Kind().IsNumber() && len(param.Type.Members()) > 0:
		v.readAs[param] = value.UintType
	case column.Kind().IsText() && len(column.Members()) == 0 && column.Base != value.TypeBit && param.Type.Attribute == value.Unrounded:
		v.readAs[param] = column.With(value.Unrounded)
	case column.Kind().IsText() && column.Base != value.TypeBit && param.Type.Base == value.TypeFloat:
		v.readAs[param] = column
	}
}

// insertedValues lists what an INSERT gives to each column, as far as that is written out.
func insertedValues(n *tree.Insert, table *dialect.Table) []tree.Assignment {
	names, rows := n.Columns, n.Rows
	for _, c := range table.Columns {
		if len(n.Columns) == 0 && !c.Invisible {
			names = append(names, c.Name)
		}
	}
	if q, ok := n.Query.(*tree.Select); ok && len(q.Fields) == len(names) {
		rows = [][]tree.Expr{mapped(q.Fields, func(f tree.Field) tree.Expr { return f.Expr })}
	}
	set := slices.Clone(n.OnDuplicate)
	for _, row := range rows {
		for i, e := range row[:min(len(row), len(names))] {
			set = append(set, tree.Assignment{Column: names[i], Value: e})
		}
	}
	return set
}

// param prints a parameter with a cast to its MySQL type, where the driver
// would otherwise send it as another type.
func (v *verbatim) param(n *tree.Param) string {
	b, t := binding{param: n.Index, convert: v.times[n]}, n.Type
	if t.IsDocument() {
		t = value.JSONType
	}
	switch reading, ok := v.readAs[n]; {
	case v.syntax.Printer == dialect.PrintNativeOnly:
		return v.marker(b)
	case ok && len(t.Members()) > 0 && reading.Kind().IsNumber():
		if b, t = b.then(bitsOf), value.UintType; reading.Kind() == value.KindDouble {
			return "(" + v.marker(b) + " + 0e0)"
		}
	case reading.Attribute == value.Unrounded: // the driver sends those digits as text
		return v.plain(b, value.StringType)
	case ok && t.Zerofill, t.Base == value.TypeFloat && reading.Kind().IsText() && !v.server.Has(dialect.CastToFloat):
		b, t = b.then(textOf), value.StringType
	case t.Base == value.TypeJSON && v.rules.Documents:
		return v.documentParam(b)
	case t.Attribute == value.Logical && (v.inDocument || v.rules.Documents):
		return "(" + v.marker(b) + " <> 0)"
	case t.Attribute == value.Extracted:
		return mysqlCast(v.typed(b, t.InVariable()), t)
	case t.Base == value.TypeJSON && v.inDocument:
		text := v.typed(b, t.InVariable())
		return "COALESCE(" + asWritten + "(" + text + ", '$'), " + mysqlCast(text, t) + ")"
	}
	return v.typed(b, t)
}

// asWritten names a function that gives an object or array as a document. MariaDB's
// JSON_EXTRACT would change its spacing, and MySQL has no JSON_QUERY.
const asWritten = "/*M! JSON_QUERY */ /*!50708 JSON_EXTRACT */"

func textOf(c *value.Context, v value.Value) (value.Value, error) {
	return value.Cast(c, v, value.StringType)
}

func (v *verbatim) typed(b binding, t value.Type) string {
	switch kind := t.Kind(); {
	case t.Base == value.TypeBit:
		return mysqlCast(v.marker(b.then(bitsOf)), value.UintType)
	case t.Base == value.TypeDecimal:
		return v.decimal(b, t)
	case kind == value.KindBytes:
		return mysqlCast(v.marker(b), value.BytesType)
	case kind == value.KindUint || kind.IsTemporal():
		return mysqlCast(v.marker(b), t)
	case kind == value.KindString && t.Collation == value.Exact:
		t.Length = value.AnyLength
		return mysqlCast(v.marker(b), t.InVariable())
	case kind == value.KindString:
		return v.withCollation(v.plain(b, t), t)
	case kind == value.KindDouble && t.Length > 0: // ROUND gives it fixed decimals
		return "ROUND(" + v.plain(b, t) + ", " + strconv.Itoa(t.Scale) + ")"
	case t.Base == value.TypeFloat && v.server.Has(dialect.CastToFloat):
		return "CAST(" + v.marker(b) + " AS FLOAT)"
	default:
		return v.plain(b, t)
	}
}

// plain prints a parameter of a type that the driver sends as it is. MySQL 8 would still
// convert it to the type of its neighbour, and make 0 of 'none' in IFNULL(count, ?).
func (v *verbatim) plain(b binding, t value.Type) string {
	switch kind := t.Kind(); {
	case !v.server.Has(dialect.DerivedParameterTypes) || v.splicing:
	case kind == value.KindString:
		return "CONCAT(" + v.marker(b) + ")" // a cast would stop it from yielding to a column's collation
	case kind == value.KindInt:
		return mysqlCast(v.marker(b), t)
	case kind == value.KindDouble:
		return "CAST(" + v.marker(b) + " AS DOUBLE)"
	}
	return v.marker(b)
}

// alternative prints one of the expressions from which a choice takes its type. A parameter
// that is sent as it is has no type while it is NULL, so it gets one from a NULL beside it.
func (v *verbatim) alternative(e tree.Expr) string {
	sql := v.expr(e)
	param, ok := e.(*tree.Param)
	if !ok || v.server.Has(dialect.DerivedParameterTypes) || isTwoFaced(param.Type) || param.Type.Attribute != 0 {
		return sql
	}
	var sample string
	switch t := param.Type; {
	case t.Kind() == value.KindString && t.Base != value.TypeJSON:
		sample = "'a'"
	case t.Kind() == value.KindInt:
		sample = "0"
	case t == value.DoubleType:
		sample = "0e0"
	default:
		return sql
	}
	return "COALESCE(" + sql + ", NULLIF(" + sample + ", " + sample + "))"
}

// decimal prints a parameter that is a DECIMAL, whose type may have more decimals than the server's can.
func (v *verbatim) decimal(b binding, t value.Type) string {
	most, server := v.server.Rules().MaxScale, v.server
	if t.Scale <= most {
		return mysqlCast(v.marker(b), value.DecimalType(t.Precision(), t.Scale))
	}
	fits := func(_ *value.Context, x value.Value) (value.Value, error) {
		if _, fraction, _ := strings.Cut(x.Text(), "."); len(strings.TrimRight(fraction, "0")) > most {
			return x, server.Refuse("a number with more than " + strconv.Itoa(most) + " decimals")
		}
		return x, nil
	}
	return mysqlCast(v.marker(b.then(fits)), value.DecimalType(t.Precision(), most))
}
