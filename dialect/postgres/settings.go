package postgres

// This file gives MySQL's system variables their effect, by changing settings of
// the session.

import (
	"context"
	"maps"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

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
		const longest, initial = 1<<31 - 1, 50
		if _, set := c.settings[lockTimeout]; set && value.Coerce(v, value.IntType).Int64() == initial {
			return c.revert(ctx, lockTimeout) // a routine puts back what it found
		}
		milliseconds := 1000 * min(value.Coerce(v, value.IntType).Int64(), longest)
		return c.configure(ctx, lockTimeout, strconv.FormatInt(max(1, min(milliseconds, longest)), 10))
	default:
		return nil
	}
}

func (c *conn) setZone(ctx context.Context, zone string) error {
	switch {
	case strings.EqualFold(zone, "SYSTEM"):
		if _, set := c.settings[timeZone]; set && c.settings[timeZone] != c.before[timeZone] {
			c.session = nil
		}
		return c.revert(ctx, timeZone)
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

// configure changes a PostgreSQL setting and remembers it. A rollback undoes a
// setting in PostgreSQL but not in MySQL, so restoreSettings then sends it
// again.
func (c *conn) configure(ctx context.Context, name, setting string) error {
	old, ours := c.settings[name]
	if ours && old == setting {
		return nil
	}
	if c.state() != dialect.Failed {
		before, err := c.inspector().Value(ctx, setConfig, name, setting, strconv.FormatBool(c.pooled))
		if err != nil {
			return err
		}
		if !ours {
			c.before[name] = wire.Text(before)
		}
	}
	c.settings[name] = setting
	c.settingsUncommitted = !c.pooled && c.state() != dialect.Idle
	return nil
}

// revert gives a setting the value that it had before we changed it. If that came
// from the application's SET LOCAL, it must still end with the transaction.
func (c *conn) revert(ctx context.Context, name string) error {
	before, known := c.before[name]
	if _, ours := c.settings[name]; !ours || !known {
		delete(c.settings, name)
		return nil
	}
	outside, local := c.outside[name]
	if !local && !c.pooled {
		return c.configure(ctx, name, before)
	}
	delete(c.settings, name)
	if c.state() != dialect.Open {
		return nil // the end of the transaction undoes our change
	}
	if !c.pooled {
		if _, err := c.inspector().Query(ctx, setConfig, name, outside, "false"); err != nil {
			return err
		}
	}
	_, err := c.inspector().Query(ctx, setConfig, name, before, "true")
	return err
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
	sql = settingNames.Replace(strings.ToLower(sql))
	all := strings.Contains(sql, "reset all") || strings.Contains(sql, "discard all")
	maps.DeleteFunc(c.settings, func(name, _ string) bool { return all || strings.Contains(sql, name) })
	if c.away && (all || strings.Contains(sql, searchPath)) {
		c.enter(c.home.schema, "")
	}
	if c.state() == dialect.Idle || !strings.Contains(sql, "local") && !strings.Contains(sql, "true") {
		return
	}
	// The server reports the time zone. Any other setting is taken to have had its
	// initial value.
	for name, outside := range map[string]string{timeZone: c.zoneAtBegin, lockTimeout: "", replicationRole: ""} {
		if strings.Contains(sql, name) {
			c.outside[name] = outside
		}
	}
}

// settingNames turns SQL's own words for two settings into their names.
var settingNames = strings.NewReplacer("time zone", timeZone, "set schema", searchPath)
