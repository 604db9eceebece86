package postgres

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
)

// InnoDB asks its indexes how many rows a condition has, and so plans well for a table
// that has just been filled. PostgreSQL guesses until the table is analysed, which
// autovacuum does up to a minute later, and never for a temporary table. So a
// connection analyses the tables that its own statements have made much larger.

const (
	// leastGrowth is how many rows a table must gain before it is analysed, unless it is
	// a temporary one that never has been.
	leastGrowth = 5000
	// analysisTime bounds the analysis of a permanent table.
	analysisTime = 2 * time.Second
)

// A growth is what a connection has done to the size of a table.
type growth struct {
	table *dialect.Table
	// added counts the rows that have been inserted since the table had size rows.
	added, size int64
	analysed    bool
}

func (g *growth) hasDoubled() bool { return g.added >= max(g.size, leastGrowth) }

// statistics follows the growth of the tables that a connection inserts into.
type statistics struct {
	tables map[string]*growth // by their SQL
	due    bool               // a permanent one has doubled
}

// growthOf returns the record of the table that a request inserts into, or nil.
func (c *conn) growthOf(r *dialect.Request, summary wire.Summary) *growth {
	if summary.Verb != wire.Insert || len(r.Tables) == 0 || r.Tables[0].View || !c.optimised {
		return nil
	}
	t := r.Tables[0]
	g := c.statistics.tables[t.SQL]
	if g == nil {
		g = &growth{table: t}
		c.statistics.tables[t.SQL] = g
	}
	return g
}

// noteGrowth follows a request that has succeeded.
func (c *conn) noteGrowth(r *dialect.Request, summary wire.Summary) {
	if g := c.growthOf(r, summary); g != nil {
		g.added += r.Result.Affected
		c.statistics.due = c.statistics.due || !g.table.Temporary && g.hasDoubled()
	}
}

// forget follows DDL on the named tables.
func (s *statistics) forget(names ...string) {
	maps.DeleteFunc(s.tables, func(_ string, g *growth) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, g.table.Name.Name) })
	})
}

// queueAnalysis analyses the temporary tables that s's request joins with others. No other
// session can see them, so that may happen in any transaction and needs no round trip.
func (c *conn) queueAnalysis(s step, summary wire.Summary, state dialect.TxState) {
	r := s.request
	for _, t := range r.Tables {
		if !t.Temporary || hasOneTable(r) {
			continue
		}
		if g := c.statistics.tables[t.SQL]; g != nil && (!g.analysed || g.hasDoubled()) {
			g.size, g.added, g.analysed = g.size+g.added, 0, true
			c.queueGuarded(s, state == dialect.Open && r.Guard, func(s step) {
				c.batch.params.set(nil, "")
				c.queue(s, source{sql: c.inClientEncoding("ANALYZE " + t.SQL)}, true)
			})
		}
	}
	c.growthOf(r, summary) // a later request of the batch must know that the table has rows
}

// analysis runs analysisBlock without waiting for any lock, and then gives the table's size.
const analysis = `SET LOCAL lock_timeout = 1; SET LOCAL synchronous_commit = off; SET LOCAL client_min_messages = error; SET LOCAL statement_timeout = %d;
DO %s; SELECT reltuples::bigint FROM pg_class WHERE oid = to_regclass(%s)`

// analysisBlock analyses a table if it is the user's, autovacuum is meant to look after it,
// and it has grown by half since anyone last did.
const analysisBlock = `BEGIN IF (SELECT pg_has_role(relowner, 'USAGE') AND concat(reloptions) !~ 'autovacuum_enabled=(f|of|n|0)'
	AND (relkind = 'p' OR pg_relation_size(oid) >= 1.5 * relpages * current_setting('block_size')::int OR pg_stat_get_last_analyze_time(oid) IS NULL
		AND pg_stat_get_last_autoanalyze_time(oid) IS NULL) FROM pg_class WHERE oid = to_regclass(%s)) THEN EXECUTE %s; END IF; END`

// analyseGrown analyses the permanent tables that have doubled. It waits until no transaction
// is open, since the lock of ANALYZE lasts to the end of one. It is only a help to the planner,
// so it reports no error, and it is not begun if it might use up the caller's time.
func (c *conn) analyseGrown(ctx context.Context) {
	if !c.statistics.due || c.state() != dialect.Idle {
		return
	}
	for _, g := range c.statistics.tables {
		if g.table.Temporary || !g.hasDoubled() {
			continue
		}
		if deadline, ok := ctx.Deadline(); c.ready(ctx) != nil || ok && time.Until(deadline) < 2*analysisTime {
			return
		}
		g.size, g.added = max(c.analyse(ctx, g.table), g.size+g.added), 0
	}
	c.statistics.due = false
}

// analyse returns the table's estimated number of rows, or 0.
func (c *conn) analyse(ctx context.Context, t *dialect.Table) int64 {
	// A cancellation would cost the connection, although the caller's statement has succeeded.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
	defer cancel()
	name := stringLiteral(t.SQL)
	block := fmt.Sprintf(analysisBlock, name, stringLiteral("ANALYZE (SKIP_LOCKED) "+t.SQL))
	results, err := c.pg.Exec(ctx, c.inClientEncoding(fmt.Sprintf(analysis, analysisTime.Milliseconds(), stringLiteral(block), name))).ReadAll()
	if err != nil || len(results[len(results)-1].Rows) == 0 {
		return 0
	}
	size, _ := strconv.ParseInt(string(results[len(results)-1].Rows[0][0]), 10, 64)
	return size
}
