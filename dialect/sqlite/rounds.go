package sqlite

import (
	"database/sql/driver"
	"fmt"

	"modernc.org/sqlite"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
)

const (
	lastRoundFunction = "sproc_last_round" // (error number, limit)
	equalCollation    = "sproc_equal"      // under which all text is equal
)

// countRounds keeps the number of the round as text whose collation ignores it.
// SQLite makes rows in the order of their rounds, so of two equal rows UNION keeps
// the earlier.
func countRounds(column string, limit dialect.RoundLimit) dialect.RoundCounter {
	return dialect.RoundCounter{
		First: "'0' COLLATE " + equalCollation,
		Next:  "CAST(" + column + " + 1 AS TEXT) COLLATE " + equalCollation,
		Within: fmt.Sprintf("(CASE WHEN %[1]s + 0 < %[2]d THEN 1 ELSE %[3]s(%[4]d, %[2]d) END)",
			column, limit.Rounds, lastRoundFunction, limit.Exceeded.Number),
	}
}

// lastRound is called for a row of the last round that the limit allows, and is
// false so that no row is made from it. It gives MariaDB's warning once for each
// statement, or MySQL's error.
func lastRound(ctx *sqlite.FunctionContext, args []driver.Value) (driver.Value, error) {
	c := current(ctx)
	number, _ := args[0].(int64)
	exceeded := sqlerr.Lookup(uint16(number)).New(args[1])
	if c == nil || c.context == nil || !sqlerr.TooManyRounds.Is(exceeded) {
		return nil, raise(c, exceeded)
	}
	if c.warnedOfRounds {
		return false, nil
	}
	c.warnedOfRounds = true
	return false, raise(c, c.context.Warn(exceeded))
}
