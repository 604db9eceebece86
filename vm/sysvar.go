package vm

import (
	"errors"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// settings are the system variables. Those that govern the client are fields;
// the rest are passed to the backend, for whatever effect they have there.
type settings struct {
	loaded      bool
	defaultMode value.Mode
	sentMode    value.Mode // the backend's sql_mode
	zone        string     // empty until it is set
	recursion   int        // max_sp_recursion_depth, or -1 until it is set
	frozen      time.Time  // SET timestamp
	others      map[string]value.Value
}

func newSettings() settings {
	return settings{defaultMode: value.DefaultMode, sentMode: value.DefaultMode, recursion: -1, others: map[string]value.Value{}}
}

// version is what VERSION() gives where the backend is not MySQL.
const version = "8.0.0-sproc"

// minGroupConcat is MySQL's default group_concat_max_len. Other backends never
// cut the text, which is what those who raise the limit want.
const minGroupConcat = 1024

// defaults are the values of variables that a backend other than MySQL lacks.
var defaults = map[string]value.Value{
	"autocommit": value.Bool(true), "big_tables": value.Bool(false), "foreign_key_checks": value.Bool(true), "unique_checks": value.Bool(true),
	"sql_notes": value.Bool(true), "sql_log_bin": value.Bool(true), "sql_safe_updates": value.Bool(false), "sql_warnings": value.Bool(false),
	"optimizer_switch": value.String("default"), "note_verbosity": value.String("basic,explain"), "timestamp": value.Int(0), "time_zone": value.String("SYSTEM"),
	"max_sp_recursion_depth": value.Int(-1), "max_error_count": value.Int(maxConditions), "div_precision_increment": value.Int(4),
	"group_concat_max_len": value.Int(1 << 20), "max_allowed_packet": value.Int(value.MaxSize), "sort_buffer_size": value.Int(2 << 20),
	"auto_increment_increment": value.Int(1), "auto_increment_offset": value.Int(1), "innodb_lock_wait_timeout": value.Int(50),
	"lower_case_table_names": value.Int(2), "server_id": value.Int(1), "read_only": value.Bool(false), "log_bin": value.Bool(false),
	"default_storage_engine": value.String("InnoDB"), "lc_time_names": value.String("en_US"), "sql_select_limit": value.Uint(1<<64 - 1),
	"tx_isolation": value.String("REPEATABLE-READ"), "tx_read_only": value.Bool(false),
	"version": value.String(version), "version_comment": value.String("sproc"),
	"character_set_client": value.String("utf8mb4"), "character_set_results": value.String("utf8mb4"),
	"character_set_connection": value.String("utf8mb4"), "character_set_database": value.String("utf8mb4"),
	"character_set_server": value.String("utf8mb4"), "collation_connection": value.String("utf8mb4_general_ci"),
	"collation_database": value.String("utf8mb4_general_ci"), "collation_server": value.String("utf8mb4_general_ci"),
}

// fixed are the variables that would change results in ways that we do not follow.
var fixed = map[string]bool{
	"div_precision_increment": true, "lc_time_names": true, "sql_select_limit": true,
	"auto_increment_increment": true, "auto_increment_offset": true,
}

// canonical returns the one name by which a variable with two is known here.
func canonical(name string) string {
	switch name {
	case "transaction_isolation", "transaction_read_only":
		return "tx" + strings.TrimPrefix(name, "transaction")
	case "identity":
		return "last_insert_id"
	}
	return name
}

// loadSettings takes over what the session starts with, and what the
// application may have told a MySQL server itself.
func (s *Session) loadSettings(info *dialect.Session) error {
	if s.settings.zone == "" {
		s.values.Location = info.Location
	}
	if s.settings.loaded || !s.Syntax.Verbatim {
		return nil
	}
	text, err := s.conn.Get(s.ctx, "sql_mode", false)
	if err != nil {
		return err
	}
	mode, err := value.ParseMode(text.Text())
	s.values.Mode, s.settings.sentMode, s.settings.loaded = mode, mode, err == nil
	if s.MySQL {
		s.settings.defaultMode = mode
	}
	return err
}

// sendMode gives the backend the sql_mode of the running program.
func (s *Session) sendMode() error {
	if s.settings.sentMode == s.values.Mode {
		return nil
	}
	if err := s.sync(); err != nil {
		return err
	}
	err := s.conn.Set(s.ctx, "sql_mode", value.String(s.values.Mode.String()))
	if err == nil {
		s.settings.sentMode = s.values.Mode
	}
	return err
}

func (s *Session) sysVar(v *tree.SysVar) (value.Value, error) {
	name := canonical(v.Name)
	if v.Global {
		return s.inheritedVar(name, true)
	}
	switch name {
	case "sql_mode":
		return value.String(s.values.Mode.String()), nil
	case "autocommit":
		return value.Bool(!s.tx.manual), nil
	case "last_insert_id":
		return value.Uint(builtinHost{s}.LastInsertID()), nil
	case "max_sp_recursion_depth":
		if s.settings.recursion < 0 {
			return value.Int(maxFrames), nil
		}
		return value.Int(int64(s.settings.recursion)), nil
	case "timestamp":
		return value.Decimal(builtinHost{s}.Now().UnixMicro(), 6), nil
	case "warning_count", "error_count":
		err := s.fetchWarnings(&s.top.diagnostics)
		return value.Int(int64(s.top.diagnostics.count(name == "error_count"))), err
	case "in_transaction":
		state, err := s.txState()
		return value.Bool(state != dialect.Idle), err
	}
	if set, ok := s.settings.others[name]; ok && !s.Syntax.Verbatim {
		return set, nil
	}
	return s.inheritedVar(name, false)
}

// inheritedVar returns a variable that the session has not set.
func (s *Session) inheritedVar(name string, global bool) (value.Value, error) {
	if !s.Syntax.Verbatim {
		if v, ok := defaults[name]; ok {
			return v, nil
		}
		if name == "sql_mode" {
			return value.String(s.settings.defaultMode.String()), nil
		}
	}
	return s.conn.Get(s.ctx, name, global)
}

func (s *Session) defaultOf(name string) (value.Value, error) {
	switch name = canonical(name); name {
	case "max_sp_recursion_depth", "timestamp":
		return defaults[name], nil
	}
	v, err := s.inheritedVar(name, true)
	if sqlerr.UnknownSystemVariable.Is(err) && !s.Syntax.Verbatim {
		return value.Int(0), nil // it has no effect here
	}
	return v, err
}

func (s *Session) setSysVar(f *frame, target *tree.SysVar, v value.Value) (err error) {
	name := canonical(target.Name)
	if target.Global {
		return s.setGlobal(name, v)
	}
	if v.IsNull() && name != "character_set_results" {
		return sqlerr.BadVariableValue.New(name, "NULL")
	}
	if fixed[name] && v.Text() != defaults[name].Text() {
		return sqlerr.NotSupported.New("SET " + name + " = " + v.Text())
	}
	if name == "group_concat_max_len" && !s.Syntax.Verbatim && v.Kind() == value.KindInt && v.Int64() < minGroupConcat {
		return sqlerr.NotSupported.New("cutting GROUP_CONCAT short on " + s.Syntax.Name)
	}
	switch name {
	case "sql_mode":
		return s.setMode(v)
	case "autocommit":
		return s.setAutocommit(f, v)
	case "last_insert_id", "max_sp_recursion_depth", "timestamp":
		return s.setNumber(name, v)
	case "warning_count", "error_count", "in_transaction", "version":
		return sqlerr.VariableScope.New(name, "read only")
	case "time_zone":
		err = s.setZone(v)
	case "character_set_client", "character_set_results", "character_set_connection", "collation_connection":
		// Go strings are UTF-8 whatever a script says of its file.
		s.settings.others[name] = v
		return nil
	default:
		if on, isSwitch := switchValue(v); isSwitch && v.Kind().IsText() && defaults[name].IsBool() {
			v = value.Bool(on).Settle()
		}
		err = s.conn.Set(s.ctx, name, v)
	}
	if err == nil {
		s.settings.others[name] = v
	}
	return err
}

func (s *Session) setGlobal(name string, v value.Value) error {
	if !s.Syntax.Verbatim {
		return sqlerr.NotSupported.New("SET GLOBAL on " + s.Syntax.Name)
	}
	var set rawBuilder
	set.text("SET GLOBAL " + s.Syntax.Quote(name) + " = ")
	set.hole(&tree.Literal{Value: v})
	return s.runRaw(&set.Native, nil, nil)
}

func (s *Session) setMode(v value.Value) error {
	text := v.Text()
	if text == "0" {
		text = ""
	}
	mode, err := value.ParseMode(text)
	if err != nil {
		return err
	}
	if mode.Has(value.ModeOracle) {
		return sqlerr.NotSupported.New("sql_mode ORACLE")
	}
	s.values.Mode = mode
	return nil
}

func (s *Session) setZone(v value.Value) error {
	var zone *time.Location
	name := ""
	if !strings.EqualFold(v.Text(), "SYSTEM") {
		var err error
		if zone, err = value.ParseZone(v.Text()); err != nil {
			return err
		}
		name = v.Text()
	}
	if err := s.conn.Set(s.ctx, "time_zone", v); err != nil {
		return err
	}
	info, err := s.conn.Session(s.ctx)
	if err == nil {
		s.settings.zone, s.values.Location = name, zone
		err = s.loadSettings(info)
	}
	return err
}

func (s *Session) setNumber(name string, v value.Value) error {
	if !v.Kind().IsNumber() {
		return sqlerr.WrongVariableType.New(name)
	}
	n, err := s.values.Int(v)
	switch name {
	case "last_insert_id":
		builtinHost{s}.SetLastInsertID(uint64(n))
	case "max_sp_recursion_depth":
		if s.settings.recursion = int(n); n < 0 || n >= maxFrames {
			s.settings.recursion = -1
		}
	case "timestamp":
		var seconds float64
		if seconds, err = s.values.Float(v); seconds == 0 {
			s.settings.frozen = time.Time{}
		} else {
			s.settings.frozen = time.UnixMicro(int64(seconds*1e6 + 0.5))
		}
	}
	return err
}

func switchValue(v value.Value) (on, ok bool) {
	switch strings.ToUpper(v.Text()) {
	case "1", "ON", "TRUE":
		return true, true
	case "0", "OFF", "FALSE":
		return false, true
	}
	return false, false
}

func (s *Session) setAutocommit(f *frame, v value.Value) error {
	on, ok := switchValue(v)
	switch t := &s.tx; {
	case !ok:
		return sqlerr.BadVariableValue.New("autocommit", v.Text())
	case f.within != "":
		return sqlerr.AutocommitNotAllowed.New()
	case on && t.manual:
		t.manual = false
		return s.commitImplicitly(f)
	case !on && !t.manual:
		t.manual, t.byRoutine = true, f.compound()
		if t.app && !t.nested {
			return s.start(dialect.Start)
		}
	}
	return nil
}

// withSettings runs f with some variables set on the backend.
func (s *Session) withSettings(settings map[string]value.Value, f func() error) error {
	for name, v := range settings {
		delete(settings, name)
		name = canonical(name)
		usual, err := s.sysVar(&tree.SysVar{Name: name})
		if err == nil {
			err = s.conn.Set(s.ctx, name, v)
		}
		if err != nil {
			return err
		}
		return errors.Join(s.withSettings(settings, f), s.conn.Set(s.ctx, name, usual))
	}
	return f()
}
