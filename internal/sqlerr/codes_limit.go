package sqlerr

// Errors of the limits that an option can raise.
var (
	OutOfMemory = define(1037, "HY001",
		"Out of memory: the variables, cursors and prepared statements of this connection hold more than %d bytes; sproc_max_memory raises the limit")
	TooManyRounds = define(1931, "HY000",
		"Query execution was interrupted. The query exceeded max_recursive_iterations = %d. The query result may be incomplete")
	RecursionAborted = define(3636, "HY000",
		"Recursive query aborted after more than %d iterations. Try increasing @@cte_max_recursion_depth to a larger value.")
)

// Errors of a backend's own limits.
var (
	TooManyJoined  = define(1116, "HY000", "Too many tables")
	TooManyColumns = define(1117, "HY000", "Too many columns")
)
