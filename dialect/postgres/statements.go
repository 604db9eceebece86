package postgres

import (
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
)

// maxStatements is how many statements a connection keeps prepared.
const maxStatements = 256

// A source is what a statement is prepared from, and its key in the cache.
type source struct {
	sql string
	// expected, if not empty, turns sql into an assertion: the statement fails unless
	// that is the value of sql, followed by the session's identity. It is no parameter,
	// because the server would then plan each of the first five runs.
	expected string
	pass     lockPass
}

// changed is the text that a failed assertion casts to an integer. That raises
// an error, whose message quotes the text.
const changed = "sproc: a cached value has changed"

func (s source) text() string {
	switch {
	case s.expected != "":
		return "SELECT (CASE WHEN (" + s.sql + ")::text || " + identity + " = " + stringLiteral(s.expected) + " THEN '0' ELSE '" + changed + "' END)::int"
	case s.pass.locking:
		return s.pass.text(s.sql)
	default:
		return s.sql
	}
}

// A statement is a named prepared statement.
type statement struct {
	source      source
	name        string
	description *pgconn.StatementDescription // nil until the server has parsed it
	folded      string                       // its SQL in lower case, once that has been needed
}

// statements caches the prepared statements of one connection. One that is
// evicted is deallocated at the start of the next batch.
type statements struct {
	*simplelru.LRU[source, *statement]
	serial  uint64
	closing []string
}

func newStatements() *statements {
	// The serial starts at random because a pgx pool can hand the same session
	// to one connection after another.
	s := &statements{serial: rand.Uint64()}
	s.LRU = wire.NewLRU(maxStatements, func(_ source, evicted *statement) {
		s.closing = append(s.closing, evicted.name)
	})
	return s
}

func (s *statements) add(from source) *statement {
	s.serial++
	added := &statement{source: from, name: "sproc_" + strconv.FormatUint(s.serial, 36)}
	s.Add(from, added)
	return added
}

// forget drops the statements that mention the named tables or, with no names,
// all statements. A prepared statement whose table has changed shape would fail
// at its next use, and abort its transaction.
func (s *statements) forget(names ...string) {
	if len(names) == 0 {
		s.Purge()
	}
	for _, name := range names {
		for _, prepared := range s.Values() {
			if prepared.mentions(name) {
				s.Remove(prepared.source)
			}
		}
	}
}

// forgetUnqualified drops the statements in which t's name may mean another table than t.
func (s *statements) forgetUnqualified(t *dialect.Table) {
	for _, prepared := range s.Values() {
		if prepared.mentions(t.Name.Name) && !strings.Contains(prepared.source.sql, t.SQL) {
			s.Remove(prepared.source)
		}
	}
}

// mentions reports whether a name stands in the statement, other than as part of a word.
func (s *statement) mentions(name string) bool {
	if s.folded == "" {
		s.folded = fold(s.source.sql)
	}
	name = fold(storedName(name))
	inWord := func(i int) bool {
		return 0 <= i && i < len(s.folded) && (s.folded[i] == '_' || 'a' <= s.folded[i] && s.folded[i] <= 'z')
	}
	for at := 0; at < len(s.folded); at++ {
		found := strings.Index(s.folded[at:], name)
		if found < 0 {
			break
		}
		if at += found; !inWord(at-1) && !inWord(at+len(name)) {
			return true
		}
	}
	return false
}
