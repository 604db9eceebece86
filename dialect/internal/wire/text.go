package wire

import (
	"strconv"
	"strings"
)

// Quoted returns text as a string literal of standard SQL.
func Quoted(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// Expand replaces $1 to $9 in a template of SQL by the arguments.
func Expand(spelling string, args ...string) string {
	pairs := make([]string, 0, 2*len(args))
	for i, arg := range args[:min(len(args), 9)] {
		pairs = append(pairs, "$"+strconv.Itoa(i+1), arg)
	}
	return strings.NewReplacer(pairs...).Replace(spelling)
}

// Between returns the text between the first occurrence of open and the last of
// closer.
func Between(text, open, closer string) string {
	_, text, _ = strings.Cut(text, open)
	if i := strings.LastIndex(text, closer); i >= 0 {
		return text[:i]
	}
	return text
}
