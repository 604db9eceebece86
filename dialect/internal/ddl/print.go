package ddl

import (
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// Map returns f of each item.
func Map[T, R any](items []T, f func(T) R) []R {
	results := make([]R, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}

// List prints items with commas between them.
func List[T any](items []T, spell func(T) string) string {
	return strings.Join(Map(items, spell), ", ")
}

// Members returns what an ENUM can hold: its members, and the empty string that
// stands for a bad value outside strict mode.
func Members(t value.Type) []string { return append([]string{""}, t.Members()...) }

// ByteLimit returns the most bytes that a string type holds. It reports false
// if there is nothing to check, because the type's limit counts characters or
// is beyond what any backend stores.
func ByteLimit(t value.Type) (limit int, ok bool) {
	switch t.Base {
	case value.TypeBinary, value.TypeVarBinary:
		return t.Length, t.Length >= 0
	case value.TypeChar, value.TypeVarChar:
		return 0, t.Length == 0
	case value.TypeTinyText, value.TypeTinyBlob:
		return 1<<8 - 1, true
	case value.TypeText, value.TypeBlob:
		return 1<<16 - 1, true
	case value.TypeMediumText, value.TypeMediumBlob:
		return 1<<24 - 1, true
	default:
		return 0, false
	}
}
