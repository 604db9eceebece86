package value

import (
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
)

// A Level is the severity of a condition that is not an error.
type Level uint8

// The levels. Strict mode never turns a note into an error.
const (
	LevelWarning Level = iota
	LevelNote
)

// A Context holds the settings under which values are computed. The zero
// Context is not strict, is in UTC and drops its warnings.
type Context struct {
	Mode Mode
	// Location is the session's time zone; nil is UTC.
	Location *time.Location
	// Sink receives warnings and notes; nil drops them.
	Sink func(Level, *sqlerr.Error)
	// Storing is set while computing a value that is about to be stored: in
	// INSERT, UPDATE, SET of a local variable, DEFAULT, RETURN and the
	// arguments of a routine, but not in conditions, SELECT or SET @v. Strict
	// mode then turns warnings into errors. [Convert] always stores.
	Storing bool
	// Ignore is set in a statement with IGNORE, where warnings stay warnings.
	Ignore bool
	// Today gives the date on which a TIME falls when a DATETIME is wanted;
	// nil asks the clock.
	Today func() time.Time
	// ClockStopped is set while SET timestamp holds Today at one moment, which a backend's own clock does not follow.
	ClockStopped bool
	// OnSession, if set, is called when reading a value depends on the session's time zone.
	OnSession func()
}

// Zone returns the session's time zone.
func (c *Context) Zone() *time.Location {
	if c.Location == nil {
		return time.UTC
	}
	return c.Location
}

// Warn reports a warning and returns nil or, if strict mode makes it an
// error, returns it.
func (c *Context) Warn(e *sqlerr.Error) error {
	if c.Storing {
		return c.reject(e)
	}
	c.Report(LevelWarning, e)
	return nil
}

// reject is Warn for a value that is being stored.
func (c *Context) reject(e *sqlerr.Error) error {
	if c.strict() {
		return e
	}
	c.Report(LevelWarning, e)
	return nil
}

func (c *Context) strict() bool { return c.Mode.Strict() && !c.Ignore }

// Report passes a condition to the sink, whatever the mode.
func (c *Context) Report(level Level, e *sqlerr.Error) {
	if c.Sink != nil {
		c.Sink(level, e)
	}
}

// MaxSize is the most bytes that one value may have.
const MaxSize = 64 << 20

// CheckSize returns an error if a result of function name would be larger
// than [MaxSize]. Callers ask before they allocate.
func CheckSize(name string, size int64) error {
	if size > MaxSize {
		return sqlerr.ResultTooLarge.New(name, MaxSize)
	}
	return nil
}
