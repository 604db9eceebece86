package dialect

import (
	"context"

	"github.com/sproc/sproc/internal/sqlerr"
)

// A RoundLimit bounds the rounds of a recursive WITH. It is exceeded when round
// number Rounds still adds rows. The zero value sets no limit.
type RoundLimit struct {
	Rounds int64
	// Exceeded is the condition to raise. MariaDB's is a warning that comes with
	// the rows so far, and a backend that cannot warn raises it as an error.
	Exceeded sqlerr.Code
}

// A RoundCounter spells a column that holds the round in which each row of a
// recursive WITH was added. UNION finds all of its values equal, so that it
// removes the same duplicates with the column as without.
type RoundCounter struct {
	// First is the column's value in the rows that the recursion starts from.
	First string
	// Next is its value in a row that is made from the current one.
	Next string
	// Within is the condition that rows may be made from the current one.
	// Otherwise it raises the limit's condition.
	Within string
}

// A LimitedView is the source of a view that has a recursive WITH or a GROUP_CONCAT.
// The stored definition sets them no limits, since other clients read it too, and
// each of our connections has limits of its own.
type LimitedView interface {
	// Subquery returns what a query reads in place of the view, under the limits of env.
	Subquery(ctx context.Context, env Env, view *Table) (string, error)
}
