package postgres

// readSetting and writeSetting spell the use of a setting of ours. It lasts for the
// transaction, and any user may set it.
func readSetting(name string) string { return "current_setting('sproc." + name + "')" }

func writeSetting(name, sql string) string {
	return "set_config('sproc." + name + "', " + sql + ", true)"
}
