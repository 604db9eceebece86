package wire

import (
	"context"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
)

// Notes collects the warnings of DDL for a backend that has none of its own.
type Notes struct{ list []dialect.Warning }

// Warnings implements [dialect.Conn].
func (n *Notes) Warnings(context.Context) ([]dialect.Warning, error) { return n.list, nil }

// Warn adds a warning.
func (n *Notes) Warn(e *sqlerr.Error) { n.add("Warning", e) }

// Note adds a note.
func (n *Notes) Note(e *sqlerr.Error) { n.add("Note", e) }

func (n *Notes) add(level string, e *sqlerr.Error) {
	n.list = append(n.list, dialect.Warning{Level: level, Number: e.Number, Message: e.Message})
}

// Clear forgets the warnings.
func (n *Notes) Clear() { n.list = nil }

// Quoted returns text as a string literal of standard SQL.
func Quoted(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// Poll calls try, ever less often, until it succeeds or wait has passed. A
// negative wait has no end.
func Poll(ctx context.Context, wait time.Duration, try func() (bool, error)) (bool, error) {
	const longestPause = 50 * time.Millisecond
	start := time.Now()
	for pause := time.Millisecond; ; pause = min(2*pause, longestPause) {
		if ok, err := try(); ok || err != nil || wait >= 0 && time.Since(start) >= wait {
			return ok, err
		}
		select {
		case <-ctx.Done():
			return false, Interrupted(ctx)
		case <-time.After(pause):
		}
	}
}
