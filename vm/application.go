package vm

import (
	"context"
	"database/sql/driver"
	"slices"
	"strings"
	"time"

	"github.com/sproc/sproc/cache"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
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
	s.conn.NotePassThrough(sql)
	s.settings.loaded = s.settings.loaded && !setsVariables
}

// Completed follows Passed for a statement that succeeded and has no rows.
func (s *Session) Completed(ctx context.Context, result driver.Result, inserts bool) {
	if inserts {
		s.counts.passed = result
	}
	s.announceEdits(ctx)
}

// headStart is the least time for which a transaction can pass statements
// through before the catalog must be checked.
const headStart = 450 * time.Millisecond

// BeforeTx checks the catalog ahead of the application's transaction on a MySQL
// server, where a check inside would take the snapshot earlier than the
// application's own first read does.
func (s *Session) BeforeTx(ctx context.Context) {
	if !s.Syntax.Verbatim || s.MySQL || time.Since(s.views.checked) < headStart {
		return
	}
	s.views.checked = time.Now()
	if info, err := s.conn.Session(ctx); err == nil {
		s.catalog.Begin()
		_, _ = s.catalog.Current(ctx, info.Schema) // a statement that needs it meets the error
	}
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
	names, err := s.meanings(ctx, w.Table)
	for i := 0; i < len(names) && err == nil; i++ {
		var fires bool
		if fires, err = s.mayFireIn(ctx, names[i], w); fires {
			return true, err
		} else if i+1 < len(names) && sqlerr.AccessDenied.Is(err) {
			err = nil // the next schema's catalog may be open to the user
		}
	}
	return false, err
}

// mayFireIn is MayFire for one of the tables that a write's name may mean.
func (s *Session) mayFireIn(ctx context.Context, name tree.Name, w syntax.Write) (bool, error) {
	snapshot, err := s.recent(ctx, name, false)
	if err != nil || !snapshot.HasTriggers() {
		return false, err
	}
	if snapshot.MayTrigger(name.Name) {
		return slices.ContainsFunc(snapshot.List(syntax.Trigger), func(d *catalog.Definition) bool {
			return strings.EqualFold(d.Table, name.Name) && w.Does(d.Firing.Write)
		}), nil
	}
	known := s.views.byName[name]
	if known.of != snapshot && !s.Syntax.NativeOnly {
		s.conn.ExpireTables()
		table, err := s.conn.Table(ctx, name)
		if err != nil && !sqlerr.NoSuchTable.Is(err) { // the name may be an alias
			return false, err
		}
		if s.views.byName == nil || len(s.views.byName) == maxViews {
			s.views.byName = map[tree.Name]verdict{}
		}
		known = verdict{snapshot, err == nil && table.View}
		s.views.byName[name] = known
	}
	return known.isView, nil
}

// meanings returns the tables that a name may mean, each with its schema.
func (s *Session) meanings(ctx context.Context, name tree.Name) ([]tree.Name, error) {
	if name.Schema != "" {
		return []tree.Name{name}, nil
	}
	info, err := s.conn.Session(ctx)
	if err != nil {
		return nil, err
	}
	if v := &s.views; v.session != info {
		path := []string{info.Schema}
		if searcher, ok := s.conn.(dialect.PathSearcher); ok {
			if path, err = searcher.SearchPath(ctx); err != nil {
				return nil, err
			}
		}
		v.session, v.path = info, path
	}
	names := make([]tree.Name, len(s.views.path))
	for i, schema := range s.views.path {
		names[i] = tree.Name{Schema: schema, Name: name.Name}
	}
	return names, nil
}

const maxViews = 4096

// views remembers what the application's writes mean by their targets.
type views struct {
	session *dialect.Session
	path    []string // the schemas that are searched in that session
	byName  map[tree.Name]verdict
	checked time.Time // by [Session.BeforeTx]
}

// A verdict says whether a name was a view's when the catalog was as given.
type verdict struct {
	of     *cache.Snapshot
	isView bool
}

// HasPrepared reports whether PREPARE made a statement with this name.
func (s *Session) HasPrepared(name string) bool { return s.prepared[strings.ToLower(name)] != nil }
