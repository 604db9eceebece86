package vm

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/spool"
)

// Limits on the result sets of one statement, which wait in the client.
const (
	maxResultSets = 100_000
	// maxResultBytes bounds the sets together, apart from maxEvicted large ones.
	maxResultBytes = 256 << 20
	maxEvicted     = 256
	// Beyond evictAbove bytes in memory, sets move to a file that they share.
	evictAbove = 32 << 20
)

// Results are the result sets of a statement, in order. They must be closed.
type Results struct {
	Sets []*spool.Rows

	// These describe the sets before the last.
	bytes, exempt int
	evicted       *spool.Rows // the last that moved to a file
}

// Start implements dialect.Sink.
func (r *Results) Start(columns []value.Column) error {
	if len(columns) == 0 {
		return nil
	}
	if n := len(r.Sets); n > 0 {
		if err := r.putAway(r.Sets[n-1]); err != nil {
			return err
		}
		columns = r.shared(columns)
		if n == maxResultSets || r.bytes > maxResultBytes {
			return sqlerr.NotSupported.New(fmt.Sprintf("more than %d result sets from one statement, or %d MiB of small ones", maxResultSets, maxResultBytes>>20))
		}
	}
	r.Sets = append(r.Sets, &spool.Rows{Columns: columns})
	return nil
}

// putAway counts a set that is complete, and moves it to the file if memory is short.
func (r *Results) putAway(set *spool.Rows) error {
	short := r.bytes > evictAbove
	if short && r.exempt < maxEvicted && set.Large() {
		r.exempt++
	} else {
		r.bytes += set.Memory()
	}
	if !short {
		return nil
	}
	err := set.Evict(r.evicted)
	if set.HasFile() {
		r.evicted = set
	}
	return err
}

// shared returns the equal columns of a recent set, if there is one. A loop sends
// the same few again and again, and they often take more memory than its rows.
func (r *Results) shared(columns []value.Column) []value.Column {
	const recent = 16
	for _, set := range slices.Backward(r.Sets[max(len(r.Sets)-recent, 0):]) {
		if slices.Equal(set.Columns, columns) {
			return set.Columns
		}
	}
	return columns
}

// Row implements dialect.Sink.
func (r *Results) Row(row []value.Value) error {
	if len(row) == 0 {
		return nil
	}
	return r.Sets[len(r.Sets)-1].Row(row)
}

// Close discards the result sets.
func (r *Results) Close() error { return r.keep(0) }

func (r *Results) keep(n int) (err error) {
	for _, set := range r.Sets[n:] {
		err = errors.Join(err, set.Close())
	}
	r.Sets = r.Sets[:n]
	return err
}

// toClient lets produce send result sets to the application. A statement that
// fails sends none.
func (ip *interpreter) toClient(f *frame, produce func(dialect.Sink) error) error {
	if f.within != "" {
		return resultSetRefused(f)
	}
	if ip.request.Output == nil {
		return produce(new(header))
	}
	before := len(ip.request.Output.Sets)
	err := produce(ip.request.Output)
	if err != nil {
		_ = ip.request.Output.keep(before) // the statement's error matters more
	}
	return err
}

func resultSetRefused(f *frame) error {
	if f.within == syntax.Trigger {
		return sqlerr.ResultSetNotAllowed.New("trigger")
	}
	return sqlerr.ResultSetNotAllowed.New("function")
}

// send gives a sink a whole result set.
func send(sink dialect.Sink, columns []value.Column, rows ...[]value.Value) error {
	err := sink.Start(columns)
	for i := 0; i < len(rows) && err == nil; i++ {
		err = sink.Row(rows[i])
	}
	return err
}

// A header is a sink that keeps the columns and discards the rows.
type header struct{ columns []value.Column }

func (h *header) Start(columns []value.Column) error {
	h.columns = columns
	return nil
}

func (h *header) Row([]value.Value) error { return nil }

// A firstRow is a sink for a query that should give one row at most.
type firstRow struct {
	header
	row     []value.Value
	found   bool
	tooMany sqlerr.Code
}

func (r *firstRow) Row(row []value.Value) error {
	if r.found {
		return r.tooMany.New()
	}
	r.row, r.found = append(r.row, row...), true
	return nil
}
