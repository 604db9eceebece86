package state

// This file keeps the two variables that limit the rounds of a recursive WITH,
// for a backend that has neither.

import (
	"cmp"
	"math"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

const (
	mariaDBRounds = "max_recursive_iterations"
	mySQLRounds   = "cte_max_recursion_depth"

	defaultRounds = 1000
	mostRounds    = math.MaxUint32
)

func isRoundLimit(name string) bool { return name == mariaDBRounds || name == mySQLRounds }

// initialRounds is the value that both variables start with.
func (c Config) initialRounds() int64 { return min(cmp.Or(c.Rounds, defaultRounds), mostRounds) }

// RoundLimit returns the limit on a recursive WITH.
func (s *Settings) RoundLimit() dialect.RoundLimit {
	if s.conn.Values.Mode.Rules().RecursionFails {
		return dialect.RoundLimit{Rounds: s.rounds.Rounds, Exceeded: sqlerr.RecursionAborted}
	}
	return s.rounds
}

// onServer returns the name that a variable has on the backend. A server that cuts a
// recursion short has only the first of the two, which then serves for the second.
func (s *Settings) onServer(name string) string {
	if name == mySQLRounds && s.server != nil && s.conn.Values.Mode.Rules().RecursionFails && !s.server.Server().Rules().RecursionFails {
		return mariaDBRounds
	}
	return name
}

// setRounds assigns one of the variables. A program is written for one server
// or the other, so the variable that differs from its default is the one that
// counts, and the lower if both do.
func (s *Settings) setRounds(name string, v value.Value) error {
	n, err := s.inRange(name, v, 0, mostRounds)
	if err != nil {
		return err
	}
	s.assigned[name] = value.Uint(n)
	initial := s.conn.initialRounds()
	mariaDB := cmp.Or(s.assigned[mariaDBRounds], value.Int(initial)).Int64()
	mySQL := cmp.Or(s.assigned[mySQLRounds], value.Int(initial)).Int64()
	if mySQL != initial && (mariaDB == initial || mySQL < mariaDB) {
		s.rounds = dialect.RoundLimit{Rounds: mySQL, Exceeded: sqlerr.RecursionAborted}
	} else {
		s.rounds = dialect.RoundLimit{Rounds: mariaDB, Exceeded: sqlerr.TooManyRounds}
	}
	return nil
}
