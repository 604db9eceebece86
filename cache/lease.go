package cache

import (
	"context"
	"crypto/rand"
	"slices"
	"strconv"
	"strings"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/syntax"
)

// A connection cannot ask for new triggers before every write: that would double
// the round trips of statements that only pass through. So each check of a
// catalog gives it a short lease, during which it relies on what it saw, and
// CREATE TRIGGER does not return until every earlier lease has run out.
//
// Waiting out a lease for each of a hundred triggers would be slow. The token that
// CREATE TRIGGER writes therefore names its process and opens a deploy window,
// during which other processes get no lease and check before every write. If the
// same process replaces that token before the window closes, no other process can
// hold a lease on it, and there is nothing new to wait for. The process's own
// connections need no waiting at all: see announce.
const (
	// lease is how long a check holds. Every release must wait at least as long as
	// any other release relies on it.
	lease = 250 * time.Millisecond
	// margin allows for a write that is on its way when its lease runs out, and
	// for clocks that disagree.
	margin = 50 * time.Millisecond
	// window is how long a deploy window stays open after a change.
	window = 2 * time.Second

	maxPublished = 256
)

// process tells this process's deploy windows from those of others.
var process = rand.Text()

// published has the latest tokens that this process has committed with a window.
var published, _ = lru.New[string, publication](maxPublished) // fails only for a size that is not positive

// A publication is what this process knows of the leases around one of its tokens.
type publication struct {
	closes time.Time // the window is surely open until then
	// clear is when the leases on all earlier tokens have run out.
	clear time.Time
}

func openPublication(token string) (publication, bool) {
	p, ok := published.Get(token)
	return p, ok && time.Now().Before(p.closes)
}

// A Clock reads the database's time, the only one that all processes share. If they
// share none, as on a cluster, it must stand still. A deploy window then seems to
// have just opened whenever its token is first seen, which is safe.
type Clock func(context.Context) (time.Time, error)

// windowToken returns a token that opens a deploy window, spelled
// random.process.end, and the moment until which that is surely open.
func windowToken(ctx context.Context, clock Clock) (string, time.Time, error) {
	closes := time.Now().Add(window - margin)
	now, err := clock(ctx)
	return catalog.NewToken() + "." + process + "." + strconv.FormatInt(now.Add(window).UnixMicro(), 10), closes, err
}

// leasesFrom returns when the deploy window of a token surely is closed. That is
// the zero time if it has none, or if it is this process's.
func leasesFrom(ctx context.Context, token string, clock Clock) (time.Time, error) {
	parts := strings.Split(token, ".")
	if len(parts) != 3 || parts[1] == process {
		return time.Time{}, nil
	}
	end, _ := strconv.ParseInt(parts[2], 10, 64) // an unreadable one is long past
	now, err := clock(ctx)
	if left := time.UnixMicro(end).Sub(now); left > -margin {
		return time.Now().Add(min(left+margin, window)), err
	}
	return time.Time{}, err
}

// A Change is the edits that one transaction has made to a catalog.
type Change struct {
	// Tables are those whose triggers are new.
	Tables []string

	replaced, token string    // the tokens before the first edit and after the last
	closes          time.Time // as in a publication; zero if token opens no window
}

// Publish follows the commit of a change. It returns the moment after which no
// connection of any process relies on the catalog as it was before.
func (c *Change) Publish() time.Time {
	announce()
	p, open := openPublication(c.replaced)
	if !open {
		p.clear = time.Now().Add(lease + margin)
	}
	if p.closes = c.closes; !p.closes.IsZero() {
		published.Add(c.token, p)
	}
	return p.clear
}

// newTriggers returns the tables of the triggers that after has and before lacks.
func newTriggers(before, after *catalog.Contents) (tables []string) {
	for _, d := range after.List(syntax.Trigger) {
		if before.Find(syntax.Trigger, d.Name) != d && !slices.Contains(tables, d.Table) {
			tables = append(tables, d.Table)
		}
	}
	return tables
}
