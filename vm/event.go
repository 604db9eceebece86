package vm

import (
	"context"
	"errors"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/vm/internal/admin"
	"github.com/sproc/sproc/vm/internal/state"
)

// An Occurrence is one run of an event, which its holder has claimed.
type Occurrence = admin.Occurrence

// A Watch is one scheduler's memory between looks at the events.
type Watch = admin.Watch

// ClaimDue claims at most limit occurrences that are due in the default schema,
// and completes the events that have none left.
func (s *Session) ClaimDue(ctx context.Context, w *Watch, limit int) (claimed []Occurrence, err error) {
	err = s.ip.topLevel(ctx, func() (err error) {
		if err := s.ip.autocommit(); err != nil {
			return err
		}
		claimed, err = s.ip.admin.ClaimDue(ctx, w, limit)
		return err
	})
	return claimed, err
}

// RunEvent runs an occurrence on a session of its own, and records how it ended.
func (s *Session) RunEvent(ctx context.Context, o Occurrence) error {
	return s.ip.topLevel(ctx, func() error {
		failure := s.ip.runEvent(o)
		if sqlerr.ConnectionLost.Is(failure) {
			return failure
		}
		return errors.Join(failure, s.ip.admin.Report(ctx, o, failure))
	})
}

// runEvent runs an event's body in the time zone of its schedule.
func (ip *interpreter) runEvent(o Occurrence) error {
	if err := ip.autocommit(); err != nil {
		return err
	}
	event, err := ip.registry.Load(o.Event, o.Schema)
	if err != nil {
		return err
	}
	schedule := &o.Event.Schedule
	if o.Due.In(define.Zone(schedule)).Format(time.RFC3339) != o.Due.In(ip.conn.Values.Zone()).Format(time.RFC3339) {
		if err := ip.conn.Settings.Set(ip.ctx, "time_zone", value.String(schedule.TimeZone), state.Origin{}); err != nil {
			return err
		}
	}
	if _, err := ip.push(event.Program, event.Schema); err != nil {
		return err
	}
	return ip.run()
}

// autocommit makes each statement of the scheduler commit, whatever the DSN says
// for the application.
func (ip *interpreter) autocommit() error {
	return ip.conn.Settings.Set(ip.ctx, "autocommit", value.Int(1), state.Origin{})
}
