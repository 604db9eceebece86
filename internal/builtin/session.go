package builtin

import (
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var sessionFuncs = []Func{
	clock("now current_timestamp localtime localtimestamp", value.TypeDateTime, (*Context).now).stable(),
	clock("curdate current_date", value.TypeDate, (*Context).now).stable(),
	clock("curtime current_time", value.TypeTime, (*Context).now).stable(),
	clock("utc_timestamp", value.TypeDateTime, (*Context).nowUTC).stable(),
	clock("utc_date", value.TypeDate, (*Context).nowUTC).stable(),
	clock("utc_time", value.TypeTime, (*Context).nowUTC).stable(),
	clock("sysdate", value.TypeDateTime, func(c *Context) time.Time { return time.Now().In(c.Zone()) }).volatile(),

	row("last_insert_id", 0, 1, isUint, lastInsertID).nullAware().volatile(),
	row("row_count", 0, 0, isInt, func(c *Context, _ []value.Value) value.Value {
		return value.Int(c.Session.RowCount())
	}).stable(),
	row("found_rows", 0, 0, isInt, func(c *Context, _ []value.Value) value.Value {
		return value.Int(c.Session.FoundRows())
	}).stable(),
	row("database schema", 0, 0, isString, sessionText(Session.Database)).stable(),
	row("user current_user session_user system_user", 0, 0, isString, sessionText(Session.User)).stable(),
	row("version", 0, 0, isString, sessionText(Session.Version)).stable(),
	row("connection_id", 0, 0, isUint, connectionID).stable(),

	row("sleep", 1, 1, isInt, sleep).nullAware().volatile(),
	row("get_lock", 2, 2, isInt, onLock(getLock)).volatile(),
	row("release_lock", 1, 1, isInt, onLock(releaseLock)).volatile(),
	row("is_used_lock", 1, 1, isInt, onLock(lockHolder)).volatile(),
	row("is_free_lock", 1, 1, isInt, onLock(isFreeLock)).volatile(),
}

func (c *Context) now() time.Time { return c.Session.Now().In(c.Zone()) }

func (c *Context) nowUTC() time.Time { return c.Session.Now().UTC() }

// clock returns a function that tells the time, to an optional number of fractional digits.
func clock(names string, base value.Base, read func(*Context) time.Time) Func {
	result := func(args []Arg) value.Type {
		t := value.Type{Base: base}
		if len(args) > 0 {
			digits, _ := args[0].constant()
			t.Scale = min(max(digits, 0), value.MaxFraction)
		}
		return t
	}
	f := row(names, 0, 1, result, func(c *Context, a []value.Value) value.Value {
		digits := c.countOr(a, 0, 0)
		if digits < 0 || digits > value.MaxFraction {
			return c.fail(sqlerr.PrecisionTooBig.New(base, value.MaxFraction))
		}
		return value.Coerce(value.FromTime(read(c), digits), value.Type{Base: base, Scale: digits})
	})
	if base == value.TypeDate {
		f.MaxArgs = 0
	}
	return f
}

func lastInsertID(c *Context, a []value.Value) value.Value {
	if len(a) == 0 {
		return value.Uint(c.Session.LastInsertID())
	}
	id := c.bits(a[0])
	c.Session.SetLastInsertID(id)
	if a[0].IsNull() {
		return value.Null
	}
	return value.Uint(id)
}

func sessionText(get func(Session) (string, error)) body {
	return func(c *Context, _ []value.Value) value.Value {
		s, err := get(c.Session)
		if s == "" {
			return c.fail(err)
		}
		return c.check(value.String(s), err)
	}
}

func connectionID(c *Context, _ []value.Value) value.Value {
	id, err := c.Session.ConnectionID()
	return c.check(value.Uint(id), err)
}

// longestWait, in seconds, is a year: as good as for ever.
const longestWait = 365 * 24 * 60 * 60

func wait(seconds float64) time.Duration {
	return time.Duration(min(seconds, longestWait) * float64(time.Second))
}

func sleep(c *Context, a []value.Value) value.Value {
	if seconds := c.float(a[0]); seconds > 0 && c.err == nil {
		c.fail(c.Session.Sleep(wait(seconds)))
	}
	return value.Int(0)
}

// onLock checks the name of a lock before f gets it.
func onLock(f body) body {
	const longestName = 192
	return func(c *Context, a []value.Value) value.Value {
		switch name := a[0].Text(); {
		case name == "":
			return value.Null
		case len(name) > longestName:
			return c.fail(sqlerr.NameTooLong.New(name))
		default:
			return f(c, a)
		}
	}
}

// getLock takes a negative timeout to mean none, as MySQL does.
func getLock(c *Context, a []value.Value) value.Value {
	seconds := c.float(a[1])
	if seconds < 0 {
		seconds = longestWait
	}
	if c.err != nil {
		return value.Null
	}
	got, err := c.Session.GetLock(a[0].Text(), wait(seconds))
	return c.check(value.Bool(got).StripAttributes(), err)
}

func releaseLock(c *Context, a []value.Value) value.Value {
	return c.check(c.Session.ReleaseLock(a[0].Text()))
}

func lockHolder(c *Context, a []value.Value) value.Value {
	return c.check(c.Session.LockHolder(a[0].Text()))
}

func isFreeLock(c *Context, a []value.Value) value.Value {
	return value.Bool(lockHolder(c, a).IsNull())
}
