package merge

import (
	"errors"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// restingFlushes is for how many batches a statement stays unmerged once the server has
// refused its merged form as such, as for want of a privilege.
const restingFlushes = 64

// A form is the analysis of a statement whose runs can be merged.
type form struct {
	env   dialect.Env
	table *dialect.Table // with its ties
	// Exactly one of insert and change is set, unless the runs cannot be merged.
	insert *insertion
	change *change
	// shared are the parameters that the merged statement has only once, so that they
	// must be the same in all its runs.
	shared []int
	// assigned are the columns that it updates, and removes is set if it may take away
	// a key, which sets off the actions of foreign keys.
	assigned []int
	removes  bool
	resting  int
}

// formOf returns the form of an item's statement, or nil.
func (f *flush) formOf(it *item) (*form, error) {
	if known, ok := f.checked[it.Stmt]; ok {
		return known, nil
	}
	if f.checked == nil {
		f.checked = map[tree.Stmt]*form{}
	}
	f.checked[it.Stmt] = nil
	target := targetOf(it.Stmt)
	if target == nil {
		return nil, nil
	}
	known, _ := f.forms.Get(it.Stmt)
	if known != nil && known.resting > 0 {
		known.resting--
		return nil, nil
	}
	table, err := f.describe(target.Name, it.Stmt)
	if table == nil {
		return nil, err
	}
	if known == nil || known.table != table || known.env.Mode != it.Mode {
		known = &form{env: f.conn.Env(), table: table}
		known.env.Mode = it.Mode
		known.analyse(it.Stmt, target)
		f.forms.Add(it.Stmt, known)
	}
	if known.insert == nil && known.change == nil {
		return nil, nil
	}
	f.checked[it.Stmt] = known
	return known, nil
}

// targetOf returns the table that a statement writes, if it uses no other and computes
// nothing but functions of its row and its parameters.
func targetOf(stmt tree.Stmt) *tree.Table {
	var target *tree.Table
	switch n := stmt.(type) {
	case *tree.Insert:
		if len(n.Rows) == 1 && len(n.Rows[0]) > 0 && (!n.Ignore || n.OnDuplicate == nil) {
			target = n.Table
		}
	case *tree.Update:
		if !n.Ignore && n.With == nil && n.OrderBy == nil && n.Limit == nil {
			target, _ = n.From.(*tree.Table)
		}
	case *tree.Delete:
		if !n.Ignore && n.With == nil && n.OrderBy == nil && n.Limit == nil && n.Targets == nil {
			target, _ = n.From.(*tree.Table)
		}
	}
	if target == nil || target.Hints != "" || target.Lock != (tree.Lock{}) {
		return nil
	}
	plain := true
	tree.Walk(stmt, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Insert, *tree.Update, *tree.Delete, *tree.Table, *tree.Literal, *tree.Param, *tree.Case, *tree.Cast, *tree.Collate, *tree.Inserted:
		case *tree.Default:
			plain = plain && n.Column == ""
		case *tree.Column:
			plain = plain && n.Schema == "" && (n.Table == "" || n.Table == target.Label())
		case *tree.Call:
			function := builtin.Lookup(n.Name)
			plain = plain && function != nil && function.Volatility == builtin.Pure
		default:
			plain = false
		}
		return plain
	})
	if !plain {
		return nil
	}
	return target
}

// describe returns the current description of a statement's table, or nil if the server
// may do more to it than the statement says, or could not undo that.
func (f *flush) describe(name tree.Name, stmt tree.Stmt) (*dialect.Table, error) {
	var writes []tree.Write
	switch n := stmt.(type) {
	case *tree.Insert:
		if writes = append(writes, tree.OnInsert); n.Replace {
			writes = append(writes, tree.OnDelete)
		} else if n.OnDuplicate != nil {
			writes = append(writes, tree.OnUpdate)
		}
	case *tree.Update:
		writes = append(writes, tree.OnUpdate)
	case *tree.Delete:
		writes = append(writes, tree.OnDelete)
	}
	table, err := f.current(name, true)
	if table == nil {
		return nil, err
	}
	for _, write := range writes {
		if rows, err := f.footprints.Rows(f.ctx, name, write, nil); err != nil || rows.Unknown != "" || rows.Irreversible {
			return nil, err
		}
	}
	return table, nil
}

