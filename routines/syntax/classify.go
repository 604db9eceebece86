package syntax

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
)

// An Owner says who is to run a statement.
type Owner uint8

// The owners.
const (
	// Backend is a pass-through statement, unless the names that [Classification]
	// lists turn out to involve our functions, variables or triggers.
	Backend Owner = iota
	// Ours is a statement that only the client can run, or a script that has one.
	Ours
	// OursIfKnown is ours if the catalog has the program Kind and Name or, if
	// Name.Name is empty, any program of that kind.
	OursIfKnown
	// OursIfItCallsOurs is a CREATE TRIGGER, for the trigger Name, that the backend
	// can run itself. It is ours only if one of Calls or Procedures is ours, or if
	// the backend would compute something else.
	OursIfItCallsOurs
	// OursIfRefused is the definition of the routine Kind and Name, in a grammar
	// that the backend has too. Only the backend knows its types and functions, so
	// the statement is ours if the backend refuses it, or if the routine is ours
	// already.
	OursIfRefused
	// OursIfUnparsed is a definition that our parser cannot read and the backend's
	// may. If neither can, the error is ours to report.
	OursIfUnparsed
	// OursIfPrepared is EXECUTE or DEALLOCATE, and ours if Name was prepared by us.
	OursIfPrepared
	// OursAfterOurs reads the diagnostics of the previous statement, and so is ours
	// if that statement was.
	OursAfterOurs
)

// A Classification says who should run a text. Its lists describe the statements
// that may go to the backend. Each name occurs in Calls, Procedures, UserVars and
// Writes at most once.
type Classification struct {
	Owner Owner
	Kind  Kind
	Name  tree.Name
	// Script is set if the text is known to have a DELIMITER line or several
	// statements. Classification stops at the first statement that is ours, so such
	// a text should go through [SplitMixed] even if Script is not set.
	Script bool
	DDL    bool // it may change the schema
	// DialectNeutral is set for a SELECT that has Calls or UserVars, and besides
	// them only placeholders and plain literals. It means the same in MySQL as in
	// any native SQL, so the client can answer it alone if the functions are ours.
	DialectNeutral bool

	Calls      []tree.Name // names before a parenthesis, other than MySQL's built-ins
	Procedures []tree.Name // names after CALL
	UserVars   []string    // in lower case, without the sign
	Writes     []Write
	Dropped    []tree.Name
	Renamed    []Rename

	// These describe a trigger that both we and the backend can read. Differs is set
	// if the backend would compute something else, whatever the columns' types.
	// Quoted are its words in double quotes, which are strings to MySQL. If one
	// names a column, the trigger was written for the backend.
	Differs          bool
	Operands, Quoted []Operand
	// Updated is the table of such a trigger, if it fires on UPDATE.
	Updated tree.Name
}

// A Write is a table, with what may happen to its rows.
type Write struct {
	Table                  tree.Name
	Insert, Update, Delete bool
}

// Does reports whether w may insert, update or delete.
func (w Write) Does(write tree.Write) bool {
	return write == tree.OnInsert && w.Insert || write == tree.OnUpdate && w.Update || write == tree.OnDelete && w.Delete
}

// An Operand is a column of a trigger's expression, whose type decides whether
// the backend computes what MySQL would.
type Operand struct {
	Tables []tree.Name // those that it may belong to
	Column string
	// Compared is set if it is only compared, so that its collation matters.
	// Otherwise it is used in arithmetic.
	Compared bool
}

// NeedsProbe reports whether the backend must be asked if it can read the statement.
func (o Owner) NeedsProbe() bool { return o == OursIfRefused || o == OursIfUnparsed }

// A Rename is a table that gets another name.
type Rename struct{ From, To tree.Name }

// Classify says who should run a text on a connection that takes native SQL. It
// runs for every new statement of the application, so it only skims the text, and
// allocates nothing for a plain query.
func Classify(text string, flavour scan.Flavour) Classification {
	c := classifier{flavour: flavour}
	for rest, statements := text, 0; c.result.Owner != Ours; statements++ {
		if _, _, ok := scan.CutDirective(scan.TrimLeft(rest, 0)); ok {
			c.result.Owner, c.result.Script = Ours, true
			break
		}
		c.result.Script = statements > 0
		end := c.statement(rest)
		if rest = rest[min(end+len(";"), len(rest)):]; c.result.Owner == Ours || c.blank(rest) {
			break
		}
	}
	c.result.DialectNeutral = len(c.result.Calls)+len(c.result.UserVars) > 0 && isDialectNeutral(text, flavour, c.result.Calls)
	return c.result
}

// A classifier builds a Classification, one statement at a time.
type classifier struct {
	result  Classification
	flavour scan.Flavour

	skim.Cursor                 // in the statement being classified
	seen        map[listKey]int // the index of each name in its list
}

// blank reports whether text has no statement, by MySQL's rules or the backend's.
func (c *classifier) blank(text string) bool {
	s := scan.New(text, c.flavour, 0)
	return s.Next().Kind == scan.EOF && !strings.HasPrefix(scan.TrimLeft(text, 0), "/*") || isBlank(text, 0)
}

// ourVerbs start the statements that may be ours.
var ourVerbs = scan.Words(`create alter drop call show grant revoke set begin prepare execute deallocate signal resignal get`)

