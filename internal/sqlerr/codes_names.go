package sqlerr

// Errors in the names and the structure of a query.
var (
	CannotGroup         = define(1056, "42000", "Can't group on '%s'")
	DuplicateAlias      = define(1066, "42000", "Not unique table/alias: '%s'")
	NoTablesUsed        = define(1096, "HY000", "No tables used")
	GroupFunctionMisuse = define(1111, "HY000", "Invalid use of group function")
)
