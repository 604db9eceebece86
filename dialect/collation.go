package dialect

import (
	"context"
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// Our own collations, under which a backend compares text exactly as MySQL does,
// trailing spaces included. Columns made from MySQL's DDL have them. Each backend
// provides them in its own way, and may quote, qualify or lengthen these names.
const (
	GeneralCollation = "sproc_general_ci"
	BinCollation     = "sproc_bin"
)

// OwnCollation returns the name of ours for a collation of MySQL's.
func OwnCollation(c value.Collation) string {
	if c == value.Exact {
		return BinCollation
	}
	return GeneralCollation
}

// WhichCollation returns [GeneralCollation] or [BinCollation] if a backend's name
// of a collation stands for one of them, and otherwise "".
func WhichCollation(name string) string {
	name = strings.TrimPrefix(name[strings.LastIndex(name, ".")+1:], `"`)
	for _, own := range [...]string{GeneralCollation, BinCollation} {
		if strings.HasPrefix(name, own) {
			return own
		}
	}
	return ""
}

// IsOwnCollation reports whether a backend's name of a collation is one of ours.
func IsOwnCollation(name string) bool { return WhichCollation(name) != "" }

// A SchemaCollator is a [Conn] whose schemas have default collations.
type SchemaCollator interface {
	// SchemaCollation returns the collation that the new tables and programs of a
	// schema take. A schema that does not exist has the default one.
	SchemaCollation(ctx context.Context, schema string) (value.Collation, error)
}

// A LiteralMatcher is a [Speller] that has a better way than [Speller.Key] to compare
// some text with a literal.
type LiteralMatcher interface {
	// MatchLiteral returns an expression that is 1 if x equals text, 0 if not, and NULL if x is.
	MatchLiteral(x Operand, text string) (string, bool)
}
