package inlinetest

import (
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sproc/sproc/dialect"
	. "github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

var inlinedQuery = regexp.MustCompile(`SELECT [^\x00]*sproc_inlined[^\x00]*`)

func TestSubqueriesUseTheirIndexes(t *testing.T) {
	eachServer(t, func(t *testing.T, db DB) {
		testserver.Need(t, db, dialect.With)
		shop(t, db)
		p, bare := newPair(t, db, mysqlSQL), Pin(t, db.Bare(t))
		// Enough rows that no planner prefers to read them all.
		Exec(t, p.off, `INSERT INTO person (id, mail) WITH RECURSIVE n (i) AS (SELECT 10 UNION ALL SELECT i + 1 FROM n WHERE i < 900) SELECT i, i FROM n`,
			"INSERT INTO sale (id, person) SELECT id, id FROM person WHERE id > 9")
		searches := regexp.MustCompile(`sproc_inlined1\|(eq_)?ref\|`)
		if db.Backend == Postgres {
			Exec(t, bare, "ANALYZE")
			searches = regexp.MustCompile(`sproc_inlined1[^;]*; +(Index|Recheck) Cond`)
		}
		var sent atomic.Value
		p.relay.Watch(func(trip Trip) bool {
			if query := inlinedQuery.Find(trip.Data); query != nil && !trip.Answer {
				sent.Store(string(query))
			}
			return false
		})
		for _, call := range []string{"spent(id)", "name_of(boss)", "owner(name)"} {
			sent.Store("")
			Exec(t, p.on, "SELECT "+call+" FROM person WHERE id < 5")
			plan, err := Text(t.Context(), bare, "EXPLAIN "+sent.Load().(string))
			if err != nil || !searches.MatchString(plan) {
				t.Errorf("%s: %v\n%s", call, err, strings.ReplaceAll(plan, "; ", "\n"))
			}
		}
	})
}
