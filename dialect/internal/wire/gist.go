package wire

import (
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
)

// A Verb is the kind of a statement.
type Verb uint8

// The verbs. Other may change anything: DDL, a setting, a CALL, a script.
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

// A Gist is what the first words of a statement say about its effects.
type Gist struct {
	Verb      Verb
	Control   dialect.Control
	Savepoint string
}

var verbs = [...]struct {
	word string
	verb Verb
}{
	{"SELECT", Read}, {"INSERT", Insert}, {"UPDATE", Update}, {"DELETE", Delete},
	{"REPLACE", Insert}, {"MERGE", Update}, {"(", Read}, {"VALUES", Read}, {"SHOW", Read},
}

// Skim returns the gist of a statement. It does not allocate.
func Skim(sql string, flavour scan.Flavour) Gist {
	if IsScript(sql, flavour) {
		return Gist{}
	}
	s := scan.New(sql, flavour, 0)
	first := s.Next()
	if first.Is("WITH") {
		return Gist{Verb: verbAfterWith(&s)}
	}
	if verb := verbOf(first); verb != Other {
		return Gist{Verb: verb}
	}
	control, name := skimControl(first, &s)
	if control == dialect.NoControl {
		return Gist{}
	}
	if control < dialect.Savepoint {
		return Gist{Verb: Transact, Control: control}
	}
	return Gist{Transact, control, s.Value(name)}
}

func verbOf(t scan.Token) Verb {
	for _, v := range verbs {
		if t.Is(v.word) {
			return v.verb
		}
	}
	return Other
}

// verbAfterWith returns the first verb outside parentheses.
func verbAfterWith(s *scan.Scanner) Verb {
	depth := 0
	for t := s.Next(); t.Kind != scan.EOF; t = s.Next() {
		switch {
		case t.Is("("):
			depth++
		case t.Is(")"):
			depth--
		case depth == 0 && verbOf(t) != Other:
			return verbOf(t)
		}
	}
	return Read
}

// SkimRequest returns the gist of a request.
func SkimRequest(r *dialect.Request, flavour scan.Flavour) Gist {
	if r.Control != dialect.NoControl {
		return Gist{Transact, r.Control, r.Savepoint}
	}
	return Skim(r.SQL, flavour)
}

// IsScript reports whether anything follows a semicolon.
func IsScript(sql string, flavour scan.Flavour) bool {
	if i := strings.IndexByte(sql, ';'); i < 0 || i == len(sql)-1 {
		return false
	}
	s := scan.New(sql, flavour, 0)
	for t := s.Next(); t.Kind != scan.EOF; t = s.Next() {
		if t.Is(";") {
			return s.Next().Kind != scan.EOF
		}
	}
	return false
}

// skimControl recognises a transaction statement. Its last token is the name
// of the savepoint, if it has one.
func skimControl(first scan.Token, s *scan.Scanner) (control dialect.Control, last scan.Token) {
	switch {
	case first.Is("BEGIN"), first.Is("START") && s.Next().Is("TRANSACTION"):
		control = dialect.Start
	case first.Is("COMMIT"), first.Is("END"):
		control = dialect.Commit
	case first.Is("ROLLBACK"), first.Is("ABORT"):
		control = dialect.Rollback
	case first.Is("SAVEPOINT"):
		control = dialect.Savepoint
	case first.Is("RELEASE"):
		control = dialect.Release
	default:
		return dialect.NoControl, last
	}
	for t := s.Next(); t.Kind != scan.EOF && !t.Is(";"); t = s.Next() {
		switch last = t; {
		case control == dialect.Rollback && t.Is("TO"):
			control = dialect.RollbackTo
		case control < dialect.Savepoint && (t.Is("CHAIN") || t.Is("ATOMIC")):
			return dialect.NoControl, last
		}
	}
	return control, last
}

// After returns the state that a successful statement leaves a transaction in.
func (g Gist) After(state dialect.TxState) dialect.TxState {
	switch g.Control {
	case dialect.Start, dialect.StartReadOnly, dialect.RollbackTo:
		return dialect.Open
	case dialect.Commit, dialect.Rollback:
		return dialect.Idle
	default:
		return state
	}
}

// Starts reports whether the statement begins a transaction.
func (g Gist) Starts() bool { return g.Control == dialect.Start || g.Control == dialect.StartReadOnly }

// Ends reports whether the statement ends a transaction.
func (g Gist) Ends() bool { return g.Control == dialect.Commit || g.Control == dialect.Rollback }

// Needless reports whether MySQL would do nothing for the statement.
func (g Gist) Needless(state dialect.TxState) bool {
	return state == dialect.Idle && (g.Ends() || g.Control == dialect.Savepoint)
}

// Standard returns a transaction statement in standard SQL.
func (g Gist) Standard(quote func(string) string) string {
	switch g.Control {
	case dialect.Start:
		return "START TRANSACTION"
	case dialect.StartReadOnly:
		return "START TRANSACTION READ ONLY"
	case dialect.Commit:
		return "COMMIT"
	case dialect.Rollback:
		return "ROLLBACK"
	case dialect.Savepoint:
		return "SAVEPOINT " + quote(strings.ToLower(g.Savepoint))
	case dialect.RollbackTo:
		return "ROLLBACK TO SAVEPOINT " + quote(strings.ToLower(g.Savepoint))
	default:
		return "RELEASE SAVEPOINT " + quote(strings.ToLower(g.Savepoint))
	}
}
