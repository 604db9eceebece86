package vm

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/syntax"
)

// traits are what can be read off a SQL statement.
type traits struct {
	givesRows, isQuery bool
	storing, ignore    bool // as in value.Context
	defines, commits   bool // it is DDL; it commits the open transaction
	native             bool // it is the backend's own SQL
	opaque             bool // it may do anything to the connection
	locksTables        bool // it is LOCK TABLES or UNLOCK TABLES
	once               bool // each of its expressions is computed exactly once
	uses, writes       []tree.Name
}

func (s *Session) traitsOf(stmt tree.Stmt) traits {
	t := traits{givesRows: mayGiveRows(stmt), uses: tablesUsed(stmt)}
	switch n := stmt.(type) {
	case *tree.Select, *tree.SetOp:
		t.isQuery = true
	case *tree.Insert:
		t.storing, t.ignore, t.writes = true, n.Ignore, []tree.Name{n.Table.Name}
		t.once = len(n.Rows) == 1 && n.OnDuplicate == nil && !tree.Contains[*tree.Select](n)
	case *tree.Update:
		t.storing, t.ignore = true, n.Ignore
		t.writes = tablesLabelled(n.From, func(label string) bool {
			return slices.ContainsFunc(n.Set, func(a tree.Assignment) bool { return a.Table == "" || strings.EqualFold(a.Table, label) })
		})
	case *tree.Delete:
		t.ignore = n.Ignore
		t.writes = tablesLabelled(n.From, func(label string) bool {
			return n.Targets == nil || slices.ContainsFunc(n.Targets, func(target string) bool { return strings.EqualFold(target, label) })
		})
	case *tree.Native:
		d := syntax.DescribeNative(n, s.Syntax.Flavour)
		t.native, t.writes, t.uses, t.isQuery = true, d.Writes, append(d.Reads, d.Writes...), d.GivesRows && d.Writes == nil
		t.opaque = d.DDL || t.writes == nil && !t.givesRows
	case *tree.Foreign:
		t.opaque, t.locksTables = true, strings.HasSuffix(n.Construct, "LOCK TABLES")
	case *tree.CreateTable:
		t.defines, t.commits, t.storing = true, !n.Temporary, true
	case *tree.DropTables:
		t.defines, t.commits = true, !n.Temporary
	case tree.DDL:
		t.defines, t.commits = true, true
	}
	for _, names := range [][]tree.Name{t.uses, t.writes} {
		for i, name := range names {
			names[i] = s.qualify(name)
		}
	}
	return t
}

// tablesUsed lists the tables that a statement names, less its CTEs and those
// of information_schema.
func tablesUsed(stmt tree.Stmt) []tree.Name {
	var names []tree.Name
	var with []tree.CTE
	tree.Walk(stmt, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Select:
			with = append(with, n.With...)
		case *tree.SetOp:
			with = append(with, n.With...)
		case *tree.Update:
			with = append(with, n.With...)
		case *tree.Delete:
			with = append(with, n.With...)
		case *tree.Table:
			isCTE := slices.ContainsFunc(with, func(c tree.CTE) bool { return strings.EqualFold(c.Name, n.Name.String()) })
			if !isCTE && !inInformationSchema(n) {
				names = append(names, n.Name)
			}
		}
		return true
	})
	return names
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

func mayGiveRows(stmt tree.Stmt) bool {
	switch n := stmt.(type) {
	case *tree.Select, *tree.SetOp, *tree.Foreign:
		return true
	case *tree.Native:
		return skim.Tokens(n.Parts).MayGiveRows()
	}
	return false
}
