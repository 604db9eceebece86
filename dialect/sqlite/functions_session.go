package sqlite

import (
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// An outsider is the session of a statement that is not ours, but reaches our
// functions through a view or a default. It has a clock and nothing else.
type outsider struct{}

var errOutsider = sqlerr.NotSupported.New("a function of the session in a statement that it does not run")

func (outsider) Now() time.Time                              { return time.Now() }
func (outsider) LastInsertID() uint64                        { return 0 }
func (outsider) SetLastInsertID(uint64)                      {}
func (outsider) RowCount() int64                             { return -1 }
func (outsider) FoundRows() int64                            { return 0 }
func (outsider) Database() (string, error)                   { return "", errOutsider }
func (outsider) User() (string, error)                       { return "", errOutsider }
func (outsider) ConnectionID() (uint64, error)               { return 0, errOutsider }
func (outsider) Version() (string, error)                    { return "", errOutsider }
func (outsider) Sleep(time.Duration) error                   { return errOutsider }
func (outsider) GetLock(string, time.Duration) (bool, error) { return false, errOutsider }
func (outsider) ReleaseLock(string) (value.Value, error)     { return value.Null, errOutsider }
func (outsider) LockHolder(string) (value.Value, error)      { return value.Null, errOutsider }
