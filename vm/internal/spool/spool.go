// Package spool holds a result set of any size in bounded memory.
//
// Cursors, and result sets that wait for their reader, must be read to the end
// before the connection can send anything else. Rows are packed in blocks, and
// blocks beyond a budget go to a temporary file.
package spool

import (
	"fmt"
	"sort"
	"unsafe"

	"github.com/sproc/sproc/internal/value"
)

const (
	blockSize    = 64 << 10 // bytes of unpacked values in a block
	worthAFile   = 512 << 10
	memoryBudget = 16 << 20 // bytes of packed blocks kept in memory
)

// Rows is a result set, filled as a dialect.Sink and then read in any order.
// The zero value is empty. It must be closed.
type Rows struct {
	Columns []value.Column

	count    int
	tail     []value.Value // the rows after the last block
	tailSize int

	blocks   []block
	inMemory int
	file     *file

	loaded   *block
	unpacked []value.Value // of loaded
}

// A block is a run of packed rows, in data or else in the file.
type block struct {
	first, end int // row numbers
	data       []byte
	offset     int64
	size       int
}

// Start sets the columns.
func (r *Rows) Start(columns []value.Column) error {
	r.Columns = columns
	return nil
}

// Row appends a copy of row.
func (r *Rows) Row(row []value.Value) error {
	r.tail = append(r.tail, row...)
	r.count++
	for _, v := range row {
		r.tailSize += int(unsafe.Sizeof(v))
		if v.Kind().IsText() {
			r.tailSize += len(v.Text())
		}
	}
	if r.tailSize < blockSize {
		return nil
	}
	packed := r.tail
	r.pack()
	clear(packed) // or it would keep their text in memory
	if r.inMemory <= memoryBudget {
		return nil
	}
	return r.spill(&r.blocks[len(r.blocks)-1])
}

// Len returns the number of rows.
func (r *Rows) Len() int { return r.count }

// At returns row i, which is valid until the next call.
func (r *Rows) At(i int) ([]value.Value, error) {
	width := len(r.Columns)
	if first := r.packedRows(); i >= first {
		return r.tail[(i-first)*width:][:width:width], nil
	}
	if b := r.loaded; b == nil || i < b.first || i >= b.end {
		b = &r.blocks[sort.Search(len(r.blocks), func(k int) bool { return r.blocks[k].end > i })]
		if err := r.load(b); err != nil {
			return nil, fmt.Errorf("reading spilled rows: %w", err)
		}
	}
	return r.unpacked[(i-r.loaded.first)*width:][:width:width], nil
}

// Memory returns about how many bytes the rows take in memory.
func (r *Rows) Memory() int {
	if r.loaded == nil {
		return r.inMemory + r.tailSize
	}
	return r.inMemory + r.tailSize + max(r.loaded.size, blockSize)
}

// HasFile reports whether any rows are in a file.
func (r *Rows) HasFile() bool { return r.file != nil }

// Large reports whether the rows are worth a file of their own.
func (r *Rows) Large() bool { return r.Memory() >= worthAFile }

// Evict moves all the rows to the file. If r has none yet, it shares that of
// beside, which may be nil. The row that At last returned stays valid.
func (r *Rows) Evict(beside *Rows) error {
	if r.file == nil && beside != nil && beside.file != nil {
		r.file = beside.file
		r.file.users++
	}
	if len(r.tail) > 0 {
		r.pack()
	}
	r.tail, r.loaded, r.unpacked = nil, nil, nil
	for i := range r.blocks {
		if err := r.spill(&r.blocks[i]); err != nil {
			return err
		}
	}
	return nil
}

// Close discards the rows and their file, and leaves r empty.
func (r *Rows) Close() error {
	file := r.file
	*r = Rows{}
	if file == nil {
		return nil
	}
	return file.release()
}

func (r *Rows) packedRows() int {
	if len(r.blocks) == 0 {
		return 0
	}
	return r.blocks[len(r.blocks)-1].end
}

// pack makes a block of the tail.
func (r *Rows) pack() {
	data := make([]byte, 0, r.tailSize/4)
	for _, v := range r.tail {
		data = v.AppendEncode(data)
	}
	r.blocks = append(r.blocks, block{first: r.packedRows(), end: r.count, data: data, size: len(data)})
	r.inMemory += cap(data)
	r.tail, r.tailSize = r.tail[:0], 0
}

// spill moves a block to the file, unless it is there.
func (r *Rows) spill(b *block) (err error) {
	if b.data == nil {
		return nil
	}
	if r.file == nil {
		if r.file, err = newFile(); err != nil {
			return fmt.Errorf("spilling rows to disk: %w", err)
		}
	}
	if b.offset, err = r.file.append(b.data); err != nil {
		return fmt.Errorf("spilling rows to disk: %w", err)
	}
	r.inMemory -= cap(b.data)
	b.data = nil
	return nil
}

func (r *Rows) load(b *block) error {
	data := b.data
	if data == nil {
		data = make([]byte, b.size)
		if _, err := r.file.ReadAt(data, b.offset); err != nil {
			return err
		}
	}
	r.loaded, r.unpacked = nil, r.unpacked[:0]
	for len(data) > 0 {
		v, rest, err := value.Decode(data)
		if err != nil {
			return err
		}
		r.unpacked, data = append(r.unpacked, v), rest
	}
	r.loaded = b
	return nil
}
