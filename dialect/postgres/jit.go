package postgres

import (
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
)

// withoutJIT keeps the server from compiling a query to machine code.
var withoutJIT = pin{"jit", "off"}

// isHarmedByJIT reports whether a request is a translated query that may run a subquery for
// each row of a table, as one with an inlined function does. Its estimated cost soon makes the
// server compile it, at every run, which for our long expressions takes longer than it saves.
func isHarmedByJIT(r *dialect.Request, verb wire.Verb) bool {
	return (verb == wire.Read || verb == wire.Insert) && !r.Application && len(r.Tables) > 0 &&
		strings.Contains(r.SQL, "(SELECT ") && strings.Count(r.SQL, ` FROM "`) > 1
}
