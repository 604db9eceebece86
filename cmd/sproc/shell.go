package main

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/cmd/sproc/internal/script"
	"github.com/sproc/sproc/internal/sqlerr"
)

const shellHelp = `A statement ends with ; and may span lines. DELIMITER changes that, though a
routine's body is read whole without it too. One that ends with \G shows each
column on a line of its own.

  source FILE   run a script
  help          show this text
  exit          leave, as do quit and Ctrl-D

Ctrl-C discards what has been typed, or cancels the statement that is running.`

func (a *app) shellCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "shell", Short: "Type MySQL statements", Long: "Type MySQL statements.\n\n" + shellHelp, Args: cobra.NoArgs}
	flags := addSessionFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		r, err := a.newRunner(flags)
		if err != nil {
			return err
		}
		if err := r.connect(cmd.Context()); err != nil {
			return err
		}
		defer func() { closeInto(r.session, &err) }()
		s := &shell{runner: r, out: console.Writer{Writer: a.stdout}, prompter: console.NewPrompter(a.stdin, a.stdout, "shell")}
		defer closeInto(s.prompter, &err)
		return s.loop(cmd.Context())
	}
	return cmd
}

// A shell runs statements as they are typed.
type shell struct {
	*runner
	out      console.Writer
	prompter *console.Prompter
	reader   *script.Reader
	typed    []string // the lines typed so far of the current statement
}

func (s *shell) loop(ctx context.Context) error {
	interactive := console.IsTerminal(s.stdin)
	if interactive {
		s.out.Printf("sproc %s on %s. Type help for help.\n", version(), s.address.Backend)
	}
	s.reader = script.NewLineReader("", func() (string, error) { return s.readLine(ctx) }, s.session.Options())
	for {
		statement, err := s.reader.Next()
		switch s.saveHistory(); {
		case errors.Is(err, io.EOF) && s.failed && !interactive:
			return errReported
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, console.ErrAborted):
			s.reader.Discard()
		case errors.As(err, new(*script.Failure)):
			s.report(err)
			s.failed = true
		case err != nil:
			return err
		default:
			s.runAction(ctx, func(ctx context.Context) error { return s.runTimed(ctx, statement) })
		}
	}
}

// readLine prompts for the next line of SQL, and obeys the shell's own commands.
func (s *shell) readLine(ctx context.Context) (string, error) {
	pending, prompt := s.reader.Pending(), "    -> "
	if !pending {
		s.saveHistory()
		prompt = "sproc> "
	}
	line, err := s.prompter.Prompt(prompt)
	if errors.Is(err, io.EOF) && pending && console.IsTerminal(s.stdin) {
		err = console.ErrAborted // Ctrl-D must not run half a statement
	}
	if err != nil {
		return "", err
	}
	s.typed = append(s.typed, strings.TrimSpace(line))
	if pending {
		return line + "\n", nil
	}
	switch word, file, _ := strings.Cut(strings.Trim(line, "; \t"), " "); strings.ToLower(word) {
	case "exit", "quit", `\q`:
		return "", io.EOF
	case "help", `\h`:
		s.out.Printf("%s\n", shellHelp)
	case "source", `\.`:
		s.runAction(ctx, func(ctx context.Context) error { return s.source(ctx, strings.TrimSpace(file)) })
	default:
		return line + "\n", nil
	}
	return "\n", nil
}

// saveHistory adds the typed statement to the history. Its lines are joined,
// unless one may have a comment, which would then swallow the lines after it.
func (s *shell) saveHistory() {
	if !slices.ContainsFunc(s.typed, func(line string) bool { return strings.Contains(line, "--") || strings.Contains(line, "#") }) {
		s.typed = []string{strings.Join(s.typed, " ")}
	}
	for _, entry := range s.typed {
		s.prompter.AddHistory(entry)
	}
	s.typed = nil
}

// runAction runs an action that Ctrl-C can cancel, and reports its failure. It
// reconnects if the action lost the connection.
func (s *shell) runAction(parent context.Context, action func(context.Context) error) {
	ctx, stop := interruptible(parent)
	defer stop()
	if err := action(ctx); err != nil {
		s.report(err)
		if s.failed = true; sqlerr.Fatal(err) {
			s.reconnect(parent)
		}
	}
	s.reader.Options = s.session.Options()
}

// reconnect replaces the session if its connection is lost. Cancelling a
// statement can have that effect.
func (s *shell) reconnect(ctx context.Context) {
	lost := s.session
	if _, err := lost.ExecContext(ctx, "SHOW TABLES LIKE ''"); !sqlerr.Fatal(err) {
		return
	}
	if err := s.connect(ctx); err != nil {
		s.report(err)
		return
	}
	_ = lost.Close() // it is broken already
	s.stderr.Printf("Connected anew: variables, temporary tables and any open transaction are gone.\n")
}

func (s *shell) source(ctx context.Context, file string) error {
	if file == "" || file == stdinArgument {
		return errors.New("source takes the name of a file")
	}
	inputs, err := s.inputs([]string{file}, nil)
	if err != nil {
		return err
	}
	return s.runScript(ctx, inputs[0])
}

func (s *shell) runTimed(ctx context.Context, statement *script.Statement) error {
	start := time.Now()
	o, err := s.run(ctx, statement)
	if err != nil {
		return err
	}
	summary := "OK, " + count(max(o.affected, 0), "row") + " affected"
	if o.sets > 0 {
		summary = count(o.rows, "row")
	}
	s.stderr.Printf("%s (%.3f s)\n", summary, time.Since(start).Seconds())
	return nil
}
