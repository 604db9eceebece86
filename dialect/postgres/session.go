package postgres

import (
	"context"
	"hash/fnv"
	"maps"
	"strconv"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A home is the schema and search path that the application gave the
// connection, to which Use returns.
type home struct{ schema, path string }

// The PostgreSQL settings that more than one place changes or reads.
const (
	searchPath      = "search_path"
	timeZone        = "timezone"
	replicationRole = "session_replication_role"
)

const setConfig = "SELECT set_config($1, $2, $3)"

func (c *conn) Session(ctx context.Context) (*dialect.Session, error) {
	if c.session != nil {
		return c.session, nil
	}
	rows, err := c.inspector().Query(ctx, `SELECT current_schema(), current_setting('search_path'), current_user,
		pg_backend_pid(), current_setting('timezone'), extract(timezone FROM now())::int,
		current_setting('default_transaction_isolation'), current_setting('default_transaction_read_only'), session_user || '@' || current_database()`)
	if err != nil {
		return nil, err
	}
	row := rows[0]
	if !c.away {
		c.home = home{wire.Text(row[0]), row[1].Text()}
		c.schema = c.home.schema
	}
	zone, err := time.LoadLocation(row[4].Text())
	if err != nil {
		zone = time.FixedZone(row[4].Text(), int(row[5].Int64()))
	}
	c.txDefaults = readTxOptions(row[6].Text(), row[7].Text())
	c.session = &dialect.Session{
		Schema: c.schema, User: row[2].Text(), ID: row[3].Uint64(), Location: zone,
		Server: row[8].Text() + "@" + c.pg.Conn().RemoteAddr().String(),
	}
	return c.session, nil
}

// Use puts a schema first in the search path. The application's own path stays
// behind it for the functions and operators of extensions.
func (c *conn) Use(ctx context.Context, schema string) error {
	if c.home == (home{}) || !c.away && c.session == nil {
		if _, err := c.Session(ctx); err != nil {
			return err
		}
	}
	if schema == c.schema {
		return nil
	}
	path := c.home.path
	if schema != c.home.schema && schema != "" {
		var err error
		if schema, err = c.findSchema(ctx, schema); err != nil {
			return err
		}
		path = strings.TrimSuffix(quote(schema)+", "+path, ", ")
	}
	if err := c.configure(ctx, searchPath, path); err != nil {
		return err
	}
	c.enter(schema)
	return nil
}

// enter records the schema in use, which may be none.
func (c *conn) enter(schema string) {
	c.schema, c.away, c.catalog.CurrentSchema = schema, schema != c.home.schema, ""
	if c.away {
		c.catalog.CurrentSchema = "." + schema
	} else if c.pooled {
		delete(c.settings, searchPath)
	}
	if c.session != nil {
		session := *c.session
		session.Schema = schema
		c.session = &session
	}
}

// findSchema returns the server's spelling of a schema, which is the one in use
// if name is empty.
func (c *conn) findSchema(ctx context.Context, name string) (string, error) {
	if name == "" || name == c.schema {
		session, err := c.Session(ctx)
		if err != nil {
			return "", err
		}
		if session.Schema == "" {
			return "", sqlerr.NoDatabase.New()
		}
		if name == "" || name == session.Schema {
			return session.Schema, nil
		}
	}
	found, err := c.inspector().Value(ctx,
		"SELECT nspname FROM pg_namespace WHERE lower(nspname) = lower($1::name) ORDER BY nspname = $1::name DESC LIMIT 1", name)
	if err == nil && found.IsNull() {
		return "", sqlerr.UnknownDatabase.New(name)
	}
	return found.Text(), err
}

func (c *conn) Qualify(ctx context.Context, name tree.Name) (string, error) {
	schema, err := c.findSchema(ctx, name.Schema)
	return quote(schema) + "." + quoteFolded(name.Name), err
}

// quoteFolded quotes a name as unquoted SQL would find it.
func quoteFolded(name string) string { return quote(fold(name)) }

// fold lowers the letters that PostgreSQL does in unquoted names.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r - 'A' + 'a'
		}
		return r
	}, name)
}

func (c *conn) Set(ctx context.Context, name string, v value.Value) error {
	switch name {
	case "time_zone":
		return c.setZone(ctx, v.Text())
	case "foreign_key_checks":
		return c.setForeignKeyChecks(ctx, wire.Enabled(v))
	case "tx_isolation":
		return c.configure(ctx, defaultIsolation, strings.ReplaceAll(v.Text(), "-", " "))
	case "tx_read_only":
		return c.configure(ctx, defaultReadOnly, strconv.FormatBool(wire.Enabled(v)))
	case "innodb_lock_wait_timeout":
		const longest = 1<<31 - 1
		milliseconds := 1000 * min(value.Coerce(v, value.IntType).Int64(), longest)
		return c.configure(ctx, "lock_timeout", strconv.FormatInt(max(1, min(milliseconds, longest)), 10))
	default:
		return nil
	}
}

