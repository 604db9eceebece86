package transfer

import (
	"github.com/sproc/sproc/internal/value"
)

// Same reports whether p and q have the same definition and settings.
func (p *Program) Same(q *Program) bool {
	a, b := *p, *q
	a.Err, b.Err = nil, nil
	return a == b
}

// Rewrite replaces p's definition by what edit makes of it. The mode is that in which it is read.
func (p *Program) Rewrite(edit func(text string, mode value.Mode) string) {
	mode, _ := value.ParseMode(p.mode) // an invalid mode is reported when CopyTo sets it
	p.definition = edit(p.definition, mode)
}
