package admin

import (
	"context"
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/state"
)

// ListPrograms lists the programs of one schema or, if that is empty, of all
// whose catalogs the user may read.
func (a *Admin) ListPrograms(ctx context.Context, view define.View, only string) (*tree.Inline, error) {
	schemas := []string{a.conn.Schema()}
	if only != a.conn.Schema() {
		var err error
		if schemas, err = a.conn.Backend.SchemaNames(ctx); err != nil {
			return nil, err
		}
	}
	var all []define.Entry
	for _, schema := range schemas {
		if only != "" && !strings.EqualFold(only, schema) {
			continue
		}
		entries, err := a.entries(ctx, schema, view)
		if state.Uncatchable(err) || err != nil && schema == a.conn.Schema() {
			return nil, err
		}
		all = append(all, entries...)
	}
	return view.Listing.Table(all...), nil
}

func (a *Admin) entries(ctx context.Context, schema string, view define.View) ([]define.Entry, error) {
	snapshot, err := a.registry.Current(ctx, schema)
	if err != nil {
		return nil, err
	}
	var entries []define.Entry
	var runs map[catalog.Key]catalog.Run
	for _, kind := range view.Kinds {
		for _, d := range snapshot.List(kind) {
			if kind == syntax.Event && runs == nil {
				if runs, err = a.registry.Runs(ctx, schema); err != nil {
					return nil, err
				}
			}
			entries = append(entries, a.entriesOf(define.Entry{Definition: d, Schema: schema, Zone: a.conn.Values.Zone(), Session: a.conn.Values.Mode.Compat(), Run: runs[d.Key()]}, view)...)
		}
	}
	return entries, nil
}

// entriesOf returns a program's rows in a view, with the types of its result or
// parameters. A program that cannot be read has no types.
func (a *Admin) entriesOf(e define.Entry, view define.View) []define.Entry {
	var signature syntax.Create
	if e.Kind == syntax.Function || view.PerParameter {
		if p, err := a.registry.Program(e.Definition); err == nil {
			signature = *p.Definition
		}
	}
	var entries []define.Entry
	if e.Param.Type = signature.Returns; e.Kind == syntax.Function || !view.PerParameter {
		entries = append(entries, e)
	}
	for i := 0; view.PerParameter && i < len(signature.Params); i++ {
		e.Param, e.Position = signature.Params[i], i+1
		entries = append(entries, e)
	}
	return entries
}
