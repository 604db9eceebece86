package postgres

import (
	"context"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5/stdlib"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
)

// The parameters that hold a session's defaults for its transactions.
const (
	defaultIsolation = "default_transaction_isolation"
	defaultReadOnly  = "default_transaction_read_only"
)

var _ interface {
	dialect.SecondConnector
	dialect.TableLocker
	dialect.WriteBarrier
} = (*conn)(nil)

func (c *conn) Transaction(context.Context) (dialect.TxState, error) { return c.state(), nil }

func (c *conn) state() dialect.TxState {
	if c.pg.IsClosed() {
		return dialect.Idle
	}
	switch c.pg.TxStatus() {
	case 'T':
		return dialect.Open
	case 'E':
		return dialect.Failed
	default:
		return dialect.Idle
	}
}

func (c *conn) TxOptions(ctx context.Context) (dialect.TxOptions, error) {
	_, err := c.Session(ctx)
	o := c.ownDefaults().Or(c.txDefaults)
	if c.state() != dialect.Idle {
		o = c.tx.Options.Or(o)
	}
	if c.pg.ParameterStatus("in_hot_standby") == "on" {
		o.Access = dialect.ReadOnly
	}
	return o, err
}

// ownDefaults returns the defaults for transactions that were set through us.
func (c *conn) ownDefaults() dialect.TxOptions {
	return readTxOptions(c.settings[defaultIsolation], c.settings[defaultReadOnly])
}

// initialTxDefaults returns the defaults with which the session began.
func (c *conn) initialTxDefaults(ctx context.Context) (dialect.TxOptions, error) {
	values, err := c.inspector().Strings(ctx, "SELECT reset_val FROM pg_settings WHERE name IN ($1, $2) ORDER BY name", defaultIsolation, defaultReadOnly)
	if err != nil {
		return dialect.TxOptions{}, err
	}
	return readTxOptions(values[0], values[1]), nil
}

func readTxOptions(isolation, readOnly string) dialect.TxOptions {
	o := dialect.TxOptions{Isolation: dialect.ParseIsolation(isolation)}
	switch readOnly {
	case "on", "true":
		o.Access = dialect.ReadOnly
	case "off", "false":
		o.Access = dialect.ReadWrite
	}
	return o
}

// startOptions returns what BEGIN must say for a transaction with some options.
// Behind a pooler, our defaults cannot be left to the session.
func (c *conn) startOptions(o dialect.TxOptions) dialect.TxOptions {
	if c.pooled {
		o = o.Or(c.ownDefaults())
	}
	// Only from REPEATABLE READ upwards do a transaction's reads share a snapshot.
	// If a lower level was asked for, MySQL too gives none.
	if o.Snapshot && o.Or(c.ownDefaults()).Isolation == dialect.DefaultIsolation {
		o.Isolation = max(c.txDefaults.Isolation, dialect.RepeatableRead)
	}
	return o
}

// LockTables implements dialect.TableLocker. It goes in the order of the names,
// so that two connections that lock the same tables cannot deadlock.
func (c *conn) LockTables(ctx context.Context, read, write []*dialect.Table) error {
	modes := map[string]string{}
	for _, t := range read {
		modes[t.SQL] = "SHARE"
	}
	for _, t := range write {
		modes[t.SQL] = "ACCESS EXCLUSIVE"
	}
	var requests []*dialect.Request
	for _, table := range slices.Sorted(maps.Keys(modes)) {
		requests = append(requests, &dialect.Request{SQL: "LOCK TABLE " + table + " IN " + modes[table] + " MODE", Guard: true})
	}
	_, err := c.RunBatch(ctx, requests)
	return err
}

// AwaitWriters implements dialect.WriteBarrier. It watches the writers' locks, as
// CREATE INDEX CONCURRENTLY does, which needs no privilege and blocks nobody.
func (c *conn) AwaitWriters(ctx context.Context, table *dialect.Table) error {
	const writers = `SELECT string_agg(virtualtransaction, ' ') FROM pg_locks
		WHERE relation = to_regclass($1) AND mode = 'RowExclusiveLock'
		AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
		AND ($2 = '' OR virtualtransaction = ANY (string_to_array($2, ' ')))`
	remaining := ""
	_, err := wire.Poll(ctx, -1, func() (bool, error) {
		v, err := c.inspector().Value(ctx, writers, table.SQL, remaining)
		remaining = wire.Text(v)
		return remaining == "", err
	})
	return err
}

// ReadIsNoticed implements dialect.SecondConnector. A transaction's snapshot is
// taken by its first statement, whichever that is, so ours changes nothing.
func (c *conn) ReadIsNoticed(context.Context) (bool, error) { return false, nil }

// ConnectAgain implements dialect.SecondConnector. It goes past the connector,
// which may be a pool that has no other connection to give.
func (c *conn) ConnectAgain(ctx context.Context) (dialect.Conn, error) {
	second, err := backend{}.Connect(ctx, stdlib.GetConnector(*c.wrapped.(pgxConn).Conn().Config()))
	if err != nil {
		return nil, c.connectionError(ctx, err)
	}
	return second, nil
}

// rowIsCurrent is true unless the row that a snapshot sees has been replaced by a
// transaction that has committed since. txid_status wants that one's number with
// its epoch, which is the nearest to that of the snapshot. A row that has only
// been locked may count as replaced too.
const rowIsCurrent = `CASE WHEN xmax::text = '0' OR current_setting('transaction_isolation') LIKE 'read%' THEN true
	ELSE txid_status(txid_snapshot_xmax(txid_current_snapshot()) - 2147483648 +
		((xmax::text::bigint - txid_snapshot_xmax(txid_current_snapshot()) + 2147483648) & 4294967295)) <> 'committed' END`
