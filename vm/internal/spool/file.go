package spool

import (
	"errors"
	"os"
)

// A file is a temporary file that holds the blocks of one or more result sets.
type file struct {
	*os.File
	size     int64
	users    int
	unlinked bool
}

func newFile() (*file, error) {
	f, err := os.CreateTemp("", "sproc-rows-")
	if err != nil {
		return nil, err
	}
	// Where an open file can be removed, not even a crash leaves it behind.
	return &file{File: f, users: 1, unlinked: os.Remove(f.Name()) == nil}, nil
}

// append writes data at the end, and returns where it starts.
func (f *file) append(data []byte) (offset int64, err error) {
	offset = f.size
	if _, err = f.WriteAt(data, offset); err == nil {
		f.size += int64(len(data))
	}
	return offset, err
}

// release removes the file once its last user has released it.
func (f *file) release() error {
	if f.users--; f.users > 0 {
		return nil
	}
	err := f.Close()
	if !f.unlinked {
		err = errors.Join(err, os.Remove(f.Name()))
	}
	return err
}
