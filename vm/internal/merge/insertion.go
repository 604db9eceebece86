package merge

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// An insertion is the form of an INSERT or REPLACE of one row. Its runs go as one with many.
type insertion struct {
	*template
	// values has the expression for each column of the table, or nil for its default.
	values []tree.Expr
	auto   int // the AUTO_INCREMENT column, or -1
	// plain is set if each run either fails or inserts its row.
	plain bool
	// required are the parameters that must not be NULL, outside strict mode.
	required []int
	// probes are those that have been needed so far, by what they look for.
	probes map[string]*template
}

func (f *form) newInsertion(n *tree.Insert) *insertion {
	t := f.table
	in := &insertion{values: make([]tree.Expr, len(t.Columns)), plain: !n.Ignore && !n.Replace && n.OnDuplicate == nil, probes: map[string]*template{}}
	in.auto = slices.IndexFunc(t.Columns, func(c dialect.Column) bool { return c.AutoIncrement })
	columns := positions(t, n.Columns)
	for i, c := range t.Columns {
		if len(n.Columns) == 0 && !c.Invisible {
			columns = append(columns, i)
		}
	}
	// Whether IGNORE passes over a row that fails a check depends on the number of rows.
	if len(columns) != len(n.Rows[0]) || slices.Contains(columns, -1) || n.Ignore && t.Ties.Checks != nil {
		return nil
	}
	for i, e := range n.Rows[0] {
		if _, isDefault := e.(*tree.Default); !isDefault {
			in.values[columns[i]] = e
		}
	}
	if !f.env.Mode.Strict() && !f.refusesNoNull(in, n.OnDuplicate) {
		return nil
	}
	merged := *n
	merged.OnDuplicate = nil
	for _, a := range n.OnDuplicate {
		a.Value = f.throughValues(in, a)
		merged.OnDuplicate = append(merged.OnDuplicate, a)
	}
	in.template = newTemplate(f.env, func(runs, width int) tree.Stmt {
		all := merged
		all.Rows = make([][]tree.Expr, runs)
		for run := range all.Rows {
			for _, e := range n.Rows[0] {
				all.Rows[run] = append(all.Rows[run], shifted(e, run*width))
			}
		}
		return &all
	})
	return in
}

// refusesNoNull reports whether only a parameter can give NULL to a column that is NOT NULL. Outside
// strict mode, a statement of one row refuses that, and one of several stores another value.
func (f *form) refusesNoNull(in *insertion, set []tree.Assignment) bool {
	var neverNull func(e tree.Expr) bool
	neverNull = func(e tree.Expr) bool {
		name := ""
		switch e := e.(type) {
		case *tree.Literal:
			return !e.Value.IsNull()
		case *tree.Param: // which [form.fits] tests
			return true
		case *tree.Call:
			return (e.Name == "+" || e.Name == "-") && neverNull(e.Args[0]) && neverNull(e.Args[1])
		case *tree.Column:
			name = e.Name
		case *tree.Inserted:
			name = e.Column
		}
		i := f.table.Column(name)
		return i >= 0 && f.table.Columns[i].NotNull && isExact(f.table.Columns[i].Type)
	}
	require := func(column int, e tree.Expr) bool {
		if c := &f.table.Columns[column]; e == nil || !c.NotNull || c.AutoIncrement {
			return true
		}
		tree.Walk(e, func(n tree.Node) bool {
			if param, ok := n.(*tree.Param); ok {
				in.required = append(in.required, param.Index)
			}
			return true
		})
		return neverNull(e)
	}
	for column, e := range in.values {
		if !require(column, e) {
			return false
		}
	}
	return !slices.ContainsFunc(set, func(a tree.Assignment) bool { return !require(f.table.Column(a.Column), a.Value) })
}

// fits reports whether the client finds nothing wrong with the values of a run.
func (f *form) fits(params []value.Value) bool {
	for column, e := range f.insert.values {
		if _, varies := e.(*tree.Param); varies {
			if _, ok := f.stored(column, params); !ok {
				return false
			}
		}
	}
	return !slices.ContainsFunc(f.insert.required, func(i int) bool { return params[i].IsNull() })
}

// throughValues returns the value of an upsert's assignment with VALUES(column) in place of
// each parameter that the column holds unchanged. The other parameters are shared.
func (f *form) throughValues(in *insertion, a tree.Assignment) tree.Expr {
	target := f.table.Column(a.Column)
	var addend tree.Expr // of the form n = n + ?, where further decimals are only zeros
	if call, ok := a.Value.(*tree.Call); ok && (call.Name == "+" || call.Name == "-") && isExact(f.table.Columns[target].Type) {
		addend = call.Args[1]
	}
	return tree.Rewrite(a.Value, func(n tree.Node) tree.Node {
		param, ok := n.(*tree.Param)
		if !ok {
			return nil
		}
		for i, e := range in.values {
			inserted, ok := e.(*tree.Param)
			if !ok || inserted.Index != param.Index || f.table.Columns[i].Generated {
				continue
			}
			have, want := f.table.Columns[i].Type, param.Type
			holds := isExact(have) && isExact(want) && (have.Unsigned || !want.Unsigned) &&
				(have.Scale == want.Scale && have.Kind().IsInteger() == want.Kind().IsInteger() || have.Scale > want.Scale && n == tree.Node(addend)) ||
				want.Kind().IsTemporal() && have.Base == want.Base && have.Scale == want.Scale && have.Base != value.TypeTimestamp
			if holds || i == target && n == tree.Node(a.Value) {
				return &tree.Inserted{Column: f.table.Columns[i].Name}
			}
		}
		f.share(param)
		return param
	})
}

// stored returns what a run stores in a column, and false if the client cannot tell, or
// finds that the server would refuse it.
func (f *form) stored(column int, params []value.Value) (v value.Value, ok bool) {
	c := &f.table.Columns[column]
	e := f.insert.values[column]
	if e == nil {
		e = c.Default
	}
	switch e := e.(type) {
	case nil:
		return value.Null, !c.Generated
	case *tree.Literal:
		v = e.Value
	case *tree.Param:
		v = params[e.Index]
	default:
		return value.Null, false
	}
	if v.IsNull() {
		return v, !c.NotNull || c.AutoIncrement
	}
	context := value.Context{Mode: f.env.Mode | value.ModeStrictAllTables, Storing: true}
	v, err := translate.Store(&context, v, c.Type, c.Name, 1)
	if last, narrow := f.table.Ties.LastCharacters[c.Name]; narrow && v.Kind() == value.KindString {
		return v, err == nil && !strings.ContainsFunc(v.Text(), func(r rune) bool { return r > last })
	}
	return v, err == nil
}

// generates reports whether a run leaves its key to the server, and whether the client can tell.
func (f *form) generates(params []value.Value) (generates, ok bool) {
	if f.insert == nil || f.insert.auto < 0 {
		return false, true
	}
	v, ok := f.stored(f.insert.auto, params)
	return v.IsNull() || v.Sign() == 0 && !f.env.Mode.Has(value.ModeNoAutoValueOnZero), ok
}

// key returns what a run stores in some columns. It is nil if one of them is NULL.
func (f *form) key(columns []int, params []value.Value) (key []value.Value, ok bool) {
	for _, column := range columns {
		if column < 0 {
			return nil, false
		}
		v, ok := f.stored(column, params)
		if !ok || v.IsNull() {
			return nil, ok
		}
		key = append(key, v)
	}
	return key, true
}
