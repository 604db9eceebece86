package sqlerr

// MySQL 8's errors about regular expressions.
var (
	RegexpArgument      = define(3685, "HY000", "Illegal argument to a regular expression.")
	RegexpIndex         = define(3686, "HY000", "Index out of bounds in regular expression search.")
	RegexpSyntax        = define(3688, "HY000", "Syntax error in regular expression on line %d, character %d.")
	RegexpEscape        = define(3689, "HY000", "Unrecognized escape sequence in regular expression.")
	RegexpUnimplemented = define(3690, "HY000", "The regular expression contains a feature that is not implemented in this library version.")
	RegexpParentheses   = define(3691, "HY000", "Mismatched parenthesis in regular expression.")
	RegexpInterval      = define(3692, "HY000", "Incorrect description of a {min,max} interval.")
	RegexpMaxBelowMin   = define(3693, "HY000", "The maximum is less than the minimum in a {min,max} interval.")
	RegexpBackReference = define(3694, "HY000", "Invalid back-reference in regular expression.")
	RegexpLookBehind    = define(3695, "HY000", "The look-behind assertion exceeds the limit in regular expression.")
	RegexpBracket       = define(3696, "HY000", "The regular expression contains an unclosed bracket expression.")
	RegexpRange         = define(3697, "HY000", "The regular expression contains an [x-y] character range where x comes after y.")
	RegexpTimeout       = define(3699, "HY000", "Timeout exceeded in regular expression match.")
	RegexpTooBig        = define(3700, "HY000", "The regular expression pattern exceeds limits on size or complexity.")
	RegexpGroupName     = define(3887, "HY000", "A capture group has an invalid name.")
	RegexpFlag          = define(3900, "HY000", "Invalid match mode flag in regular expression.")
	RegexpNumberTooBig  = define(4007, "HY000", "Decimal number in regular expression is too large.")
	CharsetMismatch     = define(3995, "HY000", "Character set '%s' cannot be used in conjunction with '%s' in call to %s.")
)

// MySQL 8's errors about bit operations on binary strings.
var (
	BitOperandSizes   = define(3513, "HY000", "Binary operands of bitwise operators must be of equal length")
	BitAggregateWidth = define(3514, "HY000", "Aggregate bitwise functions cannot accept arguments longer than 511 bytes; consider using the SUBSTRING() function")
)
