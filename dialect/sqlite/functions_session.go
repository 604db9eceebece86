package sqlite

import (
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A passThroughSession is the session of a pass-through statement that reaches
// our functions through a view or a default. It has a clock and nothing else.
type passThroughSession struct{}

var errPassThrough = sqlerr.NotSupported.New("a function of the session in a statement that it does not run")

func (passThroughSession) Now() time.Time                              { return time.Now() }
func (passThroughSession) LastInsertID() uint64                        { return 0 }
func (passThroughSession) SetLastInsertID(uint64)                      {}
func (passThroughSession) RowCount() int64                             { return -1 }
func (passThroughSession) FoundRows() int64                            { return 0 }
func (passThroughSession) Database() (string, error)                   { return "", errPassThrough }
func (passThroughSession) User() (string, error)                       { return "", errPassThrough }
func (passThroughSession) ConnectionID() (uint64, error)               { return 0, errPassThrough }
func (passThroughSession) Version() (string, error)                    { return "", errPassThrough }
func (passThroughSession) Sleep(time.Duration) error                   { return errPassThrough }
func (passThroughSession) GetLock(string, time.Duration) (bool, error) { return false, errPassThrough }
func (passThroughSession) ReleaseLock(string) (value.Value, error)     { return value.Null, errPassThrough }
func (passThroughSession) LockHolder(string) (value.Value, error)      { return value.Null, errPassThrough }
