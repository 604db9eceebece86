package dialect

import (
	"context"
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// OwnCollation returns the name of our own collation, under which a backend compares
// text exactly as MySQL does under c: sproc_general_ci, sproc_0900_ai_ci and so on.
// Columns made from MySQL's DDL have these. Each backend provides them in its own way,
// and may quote, qualify or lengthen the names.
func OwnCollation(c value.Collation) string { return ownCollations[c] }

const ownPrefix = "sproc"

var ownCollations = func() (names [value.Exact + 1]string) {
	for c := range names {
		names[c] = ownPrefix + strings.TrimPrefix(value.Collation(c).String(), "utf8mb4")
	}
	return names
}()

// WhichCollation returns the collation that a backend's name stands for, if it is one
// of ours, and otherwise [value.DefaultCollation].
func WhichCollation(name string) value.Collation {
	name = strings.TrimPrefix(name[strings.LastIndex(name, ".")+1:], `"`)
	for c := value.GeneralCI; c <= value.Exact && strings.HasPrefix(name, ownPrefix); c++ {
		if strings.HasPrefix(name, ownCollations[c]) {
			return c
		}
	}
	return value.DefaultCollation
}

// IsOwnCollation reports whether a backend's name of a collation is one of ours.
func IsOwnCollation(name string) bool { return WhichCollation(name) != value.DefaultCollation }

// A SchemaCollator is a [Conn] whose schemas have default collations.
type SchemaCollator interface {
	// SchemaCollation returns the collation that the new tables and programs of a
	// schema take. It is [value.DefaultCollation] if the schema was given none, or
	// does not exist.
	SchemaCollation(ctx context.Context, schema string) (value.Collation, error)
}

// A LiteralMatcher is a [Speller] that has a better way than [Speller.Key] to compare
// some text with a literal.
type LiteralMatcher interface {
	// MatchLiteral returns an expression that is 1 if x equals text, 0 if not, and NULL if x is.
	MatchLiteral(x Operand, text string) (string, bool)
}
