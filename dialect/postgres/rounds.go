package postgres

import (
	"strconv"

	"github.com/sproc/sproc/dialect"
)

// countRounds counts round n as the interval of n days less 24n hours. All of
// these equal zero, and hash alike, but each keeps its days. The hours overflow
// after a hundred million rounds, so a higher limit is taken as none.
//
// SQL cannot raise a warning here, so the limit is always an error.
func countRounds(column string, limit dialect.RoundLimit) dialect.RoundCounter {
	const countable = 100_000_000
	if limit.Rounds > countable {
		return dialect.RoundCounter{First: "0", Next: "0", Within: "TRUE"}
	}
	return dialect.RoundCounter{
		First: "make_interval()",
		Next:  "(" + column + " + make_interval(days => 1, hours => -24))",
		Within: "(CASE WHEN date_part('day', " + column + ") < " + strconv.FormatInt(limit.Rounds, 10) +
			" THEN TRUE ELSE " + spellFailure(limit.Exceeded.New(limit.Rounds), column) + " END)",
	}
}
