package sqlerr

// Errors about what a write names.
var (
	UnknownTableIn     = define(1109, "42S02", "Unknown table '%s' in %s")
	ColumnTwice        = define(1110, "42000", "Column '%s' specified twice")
	UnsafeUpdate       = define(1175, "HY000", "You are using safe update mode and you tried to update a table without a WHERE that uses a KEY column")
	NotUpdatable       = define(1288, "HY000", "The target table %s of the %s is not updatable")
	ColumnNotUpdatable = define(1348, "HY000", "Column '%s' is not updatable")
	NotInsertable      = define(1471, "HY000", "The target table %s of the INSERT is not insertable-into")
	GeneratedIgnored   = define(1906, "HY000", "The value specified for generated column '%s' in table '%s' has been ignored")
)
