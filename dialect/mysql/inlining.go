package mysql

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.Inliner = (*conn)(nil)

// Inlining implements [dialect.Inliner]. A server of the other product would compute
// a function by its own rules.
func (c *conn) Inlining(mode value.Mode, native bool) (dialect.Inlining, bool) {
	name, err := c.server.Collation(mode.Rules().Collation)
	return dialect.Inlining{
		ComputesText:     err == nil && mode.OwnCollation() == value.DefaultCollation && c.application.ours(native, name).collation == name,
		CachesSubqueries: true,
	}, c.server.Rules() == mode.Rules()
}
