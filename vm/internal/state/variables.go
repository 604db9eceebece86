package state

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// MaxCallDepth is how deep calls may nest, unless max_sp_recursion_depth is set.
const MaxCallDepth = 10_000

// defaults are the variables that the client knows where the server keeps none.
var defaults = map[string]value.Value{
	"autocommit": value.Bool(true), "big_tables": value.Bool(false), "foreign_key_checks": value.Bool(true), "unique_checks": value.Bool(true),
	"sql_notes": value.Bool(true), "sql_log_bin": value.Bool(true), "sql_safe_updates": value.Bool(false), "sql_warnings": value.Bool(false),
	"optimizer_switch": value.String("default"), "note_verbosity": value.String("basic,explain"), "timestamp": value.Int(0), "time_zone": value.String("SYSTEM"),
	"max_sp_recursion_depth": value.Int(-1), "div_precision_increment": value.Int(4),
	"max_allowed_packet": value.Int(value.MaxSize), "sort_buffer_size": value.Int(2 << 20),
	"auto_increment_increment": value.Int(1), "auto_increment_offset": value.Int(1), "innodb_lock_wait_timeout": value.Int(50),
	"lower_case_table_names": value.Int(2), "server_id": value.Int(1), "read_only": value.Bool(false), "log_bin": value.Bool(false),
	"default_storage_engine": value.String("InnoDB"), "lc_time_names": value.String("en_US"), "sql_select_limit": value.Uint(1<<64 - 1),
	"tx_isolation": value.String("REPEATABLE-READ"), "tx_read_only": value.Bool(false),
	"explicit_defaults_for_timestamp": value.Bool(true), "sql_auto_is_null": value.Bool(false), "default_week_format": value.Int(0),
	"wait_timeout": value.Int(28800), "interactive_timeout": value.Int(28800), "net_write_timeout": value.Int(60), "net_read_timeout": value.Int(30),
	"performance_schema": value.Bool(false), "init_connect": value.String(""),
	"version_comment":      value.String("sproc"),
	"character_set_client": value.String("utf8mb4"), "character_set_results": value.String("utf8mb4"),
	"character_set_connection": value.String("utf8mb4"), "character_set_database": value.String("utf8mb4"),
	"character_set_server": value.String("utf8mb4"), "collation_connection": value.String("utf8mb4_general_ci"),
	"collation_database": value.String("utf8mb4_general_ci"), "collation_server": value.String("utf8mb4_general_ci"),
}

// ofMySQL are the defaults of variables that MariaDB lacks. Where the backend lacks them
// too, the client keeps their values, of which only the first has an effect.
var ofMySQL = map[string]value.Value{
	maxExecutionTime: value.Int(0), "information_schema_stats_expiry": value.Int(86400),
	"sql_require_primary_key": value.Bool(false), "sql_generate_invisible_primary_key": value.Bool(false),
	"internal_tmp_mem_storage_engine": value.String("TempTable"),
	"default_collation_for_utf8mb4":   value.String(value.MySQL8.Rules().Collation.String()),
}

// fixed are the variables that must keep their defaults, because other values
// would change results in ways that we do not follow.
var fixed = map[string]bool{
	"div_precision_increment": true, "lc_time_names": true, "sql_select_limit": true,
	"auto_increment_increment": true, "auto_increment_offset": true,
}

// unfollowed are the variables that change results in ways that only a MySQL server
// follows. Each has the values with which it changes nothing, MariaDB's default first.
var unfollowed = map[string][]string{
	"check_constraint_checks": {"1"}, "completion_type": {"NO_CHAIN", "0"}, "default_regex_flags": {""}, "default_week_format": {"0"},
	"explicit_defaults_for_timestamp": {"1"}, "insert_id": {"0"}, "rand_seed1": {"0"}, "rand_seed2": {"0"},
	"old": {"0"}, "old_mode": {"UTF8_IS_UTF8MB3", ""}, "sql_auto_is_null": {"0"}, "sql_if_exists": {"0"},
	"sql_generate_invisible_primary_key": {"0"}, "sql_require_primary_key": {"0"}, "standard_compliant_cte": {"1"}, "system_versioning_asof": {"DEFAULT"},
}

// isHarmless reports whether a variable can have a value where only the client knows of it.
func isHarmless(name string, v value.Value) bool {
	harmless, listed := unfollowed[name]
	text := strings.ToUpper(v.Text())
	if on, isSwitch := switchValue(v); isSwitch {
		text = value.Bool(on).Text()
	}
	return !listed || slices.Contains(harmless, text)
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

// switchValue reads the value of a variable that is on or off.
func switchValue(v value.Value) (on, ok bool) {
	switch strings.ToUpper(v.Text()) {
	case "1", "ON", "TRUE":
		return true, true
	case "0", "OFF", "FALSE":
		return false, true
	}
	return false, false
}
