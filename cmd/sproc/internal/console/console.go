// Package console talks to the person who runs the command: it prompts for
// lines, keeps their history, and shows progress.
package console

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/peterh/liner"
	"golang.org/x/term"
)

// A Writer writes messages for the user. It ignores write errors, because there
// is nowhere left to report them.
type Writer struct{ io.Writer }

// Printf writes a message.
func (w Writer) Printf(format string, args ...any) { _, _ = fmt.Fprintf(w.Writer, format, args...) }

// IsTerminal reports whether a reader or writer is a terminal.
func IsTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// ErrAborted is the error of a prompt that was left with Ctrl-C.
var ErrAborted = liner.ErrPromptAborted

// A Prompter reads lines: with editing and history on a terminal, and otherwise
// by echoing them, so that the output reads as a transcript.
type Prompter struct {
	editor  *liner.State // nil unless on a terminal
	history string
	in      *bufio.Reader
	out     Writer
}

// NewPrompter returns a prompter that keeps its history in the file name_history
// of the user's cache folder. It must be closed.
func NewPrompter(in io.Reader, out io.Writer, name string) *Prompter {
	if !IsTerminal(in) || !IsTerminal(out) {
		return &Prompter{in: bufio.NewReader(in), out: Writer{out}}
	}
	p := &Prompter{out: Writer{out}}
	if dir, err := os.UserCacheDir(); err == nil {
		p.history = filepath.Join(dir, "sproc", name+"_history")
	}
	p.editor = liner.NewLiner()
	p.editor.SetCtrlCAborts(true)
	p.editor.SetMultiLineMode(true)
	if f, err := os.Open(p.history); err == nil {
		_, _ = p.editor.ReadHistory(f) // a damaged history is no reason not to start
		_ = f.Close()
	}
	return p
}

// Prompt returns the next line, io.EOF or [ErrAborted].
func (p *Prompter) Prompt(prompt string) (string, error) {
	if p.editor != nil {
		line, err := p.editor.Prompt(prompt)
		if errors.Is(err, io.EOF) {
			p.out.Printf("\n")
		}
		return line, err
	}
	line, err := p.in.ReadString('\n')
	if err != nil && (line == "" || !errors.Is(err, io.EOF)) {
		return "", err
	}
	line = strings.TrimRight(line, "\r\n")
	p.out.Printf("%s%s\n", prompt, line)
	return line, nil
}

var confidential = regexp.MustCompile(`(?i)identified|password`)

// AddHistory adds an entry to the history, unless it may hold a password.
func (p *Prompter) AddHistory(entry string) {
	if p.editor != nil && entry != "" && !confidential.MatchString(entry) {
		p.editor.AppendHistory(entry)
	}
}

// Close restores the terminal, and saves the history if it can.
func (p *Prompter) Close() error {
	if p.editor == nil {
		return nil
	}
	if p.history != "" && os.MkdirAll(filepath.Dir(p.history), 0o700) == nil {
		if f, err := os.OpenFile(p.history, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600); err == nil {
			_, _ = p.editor.WriteHistory(f)
			_ = f.Close()
		}
	}
	return p.editor.Close()
}
