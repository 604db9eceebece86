package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
)

// An input is a script to run: a file, standard input, or the text of an -e flag.
type input struct {
	name string
	size int64 // 0 if it is unknown
	open func(ctx context.Context) (io.ReadCloser, error)
}

const (
	stdinArgument = "-"
	stdinName     = "<stdin>"
)

func addExecute(cmd *cobra.Command) *[]string {
	return cmd.Flags().StringArrayP("execute", "e", nil, "run `SQL` after the files; may be repeated")
}

// inputs returns the scripts of the files, followed by those of the texts. It
// fails if a file is missing, so that no script runs in that case.
func (a *app) inputs(files, texts []string) ([]input, error) {
	if len(files)+len(texts) == 0 {
		return nil, usageError{errors.New("name a script, or - for standard input")}
	}
	var list []input
	for _, name := range files {
		if name == stdinArgument {
			list = append(list, input{name: stdinName, open: a.openStdin})
			continue
		}
		info, err := os.Stat(name)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, errors.Unwrap(err))
		}
		if info.IsDir() {
			return nil, fmt.Errorf("%s is a directory: name the scripts in it", name)
		}
		list = append(list, input{name, info.Size(), func(context.Context) (io.ReadCloser, error) { return os.Open(name) }})
	}
	for _, text := range texts {
		list = append(list, input{name: "<execute>", open: func(context.Context) (io.ReadCloser, error) {
			return io.NopCloser(strings.NewReader(text)), nil
		}})
	}
	return list, nil
}

// openStdin returns a reader of standard input that stops waiting when ctx ends.
func (a *app) openStdin(ctx context.Context) (io.ReadCloser, error) {
	r, w := io.Pipe()
	stop := context.AfterFunc(ctx, func() { w.CloseWithError(ctx.Err()) })
	go func() {
		defer stop()
		_, err := io.Copy(w, a.stdin)
		w.CloseWithError(err)
	}()
	return r, nil
}
