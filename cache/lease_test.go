package cache

import (
	"context"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/syntax"
)

func fixedClock(now time.Time) Clock {
	return func(context.Context) (time.Time, error) { return now, nil }
}

var noon = time.Date(2024, 6, 1, 12, 0, 0, 0, time.UTC)

func put(kind syntax.Kind, name string) func(*catalog.Contents) error {
	return func(c *catalog.Contents) error {
		c.Put(&catalog.Definition{Kind: kind, Name: name, Table: "t"})
		return nil
	}
}

// commit makes one change, and returns its publication.
func commit(t *testing.T, c *Cache[int], kind syntax.Kind, name string) (*Change, time.Time) {
	t.Helper()
	change := new(Change)
	if err := c.Edit(t.Context(), "s", change, put(kind, name)); err != nil {
		t.Fatal(err)
	}
	cleared := change.Publish()
	if p, ok := published.Get(change.token); ok {
		p.closes = time.Now().Add(time.Hour) // however slowly the test runs
		published.Add(change.token, p)
	}
	return change, cleared
}

func TestADeploymentWaitsOnce(t *testing.T) {
	store := new(catalog.Memory)
	c := New(NewShared[int](0, nil), store, fixedClock(noon))
	if change, _ := commit(t, c, syntax.Procedure, "first"); change.Tables != nil || strings.Contains(change.token, ".") {
		t.Errorf("a procedure opened a window: %+v", change)
	}
	_, first := commit(t, c, syntax.Trigger, "g")
	for i := range 100 {
		commit(t, c, syntax.Procedure, strconv.Itoa(i))
		if change, cleared := commit(t, c, syntax.Trigger, strconv.Itoa(i)); !cleared.Equal(first) || len(change.Tables) != 1 {
			t.Fatalf("trigger %d waits again, or not at all: %+v", i, change)
		}
	}
	// Another process's change carries no window, so there may be leases on it.
	_, _, err := store.Edit(t.Context(), "s", nil, catalog.Edit{
		Apply: put(syntax.Procedure, "foreign"),
		Token: func(_, _ *catalog.Contents) (string, error) { return catalog.NewToken(), nil },
	})
	if _, cleared := commit(t, c, syntax.Trigger, "last"); err != nil || !cleared.After(first) {
		t.Errorf("no new wait after a foreign change: %v", err)
	}
}

func TestWhoGetsNoLease(t *testing.T) {
	ours, _, _ := windowToken(t.Context(), fixedClock(noon))
	theirs := strings.Replace(ours, process, "other", 1)
	for _, c := range []struct {
		token string
		now   time.Time
		waits bool
	}{
		{catalog.NewToken(), noon, false},
		{ours, noon, false},
		{theirs, noon, true},
		{theirs, noon.Add(window), true},
		{theirs, noon.Add(time.Minute), false},
	} {
		if from, err := leasesFrom(t.Context(), c.token, fixedClock(c.now)); err != nil || from.IsZero() == c.waits {
			t.Errorf("%s at %s: got %v, %v", c.token, c.now, from, err)
		}
	}
}
