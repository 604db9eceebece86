package vm

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/scan"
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
		class := syntax.Classify(rawText(n), s.Syntax.Flavour)
		for _, w := range class.Writes {
			t.writes = append(t.writes, w.Table)
		}
		t.native, t.uses, t.isQuery = true, append(rawSources(n), t.writes...), t.givesRows && t.writes == nil
		t.opaque = class.DDL || t.writes == nil && !t.givesRows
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
		return rawGivesRows(n)
	}
	return false
}

// rawGivesRows goes by the statement's verb, which follows any WITH clause,
// and by RETURNING.
func rawGivesRows(raw *tree.Native) bool {
	decided, gives, depth := false, false, 0
	for i, part := range raw.Parts {
		switch t := part.Token; {
		case t.Is("(") && i > 0:
			depth++
		case t.Is(")"):
			depth--
		case depth > 0:
		case t.Is("RETURNING"):
			return true
		case decided:
		case slices.ContainsFunc([]string{"SELECT", "VALUES", "TABLE", "SHOW", "EXPLAIN", "PRAGMA", "CALL", "("}, t.Is):
			decided, gives = true, true
		default:
			decided = !raw.Parts[0].Token.Is("WITH") || slices.ContainsFunc([]string{"INSERT", "UPDATE", "DELETE", "MERGE", "REPLACE"}, t.Is)
		}
	}
	return gives
}

// rawSources lists the unqualified names that follow FROM and JOIN.
func rawSources(raw *tree.Native) []tree.Name {
	var names []tree.Name
	for i := 1; i < len(raw.Parts); i++ {
		before, t := raw.Parts[i-1].Token, raw.Parts[i].Token
		if (before.Is("FROM") || before.Is("JOIN")) && raw.Parts[i].Expr == nil && (t.Kind == scan.Word || t.Kind == scan.QuotedName) {
			names = append(names, tree.Name{Name: strings.Trim(t.Text, "\"`[]")})
		}
	}
	return names
}

// rawText returns the text of raw, with each hole cut down to its first token.
func rawText(raw *tree.Native) string {
	var b strings.Builder
	for _, part := range raw.Parts {
		b.WriteString(part.Space)
		b.WriteString(part.Token.Text)
	}
	return b.String()
}
