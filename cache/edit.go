package cache

import (
	"cmp"
	"context"
	"time"

	"github.com/sproc/sproc/routines/catalog"
)

// Edit changes a schema's catalog, as [catalog.Store.Edit] does, and adds what it
// did to change. The caller must publish that once it is committed.
func (c *Cache[P]) Edit(ctx context.Context, schema string, change *Change, apply func(*catalog.Contents) error) error {
	known, err := c.Refresh(ctx, schema)
	if err != nil {
		return err
	}
	var closes time.Time
	before, after, err := c.store.Edit(ctx, schema, known.Contents, catalog.Edit{
		Apply: apply,
		Token: func(before, after *catalog.Contents) (token string, err error) {
			// A deployment mixes triggers with routines, so any edit keeps a window open.
			if _, open := openPublication(cmp.Or(change.replaced, before.Token)); open || change.Tables != nil || newTriggers(before, after) != nil {
				token, closes, err = windowToken(ctx, c.clock)
				return token, err
			}
			closes = time.Time{}
			return catalog.NewToken(), nil
		},
	})
	if err != nil || after == before {
		return err
	}
	if change.token == "" {
		change.replaced = before.Token
	}
	change.token, change.closes = after.Token, closes
	change.Tables = append(change.Tables, newTriggers(before, after)...)
	c.share(after, time.Time{})
	c.schemas.Remove(schema)
	announce()
	return nil
}
