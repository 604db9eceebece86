package dialect

import (
	"context"
	"time"
)

// A ZoneReporter is a [Conn] whose wrapped driver has options that decide how
// dates reach the application. Our results follow those options, so that they
// look like the results of pass-through statements. On any other Conn a date is
// a time.Time in the session's time zone.
type ZoneReporter interface {
	// DriverZone returns the zone in which the wrapped driver gives a date as a
	// time.Time, or nil if it gives dates as text. Only the first call costs a
	// round trip.
	DriverZone(ctx context.Context) (*time.Location, error)
}
