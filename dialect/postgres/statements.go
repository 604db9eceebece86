package postgres

import (
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/sproc/sproc/dialect/internal/wire"
)

// maxStatements is how many statements a connection keeps prepared.
const maxStatements = 256

// A source is what a statement is prepared from, and its key in the cache.
type source struct {
	sql string
	// expected, if not zero, turns sql into an assertion: the statement fails
	// unless the parameter with this number equals the value of sql, followed by
	// the session's identity.
	expected int
}

// changed is the text that a failed assertion casts to an integer. That raises
// an error, whose message quotes the text.
const changed = "sproc: a cached value has changed"

func (s source) text() string {
	if s.expected == 0 {
		return s.sql
	}
	return "SELECT (CASE WHEN (" + s.sql + ")::text || " + identity + " = $" + strconv.Itoa(s.expected) +
		"::text THEN '0' ELSE '" + changed + "' END)::int"
}

// A statement is a named prepared statement.
type statement struct {
	source      source
	name        string
	description *pgconn.StatementDescription // nil until the server has parsed it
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
func (s *statements) forget(names []string) {
	if len(names) == 0 {
		s.Purge()
	}
	for _, name := range names {
		for _, from := range s.Keys() {
			if strings.Contains(fold(from.sql), fold(storedName(name))) {
				s.Remove(from)
			}
		}
	}
}