func (c *conn) setZone(ctx context.Context, zone string) error {
	switch {
	case strings.EqualFold(zone, "SYSTEM"):
		if _, set := c.settings[timeZone]; !set {
			return nil
		}
		initial, err := c.inspector().Value(ctx, "SELECT reset_val FROM pg_settings WHERE name = 'TimeZone'")
		if err != nil {
			return err
		}
		zone = initial.Text()
	case strings.HasPrefix(zone, "+"): // POSIX counts westwards
		zone = "UTC-" + zone[1:]
	case strings.HasPrefix(zone, "-"):
		zone = "UTC+" + zone[1:]
	}
	if c.settings[timeZone] != zone {
		c.session = nil
	}
	return c.configure(ctx, timeZone, zone)
}

// setForeignKeyChecks turns the checks off by making the session a replica,
// which skips every trigger, and so those that enforce foreign keys. If the
// user may not do that, existing foreign keys stay in force and new ones are
// postponed until the checks are on again. That is enough to load a dump.
func (c *conn) setForeignKeyChecks(ctx context.Context, on bool) error {
	if c.skipForeignKeys != on {
		return nil
	}
	role := "replica"
	if on {
		role = "origin"
	}
	err := c.configure(ctx, replicationRole, role)
	denied := sqlerr.AccessDenied.Is(err)
	if err != nil && !denied {
		return err
	}
	postponed := c.postponeForeignKeys
	c.skipForeignKeys, c.postponeForeignKeys = !on, !on && denied
	if !postponed {
		return nil
	}
	d := definer{c}
	c.outerState = c.state()
	return d.Atomically(ctx, false, func() error { return d.Restore(ctx, "") })
}

// configure changes a PostgreSQL setting and remembers it. A rollback undoes a
// setting in PostgreSQL but not in MySQL, so restoreSettings then sends it
// again.
func (c *conn) configure(ctx context.Context, name, setting string) error {
	if old, ok := c.settings[name]; ok && old == setting {
		return nil
	}
	if c.state() != dialect.Failed {
		if _, err := c.inspector().Query(ctx, setConfig, name, setting, strconv.FormatBool(c.pooled)); err != nil {
			return err
		}
	}
	c.settings[name] = setting
	c.settingsUncommitted = !c.pooled && c.state() != dialect.Idle
	return nil
}

// restoreSettings sends our settings again after a rollback.
func (c *conn) restoreSettings(ctx context.Context) error {
	if !c.settingsLost || c.state() == dialect.Failed {
		return nil
	}
	for name, setting := range c.settings {
		if _, err := c.inspector().Query(ctx, setConfig, name, setting, "false"); err != nil {
			return err
		}
	}
	c.settingsLost, c.settingsUncommitted = false, c.state() != dialect.Idle
	return nil
}

// forgetOverridden forgets those of our settings that a statement in native SQL
// may have changed, so that we do not restore them over the application's
// choice.
func (c *conn) forgetOverridden(sql string) {
	if len(c.settings) == 0 {
		return
	}
	sql = strings.NewReplacer("time zone", timeZone, "set schema", searchPath).Replace(strings.ToLower(sql))
	all := strings.Contains(sql, "reset all") || strings.Contains(sql, "discard all")
	maps.DeleteFunc(c.settings, func(name, _ string) bool { return all || strings.Contains(sql, name) })
	if _, ours := c.settings[searchPath]; !ours {
		c.away, c.catalog.CurrentSchema = false, ""
	}
}

func (c *conn) Get(ctx context.Context, name string, global bool) (value.Value, error) {
	switch name {
	case "tx_isolation", "tx_read_only":
		_, err := c.Session(ctx)
		o := c.txDefaults
		if global {
			o, err = c.initialTxDefaults(ctx)
		} else {
			o = c.ownDefaults().Or(o)
		}
		return wire.TxVariable(name, o), err
	case "max_connections":
		return c.inspector().Value(ctx, "SELECT current_setting('max_connections')::int")
	default:
		return value.Null, sqlerr.UnknownSystemVariable.New(name)
	}
}

func (c *conn) Now(ctx context.Context) (time.Time, error) {
	micros, err := c.inspector().Value(ctx, "SELECT (extract(epoch FROM clock_timestamp()) * 1000000)::bigint")
	return time.UnixMicro(micros.Int64()), err
}

// Lock uses advisory locks. It waits by polling, since a lock timeout on the
// server would abort the transaction.
func (c *conn) Lock(ctx context.Context, op dialect.LockOp, name string, wait time.Duration) (value.Value, error) {
	const holder = ` FROM pg_locks WHERE locktype = 'advisory' AND granted AND objsubid = 1
		AND (classid::bigint << 32 | objid::bigint) = $1::bigint
		AND database = (SELECT oid FROM pg_database WHERE datname = current_database()) LIMIT 1`
	hash := fnv.New64a()
	hash.Write([]byte("sproc:" + name))
	key := strconv.FormatUint(hash.Sum64()>>1, 10)
	switch op {
	case dialect.IsUsedLock:
		return c.inspector().Value(ctx, "SELECT pid"+holder, key)
	case dialect.ReleaseLock:
		return c.inspector().Value(ctx,
			"SELECT CASE pid WHEN pg_backend_pid() THEN pg_advisory_unlock($1::bigint)::int ELSE 0 END"+holder, key)
	default:
		var taken value.Value
		_, err := wire.Poll(ctx, wait, func() (ok bool, err error) {
			taken, err = c.inspector().Value(ctx, "SELECT pg_try_advisory_lock($1::bigint)::int", key)
			return taken.Int64() == 1, err
		})
		return taken, err
	}
}
