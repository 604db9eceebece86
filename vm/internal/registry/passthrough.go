package registry

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/cache"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/syntax"
)

// This file answers the driver's questions about a statement of the application,
// which must pass through unless it involves a program of ours. They are asked
// between top-level statements.

// catalogOf returns the catalog of a name's schema under a lease, or as it is now
// if exact is set.
func (r *Registry) catalogOf(ctx context.Context, name tree.Name, exact bool) (*cache.Snapshot, error) {
	r.cache.Begin()
	if name.Schema == "" {
		info, err := r.conn.Backend.Session(ctx)
		if err != nil {
			return nil, err
		}
		name.Schema = info.Schema
	}
	if exact {
		return r.cache.Refresh(ctx, name.Schema)
	}
	return r.cache.Leased(ctx, name.Schema)
}

// Has reports whether a program is ours or, for an empty name, whether any of the
// kind is. Unless exact is set, it may miss one that another process has only
// just made.
func (r *Registry) Has(ctx context.Context, kind syntax.Kind, name tree.Name, exact bool) (bool, error) {
	if info, err := r.conn.Backend.Session(ctx); err == nil && name.Schema == "" && kind == syntax.Procedure {
		// Calling it checks the catalog anyway.
		if last := r.cache.Last(info.Schema); last != nil && last.Find(kind, name.Name) != nil {
			return true, nil
		}
	}
	snapshot, err := r.catalogOf(ctx, name, exact)
	if err != nil {
		return false, err
	}
	return snapshot.Find(kind, name.Name) != nil || name.Name == "" && snapshot.List(kind) != nil, nil
}

// MayFire reports whether a write could fire triggers of ours. A write to any
// view could, through the table beneath it.
func (r *Registry) MayFire(ctx context.Context, w syntax.Write) (bool, error) {
	if w.Table.Schema != "" {
		return r.mayFireOn(ctx, w.Table, w)
	}
	path, err := r.searchPath(ctx)
	for i := 0; i < len(path) && err == nil; i++ {
		var fires bool
		if fires, err = r.mayFireOn(ctx, tree.Name{Schema: path[i], Name: w.Table.Name}, w); fires {
			return true, err
		} else if i+1 < len(path) && sqlerr.AccessDenied.Is(err) {
			err = nil // the next schema's catalog may be open to the user
		}
	}
	return false, err
}

// mayFireOn is MayFire for one of the tables that a write's name may mean.
func (r *Registry) mayFireOn(ctx context.Context, name tree.Name, w syntax.Write) (bool, error) {
	snapshot, err := r.catalogOf(ctx, name, false)
	if err != nil || !snapshot.HasTriggers() {
		return false, err
	}
	if snapshot.MayTrigger(name.Name) {
		return slices.ContainsFunc(snapshot.List(syntax.Trigger), func(d *catalog.Definition) bool {
			return strings.EqualFold(d.Table, name.Name) && w.Does(d.Firing.Write)
		}), nil
	}
	known := r.targets.byName[name]
	if known.asOf != snapshot {
		r.conn.Backend.ExpireTables()
		table, err := r.conn.Backend.Table(ctx, name)
		// The name may be an alias, and not every backend can describe tables.
		if err != nil && !sqlerr.NoSuchTable.Is(err) && !sqlerr.NotSupported.Is(err) {
			return false, err
		}
		if r.targets.byName == nil || len(r.targets.byName) == maxTargets {
			r.targets.byName = map[tree.Name]target{}
		}
		known = target{snapshot, err == nil && table.View}
		r.targets.byName[name] = known
	}
	return known.isView, nil
}

// Candidates returns the tables that a name may mean, each with its schema, in
// the order in which the backend searches for them.
func (r *Registry) Candidates(ctx context.Context, name tree.Name) ([]tree.Name, error) {
	if name.Schema != "" {
		return []tree.Name{name}, nil
	}
	path, err := r.searchPath(ctx)
	names := make([]tree.Name, len(path))
	for i, schema := range path {
		names[i] = tree.Name{Schema: schema, Name: name.Name}
	}
	return names, err
}

// searchPath returns the schemas in which the backend looks for a table.
func (r *Registry) searchPath(ctx context.Context) ([]string, error) {
	info, err := r.conn.Backend.Session(ctx)
	if err != nil {
		return nil, err
	}
	t := &r.targets
	if t.session != info {
		path := []string{info.Schema}
		if searcher, ok := r.conn.Backend.(dialect.PathSearcher); ok {
			if path, err = searcher.SearchPath(ctx); err != nil {
				return nil, err
			}
		}
		t.session, t.path = info, path
	}
	return t.path, nil
}

const maxTargets = 4096

// targets remembers what the names in the application's writes stand for.
type targets struct {
	session *dialect.Session
	path    []string // the schemas that are searched in that session
	byName  map[tree.Name]target
}

// A target says whether a name was a view's when the catalog was asOf.
type target struct {
	asOf   *cache.Snapshot
	isView bool
}
