package render

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
)

// maxBuffered is how many bytes of rows a rowBuffer keeps in memory.
const maxBuffered = 4 << 20

// A rowBuffer keeps rows so that they can be read a second time. All but the
// latest go to a temporary file, so its memory is bounded. It must be closed.
type rowBuffer struct {
	memory   []byte // each cell as its kind, the length of its text, and the text
	file     *os.File
	unlinked bool
	err      error // the first failure to write, which replay returns
}

func (b *rowBuffer) add(row []cell) {
	for _, c := range row {
		b.memory = binary.AppendUvarint(append(b.memory, byte(c.kind)), uint64(len(c.text)))
		b.memory = append(b.memory, c.text...)
	}
	if len(b.memory) < maxBuffered {
		return
	}
	if b.err == nil {
		b.err = b.spill()
	}
	b.memory = b.memory[:0]
}

func (b *rowBuffer) spill() (err error) {
	if b.file == nil {
		if b.file, err = os.CreateTemp("", "sproc-table-"); err != nil {
			return err
		}
		// Where an open file can be removed, not even a crash leaves it behind.
		b.unlinked = os.Remove(b.file.Name()) == nil
	}
	_, err = b.file.Write(b.memory)
	return err
}

// replay calls visit with each of the rows, which have width cells.
func (b *rowBuffer) replay(width int, visit func(row []cell)) error {
	if b.err != nil {
		return fmt.Errorf("spilling rows to disk: %w", b.err)
	}
	var all io.Reader = bytes.NewReader(b.memory)
	if b.file != nil {
		if _, err := b.file.Seek(0, io.SeekStart); err != nil {
			return err
		}
		all = io.MultiReader(b.file, all)
	}
	in, row := bufio.NewReader(all), make([]cell, width)
	for {
		if _, err := in.Peek(1); errors.Is(err, io.EOF) {
			return nil
		}
		for i := range row {
			var err error
			if row[i], err = readCell(in); err != nil {
				return fmt.Errorf("reading spilled rows: %w", err)
			}
		}
		visit(row)
	}
}

func readCell(in *bufio.Reader) (cell, error) {
	kind, err := in.ReadByte()
	if err != nil {
		return cell{}, err
	}
	length, err := binary.ReadUvarint(in)
	if err != nil {
		return cell{}, err
	}
	text := make([]byte, length)
	_, err = io.ReadFull(in, text)
	return cell{cellKind(kind), string(text)}, err
}

func (b *rowBuffer) close() error {
	if b.file == nil {
		return nil
	}
	err := b.file.Close()
	if !b.unlinked {
		err = errors.Join(err, os.Remove(b.file.Name()))
	}
	return err
}
