package vm

import (
	"context"
	"database/sql/driver"
	"strings"
	"time"

	"github.com/sproc/sproc/cache"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// This file has what the driver must know to tell our statements from the
// backend's, and what the session must hear of the backend's.

// Mode returns the session's sql_mode.
func (s *Session) Mode() value.Mode { return s.values.Mode }

// Zone returns the session's time zone.
func (s *Session) Zone(ctx context.Context) (*time.Location, error) {
	if s.settings.zone != "" {
		return s.values.Zone(), nil
	}
	info, err := s.conn.Session(ctx)
	if err != nil || info.Location == nil {
		return time.UTC, err
	}
	return info.Location, nil
}

// Passed notes a statement that went straight to the backend. It sends nothing,
// as the statement's rows may still be coming.
func (s *Session) Passed(sql string, setsVariables bool) {
	s.conn.Passed(sql)
	s.settings.loaded = s.settings.loaded && !setsVariables
}

// Completed follows Passed for a statement that succeeded and has no rows.
func (s *Session) Completed(ctx context.Context, result driver.Result, inserts bool) {
	if inserts {
		s.counts.passed = result
	}
	s.announceEdits(ctx)
}

// recent returns the catalog of a name's schema as it was at most a second
// ago, or now if exact is set.
func (s *Session) recent(ctx context.Context, name tree.Name, exact bool) (*cache.Snapshot, error) {
	s.catalog.Begin()
	if name.Schema == "" {
		info, err := s.conn.Session(ctx)
		if err != nil {
			return nil, err
		}
		name.Schema = info.Schema
	}
	if exact {
		return s.catalog.Refresh(ctx, name.Schema)
	}
	return s.catalog.Recent(ctx, name.Schema)
}

// Holds reports whether a program is ours or, for an empty name, whether any
// of the kind is. Unless exact is set, it may miss one that another process made within the last second.
func (s *Session) Holds(ctx context.Context, kind syntax.Kind, name tree.Name, exact bool) (bool, error) {
	if info, err := s.conn.Session(ctx); err == nil && name.Schema == "" {
		// Running it checks the catalog anyway.
		if last := s.catalog.Last(info.Schema); last != nil && last.Find(kind, name.Name) != nil && kind == syntax.Procedure {
			return true, nil
		}
	}
	snapshot, err := s.recent(ctx, name, exact)
	if err != nil {
		return false, err
	}
	return snapshot.Find(kind, name.Name) != nil || name.Name == "" && snapshot.List(kind) != nil, nil
}

// MayFire reports whether a write could fire triggers of ours, as one to a
// view can.
func (s *Session) MayFire(ctx context.Context, w syntax.Write) (bool, error) {
	snapshot, err := s.recent(ctx, w.Table, false)
	if err != nil || !snapshot.HasTriggers() {
		return false, err
	}
	if snapshot.MayTrigger(w.Table.Name) {
		return true, nil
	}
	if s.views.of != snapshot {
		s.views = views{snapshot, map[tree.Name]bool{}}
	}
	isView, known := s.views.byName[w.Table]
	if !known && !s.Syntax.NativeOnly {
		s.conn.Begin()
		table, err := s.conn.Table(ctx, w.Table)
		if err != nil && !sqlerr.NoSuchTable.Is(err) { // the name may be an alias
			return false, err
		}
		isView = err == nil && table.View
		s.views.byName[w.Table] = isView
	}
	return isView, nil
}

// views remembers which targets of the application's writes are views.
type views struct {
	of     *cache.Snapshot
	byName map[tree.Name]bool
}

// HasPrepared reports whether PREPARE made a statement with this name.
func (s *Session) HasPrepared(name string) bool { return s.prepared[strings.ToLower(name)] != nil }
