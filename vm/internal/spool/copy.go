package spool

import "github.com/sproc/sproc/dialect"

// CopyTo sends the columns and the rows to a sink.
func (r *Rows) CopyTo(sink dialect.Sink) error {
	if err := sink.Start(r.Columns); err != nil {
		return err
	}
	for i := range r.Len() {
		row, err := r.At(i)
		if err != nil {
			return err
		}
		if err := sink.Row(row); err != nil {
			return err
		}
	}
	return nil
}
