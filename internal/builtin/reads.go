package builtin

import "slices"

func isAmong(name string, groups ...[]Func) bool {
	return slices.ContainsFunc(groups, func(group []Func) bool {
		return slices.ContainsFunc(group, func(f Func) bool { return f.Name == name })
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
