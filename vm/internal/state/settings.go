package state

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// Settings are the connection's system variables. Those that govern the client
// are kept here. The rest go to the backend, for whatever effect they have there.
type Settings struct {
	conn   *Connection
	server dialect.VariableServer // nil if the backend keeps no variables

	loaded         bool       // the server's sql_mode has been read, and not set behind our back since
	defaultMode    value.Mode // what SET sql_mode = DEFAULT gives
	sentMode       value.Mode // the backend's sql_mode
	hiddenMode     value.Mode // the server's flags that sproc_compat does not have, which stay set
	zone           string     // time_zone, or empty until it is set
	recursion      int        // max_sp_recursion_depth, or -1 until it is set
	conditions     int        // max_error_count, or -1 until it is set
	rounds         dialect.RoundLimit
	maxGroupConcat int64 // group_concat_max_len, or 0 until it is set or if the server enforces it
	safeUpdates    bool  // sql_safe_updates, unless the server enforces it
	assigned       map[string]value.Value
}

func newSettings(conn *Connection, server dialect.VariableServer) Settings {
	return Settings{
		conn: conn, server: server, defaultMode: conn.Values.Mode, sentMode: value.DefaultMode,
		recursion: -1, conditions: -1, assigned: map[string]value.Value{},
		rounds: dialect.RoundLimit{Rounds: conn.initialRounds(), Exceeded: sqlerr.TooManyRounds},
	}
}

// Expire says that the application may have set variables on the server itself.
func (s *Settings) Expire() {
	if s.loaded = false; s.server != nil {
		clear(s.assigned)
		s.conditions = -1
	}
}

// txDefaults returns the defaults for transactions that were set through us on a
// backend that may not apply them to the application's own.
func (s *Settings) txDefaults() (o dialect.TxOptions) {
	if s.server == nil {
		o.Isolation = dialect.ParseIsolation(s.assigned["tx_isolation"].Text())
		if on, _ := switchValue(s.assigned["tx_read_only"]); on {
			o.Access = dialect.ReadOnly
		}
	}
	return o
}

// load takes over the time zone and sql_mode that the backend has.
func (s *Settings) load(ctx context.Context, info *dialect.Session) error {
	values := &s.conn.Values
	if s.zone == "" {
		values.Location = info.Location
	}
	if s.loaded || s.server == nil {
		return nil
	}
	text, err := s.conn.Backend.Get(ctx, "sql_mode", false)
	if err != nil {
		return err
	}
	own, err := value.ParseMode(text.Text())
	server := s.server.Server()
	mode := own.Under(*cmp.Or(s.conn.Compat, new(server.Compat())))
	values.Mode, s.sentMode, s.loaded = mode.Collating(cmp.Or(info.Collation, server.DefaultCollation(mode))), server.KnownMode(own), err == nil
	if s.hiddenMode = s.sentMode &^ mode; !s.conn.MySQL || err != nil {
		return err
	}
	s.defaultMode = mode
	return s.adoptDefaults(ctx, server)
}

// adoptDefaults gives a session the defaults of sproc_compat, where its server has left
// a variable at another product's default.
func (s *Settings) adoptDefaults(ctx context.Context, server dialect.Server) error {
	values := &s.conn.Values
	have, want := server.Rules(), values.Mode.Rules()
	if compat := values.Mode.Compat(); have.DefaultMode.Under(compat) == s.defaultMode.Under(server.Compat()).Under(compat) {
		values.Mode, s.defaultMode = want.DefaultMode.Collating(values.Mode.OwnCollation()), want.DefaultMode
	}
	if have.MaxGroupConcat == want.MaxGroupConcat {
		return nil
	}
	limit, err := s.conn.Backend.Get(ctx, groupConcatLimit, false)
	if err != nil || limit.Int64() != have.MaxGroupConcat {
		return err
	}
	return s.conn.Backend.Set(ctx, groupConcatLimit, value.Int(want.MaxGroupConcat))
}

// defaultGroupConcat returns the server's global limit, or that of sproc_compat if nobody has set one.
func (s *Settings) defaultGroupConcat(ctx context.Context, server dialect.Server) (value.Value, error) {
	limit, err := s.conn.Backend.Get(ctx, groupConcatLimit, true)
	if err == nil && limit.Int64() == server.Rules().MaxGroupConcat {
		limit = value.Int(s.conn.Values.Mode.Rules().MaxGroupConcat)
	}
	return limit, err
}