// statement classifies the first statement of text. Unless that is ours, it
// returns the offset of the semicolon that ends it, or the length of text.
func (c *classifier) statement(text string) int {
	c.Cursor = skim.NewCursor(text, c.flavour)
	// Read the first word by MySQL's rules too, which look inside version comments.
	head := scan.New(text, scan.MySQL, 0)
	first := head.Next()
	if first.Kind != scan.Word && first.Offset < c.Token.Offset {
		// The text starts with a comment that only the backend recognises.
		head.Resume(c.Token.Offset, scan.MySQL)
		first = head.Next()
	}
	if first.Offset < c.Token.Offset && first.Kind == scan.Word && c.AtEnd() {
		c.claimCommand(Backend, "") // all of it is in a version comment
	} else if compoundVerbs.Has(first) || sqlparse.IsIdentifier(first) && head.Next().Is(":") {
		c.claim(Ours, "", tree.Name{})
	} else if ourVerbs.Has(first) {
		p := newParser(text, Options{})
		if p.Offset() != first.Offset {
			p = newParser(text[first.Offset:], Options{})
		}
		p.Skim = true
		if first.Is("create") {
			return c.create(p, text)
		}
		c.command(p)
	}
	if c.result.Owner == Ours {
		return len(text)
	}
	return c.noteUses()
}

// claim records the owner of one statement. If an earlier statement of the script
// was claimed too, the whole script becomes ours, so that each statement is
// classified again just before it runs. A script whose only claims are definitions
// that may all be the backend's keeps that mark, as it is probably a native one.
func (c *classifier) claim(owner Owner, kind Kind, name tree.Name) {
	if earlier := c.result.Owner; earlier != Backend && (!earlier.NeedsProbe() || !owner.NeedsProbe()) {
		owner = Ours
	}
	c.result.Owner, c.result.Kind, c.result.Name = owner, kind, name
}

// claimNamed claims a statement about the program whose name comes next. It does
// not if the statement continues in PostgreSQL's syntax, with a list of argument
// types, a second name, or a trigger's ON table.
func (c *classifier) claimNamed(p *parser, kind Kind) {
	owner := c.ownerByName(p)
	if name := p.QualifiedName(); kind != "" && !p.Failed() && !p.Peek().IsAny("(", ",") && (kind != Trigger || !p.At("on")) {
		c.claim(owner, kind, name)
	}
}

// ownerByName returns the owner of a statement about the program whose name comes
// next. A name in backticks makes it ours if the backend has no such quotes.
func (c *classifier) ownerByName(p *parser) Owner {
	if !c.flavour.HasBackticks() && p.Peek().Kind == scan.QuotedName && p.Peek().Text[0] == '`' {
		return Ours
	}
	return OursIfKnown
}

// claimCommand claims one of MySQL's session commands, such as SIGNAL or SHOW
// WARNINGS. It has the given owner if the backend has those commands, and is ours
// otherwise.
func (c *classifier) claimCommand(owner Owner, kind Kind) {
	if !c.flavour.HasSessionCommands() {
		c.claim(Ours, kind, tree.Name{})
	} else if owner != Backend {
		c.claim(owner, kind, tree.Name{})
	}
}

// interpreterSettings are the system variables that say how stored programs run.
var interpreterSettings = scan.Words(`sql_mode max_sp_recursion_depth group_concat_max_len div_precision_increment time_zone
	autocommit foreign_key_checks unique_checks sql_safe_updates sql_notes sql_log_bin max_recursive_iterations cte_max_recursion_depth`)

// command classifies a statement other than CREATE by its first words.
func (c *classifier) command(p *parser) {
	switch verb := p.Next(); {
	case verb.Is("call"):
		if owner, name := c.ownerByName(p), p.QualifiedName(); !p.Failed() {
			c.claim(owner, Procedure, name)
		}
	case verb.Is("set") && p.Peek().Kind == scan.UserVar, verb.Is("begin") && p.Peek().IsAny("not", "atomic") && !p.At("not", "deferrable"):
		c.claim(Ours, "", tree.Name{})
	case verb.Is("drop") && p.Accept("prepare"), verb.Is("deallocate"), verb.Is("execute") && !p.At("immediate"):
		if p.Accept("prepare"); sqlparse.IsIdentifier(p.Peek()) {
			c.claim(OursIfPrepared, "", tree.Name{Name: p.Name()})
		}
	case verb.IsAny("drop", "alter"):
		p.Definer()
		kind := p.kind()
		p.Accept("if", "exists")
		c.claimNamed(p, kind)
	case verb.IsAny("grant", "revoke") && p.atRoutineGrant():
		p.Rewind(p.Mark() + p.Find(func(t scan.Token) bool { return t.Is("on") }) + 1)
		c.claimNamed(p, p.routineKind())
	case verb.Is("set"):
		if p.AcceptOne("session", "global"); p.Peek().Kind == scan.SysVar || interpreterSettings.Has(p.Peek()) {
			c.claimCommand(Backend, "")
		}
	case verb.Is("show"):
		c.show(p)
	case verb.Is("get"):
		c.claimCommand(OursAfterOurs, "")
	case verb.IsAny("signal", "resignal", "execute"), verb.Is("prepare") && p.Ahead(1).Is("from"):
		c.claimCommand(Backend, "")
	}
}

func (c *classifier) show(p *parser) {
	switch s := p.show().(type) {
	case *ShowConditions:
		c.claimCommand(OursAfterOurs, "")
	case *Show:
		if s.Subject == ShowStatus {
			c.claimCommand(OursIfKnown, s.Kind)
		} else if s.Subject < ShowStatus {
			c.claim(OursIfKnown, s.Kind, s.Name)
		}
	}
}
