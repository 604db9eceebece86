package prefetch

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/footprint"
)

// Many a loop reads a row and then updates it. A write to the table spoils only the answers
// for its own rows, if it and the read both name the first column of the primary key. Any
// other column would not do: a row may have another value in the snapshot than it has now.

// An anchor is the integer that a statement insists on for that column, if it is set.
type anchor struct {
	set bool
	key int64
}

// maxSpoiledRows bounds what a site remembers of writes between two prefetches.
const maxSpoiledRows = 4 * maxWindow

// spoil follows a write to the rows with an anchor, or to any. It reports whether all the
// site's answers up to a fetch are now spoiled.
func (s *site) spoil(fetch uint64, rows anchor) (all bool) {
	if !rows.set || len(s.spoiledRows) == maxSpoiledRows {
		s.spoiled, s.spoiledRows = fetch, nil
		return true
	}
	if s.spoiledRows == nil {
		s.spoiledRows = map[anchor]uint64{}
	}
	s.spoiledRows[rows], s.spoiledRows[anchor{}] = fetch, fetch
	return false
}

// keyed returns the one table that a site reads and its key's first column, or nil.
func (s *site) keyed() (*dialect.Table, *dialect.Column) {
	q, ok := s.plan.Stmt.(*tree.Select)
	if !ok || len(s.footprint.Tables) != 1 || len(s.plan.Uses) != 1 || s.plan.Called.Count > 0 || q.With != nil {
		return nil, nil
	}
	t := s.footprint.Tables[0]
	if key := t.PrimaryKey(); key != nil && !t.View {
		if c := &t.Columns[key[0]]; value.TypeTinyInt <= c.Type.Base && c.Type.Base <= value.TypeBigInt && !c.Special {
			return t, c
		}
	}
	return nil, nil
}

func (s *site) anchorOfRead(params []value.Value) anchor {
	_, column := s.keyed()
	if column == nil {
		return anchor{}
	}
	q := s.plan.Stmt.(*tree.Select)
	return anchorOf(equated(q.From, q.Where, column), column, params)
}

func (s *site) anchorOfWrite(stmt tree.Stmt, done *footprint.Footprint, params []value.Value) anchor {
	_, column := s.keyed()
	return anchorOf(s.keyOfWrite(stmt, done), column, params)
}

// keyOfWrite returns the key of all the rows that a statement changes in the site's table, or nil.
func (s *site) keyOfWrite(stmt tree.Stmt, done *footprint.Footprint) tree.Expr {
	t, column := s.keyed()
	if t == nil || !done.Confines(t) {
		return nil
	}
	switch n := stmt.(type) {
	case *tree.Update:
		return equated(n.From, n.Where, column)
	case *tree.Delete:
		return equated(n.From, n.Where, column)
	case *tree.Insert:
		// Another unique key may lead to another row.
		isOther := func(k dialect.Key) bool { return k.Unique && !k.Primary }
		if len(n.Rows) != 1 || (n.Replace || n.OnDuplicate != nil) && (t.ExpressionKeys != nil || slices.ContainsFunc(t.Keys, isOther)) {
			return nil
		}
		names := n.Columns
		for _, c := range t.Columns {
			if len(n.Columns) == 0 && !c.Invisible {
				names = append(names, c.Name)
			}
		}
		if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, column.Name) }); 0 <= i && i < len(n.Rows[0]) {
			return n.Rows[0][i]
		}
	}
	return nil
}

// equated returns what a condition on one table makes a column equal to, or nil.
func equated(from tree.Source, cond tree.Expr, column *dialect.Column) tree.Expr {
	call, ok := cond.(*tree.Call)
	if _, alone := from.(*tree.Table); !alone || !ok || call.Name != "and" && call.Name != "=" {
		return nil
	}
	for i, arg := range call.Args {
		if call.Name == "and" {
			if x := equated(from, arg, column); x != nil {
				return x
			}
		} else if c, ok := arg.(*tree.Column); ok && strings.EqualFold(c.Name, column.Name) && !tree.Contains[*tree.Column](call.Args[1-i]) {
			return call.Args[1-i]
		}
	}
	return nil
}

// anchorOf returns the anchor for x, which may be nil. A key that is 0, or out of range, may
// be stored as another.
func anchorOf(x tree.Expr, column *dialect.Column, params []value.Value) anchor {
	param, ok := x.(*tree.Param)
	if !ok || !params[param.Index].Kind().IsInteger() {
		return anchor{}
	}
	key := params[param.Index].Int64()
	if _, most := column.Type.Range(); key <= 0 || uint64(key) > most {
		return anchor{}
	}
	return anchor{true, key}
}
