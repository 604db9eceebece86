package wire

import (
	"slices"
	"unsafe"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// maxPrefetched bounds the bytes of the rows that one prefetch keeps.
const maxPrefetched = 4 << 20

// A Keeper keeps the rows of the reads of one prefetch, as far as they are of use.
type Keeper struct {
	bytes   int
	dropped map[*dialect.Read]bool
}

// Keep adds a copy of row to the rows of r.
func (k *Keeper) Keep(r *dialect.Read, row []value.Value) {
	if k.dropped[r] {
		return
	}
	size := 0
	for _, v := range row {
		size += int(unsafe.Sizeof(v)) + len(v.Held())
	}
	if k.bytes += size; r.Single && r.Rows != nil || k.bytes > maxPrefetched {
		k.Drop(r)
		return
	}
	r.Rows, r.Bytes = append(r.Rows, slices.Clone(row)), r.Bytes+size
}

// Drop sees to it that r stays unanswered.
func (k *Keeper) Drop(r *dialect.Read) {
	if r.Rows = nil; k.dropped == nil {
		k.dropped = map[*dialect.Read]bool{}
	}
	k.dropped[r] = true
}

// Finish says that all of r's rows have come.
func (k *Keeper) Finish(r *dialect.Read) { r.Answered = !k.dropped[r] }
