package script

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// maxDepth is how deeply files may include one another.
const maxDepth = 64

// An inclusion is a file that is read in place of a SOURCE command. As in the mysql
// client, it shares the delimiter and the variables with the script that names it.
type inclusion struct {
	*Reader
	file *os.File
}

// include starts to read a file. Like the mysql client it looks in the working folder,
// and if the file is not there, beside the script that names it.
func (r *Reader) include(name string) error {
	if r.depth == maxDepth {
		return fmt.Errorf("more than %d files include one another: does %s include itself?", maxDepth, name)
	}
	file, err := os.Open(name)
	if errors.Is(err, fs.ErrNotExist) && !filepath.IsAbs(name) {
		if beside, besideErr := os.Open(filepath.Join(filepath.Dir(r.name), name)); besideErr == nil {
			file, err = beside, nil
		}
	}
	if err != nil {
		return fmt.Errorf("cannot read %s: %w", name, errors.Unwrap(err))
	}
	inner := NewReader(file.Name(), file, r.Options)
	inner.variables, inner.depth = r.variables, r.depth+1
	inner.splitter.SetDelimiter(r.splitter.Delimiter())
	r.included = &inclusion{inner, file}
	return nil
}

// nextIncluded returns the next statement of the included file. If the rest of that
// file cannot be read, the SOURCE command has failed, and the script can go on after it.
func (r *Reader) nextIncluded() (*Statement, error) {
	inner := r.included
	inner.Options = r.Options
	s, err := inner.Next()
	r.Options = inner.Options
	if _, goesOn := errors.AsType[*Failure](err); err == nil || goesOn {
		return s, err
	}
	r.splitter.SetDelimiter(inner.splitter.Delimiter())
	if r.Close(); errors.Is(err, io.EOF) {
		return nil, err
	}
	return nil, &Failure{err.Error(), err}
}

// Close closes the files that the script has included and that are still being read.
func (r *Reader) Close() {
	if r.included != nil {
		r.included.Close()
		_ = r.included.file.Close() // it was only read
		r.included = nil
	}
}