// SendMode gives the backend the sql_mode under which it does what the running program's asks.
func (s *Settings) SendMode(ctx context.Context) error {
	if s.server == nil {
		return s.send(ctx, s.conn.Values.Mode.Collating(value.DefaultCollation))
	}
	mode, err := s.server.Server().Mode(s.conn.Values.Mode)
	if err != nil {
		return err
	}
	return s.send(ctx, mode|s.hiddenMode)
}

// restoreMode leaves the backend with the session's sql_mode. Statements that pass
// through must not meet the flags by which SendMode makes a server follow other rules.
func (s *Settings) restoreMode(ctx context.Context) error {
	if s.server == nil || s.conn.MySQL { // nothing passes through
		return s.SendMode(ctx)
	}
	return s.send(ctx, s.server.Server().KnownMode(s.conn.Values.Mode)|s.hiddenMode)
}

func (s *Settings) send(ctx context.Context, mode value.Mode) error {
	if s.sentMode == mode {
		return nil
	}
	if err := s.conn.Batch.Flush(ctx); err != nil {
		return err
	}
	err := s.conn.Backend.Set(ctx, "sql_mode", value.String(mode.String()))
	if err == nil {
		s.sentMode = mode
	}
	return err
}

// SafeUpdates reports whether the client must enforce sql_safe_updates.
func (s *Settings) SafeUpdates() bool { return s.safeUpdates }

// RecursionLimit returns max_sp_recursion_depth, and false if it has not been set.
func (s *Settings) RecursionLimit() (int, bool) { return s.recursion, s.recursion >= 0 }

// ConditionLimit returns max_error_count, and false if it has not been set.
func (s *Settings) ConditionLimit() (int, bool) { return s.conditions, s.conditions >= 0 }

// ZoneName returns the time zone that SET gave, or "" if it is the backend's.
func (s *Settings) ZoneName() string { return s.zone }

// Zone returns the connection's time zone, also between statements.
func (s *Settings) Zone(ctx context.Context) (*time.Location, error) {
	if s.zone != "" {
		return s.conn.Values.Zone(), nil
	}
	info, err := s.conn.Backend.Session(ctx)
	if err != nil || info.Location == nil {
		return time.UTC, err
	}
	return info.Location, nil
}

// Get returns the connection's value of a variable. warning_count and
// error_count are not here, as they belong to the running program.
func (s *Settings) Get(ctx context.Context, name string) (value.Value, error) {
	c := s.conn
	switch name = canonical(name); name {
	case "sql_mode":
		return value.String(c.Values.Mode.String()), nil
	case "autocommit":
		return value.Bool(!c.Tx.manual && !c.Tx.serverManual), nil
	case "last_insert_id":
		return value.Uint(c.Counts.LastInsertID()), nil
	case "max_sp_recursion_depth":
		if s.recursion < 0 {
			return value.Int(MaxCallDepth), nil
		}
		return value.Int(int64(s.recursion)), nil
	case "timestamp":
		return value.Decimal(c.Clock.Now().UnixMicro(), 6), nil
	case connectionCollation:
		return s.connectionCollation(ctx)
	case "in_transaction":
		open, err := c.Tx.IsOpen(ctx)
		return value.Bool(open), err
	case "tx_isolation", "tx_read_only": // the backend may not give what was asked for
		return s.inherited(ctx, name, false)
	}
	if v, ok := s.assigned[name]; ok && (s.server == nil || s.standsIn(name)) {
		return v, nil
	}
	return s.inherited(ctx, name, false)
}

// Global returns the global value of a variable.
func (s *Settings) Global(ctx context.Context, name string) (value.Value, error) {
	return s.inherited(ctx, canonical(name), true)
}

// inherited returns a variable that the connection has not set through us.
func (s *Settings) inherited(ctx context.Context, name string, global bool) (value.Value, error) {
	if v, ok, err := s.byRules(ctx, name, global); ok || err != nil {
		return v, err
	}
	if s.server == nil {
		if v, ok := defaults[name]; ok && strings.HasPrefix(name, "tx_") {
			if actual, err := s.conn.Backend.Get(ctx, name, global); !sqlerr.UnknownSystemVariable.Is(err) {
				return actual, err
			}
			return cmp.Or(s.assigned[name], v), nil
		} else if ok {
			return v, nil
		}
		if isRoundLimit(name) {
			return value.Uint(uint64(s.conn.initialRounds())), nil
		}
	}
	return s.conn.Backend.Get(ctx, s.onServer(name), global)
}

