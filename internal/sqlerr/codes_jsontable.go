package sqlerr

// Errors of JSON_TABLE.
var (
	JSONTableEmpty   = define(4176, "HY000", "Field '%s' can't be set for JSON_TABLE '%s'")
	JSONTableScalar  = define(4178, "HY000", "Can't store an array or an object in the scalar column '%s' of JSON_TABLE '%s'")
	JSONTableMatches = define(4179, "HY000", "Can't store multiple matches of the path in the column '%s' of JSON_TABLE '%s'")
)
