package console

import (
	"fmt"
	"io"
	"time"
)

// Progress shows first after progressDelay, and then every progressInterval.
const (
	progressDelay    = time.Second
	progressInterval = 200 * time.Millisecond
)

// A Progress is a reader that shows on one line of a terminal how much has been
// read.
type Progress struct {
	in         io.Reader
	terminal   Writer
	size, done int64
	due        time.Time
	shown      bool
}

// NewProgress returns a reader of in, whose size is 0 if it is unknown.
func NewProgress(in io.Reader, size int64, terminal io.Writer) *Progress {
	return &Progress{in: in, terminal: Writer{terminal}, size: size, due: time.Now().Add(progressDelay)}
}

func (p *Progress) Read(b []byte) (int, error) {
	n, err := p.in.Read(b)
	p.done += int64(n)
	return n, err
}

// Show updates the line on the terminal, unless the next update is not yet due.
func (p *Progress) Show(line int, now time.Time) {
	if now.Before(p.due) {
		return
	}
	share := ""
	if p.size > 0 {
		share = fmt.Sprintf(" (%d%%)", 100*p.done/p.size)
	}
	p.terminal.Printf("\rline %d, %.1f MB%s\x1b[K", line, float64(p.done)/1e6, share)
	p.due, p.shown = now.Add(progressInterval), true
}

// Clear erases the line, so that other output can follow. p may be nil.
func (p *Progress) Clear() {
	if p != nil && p.shown {
		p.terminal.Printf("\r\x1b[K")
		p.shown = false
	}
}
