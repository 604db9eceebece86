package wire

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
)

// A Verb is the kind of a statement.
type Verb uint8

// The verbs. A statement with the verb Other may change anything: it is DDL, a
// setting, a CALL or a script, for example.
const (
	Other Verb = iota
	Read
	Insert
	Update
	Delete
	Transact
)

// Writes reports whether v changes rows and nothing else.
func (v Verb) Writes() bool { return Insert <= v && v <= Delete }

// A Summary is what a connection needs to know about a statement to keep track
// of its transaction and of its cached table descriptions.
type Summary struct {
	Verb Verb
	// Control is set if Verb is Transact, and Savepoint if Control needs a name.
	Control   dialect.Control
	Savepoint string
	// Options are those of Start or SetTransaction.
	Options dialect.TxOptions
}

var verbs = [...]Verb{
	skim.Other: Other, skim.Query: Read, skim.Insert: Insert, skim.Replace: Insert,
	skim.Update: Update, skim.Delete: Delete, skim.Merge: Update,
}

// Summarize reads the first words of a statement. It runs for every pass-through
// statement, and so does not allocate.
func Summarize(sql string, flavour scan.Flavour) Summary {
	if skim.IsScript(sql, flavour) {
		return Summary{}
	}
	c := skim.NewCursor(sql, flavour)
	switch verb := c.Verb(); {
	case verb != skim.Other:
		return Summary{Verb: verbs[verb]}
	case c.Token.Is("SHOW"):
		return Summary{Verb: Read}
	default:
		return summarizeControl(&c)
	}
}

// RecentSummaries spares a connection from reading again the few short statements
// that an application or a loop repeats. Its zero value is ready to use.
type RecentSummaries struct {
	texts     [4]string
	summaries [4]Summary
	oldest    int
}

// Summarize is [Summarize]. The flavour must always be the same.
func (r *RecentSummaries) Summarize(sql string, flavour scan.Flavour) Summary {
	const longest = 1 << 10
	if i := slices.Index(r.texts[:], sql); i >= 0 {
		return r.summaries[i]
	}
	summary := Summarize(sql, flavour)
	if len(sql) <= longest {
		r.texts[r.oldest], r.summaries[r.oldest], r.oldest = sql, summary, (r.oldest+1)%len(r.texts)
	}
	return summary
}

// SummarizeRequest is [SummarizeRequest].
func (r *RecentSummaries) SummarizeRequest(request *dialect.Request, flavour scan.Flavour) Summary {
	if request.Control != dialect.NoControl {
		return SummarizeRequest(request, flavour)
	}
	return r.Summarize(request.SQL, flavour)
}

// SummarizeRequest is [Summarize] for a request, which may give a transaction
// statement as a Control in place of SQL.
func SummarizeRequest(r *dialect.Request, flavour scan.Flavour) Summary {
	if r.Control != dialect.NoControl {
		return Summary{Transact, r.Control, r.Savepoint, r.Options}
	}
	return Summarize(r.SQL, flavour)
}

// summarizeControl summarizes a transaction statement. For any other statement
// it returns the verb Other.
func summarizeControl(c *skim.Cursor) Summary {
	var control dialect.Control
	switch first := c.Token; {
	case first.Is("BEGIN"), first.Is("START") && c.Peek().Is("TRANSACTION"):
		control = dialect.Start
	case first.Is("SET") && c.Peek().Is("TRANSACTION"):
		control = dialect.SetTransaction
	case first.IsAny("COMMIT", "END"):
		control = dialect.Commit
	case first.IsAny("ROLLBACK", "ABORT"):
		control = dialect.Rollback
	case first.Is("SAVEPOINT"):
		control = dialect.Savepoint
	case first.Is("RELEASE"):
		control = dialect.Release
	default:
		return Summary{}
	}
	var options dialect.TxOptions
	for c.Next(); !c.AtEnd(); c.Next() {
		switch {
		case control == dialect.Rollback && c.Token.Is("TO"):
			control = dialect.RollbackTo
		case control < dialect.Savepoint && c.Token.IsAny("CHAIN", "ATOMIC"):
			return Summary{}
		case control <= dialect.SetTransaction:
			readMode(c, &options)
		}
	}
	if control < dialect.Savepoint {
		return Summary{Verb: Transact, Control: control, Options: options}
	}
	return Summary{Verb: Transact, Control: control, Savepoint: c.Value(c.Previous)} // the savepoint's name comes last
}

// After returns the state that a successful statement leaves a transaction in.
func (s Summary) After(state dialect.TxState) dialect.TxState {
	switch s.Control {
	case dialect.Start, dialect.RollbackTo:
		return dialect.Open
	case dialect.Commit, dialect.Rollback:
		return dialect.Idle
	default:
		return state
	}
}

// Ends reports whether the statement ends a transaction.
func (s Summary) Ends() bool { return s.Control == dialect.Commit || s.Control == dialect.Rollback }

// Needless reports whether the statement should not be sent in a state. Outside
// a transaction MySQL ignores COMMIT, ROLLBACK and SAVEPOINT, where other
// backends warn or fail.
func (s Summary) Needless(state dialect.TxState) bool {
	return state == dialect.Idle && (s.Ends() || s.Control == dialect.Savepoint)
}

// Standard returns a transaction statement in standard SQL.
func (s Summary) Standard(quote func(string) string) string {
	switch s.Control {
	case dialect.Start:
		return "START TRANSACTION" + s.Options.Modes()
	case dialect.SetTransaction:
		return "SET TRANSACTION" + s.Options.Modes()
	case dialect.Commit:
		return "COMMIT"
	case dialect.Rollback:
		return "ROLLBACK"
	case dialect.Savepoint:
		return "SAVEPOINT " + quote(strings.ToLower(s.Savepoint))
	case dialect.RollbackTo:
		return "ROLLBACK TO SAVEPOINT " + quote(strings.ToLower(s.Savepoint))
	default:
		return "RELEASE SAVEPOINT " + quote(strings.ToLower(s.Savepoint))
	}
}
