package script

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"unicode"
	"unicode/utf16"
)

// A file yields the lines of a stream. It converts UTF-16 to UTF-8, and leaves
// the bytes of any other encoding as they are.
type file struct {
	in    *bufio.Reader
	order binary.ByteOrder // of UTF-16, or nil
	// unicode is set if the first bytes show a Unicode encoding. SET NAMES then has
	// no effect on how the file is read.
	unicode bool
	started bool
}

var (
	errUTF32      = errors.New("the file is UTF-32: save it as UTF-8")
	errCompressed = errors.New("the file is compressed: unpack it, or pipe it in")
	errUTF16      = errors.New("the file is UTF-16, but has a broken character here")
)

// detectEncoding finds the encoding from the first bytes. A script starts with
// ASCII, so UTF-16 can be recognised even without a byte-order mark.
func (f *file) detectEncoding() error {
	if _, err := f.in.Peek(2); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	head, _ := f.in.Peek(min(f.in.Buffered(), 4)) // asking for more than is buffered could block on a pipe
	starts := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	switch {
	case len(head) < 2:
	case starts("\x00\x00") || len(head) == 4 && head[2] == 0 && head[3] == 0:
		return errUTF32
	case starts("\x1f\x8b") || starts("PK\x03\x04") || starts("\x28\xb5\x2f\xfd"):
		return errCompressed
	case starts("\xff\xfe") || head[1] == 0:
		f.order = binary.LittleEndian
	case starts("\xfe\xff") || head[0] == 0:
		f.order = binary.BigEndian
	}
	f.unicode = f.order != nil || starts(byteOrderMark)
	return nil
}

func (f *file) next() (line string, err error) {
	first := !f.started
	if f.started = true; first {
		if err := f.detectEncoding(); err != nil {
			return "", err
		}
	}
	if f.order != nil {
		line, err = f.nextUTF16()
	} else {
		line, err = f.in.ReadString('\n')
	}
	if line == "" || !errors.Is(err, io.EOF) {
		return line, err
	}
	if first && strings.Contains(line, "\r") { // the only line ending is CR
		*f = file{in: bufio.NewReader(strings.NewReader(strings.ReplaceAll(line, "\r", "\n"))), unicode: f.unicode, started: true}
		return f.next()
	}
	return strings.TrimSuffix(line, endOfFileMark), nil
}

func (f *file) nextUTF16() (string, error) {
	var line strings.Builder
	for {
		r, err := f.unit()
		if err == nil && utf16.IsSurrogate(r) {
			low, _ := f.unit() // a missing second half fails to decode, like a wrong one
			if r = utf16.DecodeRune(r, low); r == unicode.ReplacementChar {
				err = errUTF16
			}
		}
		if err != nil {
			return line.String(), err
		}
		if line.WriteRune(r); r == '\n' {
			return line.String(), nil
		}
	}
}

func (f *file) unit() (rune, error) {
	b, err := f.in.Peek(2)
	if len(b) == 1 && errors.Is(err, io.EOF) {
		return 0, errUTF16
	}
	if err != nil {
		return 0, err
	}
	r := rune(f.order.Uint16(b))
	_, err = f.in.Discard(2)
	return r, err
}

const (
	byteOrderMark = "\ufeff"
	endOfFileMark = "\x1a" // which DOS tools append
)

// A window feeds lines to a splitter one at a time, and keeps those from the
// start of the current statement on. Offsets count from the start of the script.
type window struct {
	next   func() (string, error)
	err    error
	text   []byte
	base   int   // the offset of text
	starts []int // the offset of each line in text
	first  int   // the number of the first of them
	served int   // the offset up to which the splitter has read
}

func (w *window) Read(p []byte) (int, error) {
	for w.served == w.base+len(w.text) {
		var line string
		if w.err == nil {
			line, w.err = w.next()
		}
		if w.err != nil {
			return 0, w.err
		}
		line = strings.TrimPrefix(line, byteOrderMark) // on any line, because the script may be several files joined
		if text, ok := strings.CutSuffix(line, "\r\n"); ok {
			line = text + "\n"
		}
		w.starts, w.text = append(w.starts, w.served), append(w.text, line...)
	}
	n := copy(p, w.text[w.served-w.base:])
	w.served += n
	return n, nil
}

// find returns the offset of text, which is known to start on the given line and
// not before the offset from.
func (w *window) find(text string, line, from int) int {
	from = max(from, w.starts[line-w.first])
	return from + max(0, bytes.Index(w.text[from-w.base:], []byte(text)))
}

func (w *window) slice(start, end int) string { return string(w.text[start-w.base : end-w.base]) }

// advance discards the lines before the given one.
func (w *window) advance(line int) {
	w.starts, w.first = w.starts[line-w.first:], line
	w.text, w.base = w.text[w.starts[0]-w.base:], w.starts[0]
}
