package sqlite

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
)

// FailingDefault calls a function that does not exist, which SQLite notices only in a
// statement that needs the default.
func (definer) FailingDefault(_ *dialect.Table, _ dialect.Column, _ *sqlerr.Error, note string) string {
	return "sproc_default_reads_columns(" + note + ")"
}