// current returns a base table with its ties, as it is now, or nil.
func (f *flush) current(name tree.Name, written bool) (*dialect.Table, error) {
	reader := f.conn.Backend.(dialect.TieReader)
	table, err := reader.Tied(f.ctx, name, written)
	if err == nil {
		if err = reader.Verify(f.ctx, []*dialect.Table{table}); errors.Is(err, dialect.ErrStale) {
			table, err = reader.Tied(f.ctx, name, written) // which the check has described again
		}
	}
	if sqlerr.Fatal(err) {
		return nil, err
	}
	if err != nil || table.View {
		return nil, nil //nolint:nilerr // the statement will meet the error by itself
	}
	return table, nil
}

func (f *form) analyse(stmt tree.Stmt, target *tree.Table) {
	switch n := stmt.(type) {
	case *tree.Insert:
		if f.noteAssigned(n.OnDuplicate, target) {
			f.insert, f.removes = f.newInsertion(n), f.removes || n.Replace
		}
	case *tree.Update:
		if f.noteAssigned(n.Set, target) && !f.removes {
			f.change = f.newChange(stmt, target, n.Set, n.Where)
		}
	case *tree.Delete:
		if f.removes = true; f.table.SelfReferences() == nil { // a join deletes in an order of its own
			f.change = f.newChange(stmt, target, nil, n.Where)
		}
	}
}

// noteAssigned fills in assigned and removes, unless it reports false.
func (f *form) noteAssigned(set []tree.Assignment, target *tree.Table) bool {
	for _, a := range set {
		i := f.table.Column(a.Column)
		if i < 0 || a.Table != "" && a.Table != target.Label() || f.table.Columns[i].AutoIncrement {
			return false
		}
		f.assigned = append(f.assigned, i)
	}
	f.removes = set != nil && (f.table.ExpressionKeys != nil ||
		slices.ContainsFunc(f.table.Keys, func(k dialect.Key) bool { return k.Unique && slices.ContainsFunc(k.Columns, f.changes) }))
	return true
}

// changes reports whether the statement may update a column.
func (f *form) changes(column int) bool {
	c := &f.table.Columns[column]
	return slices.Contains(f.assigned, column) || f.assigned != nil && (c.Generated || c.OnUpdateNow)
}

func (f *form) share(param *tree.Param) {
	if !slices.Contains(f.shared, param.Index) {
		f.shared = append(f.shared, param.Index)
	}
}

// isExact reports whether t is a plain integer or decimal, which means the same in a column as in a parameter.
func isExact(t value.Type) bool {
	isInteger := t.Kind().IsInteger() && t.Base != value.TypeBit && t.Base != value.TypeYear
	return (isInteger || t.Base == value.TypeDecimal) && !t.Zerofill && t.Attribute == 0
}

// keyOn returns an index whose first columns are these, in any order.
func keyOn(t *dialect.Table, columns []int) (dialect.Key, bool) {
	for _, key := range t.Keys {
		if len(key.Columns) >= len(columns) && !slices.ContainsFunc(key.Columns[:len(columns)], func(i int) bool { return !slices.Contains(columns, i) }) {
			return key, true
		}
	}
	return dialect.Key{}, false
}

// positions returns those of some columns of t. A missing one is -1.
func positions(t *dialect.Table, names []string) []int {
	list := make([]int, len(names))
	for i, name := range names {
		list[i] = t.Column(name)
	}
	return list
}

// referring returns the columns of t that make up one of its foreign keys.
func referring(t *dialect.Table, key dialect.ForeignKey) []int {
	list := make([]int, len(key.Parts))
	for i, part := range key.Parts {
		list[i] = t.Column(part.Column)
	}
	return list
}
