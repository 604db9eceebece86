// Package analysis reads statements and stored programs to find what they may do, and which
// parts of their results SQL leaves to the server's choice.
package analysis

import (
	"maps"
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// A Database is what the names in a statement can refer to.
type Database struct {
	// Name is the database's own name, and Others has those of the server's other databases.
	Name   string
	Others []string
	// ViewSchema is the name that the database has in the definitions of its views.
	ViewSchema string
	Tables     schema.Tables
	Programs   schema.Programs
}

// A Step is one instruction of a program.
type Step struct {
	Code *compile.Program
	*compile.Instr
}

// Steps returns all the instructions of a program.
func Steps(code *compile.Program) []Step {
	steps := make([]Step, len(code.Code))
	for i := range steps {
		steps[i] = Step{code, &code.Code[i]}
	}
	return steps
}

// Nodes returns the statement and the expressions that a step evaluates, and its targets.
func (s Step) Nodes() (nodes []tree.Node) {
	exprs := slices.Concat([]tree.Expr{s.Expr}, s.Args, s.Targets)
	var items []syntax.Item
	switch c := s.Command.(type) {
	case *syntax.Call:
		exprs = append(exprs, c.Args...)
	case *syntax.Do:
		exprs = append(exprs, c.Exprs...)
	case *syntax.Signal:
		items = c.Items
	case *syntax.GetDiagnostics:
		exprs, items = append(exprs, c.Condition), c.Items
	case *syntax.Prepare:
		exprs = append(exprs, c.Text)
	case *syntax.Execute:
		exprs = append(append(exprs, c.Immediate), c.Using...)
	case *syntax.Show:
		exprs = append(exprs, c.Like, c.Where)
	}
	for _, item := range items {
		exprs = append(exprs, item.Expr)
	}
	for _, e := range exprs {
		if e != nil {
			nodes = append(nodes, e)
		}
	}
	if s.SQL != nil {
		nodes = append(nodes, s.SQL)
	}
	if query := s.cursorQuery(); query != nil {
		nodes = append(nodes, Step{s.Code, query}.Nodes()...)
	}
	return nodes
}

// cursorQuery returns the query of the cursor that s opens, or nil.
func (s Step) cursorQuery() *compile.Instr {
	if s.Op != compile.OpOpen {
		return nil
	}
	return s.Code.Cursors[s.Index].Query
}

// where names a step for a reason, as the subject of its sentence.
func (s Step) where() string {
	if d := s.Code.Definition; d != nil {
		return strings.ToLower(string(d.Kind)) + " " + d.Name.Name
	}
	return "the statement"
}

// Effects describes all that some statements may do, also through routines, views, triggers
// and foreign keys. Each reason is empty if it does not apply.
type Effects struct {
	// Unsafe is why they may act outside the database, or cannot be analysed.
	Unsafe string
	// Write is why they need more than read-only transactions.
	Write string
	// Chance is why their result depends on chance, on who runs them, or on a clock that cannot be stopped.
	Chance string

	// Commits is set if they may end the transaction, and HasDDL if a statement may do so implicitly.
	Commits, HasDDL bool
	// DefinesTables and DefinesPrograms are set if they may change the database's definitions.
	DefinesTables, DefinesPrograms bool
	// LeavesState is set if they may leave settings, locks or temporary tables on the connection.
	LeavesState bool
	// SetsCharset is set if they may change the character set of the connection.
	SetsCharset bool

	// Reads and Writes have the names of tables and views.
	Reads, Writes Names
	// Variables has the user variables that they use, and Assigns those that they may change.
	Variables, Assigns Names
	// Programs has the stored programs that they may run.
	Programs schema.Programs
}

// Names is a set of names.
type Names map[string]bool

// Sorted returns the names in order.
func (n Names) Sorted() []string { return slices.Sorted(maps.Keys(n)) }

// Effects returns what a statement may do on any of the databases, each of which has its own programs.
func (d *Database) Effects(steps []Step, others ...*Database) *Effects {
	e := newEffects()
	for _, d := range append([]*Database{d}, others...) {
		w := &walker{Database: d, Effects: e, follows: true, seen: map[visit]bool{}}
		w.steps(steps)
	}
	return e
}

// OwnEffects is [Database.Effects] without what the stored programs do that the steps run. It
// lists only those that they run directly.
func (d *Database) OwnEffects(steps []Step) *Effects {
	w := &walker{Database: d, Effects: newEffects(), seen: map[visit]bool{}}
	w.steps(steps)
	return w.Effects
}

func newEffects() *Effects {
	return &Effects{Reads: Names{}, Writes: Names{}, Variables: Names{}, Assigns: Names{}}
}

// table returns the table or view of a name, or nil.
func (d *Database) table(name tree.Name) *schema.Table {
	if name.Schema != "" && name.Schema != d.Name && name.Schema != d.ViewSchema {
		return nil
	}
	return d.Tables.Find(name.Name)
}

func isDictionary(name tree.Name) bool { return strings.EqualFold(name.Schema, "information_schema") }
