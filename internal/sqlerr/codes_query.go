package sqlerr

// Errors about what a write names.
var (
	UnknownTableIn     = define(1109, "42S02", "Unknown table '%s' in %s")
	ColumnTwice        = define(1110, "42000", "Column '%s' specified twice")
	UnsafeUpdate       = define(1175, "HY000", "You are using safe update mode and you tried to update a table without a WHERE that uses a KEY column")
	NotUpdatable       = define(1288, "HY000", "The target table %s of the %s is not updatable")
	ColumnNotUpdatable = define(1348, "HY000", "Column '%s' is not updatable")
	NotInsertable      = define(1471, "HY000", "The target table %s of the INSERT is not insertable-into")
	KeyUpdatedTwice    = define(1706, "HY000", "Primary key/partition key update is not allowed since the table is updated both as '%s' and '%s'")
	GeneratedIgnored   = define(1906, "HY000", "The value specified for generated column '%s' in table '%s' has been ignored")
)

// Errors about the clauses of a query.
var (
	MixedAggregates       = define(1140, "42000", "Mixing of GROUP columns (MIN(),MAX(),COUNT(),...) with no GROUP columns is illegal if there is no GROUP BY clause")
	TableInUnionOrder     = define(1250, "42000", "Table '%s' from one of the SELECTs cannot be used in ORDER BY")
	GroupConcatCut        = define(1260, "HY000", "A row was cut by GROUP_CONCAT()")
	UnknownLocale         = define(1649, "HY000", "Unknown locale: '%s'")
	AggregateInUnionOrder = define(3028, "HY000", "Expression #%d of ORDER BY contains aggregate function and applies to a UNION")
	WithColumnCount       = define(4002, "HY000", "WITH column list and SELECT field list have different column counts")
	DuplicateWithName     = define(4004, "HY000", "Duplicate query name `%s` in WITH clause")
	NoAnchor              = define(4005, "HY000", "No anchors for recursive WITH element '%s'")
	IllegalRecursion      = define(4008, "HY000", "Restrictions imposed on recursive definitions are violated for table '%s'")
)

// Errors about windows.
var (
	WindowMisplaced  = define(4015, "HY000", "Window function is allowed only in SELECT list and ORDER BY clause")
	RangeNeedsOneKey = define(4019, "HY000", "RANGE-type frame requires ORDER BY clause with single sort key")
	RowsNeedInteger  = define(4020, "HY000", "Integer is required for ROWS-type frame")
	RangeNeedsNumber = define(4021, "HY000", "Numeric datatype is required for RANGE-type frame")
)
