package admin

import (
	"cmp"
	"context"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
)

// schedule applies an event's clauses to its schedule. spec may be nil. A
// schedule that is over, of an event that is not preserved, is error 1589.
func (a *Admin) schedule(ctx context.Context, at *link.Instance, to *catalog.Schedule, spec *syntax.Schedule, options syntax.EventOptions) error {
	now, err := a.conn.Backend.Now(ctx)
	if err != nil {
		return err
	}
	a.conn.Clock.Statement, now = now, now.Truncate(time.Second) // so that NOW() in the clauses is the database's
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
	if err := a.setTimes(at, to, spec, now); err != nil {
		return err
	}
	if last, next := define.Around(to, now); !next.IsZero() || last.Equal(now) {
		return nil
	}
	if !to.Preserve {
		return sqlerr.EventPastUnchanged.New()
	}
	to.Disabled = true
	a.note(sqlerr.EventPastDisabled.New())
	return nil
}

func (a *Admin) setTimes(at *link.Instance, to *catalog.Schedule, spec *syntax.Schedule, now time.Time) (err error) {
	moment := func(x tree.Expr, clause string, absent time.Time) time.Time {
		if x == nil || err != nil {
			return absent
		}
		var given value.Value
		if given, err = at.Eval(x); err != nil {
			return absent
		}
		v, _ := value.Cast(new(value.Context), given, value.DateTimeType) // NULL if it is no time
		if v.IsNull() || v.Civil().Month == 0 || v.Civil().Day == 0 {
			err = sqlerr.BadLiteral.New(clause, given.Text())
			return absent
		}
		return define.Instant(v.Civil(), a.conn.Values.Zone()).UTC()
	}
	*to = catalog.Schedule{
		Starts: moment(spec.At, "AT", moment(spec.Starts, "STARTS", now.UTC())), Ends: moment(spec.Ends, "ENDS", time.Time{}),
		Unit: spec.Unit, TimeZone: cmp.Or(a.conn.Settings.ZoneName(), zoneName(now.In(a.conn.Values.Zone()))),
		Since: now.UTC(), Disabled: to.Disabled, Preserve: to.Preserve,
	}
	if spec.Every != nil && err == nil {
		var every value.Value
		every, err = at.Eval(spec.Every)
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

func (a *Admin) alterEvent(ctx context.Context, at *link.Instance, contents *catalog.Contents, d *catalog.Definition, c *syntax.Alter, name tree.Name) error {
	if c.RenameTo != nil {
		switch to := a.conn.Qualify(*c.RenameTo); {
		case to.Schema != name.Schema:
			return sqlerr.NotSupported.New("moving an event to another schema")
		case catalog.KeyOf(syntax.Event, to.Name) == d.Key():
			return sqlerr.SameEventName.New()
		case contents.Find(syntax.Event, to.Name) != nil:
			return define.Exists(syntax.Event, to)
		}
		now, err := a.conn.Backend.Now(ctx)
		if err != nil {
			return err
		}
		// The new name has no record of past runs, so the present second's must not repeat.
		d.Name, d.Schedule.Since = c.RenameTo.Name, now.Truncate(time.Second).Add(time.Second).UTC()
	}
	return a.schedule(ctx, at, &d.Schedule, c.Schedule, c.EventOptions)
}
