package sqlerr

// Errors that only MySQL raises.
var (
	CheckViolated       = define(3819, "HY000", "Check constraint '%s' is violated.")
	OrderAggregates     = define(3029, "HY000", "Expression #%d of ORDER BY contains aggregate function and applies to the result of a non-aggregated query")
	OrderBeyondDistinct = define(3065, "HY000",
		"Expression #%d of ORDER BY clause is not in SELECT list, references column '%s' which is not in SELECT list; this is incompatible with DISTINCT")
)
