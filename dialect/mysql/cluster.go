package mysql

import (
	"context"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// This file has what differs on a node of a Galera cluster. A commit there returns
// before the other nodes have applied it, and locks hold on one node only.

// identify asks, once, what the server is and to which cluster it belongs.
func (c *conn) identify(ctx context.Context, version string) error {
	if c.server != (dialect.Server{}) {
		return nil
	}
	server, err := dialect.ParseServer(version)
	if err != nil {
		return err
	}
	// A server that was built without Galera has none of its variables to select.
	var rows wire.Rows
	err = c.plain()(ctx, &dialect.Request{SQL: "SHOW SESSION STATUS LIKE 'wsrep_cluster_state_uuid'", Rows: &rows})
	if sqlerr.Fatal(err) {
		return err
	}
	if err == nil && len(rows.Values) > 0 { // only a server that merely speaks the protocol refuses to say
		if id := wire.Text(rows.Values[0][1]); strings.Trim(id, "0-") != "" {
			c.cluster = id
		}
	}
	c.server = server
	return nil
}

// syncReads is the bit of wsrep_sync_wait that makes a SELECT wait until its node
// has applied all that the cluster had committed when it began.
const syncReads = 1

// executeLatest sends a query that must see every commit of the cluster. It leaves the
// application's wsrep_sync_wait as it is, since that slows each of its reads.
func (c *conn) executeLatest(ctx context.Context, r *dialect.Request) error {
	if c.server.Has(dialect.SetStatement) {
		// A prepared statement would look for its tables before it waits.
		waiting := *r
		waiting.SQL = "SET STATEMENT wsrep_sync_wait = " + value.Int(syncReads).Text() + " FOR " + r.SQL
		return c.execute(ctx, &waiting, false)
	}
	old, err := c.Get(ctx, "wsrep_sync_wait", false)
	if err == nil {
		err = c.Set(ctx, "wsrep_sync_wait", value.Int(old.Int64()|syncReads))
	}
	if err != nil {
		return err
	}
	failure := c.execute(ctx, r, false)
	if err := c.Set(ctx, "wsrep_sync_wait", old); failure == nil {
		return err
	}
	return failure
}

// endClusterWriters ends the open transactions that have used a table, on every node.
// No lock reaches the other nodes, but DDL runs on each at the same point in the order of
// commits, and rolls back whoever is in its way. The server's own CREATE TRIGGER does the
// same. This DDL changes nothing.
func (c *conn) endClusterWriters(ctx context.Context, table *dialect.Table) error {
	comment, err := c.internal().Value(ctx,
		"SELECT table_comment FROM information_schema.tables WHERE table_schema = ? AND table_name = ?", table.Name.Schema, table.Name.Name)
	if err != nil {
		return err
	}
	text := wire.Text(comment)
	if !strings.Contains(c.settings["sql_mode"].Text(), "NO_BACKSLASH_ESCAPES") {
		text = strings.ReplaceAll(text, `\`, `\\`)
	}
	return c.internal().Exec(ctx, "ALTER TABLE "+table.SQL+" COMMENT = "+wire.Quoted(text))
}
