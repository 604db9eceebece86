package sqlerr

// Errors of running programs.
var (
	TooManyRows            = define(1172, "42000", "Result consisted of more than one row")
	WrongArguments         = define(1210, "HY000", "Incorrect arguments to %s")
	WrongVariableType      = define(1232, "42000", "Incorrect argument type to variable '%s'")
	VariableScope          = define(1238, "HY000", "Variable '%s' is a %s variable")
	UnknownPrepared        = define(1243, "HY000", "Unknown prepared statement handler (%s) given to %s")
	NotPreparable          = define(1295, "HY000", "This command is not supported in the prepared statement protocol yet")
	ArgumentCount          = define(1318, "42000", "Incorrect number of arguments for %s %s; expected %d, got %d")
	NoReturn               = define(1321, "2F005", "FUNCTION %s ended without RETURN")
	CursorOpen             = define(1325, "24000", "Cursor is already open")
	CursorNotOpen          = define(1326, "24000", "Cursor is not open")
	FetchCount             = define(1328, "HY000", "Incorrect number of FETCH variables")
	NoData                 = define(1329, "02000", "No data - zero rows fetched, selected, or processed")
	CaseNotFound           = define(1339, "20000", "Case not found for CASE statement")
	NotAVariable           = define(1414, "42000", "OUT or INOUT argument %d for routine %s is not a variable or NEW pseudo-variable in BEFORE trigger")
	TableInUse             = define(1442, "HY000", "Can't update table '%s' in stored function/trigger because it is already used by statement which invoked this stored function/trigger")
	RecursivePrepared      = define(1444, "HY000", "The prepared statement contains a stored routine call that refers to that same statement")
	NoRecursion            = define(1424, "HY000", "Recursive stored functions and triggers are not allowed")
	RecursionLimit         = define(1456, "HY000", "Recursive limit %d (as set by the max_sp_recursion_depth variable) was exceeded for routine %s")
	TooManyPrepared        = define(1461, "42000", "Can't create more than max_prepared_stmt_count statements (current value: %d)")
	SignalWarning          = define(1642, "01000", "Unhandled user-defined warning condition")
	SignalNotFound         = define(1643, "02000", "Unhandled user-defined not found condition")
	SignalException        = define(1644, "HY000", "Unhandled user-defined exception condition")
	ResignalWithoutHandler = define(1645, "0K000", "RESIGNAL when handler not active")
	ItemTruncated          = define(1647, "HY000", "Data truncated for condition item '%s'")
	ItemTooLong            = define(1648, "HY000", "Data too long for condition item '%s'")
	InvalidConditionNumber = define(1758, "35000", "Invalid condition number")
	StackedWithoutHandler  = define(3004, "0Z002", "GET STACKED DIAGNOSTICS when handler not active")
	IllegalTypes           = define(4078, "HY000", "Illegal parameter data types %s and %s for operation '%s'")
	IllegalType            = define(4079, "HY000", "Illegal parameter data type %s for operation '%s'")
)

// Errors of the catalog and of the statements that change it.
var (
	TableNotLockedForWrite = define(1099, "HY000", "Table '%s' was locked with a READ lock and can't be updated")
	TableTooYoung          = define(1412, "HY000", "Table definition has changed, please retry transaction")
	TransactionInProgress  = define(1568, "25001", "Transaction characteristics can't be changed while a transaction is in progress")
	TableNotLocked         = define(1100, "HY000", "Table '%s' was not locked with LOCK TABLES")
	NoExternal             = define(1127, "HY000", "Can't find the Go function '%s' for routine %s")
	AlreadyExists          = define(1304, "42000", "%s %s already exists")
	TriggerExists          = define(1359, "HY000", "Trigger '%s' already exists")
	NoSuchTrigger          = define(1360, "HY000", "Trigger does not exist")
	TriggerOnView          = define(1361, "HY000", "Trigger's '%s' is view or temporary table")
	RoutineDenied          = define(1370, "42000", "%s command denied to user '%s' for routine '%s'")
	NoSuchGrant            = define(1403, "42000", "There is no such grant defined for user '%s' on routine '%s'")
	TriggerSchema          = define(1435, "HY000", "Trigger in wrong schema")
	Unreadable             = define(1457, "HY000", "Failed to load %s %s, whose row in sproc_proc is corrupt: %s")
	EventExists            = define(1537, "HY000", "Event '%s' already exists")
	NoSuchEvent            = define(1539, "HY000", "Unknown event '%s'")
	BadInterval            = define(1542, "HY000", "INTERVAL is either not positive or too big")
	EndsBeforeStarts       = define(1543, "HY000", "ENDS is either invalid or before STARTS")
	EventPastDisabled      = define(1544, "HY000", "Event execution time is in the past. Event has been disabled")
	SameEventName          = define(1551, "HY000", "Same old and new event name")
	NameOfBuiltin          = define(1585, "HY000", "This function '%s' has the same name as a native function")
	EventPastDropped       = define(1588, "HY000", "Event execution time is in the past and ON COMPLETION NOT PRESERVE is set. The event was dropped immediately after creation")
	EventPastUnchanged     = define(1589, "HY000", "Event execution time is in the past and ON COMPLETION NOT PRESERVE is set. The event was not changed. Specify a time in the future")
	HasDependents          = define(3730, "HY000", "Cannot drop %s %s, which %s %s calls")
	NoReferencedTrigger    = define(4031, "HY000", "Referenced trigger '%s' for the given action time and event type does not exist")
)

// Errors of descriptors, which MySQL lacks. They have the numbers of its
// nearest errors and the SQLSTATEs of the standard.
var (
	UnknownDescriptor = Code{1243, "33000", "Unknown descriptor '%s'"}
	DescriptorIndex   = Code{1210, "07009", "Descriptor '%s' has no item %d"}
)
