package plan

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/syntax"
)

// Traits are what a statement's syntax alone says about it.
type Traits struct {
	// GivesRows is set if it may produce a result set, and IsQuery if that is all it does.
	GivesRows, IsQuery bool
	// Storing and Ignore are as in value.Context.
	Storing, Ignore bool
	// Defines is set for DDL, and Commits if that commits the open transaction.
	Defines, Commits bool
	// Locks is as in tree.Foreign.
	Locks []tree.TableLock
	// Upkeep names the statement if it is one that tree.Foreign calls so, and the backend lacks it.
	Upkeep string
	// Opaque is set if it may change the connection's state in ways that we do not follow.
	Opaque bool
	// Recursive is set if it has a recursive WITH.
	Recursive bool
	// Uses lists the tables that it names, and Writes those that it changes. Each
	// name has its schema.
	Uses, Writes []tree.Name

	native    bool // it is native SQL
	singleRow bool // it inserts one row, so each expression is computed exactly once
}

// InsertsOneRow reports whether the statement is an INSERT of one row that does nothing else.
func (t Traits) InsertsOneRow() bool { return t.singleRow && !t.Ignore }

// IsNative reports whether the statement is in native SQL.
func (t Traits) IsNative() bool { return t.native }

// WritesRows reports whether the statement is a write in MySQL's SQL that may
// change several rows.
func (t Traits) WritesRows() bool { return t.Writes != nil && !t.native && !t.singleRow }

func (pl *Planner) traitsOf(stmt tree.Stmt) Traits {
	t := Traits{GivesRows: MayGiveRows(stmt), Uses: TablesUsed(stmt)}
	switch n := stmt.(type) {
	case *tree.Select, *tree.SetOp:
		t.IsQuery = true
	case *tree.Insert:
		t.Storing, t.Ignore, t.Writes = true, n.Ignore, []tree.Name{n.Table.Name}
		t.singleRow = len(n.Rows) == 1 && n.OnDuplicate == nil && !tree.Contains[*tree.Select](n)
	case *tree.Update:
		t.Storing, t.Ignore = true, n.Ignore
		t.Writes = tablesLabelled(n.From, func(label string) bool {
			return slices.ContainsFunc(n.Set, func(a tree.Assignment) bool { return a.Table == "" || strings.EqualFold(a.Table, label) })
		})
	case *tree.Delete:
		t.Ignore = n.Ignore
		t.Writes = tablesLabelled(n.From, func(label string) bool {
			return n.Targets == nil || slices.ContainsFunc(n.Targets, func(target string) bool { return strings.EqualFold(target, label) })
		})
	case *tree.Native:
		d := syntax.DescribeNative(n, pl.conn.Syntax.Flavour)
		t.native, t.Writes, t.Uses, t.IsQuery = true, d.Writes, append(d.Reads, d.Writes...), d.GivesRows && d.Writes == nil
		t.Opaque = d.DDL || t.Writes == nil && !t.GivesRows
	case *tree.Foreign:
		if t.Opaque, t.Locks = true, n.Locks; n.Upkeep && (!pl.conn.Syntax.ForeignStatements || !dialect.ServerOf(pl.conn.Backend).Reads(n)) {
			t.Upkeep = n.Construct
		}
	case *tree.CreateTable:
		t.Defines, t.Commits, t.Storing = true, !n.Temporary, true
	case *tree.DropTables:
		t.Defines, t.Commits = true, !n.Temporary
	case tree.DDL:
		t.Defines, t.Commits = true, true
	}
	tree.Walk(stmt, func(n tree.Node) bool {
		call, ok := n.(*tree.Call)
		t.Opaque = t.Opaque || ok && call.Name == "get_lock"
		t.Recursive = t.Recursive || slices.ContainsFunc(withOf(n), func(c tree.CTE) bool { return c.Recursive })
		return true
	})
	for _, names := range [][]tree.Name{t.Uses, t.Writes} {
		for i, name := range names {
			names[i] = pl.conn.Qualify(name)
		}
	}
	return t
}

// TablesUsed lists the tables that a statement names, less its CTEs and those
// of information_schema.
func TablesUsed(stmt tree.Stmt) []tree.Name {
	var names []tree.Name
	var with []tree.CTE
	tree.Walk(stmt, func(n tree.Node) bool {
		with = append(with, withOf(n)...)
		if n, ok := n.(*tree.Table); ok {
			isCTE := slices.ContainsFunc(with, func(c tree.CTE) bool { return strings.EqualFold(c.Name, n.Name.String()) })
			if !isCTE && !inInformationSchema(n) {
				names = append(names, n.Name)
			}
		}
		return true
	})
	return names
}

// withOf returns the WITH clause of a node, if it has one.
func withOf(n tree.Node) []tree.CTE {
	switch n := n.(type) {
	case *tree.Select:
		return n.With
	case *tree.SetOp:
		return n.With
	case *tree.Update:
		return n.With
	case *tree.Delete:
		return n.With
	}
	return nil
}

func tablesLabelled(source tree.Source, wanted func(label string) bool) []tree.Name {
	switch n := source.(type) {
	case *tree.Table:
		if wanted(n.Label()) {
			return []tree.Name{n.Name}
		}
	case *tree.Join:
		return append(tablesLabelled(n.Left, wanted), tablesLabelled(n.Right, wanted)...)
	}
	return nil
}

// MayGiveRows reports whether a statement may produce a result set.
func MayGiveRows(stmt tree.Stmt) bool {
	switch n := stmt.(type) {
	case *tree.Select, *tree.SetOp, *tree.Foreign:
		return true
	case *tree.Native:
		return skim.Tokens(n.Parts).MayGiveRows()
	}
	return false
}
