package syntax

import (
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

// Options say how text is read.
type Options struct {
	Mode value.Mode
	// Collation is that of the text variables that name none: the database's.
	Collation value.Collation
	// Flavour is the backend's. DIALECT NATIVE bodies are scanned by its rules,
	// and a statement outside a stored program may use its placeholders.
	Flavour scan.Flavour
	// AllNative reads all SQL statements as DIALECT NATIVE would.
	AllNative bool
}
