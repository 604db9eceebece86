package sqlite

import (
	"context"
	"maps"
	"sync"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

func (c *conn) Session(context.Context) (*dialect.Session, error) { return c.session, nil }

// update changes a copy of the session, since callers may keep the old one.
func (c *conn) update(change func(*dialect.Session)) {
	session := *c.session
	change(&session)
	c.session = &session
}

func (c *conn) Set(_ context.Context, name string, v value.Value) error {
	switch name {
	case "sql_mode":
		mode, err := value.ParseMode(v.Text())
		if err != nil {
			return err
		}
		c.values.Mode = mode
	case "time_zone":
		zone, err := value.ParseZone(v.Text())
		if err != nil {
			return err
		}
		if zone == time.Local {
			zone = c.times.location
		}
		c.values.Location = zone
		c.update(func(s *dialect.Session) { s.Location = zone })
	case "tx_read_only":
		if c.txDefaults.Access = dialect.ReadWrite; wire.Enabled(v) {
			c.txDefaults.Access = dialect.ReadOnly
		}
	case "foreign_key_checks":
		c.skipForeignKeys = !wire.Enabled(v)
	}
	return nil
}

func (c *conn) Get(_ context.Context, name string, global bool) (value.Value, error) {
	if o := (dialect.TxOptions{Isolation: dialect.Serializable}); name == "tx_isolation" || name == "tx_read_only" {
		if !global {
			o = o.Or(c.txDefaults)
		}
		return wire.TxVariable(name, o), nil
	}
	return value.Null, sqlerr.UnknownSystemVariable.New(name)
}

func (c *conn) Now(context.Context) (time.Time, error) { return time.Now(), nil }

func (c *conn) Lock(ctx context.Context, op dialect.LockOp, name string, wait time.Duration) (value.Value, error) {
	files, err := c.files(ctx)
	if err != nil {
		return value.Null, err
	}
	key, id := lockKey{files[mainSchema], name}, c.session.ID
	switch op {
	case dialect.IsUsedLock:
		return locks.holder(key), nil
	case dialect.ReleaseLock:
		return locks.release(key, id), nil
	default:
		taken, err := wire.Poll(ctx, wait, func() (bool, error) { return locks.take(key, id), nil })
		return value.Bool(taken).StripAttributes(), err
	}
}

// locks are the named locks of this process. Other processes do not see them.
var locks = lockTable{held: map[lockKey]hold{}}

type lockTable struct {
	sync.Mutex
	held map[lockKey]hold
}

type lockKey struct{ file, name string }

type hold struct {
	owner uint64
	count int
}

func (t *lockTable) take(key lockKey, owner uint64) bool {
	t.Lock()
	defer t.Unlock()
	h, held := t.held[key]
	if held && h.owner != owner {
		return false
	}
	t.held[key] = hold{owner, h.count + 1}
	return true
}

func (t *lockTable) release(key lockKey, owner uint64) value.Value {
	t.Lock()
	defer t.Unlock()
	switch h, held := t.held[key]; {
	case !held:
		return value.Null
	case h.owner != owner:
		return value.Int(0)
	case h.count == 1:
		delete(t.held, key)
	default:
		t.held[key] = hold{owner, h.count - 1}
	}
	return value.Int(1)
}

func (t *lockTable) holder(key lockKey) value.Value {
	t.Lock()
	defer t.Unlock()
	if h, held := t.held[key]; held {
		return value.Uint(h.owner)
	}
	return value.Null
}

func (t *lockTable) releaseAll(owner uint64) {
	t.Lock()
	defer t.Unlock()
	maps.DeleteFunc(t.held, func(_ lockKey, h hold) bool { return h.owner == owner })
}
