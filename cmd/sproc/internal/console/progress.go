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

// A Line is a line of a terminal that says how far some work has got.
type Line struct {
	terminal Writer
	due      time.Time
	shown    bool
}

// NewLine returns a line for work that starts now.
func NewLine(terminal io.Writer) *Line {
	return &Line{terminal: Writer{terminal}, due: time.Now().Add(progressDelay)}
}

// Update rewrites the line, unless the next update is not yet due.
func (l *Line) Update(now time.Time, format string, args ...any) {
	if !now.Before(l.due) {
		l.Set(format, args...)
		l.due = now.Add(progressInterval)
	}
}

// Set rewrites the line at once.
func (l *Line) Set(format string, args ...any) {
	l.terminal.Printf("\r"+format+"\x1b[K", args...)
	l.shown = true
}

// Clear erases the line, so that other output can follow.
func (l *Line) Clear() {
	if l.shown {
		l.terminal.Printf("\r\x1b[K")
		l.shown = false
	}
}

// A Progress is a reader that shows on one line of a terminal how much has been
// read.
type Progress struct {
	in         io.Reader
	line       *Line
	size, done int64
}

// NewProgress returns a reader of in, whose size is 0 if it is unknown.
func NewProgress(in io.Reader, size int64, terminal io.Writer) *Progress {
	return &Progress{in: in, line: NewLine(terminal), size: size}
}

func (p *Progress) Read(b []byte) (int, error) {
	n, err := p.in.Read(b)
	p.done += int64(n)
	return n, err
}

// Show updates the line on the terminal, unless the next update is not yet due.
func (p *Progress) Show(line int, now time.Time) {
	p.line.Update(now, "line %d, %.1f MB%s", line, float64(p.done)/1e6, Share(p.done, p.size))
}

// Clear erases the line, so that other output can follow. p may be nil.
func (p *Progress) Clear() {
	if p != nil {
		p.line.Clear()
	}
}

// Share spells how much of the whole is done, after a space. It is empty if the whole is 0.
func Share(done, whole int64) string {
	if whole == 0 {
		return ""
	}
	return fmt.Sprintf(" (%d%%)", min(100*done/whole, 100))
}

// Count returns a number with its noun, such as "1 row" or "2 rows".
func Count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
