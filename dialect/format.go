package dialect

import (
	"context"
	"database/sql/driver"
	"time"

	"github.com/sproc/sproc/internal/value"
)

// A Formatter is a [Conn] whose driver has options, or whose server has settings,
// that shape what the application sends and receives. Our own statements run
// without them, and so the client applies them where a statement of ours begins
// and ends. On any other Conn text is UTF-8, and a date is a time.Time in the
// session's time zone.
type Formatter interface {
	// Format returns the application's format. It costs what [Settings.Session] does.
	Format(ctx context.Context) (Format, error)
	// HandBack gives the server the application's settings again, before the
	// application next uses the wrapped connection. It sends nothing unless our
	// statements have needed others. If it fails, the connection is no longer valid.
	HandBack(ctx context.Context) error
}

// A Format converts between the application's text and values and ours.
type Format interface {
	// Decode returns the application's text as UTF-8.
	Decode(text string) (string, error)
	// Encode returns text as the application receives it.
	Encode(text string) (string, error)
	// Limit returns a statement of the application with the LIMIT that its settings imply.
	Limit(sql string) string
	// Time returns a time.Time as the driver would send it, in the driver's zone.
	Time(t time.Time) time.Time
	// Result returns what the driver would give for a value of a result's column.
	Result(v value.Value, t value.Type) (driver.Value, error)
	// ParsesTime reports whether Result gives dates as a time.Time.
	ParsesTime() bool
	// IsBool reports whether the driver presents the columns of a type as booleans.
	IsBool(t value.Type) bool
}
