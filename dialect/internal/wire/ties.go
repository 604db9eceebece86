package wire

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
)

// hiddenEpochs is for how long ties that hide something are believed. No request
// relies on those, so none would find that the reason has gone.
const hiddenEpochs = 64

// Tied implements [dialect.TieReader].
func (c *Catalog) Tied(ctx context.Context, name tree.Name, written bool) (*dialect.Table, error) {
	key := c.keyOf(name)
	key.tied, key.written = true, written
	if d := c.byName[key]; d != nil && !d.invalid {
		if hides := d.Ties.Hidden != "" || d.Ties.HiddenOn != nil; !hides || c.epoch-d.checked < hiddenEpochs {
			return d.Table, nil
		}
	}
	return c.current(ctx, key)
}

// read makes a new description. One with ties starts as a copy of the one without.
func (c *Catalog) read(ctx context.Context, key catalogKey) (*Description, error) {
	if !key.tied {
		return c.source.Describe(ctx, key.name)
	}
	plain, err := c.Table(ctx, key.name)
	if err != nil {
		return nil, err
	}
	table, from := *plain, c.byTable[plain]
	table.Ties = new(dialect.Ties)
	d := &Description{Table: &table, VersionQuery: from.VersionQuery, Version: from.Version}
	return d, c.source.DescribeTies(ctx, d, key.written)
}
