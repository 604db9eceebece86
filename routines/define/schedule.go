package define

import (
	"sort"
	"strings"
	"time"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
)

// A step is the interval of a recurring event. Months and days follow the
// calendar of its time zone; only one field is set.
type step struct {
	months, days int
	seconds      int64
}

func stepOf(s *catalog.Schedule) (step, error) {
	if strings.Contains(s.Unit, "MICROSECOND") {
		return step{}, sqlerr.NotSupported.New("an event's interval in " + s.Unit)
	}
	origin := time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)
	sum, err := builtin.Lookup("date_add").Call(new(builtin.Context), value.Type{},
		[]value.Value{value.FromTime(origin, 0), value.String(s.Every), value.String(s.Unit)})
	if err != nil || sum.Kind() != value.KindDateTime {
		return step{}, sqlerr.BadInterval.New()
	}
	c := sum.Civil()
	seconds := Instant(c, time.UTC).Unix() - origin.Unix()
	switch {
	case seconds <= 0:
		return step{}, sqlerr.BadInterval.New()
	case s.Unit == "YEAR" || s.Unit == "QUARTER" || strings.HasSuffix(s.Unit, "MONTH"):
		return step{months: (c.Year-origin.Year())*12 + c.Month - 1}, nil
	case s.Unit == "DAY" || s.Unit == "WEEK":
		return step{days: int(seconds / secondsPerDay)}, nil
	}
	return step{seconds: seconds}, nil
}

const secondsPerDay = 24 * 60 * 60

// Instant returns the time, in whole seconds, at which the clocks of a zone show
// c.
func Instant(c value.Civil, zone *time.Location) time.Time {
	return time.Date(c.Year, time.Month(c.Month), c.Day, c.Hour, c.Minute, c.Second, 0, zone)
}

// times returns start plus n steps. A day that a month lacks becomes its last.
func (s step) times(n int, start time.Time) time.Time {
	if s.seconds != 0 {
		return time.Unix(start.Unix()+s.seconds*int64(n), 0)
	}
	t := start.AddDate(0, n*s.months, n*s.days)
	if s.months != 0 && t.Day() != start.Day() {
		t = t.AddDate(0, 0, -t.Day())
	}
	return t
}

// Zone returns the time zone in which a schedule was written.
func Zone(s *catalog.Schedule) *time.Location {
	if zone, err := value.ParseZone(s.TimeZone); err == nil && zone != nil {
		return zone
	}
	return time.UTC
}

// CheckSchedule refuses an interval or an end that makes no sense.
func CheckSchedule(s *catalog.Schedule) error {
	if s.Every == "" {
		return nil
	}
	if !s.Ends.IsZero() && s.Ends.Before(s.Starts) {
		return sqlerr.EndsBeforeStarts.New()
	}
	_, err := stepOf(s)
	return err
}

// Around returns a schedule's last occurrence at or before now, and its first
// after now. Either is the zero time if there is none.
func Around(s *catalog.Schedule, now time.Time) (last, next time.Time) {
	if s.Starts.After(now) {
		return last, s.Starts
	}
	if s.Every == "" {
		return s.Starts, next
	}
	every, err := stepOf(s)
	if err != nil {
		return last, next
	}
	ends := !s.Ends.IsZero()
	if ends && s.Ends.Before(now) {
		now = s.Ends
	}
	start := s.Starts.In(Zone(s))
	shortest := every.seconds + int64(every.days+28*every.months)*(secondsPerDay-3600)
	n := sort.Search(int((now.Unix()-start.Unix())/shortest)+1, func(n int) bool { return every.times(n, start).After(now) })
	last, next = every.times(n-1, start), every.times(n, start)
	if ends && next.After(s.Ends) {
		next = time.Time{}
	}
	return last, next
}
