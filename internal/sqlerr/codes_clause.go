package sqlerr

// Errors about the clauses that came with MySQL 8.
var (
	UnknownLockedTable = define(3568, "HY000", "Unresolved table name `%s` in locking clause.")
	TableLockedTwice   = define(3569, "HY000", "Table `%s` appears in multiple locking clauses.")
	IntervalOfNonDate  = define(3589, "HY000", "Window '<unnamed window>' with RANGE frame has ORDER BY expression of numeric type, INTERVAL bound value not allowed.")
	IntervalOfRows     = define(3596, "HY000", "Window '<unnamed window>': INTERVAL can only be used with RANGE frames.")
	GroupingOfNonKey   = define(3602, "HY000", "Argument #%d of GROUPING function is not in GROUP BY")
	EmptyValuesRow     = define(3942, "HY000", "Each row of a VALUES clause must have at least one column, unless when used as source in an INSERT statement.")
	DefaultInValuesRow = define(3943, "HY000", "A VALUES clause cannot use DEFAULT values, unless used as a source in an INSERT statement.")
)
