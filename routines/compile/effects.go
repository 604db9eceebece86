package compile

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/syntax"
)

// A listKey identifies a name in one of the program's lists. A nil list stands for
// TriggerFields.
type listKey struct {
	list *[]tree.Name
	name tree.Name
}

// indexIn returns the position of a name in a list of the given length. For a new
// name it returns length, and the caller must append it.
func (c *compiler) indexIn(l listKey, length int) int {
	if i, ok := c.listed[l]; ok {
		return i
	}
	if c.listed == nil {
		c.listed = map[listKey]int{}
	}
	c.listed[l] = length
	return length
}

func (c *compiler) list(list *[]tree.Name, name tree.Name) {
	if c.indexIn(listKey{list, name}, len(*list)) == len(*list) {
		*list = append(*list, name)
	}
}

func (c *compiler) noteTriggerField(v *tree.Local, assigned bool) {
	i := c.indexIn(listKey{name: tree.Name{Schema: v.Name, Name: strings.ToLower(v.Field)}}, len(c.TriggerFields))
	if i == len(c.TriggerFields) {
		c.TriggerFields = append(c.TriggerFields, TriggerField{Slot: v.Slot, Name: v.Field})
	}
	c.TriggerFields[i].Assigned = c.TriggerFields[i].Assigned || assigned
}

// noteNode records the effects of one node of an expression or statement.
func (c *compiler) noteNode(node tree.Node) {
	switch n := node.(type) {
	case *tree.Call:
		// Unlike builtin.IsVolatile, this counts LAST_INSERT_ID() without an argument.
		// That is constant within one statement, but a program runs several.
		f := builtin.Lookup(n.Name)
		c.Volatile = c.Volatile || f != nil && f.Volatility == builtin.Volatile
	case *tree.RoutineCall:
		c.list(&c.Functions, tree.Name{Schema: n.Schema, Name: n.Name})
	case *tree.UserVar:
		c.ReadsUserVars = true
	case *tree.SetUserVar:
		c.SetsUserVars = true
	case *tree.Native, *tree.Foreign:
		c.UsesSQL, c.Opaque = true, true
	case tree.Stmt:
		c.UsesSQL = true
	}
}

// noteStatement records the effects of a resolved SQL statement.
func (c *compiler) noteStatement(stmt tree.Stmt) {
	switch s := stmt.(type) {
	case *tree.Insert:
		c.list(&c.Writes, s.Table.Name)
	case *tree.Update:
		c.noteWrites(s.From, func(label string) bool {
			return slices.ContainsFunc(s.Set, func(a tree.Assignment) bool { return a.Table == "" || strings.EqualFold(a.Table, label) })
		})
	case *tree.Delete:
		c.noteWrites(s.From, func(label string) bool {
			return s.Targets == nil || slices.ContainsFunc(s.Targets, func(t string) bool { return strings.EqualFold(t, label) })
		})
	case *tree.Foreign:
		c.noteForeign(s.Text)
	case tree.DDL:
		c.noteDDL(s)
	}
}

func (c *compiler) noteWrites(from tree.Source, written func(label string) bool) {
	switch s := from.(type) {
	case *tree.Table:
		if written(s.Label()) {
			c.list(&c.Writes, s.Name)
		}
	case *tree.Join:
		c.noteWrites(s.Left, written)
		c.noteWrites(s.Right, written)
	}
}

func (c *compiler) noteDDL(ddl tree.DDL) {
	switch s := ddl.(type) {
	case *tree.CreateTable:
		if s.Temporary {
			return
		}
	case *tree.DropTables:
		if s.Temporary {
			return
		}
	case *tree.CreateView:
		if tree.Contains[*tree.Local](s) || tree.Contains[*tree.UserVar](s) || tree.Contains[*tree.SetUserVar](s) ||
			tree.Contains[*tree.SysVar](s) || tree.Contains[*tree.Placeholder](s) {
			c.fail(sqlerr.ViewWithVariable.New())
		}
		if c.Definition != nil && strings.EqualFold(s.SQL[:len("alter")], "alter") {
			c.fail(sqlerr.NotInRoutine.New("ALTER VIEW"))
		}
	}
	c.commits()
}

var (
	// reportingVerbs start the statements other than SELECT that give rows.
	reportingVerbs = scan.Words(`values table show explain describe desc analyze cache check checksum optimize repair help`)
	// committingVerbs start the statements for a server that commit implicitly.
	committingVerbs = scan.Words(`create alter drop rename grant revoke analyze optimize repair check cache install uninstall`)
)

func (c *compiler) noteForeign(text *tree.Native) {
	switch verb := text.Parts[0].Token; {
	case verb.IsAny("lock", "unlock", "handler", "load", "check", "help") && c.Definition != nil && !hasWord(text, "index"):
		c.fail(sqlerr.NotInRoutine.New(strings.ToUpper(verb.Text)))
	case verb.IsAny("flush", "reset"):
		c.Commits = true
		c.restrict(noAdministration, strings.ToUpper(verb.Text))
	case committingVerbs.Has(verb) && !hasWord(text, "temporary"):
		c.commits()
	}
}

func hasWord(text *tree.Native, word string) bool {
	return slices.ContainsFunc(text.Parts, func(p tree.Part) bool { return p.Token.Is(word) })
}

// sendsRows reports whether an action is known to give the client a result set.
func sendsRows(in *Instr) bool {
	switch in.Command.(type) {
	case *syntax.Show, *syntax.ShowConditions:
		return true
	}
	if in.Targets != nil {
		return false
	}
	switch s := in.SQL.(type) {
	case *tree.Foreign:
		return givesRows(s.Text)
	case *tree.Native:
		return givesRows(s)
	case tree.Query:
		return true
	default:
		return false
	}
}

func givesRows(text *tree.Native) bool {
	verb := text.Parts[0].Token
	if verb.Is("with") && (hasWord(text, "insert") || hasWord(text, "update") || hasWord(text, "delete")) {
		return false
	}
	if verb.IsAny("select", "with", "(") {
		return !hasWord(text, "into")
	}
	return reportingVerbs.Has(verb) || verb.Is("load") && hasWord(text, "index") || hasWord(text, "returning")
}

func (c *compiler) commits() {
	c.Commits = true
	c.restrict(noCommit, "")
}

func (c *compiler) dynamic() {
	c.Dynamic, c.UsesSQL = true, true
	c.restrict(noDynamicSQL, "Dynamic SQL")
}

// What a function or trigger may not do, in the order in which MySQL reports it.
const (
	noDynamicSQL = iota
	noResultSets
	noAutocommit
	noCommit
	noAdministration
	restrictions
)

// A restriction records the first statement that does something which a function
// or trigger may not.
type restriction struct {
	offset int
	what   string
}

func (c *compiler) restrict(kind int, what string) {
	if c.restricted[kind] == nil {
		c.restricted[kind] = &restriction{c.at.Start, what}
	}
}

func (c *compiler) enforceRestrictions(program syntax.Kind) {
	for kind, r := range c.restricted {
		switch {
		case r == nil:
		case kind == noResultSets:
			c.failAt(r.offset, sqlerr.ResultSetNotAllowed.New(strings.ToLower(string(program))))
		case kind == noAutocommit:
			c.failAt(r.offset, sqlerr.AutocommitNotAllowed.New())
		case kind == noCommit:
			c.failAt(r.offset, sqlerr.CommitNotAllowed.New())
		default:
			c.failAt(r.offset, sqlerr.NotInFunction.New(r.what))
		}
	}
}