// byRules returns a variable whose value follows from sproc_compat or from the schema,
// and false for any other.
func (s *Settings) byRules(ctx context.Context, name string, global bool) (v value.Value, ok bool, err error) {
	rules := s.conn.Values.Mode.Rules()
	switch {
	case name == "version" && (s.server == nil || s.conn.RevisesDictionary()):
		return value.String(rules.Version), true, nil
	case name == "sql_mode" && (s.server == nil || global && s.conn.MySQL):
		return value.String(s.defaultMode.String()), true, nil
	case name == "max_error_count" && s.server == nil:
		return value.Int(int64(rules.MaxConditions)), true, nil
	case name == groupConcatLimit && s.server == nil:
		return value.Int(rules.MaxGroupConcat), true, nil
	case name == groupConcatLimit && global && s.conn.MySQL:
		v, err = s.defaultGroupConcat(ctx, s.server.Server())
		return v, true, err
	case s.standsIn(name):
		return ofMySQL[name], true, nil
	case name == "collation_database" && !global:
		return s.schemaCollation(ctx)
	case s.server != nil && (!strings.HasPrefix(name, "collation_") || !s.replacesServerCollation()):
		return value.Null, false, nil
	case strings.HasPrefix(name, "collation_") && !defaults[name].IsNull():
		return value.String(rules.Collation.String()), true, nil
	default:
		return value.Null, false, nil
	}
}

// standsIn reports whether a variable is one of MySQL's that the backend lacks and the session has.
func (s *Settings) standsIn(name string) bool {
	_, listed := ofMySQL[name]
	return listed && s.conn.Values.Mode.Rules().MySQLVariables && (s.server == nil || !s.server.Server().Rules().MySQLVariables)
}

// schemaCollation returns the collation that a new table takes, and false if the backend's variable says so.
func (s *Settings) schemaCollation(ctx context.Context) (value.Value, bool, error) {
	collator, ok := s.conn.Backend.(dialect.SchemaCollator)
	if !ok || s.conn.Schema() == "" || s.server != nil && !s.conn.RevisesDictionary() {
		return value.Null, false, nil
	}
	collation, err := collator.SchemaCollation(ctx, s.conn.Schema())
	collation = collation.InSchema(s.conn.Values.Mode)
	return value.String(collation.String()), s.server == nil || collation.Is0900(), err
}

// Default returns the value that SET name = DEFAULT assigns.
func (s *Settings) Default(ctx context.Context, name string) (value.Value, error) {
	switch name = canonical(name); name {
	case "max_sp_recursion_depth", "timestamp":
		return defaults[name], nil
	}
	v, err := s.inherited(ctx, name, true)
	if sqlerr.UnknownSystemVariable.Is(err) && s.server == nil {
		if harmless := unfollowed[name]; harmless != nil {
			return value.String(harmless[0]), nil
		}
		return value.Int(0), nil // it has no effect here
	}
	return v, err
}

// List returns the names and values that SHOW VARIABLES gives, in order.
func (s *Settings) List(ctx context.Context, global bool) ([][]value.Value, error) {
	get := s.Get
	if global {
		get = s.Global
	}
	names := slices.AppendSeq(slices.AppendSeq([]string{"sql_mode", "version", "max_error_count", groupConcatLimit, mariaDBRounds, mySQLRounds,
		"transaction_isolation", "transaction_read_only"}, maps.Keys(defaults)), maps.Keys(s.assigned))
	names = slices.AppendSeq(names, maps.Keys(ofMySQL))
	slices.Sort(names)
	var rows [][]value.Value
	for _, name := range slices.Compact(names) {
		v, err := get(ctx, name)
		if err == nil {
			rows = append(rows, []value.Value{value.String(name), value.String(shownValue(name, v))})
		} else if !sqlerr.UnknownSystemVariable.Is(err) {
			return nil, err
		}
	}
	return rows, nil
}

// shownValue spells a switch as ON or OFF.
func shownValue(name string, v value.Value) string {
	on, ok := switchValue(v)
	switch {
	case !ok || !defaults[canonical(name)].IsBool():
		return v.Text()
	case on:
		return "ON"
	}
	return "OFF"
}

// replacesServerCollation reports whether our statements have another default collation
// than the server's.
func (s *Settings) replacesServerCollation() bool {
	server := s.server.Server()
	return server.DefaultCollation(s.conn.Values.Mode) != server.Rules().Collation
}
