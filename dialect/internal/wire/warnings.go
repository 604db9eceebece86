package wire

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
)

// A WarningList collects the warnings of DDL for a backend that keeps none
// itself.
type WarningList struct{ list []dialect.Warning }

// Warnings implements [dialect.Runner].
func (n *WarningList) Warnings(context.Context) ([]dialect.Warning, error) { return n.list, nil }

// Warn adds a warning.
func (n *WarningList) Warn(e *sqlerr.Error) { n.add("Warning", e) }

// Note adds a note.
func (n *WarningList) Note(e *sqlerr.Error) { n.add("Note", e) }

func (n *WarningList) add(level string, e *sqlerr.Error) {
	n.list = append(n.list, dialect.Warning{Level: level, Number: e.Number, Message: e.Message})
}

// Clear forgets the warnings.
func (n *WarningList) Clear() { n.list = nil }
