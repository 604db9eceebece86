package wire

import (
	"database/sql/driver"

	"github.com/sproc/sproc/dialect"
)

// ReadSet streams the present result set of rows, which may have further ones, into a request's sink.
func (d *Driver) ReadSet(rows driver.Rows, r *dialect.Request) error {
	r.Result = dialect.Result{}
	return d.readSet(rows, new(buffers), r, r.Columns)
}
