package dialect

import "github.com/sproc/sproc/internal/value"

// An Inliner is a [Conn] whose queries are the faster for having stored functions
// inlined, because its backend cannot call the client.
type Inliner interface {
	// Inlining says what can be inlined now into a query of some sql_mode, or into
	// one in native SQL. It reports false if nothing can, and sends nothing.
	Inlining(mode value.Mode, native bool) (Inlining, bool)
}

// An Inlining says how a server treats the expression that a function has become.
type Inlining struct {
	// ComputesText is set if literals and casts have the collation that they have in
	// the function, whatever the application has chosen for its connection.
	ComputesText bool
	// AnyCollation is set if a cast can also give text any other collation, as a variable has it.
	AnyCollation bool
	// SeeksOuterRanges is set if a subquery can search an index for a range whose ends
	// come from the outer row.
	SeeksOuterRanges bool
	// CachesSubqueries is set if the answer of a subquery is used again for an outer row
	// whose text is merely equal under its collation, unless the subquery calls RAND.
	CachesSubqueries bool
}
