package postgres

import (
	"cmp"
	"context"
	"fmt"
	"hash/fnv"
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
	lockTimeout     = "lock_timeout"
	replicationRole = "session_replication_role"
)

// setConfig changes a setting, and gives its value before. The empty value stands
// for the one with which the session began.
const setConfig = "SELECT current_setting($1::text, true), set_config($1::text, nullif($2::text, ''), $3)"

// sessionQuery reads the session.
var sessionQuery = `SELECT (SELECT ` + schemaName + ` FROM pg_namespace n WHERE nspname = current_schema()),
	current_setting('search_path'), current_user,
	pg_backend_pid(), current_setting('timezone'), extract(timezone FROM now())::int,
	current_setting('default_transaction_isolation'), current_setting('default_transaction_read_only'), session_user || '@' || current_database(),
	` + identity + `, current_setting('extra_float_digits')::int < 1, current_setting('bytea_output') <> 'hex',
	` + caseCollation

func (c *conn) Session(ctx context.Context) (*dialect.Session, error) {
	if c.session != nil && c.watch.reported == c.reportedZone() {
		return c.session, nil
	}
	c.session = nil
	if err := checkVersion(c.pg.ParameterStatus("server_version")); err != nil {
		return nil, err
	}
	row, err := c.readSession(ctx)
	if err != nil {
		return nil, err
	}
	if c.home = (home{readName(row[0]), row[1].Text()}); !c.away {
		c.schema = c.home.schema
	}
	c.noteIdentity(row[9].Text(), row[4].Text())
	c.roundsFloats, c.escapesBytes = row[10].Int64() == 1, row[11].Int64() == 1
	c.letters = lettersOf(wire.Text(row[12]), c.serverEncoding())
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

// oldestVersion is the first release whose SQL has all that we send.
const oldestVersion = 14

// majorVersion reads the setting server_version. It returns 0 if that has no number.
func majorVersion(version string) (major int) {
	_, _ = fmt.Sscanf(version, "%d", &major)
	return major
}

// checkVersion refuses a server that is too old. One that hides its version is taken for a new one.
func checkVersion(version string) error {
	if major := majorVersion(version); major == 0 || major >= oldestVersion {
		return nil
	}
	number, _, _ := strings.Cut(version, " ")
	return dialect.TooOld("PostgreSQL "+number, "PostgreSQL "+strconv.Itoa(oldestVersion))
}

// Use puts a schema first in the search path of our own statements. The
// application's path stays behind it for the functions and operators of extensions.
func (c *conn) Use(ctx context.Context, schema string) error {
	if c.home == (home{}) || !c.away && c.session == nil {
		if _, err := c.Session(ctx); err != nil {
			return err
		}
	}
	if schema == c.schema {
		return nil
	}
	path := ""
	if schema != c.home.schema && schema != "" {
		var err error
		if schema, err = c.findSchema(ctx, schema); err != nil {
			return err
		}
		path = strings.TrimSuffix(quote(schema)+", "+c.home.path, ", ")
	}
	c.enter(schema, path)
	return nil
}

// enter records the schema in use, which may be none, and the path that finds it.
func (c *conn) enter(schema, path string) {
	c.schema, c.away, c.path, c.catalog.CurrentSchema = schema, schema != c.home.schema, "", ""
	if c.away {
		c.path, c.catalog.CurrentSchema = path, "."+schema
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
	found, err := seek(name, 0, func(stored string) ([][]value.Value, error) {
		return c.inspector().Query(ctx, "SELECT "+schemaName+
			" FROM pg_namespace n WHERE lower(nspname) = lower($1::name) ORDER BY nspname = $1::name DESC LIMIT 1", stored)
	})
	if found == nil {
		return "", cmp.Or(err, error(sqlerr.UnknownDatabase.New(name)))
	}
	return readName(found[0]), nil
}

func (c *conn) Qualify(ctx context.Context, name tree.Name) (string, error) {
	schema, err := c.findSchema(ctx, name.Schema)
	return quote(schema) + "." + quoteFolded(name.Name), err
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
		released, err := c.inspector().Value(ctx,
			"SELECT CASE pid WHEN pg_backend_pid() THEN pg_advisory_unlock($1::bigint)::int ELSE 0 END"+holder, key)
		if err == nil {
			if c.locks[key]--; c.locks[key] <= 0 {
				delete(c.locks, key)
			}
		}
		return released, err
	default:
		var taken value.Value
		_, err := wire.Poll(ctx, wait, func() (ok bool, err error) {
			taken, err = c.inspector().Value(ctx, "SELECT pg_try_advisory_lock($1::bigint)::int", key)
			return taken.Int64() == 1, err
		})
		if taken.Int64() == 1 || err != nil { // after an error it may be held
			c.locks[key]++
		}
		return taken, err
	}
}
