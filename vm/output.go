package vm

import (
	"errors"
	"fmt"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/spool"
)

// Limits on the result sets of one statement, which wait in the client.
const (
	maxResultSets   = 100_000
	maxResultMemory = 256 << 20
	// Beyond evictAbove bytes in memory, up to maxEvicted large sets move to files.
	evictAbove = 32 << 20
	maxEvicted = 256
)

// Results are the result sets of a statement, in order. They must be closed.
type Results struct {
	Sets            []*spool.Rows
	memory, evicted int // of the sets before the last
}

// Start implements dialect.Sink.
func (r *Results) Start(columns []value.Column) error {
	if len(columns) == 0 {
		return nil
	}
	if n := len(r.Sets); n > 0 {
		last := r.Sets[n-1]
		if r.memory > evictAbove && r.evicted < maxEvicted && last.Large() {
			r.evicted++
			if err := last.Evict(); err != nil {
				return err
			}
		}
		if r.memory += last.Memory(); n == maxResultSets || r.memory > maxResultMemory {
			return sqlerr.NotSupported.New(fmt.Sprintf("more than %d result sets from one statement, or %d MiB of small ones", maxResultSets, maxResultMemory>>20))
		}
	}
	r.Sets = append(r.Sets, &spool.Rows{Columns: columns})
	return nil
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
