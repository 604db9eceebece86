package sqlerr

// Errors about the attributes of keys and columns that came with MySQL 8.
var (
	InvisiblePrimaryKey   = define(3522, "HY000", "A primary key index cannot be invisible")
	IndexOnDocument       = define(3753, "HY000", "Cannot create a functional index on a function that returns a JSON or GEOMETRY value.")
	IndexOnAutoIncrement  = define(3754, "HY000", "Functional index '%s' cannot refer to an auto-increment column.")
	FunctionalPrimaryKey  = define(3756, "HY000", "The primary key cannot be a functional index")
	IndexOnVaryingValue   = define(3758, "HY000", "Expression of functional index '%s' contains a disallowed function.")
	FunctionalFullText    = define(3759, "HY000", "Fulltext functional index is not supported.")
	FunctionalSpatial     = define(3760, "HY000", "Spatial functional index is not supported.")
	FunctionalColumn      = define(3762, "HY000", "Functional index on a column is not supported. Consider using a regular index instead.")
	NoSuchCheck           = define(3821, "HY000", "Check constraint '%s' is not found in the table.")
	ColumnOfFunctionalKey = define(3837, "HY000", "Column '%s' has a functional index dependency and cannot be dropped or renamed.")
	// NoVisibleColumn has a number that MariaDB gives to another error.
	NoVisibleColumn = Code{4028, "HY000", "A table must have at least one visible column."}
)
