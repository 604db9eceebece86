package sqlerr

// Errors about data types.
var (
	BadColumnSpecifier  = define(1063, "42000", "Incorrect column specifier for column '%s'")
	LengthTooBig        = define(1074, "42000", "Column length too big for column '%s' (max = %d); use BLOB or TEXT instead")
	TooManyMembers      = define(1097, "HY000", "Too many strings for column %s and SET")
	UnknownCharset      = define(1115, "42000", "Unknown character set: '%s'")
	CollationMismatch   = define(1253, "42000", "COLLATION '%s' is not valid for CHARACTER SET '%s'")
	CollationMix        = define(1267, "HY000", "Illegal mix of collations (%s,%s) and (%s,%s) for operation 'comparison'")
	UnknownCollation    = define(1273, "HY000", "Unknown collation: '%s'")
	DuplicateMember     = define(1291, "HY000", "Column '%s' has duplicated value '%s' in %s")
	IllegalValue        = define(1367, "22007", "Illegal %s '%s' value found during parsing")
	BlobDefault         = define(1101, "42000", "BLOB, TEXT, GEOMETRY or JSON column '%s' can't have a default value")
	ScaleTooBig         = define(1425, "42000", "Too big scale specified for '%s'. Maximum is %d")
	PrecisionTooBig     = define(1426, "42000", "Too big precision specified for '%s'. Maximum is %d")
	ScaleAbovePrecision = define(1427, "42000", "For float(M,D), double(M,D) or decimal(M,D), M must be >= D (column '%s')")
	WidthTooBig         = define(1439, "42000", "Display width out of range for '%s' (max = %d)")
	UnknownType         = define(4161, "HY000", "Unknown data type: '%s'")
)

// Errors about values that do not fit or cannot be computed.
var (
	BadVariableValue = define(1231, "42000", "Variable '%s' can't be set to the value of '%s'")
	OutOfRange       = define(1264, "22003", "Out of range value for column '%s' at row %d")
	DataTruncated    = define(1265, "01000", "Data truncated for column '%s' at row %d")
	TruncatedValue   = define(1292, "22007", "Truncated incorrect %s value: '%.128s'")
	UnknownTimeZone  = define(1298, "HY000", "Unknown or incorrect time zone: '%s'")
	InvalidString    = define(1300, "HY000", "Invalid %s character string: '%.64s'")
	ResultTooLarge   = define(1301, "HY000", "Result of %s() was larger than the limit on a value (%d bytes)")
	DivisionByZero   = define(1365, "22012", "Division by 0")
	IncorrectValue   = define(1366, "22007", "Incorrect %s value: '%.128s' for column '%s' at row %d")
	DataTooLong      = define(1406, "22001", "Data too long for column '%s' at row %d")
	BadLiteral       = define(1525, "HY000", "Incorrect %s value: '%.128s'")
	NumericOverflow  = define(1690, "22003", "%s value is out of range in '%s'")
	CastOverflow     = define(1916, "22003", "Got overflow when converting '%.128s' to %s. Value truncated")
)

// Errors of built-in functions.
var (
	BadRegexp        = define(1139, "42000", "Regex error '%s'")
	BadFunctionValue = define(1411, "HY000", "Incorrect %s value: '%.128s' for function %s")
	DateOverflow     = define(1441, "22008", "Datetime function: %s field overflow")
	BadBase64        = define(1958, "HY000", "Bad base64 data")
	JSONEnded        = define(4037, "HY000", "Unexpected end of JSON text in argument %d to function '%s'")
	JSONSyntax       = define(4038, "HY000", "Syntax error in JSON text in argument %d to function '%s' at position %d")
	JSONTooDeep      = define(4040, "HY000", "Limit of %d on JSON nested structures depth is reached in argument %d to function '%s'")
	JSONPathSyntax   = define(4042, "HY000", "Syntax error in JSON path in argument %d to function '%s'")
	JSONPathWildcard = define(4044, "HY000", "Wildcards or range in JSON path not allowed in argument %d to function '%s'")
	JSONOneOrAll     = define(4046, "HY000", "Argument 2 to function '%s' must be \"one\" or \"all\"")
)
