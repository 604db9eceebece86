package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/tree"
)

func mapped[T, U any](list []T, f func(T) U) []U {
	out := make([]U, len(list))
	for i, item := range list {
		out[i] = f(item)
	}
	return out
}

func commas(list []string) string { return strings.Join(list, ", ") }

// clause returns a keyword and its list, or nothing if the list is empty.
func clause(keyword, separator string, list []string) string {
	if len(list) == 0 {
		return ""
	}
	return " " + keyword + " " + strings.Join(list, separator)
}

// textIf returns text if wanted is set, and otherwise nothing.
func textIf(text string, wanted bool) string {
	if wanted {
		return text
	}
	return ""
}

func joined(conds []string, operator string) string {
	if len(conds) == 1 {
		return conds[0]
	}
	return "(" + strings.Join(conds, " "+operator+" ") + ")"
}

func qualified(n *tree.Column) string {
	return strings.Join(slices.DeleteFunc([]string{n.Schema, n.Table, n.Name}, func(part string) bool { return part == "" }), ".")
}
