package main

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"regexp"
	"strings"

	"github.com/sproc/sproc/internal/value"
	"github.com/spf13/cobra"
)

// A compatFlag is the value of --compat.
type compatFlag struct{ chosen *value.Compat }

func addCompat(cmd *cobra.Command, otherwise string) *compatFlag {
	f := new(compatFlag)
	cmd.Flags().Var(f, "compat", "give the answers of `SERVER`: mysql8 or mariadb (default "+otherwise+")")
	return f
}

func (f *compatFlag) Type() string { return "string" }

func (f *compatFlag) String() string {
	if f.chosen == nil {
		return ""
	}
	return f.chosen.String()
}

func (f *compatFlag) Set(text string) error {
	f.chosen = new(value.MariaDB)
	return f.chosen.UnmarshalText([]byte(text))
}

// compatOfDumps returns the choice that suits the first dump among the inputs, and
// says so. It returns nil if none of them names the server that it is from.
func (a *app) compatOfDumps(ctx context.Context, inputs []input) (*value.Compat, error) {
	for i := range inputs {
		header, err := inputs[i].peekHeader(ctx)
		if err != nil {
			return nil, err
		}
		if m := serverVersion.FindStringSubmatch(header); m != nil {
			return a.compatOfServer(m[1], inputs[i].name+" is a dump of"), nil
		}
	}
	return nil, nil //nolint:nilnil // there is none
}

// serverVersion matches the line in which mysqldump, phpMyAdmin and others name the server.
var serverVersion = regexp.MustCompile(`(?m)^(?:--|#) Server version:?\s+(\d\S*)`)

// compatOfServer returns the choice that suits a server, and says so.
func (a *app) compatOfServer(version, source string) *value.Compat {
	compat := value.CompatOf(version)
	if beforeJSON.MatchString(version) {
		compat = value.MariaDB
	}
	a.stderr.Printf("sproc: using --compat %v, as %s server version %s\n", compat, source, version)
	return &compat
}

// beforeJSON matches the versions of MySQL before 5.7, to which MariaDB is nearer.
var beforeJSON = regexp.MustCompile(`^([34]\.|5\.[0-6]\.)`)

// peekHeader returns the comments at the start of a script. The input opens as before.
func (in *input) peekHeader(ctx context.Context) (string, error) {
	const mostLines = 30
	file, err := in.open(ctx)
	if err != nil {
		return "", err
	}
	rest := bufio.NewReader(file)
	var header bytes.Buffer
	for range mostLines {
		// It must not wait for more than a line from a terminal or a pipe.
		if next, err := rest.Peek(1); err != nil || !strings.Contains("-#/\r\n\xef", string(next)) {
			break
		}
		line, _ := rest.ReadSlice('\n') // reading on will meet any error again
		header.Write(line)
	}
	text := header.String()
	if in.size > 0 { // a file, of which there may be too many to keep open
		return text, file.Close()
	}
	in.open = func(context.Context) (io.ReadCloser, error) {
		return struct {
			io.Reader
			io.Closer
		}{io.MultiReader(&header, rest), file}, nil
	}
	return text, nil
}
