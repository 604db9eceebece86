package sqlerr

import (
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// Errors are raised in MariaDB's terms, unless only MySQL has them or a MySQL server
// sent them. Code that tests for an error relies on that. Once an error becomes a
// condition that a program can see, it is restated in the terms that the program expects.

// A standing says whether an error may still be restated.
type standing uint8

const (
	asRaised standing = iota
	settled
	settledForMySQL
)

// A wording is how one server words an error. Each {name} in its message stands for a
// part that varies, and is filled from the other wording or from the error's details.
type wording struct {
	number  uint16
	state   string // or empty to keep the error's
	message string
}

// A restatement is an error that the two servers number or word differently.
type restatement struct {
	mariaDB, mySQL wording
	// needs, if set, is the detail that tells this case from others of MariaDB's error.
	needs string
	// oneWay is set if MySQL's wording does not lead back to MariaDB's.
	oneWay bool
}

var hole = regexp.MustCompile(`\{\w+\}`)

// patterns has the expression that matches each message of the table.
var patterns = sync.OnceValue(func() map[string]*regexp.Regexp {
	m := map[string]*regexp.Regexp{}
	for _, r := range restatements {
		for _, message := range [...]string{r.mariaDB.message, r.mySQL.message} {
			expr, parts := "(?s)^", hole.Split(message, -1)
			for i, name := range hole.FindAllString(message, -1) {
				name = strings.Trim(name, "{}")
				part := ".*"
				if name == "name" { // which has no qualifier
					part = `[^.']*`
				}
				expr += regexp.QuoteMeta(parts[i]) + "(?P<" + name + ">" + part + ")"
			}
			m[message] = regexp.MustCompile(expr + regexp.QuoteMeta(parts[len(parts)-1]) + "$")
		}
	}
	return m
})

// reword changes e from one wording to another, if it has the first.
func (e *Error) reword(from, to wording) {
	if e.Number != from.number {
		return
	}
	pattern := patterns()[from.message]
	match := pattern.FindStringSubmatch(e.Message)
	if match == nil {
		return
	}
	if e.Number = to.number; to.state != "" {
		e.SQLState = to.state
	}
	e.Message = hole.ReplaceAllStringFunc(to.message, func(name string) string {
		name = strings.Trim(name, "{}")
		if i := pattern.SubexpIndex(name); i >= 0 {
			return match[i]
		}
		if detail, ok := e.items[name]; ok {
			return detail
		}
		return "?"
	})
}

// InMySQLTerms returns e as MySQL 8 would have raised it, unless e is settled.
func InMySQLTerms(e *Error) *Error {
	if e.standing != asRaised || e.Public != nil {
		return e
	}
	restated := *e
	restated.standing = settledForMySQL
	for _, r := range restatements {
		if r.needs == "" || e.items[r.needs] != "" {
			restated.reword(r.mariaDB, r.mySQL)
		}
	}
	return &restated
}

// InMariaDBTerms returns an error of a MySQL server as MariaDB would have raised it, unless e is settled.
func InMariaDBTerms(e *Error) *Error {
	if e.standing != asRaised || e.Public != nil {
		return e
	}
	restated := *e
	restated.standing = settled
	for _, r := range restatements {
		if !r.oneWay {
			restated.reword(r.mySQL, r.mariaDB)
		}
	}
	return &restated
}

// Settled returns e such that it is never restated, as that of a SIGNAL must not be.
func Settled(e *Error) *Error {
	if e.standing != asRaised {
		return e
	}
	c := *e
	c.standing = settled
	return &c
}

// The details of an error that only MySQL's wording has.
const (
	DetailSchema     = "schema"     // the default one
	DetailTable      = "table"      // that was being written or dropped
	DetailChild      = "child"      // the table that has a foreign key
	DetailParent     = "parent"     // the missing table that a foreign key refers to
	DetailUnindexed  = "unindexed"  // the table that lacks the index for a foreign key
	DetailConstraint = "constraint" // its name
	DetailColumn     = "column"     // its name
	DetailClause     = "clause"     // as MySQL calls it
	DetailPosition   = "position"   // of an expression in its clause, from 1
	DetailDrop       = "drop"       // set if the statement drops a table
	DetailNoWait     = "nowait"     // set if it has NOWAIT
)

// With gives e a detail, unless it has that already, and returns e.
func (e *Error) With(detail, text string) *Error {
	if _, has := e.items[detail]; !has && text != "" {
		SetItem(e, detail, text)
	}
	return e
}

// InClause gives e the details of the nth expression of a clause, from 1.
func (e *Error) InClause(clause string, n int) *Error {
	return e.With(DetailClause, clause).With(DetailPosition, strconv.Itoa(n))
}

// origin returns the CLASS_ORIGIN or SUBCLASS_ORIGIN that MySQL gives a condition of its own.
func (e *Error) origin(subclass bool) string {
	if e.SQLState != "" && strings.ContainsRune("01234ABCDEFGH", rune(e.SQLState[0])) || subclass && strings.HasSuffix(e.SQLState, "000") {
		return "ISO 9075"
	}
	return "MySQL"
}
