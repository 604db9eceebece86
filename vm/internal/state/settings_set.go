package state

import (
	"context"
	"math"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
)

// Set assigns the connection's value of a variable.
func (s *Settings) Set(ctx context.Context, name string, v value.Value, origin Origin) (err error) {
	name = canonical(name)
	if err := s.check(name, v); err != nil {
		return err
	}
	if err := s.remember(ctx, name, origin); err != nil {
		return err
	}
	if isRoundLimit(name) && s.server == nil {
		return s.setRounds(name, v)
	}
	if name == groupConcatLimit && s.server == nil {
		return s.setMaxGroupConcat(v)
	}
	switch name {
	case "sql_mode":
		return s.setMode(v)
	case "autocommit":
		on, ok := switchValue(v)
		if !ok {
			return sqlerr.BadVariableValue.New(name, v.Text())
		}
		return s.conn.Tx.setAutocommit(ctx, on, origin)
	case "last_insert_id", "max_sp_recursion_depth":
		return s.setNumber(name, v)
	case "timestamp":
		if err := s.setNumber(name, v); err != nil || s.server == nil {
			return err
		}
		return s.conn.Backend.Set(ctx, name, v) // the server stamps rows by itself
	case "warning_count", "error_count", "in_transaction", "version":
		return sqlerr.VariableScope.New(name, "read only")
	case "max_error_count":
		return s.setConditionLimit(ctx, name, v)
	case "time_zone":
		err = s.setZone(ctx, v)
	case "character_set_client", "character_set_results":
		// Go strings are UTF-8 whatever a script says of its file.
	case connectionCharset:
		err = s.setCharset(v)
	case connectionCollation:
		err = s.setCollation(v)
	default:
		if on, isSwitch := switchValue(v); isSwitch && v.Kind().IsText() && defaults[name].IsBool() {
			v = value.Bool(on).StripAttributes()
		}
		if name == "sql_safe_updates" && s.server == nil {
			s.safeUpdates, _ = switchValue(v)
		}
		if !s.standsIn(name) {
			err = s.conn.Backend.Set(ctx, s.onServer(name), v)
		}
	}
	if err == nil {
		s.assigned[name] = v
	}
	return err
}

// remember records a variable's value before a routine first changes it.
func (s *Settings) remember(ctx context.Context, name string, origin Origin) error {
	j := &s.conn.journal
	if _, recorded := j.running.settings[name]; recorded || !j.records(origin) {
		return nil
	}
	old, known := s.assigned[name]
	switch {
	case name == connectionCharset: // which follows from that
		return s.remember(ctx, connectionCollation, origin)
	case name == "autocommit", name == "last_insert_id", (name == "sql_mode" || name == connectionCollation) && origin.Compound:
		return nil // the transaction restores the first, and a routine's frame the last
	case name == "timestamp" && s.conn.Clock.frozen.IsZero():
		old = value.Int(0)
	case !known:
		var err error
		if old, err = s.Get(ctx, name); sqlerr.UnknownSystemVariable.Is(err) {
			return nil // setting it will fail, or have no effect
		} else if err != nil {
			return err
		}
	}
	put(&j.running.settings, name, old)
	return nil
}

// check refuses a value that MySQL does not take, or that we cannot obey.
func (s *Settings) check(name string, v value.Value) error {
	switch {
	case v.IsNull() && name != "character_set_results":
		return sqlerr.BadVariableValue.New(name, "NULL")
	case name == "tx_isolation" && v.Kind().IsText() && dialect.ParseIsolation(v.Text()) == dialect.DefaultIsolation:
		return sqlerr.BadVariableValue.New(name, v.Text())
	case fixed[name] && v.Text() != defaults[name].Text():
		return sqlerr.NotSupported.New("SET " + name + " = " + v.Text())
	case name == "default_collation_for_utf8mb4" && s.standsIn(name) && !strings.EqualFold(v.Text(), ofMySQL[name].Text()),
		(s.server == nil || s.standsIn(name)) && !isHarmless(name, v):
		return sqlerr.NotSupported.New("SET " + name + " = " + v.Text() + " on " + s.conn.Syntax.Name)
	}
	return nil
}

// SetGlobal assigns the global value of a variable.
func (s *Settings) SetGlobal(ctx context.Context, name string, v value.Value) error {
	var err error = sqlerr.NotSupported.New("SET GLOBAL on " + s.conn.Syntax.Name)
	if s.server != nil {
		err = s.server.SetGlobal(ctx, canonical(name), v)
	}
	// A server of the other family lacks some too, such as the gtid_purged of a dump.
	if (s.server == nil || sqlerr.UnknownSystemVariable.Is(err)) && compile.OnlyTunesServer(name) {
		s.conn.WarnSkipped("SET GLOBAL " + name)
		return nil
	}
	return err
}

func (s *Settings) setMode(v value.Value) error {
	text := v.Text()
	if text == "0" {
		text = ""
	}
	mode, err := s.conn.Values.Mode.Compat().ParseMode(text)
	if err != nil {
		return err
	}
	if mode.Has(value.ModeOracle) {
		return sqlerr.NotSupported.New("sql_mode ORACLE")
	}
	if s.server != nil {
		if _, err := s.server.Server().Mode(mode); err != nil {
			return err
		}
	}
	s.conn.Values.Mode = mode.Collating(s.conn.Values.Mode.OwnCollation())
	return nil
}

func (s *Settings) setZone(ctx context.Context, v value.Value) error {
	var zone *time.Location
	name := ""
	if !strings.EqualFold(v.Text(), "SYSTEM") {
		var err error
		if zone, err = value.ParseZone(v.Text()); err != nil {
			return err
		}
		name = v.Text()
	}
	if err := s.conn.Backend.Set(ctx, "time_zone", v); err != nil {
		return err
	}
	info, err := s.conn.Backend.Session(ctx)
	if err == nil {
		s.zone, s.conn.Values.Location = name, zone
		err = s.load(ctx, info)
	}
	return err
}

func (s *Settings) setConditionLimit(ctx context.Context, name string, v value.Value) error {
	n, err := s.inRange(name, v, 0, math.MaxUint16)
	if err == nil && s.server != nil {
		err = s.conn.Backend.Set(ctx, name, value.Uint(n))
	}
	if err == nil {
		s.conditions, s.assigned[name] = int(n), value.Uint(n)
	}
	return err
}

func (s *Settings) setNumber(name string, v value.Value) error {
	if !v.Kind().IsNumber() {
		return sqlerr.WrongVariableType.New(name)
	}
	c := s.conn
	n, err := c.Values.Int(v)
	switch name {
	case "last_insert_id":
		c.Values.Session.SetLastInsertID(uint64(n))
	case "max_sp_recursion_depth":
		if s.recursion = int(n); n < 0 || n >= MaxCallDepth {
			s.recursion = -1
		}
	case "timestamp":
		var seconds float64
		if seconds, err = c.Values.Float(v); seconds == 0 {
			c.Clock.frozen = time.Time{}
		} else {
			c.Clock.frozen = time.UnixMicro(int64(seconds*1e6 + 0.5))
		}
		c.Values.ClockStopped = seconds != 0
	}
	return err
}
