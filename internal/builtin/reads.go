package builtin

import (
	"slices"

	"github.com/sproc/sproc/internal/value"
)

func isAmong(name string, groups ...[]Func) bool {
	return slices.ContainsFunc(groups, func(group []Func) bool {
		return slices.ContainsFunc(group, func(f Func) bool { return f.Name == PlainName(name) })
	})
}

// ReadsNumbers reports whether a function takes its arguments as numbers, so that
// an ENUM counts by its position.
func ReadsNumbers(name string) bool {
	return isAmong(name, operators, numerics) && !slices.Contains([]string{"conv", "bin", "oct"}, name)
}

// ReadsText reports whether a function takes its arguments as text, so that a
// ZEROFILL number has its zeros. Any that is a count is the same number either way.
func ReadsText(name string) bool {
	return isAmong(name, texts, searches, regexpFuncs, encodings, jsonWriters) && !slices.Contains([]string{"hex", "char", "inet_ntoa"}, name)
}

// positionTakers are the operators and functions whose digits follow those of their arguments.
var positionTakers = []string{"+", "-", "*", "/", "%", "neg", "abs", "round", "truncate", "floor", "ceiling", "sum", "avg"}

// PositionType returns the type in which a function takes an ENUM or SET, if that is not
// a plain DOUBLE. It is an integer for a column, and a DOUBLE without decimals for a variable.
func PositionType(name string, t value.Type, inVariable bool, rules *value.Rules) (value.Type, bool) {
	switch {
	case t.Base != value.TypeEnum && t.Base != value.TypeSet, !rules.ExactPositions, !slices.Contains(positionTakers, name):
		return t, false
	case inVariable:
		return value.FixedDoubleType(0), true
	default:
		return value.IntType, true
	}
}

// ReadsTimes reports whether a function takes an argument that looks like a DATETIME as one.
func ReadsTimes(name string) bool {
	return isAmong(name, dateParts, dateArithmetic) || name == "date_format" || name == "time_format"
}
