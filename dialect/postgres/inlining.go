package postgres

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.Inliner = (*conn)(nil)

// Inlining implements [dialect.Inliner]. Native SQL is sent in the application's
// encoding, which may lack the letters that a function or a sort key spells.
func (c *conn) Inlining(_ value.Mode, native bool) (dialect.Inlining, bool) {
	return dialect.Inlining{ComputesText: true, AnyCollation: true, SeeksOuterRanges: true}, !native || c.ToClient() == nil
}
