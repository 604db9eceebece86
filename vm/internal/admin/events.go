package admin

import (
	"context"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/state"
)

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
func (a *Admin) ClaimDue(ctx context.Context, w *Watch, limit int) (claimed []Occurrence, err error) {
	now, err := a.conn.Backend.Now(ctx)
	if err != nil {
		return claimed, err
	}
	if w.since.IsZero() {
		w.since = now.Truncate(time.Second).Add(-time.Second)
	}
	snapshot, err := a.registry.Current(ctx, a.conn.Schema())
	if err != nil {
		return claimed, err
	}
	events := snapshot.List(syntax.Event)
	if len(events) == 0 {
		return nil, nil
	}
	runs, err := a.registry.Runs(ctx, a.conn.Schema())
	if err != nil {
		return claimed, err
	}
	var finished []*catalog.Definition
	for _, d := range events {
		last, next := define.Around(&d.Schedule, now)
		missed := last.Before(d.Schedule.Since) || d.Schedule.Every != "" && last.Before(w.since)
		switch due := !last.IsZero() && !missed && last.After(runs[d.Key()].Occurrence); {
		case d.Schedule.Disabled:
		case due && len(claimed) < limit:
			won, err := a.registry.Claim(ctx, a.conn.Schema(), snapshot.Token, d, catalog.Run{Occurrence: last, Started: now})
			if err != nil {
				return claimed, err
			}
			if won {
				claimed = append(claimed, Occurrence{a.conn.Schema(), d, last})
			}
		case !due && next.IsZero():
			finished = append(finished, d)
		}
	}
	return claimed, a.complete(ctx, finished)
}

// complete drops or disables events whose schedules are over.
func (a *Admin) complete(ctx context.Context, events []*catalog.Definition) error {
	if events == nil {
		return nil
	}
	return a.edit(ctx, a.conn.Schema(), func(contents *catalog.Contents, _ define.Author) error {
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

// Report records how an occurrence ended. It first rolls back a transaction that
// the event left open.
func (a *Admin) Report(ctx context.Context, o Occurrence, failure error) error {
	text := ""
	if failure != nil {
		text = sqlerr.From(failure).Error()
	}
	ctx, cancel := state.Cleanup(ctx)
	defer cancel()
	if err := a.conn.Tx.Rollback(ctx); err != nil {
		return err
	}
	return a.registry.Report(ctx, o.Schema, o.Event, text)
}
