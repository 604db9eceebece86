package migrate

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/internal/value"
)

// A checksum stands for some rows in any order. It is the sum of their digests, in which a
// row that comes twice does not cancel itself.
type checksum struct {
	rows int64
	sum  uint64
}

func (c checksum) String() string {
	return fmt.Sprintf("%s, checksum %016x", console.Count(c.rows, "row"), c.sum)
}

func (c *checksum) add(digest uint64) {
	c.rows++
	c.sum += digest
}

// A digester computes the digests of rows. They are the same in every process.
type digester struct{ buffer []byte }

func (d *digester) digest(row ...value.Value) uint64 {
	b := d.buffer[:0]
	for _, v := range row {
		start := len(b)
		switch kind := v.Kind(); {
		case kind == value.KindNull:
		case kind.IsInteger():
			b = binary.LittleEndian.AppendUint64(b, v.Uint64())
		case kind == value.KindDouble && v.Float64() == 0: // SQL cannot tell -0 from 0
			b = binary.LittleEndian.AppendUint64(b, 0)
		case kind == value.KindDouble: // its text may lack digits
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v.Float64()))
		default:
			b = v.AppendText(b)
		}
		b = append(binary.LittleEndian.AppendUint32(b, uint32(len(b)-start)), byte(v.Kind()))
	}
	d.buffer = b
	sum := sha256.Sum256(b)
	return binary.LittleEndian.Uint64(sum[:])
}

// A scanner passes each row of a table to a function, which must not keep its slice.
type scanner func(each func(row []value.Value) error) error

func (scan scanner) checksum() (c checksum, err error) {
	var d digester
	err = scan(func(row []value.Value) error {
		c.add(d.digest(row...))
		return nil
	})
	return c, err
}

// buckets is how many parts a table is divided into, of which findDifference holds one in memory.
const buckets = 1 << 14

// findDifference returns an error that names a row of the source which the target lacks or has
// otherwise. It divides the rows by their keys, and then compares those of a bucket that differs.
func (l *layout) findDifference(source, target scanner) error {
	var d digester
	var key []value.Value
	keyDigest := func(row []value.Value) uint64 {
		if l.key == nil {
			return d.digest(row[:l.stored]...)
		}
		key = key[:0]
		for _, i := range l.key {
			key = append(key, row[i])
		}
		return d.digest(key...)
	}
	balance := make([]uint64, buckets)
	weigh := func(sign uint64) func([]value.Value) error {
		return func(row []value.Value) error {
			balance[keyDigest(row)%buckets] += sign * d.digest(row...)
			return nil
		}
	}
	if err := errors.Join(source(weigh(1)), target(weigh(math.MaxUint64))); err != nil {
		return err
	}
	bucket := slices.IndexFunc(balance, func(sum uint64) bool { return sum != 0 })
	arrived := map[uint64][]uint64{} // the digest of each column, by that of the key
	err := target(func(row []value.Value) error {
		if k := keyDigest(row); int(k%buckets) == bucket {
			arrived[k] = make([]uint64, len(row))
			for i, v := range row {
				arrived[k][i] = d.digest(v)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	var n int64
	return source(func(row []value.Value) error {
		k := keyDigest(row)
		if n++; int(k%buckets) != bucket {
			return nil
		}
		if arrived[k] == nil {
			return fmt.Errorf("%s: it did not arrive as it is", l.identify(row, n))
		}
		for i, v := range row {
			if d.digest(v) != arrived[k][i] {
				return fmt.Errorf("%s: the column %s has %s in the source, and another value in the target", l.identify(row, n), l.columns[i].Name, spell(v))
			}
		}
		return nil
	})
}
