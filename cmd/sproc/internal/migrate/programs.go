package migrate

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/sproc/sproc/cmd/sproc/internal/transfer"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// copyPrograms copies the programs of some kinds, in the order in which the source lists them.
func (m *migration) copyPrograms(ctx context.Context, kinds ...syntax.Kind) error {
	for _, p := range m.schema.programs {
		if !slices.Contains(kinds, p.Kind) {
			continue
		}
		m.Progress.Update(time.Now(), "%v", p)
		if err := m.settle(objectOf(p), m.copyProgram(ctx, p)); err != nil {
			return err
		}
	}
	return m.configure(ctx) // each program has left its own settings
}

func (m *migration) copyProgram(ctx context.Context, p *transfer.Program) error {
	o := objectOf(p)
	if p.Err != nil {
		return p.Err
	}
	offset, err := p.PinZone(ctx, m.source.server)
	if err != nil {
		return err
	}
	if offset != "" && m.source.systemZone != "UTC" {
		m.report.note(o, "its zone SYSTEM became "+offset+", which does not follow summer time")
	}
	p.Rewrite(func(text string, mode value.Mode) string { return m.rename(o, text, mode) })
	if m.journal.owns(o) { // the program would replace it
		return errors.New("the target cannot tell its name from that of another " + o.kind)
	}
	return m.journal.create(ctx, o, func() error { return p.CopyTo(ctx, m.target) })
}

func (m *migration) rename(o object, text string, mode value.Mode) string {
	renamed, doubtful := m.renamer.rename(text, mode)
	if doubtful {
		m.report.note(o, "it may still name the database "+m.renamer.from+", which is called "+m.renamer.to+" here")
	}
	return renamed
}

// copyViews creates each view after those that it reads.
func (m *migration) copyViews(ctx context.Context) error {
	visited := map[*view]bool{}
	var visit func(v *view) error
	visit = func(v *view) error {
		if visited[v] {
			return nil
		}
		visited[v] = true
		for _, name := range tablesRead(v.create) {
			if i := slices.IndexFunc(m.schema.views, func(w *view) bool { return w.name == name }); i >= 0 {
				if err := visit(m.schema.views[i]); err != nil {
					return err
				}
			}
		}
		m.Progress.Update(time.Now(), "%v", v.object)
		return m.settle(v.object, m.copyView(ctx, v))
	}
	for _, v := range m.schema.views {
		if err := visit(v); err != nil {
			return err
		}
	}
	return m.configure(ctx)
}

func (m *migration) copyView(ctx context.Context, v *view) error {
	if v.err != nil {
		return v.err
	}
	if _, err := m.target.ExecContext(ctx, "SET collation_connection = ?", v.collation); err != nil {
		return err
	}
	return m.journal.create(ctx, v.object, func() error { return m.define(ctx, v.object, m.rename(v.object, v.create, 0)) })
}
