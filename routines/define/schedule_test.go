package define

import (
	"testing"
	"time"

	"github.com/sproc/sproc/routines/catalog"
)

func TestAround(t *testing.T) {
	at := func(s string) time.Time {
		moment, _ := time.Parse(time.DateTime, s) // "" is the zero time
		return moment
	}
	for _, c := range []struct{ every, unit, zone, starts, ends, now, last, next string }{
		{"", "", "", "2030-01-01 00:00:00", "", "2029-01-01 00:00:00", "", "2030-01-01 00:00:00"},
		{"", "", "", "2030-01-01 00:00:00", "", "2030-01-01 00:00:00", "2030-01-01 00:00:00", ""},
		{"1", "SECOND", "", "1990-01-01 00:00:00", "", "2030-06-01 12:00:07", "2030-06-01 12:00:07", "2030-06-01 12:00:08"},
		{"1:30", "HOUR_MINUTE", "", "2030-01-01 00:00:00", "", "2030-01-01 03:10:00", "2030-01-01 03:00:00", "2030-01-01 04:30:00"},
		{"1", "MONTH", "", "2030-01-31 08:00:00", "", "2030-03-01 00:00:00", "2030-02-28 08:00:00", "2030-03-31 08:00:00"},
		{"1", "QUARTER", "", "2030-01-15 00:00:00", "", "2031-01-14 00:00:00", "2030-10-15 00:00:00", "2031-01-15 00:00:00"},
		{"1", "WEEK", "", "2030-01-01 00:00:00", "2030-01-20 00:00:00", "2031-01-01 00:00:00", "2030-01-15 00:00:00", ""},
		// Noon in Berlin, across the start of summer time.
		{"1", "DAY", "Europe/Berlin", "2030-03-29 11:00:00", "", "2030-03-30 23:00:00", "2030-03-30 11:00:00", "2030-03-31 10:00:00"},
	} {
		s := catalog.Schedule{Every: c.every, Unit: c.unit, TimeZone: c.zone, Starts: at(c.starts), Ends: at(c.ends)}
		if last, next := Around(&s, at(c.now)); !last.Equal(at(c.last)) || !next.Equal(at(c.next)) {
			t.Errorf("%+v: got %v and %v", c, last.UTC(), next.UTC())
		}
	}
}
