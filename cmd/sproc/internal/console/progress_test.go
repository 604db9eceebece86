package console

import (
	"io"
	"strings"
	"testing"
	"time"
)

func TestProgress(t *testing.T) {
	var terminal strings.Builder
	p := NewProgress(strings.NewReader(strings.Repeat("x", 1_500_000)), 6_000_000, &terminal)
	p.Show(1, time.Time{})
	p.Clear()
	if _, err := io.Copy(io.Discard, p); err != nil {
		t.Fatal(err)
	}
	later := time.Now().Add(progressDelay)
	p.Show(42, later)
	p.Show(43, later)
	p.Clear()
	if got, want := terminal.String(), "\rline 42, 1.5 MB (25%)\x1b[K\r\x1b[K"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
