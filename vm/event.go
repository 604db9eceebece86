package vm

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/routines/syntax"
)

// schedule applies an event's clauses to its schedule. spec may be nil. A
// schedule that is over, of an event that is not preserved, is error 1589.
func (s *Session) schedule(f *frame, to *catalog.Schedule, spec *syntax.Schedule, options syntax.EventOptions) error {
	now, err := s.conn.Now(s.ctx)
	if err != nil {
		return err
	}
	s.clock, now = now, now.Truncate(time.Second) // so that NOW() in the clauses is the database's
	if options.OnCompletion != "" {
		to.Preserve = options.OnCompletion == "PRESERVE"
	}
	if options.Status != "" {
		enabled := options.Status == "ENABLED"
		if enabled && to.Disabled {
			to.Since = now
		}
		to.Disabled = !enabled
	}
	if spec == nil {
		return nil
	}
	if err := s.setTimes(f, to, spec, now); err != nil {
		return err
	}
	if last, next := define.Around(to, now); !next.IsZero() || last.Equal(now) {
		return nil
	}
	if !to.Preserve {
		return sqlerr.EventPastUnchanged.New()
	}
	to.Disabled = true
	s.warn(value.LevelNote, sqlerr.EventPastDisabled.New())
	return nil
}

func (s *Session) setTimes(f *frame, to *catalog.Schedule, spec *syntax.Schedule, now time.Time) (err error) {
	moment := func(x tree.Expr, clause string, absent time.Time) time.Time {
		if x == nil || err != nil {
			return absent
		}
		var given value.Value
		if given, err = s.eval(f, x); err != nil {
			return absent
		}
		v, _ := value.Cast(new(value.Context), given, value.DateTimeType) // NULL if it is no time
		if v.IsNull() || v.Civil().Month == 0 || v.Civil().Day == 0 {
			err = sqlerr.BadLiteral.New(clause, given.Text())
			return absent
		}
		return define.Instant(v.Civil(), s.values.Zone()).UTC()
	}
	*to = catalog.Schedule{
		Starts: moment(spec.At, "AT", moment(spec.Starts, "STARTS", now.UTC())), Ends: moment(spec.Ends, "ENDS", time.Time{}),
		Unit: spec.Unit, TimeZone: cmp.Or(s.settings.zone, zoneName(now.In(s.values.Zone()))),
		Since: now.UTC(), Disabled: to.Disabled, Preserve: to.Preserve,
	}
	if spec.Every != nil && err == nil {
		var every value.Value
		every, err = s.eval(f, spec.Every)
		to.Every = every.Text()
	}
	if err != nil {
		return err
	}
	return define.CheckSchedule(to)
}

// zoneName names t's zone so that any process can find it again.
func zoneName(t time.Time) string {
	if name := t.Location().String(); name != "Local" && name != "SYSTEM" {
		if _, err := value.ParseZone(name); err == nil {
			return name
		}
	}
	return t.Format("-07:00")
}

func (s *Session) alterEvent(f *frame, contents *catalog.Contents, d *catalog.Definition, c *syntax.Alter, name tree.Name) error {
	if c.RenameTo != nil {
		switch to := s.qualify(*c.RenameTo); {
		case to.Schema != name.Schema:
			return sqlerr.NotSupported.New("moving an event to another schema")
		case catalog.KeyOf(syntax.Event, to.Name) == d.Key():
			return sqlerr.SameEventName.New()
		case contents.Find(syntax.Event, to.Name) != nil:
			return define.Exists(syntax.Event, to)
		}
		now, err := s.conn.Now(s.ctx)
		if err != nil {
			return err
		}
		// The new name has no record of past runs, so the present second's must not repeat.
		d.Name, d.Schedule.Since = c.RenameTo.Name, now.Truncate(time.Second).Add(time.Second).UTC()
	}
	return s.schedule(f, &d.Schedule, c.Schedule, c.EventOptions)
}

// An Occurrence is one run of an event, which its holder has claimed.
type Occurrence struct {
	Schema string
	Event  *catalog.Definition
	Due    time.Time
}

// A Watch is one scheduler's memory between looks at the events.
type Watch struct {
	// since is a second before it first looked, by the database's clock. Recurring events
	// that were due earlier were missed, and are skipped.
	since time.Time
}

// ClaimDue claims at most limit occurrences that are due in the default
// schema, and completes the events that have none left.
func (s *Session) ClaimDue(ctx context.Context, w *Watch, limit int) (claimed []Occurrence, err error) {
	err = s.topLevel(ctx, func() error {
		now, err := s.conn.Now(ctx)
		if err != nil {
			return err
		}
		if w.since.IsZero() {
			w.since = now.Truncate(time.Second).Add(-time.Second)
		}
		snapshot, err := s.snapshot(s.schema)
		if err != nil {
			return err
		}
		events := snapshot.List(syntax.Event)
		if len(events) == 0 {
			return nil
		}
		runs, err := s.tables().Runs(ctx, s.schema)
		if err != nil {
			return err
		}
		var finished []*catalog.Definition
		for _, d := range events {
			last, next := define.Around(&d.Schedule, now)
			missed := last.Before(d.Schedule.Since) || d.Schedule.Every != "" && last.Before(w.since)
			switch due := !last.IsZero() && !missed && last.After(runs[d.Key()].Occurrence); {
			case d.Schedule.Disabled:
			case due && len(claimed) < limit:
				won, err := s.tables().Claim(ctx, s.schema, snapshot.Token, d, catalog.Run{Occurrence: last, Started: now})
				if err != nil {
					return err
				}
				if won {
					claimed = append(claimed, Occurrence{s.schema, d, last})
				}
			case !due && next.IsZero():
				finished = append(finished, d)
			}
		}
		return s.complete(finished)
	})
	return claimed, err
}

// complete drops or disables events whose schedules are over.
func (s *Session) complete(events []*catalog.Definition) error {
	if events == nil {
		return nil
	}
	return s.edit(s.schema, func(contents *catalog.Contents, _ define.Author) error {
		for _, seen := range events {
			d := contents.Find(syntax.Event, seen.Name)
			switch {
			case d == nil || !d.Schedule.Since.Equal(seen.Schedule.Since) || !d.Schedule.Starts.Equal(seen.Schedule.Starts):
			case d.Schedule.Preserve:
				disabled := *d
				disabled.Schedule.Disabled = true
				contents.Put(&disabled)
			default:
				contents.Delete(d)
			}
		}
		return nil
	})
}

// RunEvent runs an occurrence on a session of its own, and records how it ended.
func (s *Session) RunEvent(ctx context.Context, o Occurrence) error {
	return s.topLevel(ctx, func() error {
		failure := s.runEvent(o)
		if sqlerr.ConnectionLost.Is(failure) {
			return failure
		}
		text := ""
		if failure != nil {
			text = condition(failure).Error()
		}
		return errors.Join(failure, s.cleaning(func() error {
			if err := s.control(dialect.Rollback, ""); err != nil {
				return err
			}
			return s.tables().Report(s.ctx, o.Schema, o.Event, text)
		}))
	})
}

func (s *Session) runEvent(o Occurrence) error {
	c, err := s.load(o.Event, o.Schema)
	if err != nil {
		return err
	}
	if zone := define.Zone(&o.Event.Schedule); o.Due.In(zone).Format(time.RFC3339) != o.Due.In(s.values.Zone()).Format(time.RFC3339) {
		if err := s.setZone(value.String(o.Event.Schedule.TimeZone)); err != nil {
			return err
		}
	}
	if _, err := s.push(c.program, c.schema); err != nil {
		return err
	}
	return s.run()
}
